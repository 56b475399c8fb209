"""Each trouble against its closed form, in the world, on the wire and in backfilled data."""

import datetime as dt
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from sundust.acquisition.demo.backfill import backfill, history_events
from sundust.acquisition.station import run_station
from sundust.acquisition.store import Campaign
from sundust.acquisition.store.writer import Writer
from sundust.analysis.iv import fit_curves
from sundust.config import ConfigError, parse_config
from sundust.instruments.simulators.device import Mounting
from sundust.instruments.simulators.pv_module import PvModule, reference_parameters
from sundust.instruments.simulators.world import World
from support.stations import BASE, NOON

FIRST = (dt.date(2016, 5, 11) - dt.date(1970, 1, 1)).days
STATION = """
[modules]
soiled = { type = "panel", group = "soiled", load = "load1" }
clean = { type = "panel", group = "clean", load = "load2" }
[instruments]
load1 = { driver = "siglent-sdl1000x", address = "socket://127.0.0.1:1", max_power = 200 }
load2 = { driver = "siglent-sdl1000x", address = "socket://127.0.0.1:2", max_power = 200 }
sun = { driver = "smp10", address = "socket://127.0.0.1:3" }
own = { driver = "smp10", address = "socket://127.0.0.1:4" }
rear = { driver = "sr05", address = "socket://127.0.0.1:5", quantity = "poa_rear" }
[instruments.optical]
driver = "modbus-sensor"
address = "socket://127.0.0.1:6"
registers = { soiling_ratio = { address = 0, type = "f32" } }
[simulation]
clear_share = 1
rain_mm = {}
soiling_rate = 0.5
cleaning_interval_days = 4
"""


def config_with(*troubles, settings="", group="", bifaciality=0):
    base = BASE.replace('"never"', f'"never"{group}').replace("area = 1,", f"area = 1, bifaciality = {bifaciality},")
    listed = ", ".join(f"{{ {trouble} }}" for trouble in troubles)
    return parse_config(f"{base}{STATION}{settings}\ntroubles = [{listed}]")


def world_with(*troubles, **changes):
    return World(config_with(*troubles, **changes), NOON)


def noon(days):
    return NOON + days * 86400


def cleaned(world, module, days=13):
    """The days on which the log says that it was cleaned, and those on which it is clean."""
    logged = [world.sky.day_of(time) - FIRST for time, _, names in world.cleanings(NOON, noon(days)) if module in names]
    return logged, [day for day in range(1, days + 1) if world.transmittance(module, FIRST + day) == 1]


def recorded(world, directory, day, how):
    """Twenty minutes from noon, through the drivers or by backfill."""
    with Writer(directory) as writer:
        writer.mark(simulated=True, simulation_origin=NOON)
        if how == "backfill":
            writer.append(history_events(world, noon(day), noon(day) + 1200))
            backfill(world, writer, noon(day), noon(day) + 1200, lambda _: None)
    if how == "wire":
        date = dt.date(2016, 5, 11) + dt.timedelta(day)
        run_station(world.config, directory, simulate=True, start=f"{date}T12:00", until=f"{date}T12:20")
    return Campaign(directory)


@pytest.fixture(scope="module")
def plain():
    return world_with()


def test_an_overcast_spell_takes_the_sun_on_its_days_only(plain):
    world = world_with('kind = "overcast", first_day = 2016-05-12, last_day = 2016-05-13')
    shares = [
        world.sky.series(day)["poa_global"].sum() / plain.sky.series(day)["poa_global"].sum()
        for day in range(FIRST, FIRST + 4)
    ]
    assert shares[0] == shares[3] == 1
    assert max(shares[1:3]) < 0.7


@pytest.mark.parametrize("size", [0.025, -0.1])
def test_a_new_module_is_clean_and_has_its_own_power(size):
    trouble = f'kind = "replacement", module = "soiled", first_day = 2016-05-14, size = {size}'
    world, spotless = world_with(trouble), world_with(settings="module_types.panel.dust_factor = 0")
    assert world.transmittance("soiled", FIRST + 2) < 0.995
    assert world.curve("soiled", noon(3)).p_mp / spotless.curve("soiled", noon(3)).p_mp == pytest.approx(1 + size)
    assert world.energy_ratio("soiled", FIRST + 3) == 1


@pytest.mark.parametrize(("logged", "expected"), [("true", ["clean"]), ("false", [])])
def test_the_operator_logs_a_replacement_unless_told_not_to(tmp_path, logged, expected):
    config = config_with(f'kind = "replacement", module = "clean", first_day = 2016-05-12, logged = {logged}')
    run_station(config, tmp_path, simulate=True, start="2016-05-12T05:58", until="2016-05-12T06:02")
    assert [entry.subject for entry in Campaign(tmp_path).contents().of_kind("replacement")] == expected
    assert [record.values["subject"] for record in history_events(World(config, NOON), NOON, noon(2))[1:]] == expected


