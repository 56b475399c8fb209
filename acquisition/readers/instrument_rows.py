"""Helpers for the formats of instrument software: its numbers, its "key: value" headers and its time stamps.

Such software writes a point or a comma for the decimals, and never a thousands mark.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...config.errors import InputError
from .dates import parse_dates
from .table import FileTable
from .zones import placed_in

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity|n/a|∞|\ufffd)", re.IGNORECASE)
# A file is refused if its unreadable lines exceed both of these.
_MOST_BAD_LINES = 2
_MOST_BAD_SHARE = 0.05


def number(text: str) -> float:
    """The text as a finite number, or NaN."""
    text = unicodedata.normalize("NFKC", text.strip()).replace("−", "-")
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


def numbers_in(line: str) -> list[float] | None:
    """The numbers in a line, or None if it holds anything else. A word such as "NaN" counts as a number."""
    cells = line.replace(";", " ").split()
    if len(cells) == 1 and "." in line:  # the decimal mark is a point, so commas separate
        cells = cells[0].strip(",").split(",")
    values = [number(cell) for cell in cells]
    for value, cell in zip(values, cells, strict=True):
        if math.isnan(value) and not _NO_VALUE.fullmatch(cell):
            return None
    return values


def number_rows(lines: Iterable[str], width: int | None, notes: list[str]) -> np.ndarray:
    """The rows of `width` numbers, by default of the commonest width. Other lines are reported."""
    parsed = [(line, numbers_in(line)) for line in lines if line.strip() and not line.startswith("```")]
    if not width:
        widths = Counter(len(row) for _, row in parsed if row)
        width = widths.most_common(1)[0][0] if widths else 0
    rows, bad_lines = [], []
    for line, row in parsed:
        if row and len(row) == width and not math.isnan(row[0]):
            rows.append(row)
        else:
            bad_lines.append(line)
    if not rows or len(bad_lines) > max(_MOST_BAD_SHARE * len(rows), _MOST_BAD_LINES):
        example = f", such as {bad_lines[0][:50]!r}" if bad_lines else ""
        raise InputError(
            f"it has {len(rows)} rows of data and {len(bad_lines)} that can't be read{example}. Export it again."
        )
    if bad_lines:
        notes.append(f"{len(bad_lines)} line(s) of its data can't be read and were left out: {bad_lines[0][:50]!r}.")
    return np.array(rows)


def header_fields(lines: Iterable[str]) -> dict[str, str]:
    """The lines of the form "key: value", by key."""
    fields = {}
    for line in lines:
        key, colon, value = line.partition(":")
        if colon:
            fields[key.strip()] = value.strip()
    return fields


def parse_time_column(table: FileTable, date_order: str | None, zone_name: str | None) -> None:
    """Turn the text in the column "time", if there is one, into the table's times. If any is unreadable, drop it."""
    if "time" not in table.frame:
        return
    times = parse_dates(table.frame.pop("time").astype(object), date_order, table.notes)
    if times.hasnans:
        table.notes.append("Its date and time can't be read.")
        return
    table.frame.insert(0, "time", placed_in(times, zone_name, table.notes))
    table.time = "time"
