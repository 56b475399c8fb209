import itertools

import h5py
import numpy as np
import pytest

from sundust.acquisition.station import run_station
from sundust.acquisition.station.sampling import aggregate
from sundust.acquisition.station.status import campaign_status
from sundust.acquisition.store import Campaign, StoreError
from sundust.instruments import Flag, Reading
from support.stations import NOON, preset, race
from support.truth import judge_campaign


def seconds(frame):
    return frame.index.as_unit("ns").asi8 / 1e9 - NOON


@pytest.fixture(scope="module")
def hour(tmp_path_factory):
    directory = tmp_path_factory.mktemp("hour")
    return directory, race(preset("kalkbult"), directory, NOON, 3600)


def test_all_modules_are_swept_on_schedule_and_in_parallel(hour):
    campaign = Campaign(hour[0])
    for module in hour[1].world.config.modules:
        sweeps = campaign.sweeps(module)
        assert seconds(sweeps) == pytest.approx(np.arange(6) * 600 + 1, abs=1)
        assert {len(points) for points in sweeps["voltage"]} == {20}
        assert sweeps["duration"].max() < 2
        assert sweeps[["poa_before", "poa_after", "temp_module"]].notna().all(axis=None)


def test_samples_make_one_row_a_minute(hour):
    rows = Campaign(hour[0]).readings("weather", "temp_air")
    assert list(seconds(rows)) == list(range(60, 3601, 60))
    assert set(rows["count"]) == {12}
    assert rows.attrs["units"] == "degC"


def test_every_value_is_true(hour):
    verdict = judge_campaign(hour[0], hour[1].world)
    assert (verdict.checked > 3000, verdict.wrong) == (True, [])


def test_plain_h5py_reads_it_and_every_dataset_has_units(hour):
    datasets = []
    with h5py.File(hour[0] / "data" / "2016-05.h5") as file:
        file.visititems(lambda _, item: datasets.append("units" in item.attrs) if hasattr(item, "dtype") else None)
        assert (file.attrs["format_version"], file.attrs["simulated"]) == (1, 1)
        assert file["sweeps/tf18/voltage"].shape == (6, 20)
        assert b"Kalkbult" in file["config"][()]
        assert list(file["in_force/kind"].asstr()).count("identity") == 22
    assert len(datasets) > 200
    assert all(datasets)


def test_aggregates():
    assert aggregate("wind_direction", [Reading(350), Reading(20)])["value"] == pytest.approx(5)
    assert aggregate("rain", [Reading(0.25), Reading(0.5)])["value"] == 0.75
    mixed = aggregate("poa_global", [Reading(10), Reading(9999, Flag.RANGE), Reading(20)])
    assert mixed == {"value": 15, "min": 10, "max": 20, "last": 20, "count": 2, "flags": 0}
    assert aggregate("poa_global", [Reading(9999, Flag.RANGE)])["flags"] == Flag.RANGE


def test_a_run_resumes_without_gap_or_repeat_and_records_a_new_config(tmp_path):
    first, second = preset("two-module"), preset("two-module", ("points = 20", "points = 12"))
    for config, until in ((first, "12:15:30"), (first, "12:20"), (second, "12:40")):
        run_station(config, tmp_path, simulate=True, start="2016-05-11T12:00", until=f"2016-05-11T{until}")
    campaign = Campaign(tmp_path)
    sweeps, rows = campaign.sweeps("clean"), campaign.readings("pyranometer", "poa_global")
    assert seconds(sweeps) == pytest.approx([0, 600, 1200, 1800], abs=2)
    assert [np.isfinite(points).sum() for points in sweeps["voltage"]] == [20, 20, 12, 12]
    assert (rows["count"].sum(), rows["duration"].sum(), rows.index.is_unique) == (480, 2400, True)
    assert [event.text for event in campaign.contents().of_kind("config")] == [first.text, second.text]


