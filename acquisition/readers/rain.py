"""Turns a rain column into the amount in each row. It may hold that already, a rate, or a total that accumulates."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .options import ReadOptions
from .table import FileTable
from .zones import zone_of

_RESTART_BELOW = 0.9  # of the last value; a smaller fall of a total is noise
_LEAST_SHARE_OF_DAILY_RESETS = 0.6
# The share of the steps after a wet row in which the value falls.
_LEAST_FALLS_OF_AMOUNTS = 0.1
_MOST_FALLS_OF_A_TOTAL = 0.03
_LEAST_WET_STEPS = 10


def rain_per_row(
    table: FileTable, name: str, millimetres: np.ndarray, is_rate: bool, options: ReadOptions
) -> np.ndarray:
    """The table must be in order of time. Where it has a row for each module, a moment's rain counts once."""
    times = pd.DatetimeIndex(table.frame[table.time])
    if not times.is_unique:
        is_repeated = pd.DataFrame({"time": times, "mm": millimetres}).duplicated().to_numpy()
        millimetres = np.where(is_repeated, np.nan, millimetres)
    if is_rate:
        # The step is that of all rows, as a rate may be left empty while it is dry.
        hours = np.diff(times.unique().to_numpy("datetime64[us]")) / np.timedelta64(1, "h")
        return millimetres * (np.median(hours) if hours.size else np.nan)

    known = np.isfinite(millimetres)
    times, values = times[known], millimetres[known]
    if options.tz and times.tz:
        times = times.tz_convert(zone_of(options.tz))
    # Each of these three describes the step from one row to the next.
    new_day = np.diff(times.normalize().asi8) != 0
    wet = values[:-1] > 0
    falls = np.diff(values) < 0
    if options.rain == "interval" or (options.rain is None and not _accumulates(table, name, wet, falls, new_day)):
        return millimetres.copy()

    wet_midnights = (wet & new_day).sum()
    resets_daily = wet_midnights > 0 and (falls & new_day).sum() >= _LEAST_SHARE_OF_DAILY_RESETS * wet_midnights
    restarts = values[1:] < _RESTART_BELOW * values[:-1]
    if resets_daily:
        restarts |= new_day
    first_amount = values[:1] if resets_daily else np.zeros_like(values[:1])
    later_amounts = np.where(restarts, values[1:], np.diff(values).clip(0).round(6))
    amounts = np.full(millimetres.shape, np.nan)
    amounts[known] = np.concatenate([first_amount, later_amounts])
    table.notes.append(
        f"'{name}' is read as accumulated rain. If it is the amount in each row, read it by interval (`rain=interval`)."
    )
    return amounts


def _accumulates(table: FileTable, name: str, wet: np.ndarray, falls: np.ndarray, new_day: np.ndarray) -> bool:
    """A total hardly ever falls within a day, while a shower's amounts soon do."""
    if table.processing.get(name, "").lower() == "tot" or "interval" in name.lower() or not wet.any():
        return False
    has_several_rows_a_day = (~new_day).sum() > new_day.sum()
    wet_steps = wet & ~new_day if has_several_rows_a_day else wet
    share_of_falls = falls[wet_steps].mean() if wet_steps.any() else 0.0
    if share_of_falls > _LEAST_FALLS_OF_AMOUNTS:
        return False
    if wet_steps.sum() >= _LEAST_WET_STEPS and share_of_falls < _MOST_FALLS_OF_A_TOTAL:
        return True
    if re.search(r"cum|acc|daily|today|counter", name.lower()):
        return True
    raise InputError(
        f"'{name}' could be rain in each row or accumulated. Say which (`rain=interval` or `rain=total`), "
        "or put 'accumulated' or 'interval' in its name."
    )
