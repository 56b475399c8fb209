"""The terminal, the app, the report and the export show a campaign by the same definitions."""

import re
import shutil
from dataclasses import replace

import h5py
from typer.testing import CliRunner

from sundust.acquisition.station import run_station
from sundust.analysis.campaign import campaign_summary, export_campaign, pipeline
from sundust.analysis.tables import station
from sundust.analysis.tables.definition import Column
from sundust.cli.commands import app
from sundust.gui.report import campaign_report
from support.app import choose, settle
from support.report import Report
from support.stations import preset

ANSWER = "Lost to dust, each never-cleaned group against spotless glass"
MODULES = "Means of each module"


def terminal_tables(directory):
    """By title, each as rows of cells by heading."""
    text = CliRunner().invoke(app, ["analyze", str(directory), "--modules"], catch_exceptions=False).stdout
    tables = {}
    for paragraph in text.split("\n\n"):
        title, *lines = paragraph.splitlines()
        if len(lines) > 2 and lines[1].startswith("─"):
            headings, _, *rows = (re.split(r" {2,}", line.strip()) for line in lines)
            tables[title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return tables


def app_tables(qtbot, window, directory, titles):
    window.shell.open(directory)
    settle(qtbot, window)
    page, tables = window.view("Review").page("Findings"), {}
    for title in titles:
        choose(page.which, title)
        headings = page.table.shown.headings
        tables[title] = [
            {heading: page.table.text_at(row, column) for column, heading in enumerate(headings)}
            for row in range(page.table.model().rowCount())
        ]
    return tables


def report_tables(directory, out):
    tables = Report(campaign_report(directory, out)).tables
    return {
        title: [{heading: cell.replace("–", "-") for heading, cell in row.items()} for row in rows]
        for title, rows in tables.items()
    }


def test_a_campaign_has_the_same_cells_in_the_terminal_the_app_and_the_report(qtbot, window, demo, tmp_path):
    directory = shutil.copytree(demo, tmp_path / "demo", ignore=shutil.ignore_patterns("*.tmp"))
    terminal, report = terminal_tables(directory), report_tables(directory, tmp_path / "report.html")
    assert {ANSWER, MODULES, "Loss by month"} <= terminal.keys()
    in_report = [station.ANGLES, station.WASHES, station.WEATHER_EFFECTS, station.DAYS]
    in_app = app_tables(qtbot, window, directory, [*terminal, *(definition.title for definition in in_report)])
    assert terminal == {title: in_app[title] for title in terminal}
    assert in_app == {title: report[title] for title in in_app}
    group = campaign_summary(directory).groups.iloc[0]
    loss, margin = 100 * (1 - group["mean_soiling_ratio"]), 200 * group["mean_soiling_ratio_u"]
    assert terminal[ANSWER][0]["Mean loss (%)"] == f"{loss:.2f} ± {margin:.2f}"


def test_a_column_added_to_a_definition_shows_in_all_four_outputs(qtbot, window, tmp_path, monkeypatch):
    analyze_station = pipeline.analyze_station

    def with_new_column(*arguments, **options):
        results = analyze_station(*arguments, **options)
        results.modules["hot_spot"] = [1.25, 2.5]
        return results

    modules = replace(station.MODULES, columns=[*station.MODULES.columns, Column("hot_spot", "Hot spot", "K", ".2f")])
    definitions = [modules if definition is station.MODULES else definition for definition in station.DEFINITIONS]
    monkeypatch.setattr(pipeline, "analyze_station", with_new_column)
    monkeypatch.setattr(station, "DEFINITIONS", definitions)
    directory = tmp_path / "campaign"
    run_station(preset("two-module"), directory, simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:40")

    for tables in (
        terminal_tables(directory),
        app_tables(qtbot, window, directory, [MODULES]),
        report_tables(directory, tmp_path / "report.html"),
    ):
        assert [row["Hot spot (K)"] for row in tables[MODULES]] == ["1.25", "2.50"]
    export_campaign(directory, tmp_path / "export.h5", only=["modules"])
    with h5py.File(tmp_path / "export.h5") as file:
        exported = file["results/modules/hot_spot"]
        assert (list(exported), exported.attrs["units"]) == ([1.25, 2.5], "K")
