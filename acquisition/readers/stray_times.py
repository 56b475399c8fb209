"""Finds the rows of a time series whose year is mistyped, or whose logger's clock was reset."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .table import FileTable

_LEAST_ROWS = 10
_WRONG_YEAR_DAYS = 300
_LEAST_GAP_IN_STEPS = 10  # so that a sparse series has no strays
_FAR_DAYS = 3 * 365
_MOST_STRAY_ROWS, _MOST_STRAY_SHARE = 2, 0.05  # more than both of these are data
_MOST_NAMED_ROWS = 3


def drop_stray_times(table: FileTable) -> None:
    """Leave out and name the few rows that lie a year or more from their place. The rows must be in the file's order.

    One such row would stretch the series over years without data.
    """
    if table.time is None or len(table.frame) < _LEAST_ROWS:
        return
    times = pd.DatetimeIndex(table.frame[table.time])
    days = times.as_unit("s").asi8 / 86400
    if np.abs(np.diff(days)).max() <= _WRONG_YEAR_DAYS and (times.is_monotonic_increasing or np.ptp(days) < 365):
        return
    most_rows = max(_MOST_STRAY_ROWS, _MOST_STRAY_SHARE * len(days))
    rows = np.flatnonzero(_apart_from_all(days, most_rows) | _out_of_sequence(days))
    if not 0 < len(rows) <= most_rows:
        return
    named = [f"{times[row]:%Y-%m-%d} in data row {row + 1}" for row in rows[:_MOST_NAMED_ROWS]]
    if len(rows) > _MOST_NAMED_ROWS:
        named.append("and more")
    table.notes.append(
        f"{len(rows)} row(s) lie about a year or more from the rows around them, and were left out: "
        f"{', '.join(named)}. Check the year."
    )
    table.frame = table.frame.drop(index=table.frame.index[rows]).reset_index(drop=True)


def _apart_from_all(days: NDArray[np.float64], most_rows: float) -> NDArray[np.bool_]:
    """Small groups beyond a long gap. After an outage of under three years, more than a day of rows is data."""
    is_stray = np.zeros(len(days), bool)
    distinct = np.unique(days)
    steps = np.diff(distinct)
    least_gap = max(_WRONG_YEAR_DAYS, _LEAST_GAP_IN_STEPS * np.median(steps))
    gaps = np.flatnonzero(steps > least_gap)
    gaps_around = [np.inf, *steps[gaps], np.inf]
    for number, group in enumerate(np.split(distinct, gaps + 1)):
        is_far = min(gaps_around[number : number + 2]) > _FAR_DAYS
        in_group = (days >= group[0]) & (days <= group[-1])
        if in_group.sum() <= most_rows and (is_far or group[-1] - group[0] < 1):
            is_stray |= in_group
    return is_stray


def _out_of_sequence(days: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Single rows that jump by a year between two that follow each other, in a file that is otherwise in order."""
    is_stray = np.zeros(len(days), bool)
    steps = np.diff(days)
    if min(np.mean(steps > 0), np.mean(steps < 0)) > 2 * _MOST_STRAY_SHARE:
        return is_stray
    jumps = np.abs(steps) > _WRONG_YEAR_DAYS
    comes_back = np.abs(days[2:] - days[:-2]) <= _LEAST_GAP_IN_STEPS * max(np.median(np.abs(steps)), 1)
    is_stray[1:-1] = jumps[:-1] & jumps[1:] & comes_back
    return is_stray
