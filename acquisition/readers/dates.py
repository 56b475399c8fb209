"""Dates and times in any usual spelling."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError

_MONTHS = (
    "jan ene gen|feb fev|mar mrz maa|apr abr avr|may mai mei mag maj|jun juin giu|jul juil lug|aug ago aou|sep set"
    "|oct okt out ott|nov|dec dez des dic"
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_FILLERS = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)\w*|t|st|nd|rd|th|de|of|at|kl|uhr")
# Only abbreviations that mean one offset everywhere.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "sast": 2}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pdt": -7, "jst": 9, "aest": 10, "aedt": 11}
_CLOCK = re.compile(
    r"(?:(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?:(?<=\d{4} )|^)(\d\d?)[.h](\d\d)(?:\.(\d\d))?$"
    r"|(?<=\d{8})[t_ ]?(\d\d)(\d\d)(\d\d)?)(?![\d:])"
    rf" ?(?:([ap])\.?m\b\.?)? ?(?:({'|'.join(_ZONES)})(?![a-z]))? ?(?:([+-])(\d\d?):?(\d\d)?(?![\d/-]))?"
)
ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?P<zone>Z|[+-]\d\d:?\d\d)?)?")
_EPOCH = dt.date(1970, 1, 1)
_YEARS = (1900, 2200)


class _Date(NamedTuple):
    numbers: tuple[int, int, int]
    order: str | None
    """None while day and month could be either way round."""


def _split(cell: str) -> tuple[str, tuple[str | None, ...] | None]:
    """A cell's date text, and the parts of its clock."""
    cell = (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).strip().lower()
    found = _CLOCK.search(cell)
    return (f"{cell[: found.start()]} {cell[found.end() :]}", found.groups()) if found else (cell, None)


def _date(text: str) -> _Date | None:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode()
    text = re.sub(r"(?<=[a-z])\?", "", text).replace("?", " ")
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[a-z]+", text) if not _FILLERS.fullmatch(word)]
    if len(text) > 40 or re.search(r"[^a-z\d ,./_-]", text):
        return None
    if not words and len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    lengths = [len(number) for number in numbers]
    if len(words) == 1 and len(numbers) == 2:
        month = _MONTH_NUMBERS.get(words[0][:4]) or _MONTH_NUMBERS.get(words[0][:3])
        day, year = numbers[::-1] if lengths[0] == 4 else numbers
        return _Date((int(day), month, int(year)), "dmy") if month else None
    if words or len(numbers) != 3 or lengths[1] > 2 or sorted(lengths)[1] > 2 or max(lengths) not in (2, 4):
        return None
    if not re.search(r"\d([-/._]) ?\d+\1 ?\d|\d{8}|\d{4} \d+ \d", text):
        return None
    first, second, third = map(int, numbers)
    return _Date((first, second, third), "ymd" if lengths[0] == 4 else None)


def _day_number(date: _Date | None, order: str) -> float:
    if date is None:
        return np.nan
    parts = dict(zip(date.order or order, date.numbers, strict=True))
    year = parts["y"] + (0 if parts["y"] > 99 else 2000 if parts["y"] < 70 else 1900)
    try:
        return (dt.date(year, parts["m"], parts["d"]) - _EPOCH).days if _YEARS[0] <= year <= _YEARS[1] else np.nan
    except ValueError:
        return np.nan


