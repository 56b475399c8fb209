import dataclasses
import datetime as dt
import functools
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.demo.backfill import backfill, history_events
from sundust.acquisition.logbook import Logbook
from sundust.acquisition.station import run_station
from sundust.acquisition.station.simulated import campaign_world
from sundust.acquisition.store import Campaign
from sundust.acquisition.store.writer import Writer
from sundust.analysis.campaign import analyze_campaign, cache, campaign_summary, summarize_campaign
from sundust.analysis.fleet import Check
from sundust.instruments.simulators.world import World
from support.stations import NOON, preset

MIDNIGHT = NOON - 43200


@pytest.fixture(scope="module")
def results(demo):
    return analyze_campaign(demo)


@pytest.fixture(scope="module")
def week_template(tmp_path_factory):
    directory = tmp_path_factory.mktemp("week")
    second = '[instruments]\nspare = { driver = "smp10", address = "socket://127.0.0.1:1" }'
    config = preset("kalkbult", ("[instruments]", second), ("[site]", '[site]\npyranometer = "pyranometer"'))
    with Writer(directory) as writer:
        world = campaign_world(config, writer, MIDNIGHT)
        writer.append(history_events(world, MIDNIGHT, MIDNIGHT + 7 * 86400))
        backfill(world, writer, MIDNIGHT, MIDNIGHT + 7 * 86400, lambda _: None)
    return directory


@pytest.fixture
def week(week_template, tmp_path):
    return shutil.copytree(week_template, tmp_path / "week")


def errors(results, world):
    """Found less true ratio for each day and group: against spotless glass as `error`, and against the peers."""
    modules = results.config.modules
    ratio_of = {"error": functools.cache(world.energy_ratio), "peer_error": functools.cache(world.soiling_ratio)}

    def truth(kind, technology, groups, day):
        names = [
            m for m in modules if modules[m].group in groups and results.config.type_of(m).technology == technology
        ]
        return np.mean([ratio_of[kind](name, day) for name in names])

    rows = results.group_days.dropna(subset="soiling_ratio")
    days = list(zip(rows.itertuples(), rows["date"].to_numpy("datetime64[D]").astype(int).tolist(), strict=True))
    spotless = [truth("error", row.technology, [row.group], day) for row, day in days]
    to_peers = [
        truth("peer_error", row.technology, [row.group], day)
        / truth("peer_error", row.technology, row.versus.split("+"), day)
        for row, day in days
    ]
    return rows.assign(error=rows["soiling_ratio"] - spotless, peer_error=rows["peer_ratio"] - to_peers)


def test_the_demo_finds_the_worlds_soiling_ratios(demo, results):
    assert len(results.group_days.dropna(subset="soiling_ratio")) == 4 * 185
    every_fifth = dataclasses.replace(results, group_days=results.group_days[::5])
    found = errors(every_fifth, World(results.config, Campaign(demo).marker["simulation_origin"]))
    for _, days in found.groupby("series"):
        assert np.sqrt((days[["error", "peer_error"]] ** 2).mean()).max() < 0.002
    assert (found["error"].abs() < 2 * found["soiling_ratio_u"]).mean() > 0.95
    assert (found["peer_error"].abs() < 2 * found["peer_ratio_u"]).mean() > 0.95


def test_the_demos_dust_grows_from_day_to_day_and_not_at_the_washes_of_its_peers(results):
    winter = results.group_days.query("series == 'poly-Si A' and '2016-05-15' < date < '2016-07-25'")
    assert winter["peer_ratio"].diff().min() < -0.007
    assert winter["soiling_ratio"].diff().min() > -0.002


@pytest.mark.parametrize(("name", "module"), [("poly-Si A", "poly1"), ("CdTe A", "tf23"), ("CdTe B", "tf17")])
def test_the_demo_finds_the_winters_rate_and_the_rain_that_ended_it(demo, results, name, module):
    world, series = World(results.config, Campaign(demo).marker["simulation_origin"]), results.series[name]
    days = np.arange("2016-05-12", "2016-07-26", dtype="datetime64[D]").astype(int)
    true_rate = -100 * np.polyfit(days, [world.soiling_ratio(module, day) for day in days.tolist()], 1)[0]
    assert series.intervals.query("start < '2016-07-01'")["soiling_rate"].iloc[-1] == pytest.approx(true_rate, rel=0.25)
    assert any(abs((day - dt.date(2016, 7, 27)).days) <= 1 for day in series.cleanings)


def test_the_demo_finds_the_worlds_causes(results):
    poly = results.treatments.query("technology == 'poly-Si'").set_index("effect")
    assert poly["significant"].to_dict() == {"coating": True, "wet cleaning": False}
    assert poly["difference"]["coating"] < 0
    assert (results.weather_effects.query("weather == 'rain'")["correlation"] > 0.5).all()
    assert results.days["rain"].max() == 21.5
    assert (results.sweeps["status"][results.sweeps["poa_global"] > 300] == "stepped").mean() < 0.001
    assert results.notes == []


