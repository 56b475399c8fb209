"""Numbers as people write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .units import known_unit

_NO_VALUE_WORDS = "nan na n/a n.a. null none inf -inf +inf infinity -infinity missing"
NO_VALUE = frozenset(
    {spelling for word in _NO_VALUE_WORDS.split() for spelling in (word, word.upper(), word.title())}
    | {"", "NaN", "NaT", "-", "--", "---", "—", "–", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}
)
MISSING_CODES = (-999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -9999.99, -99999, -999999, -32768, -2147483648)

_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[+-])?(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
    r"(?P<exponent>[eE][+-]?\d+)?(?(open)\)|(?P<minus>-)?) ?(?P<unit>[^\d\s.,:+-].{0,9})?",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


def _match(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    found = _NUMBER.fullmatch(cell.strip().removeprefix("'")) if len(cell) < 60 else None
    if not found or (found["unit"] and not known_unit(found["unit"])):
        return None
    return found if any(_value(found, mark) is not None for mark in ".,") else None


def _value(found: re.Match[str], decimal: str) -> float | None:
    whole, _, fraction = found["digits"].replace(" ", "").replace("'", "").partition(decimal)
    other = _OTHER_MARK[decimal]
    if (other in whole and not _GROUPED[other].fullmatch(whole)) or not (fraction == "" or fraction.isdigit()):
        return None
    size = float(f"{whole.replace(other, '') or 0}.{fraction}{found['exponent'] or ''}")
    return -size if found["sign"] == "-" or found["open"] or found["minus"] else size


def is_number(cell: str) -> bool:
    return _match(cell) is not None


def is_number_list(cell: str) -> bool:
    """As in a table with a whole curve in each row."""
    return len(parts := split_list(cell)) > 3 and all(part in NO_VALUE or is_number(part) for part in parts[:8])


def split_list(cell: str) -> list[str]:
    cell = cell.strip("[](){} ")
    return re.split(r"\s*[;|]\s*|,\s+|\s+" if re.search(r"[\s;|]", cell) else ",", cell) if cell else []


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells show beyond doubt. 1,234 and 1.234 show none."""
    votes: Counter[str] = Counter()
    for found in filter(None, map(_match, cells)):
        possible = [mark for mark in ".," if _value(found, mark) is not None]
        if len(possible) == 1:
            votes[possible[0]] += 1
    return votes.most_common(1)[0][0] if votes else None


def parse_cells(cells: Sequence[str], decimal: str | None) -> tuple[np.ndarray, list[str | None]]:
    """Each cell's number, or NaN, and the unit typed beside it. `decimal` settles the cells that could be either."""
    values, units = np.full(len(cells), np.nan), []
    for position, cell in enumerate(cells):
        units.append((found := _match(cell)) and found["unit"])
        if found:
            with_point, with_comma = (_value(found, mark) for mark in ".,")
            if None not in (with_point, with_comma) and with_point != with_comma and not decimal and "," in cell:
                raise InputError(
                    f"'{cell}' could have a decimal comma or a thousands mark. Choose the decimal mark (`decimal`)."
                )
            values[position] = with_comma if with_point is None or (decimal == "," and with_comma) else with_point
    return np.where(np.isfinite(values), values, np.nan), units


def column_as_numbers(
    column: pd.Series, decimal: str | None, notes: list[str], *, insist: bool = False
) -> tuple[np.ndarray, str | None] | None:
    """A column of text as numbers, with the unit in its cells. None if it really is text, unless we `insist`."""
    known = column.dropna()
    sample = [text for cell in known.iloc[:: max(len(known) // 200, 1)] if (text := str(cell).strip()) not in NO_VALUE]
    if not insist and sample and not any(map(is_number, sample)):
        return None
    codes, distinct = pd.factorize(column)
    cells = [str(cell).strip() for cell in distinct]
    values, units = parse_cells(cells, decimal_mark(cells[:5000]) or decimal)
    counts = np.bincount(codes[codes >= 0], minlength=len(cells))
    unread = np.isnan(values) & np.array([cell not in NO_VALUE for cell in cells], bool)
    bad, good = counts[unread].sum(), counts[~np.isnan(values)].sum()
    if not insist and bad > 0.25 * good and (unread.sum() > 1 or good < 2):
        return None
    if len(typed := {known_unit(unit) for unit in units if unit}) > 1:
        raise InputError(f"'{column.name}' mixes units in its cells: {sorted(map(str, typed))}. Give it one unit.")
    if bad:
        notes.append(
            f"{bad} cell(s) of '{column.name}' hold no number and count as missing: {cells[unread.argmax()][:40]!r}."
        )
    return np.append(values, np.nan)[codes], next(iter(typed), None)


def without_codes(
    name: str, values: np.ndarray, codes: Sequence[float], certain: Sequence[float], notes: list[str]
) -> np.ndarray:
    """NaN for infinities and for missing-value codes. A usual code is kept if real values lie all about it."""
    low, high = (extreme.reduce(values, initial=0) for extreme in (np.fmin, np.fmax))
    if not (math.isfinite(low) and math.isfinite(high)):
        values = np.where(np.isfinite(values), values, np.nan)
    for code in dict.fromkeys([*certain, *codes]):
        if low <= code <= high and (coded := values == code).any():
            if code not in certain and ((abs(values / code - 1) < 0.1) & ~np.isin(values, codes)).any():
                notes.append(
                    f"{code:g} in '{name}' is kept, as its other values are like it. "
                    "If it stands for no value, empty those cells or name it as missing (`missing`)."
                )
                continue
            values = np.where(coded, np.nan, values)
            notes.append(f"{code:g} in '{name}' counts as missing, {coded.sum()} time(s).")
    return values
