"""Sorts a file's rows into solar days, and takes daily statistics of them quickly.

A solar day runs from one solar midnight to the next. Noon is found from the data, so no site or time zone is needed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib
from numpy.typing import NDArray

from .._common import Array

_MS_PER_HOUR = 3.6e6
_DAILY_STEP_HOURS = 12
"""Rows that lie further apart are daily values."""
_BRIGHTEST_QUANTILE = 0.99
"""In the search for noon, brighter readings count as this one, so that spikes weigh no more."""


@dataclass(frozen=True)
class SolarDays:
    """The solar day and hour of each row of a file."""

    dates: pd.DatetimeIndex
    """Every date from the first to the last."""
    day: NDArray[np.intp]
    """Each row's place in `dates`."""
    hour: Array
    """Each row's hours after solar noon."""
    noon: float
    """The clock's hour at mean solar noon."""
    step: float
    """The usual hours between rows."""

    def total(self, values: Array) -> Array:
        """Each day's sum. NaN for a day without a value."""
        known = np.isfinite(values)
        sums = np.bincount(self.day, np.where(known, values, 0), len(self.dates))
        return np.where(np.bincount(self.day, known, len(self.dates)) > 0, sums, np.nan)

    def series(self, values: NDArray) -> pd.Series:
        """One value a day, indexed by date."""
        return pd.Series(values, self.dates)


def solar_days(times: pd.DatetimeIndex, light: Array | None = None) -> SolarDays:
    """`light` is anything that follows the sun. Without it, or with one row a day, the days are the clock's."""
    clock = _standard_time(times)
    hours = _hours_since_1970(clock)
    steps = np.diff(np.unique(hours))
    step = float(np.median(steps)) if steps.size else 24.0
    noon = 12.0
    if step > _DAILY_STEP_HOURS:
        hours = _hours_since_1970(times.tz_localize(None))  # so that a row at midnight in summer keeps its date
    elif light is not None and (light > 0).any():
        equation_of_time_minutes = pvlib.solarposition.equation_of_time_spencer71(clock.day_of_year.to_numpy())
        hours = hours + np.asarray(equation_of_time_minutes) / 60
        noon = _hour_of_noon(hours, light)
    day = np.floor((hours - noon + 12) / 24).astype(np.intp)
    dates = pd.date_range(pd.Timestamp(int(day.min()), unit="D"), periods=int(np.ptp(day)) + 1, name="date")
    return SolarDays(dates, day - day.min(), hours - noon - 24 * day, noon, step)


def _standard_time(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Clock times without a zone and without the steps of summer time. The least UTC offset is the standard one."""
    if times.tz is None:
        return times
    utc = times.tz_convert(None)
    return utc + (times.tz_localize(None) - utc).min()


def _hours_since_1970(times: pd.DatetimeIndex) -> Array:
    return times.as_unit("ms").asi8 / _MS_PER_HOUR


def _hour_of_noon(hours: Array, light: Array) -> float:
    """The circular mean of the hour of day, weighted by the square of the light."""
    is_lit = light > 0
    weights = np.minimum(light[is_lit], np.quantile(light[is_lit], _BRIGHTEST_QUANTILE)) ** 2
    angle = np.angle(weights @ np.exp(2j * np.pi * hours[is_lit] / 24))
    return float(angle / (2 * np.pi) * 24 % 24)


class Grid:
    """The rows within `hours` of noon, as a table of one line a day. It makes daily statistics quick for a fleet."""

    def __init__(self, days: SolarDays, hours: float) -> None:
        rows = np.flatnonzero(abs(days.hour) <= hours)
        rows = rows[np.argsort(days.day[rows], kind="stable")]
        day = days.day[rows]
        place_in_day = np.arange(len(rows)) - np.searchsorted(day, day)
        self._rows = np.full((len(days.dates), place_in_day.max(initial=0) + 1), -1)  # -1 marks an empty cell
        self._rows[day, place_in_day] = rows
        self.hour = self.of(days.hour)

    def of(self, values: NDArray) -> Array:
        """A column of the file as such a table. Empty cells are NaN."""
        return np.where(self._rows >= 0, values[self._rows], np.nan)


def row_quantile(table: Array, share: float = 0.5) -> Array:
    """Like np.nanquantile along each row, but quick, and silent about an empty row."""
    ordered = np.sort(table, axis=1)  # NaN comes last
    last_known = np.maximum(np.count_nonzero(~np.isnan(table), axis=1) - 1, 0)
    position = share * last_known
    below = position.astype(int)
    above = np.minimum(below + 1, last_known)
    rows = np.arange(len(table))
    low, high = ordered[rows, below], ordered[rows, above]
    return low + (position - below) * (high - low)


def row_mean(table: Array, weights: NDArray) -> Array:
    """The weighted mean of each row, over the cells with a weight above 0."""
    used = (weights > 0) & np.isfinite(table)
    total = np.where(used, weights, 0).sum(axis=1)
    return np.where(used, table * weights, 0).sum(axis=1) / np.where(total > 0, total, np.nan)


def finite_quantile(values: NDArray, q: float = 0.5) -> float:
    """A quantile of the known values; NaN if there are none."""
    known = values[np.isfinite(values)]
    return float(np.quantile(known, q)) if known.size else np.nan
