"""Planes, bifacial modules, sensors and changes of module, through a whole campaign in the simulated world."""

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.demo.backfill import backfill, history_events
from sundust.acquisition.station import run_station
from sundust.acquisition.station.simulated import campaign_world
from sundust.acquisition.store.writer import Writer
from sundust.analysis.campaign import analyze_campaign, summarize_campaign
from sundust.analysis.soiling_station import StationSettings, analyze_soiling_station
from sundust.gui.report import campaign_report
from support.field_station import START, Case, make_station
from support.stations import NOON, preset

MIDNIGHT = NOON - 43200
DUSTY = ("soiling_rate = 0.1", "soiling_rate = 0.3\nrain_mm = {}")
SOILED, CLEAN = 'soiled = { cleaning = "never" }', 'clean = { cleaning = "wet" }'
TRACKER = ", tracker = { max_angle = 55, gcr = 0.4 } }"
REAR = '[instruments.rear]\ndriver = "smp10"\naddress = "socket://127.0.0.1:1"\nquantity = "poa_rear"\n'
SENSOR = """[instruments.optical]
driver = "modbus-sensor"
address = "socket://127.0.0.1:2"
registers.soiling_ratio = { address = 0, type = "u16", scale = 0.0001 }
"""


def month_of(config, directory, days=30):
    with Writer(directory) as writer:
        world = campaign_world(config, writer, MIDNIGHT)
        writer.append(history_events(world, MIDNIGHT, MIDNIGHT + days * 86400))
        backfill(world, writer, MIDNIGHT, MIDNIGHT + days * 86400, lambda _: None)
    return world


@pytest.mark.parametrize(
    ("changes", "versus", "most_error"),
    [
        ([(SOILED, SOILED[:-2] + TRACKER), (CLEAN, CLEAN[:-2] + TRACKER)], "clean", 0.002),
        ([(SOILED, SOILED[:-2] + ", tilt = 20, azimuth = 15 }")], "irradiance", 0.015),
        ([("area = 1.0", "area = 1.0\nbifaciality = 0.7"), ("[simulation]", REAR + "[simulation]")], "clean", 0.002),
    ],
)
def test_each_group_is_judged_in_the_light_of_its_own_plane(tmp_path, changes, versus, most_error):
    world = month_of(preset("two-module", DUSTY, *changes), tmp_path)
    results = analyze_campaign(tmp_path)
    truth = [world.energy_ratio("soiled", world.sky.day_of(NOON) + day) for day in range(30)]
    assert min(truth) < 0.94
    assert results.groups["versus"].item() == versus
    assert np.sqrt(((results.group_days["soiling_ratio"] - truth) ** 2).mean()) < most_error
    assert results.modules.set_index("module")["share_of_rating"]["clean"] == pytest.approx(1, abs=0.05)


def test_an_optical_sensor_is_one_more_series(tmp_path):
    world = month_of(preset("two-module", DUSTY, ("[simulation]", SENSOR + "[simulation]")), tmp_path / "c")
    series = {one["name"]: one for one in summarize_campaign(tmp_path / "c")["series"]}
    truth = world.transmittance("soiled", world.sky.day_of(NOON) + 29)
    assert series["optical"]["daily"][-1]["soiling_ratio"] == pytest.approx(truth, abs=0.01)
    assert "soiling sensor optical" in campaign_report(tmp_path / "c", tmp_path / "r.html").read_text(encoding="utf-8")


def two_configs(directory, rate, *changes):
    world = ("soiling_rate = 0.1", f"soiling_rate = {rate}\nrain_mm = {{}}\nclear_share = 1")
    for day, own in ((1, ()), (2, ()), (3, changes), (4, changes)):
        hours = {"start": f"2026-06-0{day}T11:30", "until": f"2026-06-0{day}T13:00"}
        run_station(preset("two-module", world, *own), directory, simulate=True, **hours)
    return analyze_campaign(directory)


def test_a_weaker_module_under_the_same_name_is_no_dust(tmp_path):
    weaker = '[module_types.weak]\ntechnology = "poly-Si"\nv_oc = 22.2\ni_sc = 8.39\nv_mp = 17.9\ni_mp = 7.85\n'
    weaker += "area = 1.0\ngamma_pdc = -0.0043\nbeta_voc = -0.0034\ncells_in_series = 36\n[groups]"
    results = two_configs(tmp_path, 0, ("[groups]", weaker), ('soiled = { type = "panel"', 'soiled = { type = "weak"'))
    assert results.group_days["soiling_ratio"].to_numpy() == pytest.approx([1] * 4, abs=0.002)


def test_a_renamed_module_keeps_its_dust(tmp_path):
    results = two_configs(tmp_path, 1, ('soiled = { type = "panel"', 'dusty = { type = "panel"'))
    ratios = results.module_days.pivot(index="date", columns="module", values="soiling_ratio")
    assert list(ratios["soiled"].notna()) == list(ratios["dusty"].isna()) == [True, True, False, False]
    assert results.group_days["soiling_ratio"].iloc[2] == ratios["dusty"].iloc[2] < ratios["soiled"].iloc[1] < 0.998


def test_an_exported_pair_uses_its_log_and_finds_a_loose_sensor(tmp_path):
    station = make_station(Case(wash_every=14, loose_sensor=(200, 360)), 30)
    table = station.sweeps.pivot(index="time", columns="module", values=["p_mp", "temp_module"])
    table.columns = ["pmax_clean", "pmax_soiled", "temp_clean", "temp_soiled"]
    table.set_axis(pd.to_datetime(table.index, unit="s", utc=True).tz_convert(START.tz)).to_csv(tmp_path / "pair.csv")
    log = station.cleanings.explode("modules")
    dates = pd.to_datetime(log["time"], unit="s").dt.date
    pd.DataFrame({"date": dates, "module": "pmax_" + log["modules"]}).to_csv(tmp_path / "log.csv", index=False)
    settings = StationSettings(soiled="pmax_soiled", clean="pmax_clean", cleaning_log=tmp_path / "log.csv")
    (series,) = analyze_soiling_station(tmp_path / "pair.csv", settings).series.values()
    assert series.soiling.mean_soiling_ratio == pytest.approx(station.true_mean, abs=0.003)
    assert [check.name for check in series.checks] == ["back sensor"]


def test_a_short_and_very_dusty_campaign_is_followed_day_by_day(tmp_path):
    config = preset("two-module", ("soiling_rate = 0.1", "soiling_rate = 0.5\nrain_mm = {}"))
    world = month_of(config, tmp_path, days=10)
    truth = [world.energy_ratio("soiled", world.sky.day_of(NOON) + day) for day in range(10)]
    assert analyze_campaign(tmp_path).group_days["soiling_ratio"].to_numpy() == pytest.approx(truth, abs=0.002)
