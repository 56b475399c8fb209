"""Rain columns hold the amount in each row, a rate, or a total that grows and now and then starts again."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .options import ReadOptions
from .table import FileTable
from .zones import zone_of


def rain_per_row(
    table: FileTable, name: str, millimetres: np.ndarray, is_rate: bool, options: ReadOptions
) -> np.ndarray:
    """The table must be in order of time. Where it has a row for each module, a moment's rain counts once."""
    times = pd.DatetimeIndex(table.frame[table.time])
    repeated = (
        pd.DataFrame({"time": times, "mm": millimetres}).duplicated().to_numpy() if not times.is_unique else False
    )
    millimetres = np.where(repeated, np.nan, millimetres)
    # Of all rows, as a rate may be left empty while it is dry.
    hours = np.diff(times.unique().to_numpy("datetime64[us]")) / np.timedelta64(1, "h")
    known = np.isfinite(millimetres)
    times, values = times[known], millimetres[known]
    if is_rate:
        return millimetres * (np.median(hours) if hours.size else np.nan)
    if options.tz and times.tz:
        times = times.tz_convert(zone_of(options.tz))
    new_day = np.diff(times.normalize().asi8) != 0
    wet, falls = values[:-1] > 0, np.diff(values) < 0
    if not (options.rain == "total" if options.rain else _accumulates(table, name, wet, falls, new_day)):
        return millimetres
    daily = 0 < 0.6 * (wet & new_day).sum() <= (falls & new_day).sum()
    amounts = np.full(millimetres.shape, np.nan)
    restarts = (values[1:] < 0.9 * values[:-1]) | (new_day & daily)
    amounts[known] = np.concatenate(
        [values[:1] * daily, np.where(restarts, values[1:], np.diff(values).clip(0).round(6))]
    )
    table.notes.append(
        f"'{name}' is read as accumulated rain. If it is the amount in each row, read it by interval (`rain=interval`)."
    )
    return amounts


def _accumulates(table: FileTable, name: str, wet: np.ndarray, falls: np.ndarray, new_day: np.ndarray) -> bool:
    """A total hardly ever falls within a day, while a shower's amounts soon do."""
    if table.processing.get(name, "").lower() == "tot" or "interval" in name.lower() or not wet.any():
        return False
    telling = wet & ~new_day if (~new_day).sum() > new_day.sum() else wet
    count, share = telling.sum(), falls[telling].mean() if telling.any() else 0.0
    if share > 0.1:
        return False
    if (count >= 10 and share < 0.03) or re.search(r"cum|acc|daily|today|counter", name.lower()):
        return True
    raise InputError(
        f"'{name}' could be rain in each row or accumulated. Say which (`rain=interval` or `rain=total`), "
        "or put 'accumulated' or 'interval' in its name."
    )
