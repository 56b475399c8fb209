"""Days that run from one solar midnight to the next, found from the data, so that no site or zone is needed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib
from numpy.typing import NDArray

from .._common import Array


@dataclass(frozen=True)
class SolarDays:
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
        return pd.Series(values, self.dates)


def solar_days(times: pd.DatetimeIndex, light: Array | None = None) -> SolarDays:
    """`light` is anything that follows the sun. Without it, or with one row a day, the days are the clock's."""
    # The least offset is standard time, so summer time makes no step.
    offset = (times.tz_localize(None) - times.tz_convert(None)).min() if times.tz else pd.Timedelta(0)
    clock = times.tz_convert(None) + offset if times.tz else times
    hours = clock.as_unit("ms").asi8 / 3.6e6
    steps = np.diff(np.unique(hours))
    step, noon, sun = float(np.median(steps)) if steps.size else 24.0, 12.0, hours
    if step > 12 and times.tz:
        sun = times.tz_localize(None).as_unit("ms").asi8 / 3.6e6
    elif step <= 12 and light is not None and (lit := light > 0).any():
        sun = hours + np.asarray(pvlib.solarposition.equation_of_time_spencer71(clock.day_of_year.to_numpy())) / 60
        weight = np.minimum(light[lit], np.quantile(light[lit], 0.99)) ** 2
        noon = float(np.angle(weight @ np.exp(2j * np.pi * sun[lit] / 24)) / (2 * np.pi) * 24 % 24)
    day = np.floor((sun - noon + 12) / 24).astype(np.intp)
    dates = pd.date_range(pd.Timestamp(int(day.min()), unit="D"), periods=int(np.ptp(day)) + 1, name="date")
    return SolarDays(dates, day - day.min(), sun - noon - 24 * day, noon, step)


class Grid:
    """The rows about noon as a table of one line a day, which makes daily statistics quick for a whole fleet."""

    def __init__(self, days: SolarDays, hours: float) -> None:
        rows = np.flatnonzero(abs(days.hour) <= hours)
        rows = rows[np.argsort(days.day[rows], kind="stable")]
        day = days.day[rows]
        place = np.arange(len(rows)) - np.searchsorted(day, day)
        self._rows = np.full((len(days.dates), place.max(initial=0) + 1), -1)
        self._rows[day, place] = rows
        self.hour = self.of(days.hour)

    def of(self, values: NDArray) -> Array:
        return np.where(self._rows >= 0, values[self._rows], np.nan)


def row_quantile(table: Array, share: float = 0.5) -> Array:
    """Like np.nanquantile along each row, but quick, and silent about an empty row."""
    ordered, last = np.sort(table, axis=1), np.maximum(np.count_nonzero(~np.isnan(table), axis=1) - 1, 0)
    place, rows = share * last, np.arange(len(table))
    below = place.astype(int)
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, last)]
    return low + (place - below) * (high - low)


def row_mean(table: Array, weights: NDArray) -> Array:
    """Over the cells with a weight above 0."""
    used = (weights > 0) & np.isfinite(table)
    total = np.where(used, weights, 0).sum(axis=1)
    return np.where(used, table * weights, 0).sum(axis=1) / np.where(total > 0, total, np.nan)


def finite_quantile(values: NDArray, q: float = 0.5) -> float:
    """A quantile of the known values; NaN if there are none."""
    known = values[np.isfinite(values)]
    return float(np.quantile(known, q)) if known.size else np.nan
