"""The default estimator against series whose answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from sundust.analysis.soiling import estimate_soiling
from support.public_data import public_file
from support.soiling_series import crews, match_cleanings, measured_index, score, showers


def estimate(truth, **options):
    return estimate_soiling(truth.index, insolation=truth.insolation, **options)


def cleaned_near(result, day):
    return any(abs((pd.Timestamp(found) - pd.Timestamp(day)).days) <= 2 for found in result.cleanings)


@pytest.fixture(scope="module")
def reporting_family():
    truths = [crews(seed) for seed in range(40)]
    return truths, [estimate(truth) for truth in truths]


def test_the_rates_uncertainty_has_the_size_of_its_error(reporting_family):
    errors = np.array(
        [
            (result.soiling_rate - truth.rate) / result.soiling_rate_u
            for truth, result in zip(*reporting_family, strict=True)
        ]
    )
    # A calibrated uncertainty would give 1. This one is known to be too narrow, at 1.75, and the manual says so.
    assert 1.2 < np.sqrt(np.mean(errors**2)) < 2.2
    assert np.mean(abs(errors) < 2) >= 0.7


def test_accuracy_on_the_reporting_family(reporting_family):
    truths, results = reporting_family
    figures = score(truths, results)
    assert figures["f1"] > 0.88
    assert figures["rate_error"] < 4.25  # the manual says 4.2 %
    assert figures["ratio_error"] < 0.23
    assert figures["coverage"] >= 0.92
    assert figures["ci_width"] < 1.5
    assert np.median([abs(r.degradation - t.degradation) for r, t in zip(results, truths, strict=True)]) < 0.15


@pytest.mark.parametrize("memory", [0, 0.6])
def test_noise_is_not_soiling_even_if_it_wanders(memory):
    for seed in range(6):
        truth = crews(seed, rate=0)
        wander = lfilter([0.006], [1, -memory], np.random.default_rng(seed).normal(size=len(truth.index)))
        result = estimate_soiling(truth.index * (1 + wander))
        assert (result.quality, result.mean_soiling_ratio, result.cleanings) == ("no soiling found", 1, [])


@pytest.mark.parametrize("output", [np.nan, 0, 0.5, 0.75])
def test_the_end_of_an_outage_is_no_cleaning(output):
    truth = showers(3, rate=0.1, noise=0.005, period=60)
    truth.index.iloc[490:510] *= output
    result = estimate(truth)
    assert match_cleanings(truth, result.cleanings) == (18, 0, 0)
    assert result.mean_soiling_ratio == pytest.approx(truth.mean_ratio, abs=0.003)
    assert set(result.daily.status.iloc[490:510]) <= {"outage", "missing"}


def test_a_storm_is_soiling_and_a_lasting_fall_is_not():
    truth = showers(4, rate=0.1, noise=0.005, period=60, storm=(370, 0.08))
    truth.index.iloc[750:] *= 0.94
    result = estimate(truth)
    assert result.daily.soiling_ratio.to_numpy()[[390, 770]] == pytest.approx(truth.ratio[[390, 770]], abs=0.01)
    assert result.mean_soiling_ratio == pytest.approx(truth.mean_ratio, abs=0.003)
    assert match_cleanings(truth, result.cleanings)[1] == 0
    assert ["dust storm" in note for note in result.notes] == [True, False]


def test_weekly_cleaning_is_found_below_the_noise():
    truth = showers(5, rate=0.2, noise=0.012, period=7)
    result = estimate(truth)
    assert result.mean_soiling_ratio == pytest.approx(truth.mean_ratio, abs=0.002)
    assert any("every 7 days" in note for note in result.notes)


@pytest.mark.parametrize("hint", ["cleanings", "rain"])
def test_a_true_hint_helps_and_a_false_one_invents_nothing(hint):
    def given(dates):
        return {hint: dates if hint == "cleanings" else pd.Series(10.0, dates)}

    truths = [crews(seed, rate=0.06) for seed in range(6)]
    plain = score(truths, [estimate(truth) for truth in truths])["f1"]
    assert score(truths, [estimate(truth, **given(truth.cleanings)) for truth in truths])["f1"] > plain + 0.03
    truth = showers(3, rate=0.1, noise=0.005, period=60)
    misled = estimate(truth, **given(truth.cleanings + pd.Timedelta(days=25)))
    assert match_cleanings(truth, misled.cleanings) == (18, 0, 0)


def test_a_station_that_is_never_cleaned_keeps_its_whole_loss():
    ratio = 0.97 - 0.0002 * np.arange(365) + np.random.default_rng(0).normal(0, 0.002, 365)
    result = estimate_soiling(pd.Series(100 * ratio, pd.date_range("2024-01-01", periods=365)), absolute=True)
    assert result.soiling_rate == pytest.approx(0.02, rel=0.1)
    assert result.mean_soiling_ratio == pytest.approx(ratio.mean(), abs=0.001)
    assert result.cleanings == []


def test_eugene():
    index, insolation = measured_index("mpert_eugene.csv", "power", "irradiance", -0.00414)
    rain = pd.read_csv(public_file("station/mpert_eugene_daily.csv"), index_col=0, parse_dates=True).rain_mm
    result = estimate_soiling(index, insolation=insolation, rain=rain)
    assert result.mean_soiling_ratio == pytest.approx(0.9957, abs=0.003)
    assert cleaned_near(result, "2013-08-14")


def test_nevada_raises_no_alarm():
    index, insolation = measured_index("rtc_nevada_15min.csv", "power", "g_poa")
    assert estimate_soiling(index, insolation=insolation).quality == "no soiling found"


def test_atacama():
    pair = pd.read_csv(public_file("station/atacama_module_pair_5min.csv"), index_col=0, parse_dates=True)
    ratio = (pair.isc_soiled_a / pair.isc_clean_a).resample("D").median()
    assert 0.015 < estimate_soiling(ratio, absolute=True).soiling_rate < 0.020
