import datetime as dt

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.plant import (
    PlantSettings,
    Skomedal,
    analyze_arrays,
    performance_ratios,
    skomedal_soiling,
    urrejola_soiling,
)
from sundust.analysis.plant.skomedal import power_from_strings
from sundust.analysis.plant.urrejola import yearly_degradation
from support.plants import P_STC, PERIOD, RATE, sawtooth, simulated_plant

WASHES = [dt.date(2021, 1, 1) + dt.timedelta(days) for days in range(50, 400, 50)]


@pytest.mark.parametrize("settings", [Skomedal(), Skomedal(window_days=14, factor=1.0, iqr_weight=1.5)])
def test_skomedal_finds_cleanings_and_the_rate(settings):
    result = skomedal_soiling(0.8 * sawtooth(rate=0.2, noise=0.001), settings=settings)
    assert len(result.cleanings) == len(WASHES)
    assert all(abs(found - wash).days <= 2 for found, wash in zip(result.cleanings, WASHES, strict=True))
    assert result.soiling_rate == pytest.approx(0.2, rel=0.1)
    assert result.daily["soiling_ratio"].quantile(0.95) == pytest.approx(1)


def test_skomedal_drops_spikes_but_not_steps():
    index = sawtooth(noise=0)
    index.iloc[[20, 70, 130]] *= [1.1, 0.9, 0.2]
    assert list(np.flatnonzero(skomedal_soiling(index).daily["status"] == "outlier")) == [20, 70, 130]


def test_a_faulty_string_does_not_count():
    assert power_from_strings(pd.DataFrame([[8.0, 8.0, 0.0]]), pd.Series([600.0]))[0] == 3 * 8 * 600


def test_performance_ratios_by_hand():
    times = pd.to_datetime(["2021-06-01 11:00", "2021-06-01 12:00", "2021-06-02 11:00", "2021-06-02 12:00"])
    rows = pd.DataFrame({"power": [864, 864, 384, 384], "poa_global": [1000, 1000, 500, 500]}, times)
    daily = performance_ratios(rows.assign(temp_cell=[30, 30, 60, 60]), 1000, -0.004)  # a weighted mean of 40 °C
    assert list(daily["pr"]) == pytest.approx([0.864, 0.768])
    assert list(daily["pr_corrected"]) == pytest.approx([0.864 / 1.04, 0.768 / 0.92])
    assert list(daily["specific_yield"]) == pytest.approx([1.728, 0.768])


@pytest.mark.parametrize(
    ("seasons", "printed"),
    [
        ([77.62, 74.92, 74.09, 74.62, 76.79, 73.35, 68.94, 71.08], 2.77),
        ([72.80, 75.49, 77.93, 75.71, 74.01, 75.53, 73.53, 73.73], 1.29),
        ([74.78, 77.08, 79.08, 75.72, 76.01, 75.76, 74.48, 73.45], 1.74),
    ],
)
def test_urrejolas_table_3_follows_from_table_2(seasons, printed):
    monthly = pd.Series(np.repeat(seasons, 3), pd.date_range("2013-12-01", periods=24, freq="MS"))
    assert yearly_degradation(monthly)[1] == pytest.approx(printed, abs=0.011)


def test_urrejolas_intervals_end_at_rain_too():
    index = 0.8 * sawtooth()
    rain = pd.Series([5.0, 0.2], pd.to_datetime([WASHES[0], "2021-03-10"]))
    result = urrejola_soiling(index, WASHES[1:], rain=rain)
    assert result.cleanings == WASHES
    assert (result.soiling_rate, result.mean_soiling_ratio) == pytest.approx((0.1, 0.9755), abs=0.003)


@pytest.mark.parametrize(("latitude", "first"), [(31, "winter"), (-31, "summer"), (None, "Dec-Feb")])
def test_seasons_follow_the_hemisphere(latitude, first):
    plant = simulated_plant()
    settings = PlantSettings(method="urrejola", gamma_pdc=-0.004, p_stc=P_STC, latitude=latitude)
    weather, log = plant[["poa_global", "temp_module"]], pd.date_range("2021-01-01", periods=5, freq=f"{PERIOD}D")
    seasons = analyze_arrays(plant[["power"]], weather, settings, cleanings=log).series["power"].performance.seasons
    assert seasons["season"][0] == first
    assert seasons["specific_yield"].sum() == pytest.approx(plant["power"].sum() / 6 / P_STC, rel=0.01)
    assert seasons["decay"].mean() == pytest.approx(RATE * seasons["pr_corrected"].mean(), rel=0.2)
    assert np.ptp(seasons["pr_corrected"]) < 0.5 * np.ptp(seasons["pr"])
