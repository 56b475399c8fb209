import datetime as dt
import shutil
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage

from sundust.acquisition.logbook import Logbook
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign import analyze_bench, summarize_campaign
from sundust.analysis.findings.bench import bench_findings
from sundust.gui.app.review.series import middays
from sundust.gui.colours import BLUE, GREEN, RAIN, VERMILION
from support.app import choose, click, pixels_of, settle
from support.stations import sundust


@pytest.fixture(scope="module")
def analysed(demo, tmp_path_factory):
    directory = shutil.copytree(
        demo, tmp_path_factory.mktemp("review") / "<b>demo", ignore=shutil.ignore_patterns("*.tmp")
    )
    return directory, summarize_campaign(directory)


@pytest.fixture
def review(qtbot, window, analysed):
    window.shell.open(analysed[0])
    settle(qtbot, window)
    return window.view("Review")


def click_day(qtbot, plot, date):
    view = plot.item.getViewBox()
    where = plot.canvas.mapFromScene(view.mapViewToScene(QPointF(middays([date])[0], view.viewRect().center().y())))
    qtbot.mouseClick(plot.canvas.viewport(), Qt.MouseButton.LeftButton, pos=where)


def test_the_summary_leads_with_the_answer_and_draws_it(qtbot, window, review, analysed):
    page, summary = review.page("Summary"), analysed[1]
    choose(page.group, "CdTe A")
    group = summary["groups"][2]
    assert page.answer.loss.figure.text().startswith(f"{100 * (1 - group['mean_soiling_ratio']):.2f} ± ")
    assert page.answer.rate.figure.text().startswith(f"{summary['series'][2]['soiling_rate']:.3f} ± ")
    assert page.ratios.series["CdTe A"]["y"].min() == pytest.approx(100 * group["lowest_soiling_ratio"])
    assert min(pixels_of(page.ratios, colour) for colour in (BLUE, GREEN, VERMILION)) > 300
    assert pixels_of(page.rain, RAIN) > 100
    assert review.remark.text() == "Simulated data"
    assert window.shell.recent == [analysed[0], analysed[0] / "bench"]
    page.ratios.item.setXRange(*middays(["2016-07-01", "2016-08-01"]), padding=0)
    assert page.rain.item.viewRange()[0] == pytest.approx(page.ratios.item.viewRange()[0], abs=3600)
    module = next(one["module"] for one in summary["modules"] if (one["technology"], one["group"]) == ("CdTe", "A"))
    for view, line in (("Soiling ratio by module", module), ("Yield ratio by group", "CdTe E")):
        choose(page.shown, view)
        assert 90 < page.ratios.series[line]["y"].mean() < 103


def test_a_click_on_a_day_shows_its_stored_sweeps_and_why_it_was_left_out(qtbot, window, review, analysed):
    cloudy = next(day["date"] for day in analysed[1]["days"][20:] if day["status"] == "cloudy")
    click_day(qtbot, review.page("Summary").ratios, cloudy)
    settle(qtbot, window)
    assert review.navigation.currentItem().text() == "Sweeps"
    page = review.page("Sweeps")
    assert str(page.day) == cloudy
    assert "left out of the mean efficiency, as it was cloudy" in page.verdict.text()
    page.go_to(dt.date(2016, 7, 14), "poly2")
    settle(qtbot, window)
    page.table.selectRow(30)
    sweeps = Campaign(analysed[0]).sweeps("poly2")
    stored = sweeps.iloc[
        np.abs(sweeps.index.astype("datetime64[ms, UTC]").asi8 / 1000 - page.table.frame["time"][30]).argmin()
    ]
    assert page.curve.series["Measured"]["y"].to_numpy() == pytest.approx(stored["current"], nan_ok=True)
    assert float(page.table.text_at(30, 2).split(" ± ")[0]) == pytest.approx(
        np.nanmax(stored["voltage"] * stored["current"]), rel=0.005
    )
    assert pixels_of(page.curve, BLUE) > 200


def test_the_results_follow_the_method_and_the_reference_day(qtbot, window, review):
    page = review.page("Summary")
    choose(page.reference, "2016-07-14")
    settle(qtbot, window)
    line = page.ratios.series["poly-Si A"].set_index("x")["y"]
    assert line[middays(["2016-07-14"])[0]] == pytest.approx(100, abs=0.5)  # it was 96
    choose(page.method, "Øgaard, as published")
    settle(qtbot, window)
    assert "poly-Si A/E" in page.ratios.series
    assert not page.noon_window.isEnabled()


