import re

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel

from sundust.acquisition.bench import describe_sample, measure, simulated
from sundust.acquisition.bench.samples import samples_in, samples_of, unfinished
from sundust.acquisition.demo.bench import Unattended
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign.bench import analyze_bench
from sundust.config import parse_config
from sundust.gui.app.bench import operator
from sundust.gui.app.bench.sample_dialog import SampleDialog
from sundust.gui.app.review.bench import bench_pages
from sundust.gui.colours import BLUE, VERMILION
from sundust.instruments.simulators.world import World
from support.app import click, pixels_of, settle
from support.stations import preset

CONFIG = preset("kjeller", ("step_nm = 10", "step_nm = 75"), ("weighings = 3", "weighings = 1"))
POINTS = len(CONFIG.bench.wavelengths)
NAME = "<b>g</b>"


@pytest.fixture
def open_bench(qtbot, window, tmp_path, monkeypatch):
    monkeypatch.setattr(operator, "SIMULATED_PACE_S", 0)

    def opened(config=CONFIG):
        describe_sample(config, tmp_path / "bench", NAME, area_m2=0.0289, exposed_from="2014-09-01")
        window.shell.open(tmp_path / "bench", "Bench")
        settle(qtbot, window)
        view = window.view("Bench")
        view.plan.simulate.click()
        assert view.plan.simulating
        return view

    return opened


def pick(box, text):
    box.setCurrentIndex(index := box.findText(text))
    assert index >= 0
    box.activated.emit(index)


def next_prompt(qtbot, run):
    qtbot.waitUntil(lambda: run.operator is None or run.done.isEnabled(), timeout=60_000)
    return run.prompt.text() if run.operator else None


def finish(qtbot, window, run):
    run.automatic.setChecked(True)
    qtbot.waitUntil(lambda: run.operator is None, timeout=60_000)
    settle(qtbot, window)


def rows(window, kind):
    return Campaign(window.shell.directory).bench_rows(kind)


def test_without_a_campaign_it_offers_a_new_bench(qtbot, window, monkeypatch):
    asked = []
    monkeypatch.setattr("sundust.gui.app.setup.new_campaign", lambda parent, shell, kind: asked.append(kind))
    window.show_view("Bench")
    qtbot.waitUntil(window.view("Bench").isVisible)
    click(qtbot, window.view("Bench"), "New bench…")
    assert asked == ["bench"]


def test_samples_are_added_and_changed(qtbot, window, open_bench):
    view = open_bench()
    click(qtbot, view, "Add a sample…")
    dialog = view.findChild(SampleDialog)
    dialog.name.setText(NAME)
    click(qtbot, dialog, "Save")
    assert "already" in dialog.problem.text()
    dialog.name.setText("coated 1")
    dialog.coating.setText("silica")
    dialog.exposed_from.setText("yesterday")
    click(qtbot, dialog, "Save")
    settle(qtbot, window)
    assert "is not a time" in dialog.problem.text()
    dialog.exposed_from.setText("2014-09-02 12:00")
    click(qtbot, dialog, "Save")
    settle(qtbot, window)
    assert [view.samples.text_at(1, n) for n in range(5)] == ["coated 1", "silica", "-", "-", "2014-09-02 12:00"]
    assert "needs the area of coated 1" in view.plan.advice.text() and not view.plan.start.isEnabled()

    click(qtbot, view, "Change…")
    (dialog,) = [one for one in view.findChildren(SampleDialog) if one.isVisible()]
    dialog.area.setValue(0.04)
    click(qtbot, dialog, "Save")
    settle(qtbot, window)
    assert samples_of(Campaign(window.shell.directory).contents())["coated 1"][:3] == ("coated 1", "silica", 0.04)
    assert view.plan.start.isEnabled()
    view.plan.field("angles").setText("10, 95")
    assert not view.plan.start.isEnabled()


