"""Numbers as instrument software writes them: a point or a comma for the decimals, and never a thousands mark."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ...config.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity|n/a|∞|\ufffd)", re.IGNORECASE)


def number(text: str) -> float:
    """NaN if it is none."""
    text = unicodedata.normalize("NFKC", text.strip()).replace("−", "-")
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    return value if math.isfinite(value) else math.nan


def numbers_in(line: str) -> list[float] | None:
    """None unless the line is all numbers."""
    cells = line.replace(";", " ").split()
    if len(cells) == 1 and "." in line:
        cells = cells[0].strip(",").split(",")
    values = [number(cell) for cell in cells]
    readable = all(
        not math.isnan(value) or _NO_VALUE.fullmatch(cell) for value, cell in zip(values, cells, strict=True)
    )
    return values if readable else None


def number_rows(lines: Iterable[str], width: int | None, notes: list[str]) -> np.ndarray:
    """The rows of `width` numbers, by default of the commonest width. Other lines are reported."""
    parsed = [(line, numbers_in(line)) for line in lines if line.strip() and not line.startswith("```")]
    widths = Counter(len(row) for _, row in parsed if row)
    width = width or max(widths, key=lambda one: widths[one], default=0)
    rows = [row for _, row in parsed if row and len(row) == width and not math.isnan(row[0])]
    bad = [line for line, row in parsed if not row or len(row) != width or math.isnan(row[0])]
    if not rows or len(bad) > max(0.05 * len(rows), 2):
        example = f", such as {bad[0][:50]!r}" if bad else ""
        raise InputError(
            f"it has {len(rows)} rows of data and {len(bad)} that can't be read{example}. Export it again."
        )
    if bad:
        notes.append(f"{len(bad)} line(s) of its data can't be read and were left out: {bad[0][:50]!r}.")
    return np.array(rows)
