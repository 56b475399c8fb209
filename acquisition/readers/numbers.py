"""Reads numbers as people write them: with either decimal mark, thousands marks, units and missing-value codes."""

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
    r"(?P<open>\()?"  # accountants put a negative number in brackets
    r"(?P<sign>[+-])?"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"  # 1 234,5 or 1,234.5 or .5
    r"(?P<exponent>[eE][+-]?\d+)?"
    r"(?(open)\)|(?P<minus>-)?)"  # the closing bracket, or perhaps a trailing minus
    r" ?(?P<unit>[^\d\s.,:+-].{0,9})?",
    re.ASCII,
)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
_LONGEST_NUMBER = 60  # characters
_SHORTEST_LIST = 4
_LIST_ENTRIES_CHECKED = 8
_SAMPLED_CELLS = 200
_CELLS_FOR_DECIMAL_MARK = 5000
_MOST_WORDS_PER_NUMBER = 0.25
_NEAR_A_CODE = 0.1  # relative to the code


def _match(cell: str) -> re.Match[str] | None:
    """The parts of the number in a cell, or None if it holds none."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")
    if len(cell) >= _LONGEST_NUMBER:
        return None
    match = _NUMBER.fullmatch(cell.strip().removeprefix("'"))
    if match is None or (match["unit"] and not known_unit(match["unit"])):
        return None
    if _value(match, ".") is None and _value(match, ",") is None:
        return None
    return match


def _value(match: re.Match[str], decimal: str) -> float | None:
    """The number if `decimal` is its decimal mark, or None if it can't be."""
    whole, _, fraction = match["digits"].replace(" ", "").replace("'", "").partition(decimal)
    thousands_mark = _OTHER_MARK[decimal]
    if thousands_mark in whole and not _GROUPED[thousands_mark].fullmatch(whole):
        return None
    if fraction and not fraction.isdigit():
        return None
    size = float(f"{whole.replace(thousands_mark, '') or 0}.{fraction}{match['exponent'] or ''}")
    is_negative = match["sign"] == "-" or match["open"] or match["minus"]
    return -size if is_negative else size


def is_number(cell: str) -> bool:
    return _match(cell) is not None


def is_number_list(cell: str) -> bool:
    """As in a table with a whole curve in each row."""
    entries = split_list(cell)
    if len(entries) < _SHORTEST_LIST:
        return False
    return all(entry in NO_VALUE or is_number(entry) for entry in entries[:_LIST_ENTRIES_CHECKED])


def split_list(cell: str) -> list[str]:
    """The entries of a list. A bare comma separates them only if nothing else does, as it may be a decimal mark."""
    cell = cell.strip("[](){} \r\n")
    if not cell:
        return []
    if re.search(r"[\s;|]", cell):
        return re.split(r"\s*[;|]\s*|\s*,\s+|\s+,?", cell)
    return cell.split(",")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells show beyond doubt. 1,234 and 1.234 show none."""
    votes: Counter[str] = Counter()
    for match in filter(None, map(_match, cells)):
        possible = [mark for mark in ".," if _value(match, mark) is not None]
        if len(possible) == 1:
            votes[possible[0]] += 1
    return votes.most_common(1)[0][0] if votes else None


def parse_cells(cells: Sequence[str], decimal: str | None) -> tuple[np.ndarray, list[str | None]]:
    """Each cell's number, or NaN, and the unit typed beside it. `decimal` settles the cells that could be either."""
    values = np.full(len(cells), np.nan)
    units: list[str | None] = [None] * len(cells)
    for position, cell in enumerate(cells):
        match = _match(cell)
        if match is None:
            continue
        with_point, with_comma = _value(match, "."), _value(match, ",")
        could_be_either = with_point is not None and with_comma is not None and with_point != with_comma
        if could_be_either and not decimal and "," in cell:
            raise InputError(
                f"'{cell}' could have a decimal comma or a thousands mark. Choose the decimal mark (`decimal`)."
            )
        has_decimal_comma = with_point is None or (decimal == "," and with_comma)
        values[position] = with_comma if has_decimal_comma else with_point
        units[position] = match["unit"]
    return np.where(np.isfinite(values), values, np.nan), units


def column_as_numbers(
    column: pd.Series, decimal: str | None, notes: list[str], *, insist: bool = False
) -> tuple[np.ndarray, str | None] | None:
    """A column of text as numbers, with the unit in its cells. None if it really is text, unless we `insist`."""
    if not insist and _shows_no_number(column):
        return None
    codes, distinct = pd.factorize(column)  # an empty cell has the code -1
    cells = [str(cell).strip() for cell in distinct]
    values, units = parse_cells(cells, decimal_mark(cells[:_CELLS_FOR_DECIMAL_MARK]) or decimal)
    counts = np.bincount(codes[codes >= 0], minlength=len(cells))
    is_word = np.isnan(values) & np.array([cell not in NO_VALUE for cell in cells], bool)
    word_count, number_count = counts[is_word].sum(), counts[~np.isnan(values)].sum()
    # One word, however often it comes, may be a logger's own sign for a missing value.
    is_one_word_among_numbers = is_word.sum() <= 1 and number_count >= 2
    if not insist and word_count > _MOST_WORDS_PER_NUMBER * number_count and not is_one_word_among_numbers:
        return None
    typed_units = {known_unit(unit) for unit in units if unit}
    if len(typed_units) > 1:
        raise InputError(
            f"'{column.name}' mixes units in its cells: {sorted(map(str, typed_units))}. Give it one unit."
        )
    if word_count:
        example = cells[is_word.argmax()][:40]
        notes.append(f"{word_count} cell(s) of '{column.name}' hold no number and count as missing: {example!r}.")
    return np.append(values, np.nan)[codes], next(iter(typed_units), None)


def _shows_no_number(column: pd.Series) -> bool:
    """Whether a sample of its cells holds text, and no number."""
    filled = column.dropna()
    sample = [str(cell).strip() for cell in filled.iloc[:: max(len(filled) // _SAMPLED_CELLS, 1)]]
    sample = [cell for cell in sample if cell not in NO_VALUE]
    return bool(sample) and not any(map(is_number, sample))


def without_codes(
    name: str, values: np.ndarray, usual_codes: Sequence[float], given_codes: Sequence[float], notes: list[str]
) -> np.ndarray:
    """NaN for infinities and for missing-value codes. A usual code is kept if real values lie close to it."""
    low, high = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    if not (math.isfinite(low) and math.isfinite(high)):
        values = np.where(np.isfinite(values), values, np.nan)
    for code in dict.fromkeys([*given_codes, *usual_codes]):
        if not low <= code <= high:
            continue
        is_code = values == code
        if not is_code.any():
            continue
        if code not in given_codes and _has_values_near(values, code, usual_codes):
            notes.append(
                f"{code:g} in '{name}' is kept, as its other values are like it. "
                "If it stands for no value, empty those cells or name it as missing (`missing`)."
            )
        else:
            values = np.where(is_code, np.nan, values)
            notes.append(f"{code:g} in '{name}' counts as missing, {is_code.sum()} time(s).")
    return values


def _has_values_near(values: np.ndarray, code: float, all_codes: Sequence[float]) -> bool:
    is_near = abs(values / code - 1) < _NEAR_A_CODE
    return bool((is_near & ~np.isin(values, all_codes)).any())
