"""Finds the column, or the columns, that say when each row was measured, and puts a time series in order."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .date_cells import FIRST_YEAR, LAST_YEAR, is_clock, is_date
from .dates import from_seconds, parse_dates
from .options import ReadOptions
from .table import FileTable, plain
from .zones import placed_in, zone_in_heading

_TIME_NAME = re.compile(
    r"(.*_)?(date_?time|time_?stamp|date|time|datum|zeit\w*|fecha|dato|tid|epoch|when)(_.*)?|ts|day"
)
_NAMES_OF_PARTS = {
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
_SERIAL_RANGE = (20_000, 80_000)  # the years 1954 to 2119
_UNIX_RANGE_S = (3e8, 4.2e9)  # the years 1979 to 2103
_SAMPLED_CELLS = 40
# With more rows that lack a time than both of these, the file is refused.
_MOST_LOST_ROWS, _MOST_LOST_SHARE = 2, 0.05
_MOST_STEPS_BACK_SHARE = 0.01  # more are disorder, and no change of the clock


def extract_time(table: FileTable, options: ReadOptions) -> None:
    """Replace the time's columns by one column of times, first in the table. Rows without one are left out."""
    frame, notes = table.frame, table.notes
    named = [table.find(name) for name in options.time]
    source = _from_date_and_clock(frame, named, options, notes) or _from_parts(frame, named)
    if source is None:
        if named:
            raise InputError(f"{' and '.join(map(repr, named))} can't be read as a time. Write it as 2026-05-11 12:00.")
        return
    used_columns, times = source
    stated_zone = zone_in_heading(" ".join(f"{name} {table.units.get(name, '')}" for name in used_columns))
    if times.tz is None and stated_zone and options.tz not in (None, stated_zone):
        notes.append(f"Its times are read as {stated_zone}, as their heading says.")
    times = placed_in(times, stated_zone or options.tz, notes)
    if times.hasnans:
        _report_rows_without_time(frame[used_columns[0]], times, notes)

    others = frame.drop(columns=used_columns)
    name = used_columns[0] if len(used_columns) == 1 else "time"
    if name in others:
        name += "_"
    # Inserting warns from 100 columns on, and the copy that pandas advises would double a fleet's memory.
    frame = pd.DataFrame({name: pd.Series(times, others.index), **dict(others.items())}, copy=False)
    if times.hasnans:
        frame = frame[times.notna()].reset_index(drop=True)
    table.frame, table.time = frame, name


def _report_rows_without_time(cells: pd.Series, times: pd.DatetimeIndex, notes: list[str]) -> None:
    lost = cells[times.isna()]
    examples = lost.dropna().to_numpy("datetime64[s]" if lost.dtype.kind == "M" else object)
    example = str(examples[0]) if len(examples) else ""
    if len(lost) > max(_MOST_LOST_SHARE * len(cells), _MOST_LOST_ROWS) or len(lost) == len(cells):
        raise InputError(
            f"{len(lost)} rows have no readable time in '{cells.name}': {example!r}. "
            "Correct them, or choose another time column (`time`)."
        )
    notes.append(f"{len(lost)} row(s) without a readable time were left out: {example!r}.")