def test_the_weekly_sequence_prompt_by_prompt(qtbot, window, open_bench):
    view, seen, changes = open_bench(), {}, []
    window.shell.data_changed.connect(lambda: changes.append(1))
    run = view.run
    click(qtbot, view, "Start")
    while text := next_prompt(qtbot, run):
        (step,) = [one.text() for one in run.steps if one.font().bold()]
        seen.setdefault(step, []).append((text, run.balance.figure.text()))
        click(qtbot, run, "Done")
    assert list(seen) == [step.text().removesuffix("  ✓") for step in run.steps] and len(seen) == 8
    assert run.simulated.isVisible() and changes == [1] and "is finished" in run.prompt.text()

    weighings, points = rows(window, "weighings"), rows(window, "scan_points")
    text, balance = seen["1.  Weigh the soiled glass"][2]
    assert text == "Take it off again."
    assert float(balance.removesuffix(" g")) == pytest.approx(weighings["gross"][0] / 1000, abs=2e-4)
    assert [run.live.weighings.text_at(n, 2) for n in range(5)] == [f"{mg / 1000:.4f}" for mg in weighings["gross"]]
    soiled = points.query("state == 'soiled' and label == 'sample' and flags == 0")
    assert run.live.plot.series["soiled, 0°"]["y"].tolist() == (1000 * soiled["value"]).tolist()
    assert len(run.live.plot.series) == 6 and pixels_of(run.live.plot, VERMILION) > 50

    click(qtbot, run, "See the results")
    settle(qtbot, window)
    campaign = Campaign(window.shell.directory)
    (entry,) = campaign.contents().of_kind("measurement")
    bench = World(CONFIG, campaign.marker["simulation_origin"]).bench
    truth = simulated.STAYS_ON * simulated.true_dust_mg_m2(bench, samples_in(entry)[0], entry.time)
    shown = window.view("Review").page("Bench findings").dust.figure.text().split()
    assert truth > 30 and float(shown[0]) == pytest.approx(truth, abs=2 * float(shown[2]))


def test_a_scan_grows_pauses_stops_and_resumes(qtbot, window, open_bench, monkeypatch):
    monkeypatch.setattr(operator, "SIMULATED_PACE_S", 0.06)
    view = open_bench()
    run, plot = view.run, view.run.live.plot
    pick(view.plan.procedure, "Sphere scan")
    click(qtbot, view, "Start")
    assert next_prompt(qtbot, run).startswith(f"Calibration: leave {NAME}")
    qtbot.keyClick(run, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: len(plot.series.get("soiled, calibration", ())) >= 3, timeout=30_000)
    click(qtbot, run, "Pause")
    qtbot.waitUntil(lambda: run.prompt.text() == "Paused")
    qtbot.wait(200)
    taken = len(rows(window, "scan_points"))
    assert len(plot.series["soiled, calibration"]) == taken < POINTS and pixels_of(plot, BLUE) > 50
    assert run.now.figure.text() == f"{taken + 1} of {POINTS}"
    assert re.fullmatch(r"\d+ min \d\d s", run.time_left.figure.text())

    click(qtbot, run, "Stop")
    qtbot.waitUntil(run.resume.isVisible, timeout=30_000)
    assert len(rows(window, "scan_points")) == taken and view.measurements.text_at(0, 4) == "unfinished"
    review = window.view("Review")
    settle(qtbot, window)
    assert any("is unfinished" in one.text() for one in review.page("Bench findings").findChildren(QLabel))
    monkeypatch.setattr(operator, "SIMULATED_PACE_S", 0)
    click(qtbot, run, "Resume")
    finish(qtbot, window, run)
    assert len(rows(window, "scan_points")) == 3 * POINTS and view.measurements.text_at(0, 4) == "finished"
    assert plot.series["soiled, calibration"]["x"].tolist() == CONFIG.bench.wavelengths


@pytest.mark.parametrize("procedure", ["Fibre spectrometers", "Field spectra"])
def test_whole_spectra_are_drawn_as_stored(qtbot, window, open_bench, procedure):
    view = open_bench()
    pick(view.plan.procedure, procedure)
    click(qtbot, view, "Start")
    finish(qtbot, window, view.run)
    assert view.measurements.text_at(0, 4) == "finished"
    drawn = list(view.run.live.plot.series.values())[-1]
    assert drawn["y"].to_numpy() == pytest.approx(rows(window, "spectra")["value"].iloc[-1][: len(drawn)])
    assert pixels_of(view.run.live.plot, BLUE) + pixels_of(view.run.live.plot, VERMILION) > 50


