"""Reads the date and the clock time in one cell, in any usual spelling and in several languages."""

import datetime as dt
import re
import unicodedata
from typing import NamedTuple

import numpy as np

FIRST_YEAR, LAST_YEAR = 1900, 2200

_MONTH_NAMES = (
    ("jan", "ene", "gen"),
    ("feb", "fev"),
    ("mar", "mrz", "maa"),
    ("apr", "abr", "avr"),
    ("may", "mai", "mei", "mag", "maj"),
    ("jun", "juin", "giu"),
    ("jul", "juil", "lug"),
    ("aug", "ago", "aou"),
    ("sep", "set"),
    ("oct", "okt", "out", "ott"),
    ("nov",),
    ("dec", "dez", "des", "dic"),
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names}
_FILLER_WORDS = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)\w*|t|st|nd|rd|th|de|of|at|kl|uhr")
# Only abbreviations that mean one offset everywhere.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "sast": 2}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pdt": -7, "jst": 9, "aest": 10, "aedt": 11}
# The first three lines are three spellings, each with a group for hours, minutes and seconds.
_CLOCK = re.compile(
    r"(?:(?<![\d:])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"  # 14:30:05.2
    r"|(?:(?<=\d{4} )|^)(\d\d?)[.h](\d\d)(?:\.(\d\d))?$"  # 14.30.05 or 14h30, alone or after a year
    r"|(?<=\d{8})[t_ ]?(\d\d)(\d\d)(\d\d)?)(?![\d:])"  # 143005, after a date of eight digits
    r" ?(?:([ap])\.?m\b\.?)?"  # a.m. or p.m.
    rf" ?(?:({'|'.join(_ZONE_HOURS)})(?![a-z]))?"
    r" ?(?:([+-])(\d\d?):?(\d\d)?(?![\d/-]))?"  # the offset from UTC
)
_EPOCH = dt.date(1970, 1, 1)
_CENTURY_PIVOT = 70  # the year 69 is 2069, and 70 is 1970
_LONGEST_DATE, _LONGEST_CLOCK, _SHORTEST_DATE = 40, 30, 6  # characters

ClockGroups = tuple[str | None, ...]
"""The groups of a match of the clock's pattern."""


class DateNumbers(NamedTuple):
    """A date's three numbers. `order` is such as "ymd", or None while day and month could be either way round."""

    numbers: tuple[int, int, int]
    order: str | None


def is_date(cell: str) -> bool:
    """Whether a cell is a date, with or without a clock time."""
    if not _SHORTEST_DATE <= len(cell) < _LONGEST_DATE + _LONGEST_CLOCK:
        return False
    date_text, _ = split_cell(cell)
    date = date_numbers(date_text)
    return any(not np.isnan(day_number(date, order)) for order in ("dmy", "mdy", "ymd"))


def is_clock(cell: str) -> bool:
    """Whether a cell is a clock time and nothing else."""
    if len(cell) >= _LONGEST_CLOCK:
        return False
    date_text, clock = split_cell(cell)
    return clock is not None and not date_text.strip()


def split_cell(cell: str) -> tuple[str, ClockGroups | None]:
    """A cell's text without its clock time, and that clock time if it has one."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    cell = cell.strip().lower()
    clock = _CLOCK.search(cell)
    if clock is None:
        return cell, None
    return f"{cell[: clock.start()]} {cell[clock.end() :]}", clock.groups()


def date_numbers(text: str) -> DateNumbers | None:
    """None if the text is no date."""
    # An accent becomes a ? after its letter and is dropped. Any other foreign character becomes a space.
    text = unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode()
    text = re.sub(r"(?<=[a-z])\?", "", text).replace("?", " ")
    if len(text) > _LONGEST_DATE or re.search(r"[^a-z\d ,./_-]", text):
        return None
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[a-z]+", text) if not _FILLER_WORDS.fullmatch(word)]
    if words:
        return _with_month_name(words, numbers)

    if len(numbers) == 1 and len(numbers[0]) == len("yyyymmdd"):
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    lengths = [len(number) for number in numbers]
    # Only the year may have more than two digits, and it comes first or last.
    if len(numbers) != 3 or lengths[1] > 2 or sorted(lengths)[1] > 2 or max(lengths) not in (2, 4):
        return None
    has_date_separators = re.search(r"\d([-/._]) ?\d+\1 ?\d|\d{8}|\d{4} \d+ \d", text)
    if not has_date_separators:
        return None
    first, second, third = map(int, numbers)
    return DateNumbers((first, second, third), "ymd" if lengths[0] == 4 else None)


def _with_month_name(words: list[str], numbers: list[str]) -> DateNumbers | None:
    if len(words) != 1 or len(numbers) != 2:
        return None
    month = _MONTH_NUMBERS.get(words[0][:4]) or _MONTH_NUMBERS.get(words[0][:3])
    if month is None:
        return None
    if len(numbers[0]) == 4:
        year, day = numbers
    else:
        day, year = numbers
    return DateNumbers((int(day), month, int(year)), "dmy")


def day_number(date: DateNumbers | None, order: str) -> float:
    """Days since 1970, or NaN if there is no such date. `order` holds for a date that does not show its own."""
    if date is None:
        return np.nan
    parts = dict(zip(date.order or order, date.numbers, strict=True))
    year = parts["y"]
    if year < _CENTURY_PIVOT:
        year += 2000
    elif year < 100:
        year += 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return np.nan
    try:
        return (dt.date(year, parts["m"], parts["d"]) - _EPOCH).days
    except ValueError:
        return np.nan


def clock_seconds(clock: ClockGroups | None) -> tuple[float, float]:
    """Seconds since midnight, or NaN if there is no such time; and the offset from UTC in seconds, or NaN."""
    if clock is None:
        return 0.0, np.nan
    spelling = next(groups for groups in (clock[0:3], clock[3:6], clock[6:9]) if groups[0])
    hours, minutes, seconds = (float((digits or "0").replace(",", ".")) for digits in spelling)
    half_of_day, zone, sign, offset_hours, offset_minutes = clock[9:]
    last_hour = 12 if half_of_day else 24
    is_past_midnight = hours == 24 and minutes + seconds > 0
    if hours > last_hour or minutes > 59 or seconds >= 61 or is_past_midnight:  # there are leap seconds
        return np.nan, np.nan
    if half_of_day:
        hours %= 12
    if half_of_day == "p":
        hours += 12

    offset = np.nan
    if sign:
        size = 3600 * int(offset_hours or 0) + 60 * int(offset_minutes or 0)
        offset = -size if sign == "-" else size
    elif zone:
        offset = 3600 * _ZONE_HOURS[zone]
    return 3600 * hours + 60 * minutes + seconds, offset