def test_an_exclusion_is_logged_applied_and_undone(qtbot, window, analysed, tmp_path):
    window.shell.open(directory := shutil.copytree(analysed[0], tmp_path / "copy"))
    settle(qtbot, window)
    page = window.view("Review").page("Sweeps")
    page.go_to(dt.date(2016, 7, 14), "poly1")
    click(qtbot, page, "Exclude this module's day")
    settle(qtbot, window)
    assert "an exclusion in the log covers it" in page.verdict.text()
    assert set(page.table.frame["status"]) == {"excluded"}
    click(qtbot, page, "Undo the exclusion")
    settle(qtbot, window)
    assert "was clear and counts" in page.verdict.text()
    assert "exclusion" not in {entry.kind for entry in Logbook(directory).entries()}


def test_intervals_are_edited_by_hand_and_the_plan_follows_the_price(qtbot, window, review):
    page = review.page("Intervals")
    found = len(page.table.frame)
    click(qtbot, page, "Edit by hand")
    click_day(qtbot, page.plot, "2016-06-20")
    settle(qtbot, window)
    assert (len(page.table.frame), page.table.text_at(1, 0)[:9]) == (found + 1, "2016-06-2")
    click(qtbot, page, "Back to detected")
    assert len(page.table.frame) == found

    page = review.page("When to clean")
    page.cost.setValue(50)
    settle(qtbot, window)
    assert page.verdict.text().startswith("Don't clean")
    page.cost.setValue(0.02)
    settle(qtbot, window)
    best = page.plot.series["In 730 days"].set_index("x")["y"].idxmax()
    assert page.verdict.text().startswith(f"Clean after {best:.0f} days")

    # Urrejola et al.: where one cleaning in a season pays, it is best half way.
    choose(page.method, "Urrejola, as published")
    for box, value in ((page.rate, 0.3), (page.daily_yield, 5), (page.price, 100), (page.cost, 2), (page.discount, 0)):
        box.setValue(value)
    settle(qtbot, window)
    assert page.verdict.text().startswith("Clean after 45 days")
    page.horizon.setValue(120)
    settle(qtbot, window)
    assert page.verdict.text().startswith("Clean after 60 days")


def test_a_bench_by_a_published_method(qtbot, window, analysed):
    window.shell.open(bench := analysed[0] / "bench")
    settle(qtbot, window)
    choose(window.view("Review").page("Bench findings").method, "Pedersen, as published")
    settle(qtbot, window)
    page = window.view("Review").page("Bench findings")
    assert page.method.currentText() == "Pedersen, as published"
    assert bench_findings(analyze_bench(bench, method="pedersen"))[0] in page.findings.text()


def test_tables_and_raw_data_show_what_is_stored(qtbot, window, review, analysed):
    page = review.page("Findings")
    assert analysed[1]["findings"][0] in page.findings.toPlainText()
    choose(page.which, "Loss by month")
    month = analysed[1]["months"][2]
    (cells,) = [row for row in page.table.shown.rows() if row[:2] == [month["month"], month["series"]]]
    assert cells[3] == f"{100 * month['loss']:.2f} ± {200 * month['loss_u']:.2f}"
    for index in range(page.which.count()):
        choose(page.which, page.which.itemText(index))
        assert page.table.model().rowCount() > 1
    page = review.page("Raw data")
    page.tree.setCurrentItem(page.tree.findItems("poa_global", Qt.MatchFlag.MatchRecursive)[0])
    choose(page.month, "2016-06")
    settle(qtbot, window)
    stored = Campaign(analysed[0]).readings("pyranometer", "poa_global").tz_convert("UTC").loc["2016-06", "value"]
    assert page.plot.series["value"]["y"].to_numpy() == pytest.approx(stored.to_numpy())
    assert "2016-06.h5" in page.description.text()


def test_a_plot_exports_as_png_svg_and_csv(review, tmp_path):
    plot = review.page("Summary").ratios
    for kind in ("png", "svg", "csv"):
        plot.export(tmp_path / f"plot.{kind}")
    assert QImage(str(tmp_path / "plot.png")).width() == plot.width()
    assert BLUE in {one.get("stroke") for one in ElementTree.parse(tmp_path / "plot.svg").iter()}
    rows = pd.read_csv(tmp_path / "plot.csv").query("series == 'CdTe B'")
    assert rows["Soiling ratio (%)"].to_numpy() == pytest.approx(plot.series["CdTe B"]["y"].to_numpy())
    assert rows["Site time"].iloc[0].startswith("2016-05-04")


def test_a_folder_that_is_no_campaign_gets_a_plain_error(qtbot, window, tmp_path):
    window.shell.open(tmp_path)
    settle(qtbot, window)
    assert window.banner.isVisible()
    assert "campaign" in window.message.text()
    assert window.shell.directory is None


@pytest.mark.skipif("sys.platform != 'linux'")
def test_without_a_display_the_report_is_offered(monkeypatch, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    said = sundust("gui", tmp_path).stderr
    assert "no display" in said
    assert "sundust report" in " ".join(said.split())
