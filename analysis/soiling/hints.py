"""Classify each day by what hints at a cleaning on it: the log, rain, or a fixed schedule.

Each class has its own probability of a cleaning. The estimator learns it from the series, starting from the priors
here, so a wrong log loses its weight.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import Array
from .days import as_dates, running_mean, running_median, sum_by_day

# The classes, from the weakest hint to the strongest.
NO_HINT, DRIZZLE, NEAR_LOG, AFTER_RAIN, RAIN, AFTER_LOG, LOGGED, SCHEDULED = range(8)

# Each class's beta prior: the probability of a cleaning, and how many days of evidence that is worth.
_PRIORS = {
    NO_HINT: (0.03, 30.0),
    DRIZZLE: (0.05, 10.0),
    NEAR_LOG: (0.04, 20.0),
    AFTER_RAIN: (0.25, 4.0),
    RAIN: (0.35, 4.0),
    AFTER_LOG: (0.25, 4.0),
    LOGGED: (0.55, 4.0),
    SCHEDULED: (0.9, 4.0),
}
PRIOR_CLEANING_PROBABILITY, PRIOR_DAYS = np.array(list(_PRIORS.values())).T

_DRIZZLE_MM = 0.2
_NEAR_LOG_DAYS = 3

_SCHEDULE_PERIODS = range(3, 16)  # days
_LEAST_SCHEDULE_DAYS = 60
_LEAST_SCHEDULE_SCORE = 4.5  # standard errors; high, as some 100 periods and phases are tried
_MEDIAN_DAYS = 5
_TREND_DAYS = 21
_CLIP_MADS = 4


class Schedule(NamedTuple):
    """A regular cleaning, in days counted from the start of the series."""

    period: int
    first_day: int


def classify_days(
    dates: pd.DatetimeIndex, rain: pd.Series | None, cleanings: Iterable[Any] | None, cleaning_rain_mm: float
) -> np.ndarray:
    """The class of each day's strongest hint, from the rain in mm and the logged cleanings."""
    day_classes = np.full(len(dates), NO_HINT)

    def mark(days: np.ndarray, day_class: int) -> None:
        days = days[(days >= 0) & (days < len(dates))]
        day_classes[days] = np.maximum(day_classes[days], day_class)

    if rain is not None:
        rain_mm = sum_by_day(rain).reindex(dates).to_numpy()
        damp_days = np.flatnonzero(rain_mm > _DRIZZLE_MM)
        mark(damp_days, DRIZZLE)
        mark(damp_days + 1, DRIZZLE)
        wet_days = np.flatnonzero(rain_mm >= cleaning_rain_mm)
        mark(wet_days, RAIN)
        mark(wet_days + 1, AFTER_RAIN)
    if cleanings is not None:
        logged_days = (as_dates(cleanings).dropna() - dates[0]).days.to_numpy()
        for offset in range(-_NEAR_LOG_DAYS, _NEAR_LOG_DAYS + 1):
            mark(logged_days + offset, NEAR_LOG)
        mark(logged_days + 1, AFTER_LOG)
        mark(logged_days, LOGGED)
    return day_classes


def find_schedule(values: Array) -> Schedule | None:
    """A regular cleaning, even one whose single steps are lost in the noise.

    The detrended series is folded at each period, and correlated with a sawtooth at each phase (a matched filter).
    """
    usable_days = np.flatnonzero(~np.isnan(values))
    if usable_days.size < _LEAST_SCHEDULE_DAYS:
        return None
    smooth = np.full(len(values), np.nan)
    smooth[usable_days] = running_median(values[usable_days], _MEDIAN_DAYS)
    residuals = values[usable_days] - running_mean(smooth, _TREND_DAYS)[usable_days]
    limit = _CLIP_MADS * np.median(abs(residuals)) + 1e-9
    residuals = residuals.clip(-limit, limit)
    residuals = (residuals - residuals.mean()) / (residuals.std() + 1e-9)

    best_score, schedule = _LEAST_SCHEDULE_SCORE, None
    for period in _SCHEDULE_PERIODS:
        phase = usable_days % period
        # One row for each phase that the cleaning may have, and one column for each phase of a day.
        days_since_cleaning = (np.arange(period) - np.arange(period)[:, None]) % period
        sawtooth = (period - 1) / 2 - days_since_cleaning
        standard_errors = np.sqrt(sawtooth**2 @ np.bincount(phase, minlength=period))
        scores = sawtooth @ np.bincount(phase, weights=residuals, minlength=period) / (standard_errors + 1e-12)
        if scores.max() > best_score:
            best_score, schedule = scores.max(), Schedule(period, int(scores.argmax()))
    return schedule
