import datetime as dt

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.fleet import Events, cleaning_effects, correlation, plant_mean, rainy_periods
from sundust.analysis.soiling import estimate_soiling
from sundust.analysis.soiling_station import Lokkeberg, StationSettings, analyze_ratios, lokkeberg_soiling, pair_ratio
from sundust.analysis.soiling_station.lokkeberg import station_mean, without_outliers
from support.plants import sawtooth, simulated_plant


def analysed(ratio, **settings):
    return analyze_ratios(ratio.to_frame("ws"), StationSettings(**settings)).series["ws"]


@pytest.mark.parametrize(
    ("rates", "mean", "two_standard_errors"),
    [
        ([0.070, 0.065, 0.09, 0.083, 0.29, 0.09, 0.12, 0.16, 0.15, 0.19, 0.08, 0.10], 0.124, 0.038),
        ([0.16, 0.153, 0.13, 0.100, 0.14, 0.14], 0.137, 0.017),
        ([0.07, 0.07, 0.03, 0.035, 0.03, 0.05], 0.0475, 0.015),
    ],
)
def test_lokkebergs_table_4_2(rates, mean, two_standard_errors):
    found, u = plant_mean(rates)
    assert (found, 2 * u) == pytest.approx((mean, two_standard_errors), abs=5e-4)


def test_a_stations_spread_is_half_the_range_over_the_root_of_the_count():
    assert station_mean(pd.Series([0.1, 0.1, 0.2, 0.4])) == pytest.approx((0.2, 0.075))


def test_outliers_go_globally_and_then_locally():
    index = 100 * (1 - sawtooth(noise=0))
    index.iloc[[20, 110]] = [40, 4.5]
    assert list(np.flatnonzero(without_outliers(index, Lokkeberg()).isna())) == [20, 110]


def test_each_tag_and_only_sound_stations_in_the_plant_mean():
    sound = sawtooth(812)
    gappy = sound.mask(np.arange(812) < 301)
    ratios = pd.DataFrame({"a": sound, "b": gappy, "c": sawtooth(812, rate=0.02), "d": 2 - sound})
    fleet = analyze_ratios(ratios, StationSettings(method="lokkeberg"))
    tags = ["no faults", "insufficient data", "too small variations", "net negative"]
    assert [one.soiling.quality for one in fleet.series.values()] == tags
    assert (fleet.summary.used, fleet.summary.soiling_rate) == (1, pytest.approx(0.1, rel=0.05))


def test_automatic_intervals_start_at_the_cleanings():
    result = lokkeberg_soiling(sawtooth())
    assert [(day - dt.date(2021, 1, 1)).days for day in result.cleanings] == list(range(50, 400, 50))
    assert result.soiling_rate == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("method", ["default", "lokkeberg"])
def test_an_interval_by_hand_has_the_slopes_uncertainty(method):
    soiling = analysed(sawtooth(), method=method, intervals=[(dt.date(2021, 2, 22), dt.date(2021, 4, 5))]).soiling
    assert soiling.soiling_rate == pytest.approx(0.1, abs=0.01)
    assert soiling.soiling_rate_u == pytest.approx(0.2 * np.sqrt(12 / 43**3), rel=0.3)


@pytest.mark.parametrize(
    ("faulty", "check", "repair"),
    [(2 - sawtooth(), "net negative", {"flip": ["ws"]}), (sawtooth() + 0.02, "calibration", {"offsets": {"*": 2.0}})],
)
def test_repairs_are_offered_and_made_only_on_request(faulty, check, repair):
    left, repaired = analysed(faulty), analysed(faulty, **repair)
    assert ([one.name for one in left.checks], [one.name for one in repaired.checks]) == ([check], ["repair"])
    assert not left.soiling.mean_soiling_ratio < 0.99
    assert repaired.soiling.mean_soiling_ratio == pytest.approx(0.9755, abs=0.002)


def test_stale_days_are_left_out_but_coarse_rounding_is_not():
    ratio = sawtooth()
    assert analysed(ratio).checks == []
    assert analysed(sawtooth(rate=0.02, period=200, noise=0).round(3)).soiling.daily["index"].notna().all()
    ratio.iloc[60:80] = ratio.iloc[60]
    result = analysed(ratio)
    assert [(check.name, check.days) for check in result.checks] == [("stale values", 20)]
    assert result.soiling.daily["index"].isna().sum() == 20


def test_a_pair_is_corrected_for_temperature_and_calibrated_by_date():
    plant = simulated_plant(noise=0)
    warmer, swapped = 1 + plant["poa_global"] / 200, np.where(plant["day"] < 80, 0.97, 1.02)
    rows = pd.DataFrame({"temp_clean": plant["temp_module"], "temp_soiled": plant["temp_module"] + warmer})
    for side, gain in (("clean", 1), ("soiled", plant["ratio"] * swapped)):
        rows[side] = gain * plant["poa_global"] * (1 - 0.004 * (rows[f"temp_{side}"] - 25))
    calibrations = {dt.date(2021, 2, 10): None, dt.date(2021, 3, 22): 1 / 1.02}
    found = analysed(pair_ratio(rows, -0.004), calibrations=calibrations).soiling.daily["index"]
    truth = plant["ratio"].resample("D").first()
    assert found.count() > 170
    assert (found - truth).abs().max() < 1e-9
    assert (pair_ratio(rows) / pair_ratio(rows, -0.004)).median() < 0.99


def test_a_logged_cleaning_is_found_though_its_date_is_off():
    effects = cleaning_effects(100 * (1 - sawtooth()), ["2021-02-22", "2021-03-15", "2030-01-01"])
    assert list(effects["status"]) == ["recovered", "no effect seen", "no data"]
    assert (effects["date"][0], effects["recovery"][0]) == (pd.Timestamp("2021-02-20"), pytest.approx(4.7, abs=0.4))


def test_rainy_periods_are_bounded_by_cleaning_rain():
    index = 100 * (1 - sawtooth())
    rain = pd.Series(0.0, index.index)
    rain.iloc[[30, 50, 55, 100]] = [3.4, 3.5, 8.5, 20]
    periods = rainy_periods(index, rain)
    assert list(zip(periods["days"], periods["rain_mm"], strict=True)) == [(6, 12), (1, 20)]
    assert periods["si_before"][0] - periods["si_during"][0] == pytest.approx(4.5, abs=0.4)


def test_correlation_shows_the_interval_in_which_something_else_went_wrong():
    ratio, cpr = sawtooth(), 0.8 * sawtooth(seed=1)
    cpr.iloc[50:70] *= 0.8
    r = correlation(100 * (1 - ratio), cpr, lokkeberg_soiling(ratio).intervals)["r"]
    assert r[1] < -0.95 < r[0] < 0 < r[2]


def test_the_rain_that_cleans_reaches_the_estimator():
    ratio = sawtooth(200, noise=0.01)
    rain = pd.Series(2.0 * (np.arange(200) % 50 == 0), ratio.index)
    settings = StationSettings(events=Events(cleaning_rain_mm=1.5))
    found = analyze_ratios(ratio.to_frame("ws"), settings, rain=rain).series["ws"].soiling.soiling_rate
    rates = [estimate_soiling(ratio, rain=rain, absolute=True, cleaning_rain_mm=mm).soiling_rate for mm in (1.5, 3.5)]
    assert found == rates[0] != rates[1]


def test_one_name_is_not_taken_letter_by_letter():
    assert analysed(2 - sawtooth(), flip="ws").soiling.soiling_rate == pytest.approx(0.1, rel=0.05)
