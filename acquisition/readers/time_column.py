"""Finds the column, or the columns, that say when each row was measured."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .dates import from_seconds, is_clock, is_date, parse_dates
from .options import ReadOptions
from .table import FileTable, plain
from .zones import placed_in, zone_in_heading

_TIME_NAME = re.compile(
    r"(.*_)?(date_?time|time_?stamp|date|time|datum|zeit\w*|fecha|dato|tid|epoch|when)(_.*)?|ts|day"
)
_PARTS = {
    "year": "year yr yyyy jahr año år",
    "month": "month mo mon monat mes måned",
    "day": "day dy dd tag dia día dag",
    "day_of_year": "doy day_of_year jday julian_day",
    "hour": "hour hr hh stunde hora",
    "minute": "minute min minuto minutt",
    "second": "second sec ss",
    "clock": "hhmm time hour_minute",
}
_SERIAL_EPOCH_DAYS = 25569  # from the spreadsheets' day 0 to 1970


def extract_time(table: FileTable, options: ReadOptions) -> None:
    """Replace the time's columns by one column of times, first in the table. Rows without one are left out."""
    frame, notes = table.frame, table.notes
    named = [table.find(name) for name in options.time]
    found = _from_date_and_clock(frame, named, options, notes) or _from_parts(frame, named)
    if found is None:
        if named:
            raise InputError(f"{' and '.join(map(repr, named))} can't be read as a time. Write it as 2026-05-11 12:00.")
        return
    used, times = found
    stated = zone_in_heading(" ".join(f"{name} {table.units.get(name, '')}" for name in used))
    if times.tz is None and stated and options.tz not in (None, stated):
        notes.append(f"Its times are read as {stated}, as their heading says.")
    times = placed_in(times, stated or options.tz, notes)
    name, rest = used[0] if len(used) == 1 else "time", frame.drop(columns=used)
    if times.hasnans:
        lost = frame[used[0]][times.isna()]
        example = next(map(str, lost.dropna().to_numpy("datetime64[s]" if lost.dtype.kind == "M" else object)), "")
        if len(lost) > max(0.05 * len(frame), 2) or len(lost) == len(frame):
            raise InputError(
                f"{len(lost)} rows have no readable time in '{used[0]}': {example!r}. "
                "Correct them, or choose another time column (`time`)."
            )
        notes.append(f"{len(lost)} row(s) without a readable time were left out: {example!r}.")
    name = name if name not in rest else f"{name}_"
    # Inserting warns from 100 columns on, and the copy that pandas advises would double a fleet's memory.
    rest = pd.DataFrame({name: pd.Series(times, rest.index), **dict(rest.items())}, copy=False)
    table.frame, table.time = rest[times.notna()].reset_index(drop=True) if times.hasnans else rest, name