def test_ageing_takes_its_share_each_year_and_is_no_soiling(plain):
    world = world_with('kind = "ageing", module = "clean", size = 0.1, last_day = 2016-07-23')
    for day, years in ((37, 0.1013), (73, 0.1999), (99, 0.1999)):
        ratio = world.curve("clean", noon(day)).p_mp / plain.curve("clean", noon(day)).p_mp
        assert ratio == pytest.approx(1 - 0.1 * years, abs=1e-5)
    assert world.energy_ratio("clean", FIRST + 99) == pytest.approx(plain.energy_ratio("clean", FIRST + 99))


@pytest.mark.parametrize(
    ("trouble", "soiled", "clean"),
    [
        ('kind = "wash_all", every_days = 6', ([6, 12], [6, 12]), [4, 6, 8, 12]),
        ('kind = "wash_all", first_day = 2016-05-19, logged = false', ([], [8]), [4, 8, 12]),
        ('kind = "no_cleaning", module = "clean", first_day = 2016-05-15, last_day = 2016-05-19', ([], []), [12]),
    ],
)
def test_washes_and_their_log(trouble, soiled, clean):
    world = world_with(trouble)
    assert (cleaned(world, "soiled"), cleaned(world, "clean")) == (soiled, (clean, clean))


def test_a_loose_sensor_reads_towards_the_air_and_the_module_is_as_hot_as_ever(plain, tmp_path):
    world = world_with('kind = "loose_sensor", module = "soiled", first_day = 2016-05-12, size = 0.75')
    expected = 0.25 * plain.temp_module("soiled", noon(1)) + 0.75 * plain.sky.at("temp_air", noon(1))
    expected += world.temperature_offset("soiled")
    mounting = Mounting(world, "load1", lambda: noon(1))
    mounting.touched = {1: "soiled"}
    assert mounting.back_temperature(1) == pytest.approx(expected, abs=0.15)
    sweeps = recorded(world, tmp_path, 1, "backfill").sweeps("soiled")
    assert sweeps["temp_module"].iloc[0] == pytest.approx(expected, abs=0.15)
    assert world.curve("soiled", noon(1)).v_oc == pytest.approx(plain.curve("soiled", noon(1)).v_oc)
    assert world.at_back_sensor("soiled", NOON) == plain.temp_module("soiled", NOON)


def test_a_stepped_curve_is_the_sum_of_its_substrings(plain):
    parameters = reference_parameters(plain.config.type_of("soiled"), None)
    module, lights = PvModule(parameters), np.array([500.0, 800.0, 1000.0])
    currents = np.array([0, 2, 4, 5, 6.5, 7.5, 8.3])
    diode = pvlib.pvsystem.calcparams_cec(lights[:, None], 40, **parameters)
    exact = np.maximum(pvlib.pvsystem.v_from_i(currents, *diode) / 3, -0.5).sum(axis=0)
    assert [module.stepped_curve(lights, 40).voltage_at(i) for i in currents] == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("day", [5, 15])
def test_a_band_lowers_the_step_with_the_dust_and_hardly_isc(plain, day):
    world = world_with('kind = "edge_band", module = "soiled", size = 6')
    banded, even = world.curve("soiled", noon(day)), plain.curve("soiled", noon(day))
    step = banded.current_at(0.68 * banded.v_oc) / even.current_at(0)
    assert step == pytest.approx(1 - 6 * (1 - plain.transmittance("soiled", FIRST + day)), abs=0.02)
    assert banded.current_at(0) == pytest.approx(even.current_at(0), rel=0.002)


def test_a_dropping_survives_washes_and_costs_its_substring():
    world = world_with('kind = "dropping", module = "clean", size = 0.9, last_day = 2016-05-16')
    # Two of three substrings are left, less the bypass diode's 0.5 V of about 17.
    assert world.energy_ratio("clean", FIRST + 4) == pytest.approx(2 / 3 - 0.5 / 17, abs=0.005)
    assert world.soiling_ratio("clean", FIRST + 4) == pytest.approx(2 / 3 - 0.5 / 17, abs=0.005)
    assert world.energy_ratio("clean", FIRST + 8) == 1


