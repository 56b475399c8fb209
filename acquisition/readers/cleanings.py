"""Cleaning logs: a date in each row, and perhaps what was cleaned and how."""

import re
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from .curves import as_label
from .dates import is_date
from .table import FileTable, plain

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
    others = table.frame.drop(columns=[table.time]) if table.time else None
    if others is None or any(
        dtype.kind == "f" and not _TARGET.fullmatch(plain(str(name))) and others[name].notna().any()
        for name, dtype in others.dtypes.items()
    ):
        return False
    words = " ".join(map(str, [file_name, *table.frame.columns, *others[:50].to_numpy().ravel()]))
    return bool(_SIGN.search(words) or re.search(r"(?i)\b(wet|dry)\b", words))


def cleanings_in(table: FileTable) -> list[Cleaning]:
    if table.time is None:
        raise InputError("a cleaning log needs dates. Name their column with --time.")
    target = next((name for name in table.frame if name != table.time and _TARGET.fullmatch(plain(str(name)))), None)
    cleanings = []
    for row in table.frame.to_dict("records"):
        time, what = row.pop(table.time), row.pop(target, None)
        text = "; ".join(as_label(cell) for cell in row.values() if pd.notna(cell) and not is_date(str(cell)))
        methods = {word.lower() for word in re.findall(r"(?i)\b(wet|dry)\b", text)}
        targets = [part.strip() for part in re.split(r"[,;+&]", as_label(what))] if pd.notna(what) else []
        cleanings.append(Cleaning(time, list(filter(None, targets)), methods.pop() if len(methods) == 1 else "", text))
    return cleanings
