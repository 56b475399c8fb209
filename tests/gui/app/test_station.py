"""The Station tab, on simulated instruments."""

import datetime as dt
import shutil
import subprocess
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from sundust.acquisition.logbook import Logbook
from sundust.acquisition.settings import create_campaign
from sundust.acquisition.station import run_station
from sundust.acquisition.station.stopping import request_stop, stop_run
from sundust.acquisition.station.watch import Watcher
from sundust.acquisition.store import Campaign
from sundust.acquisition.store.layout import READINGS, Record
from sundust.acquisition.store.writer import Writer
from sundust.analysis.campaign import summarize_campaign
from sundust.analysis.campaign.browse import day_sweeps
from sundust.gui.app.plot import clock_seconds
from sundust.gui.app.station import control
from sundust.gui.colours import BLUE, GREEN, VERMILION
from support.app import click, pixels_of, will_answer
from support.stations import SUNDUST, preset, sundust

WAIT = {"timeout": 90_000}
WEATHER = '[instruments.weather]\ndriver = "met-one-mso"\naddress = "socket://127.0.0.1:15204"\n[instruments.load1]'


def sunny_now():
    """A quick station, at the longitude where it is noon."""
    return preset(
        "two-module",
        ("longitude = 24.1", f"longitude = {180 - time.time() % 86400 / 240:.1f}"),
        ("sweep_interval_s = 600", "sweep_interval_s = 4"),
        ("sample_interval_s = 5", "sample_interval_s = 1\naggregate_interval_s = 1"),
    )


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    directory = tmp_path_factory.mktemp("station") / "recorded"
    config = preset(
        "two-module",
        ("[instruments.load1]", WEATHER),
        ("sample_interval_s = 5", "sample_interval_s = 60"),
        ("soiling_rate = 0.1", "soiling_rate = 2\nclear_share = 1\nrain_mm = {}"),
    )
    for day in ("05-30", "05-31", "06-01"):
        run_station(config, directory, simulate=True, start=f"2026-{day}T11:00", until=f"2026-{day}T13:30")
    return directory


@pytest.fixture
def folder(tmp_path):
    """No run outlives its test."""
    yield (directory := tmp_path / "campaign")
    stop_run(directory)


def opened(qtbot, window, directory):
    with qtbot.waitSignal(window.shell.opened, **WAIT):
        window.shell.open(directory, "Station")
    board = window.view("Station").dashboard
    qtbot.waitUntil(lambda: board.scene is not None, **WAIT)
    return board


def log_cleaning(qtbot, window, board, text):
    menu = board.cleaning.menu()

    def choose():
        action = next(one for one in menu.actions() if one.text() == text)
        qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())

    with qtbot.waitSignal(window.shell.data_changed, **WAIT):
        QTimer.singleShot(50, choose)
        click(qtbot, board, "Log a cleaning")


def test_without_a_campaign_it_offers_to_set_one_up(qtbot, window):
    window.show_view("Station")
    qtbot.wait(1)
    click(qtbot, window.view("Station"), "New station…")
    assert QApplication.activeModalWidget().windowTitle() == "New station"


def test_a_stopped_campaign_shows_its_last_day_as_stored(qtbot, window, recorded):
    board = opened(qtbot, window, recorded)
    qtbot.waitUntil(lambda: board.sweep is not None and board.modules.tiles["soiled"].fill is not None, **WAIT)
    assert board.control.state.text() == "Stopped" and board.control.simulated.isVisible()
    stored = Campaign(recorded).readings("pyranometer", "poa_global").loc["2026-06-01":]
    drawn = board.trends.irradiance.series["Plane"].dropna().tail(len(stored))
    assert list(drawn["y"]) == list(stored["value"])
    assert list(drawn["x"]) == list(clock_seconds(stored.index.tz_convert("Africa/Johannesburg").tz_localize(None)))
    last = {row["module"]: row["soiling_ratio"] for row in summarize_campaign(recorded)["module_days"]}
    soiled, clean = board.modules.tiles.values()
    assert soiled.figure == f"{100 * last['soiled']:.1f} %" and last["soiled"] < 0.98
    assert soiled.grab().toImage().pixelColor(8, 8).lightness() < clean.grab().toImage().pixelColor(8, 8).lightness()

    qtbot.mouseClick(clean, Qt.MouseButton.LeftButton)
    board.trends.irradiance.clicked.emit(clock_seconds(["2026-06-01 11:31"])[0], 0)
    qtbot.waitUntil(lambda: board.subject.text().startswith("clean at 11:30"), **WAIT)
    sweep = day_sweeps(recorded, window.shell.config, "clean", dt.date(2026, 6, 1)).iloc[3]
    np.testing.assert_array_equal(board.curves.iv.series["Measured"]["y"], sweep["current"])
    assert board.curves.pv.series["MPP"]["y"][0] == pytest.approx(sweep["p_mp"])
    assert f"Pmax {sweep['p_mp']:.2f} ± {2 * sweep['p_mp_u']:.2f} W" in board.curves.figures.text()
    for plot in (board.curves.iv, board.curves.pv):
        assert min(pixels_of(plot, colour) for colour in (BLUE, GREEN, VERMILION)) > 20
    for plot in (board.trends.irradiance, board.trends.temperature, board.trends.weather):
        assert pixels_of(plot, BLUE) > 20


