"""Days on which a cleaning is more likely: by the log, by rain, or by a fixed schedule.

Each sort of day has its own chance of a cleaning, learnt from the series, so a wrong log loses its weight.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array
from .days import as_dates, by_day, running_mean, running_median

PLAIN, DRIZZLE, NEAR_LOG, AFTER_RAIN, RAIN, AFTER_LOG, LOGGED, SCHEDULED = range(8)
PRIOR_CHANCE = np.array([0.03, 0.05, 0.04, 0.25, 0.35, 0.25, 0.55, 0.9])
PRIOR_DAYS = np.array([30.0, 10, 20, 4, 4, 4, 4, 4])
"""How many days of evidence each prior chance is worth."""
CLEANING_RAIN = 3.5
"""mm a day (Løkkeberg 2022)."""


def sort_days(
    dates: pd.DatetimeIndex, rain: pd.Series | None, cleanings: Iterable[Any] | None, cleaning_rain_mm: float
) -> np.ndarray:
    """The strongest hint for each day."""
    sorts = np.full(len(dates), PLAIN)

    def mark(days: np.ndarray, sort: int) -> None:
        days = days[(days >= 0) & (days < len(dates))]
        sorts[days] = np.maximum(sorts[days], sort)

    if rain is not None:
        fallen = by_day(rain).reindex(dates).to_numpy()
        damp, wet = np.flatnonzero(fallen > 0.2), np.flatnonzero(fallen >= cleaning_rain_mm)
        for days, sort in ((damp, DRIZZLE), (damp + 1, DRIZZLE), (wet, RAIN), (wet + 1, AFTER_RAIN)):
            mark(days, sort)
    if cleanings is not None:
        logged = (as_dates(cleanings).dropna() - dates[0]).days.to_numpy()
        mark(np.add.outer(logged, np.arange(-3, 4)).ravel(), NEAR_LOG)
        mark(logged + 1, AFTER_LOG)
        mark(logged, LOGGED)
    return sorts


def find_schedule(values: Array) -> tuple[int, int] | None:
    """The period and first day of a regular cleaning. Folding shows one whose single steps are lost in the noise."""
    used = np.flatnonzero(~np.isnan(values))
    if used.size < 60:
        return None
    smooth = np.full(len(values), np.nan)
    smooth[used] = running_median(values[used], 5)
    error = values[used] - running_mean(smooth, 21)[used]
    limit = 4 * np.median(abs(error)) + 1e-9
    error = error.clip(-limit, limit)
    error = (error - error.mean()) / (error.std() + 1e-9)
    best, schedule = 4.5, None  # standard errors; some 100 periods and phases are tried
    for period in range(3, 16):
        phase = used % period
        teeth = (period - 1) / 2 - (np.arange(period) - np.arange(period)[:, None]) % period
        size = np.sqrt(teeth**2 @ np.bincount(phase, minlength=period))
        scores = teeth @ np.bincount(phase, error, period) / (size + 1e-12)
        if scores.max() > best:
            best, schedule = scores.max(), (period, int(scores.argmax()))
    return schedule
