"""Rain and insolation that come hourly are summed by day, wherever a daily series is analysed."""

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.fleet import rainy_periods
from sundust.analysis.plant import analyze_indices, skomedal_soiling, urrejola_soiling
from sundust.analysis.soiling import estimate_soiling, fit_intervals
from sundust.analysis.soiling_station import analyze_ratios, lokkeberg_soiling
from support.plants import sawtooth

RATIO = sawtooth()
RAINY_DAYS = list(RATIO.index[50::50])


def hourly(daily):
    """Each day's amount, spread over three of its hours."""
    hours = pd.date_range(daily.index[0], periods=24 * len(daily), freq="h")
    return pd.Series(np.where(hours.hour.isin([11, 12, 13]), daily.to_numpy().repeat(24) / 3, 0), hours)


DAILY_RAIN = pd.Series(np.where(RATIO.index.isin(RAINY_DAYS), 6.0, 0), RATIO.index)


@pytest.mark.parametrize(
    "periods_of",
    [
        lambda rain: rainy_periods(100 * (1 - RATIO), rain),
        lambda rain: analyze_ratios(RATIO.to_frame("a"), rain=rain).series["a"].rainy_periods,
        lambda rain: analyze_indices(RATIO.to_frame("a"), rain=rain).series["a"].rainy_periods,
    ],
)
def test_each_shower_is_a_rainy_period(periods_of):
    periods = periods_of(hourly(DAILY_RAIN))
    assert list(periods["start"]) == RAINY_DAYS
    assert list(periods["rain_mm"]) == [6] * 7


def test_a_station_keeps_its_weather_by_day():
    station = analyze_ratios(RATIO.to_frame("a"), rain=hourly(DAILY_RAIN), insolation=hourly(0 * RATIO + 6)).series["a"]
    assert list(station.rain) == list(DAILY_RAIN)
    assert list(station.insolation) == [6] * len(RATIO)


def test_showers_end_urrejolas_intervals():
    result = urrejola_soiling(RATIO, [], rain=hourly(DAILY_RAIN))
    assert result.cleanings == [day.date() for day in RAINY_DAYS]
    assert result.soiling_rate == pytest.approx(0.1, rel=0.03)


def test_showers_are_hints_to_the_estimator():
    by_hour, by_day = estimate_soiling(RATIO, rain=hourly(DAILY_RAIN)), estimate_soiling(RATIO, rain=DAILY_RAIN)
    assert by_hour.soiling_rate == by_day.soiling_rate != estimate_soiling(RATIO).soiling_rate


@pytest.mark.parametrize(
    "analyse",
    [
        lambda insolation: estimate_soiling(RATIO, insolation=insolation, absolute=True),
        lambda insolation: fit_intervals(RATIO, RAINY_DAYS, insolation=insolation, absolute=True),
        lambda insolation: skomedal_soiling(RATIO, insolation=insolation),
        lambda insolation: urrejola_soiling(RATIO, RAINY_DAYS, insolation=insolation),
        lambda insolation: lokkeberg_soiling(RATIO, insolation=insolation),
    ],
)
def test_insolation_weights_the_mean_ratio(analyse):
    sunny_when_dirty = pd.Series(np.where(np.arange(len(RATIO)) % 50 < 25, 1.5, 9.0), RATIO.index)
    expected = np.average(RATIO, weights=sunny_when_dirty)
    assert RATIO.mean() - expected > 0.008
    assert analyse(hourly(sunny_when_dirty)).mean_soiling_ratio == pytest.approx(expected, abs=0.003)
