"""From a zone's clock times to UTC."""

import contextlib
import datetime as dt
import re
import zoneinfo

import numpy as np
import pandas as pd

from ...config.errors import InputError

_DAY_US = 86_400_000_000


def zone_of(name: str) -> dt.tzinfo:
    if found := re.fullmatch(r"(?:UTC|GMT)?([+-])([01]?\d):?([0-5]\d)?", name.strip(), re.IGNORECASE):
        return dt.timezone(int(f"{found[1]}1") * dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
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
    stated = r"(?<![a-z])(?:utc|gmt)(?![a-z])[ _]?(?:([+-]) ?(\d\d?(?::?\d\d)?)(?![\d.,]))?(?![+-] ?\d)"
    if found := re.search(stated, heading.replace("−", "-"), re.IGNORECASE):
        return found[1] + found[2] if found[1] else "UTC"
    return None


def placed_in(times: pd.DatetimeIndex, zone_name: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """In UTC if a zone is known. Times that state their own keep it."""
    return to_utc(times, zone_name, notes) if zone_name and times.tz is None else times


def to_utc(times: pd.DatetimeIndex, zone_name: str, notes: list[str]) -> pd.DatetimeIndex:
    """Clock times of a zone. The order of the rows tells the two passes of an autumn hour apart."""
    if len(times) < 10_000 or times.hasnans:
        return _place_each(times, zone_name, notes)
    # On most days the offset holds from midnight to midnight, and one subtraction does.
    clock = times.to_numpy("datetime64[us]").view("int64")
    first, last = clock.min() // _DAY_US, clock.max() // _DAY_US
    midnights = pd.DatetimeIndex(np.arange(first, last + 2).astype("datetime64[D]"))
    placed = midnights.tz_localize(zone_of(zone_name), ambiguous="NaT", nonexistent="NaT")
    offsets = (midnights - placed.tz_convert(None)).to_numpy("timedelta64[us]")
    steady = offsets[:-1] == offsets[1:]
    day = 0 if steady.all() else clock // _DAY_US - first
    universal = (clock - offsets.view("int64")[day]).view("datetime64[us]")
    if not steady.all() and (changing := ~steady[day]).any():
        universal[changing] = _place_each(times[changing], zone_name, notes).tz_convert(None)
    return pd.DatetimeIndex(universal.view("int64"), dtype="datetime64[us, UTC]", copy=False)


def _place_each(times: pd.DatetimeIndex, zone_name: str, notes: list[str]) -> pd.DatetimeIndex:
    zone = zone_of(zone_name)
    placed = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if not (open_rows := np.flatnonzero(np.logical_and(placed.isna(), times.notna()))).size:
        return placed.tz_convert("UTC")
    advice = "If the clock keeps standard time all year, give that offset as the time zone (`tz=+01:00`)."
    skipped = times[open_rows].tz_localize(zone, ambiguous=np.ones(open_rows.size, bool), nonexistent="NaT").isna()
    if skipped.any():
        raise InputError(
            f"{times[open_rows][skipped][0]} does not exist in {zone_name}, as summer time starts. {advice}"
        )
    summer, newest_first = np.ones(len(times), bool), times[0] > times[-1]
    for day in times[open_rows].normalize().unique():
        rows = open_rows[times[open_rows].normalize() == day][:: -1 if newest_first else 1]
        steps = np.diff(times[rows].to_numpy()) / np.timedelta64(1, "s")
        turns = np.flatnonzero(steps < 0) if (steps < 0).any() or len(rows) != 2 else np.flatnonzero(steps == 0)
        if len(turns) > 1:
            raise InputError(f"the rows of {day:%Y-%m-%d} are out of order where {zone_name} repeats an hour. {advice}")
        if len(turns):
            summer[rows[turns[0] + 1 :]] = False
        else:
            notes.append(f"The repeated hour of {day:%Y-%m-%d} comes only once, and is taken as summer time. {advice}")
    return times.tz_localize(zone, ambiguous=summer).tz_convert("UTC")