@pytest.mark.parametrize("how", ["wire", "backfill"])
def test_what_a_troubled_station_records(tmp_path, how):
    troubles = 'kind = "edge_band", module = "soiled"', 'kind = "dirty_pyranometer", instrument = "sun", size = 0.01'
    world = world_with(*troubles, group=', tilt = 90, pyranometer = "own"', bifaciality=0.1)
    campaign, plane = recorded(world, tmp_path, 15, how), world.planes["soiled"]
    for name, status in (("soiled", "stepped"), ("clean", "ok")):
        sweep = campaign.sweeps(name).iloc[1]
        fitted = fit_curves([sweep["voltage"]], [sweep["current"]]).iloc[0]
        true = world.curve(name, sweep.name.timestamp()).p_mp
        assert (fitted["status"], fitted["p_mp"]) == (status, pytest.approx(true, rel=0.01))
    middle = noon(15) + 600
    expected = {
        ("sun", "poa_global"): 0.85 * world.sky.at("poa_global", middle),
        ("own", "poa_global"): world.sky.at("poa_global", middle, plane),
        ("rear", "poa_rear"): world.sky.at("poa_global", middle, plane.rear),
        ("optical", "soiling_ratio"): world.transmittance("soiled", FIRST + 15),
    }
    found = {key: campaign.readings(*key)["value"].mean() / world.gain(*key) for key in expected}
    assert found == pytest.approx(expected, rel=0.003)


def test_even_dust_costs_about_its_share_of_the_energy(plain):
    assert plain.energy_ratio("soiled", FIRST + 20) == pytest.approx(
        plain.transmittance("soiled", FIRST + 20), abs=0.004
    )
    assert plain.energy_ratio("soiled", FIRST + 20) < 0.95


def light(world, time, module="soiled"):
    return world.conditions(module, world.sky.day_of(time), np.array([time]))[0].item()


def test_a_level_group_gets_ghi_and_its_rear_the_grounds_reflection():
    world, one_sided = world_with(group=", tilt = 0", bifaciality=0.8), world_with(group=", tilt = 0")
    ghi = world.sky.at("ghi", NOON)
    assert world.sky.at("poa_global", NOON, world.planes["soiled"]) == pytest.approx(ghi)
    assert world.at_sensor("rear", "poa_rear", NOON) == pytest.approx(0.25 * ghi, rel=0.003)
    gained = light(world, noon(9)) - light(one_sided, noon(9))
    assert gained == pytest.approx(0.8 * 0.25 * world.sky.at("ghi", noon(9)), rel=0.003)


@pytest.mark.parametrize(("hours", "facing"), [(-3, 90), (4, 270)])
def test_a_tracker_at_its_limit_is_a_fixed_plane(hours, facing):
    tracking, fixed = world_with(group=", tracker = { max_angle = 40 }"), f", tilt = 40, azimuth = {facing}"
    assert light(tracking, NOON + 3600 * hours) == pytest.approx(light(world_with(group=fixed), NOON + 3600 * hours))


def test_dust_takes_more_of_oblique_light(plain):
    world, time = world_with(settings="dust_incidence = 1"), noon(20) - 4 * 3600
    sun = pvlib.solarposition.get_solarposition(pd.Timestamp(time, unit="s", tz="UTC"), -30.2, 24.1).iloc[0]
    cosine = pvlib.irradiance.aoi_projection(30, 0, sun["apparent_zenith"], sun["azimuth"])
    normal, beam = plain.transmittance("soiled", FIRST + 20), world.sky.at("beam_through_glass", time)
    diffuse = world.sky.at("effective_irradiance", time) - beam
    assert light(world, time) == pytest.approx(beam * normal ** (1 / cosine) + diffuse * normal**2, rel=1e-4)
    assert world.energy_ratio("soiled", FIRST + 20) < plain.energy_ratio("soiled", FIRST + 20) - 0.01


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ('kind = "ageing"', "needs module"),
        ('kind = "ageing", module = "soild"', "troubles.#1.module: 'soild' is not defined.*soiled"),
        ('kind = "overcast", module = "soiled"', "takes no module"),
        ('kind = "wash_all"', "needs first_day or every_days"),
        ('kind = "ageing", module = "soiled", size = 2.5', "0.025"),
        ('kind = "overcast", first_day = 2016-06-01, last_day = 2016-05-01', "before first_day"),
    ],
)
def test_a_trouble_that_makes_no_sense_is_refused(trouble, message):
    with pytest.raises(ConfigError, match=message):
        world_with(trouble)


def test_the_manuals_example_is_valid():
    page = (Path(__file__).parents[3] / "docs" / "simulation.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```toml\n(.*?)```", page, re.S)
    assert cleaned(World(parse_config(BASE + STATION + example), NOON), "soiled", 121) == ([120], [120])
