"""The terminal, the app and the report show a plant and a cleaning plan by the same definitions."""

import json
import re

import pytest
from typer.testing import CliRunner

from sundust.analysis.fleet import Events
from sundust.analysis.plant import PlantSettings, analyze_plant
from sundust.analysis.tables import cleaning, fleet, series
from sundust.cli.commands import app
from sundust.gui.app.review.fleet import fleet_review
from sundust.gui.report import fleet_report
from support.app import choose, settle
from support.plants import P_STC, simulated_plant
from support.report import Report

PRICES = {"price": 80, "cost": 0.2}  # the app's defaults


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Two arrays, with 6 mm of rain every 80 days, and beside it a log of two cleanings."""
    path = tmp_path_factory.mktemp("plant") / "plant.csv"
    plant = simulated_plant(200, minutes=30)
    plant["dusty"] = simulated_plant(200, minutes=30, rate=0.25)["power"]
    plant["rain"] = 6.0 * ((plant["day"] % 80 == 0) & (plant.index.hour == 0) & (plant.index.minute == 0))
    plant[["power", "dusty", "poa_global", "temp_module", "rain"]].to_csv(path)
    path.with_name("log.csv").write_text("date\n2021-02-10\n2021-05-01\n")
    return path


def in_terminal(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def terminal_tables(text):
    """By title, each as rows of cells by heading."""
    tables = {}
    for paragraph in text.split("\n\n"):
        title, *lines = paragraph.strip().splitlines()
        if len(lines) > 2 and lines[1].startswith("─"):
            headings, _, *rows = (re.split(r" {2,}", line.strip()) for line in lines)
            rows = [row for row in rows if len(row) > 1]  # not the note below the table
            tables[title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return tables


def report_tables(report):
    return {
        title: [{heading: cell.replace("–", "-") for heading, cell in row.items()} for row in rows]
        for title, rows in report.tables.items()
    }


def cells(table):
    return [
        {heading: table.text_at(row, column) for column, heading in enumerate(table.shown.headings)}
        for row in range(table.model().rowCount())
    ]


def review_of(window, result):
    window.show_view("Review")
    review = window.view("Review")
    review.present("plant.csv", "", *fleet_review(window.shell, result, "plant.csv"))
    return review


def test_one_array(qtbot, window, file, tmp_path):
    log = file.with_name("log.csv")
    result = analyze_plant(file, PlantSettings(power=["power"], p_stc=P_STC, cleaning_log=log))
    terminal = terminal_tables(in_terminal("plant", file, "--power", "power", "--p-stc", P_STC, "--cleaning-log", log))
    report = Report(fleet_report(result, tmp_path / "r.html", "", **PRICES))
    review = review_of(window, result)
    in_app = {
        series.INTERVALS.title: cells(review.page("Intervals").table),
        fleet.SEASONS.title: cells(review.page("Performance").table),
    }
    page = review.page("Tables")
    for definition in (fleet.CLEANING_EFFECTS, fleet.RAINY_PERIODS, fleet.YEARS):
        choose(page.which, definition.title)
        in_app[definition.title] = cells(page.table)
    assert terminal == in_app == {title: report_tables(report)[title] for title in in_app}
    first = result.series["power"].soiling.intervals.iloc[0]
    rate = f"{first['soiling_rate']:.3f} ± {2 * first['soiling_rate_u']:.3f}"
    assert terminal[series.INTERVALS.title][0]["Rate (%/day)"] == rate

    answer = review.page("Summary").answer
    qtbot.waitUntil(lambda: answer.clean.figure.text() != "-")
    cards = answer.loss, answer.rate, answer.sure, answer.clean
    assert [card.figure.text() for card in cards] == report.texts["strong"]


def test_a_fleet(window, file, tmp_path):
    result = analyze_plant(file, PlantSettings(power=["dusty", "power"]))
    terminal = terminal_tables(in_terminal("plant", file, "--power", "dusty", "--power", "power"))
    report = report_tables(Report(fleet_report(result, tmp_path / "r.html", "")))
    in_app = cells(review_of(window, result).page("Fleet").table)
    assert terminal["Dirtiest first"] == in_app == report["Every array, dirtiest first"]
    assert in_app[0]["Loss (%)"] == f"{100 * (1 - result.series['dusty'].soiling.mean_soiling_ratio):.2f}"


@pytest.mark.parametrize(("cleaning_rain_mm", "least_lost", "most_lost"), [(3.5, 100, 250), (25, 1000, 2000)])
def test_a_cleaning_plan_assumes_the_rain_of_its_analysis(
    qtbot, window, file, tmp_path, cleaning_rain_mm, least_lost, most_lost
):
    result = analyze_plant(file, PlantSettings(power=["power"], events=Events(cleaning_rain_mm=cleaning_rain_mm)))
    saved = tmp_path / "saved.json"
    saved.write_text(json.dumps(result.as_document()))
    text = in_terminal("clean-plan", saved, "--price", PRICES["price"], "--cost", PRICES["cost"])
    report = Report(fleet_report(result, tmp_path / "r.html", "", **PRICES))
    page = review_of(window, result).page("When to clean")
    settle(qtbot, window)

    in_app = {cleaning.PERIODS.title: cells(page.periods), cleaning.GRID.title: cells(page.grid)}
    assert terminal_tables(text) == in_app == {title: report_tables(report)[title] for title in in_app}
    assumption = f"It takes {cleaning_rain_mm:g} mm of rain in a day to clean the modules."
    for sentence in (page.verdict.text(), *page.detail.text().splitlines(), assumption):
        assert sentence in report.texts["li"]
        assert sentence in " ".join(text.split())
    assert page.cleaning_rain.value() == cleaning_rain_mm
    lost_uncleaned = re.search(r"a kWp loses (\d+) kWh", page.detail.text())
    assert least_lost < int(lost_uncleaned[1]) < most_lost
