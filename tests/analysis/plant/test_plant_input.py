"""Bad input to the functions for plants and soiling stations raises InputError, and names what is wrong."""

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.plant import (
    analyze_arrays,
    analyze_indices,
    performance_ratios,
    plane_irradiance,
    urrejola_soiling,
)
from sundust.analysis.soiling_station import analyze_ratios, pair_ratio
from sundust.config import InputError
from support.plants import sawtooth

TIMES = pd.date_range("2024-06-01", periods=48, freq="h")
LIGHT = pd.Series(900 * np.sin(np.pi * (np.arange(48) - 6) / 12).clip(0), TIMES)
POWER, WEATHER = LIGHT.to_frame("power"), LIGHT.to_frame("poa_global")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: performance_ratios(POWER, 1000, -0.004), "lacks the column.* poa_global, temp_cell"),
        (lambda: plane_irradiance(WEATHER, 30, 30), "lacks the column.* ghi. It has: poa_global"),
        (lambda: plane_irradiance(LIGHT, 30, 30), "DataFrame, not a Series"),
        (lambda: plane_irradiance(pd.DataFrame({"ghi": [1.0, 2.0]}), 30, 30), "not by number"),
        (lambda: pair_ratio(LIGHT.to_frame("soiled")), "lacks the column.* clean"),
        (lambda: analyze_indices(sawtooth()), "DataFrame, not a Series"),
        (lambda: analyze_ratios(sawtooth()), "DataFrame, not a Series"),
        (lambda: analyze_ratios(sawtooth().to_frame("a"), rain=[1, 2]), "Series, not a list"),
        (lambda: analyze_arrays(LIGHT, WEATHER), "DataFrame, not a Series"),
        (lambda: analyze_arrays(POWER, LIGHT), "DataFrame, not a Series"),
        (lambda: analyze_arrays(POWER, POWER), "poa_global or ghi"),
        (lambda: analyze_arrays(POWER, {"other": WEATHER}), "no table for the array 'power'"),
        (lambda: analyze_arrays(POWER, WEATHER[:5]), "same rows"),
        (lambda: analyze_arrays(POWER, WEATHER, rain=LIGHT[:5]), "same rows as the power"),
        (lambda: urrejola_soiling(sawtooth(), ["soon"]), "date can't be read"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_at_exact_noon_the_southern_sun_is_in_the_north():
    noons = pd.DataFrame({"ghi": 600.0, "dhi": 80.0}, pd.date_range("2024-06-01 12:00", periods=3))
    assert (plane_irradiance(noons, latitude=-30, tilt=30) > 800).all()