def test_two_modules_without_a_thermometer_through_the_drivers(tmp_path):
    config = preset("two-module", ("soiling_rate = 0.1", "soiling_rate = 0.5\nrain_mm = {}\nclear_share = 1"))
    for day in (1, 4, 8):
        run_station(config, tmp_path, simulate=True, start=f"2026-06-0{day}T11:00", until=f"2026-06-0{day}T14:00")
    assert "names pyrano, which no" in analyze_campaign(tmp_path, clock_offsets_s={"pyrano": 60}).notes[0]
    results = analyze_campaign(tmp_path)
    found = errors(results, World(config, Campaign(tmp_path).marker["simulation_origin"]))
    assert found["soiling_ratio"].min() < 0.98
    assert found["peer_error"][found["status"] == "clear"].abs().max() < 0.002
    assert (found["error"].abs() < 2 * found["soiling_ratio_u"]).all()
    assert list(results.days["status"]).count("no sweeps") == 5


def test_a_calibration_applies_from_its_date_until_it_is_retracted(week):
    def efficiency():
        return analyze_campaign(week).module_days.query("module == 'poly3'")["efficiency"].to_numpy()

    raw, logbook = efficiency(), Logbook(week)
    numbers = [
        logbook.calibration("pyranometer", gain=1.02, at="2016-05-14"),
        logbook.calibration("load3", quantity="current", gain=1.05, at="2016-05-16"),
    ]
    assert efficiency() / raw == pytest.approx([1] * 3 + [1 / 1.02] * 2 + [1.05 / 1.02] * 2, abs=4e-4)
    for number in numbers:
        logbook.retract(number)
    assert efficiency() == pytest.approx(raw)


def test_an_exclusion_changes_the_cached_summary(week):
    def status():
        rows = summarize_campaign(week)["module_days"]
        return [row["status"] for row in rows if row["module"] == "poly1"]

    assert "excluded" not in status()
    Logbook(week).exclusion(["A"], start="2016-05-13", until="2016-05-14")
    assert [one == "excluded" for one in status()] == [False, False, True, True, False, False, False]


def test_an_excluded_pyranometer_is_filled_from_the_second(week):
    before = analyze_campaign(week)
    Logbook(week).exclusion(["pyranometer"], start="2016-05-13", until="2016-05-15")
    after = analyze_campaign(week)
    assert "filled from spare" in after.notes[0]
    assert after.days["insolation"].to_numpy() == pytest.approx(before.days["insolation"].to_numpy(), rel=0.002)
    clear = before.module_days["status"] == "clear"
    assert after.module_days["efficiency"][clear].to_numpy() == pytest.approx(
        before.module_days["efficiency"][clear], rel=0.003
    )


def test_a_wrong_clock_offset_is_pointed_out(week):
    note = analyze_campaign(week, clock_offsets_s={"spare": 3600}).notes[-1]
    assert int(note.split("spare seem to need")[1].split()[0]) == pytest.approx(-3600, abs=30)


def test_a_broken_cache_is_rebuilt(week):
    summary = summarize_campaign(week)
    for path in (week / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:-9] + b"123456789")
    assert summarize_campaign(week) == summary


def test_the_cache_gives_the_same_typed_tables_without_analysing(week, monkeypatch):
    fresh = campaign_summary(week, noon_window_minutes=100)
    monkeypatch.setattr("sundust.analysis.campaign.pipeline.analyze_campaign", None)
    cached = campaign_summary(week, noon_window_minutes=100)
    for name, table in fresh.tables().items():
        pd.testing.assert_frame_equal(cached.tables()[name], table, check_exact=True)
    for name, series in fresh.series.items():
        pd.testing.assert_frame_equal(cached.series[name].soiling.daily, series.soiling.daily, check_exact=True)
    assert cached.as_document() == fresh.as_document()


def test_the_cache_builds_only_the_classes_that_are_asked_for(tmp_path):
    cache.keep(tmp_path / "kept", "inputs", [Check("name", "text")])
    assert cache.recall(tmp_path / "kept", "inputs", [Check]) == [Check("name", "text")]
    assert cache.recall(tmp_path / "kept", "inputs") is None
    assert cache.recall(tmp_path / "kept", "other inputs", [Check]) is None


def test_a_cached_analysis_imports_neither_numba_nor_pvlib(week):
    campaign_summary(week)
    command = [sys.executable, "-X", "importtime", "-m", "sundust.cli", "analyze", str(week)]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "pandas" in imported
    assert not {"numba", "pvlib"} & set(imported)


def test_the_noct_model_is_warmer_on_a_windy_site(week):
    by_model = [analyze_campaign(week, cell_temperature=name).sweeps for name in ("back", "noct")]
    difference = (by_model[1]["temp_cell"] - by_model[0]["temp_cell"])[by_model[0]["poa_global"] > 800]
    assert 0 < difference.mean() < 10
