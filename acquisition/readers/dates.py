"""Turns a column of dates and times into a DatetimeIndex, and settles whether the day or the month comes first."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .date_cells import FIRST_YEAR, LAST_YEAR, ClockGroups, clock_seconds, date_numbers, day_number, split_cell

ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?P<zone>Z|[+-]\d\d:?\d\d)?)?")

_MOST_SECONDS_FROM_1970 = 7.3e9  # just beyond the last year
_LONG_COLUMN_ROWS = 100_000


def parse_dates(cells: pd.Series, order: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """Text as times: in UTC if it states offsets, and else without a zone. NaT where it can't be read."""
    if cells.dtype.kind == "M":
        return _from_datetimes(cells)
    iso_times = _parse_iso(cells)
    if iso_times is not None:
        return iso_times

    # Each distinct date and each distinct clock time is parsed only once.
    dates: dict[str, int] = {}
    clocks: dict[ClockGroups | None, int] = {}
    date_of_row, clock_of_row = [], []
    for date, clock in map(split_cell, cells.fillna("").tolist()):
        date_of_row.append(dates.setdefault(date, len(dates)))
        clock_of_row.append(clocks.setdefault(clock, len(clocks)))
    seconds_and_offsets = np.array([clock_seconds(clock) for clock in clocks]).reshape(-1, 2)
    seconds, offsets = seconds_and_offsets[clock_of_row].T
    many_rows_a_day = len(clocks) > 1 and len(cells) > 2 * len(dates)
    days = _day_numbers(list(dates), order, many_rows_a_day, notes)[date_of_row]

    moments = days * 86400 + seconds
    has_offset = ~np.isnan(offsets[~np.isnan(moments)])
    if not has_offset.any():
        return from_seconds(moments)
    if not has_offset.all():
        raise InputError(f"only some times in '{cells.name}' state their zone. Make them all alike.")
    return from_seconds(moments - offsets).tz_localize("UTC")


def from_seconds(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Seconds since 1970 as times without a zone. NaT for NaN, and for what is centuries away."""
    known = abs(seconds) < _MOST_SECONDS_FROM_1970
    microseconds = np.round(np.where(known, seconds, 0) * 1e6).astype("int64").view("datetime64[us]")
    return pd.DatetimeIndex(np.where(known, microseconds, np.datetime64("NaT", "us")))


def _all_in_range(times: pd.DatetimeIndex) -> bool:
    return FIRST_YEAR <= times.min().year <= times.max().year <= LAST_YEAR


def _from_datetimes(cells: pd.Series) -> pd.DatetimeIndex:
    times = pd.DatetimeIndex(cells.to_numpy("datetime64[us]"), tz="UTC" if cells.dt.tz else None, copy=False)
    if _all_in_range(times):
        return times
    return pd.DatetimeIndex(times.where((times.year >= FIRST_YEAR) & (times.year <= LAST_YEAR)))


def _parse_iso(cells: pd.Series) -> pd.DatetimeIndex | None:
    """The quick way, for a column that is ISO 8601 throughout. None for any other."""
    first = cells.iloc[0] if len(cells) else None
    if not isinstance(first, str):
        return None
    match = ISO_TIME.fullmatch(first)
    if match is None:
        return None
    has_zone = bool(match["zone"])
    texts = cells.to_numpy(object)
    try:
        # With an offset, equal lengths show that no time lacks one.
        if (has_zone or len(texts) < _LONG_COLUMN_ROWS) and set(map(len, texts)) != {len(first)}:
            return None
        times = pd.DatetimeIndex(pd.to_datetime(texts, format="ISO8601", utc=has_zone, cache=False))
    except (ValueError, TypeError):
        return None
    return times.as_unit("us") if _all_in_range(times) else None


def _day_numbers(texts: Sequence[str], order: str | None, many_rows_a_day: bool, notes: list[str]) -> np.ndarray:
    """Days since 1970 for distinct date texts. Without an `order`, the dates must show it."""
    dates = [date_numbers(text) for text in texts]
    day_first = np.array([day_number(date, order or "dmy") for date in dates])
    ambiguous = [(text.strip(), date) for text, date in zip(texts, dates, strict=True) if date and not date.order]
    if order or not ambiguous:
        return day_first
    month_first = np.array([day_number(date, "mdy") for date in dates])
    example = ambiguous[0][0]
    question = f"dates such as '{example}' could be read in more than one order. Choose the date order (`date_order`)."

    needs_day_first = (np.isnan(month_first) & ~np.isnan(day_first)).any()
    needs_month_first = (np.isnan(day_first) & ~np.isnan(month_first)).any()
    if needs_day_first and needs_month_first:
        raise InputError("some dates have the day first and some the month. Make them all alike.")
    if all(date.numbers[2] < 100 for _, date in ambiguous):
        if "-" in example:  # 24-03-13 is as likely to have the year first
            raise InputError(question)
        notes.append(
            f"The last number of dates such as '{example}' is taken as the year. "
            "If it isn't, choose the date order (`date_order`)."
        )
    if needs_month_first:
        return month_first
    if needs_day_first or np.array_equal(day_first, month_first, equal_nan=True):
        return day_first

    if many_rows_a_day and _are_consecutive(day_first, len(ambiguous)):
        days, description = day_first, "day first (dmy)"
    elif many_rows_a_day and _are_consecutive(month_first, len(ambiguous)):
        days, description = month_first, "month first (mdy)"
    elif "." in example:  # countries that write dots put the day first
        days, description = day_first, "day first (dmy)"
    else:
        raise InputError(question)
    notes.append(
        f"Dates such as '{example}' are read with the {description}. "
        "If that is wrong, choose the date order (`date_order`)."
    )
    return days


def _are_consecutive(days: np.ndarray, count: int) -> bool:
    """Whether `count` distinct days follow one another without a gap."""
    return count > 1 and np.nanmax(days) - np.nanmin(days) + 1 == count
