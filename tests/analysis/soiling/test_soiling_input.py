"""Awkward input, and intervals set by hand."""

import numpy as np
import pandas as pd
import pytest

from sundust.analysis.soiling import estimate_soiling, fit_intervals
from sundust.config import InputError
from support.soiling_series import showers


def daily(values):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values)), dtype=float)


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize(
    ("values", "quality"),
    [
        ([], "insufficient data"),
        ([np.nan] * 100, "insufficient data"),
        ([0, -1, np.inf] * 40, "insufficient data"),
        (np.linspace(1, 0.98, 14), "insufficient data"),
        ([0.9] * 100, "no soiling found"),
        (np.random.default_rng(0).normal(1, 0.1, 400), "noisy"),
    ],
)
def test_a_hopeless_series_says_so(values, quality, absolute):
    result = estimate_soiling(daily(values), absolute=absolute)
    assert result.quality == quality
    assert result.notes
    assert result.cleanings == []


def test_order_scale_zone_and_missing_rows_do_not_matter():
    index = showers(1, 400).index
    awkward = (100 * index).dropna().sample(frac=1, random_state=0).shift(23, "h").tz_localize("America/Lima")
    plain, other = estimate_soiling(index.dropna()), estimate_soiling(awkward)
    assert other.cleanings == plain.cleanings
    assert other.mean_soiling_ratio == pytest.approx(plain.mean_soiling_ratio)
    assert other.daily.baseline.to_numpy() == pytest.approx(100 * plain.daily.baseline.to_numpy())


@pytest.mark.parametrize("absolute", [False, True])
def test_a_series_without_noise(absolute):
    index = daily(1 - 0.002 * (np.arange(300) % 30))
    result = estimate_soiling(index, absolute=absolute)
    assert result.cleanings == list(index.index[30::30].date)
    assert result.intervals.soiling_rate.to_numpy() == pytest.approx(0.2, abs=0.01)
    assert result.mean_soiling_ratio == pytest.approx(index.mean(), abs=0.001)


def test_the_mean_is_weighted_by_insolation():
    index = daily(1 - 0.002 * (np.arange(300) % 30))
    light = (index < 0.96).astype(float)
    assert estimate_soiling(index, insolation=light).mean_soiling_ratio == pytest.approx(0.95, abs=0.002)


def test_a_series_without_dates_is_refused():
    with pytest.raises(ValueError, match="indexed by date"):
        estimate_soiling(pd.Series(np.ones(50)))


def test_intervals_by_hand_give_each_its_own_rate():
    index = daily([*(1 - 0.001 * np.arange(40)), *(0.99 - 0.003 * np.arange(20)), 1, 1])
    index.iloc[10] = 0.9
    result = fit_intervals(index, ["2024-03-01", "2024-02-10", "2030-01-01"], absolute=True)
    assert result.intervals.soiling_rate.to_numpy() == pytest.approx([0.1, 0.3, np.nan], nan_ok=True)
    assert list(result.intervals.status) == ["ok", "ok", "few days"]
    assert result.soiling_rate == pytest.approx((40 * 0.1 + 20 * 0.3) / 60)
    assert result.cleanings == list(index.index[[40, 60]].date)
    assert "outside" in result.notes[0]


def test_intervals_by_hand_leave_out_season_and_degradation():
    truth = showers(2)
    result = fit_intervals(truth.index, truth.cleanings, insolation=truth.insolation)
    low, high = result.mean_soiling_ratio_ci
    assert low < truth.mean_ratio < high < low + 0.02
    assert result.soiling_rate == pytest.approx(truth.rate, rel=0.1)


def test_a_steady_fall_may_be_dust():
    result = estimate_soiling(daily(np.linspace(1, 0.968, 400) + np.random.default_rng(0).normal(0, 0.001, 400)))
    assert result.quality == "no cleaning found"
    assert result.mean_soiling_ratio_ci[0] <= 1 - 0.032 / 2 + 0.001


def test_a_table_is_no_series():
    with pytest.raises(InputError, match="Pick one column"):
        estimate_soiling(daily([1, 1]).to_frame())
