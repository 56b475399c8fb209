"""Time zones: reads one from a name or a column's heading, and converts its clock times to UTC."""

import contextlib
import datetime as dt
import re
import zoneinfo

import numpy as np
import pandas as pd

from ...config.errors import InputError

_DAY_US = 86_400_000_000
_LEAST_ROWS_FOR_DAILY_OFFSETS = 10_000
_OFFSET = re.compile(r"(?:UTC|GMT)?(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?", re.IGNORECASE)
_UTC_IN_HEADING = re.compile(
    r"(?<![a-z])(?:utc|gmt)(?![a-z])[ _]?"
    r"(?:(?P<sign>[+-]) ?(?P<offset>\d\d?(?::?\d\d)?)(?![\d.,]))?"
    r"(?![+-] ?\d)",  # an offset that can't be read, such as +5.5, must not pass for UTC
    re.IGNORECASE,
)
_STANDARD_TIME_ADVICE = "If the clock keeps standard time all year, give that offset as the time zone (`tz=+01:00`)."


def zone_of(name: str) -> dt.tzinfo:
    """From a name such as "Europe/Oslo", or an offset such as "+01:00"."""
    offset = _OFFSET.fullmatch(name.strip())
    if offset:
        size = dt.timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
        return dt.timezone(-size if offset["sign"] == "-" else size)
    try:
        return zoneinfo.ZoneInfo("UTC" if name.lower() == "utc" else name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"'{name}' is no time zone. Give a name such as Europe/Oslo, or an offset such as +01:00."
        ) from None


def zone_in_heading(heading: str) -> str | None:
    """As in "time_utc", "Time (UTC+1)", "Date Time, GMT-07:00" and "time (Europe/Oslo)"."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w+-]+)+", heading):
        with contextlib.suppress(InputError):  # such as Date/Time
            return str(zone_of(name))
    utc = _UTC_IN_HEADING.search(heading.replace("−", "-"))
    if utc is None:
        return None
    return utc["sign"] + utc["offset"] if utc["sign"] else "UTC"


def placed_in(times: pd.DatetimeIndex, zone_name: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """In UTC if a zone is known. Times that state their own keep it."""
    return to_utc(times, zone_name, notes) if zone_name and times.tz is None else times


def to_utc(times: pd.DatetimeIndex, zone_name: str, notes: list[str]) -> pd.DatetimeIndex:
    """Clock times of a zone, in UTC. The order of the rows tells the two passes of an autumn hour apart."""
    if len(times) < _LEAST_ROWS_FOR_DAILY_OFFSETS or times.hasnans:
        return _convert_each(times, zone_name, notes)
    # On most days one offset holds from midnight to midnight, and subtracting it is much quicker.
    clock_us = times.to_numpy("datetime64[us]").view("int64")
    first_day, last_day = clock_us.min() // _DAY_US, clock_us.max() // _DAY_US
    midnights = pd.DatetimeIndex(np.arange(first_day, last_day + 2).astype("datetime64[D]"))
    zoned_midnights = midnights.tz_localize(zone_of(zone_name), ambiguous="NaT", nonexistent="NaT")
    offsets = (midnights - zoned_midnights.tz_convert(None)).to_numpy("timedelta64[us]")
    is_steady_day = offsets[:-1] == offsets[1:]
    if is_steady_day.all():
        utc = (clock_us - offsets.view("int64")[0]).view("datetime64[us]")
    else:
        day_of_row = clock_us // _DAY_US - first_day
        utc = (clock_us - offsets.view("int64")[day_of_row]).view("datetime64[us]")
        on_changing_day = ~is_steady_day[day_of_row]
        if on_changing_day.any():
            utc[on_changing_day] = _convert_each(times[on_changing_day], zone_name, notes).tz_convert(None)
    return pd.DatetimeIndex(utc.view("int64"), dtype="datetime64[us, UTC]", copy=False)


def _convert_each(times: pd.DatetimeIndex, zone_name: str, notes: list[str]) -> pd.DatetimeIndex:
    zone = zone_of(zone_name)
    zoned = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    unclear_rows = np.flatnonzero(np.logical_and(zoned.isna(), times.notna()))
    if unclear_rows.size == 0:
        return zoned.tz_convert("UTC")
    unclear = times[unclear_rows]
    is_skipped = unclear.tz_localize(zone, ambiguous=np.ones(len(unclear), bool), nonexistent="NaT").isna()
    if is_skipped.any():
        raise InputError(
            f"{unclear[is_skipped][0]} does not exist in {zone_name}, as summer time starts. {_STANDARD_TIME_ADVICE}"
        )

    is_summer_time = np.ones(len(times), bool)
    for day in unclear.normalize().unique():
        rows = unclear_rows[unclear.normalize() == day]
        if times[0] > times[-1]:  # the file has its newest row first
            rows = rows[::-1]
        turns = _turns_back(times[rows])
        if len(turns) > 1:
            raise InputError(
                f"the rows of {day:%Y-%m-%d} are out of order where {zone_name} repeats an hour. "
                f"{_STANDARD_TIME_ADVICE}"
            )
        if len(turns) == 1:
            is_summer_time[rows[turns[0] + 1 :]] = False
        else:
            notes.append(
                f"The repeated hour of {day:%Y-%m-%d} comes only once, and is taken as summer time. "
                f"{_STANDARD_TIME_ADVICE}"
            )
    return times.tz_localize(zone, ambiguous=is_summer_time).tz_convert("UTC")


def _turns_back(times: pd.DatetimeIndex) -> np.ndarray:
    """The positions after which the clock goes back. In hourly data it shows the same time twice instead."""
    steps = np.diff(times.to_numpy()) / np.timedelta64(1, "s")
    return np.flatnonzero(steps <= 0 if len(times) == 2 else steps < 0)
