import datetime as dt

import numpy as np
import pvlib
import pytest

from sundust.instruments.simulators.pv_module import PvModule, reference_parameters
from sundust.instruments.simulators.world import World
from support.stations import NOON, preset


@pytest.fixture(scope="module")
def world():
    return World(preset("kalkbult"), NOON - 7 * 86400)


def day(text):
    return (dt.date.fromisoformat(text) - dt.date(1970, 1, 1)).days


@pytest.mark.parametrize(
    ("soiled", "clean", "fall"), [("poly7", "poly6", 0.02), ("poly1", "poly3", 0.04), ("tf23", "tf22", 0.05)]
)
def test_the_dry_winter_costs_what_the_site_showed(world, soiled, clean, fall):
    ratio = world.soiling_ratio(soiled, day("2016-07-26")) / world.soiling_ratio(clean, day("2016-07-26"))
    assert 1 - ratio == pytest.approx(fall, abs=0.006)


def test_rain_restores_silicon_fully_and_cdte_in_part(world):
    assert world.transmittance("poly1", day("2016-07-28")) == 1
    assert 0.97 < world.transmittance("tf23", day("2016-07-28")) < 0.99


def test_the_reference_midday_is_as_published(world):
    assert world.sky.at("poa_global", NOON + 1500) == pytest.approx(983.8, rel=0.03)
    assert world.temp_module("poly1", NOON + 1500) == pytest.approx(48, abs=8)


def test_a_day_does_not_depend_on_what_was_asked_before(world):
    world.curve("poly1", NOON + 90 * 86400)
    assert World(world.config, NOON - 7 * 86400).curve("tf17", NOON).v_oc == world.curve("tf17", NOON).v_oc


@pytest.mark.parametrize("cec_name", [None, "Renesola_America_JC255M_24_Bx"])
def test_a_module_gives_its_rated_power_and_its_table_matches_pvlib(world, cec_name):
    parameters = reference_parameters(world.config.type_of("poly1"), cec_name)
    module = PvModule(parameters)
    assert module.p_mp(1000.0, 25.0) == pytest.approx(255, rel=0.01)
    voltages = np.linspace(0, 33, 50)
    exact = pvlib.pvsystem.i_from_v(voltages, *pvlib.pvsystem.calcparams_cec(800, 45, **parameters))
    assert [module.curve(800, 45).current_at(v) for v in voltages] == pytest.approx(exact, abs=1e-3)
