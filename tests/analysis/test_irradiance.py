import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import stats

from sundust.acquisition.store import Campaign
from sundust.analysis.irradiance import clock_offset, daily_insolation, fill_gaps, sample, scatter
from sundust.analysis.statistics import slope_within_blocks
from sundust.analysis.sun import solar_noon
from sundust.config import InputError
from sundust.config.schema import Site
from sundust.instruments.simulators.world import World
from support.stations import NOON, preset


@pytest.fixture(scope="module")
def world():
    return World(preset("kalkbult"), NOON)


def measured(world, step, days=8):
    times = NOON - 43200 + np.arange(0, days * 86400, step)
    return pd.Series([world.sky.at("poa_global", time) for time in times], index=times)


@pytest.mark.parametrize("offset", [-3600, -5, 0, 190])
def test_a_clock_offset_is_found(world, offset):
    series = measured(world, 30)
    series.index -= offset
    assert clock_offset(0.009 * measured(world, 600), series) == pytest.approx(offset, abs=3)


def test_a_gap_is_filled_from_a_second_pyranometer(world):
    true = measured(world, 60)
    gap = (true.index > NOON + 86400) & (true.index < NOON + 3 * 86400)
    filled, ratio = fill_gaps(true[~gap], true / 1.03)
    assert ratio == pytest.approx(1.03)
    assert filled.to_numpy() == pytest.approx(true.to_numpy())
    assert np.isnan(sample(true[~gap], [NOON + 2 * 86400])).all()


def test_insolation_needs_the_daylight_but_not_the_night(world):
    true = measured(world, 60, days=2)
    kept = true[(true > 0) & ~((true.index > NOON + 86400) & (true.index < NOON + 86400 + 7200))]
    found = daily_insolation(kept, world.config.site)
    assert found["2016-05-11"] == pytest.approx(true.iloc[:1440].sum() / 60_000, rel=0.003)
    assert np.isnan(found["2016-05-12"])


def test_the_suns_arc_is_not_cloud_once_detrended():
    times = np.arange(0, 7200, 600.0)
    arc = 1000 * np.cos((times + 3600) / 86400 * 2 * np.pi)
    assert scatter(times, arc, detrend=False) == pytest.approx(arc.std(ddof=1))
    assert scatter(times, arc, detrend=True) < 1


@pytest.mark.parametrize(
    ("longitude", "zone"), [(24.1, "Africa/Johannesburg"), (-157.4, "Pacific/Kiritimati"), (-8.5, "Europe/Madrid")]
)
def test_solar_noon_matches_the_solar_position_algorithm(longitude, zone):
    site = Site(latitude=2, longitude=longitude, timezone=zone, tilt=0, azimuth=0)
    days = pd.DatetimeIndex(["2026-02-11", "2026-03-29", "2026-11-03"])
    noon = pd.to_datetime(solar_noon(days, site), unit="s", utc=True).tz_convert(zone)
    assert list(noon.date) == list(days.date)
    sun = pvlib.solarposition.get_solarposition(noon, 2, longitude)
    assert abs(pvlib.solarposition.hour_angle(noon.tz_convert("UTC"), longitude, sun["equation_of_time"])).max() < 0.25


def test_the_block_regression_is_students_test_with_one_block():
    first, second = np.array([1.0, 2, 4]), np.array([3.0, 7, 6, 5])
    found = slope_within_blocks(np.r_[first, second], np.r_[[0.0] * 3, [1.0] * 4])
    assert found.p_value == pytest.approx(stats.ttest_ind(first, second).pvalue)


def test_the_stores_readings_feed_the_analysis_as_they_are(demo):
    campaign = Campaign(demo)
    readings, site = campaign.readings("pyranometer", "poa_global")["value"][:10_000], campaign.config().site
    by_seconds = readings.set_axis(readings.index.as_unit("s").asi8.astype(float))
    assert 3 < daily_insolation(readings, site).median() < 8
    pd.testing.assert_series_equal(daily_insolation(readings, site), daily_insolation(by_seconds, site))
    assert clock_offset(readings, readings.shift(freq="-5min")) == pytest.approx(300, abs=2)
    filled, ratio = fill_gaps(readings.drop(readings.index[600:700]), readings / 2)
    assert (ratio, list(filled.index)) == (pytest.approx(2), list(readings.index))


@pytest.mark.parametrize(
    ("series", "message"),
    [(pd.Series(1.0, pd.date_range("2026-01-01", periods=3)), "no zone"), ([1.0], "must be a pandas Series")],
)
def test_times_that_cannot_be_placed_are_refused(world, series, message):
    with pytest.raises(InputError, match=message):
        daily_insolation(series, world.config.site)
