"""Cleaning logs: a date in each row, and perhaps what was cleaned and how."""

import re
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from .date_cells import is_date
from .table import YES_NO, FileTable, as_label, labels, plain

_TARGET = re.compile(r"(modules?|groups?|panels?|arrays?|strings?|targets?|what|cleaned)(_.*)?")
_SIGN = re.compile(r"clean|wash|reinig|limpi|vask", re.IGNORECASE)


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
    others = table.frame.drop(columns=[table.time, *filter(None, [_tick_column(table)])])
    if any(
        dtype.kind == "f" and not _TARGET.fullmatch(plain(str(name))) and others[name].notna().any()
        for name, dtype in others.dtypes.items()
    ):
        return False
    words = " ".join(map(str, [file_name, *table.frame.columns, *others[:50].to_numpy().ravel()]))
    return bool(_SIGN.search(words) or re.search(r"(?i)\b(wet|dry)\b", words))


def cleanings_in(table: FileTable) -> list[Cleaning]:
    if table.time is None:
        raise InputError("a cleaning log needs dates. Choose its time column (`time`).")
    rows = table.frame
    if ticked := _tick_column(table):
        rows = rows[_answers(rows[ticked]).map(YES_NO).eq(True)].drop(columns=ticked)
    target = next((name for name in rows if name != table.time and _TARGET.fullmatch(plain(str(name)))), None)
    cleanings = []
    for row in rows.to_dict("records"):
        time, what = row.pop(table.time), as_label(row.pop(target, None)) or ""
        text = "; ".join(cell for cell in map(as_label, row.values()) if cell and not is_date(cell))
        methods = {word.lower() for word in re.findall(r"(?i)\b(wet|dry)\b", text)}
        targets = [part.strip() for part in re.split(r"[,;+&]", what)]
        cleanings.append(Cleaning(time, list(filter(None, targets)), methods.pop() if len(methods) == 1 else "", text))
    return cleanings


def _tick_column(table: FileTable) -> str | None:
    """Where a log with a row for every day says yes or no to "cleaned"."""
    for name, column in table.frame.items():
        if _SIGN.search(str(name)) and (said := set(_answers(column).dropna())) and said <= set(YES_NO):
            return str(name)
    return None


def _answers(column: pd.Series) -> pd.Series:
    return labels(column).map(str.lower, na_action="ignore")