def test_a_cleaning_takes_two_clicks_and_can_be_undone(qtbot, window, recorded, folder):
    board = opened(qtbot, window, shutil.copytree(recorded, folder))
    before = Logbook(folder).entries()
    log_cleaning(qtbot, window, board, "Group soiled")
    (new,) = [entry for entry in Logbook(folder).entries() if entry not in before]
    assert (new.kind, new.details["modules"]) == ("cleaning", ["soiled"])
    qtbot.waitUntil(lambda: new.id in list(board.events.frame["id"]), **WAIT)
    log_cleaning(qtbot, window, board, "Undo the one just logged")
    assert Logbook(folder).entries() == before
    qtbot.waitUntil(lambda: new.id not in list(board.events.frame["id"]), **WAIT)


def test_a_run_is_started_watched_and_stopped(qtbot, window, folder):
    create_campaign(folder, sunny_now().text)
    request_stop(folder)  # one that is left over must not end the new run
    board = opened(qtbot, window, folder)
    click(qtbot, board, "Start")
    qtbot.waitUntil(lambda: board.sweep is not None and bool(board.trends.irradiance.series), **WAIT)
    assert board.control.state.text() == "Measuring" and board.control.simulated.isVisible()
    assert pixels_of(board.curves.iv, BLUE) > 20
    qtbot.waitUntil(lambda: set(board.instruments.frame["state"]) == {"✓ ok"}, **WAIT)
    for answer, closes in (("Cancel", False), ("Keep measuring", True)):
        will_answer(answer)
        assert window.view("Station").may_close() is closes
    first = board.sweep.time
    qtbot.waitUntil(lambda: board.sweep.time > first, **WAIT)
    will_answer("Stop")
    click(qtbot, board, "Stop…")
    qtbot.waitUntil(lambda: board.control.state.text() == "Stopped", **WAIT)
    campaign = Campaign(folder)
    assert campaign.events()["text"].iloc[-1] == "The run was stopped."
    stored = list(campaign.readings("pyranometer", "poa_global").query("flags == 0")["value"])
    qtbot.waitUntil(lambda: list(board.trends.irradiance.series["Plane"]["y"].dropna()) == stored, **WAIT)
    assert not window.banner.isVisible() and window.view("Station").may_close()


def test_it_attaches_to_a_run_from_elsewhere_and_shows_its_faults(qtbot, window, folder, tmp_path):
    text = sunny_now().text
    for number, address in enumerate(one.address for one in sunny_now().instruments.values()):
        text = text.replace(f'"{address}"', f"'{tmp_path / f'unplugged{number}'}'")
    create_campaign(folder, text)
    (tmp_path / "station.toml").write_text(text, encoding="utf-8")
    board = opened(qtbot, window, folder)
    assert board.control.source.currentText() == "Real instruments"
    service = subprocess.Popen([*SUNDUST, "run", tmp_path / "station.toml", folder])
    qtbot.waitUntil(lambda: set(board.instruments.frame["state"]) == {"✗ fault"}, **WAIT)
    assert "outside this window" in board.control.detail.text() and "unplugged" in board.problems.text()
    board.instruments.table.selectRow(1)
    assert board.instruments.whole.text().startswith("load2: ") and "unplugged1" in board.instruments.whole.text()
    assert window.view("Station").may_close() and service.poll() is None
    assert "has stopped" in sundust("stop", folder).stdout
    service.wait(30)
    assert not Campaign(folder).is_running()


def test_a_run_that_cannot_start_says_why(qtbot, window, folder):
    create_campaign(folder, sunny_now().text)
    board = opened(qtbot, window, folder)
    shutil.rmtree(folder / "data")
    (folder / "data").touch()
    click(qtbot, board, "Start")
    qtbot.waitUntil(window.banner.isVisible, **WAIT)
    assert window.message.text().startswith("The run failed. Can't write to")
    assert board.control.state.text() == "Not started"


def test_a_watcher_sees_each_row_once_and_opens_no_file_between_publications(tmp_path, monkeypatch):
    key, midnight = (READINGS, "sun", "ghi"), dt.datetime(2026, 6, 1, tzinfo=dt.UTC).timestamp()
    values = dict.fromkeys(("duration", "value", "min", "max", "last", "count", "flags"), 0)
    watcher = Watcher(tmp_path)

    def hours_after(*hours):
        writer.append([Record(key, midnight + 3600 * hour, values) for hour in hours])
        return list((watcher.look().tables[key].columns["time"] - midnight) / 3600)

    with Writer(tmp_path) as writer:
        assert hours_after(-900, -30, -22, -2, 1) == [-22, -2, 1]
        writer.publish()
        assert hours_after() == [-22, -2, 1]
        monkeypatch.setattr(Campaign, "parts", None)
        assert hours_after(3) == [-2, 1, 3] == hours_after()


def test_closing_can_stop_a_run_that_is_still_starting(monkeypatch, tmp_path):
    with Writer(tmp_path):
        pass
    process = control.RunProcess(tmp_path, preset("two-module"), simulate=True)
    monkeypatch.setattr(control, "ask", lambda *_: "Stop measuring")
    assert control.may_leave(None, {tmp_path: process})
    assert (process.alive, process.failure()) == (False, None)