def _clock(parts: tuple[str | None, ...] | None) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC or NaN."""
    if parts is None:
        return 0.0, np.nan
    hours, minutes, seconds = (float(next(filter(None, parts[part:9:3]), "0").replace(",", ".")) for part in range(3))
    half, zone, sign, offset_hours, offset_minutes = parts[9:]
    if minutes > 59 or seconds >= 61 or hours > (12 if half else 24) or (hours == 24 and minutes + seconds):
        return np.nan, np.nan
    hours = hours % 12 + 12 * (half == "p") if half else hours
    offset = 3600 * _ZONES[zone] if zone else np.nan
    if sign:
        offset = int(f"{sign}1") * (3600 * int(offset_hours or 0) + 60 * int(offset_minutes or 0))
    return 3600 * hours + 60 * minutes + seconds, offset


def is_date(cell: str) -> bool:
    date = _date(_split(cell)[0]) if 6 <= len(cell) < 70 else None
    return any(not np.isnan(_day_number(date, order)) for order in ("dmy", "mdy", "ymd"))


def is_clock(cell: str) -> bool:
    date, clock = _split(cell) if len(cell) < 30 else ("", None)
    return clock is not None and not date.strip()


def parse_dates(cells: pd.Series, order: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """Text as times: in UTC if it states offsets, and else without a zone. NaT where it can't be read."""
    if cells.dtype.kind == "M":
        times = pd.DatetimeIndex(cells.to_numpy("datetime64[us]"), tz=cells.dt.tz and "UTC", copy=False)
        if not _YEARS[0] <= times.min().year <= times.max().year <= _YEARS[1]:
            times = pd.DatetimeIndex(times.where((times.year >= _YEARS[0]) & (times.year <= _YEARS[1])))
        return times
    if (quick := _parse_iso(cells)) is not None:
        return quick
    dates: dict[str, int] = {}
    clocks: dict[tuple[str | None, ...] | None, int] = {}
    pairs = map(_split, cells.fillna("").tolist())
    codes = [(dates.setdefault(date, len(dates)), clocks.setdefault(clock, len(clocks))) for date, clock in pairs]
    date_codes, clock_codes = np.array(codes, int).reshape(-1, 2).T
    seconds, offsets = np.array([_clock(clock) for clock in clocks]).reshape(-1, 2)[clock_codes].T
    days = _days(list(dates), order, len(clocks) > 1 and len(cells) > 2 * len(dates), notes)[date_codes]
    moments = days * 86400 + seconds
    zoned = ~np.isnan(offsets[~np.isnan(moments)])
    if zoned.any() and not zoned.all():
        raise InputError(f"only some times in '{cells.name}' state their zone. Make them all alike.")
    return from_seconds(moments - offsets).tz_localize("UTC") if zoned.any() else from_seconds(moments)


def from_seconds(seconds: np.ndarray) -> pd.DatetimeIndex:
    known = abs(seconds) < 7.3e9
    microseconds = np.round(np.where(known, seconds, 0) * 1e6).astype("int64").view("datetime64[us]")
    return pd.DatetimeIndex(np.where(known, microseconds, np.datetime64("NaT", "us")))


def _parse_iso(cells: pd.Series) -> pd.DatetimeIndex | None:
    """The quick way, for a column that is ISO 8601 throughout."""
    first = cells.iloc[0] if len(cells) else None
    if not (isinstance(first, str) and (found := ISO_TIME.fullmatch(first))):
        return None
    text = cells.to_numpy(object)
    try:
        # With an offset, equal lengths show that no time lacks one.
        if (found["zone"] or len(text) < 100_000) and set(map(len, text)) != {len(first)}:
            return None
        times = pd.DatetimeIndex(pd.to_datetime(text, format="ISO8601", utc=bool(found["zone"]), cache=False))
    except (ValueError, TypeError):
        return None
    return times.as_unit("us") if _YEARS[0] <= times.min().year <= times.max().year <= _YEARS[1] else None


def _days(texts: Sequence[str], order: str | None, many_a_day: bool, notes: list[str]) -> np.ndarray:
    dates = [_date(text) for text in texts]
    readings = {
        one: np.array([_day_number(date, one) for date in dates]) for one in ([order] if order else ["dmy", "mdy"])
    }
    unread = {one: np.isnan(days).sum() for one, days in readings.items()}
    unsettled = [(text.strip(), date) for text, date in zip(texts, dates, strict=True) if date and not date.order]
    if order is None and unsettled:
        example = unsettled[0][0]
        question = (
            f"dates such as '{example}' could be read in more than one order. Choose the date order (`date_order`)."
        )
        day_first, month_first = (np.isnan(readings[one]) for one in ("dmy", "mdy"))
        if (day_first & ~month_first).any() and (month_first & ~day_first).any():
            raise InputError("some dates have the day first and some the month. Make them all alike.")
        if all(date.numbers[2] < 100 for _, date in unsettled):
            if "-" in example:
                raise InputError(question)
            notes.append(
                f"The last number of dates such as '{example}' is taken as the year. "
                "If it isn't, choose the date order (`date_order`)."
            )
        if unread["dmy"] == unread["mdy"] and not np.array_equal(*readings.values(), equal_nan=True):
            spans = {one: np.nanmax(days) - np.nanmin(days) + 1 for one, days in readings.items()}
            consecutive = [one for one, span in spans.items() if many_a_day and 1 < span == len(unsettled)]
            if not ("." in example or consecutive):
                raise InputError(question)
            order = (consecutive or ["dmy"])[0]
            notes.append(
                f"Dates such as '{example}' are read with the {'day' if order == 'dmy' else 'month'} first ({order}). "
                "If that is wrong, choose the date order (`date_order`)."
            )
    return readings[order or min(unread, key=lambda one: unread[one])]
