"""Check a plant's clocks against the sun and each other: summer time, a wrong zone, and power that lags the light."""

import numpy as np
import pandas as pd

from .._common import Array, Mask
from ..fleet.checks import Check
from ..fleet.solar_days import finite_quantile, row_mean
from .settings import Filters
from .weather import LEAST_MIDDAY_IRRADIANCE, Weather

_MEDIAN_DAYS = 9  # also the fewest days that make a shift
_PEAK_SHARE = 0.7  # of the midday irradiance; the day's noon is the centroid of the light above it
_LEAST_NOON_HOURS = 7  # of rows in a day
_LEAST_LAG_HOURS = 6
_SEARCH_HOURS = 0.4  # about the estimated lag
_LEAST_ZONE_ERROR_HOURS = 0.75


def clock_step_checks(weather: Weather, filters: Filters) -> list[Check]:
    """A check if solar noon moves on the clock, as it does when a logger keeps summer time."""
    irradiance = weather.grid_irradiance
    is_whole = np.isfinite(irradiance).sum(axis=1) * weather.days.step >= _LEAST_NOON_HOURS
    peak = irradiance - _PEAK_SHARE * weather.midday_irradiance[:, None]
    noon_minutes = weather.days.series(60 * row_mean(weather.grid.hour, peak))[weather.is_clear & is_whole].dropna()
    median_before = noon_minutes.rolling(_MEDIAN_DAYS).median()
    steps = median_before.shift(-_MEDIAN_DAYS) - median_before
    has_moved = steps.abs() > filters.clock_minutes
    if not has_moved.any():
        return []
    first = steps.index[has_moved][0]
    daily_jumps = noon_minutes.diff()[first:][: _MEDIAN_DAYS + 1] * np.sign(steps[first])
    text = (
        f"Solar noon moves by up to {steps.abs().max():.0f} min on the clock, "
        f"first about {daily_jumps.idxmax():%Y-%m-%d}. "
        "The midday window is then off centre. If the logger keeps summer time, give its zone with `tz`."
    )
    return [Check("clock shift", text)]


def noon_checks(weather: Weather, times: pd.Index, longitude: float | None) -> list[Check]:
    """A check if the data's noon is not that of the longitude. It needs times with a zone."""
    if longitude is None or not isinstance(times, pd.DatetimeIndex) or times.tz is None:
        return []
    utc_offset_hours = (times.tz_localize(None) - times.tz_convert(None)).min() / pd.Timedelta(hours=1)
    hours_late = (weather.days.noon - utc_offset_hours + longitude / 15) % 24 - 12
    if abs(hours_late) < _LEAST_ZONE_ERROR_HOURS:
        return []
    direction = "after" if hours_late > 0 else "before"
    text = (
        f"The light peaks {abs(hours_late):.1f} h {direction} solar noon at that longitude. "
        "The data's own noon is used. Unless the plane faces east or west, check `longitude` and `tz`."
    )
    return [Check("time zone", text)]


def check_power_clock(power: Array, weather: Weather, filters: Filters, align: bool) -> tuple[Array, list[Check]]:
    """The power, and a check if it runs ahead of or behind the irradiance. It is shifted only if `align`."""
    lag_minutes = _power_lag(power, weather)
    is_shifted = abs(lag_minutes) > filters.clock_minutes
    dates = weather.days.dates[is_shifted]
    if len(dates) < _MEDIAN_DAYS:
        return power, []
    median_lag = finite_quantile(lag_minutes[is_shifted])
    direction = "behind" if median_lag > 0 else "ahead of"
    text = (
        f"The power runs about {abs(median_lag):.0f} min {direction} the irradiance on {len(dates)} days, "
        f"from {dates[0]:%Y-%m-%d}. "
    )
    if not align:
        text += "Either their clocks differ, which `align_clocks` repairs, or the pyranometer faces another way."
        return power, [Check("clock shift", text, serious=True, days=len(dates))]
    check = Check("clock shift", text + "It is shifted, as asked.", days=len(dates))
    return _aligned_power(power, weather, lag_minutes, is_shifted), [check]


def _power_lag(power: Array, weather: Weather) -> Array:
    """For each day, the minutes by which the centroid of the power follows that of the irradiance."""
    power = weather.grid.of(power)
    both_known = np.isfinite(power + weather.grid_irradiance)

    def centroid_hour(values: Array) -> Array:
        values = np.where(both_known, values, np.nan)
        # Only what is above the day's mean counts, so that the window's edges don't pull the centroid.
        return row_mean(weather.grid.hour, values - row_mean(values, both_known.astype(float))[:, None])

    lag = pd.Series(60 * (centroid_hour(power) - centroid_hour(weather.grid_irradiance)))
    is_bright = weather.midday_irradiance > LEAST_MIDDAY_IRRADIANCE
    is_whole = both_known.sum(axis=1) * weather.days.step >= _LEAST_LAG_HOURS
    lag = lag.where(is_bright & is_whole).dropna()
    smooth = lag.rolling(_MEDIAN_DAYS, center=True, min_periods=_MEDIAN_DAYS // 2 + 1).median()
    return smooth.reindex(range(len(power))).ffill().bfill().fillna(0).to_numpy()


def _aligned_power(power: Array, weather: Weather, lag_minutes: Array, is_shifted: Mask) -> Array:
    """Each stretch of shifted days, moved by the whole number of rows that correlates best with the irradiance."""
    days = weather.days
    hours = 24 * days.day + days.hour
    direction = np.where(is_shifted, np.sign(lag_minutes), 0)
    stretch_of_day = np.cumsum(np.diff(direction, prepend=0) != 0)
    search_rows = max(1, round(_SEARCH_HOURS / days.step))
    aligned = power.copy()
    for stretch in np.unique(stretch_of_day[is_shifted]):
        in_stretch = stretch_of_day == stretch
        rows = np.flatnonzero(in_stretch[days.day])
        lag_rows = round(finite_quantile(lag_minutes[in_stretch]) / 60 / days.step)
        shifts = range(lag_rows - search_rows, lag_rows + search_rows + 1)
        candidates = [np.interp(hours[rows] + shift * days.step, hours, power) for shift in shifts]
        irradiance = pd.Series(weather.poa_global[rows])
        correlations = [pd.Series(candidate).corr(irradiance) for candidate in candidates]
        aligned[rows] = candidates[correlations.index(max(correlations))]
    return aligned