def _mostly_holds(column: pd.Series, test: Callable[[str], bool]) -> bool:
    """Whether it is text, and at least half of a sample of its cells pass the test."""
    if pd.api.types.is_numeric_dtype(column):
        return False
    sample = column.iloc[:: max(len(column) // _SAMPLED_CELLS, 1)].dropna()
    if sample.empty:
        sample = column.dropna()[:_SAMPLED_CELLS]
    return len(sample) > 0 and sum(test(str(cell)) for cell in sample) >= len(sample) / 2


def _clock_column(frame: pd.DataFrame, candidates: list[str]) -> str | None:
    return next((name for name in candidates if _mostly_holds(frame[name], is_clock)), None)


def _with_clock(dates: pd.DatetimeIndex, clock: pd.Series, notes: list[str]) -> pd.DatetimeIndex:
    texts = pd.Series(dates.strftime("%Y-%m-%d "), name=clock.name) + clock.to_numpy()
    return parse_dates(texts, None, notes)


def _from_date_and_clock(
    frame: pd.DataFrame, named: list[str], options: ReadOptions, notes: list[str]
) -> tuple[list[str], pd.DatetimeIndex] | None:
    """The columns used and the times, if a column holds whole dates. The time of day may be in other columns."""
    named_like_time = [name for name in frame if _TIME_NAME.fullmatch(plain(str(name)))]
    candidates = named or [str(name) for name in dict.fromkeys([*named_like_time, *frame])]
    for name in candidates:
        times = None
        if _mostly_holds(frame[name], is_date):
            times = parse_dates(frame[name], options.date_order, notes)
        elif named or name in named_like_time:
            times = _from_numbers(frame[name], notes)
        if times is None:
            continue
        has_time_of_day = times.tz is not None or any(time != time.normalize() for time in times[:1000].dropna())
        if has_time_of_day:
            return [name], times
        clock = _clock_column(frame, candidates)
        if clock:
            return [name, clock], _with_clock(times, frame[clock], notes)
        parts = _part_columns(frame, [other for other in candidates if other != name])
        parts = {part: column for part, column in parts.items() if part in ("hour", "minute", "second", "clock")}
        if "hour" in parts or "clock" in parts:
            return [name, *parts.values()], from_seconds(times.as_unit("s").asi8 + _seconds_of_day(frame, parts))
        return [name], times
    return None


def _from_numbers(column: pd.Series, notes: list[str]) -> pd.DatetimeIndex | None:
    """From spreadsheet serials, digits such as 20260511, or Unix time. None if the numbers are none of these."""
    if not pd.api.types.is_numeric_dtype(column) or column.isna().all():
        return None
    values, low, high = column.to_numpy(float), column.min(), column.max()
    is_duration = set(plain(str(column.name)).split("_")) & {"s", "ms", "sec", "elapsed"}
    if low > _SERIAL_RANGE[0] and high < _SERIAL_RANGE[1] and not is_duration:
        notes.append(f"'{column.name}' is read as spreadsheet dates, counted from 1900.")
        seconds = np.round((values - _SERIAL_EPOCH_DAYS) * 86400, 3)
        # A serial with five decimals is good to half a second.
        seconds_from_whole_minute = abs((seconds + 30) % 60 - 30)
        if np.nanmax(seconds_from_whole_minute) < 0.5:
            seconds = np.round(seconds / 60) * 60
        return from_seconds(seconds)
    digits = f"{low:.0f}"
    if re.fullmatch(r"(19|20)\d{6}(\d{4}|\d{6})?", digits) and is_date(digits):
        return parse_dates(pd.Series([f"{value:.0f}" for value in values], name=column.name), None, notes)
    for per_second in (1, 1000):
        if low / per_second > _UNIX_RANGE_S[0] and high / per_second < _UNIX_RANGE_S[1]:
            notes.append(f"'{column.name}' is read as Unix time.")
            return from_seconds(values / per_second).tz_localize("UTC")
    return None


def _part_columns(frame: pd.DataFrame, candidates: list[str]) -> dict[str, str]:
    """The column for each part of a time, such as the year, that has one."""
    numeric = {plain(name): name for name in candidates if pd.api.types.is_numeric_dtype(frame[name])}
    parts = {}
    for part, names in _NAMES_OF_PARTS.items():
        for name in names.split():
            if name in numeric:
                parts[part] = numeric[name]
    if "hour" not in parts:  # then "min" is more likely a minimum
        parts.pop("minute", None)
        parts.pop("second", None)
    return parts


def _seconds_of_day(frame: pd.DataFrame, parts: dict[str, str]) -> np.ndarray:
    def values(part: str) -> np.ndarray:
        return frame[parts[part]].to_numpy(float) if part in parts else np.zeros(len(frame))

    hours, minutes = values("hour"), values("minute")
    if "hour" not in parts:
        clock = values("clock")
        latest = np.fmax.reduce(clock)
        if latest <= 1:  # a spreadsheet's share of the day
            hours = np.round(clock * 86400) / 3600
        elif latest <= 24 and plain(parts["clock"]) == "time":  # whole hours only: 10.30 could be 10:30 or 10:18
            hours = np.where(clock % 1 == 0, clock, np.nan)
        else:  # a logger's hhmm
            hours, minutes = divmod(clock, 100)
        minutes = np.where(minutes % 1 == 0, minutes, np.nan)
    elif np.fmax.reduce(hours) >= 100:  # hhmm under the name "hour"
        hours, minutes = divmod(hours, 100)
    seconds = 3600 * hours + 60 * minutes + values("second")
    return np.where((seconds >= 0) & (seconds <= 86400) & (minutes < 60), seconds, np.nan)


def _from_parts(frame: pd.DataFrame, named: list[str]) -> tuple[list[str], pd.DatetimeIndex] | None:
    """The columns used and the times, if the year and the day have columns of their own."""
    candidates = named or [str(name) for name in frame]
    parts = _part_columns(frame, candidates)
    if "year" not in parts or not ("day" in parts or "day_of_year" in parts):
        return None
    midnights = _midnights(frame, parts)
    clock = _clock_column(frame, candidates)
    if clock:
        return [*parts.values(), clock], _with_clock(from_seconds(midnights), frame[clock], [])
    return list(parts.values()), from_seconds(midnights + _seconds_of_day(frame, parts))


def _midnights(frame: pd.DataFrame, parts: dict[str, str]) -> np.ndarray:
    """The start of each row's day in seconds since 1970, or NaN if there is no such day."""
    year = frame[parts["year"]]
    if "month" in parts and "day" in parts:
        month, day, period = frame[parts["month"]], frame[parts["day"]], "datetime64[M]"
    else:
        month, day, period = pd.Series(1, frame.index), frame[parts.get("day_of_year") or parts["day"]], "datetime64[Y]"
    valid = (year.between(FIRST_YEAR, LAST_YEAR) & month.between(1, 12) & day.between(1, 366)).to_numpy()
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").view("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype("int64")
    stays_in_period = days.astype(period) == months.astype(period)  # 31 April does not
    return np.where(valid & stays_in_period, days.view("int64") * 86400.0, np.nan)


def is_time_series(table: FileTable) -> bool:
    """False for the points of curves and for repeated weighings, where many rows share a time."""
    if not table.time or any(plain(str(name)) == "sample" for name in table.frame):
        return False
    times = table.frame[table.time][:10_000]
    return len(times) > 0 and len(set(times)) >= len(times) / 2


def in_time_order(table: FileTable) -> None:
    """Sort a time series, and drop the rows that repeat another in every cell."""
    if table.time is None or _is_strictly_rising(table.frame[table.time]):
        return
    frame = table.frame.drop_duplicates(ignore_index=True)
    repeats = len(table.frame) - len(frame)
    if repeats:
        table.notes.append(f"{repeats} repeated row(s) were left out.")
    times = frame[table.time]
    steps_back = (times.diff() < pd.Timedelta(0)).sum()
    if times.dt.tz is None and times.duplicated().any() and 0 < steps_back <= _MOST_STEPS_BACK_SHARE * len(times) + 1:
        table.notes.append("Its times turn back and repeat, as when summer time ends. Give the time zone (`tz`).")
    elif not times.is_monotonic_increasing:
        frame = frame.sort_values(table.time, kind="stable", ignore_index=True)
        table.notes.append("Its rows were put in order of time.")
    table.frame = frame


def _is_strictly_rising(times: pd.Series) -> bool:
    return times.is_monotonic_increasing and bool(np.diff(pd.DatetimeIndex(times).asi8).all())