def test_without_a_balance_masses_are_typed(qtbot, window, open_bench):
    view = open_bench(parse_config(re.sub(r"(?s)\[instruments.(balance|lock.?in)\].*?\n\n", "", CONFIG.text)))
    assert "needs a detector" in view.plan.advice.text() and not view.plan.start.isEnabled()
    pick(view.plan.procedure, "Cloth wipes")
    view.plan.field("blanks").setValue(0)
    view.plan.simulate.click()  # this one needs no instrument, so it can be real
    click(qtbot, view, "Start")
    assert not view.run.simulated.isVisible() and not view.run.automatic.isVisible()
    for typed in ("2,5000 g", None, "2502.89 mg"):
        if typed is None:
            assert next_prompt(qtbot, view.run).startswith("Wipe")
            click(qtbot, view.run, "Done")
            qtbot.waitUntil(view.run.mass.isVisible)
            assert not view.run.done.isEnabled()  # a double click confirms one prompt only
            continue
        assert next_prompt(qtbot, view.run) == f"Weigh the cloth for {NAME}."
        view.run.mass.setText("2.5")
        click(qtbot, view.run, "Done")
        assert "no number with g or mg" in view.run.hint.text()
        view.run.mass.setText(typed)
        qtbot.keyClick(view.run.mass, Qt.Key.Key_Return)
    finish(qtbot, window, view.run)
    assert not Campaign(window.shell.directory).simulated
    assert analyze_bench(window.shell.directory).densities["density_mg_m2"].tolist() == pytest.approx([100])


def test_closing_asks_first_and_keeps_what_was_measured(qtbot, window, open_bench):
    view = open_bench()
    click(qtbot, view, "Start")
    for _ in range(3):
        next_prompt(qtbot, view.run)
        click(qtbot, view.run, "Done")
    next_prompt(qtbot, view.run)
    window.shell.tasks.cancel_shown()
    QTimer.singleShot(0, lambda: click(qtbot, QApplication.activeModalWidget(), "Keep measuring"))
    assert not window.close() and not view.run.operator.stopping
    QTimer.singleShot(0, lambda: click(qtbot, QApplication.activeModalWidget(), "Stop and close"))
    assert window.close()
    assert len(unfinished(Campaign(window.shell.directory).contents())) == len(rows(window, "weighings")) == 1


def test_the_review_shows_the_results(qtbot, window, tmp_path):
    describe_sample(CONFIG, tmp_path, "g", area_m2=0.0289, exposed_from="2014-09-01")
    for day in ("03", "10", "24"):
        measure(
            CONFIG, tmp_path, "glass", ["g"], Unattended(), angles=[0, 40], simulate=True, at=f"2014-09-{day}T10:00"
        )
    results, review = analyze_bench(tmp_path), window.view("Review")
    window.show_view("Review")
    review.present("bench", "", bench_pages(window.shell, results), None)

    findings = review.page("Bench findings")
    slope = results.lines["slope"][0]
    assert findings.cost.figure.text().startswith(f"{-1000 * slope:.3f} ±")
    line = findings.plot.series["bare, fitted"]
    assert np.polyfit(line["x"], line["y"], 1)[0] == pytest.approx(100 * slope)
    assert pixels_of(findings.plot, BLUE) > 200

    spectra = review.page("Spectra")
    assert len(spectra.by_wavelength.series) == 6 and pixels_of(spectra.by_wavelength, VERMILION) > 100
    pick(spectra.date, "2014-09-24")
    assert list(spectra.by_wavelength.series) == ["0°", "40°"]
    last = results.weighted.query("quantity == 'delta_tau'").tail(2)
    assert spectra.by_angle.series["Weighted by sunlight"]["y"].tolist() == (100 * last["value"]).tolist()

    weeks = review.page("Dust by week")
    assert weeks.plots[0].series["g"]["y"].tolist() == results.weeks["density_mg_m2"].tolist()
    assert pixels_of(weeks.plots[0], BLUE) > 50

    tables = review.page("Bench tables")
    week = results.weeks.iloc[2]
    assert tables.table.text_at(2, 4) == f"{week.density_mg_m2:.1f} ± {2 * week.density_u_mg_m2:.1f}"
    pick(tables.which, "Soiling ratio by cell")
    assert len(tables.table.frame) == len(results.soiling_ratios)
