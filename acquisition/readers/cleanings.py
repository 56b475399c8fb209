"""Cleaning logs: a date in each row, and perhaps what was cleaned and how."""

import re
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from .date_cells import is_date
from .table import YES_NO, FileTable, as_label, labels, plain

_TARGET = re.compile(r"(modules?|groups?|panels?|arrays?|strings?|targets?|what|cleaned)(_.*)?")
_CLEANING_WORD = re.compile(r"clean|wash|reinig|limpi|vask", re.IGNORECASE)
_METHOD = re.compile(r"\b(wet|dry)\b", re.IGNORECASE)
_ROWS_SEARCHED = 50


class Cleaning(NamedTuple):
    time: pd.Timestamp
    targets: list[str]
    """Empty if the log doesn't say."""
    method: str
    """Wet, dry or empty."""
    text: str


def is_cleaning_log(table: FileTable, file_name: str) -> bool:
    """Dates without measurements, and a word of cleaning in its name, its header or its cells."""
    if table.time is None:
        return False
    others = table.frame.drop(columns=table.time)
    yes_no_column = _yes_no_column(table)
    if yes_no_column:
        others = others.drop(columns=yes_no_column)
    for name, column in others.items():
        if column.dtype.kind == "f" and not _TARGET.fullmatch(plain(str(name))) and column.notna().any():
            return False
    words = " ".join(map(str, [file_name, *table.frame.columns, *others[:_ROWS_SEARCHED].to_numpy().ravel()]))
    return bool(_CLEANING_WORD.search(words) or _METHOD.search(words))


def cleanings_in(table: FileTable) -> list[Cleaning]:
    """One for each row, or for each row that says yes if the log has a row for every day."""
    if table.time is None:
        raise InputError("a cleaning log needs dates. Choose its time column (`time`).")
    rows = table.frame
    yes_no_column = _yes_no_column(table)
    if yes_no_column:
        is_cleaning = _answers(rows[yes_no_column]).map(YES_NO).eq(True)
        rows = rows[is_cleaning].drop(columns=yes_no_column)
    target_column = next((name for name in rows if name != table.time and _TARGET.fullmatch(plain(str(name)))), None)
    cleanings = []
    for row in rows.to_dict("records"):
        time = row.pop(table.time)
        target_text = as_label(row.pop(target_column, None)) or ""
        targets = [part.strip() for part in re.split(r"[,;+&]", target_text) if part.strip()]
        text = "; ".join(cell for cell in map(as_label, row.values()) if cell and not is_date(cell))
        methods = {word.lower() for word in _METHOD.findall(text)}
        method = methods.pop() if len(methods) == 1 else ""
        cleanings.append(Cleaning(time, targets, method, text))
    return cleanings


def _yes_no_column(table: FileTable) -> str | None:
    """Where a log with a row for every day says yes or no to "cleaned"."""
    for name, column in table.frame.items():
        if _CLEANING_WORD.search(str(name)):
            answers = set(_answers(column).dropna())
            if answers and answers <= set(YES_NO):
                return str(name)
    return None


def _answers(column: pd.Series) -> pd.Series:
    return labels(column).map(str.lower, na_action="ignore")