def test_status_tells_when_an_earlier_run_last_read_a_load(tmp_path):
    for until in ("12:12", "12:14", "12:16"):  # only the first has sweeps
        run_station(
            preset("two-module"), tmp_path, simulate=True, start="2016-05-11T12:00", until=f"2016-05-11T{until}"
        )
    read_at = {one.name: f"{one.last_reading:%H:%M}" for one in campaign_status(tmp_path).instruments}
    assert read_at == {"load1": "12:10", "load2": "12:10", "pyranometer": "12:16"}


def test_events_are_reported_as_they_are_stored(tmp_path):
    seen = []
    period = {"start": "2016-05-11T12:00", "until": "2016-05-11T12:01"}
    run_station(preset("two-module"), tmp_path, simulate=True, on_event=seen.append, **period)
    stored = Campaign(tmp_path).events()[["kind", "subject", "text"]].to_numpy().tolist()
    assert [[one.kind, one.subject, one.text] for one in seen] == stored
    assert (seen[0].time, seen[-1].kind) == (NOON, "stop")


def test_a_campaign_lists_what_it_holds(hour):
    campaign, config = Campaign(hour[0]), hour[1].world.config
    assert (campaign.modules(), campaign.config().text) == (sorted(config.modules), config.text)
    assert ("weather", "temp_air") in campaign.channels()
    assert (len(campaign.weighings()), str(campaign.weighings().index.tz)) == (0, "UTC")


def test_night_sweeps_can_be_skipped(tmp_path):
    config = preset("two-module", ("night_sweeps = true", "night_sweeps = false"))
    race(config, tmp_path, NOON + 5 * 3600, 2 * 3600)
    assert seconds(Campaign(tmp_path).sweeps("clean")).max() / 3600 == pytest.approx(5.55, abs=0.12)  # sunset is 17:38


@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 3), ("2026-10-25", 5)])
def test_a_change_to_or_from_summer_time_leaves_no_mark(tmp_path, day, hours):
    config = preset("two-module", ("Africa/Johannesburg", "Europe/Oslo"))
    run_station(config, tmp_path, simulate=True, start=f"{day}T00:00", until=f"{day}T04:00")
    assert np.diff(seconds(Campaign(tmp_path).sweeps("clean"))) == pytest.approx([600] * (6 * hours - 1), abs=2)


@pytest.mark.parametrize(("step", "sweeps"), [(-3000, 12), (1800, 4), (-0.5, 6)])
def test_a_step_of_the_clock_neither_stalls_nor_floods(tmp_path, step, sweeps):
    race(preset("two-module"), tmp_path, NOON, 3600, script=lambda rig, clock, _: [(1200.2, lambda: clock.step(step))])
    campaign = Campaign(tmp_path)
    assert abs(len(campaign.sweeps("clean")) - sweeps) <= 1
    assert campaign.readings("pyranometer", "poa_global")["duration"].sum() == pytest.approx(3600 - step, abs=15)
    steps = [event.details["step_s"] for event in campaign.contents().of_kind("clock")]
    assert steps == [pytest.approx(step)] * (abs(step) > 2)


def test_simulated_and_real_readings_dont_mix(tmp_path):
    race(preset("two-module"), tmp_path, NOON, 60)
    real = preset("two-module", ("TCPIP::127.0.0.1::1520", "ASRL/dev/none"), ("socket://127.0.0.1:15203", "/dev/none"))
    with pytest.raises(StoreError, match="simulated readings"):
        run_station(real, tmp_path)
    (tmp_path / "campaign.json").write_text('{"format_version": 1}')
    with pytest.raises(StoreError, match="real readings"):
        run_station(real, tmp_path, simulate=True)


def test_the_wire_log_and_the_station_log(tmp_path):
    ticks = itertools.count()
    run_station(preset("two-module"), tmp_path, simulate=True, wire_log=True, stop_requested=lambda: next(ticks) > 3)
    assert r"load1 > b'*IDN?\n'" in (tmp_path / "logs" / "wire.log").read_text()
    assert "The run was stopped" in (tmp_path / "logs" / "station.log").read_text()
    assert campaign_status(tmp_path).simulated