def _sample(column: pd.Series) -> list[str]:
    cells = column.iloc[:: max(len(column) // 40, 1)].dropna()
    return [str(cell) for cell in (cells if len(cells) else column.dropna()[:40])]


def _holds(column: pd.Series, test: Callable[[str], bool]) -> bool:
    return not pd.api.types.is_numeric_dtype(column) and 2 * sum(map(test, cells := _sample(column))) >= len(cells) > 0


def _from_date_and_clock(
    frame: pd.DataFrame, named: list[str], options: ReadOptions, notes: list[str]
) -> tuple[list[str], pd.DatetimeIndex] | None:
    timely = [name for name in frame if _TIME_NAME.fullmatch(plain(str(name)))]
    candidates = named or [str(name) for name in dict.fromkeys([*timely, *frame])]
    for name in candidates:
        if _holds(column := frame[name], is_date):
            times = parse_dates(column, options.date_order, notes)
        elif not (named or name in timely) or (times := _from_numbers(column, notes)) is None:
            continue
        if times.tz is not None or any(time != time.normalize() for time in times[:1000].dropna()):
            return [name], times
        clock = next((other for other in candidates if _holds(frame[other], is_clock)), None)
        if clock:
            together = pd.Series(times.strftime("%Y-%m-%d "), name=clock) + frame[clock].to_numpy()
            return [name, clock], parse_dates(together, None, notes)
        parts = _parts(frame, [other for other in candidates if other != name])
        parts = {part: other for part, other in parts.items() if part in ("hour", "minute", "second", "clock")}
        if "hour" in parts or "clock" in parts:
            return [name, *parts.values()], from_seconds(times.as_unit("s").asi8 + _seconds_of_day(frame, parts))
        return [name], times
    return None


def _from_numbers(column: pd.Series, notes: list[str]) -> pd.DatetimeIndex | None:
    if not pd.api.types.is_numeric_dtype(column) or column.isna().all():
        return None
    values, low, high = column.to_numpy(float), column.min(), column.max()
    words = set(plain(str(column.name)).split("_"))
    if low > 20_000 and high < 80_000 and not words & {"s", "ms", "sec", "elapsed"}:
        notes.append(f"'{column.name}' is read as spreadsheet dates, counted from 1900.")
        # A serial with five decimals is good to about a second.
        seconds = np.round((values - _SERIAL_EPOCH_DAYS) * 86400, 3)
        near_minutes = np.nanmax(abs((seconds + 30) % 60 - 30)) < 0.5
        return from_seconds(np.round(seconds / 60) * 60 if near_minutes else seconds)
    if re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?", digits := f"{low:.0f}") and is_date(digits):
        return parse_dates(pd.Series([f"{value:.0f}" for value in values], name=column.name), None, notes)
    for per_second in (1, 1000):
        if low / per_second > 3e8 and high / per_second < 4.2e9:
            notes.append(f"'{column.name}' is read as Unix time.")
            return from_seconds(values / per_second).tz_localize("UTC")
    return None


def _parts(frame: pd.DataFrame, candidates: list[str]) -> dict[str, str]:
    numeric = {plain(name): name for name in candidates if pd.api.types.is_numeric_dtype(frame[name])}
    parts = {part: numeric[word] for part, words in _PARTS.items() for word in words.split() if word in numeric}
    return (
        parts if "hour" in parts else {part: name for part, name in parts.items() if part not in ("minute", "second")}
    )


def _seconds_of_day(frame: pd.DataFrame, parts: dict[str, str]) -> np.ndarray:
    def of(part: str) -> np.ndarray:
        return frame[parts[part]].to_numpy(float) if part in parts else np.zeros(len(frame))

    hours, minutes = of("hour"), of("minute")
    if "hour" not in parts:
        clock = of("clock")
        if (latest := np.fmax.reduce(clock)) <= 1:  # a spreadsheet's share of the day
            hours = np.round(clock * 86400) / 3600
        elif latest <= 24 and plain(parts["clock"]) == "time":  # whole hours; 10.30 could be two things
            hours = np.where(clock % 1 == 0, clock, np.nan)
        else:  # a logger's hhmm
            hours, minutes = divmod(clock, 100)
        minutes = np.where(minutes % 1 == 0, minutes, np.nan)
    elif np.fmax.reduce(hours) >= 100:
        hours, minutes = divmod(hours, 100)
    seconds = 3600 * hours + 60 * minutes + of("second")
    return np.where((seconds >= 0) & (seconds <= 86400) & (minutes < 60), seconds, np.nan)


def _from_parts(frame: pd.DataFrame, named: list[str]) -> tuple[list[str], pd.DatetimeIndex] | None:
    candidates = named or [str(name) for name in frame]
    parts = _parts(frame, candidates)
    if "year" not in parts or not ("day" in parts or "day_of_year" in parts):
        return None
    by_month = "month" in parts and "day" in parts
    day = frame[parts["day"] if by_month else parts.get("day_of_year") or parts["day"]]
    year, month = frame[parts["year"]], frame[parts["month"]] if by_month else pd.Series(1, frame.index)
    valid = (year.between(1900, 2200) & month.between(1, 12) & day.between(1, 366)).to_numpy()
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").view("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype("int64")
    within = "datetime64[M]" if by_month else "datetime64[Y]"
    seconds = np.where(valid & (days.astype(within) == months.astype(within)), days.view("int64") * 86400.0, np.nan)
    used = list(parts.values())
    if clock := next((name for name in candidates if _holds(frame[name], is_clock)), None):
        together = pd.Series(from_seconds(seconds).strftime("%Y-%m-%d "), name=clock) + frame[clock].to_numpy()
        return [*used, clock], parse_dates(together, None, [])
    return used, from_seconds(seconds + _seconds_of_day(frame, parts))


def is_time_series(table: FileTable) -> bool:
    """As against the points of curves, or repeated weighings, where many rows share a time."""
    times = table.frame[table.time][:10_000] if table.time else []
    return len(times) > 0 and 2 * len(set(times)) >= len(times) and "sample" not in map(plain, map(str, table.frame))


def in_time_order(table: FileTable) -> None:
    """Sort a time series, and drop the rows that repeat another in every cell."""
    if table.time is None or (table.frame[table.time].is_monotonic_increasing and _all_distinct(table)):
        return
    frame = table.frame.drop_duplicates(ignore_index=True)
    if repeats := len(table.frame) - len(frame):
        table.notes.append(f"{repeats} repeated row(s) were left out.")
    times = frame[table.time]
    if (
        times.dt.tz is None
        and times.duplicated().any()
        and 0 < (times.diff() < pd.Timedelta(0)).sum() <= 0.01 * len(times) + 1
    ):
        table.notes.append("Its times turn back and repeat, as when summer time ends. Give the time zone (`tz`).")
    elif not times.is_monotonic_increasing:
        frame = frame.sort_values(table.time, kind="stable", ignore_index=True)
        table.notes.append("Its rows were put in order of time.")
    table.frame = frame


def _all_distinct(table: FileTable) -> bool:
    return bool(np.diff(pd.DatetimeIndex(table.frame[table.time]).asi8).all())
