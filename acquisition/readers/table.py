"""What every reader gives."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest

YES_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_CURVE_KEY = re.compile(r"((iv_)?(curve|sweep|trace|scan|run|measurement|test)(_?(id|no|nr|number|name|index))?|id)")


@dataclass
class FileTable:
    """A file's columns under their own names, with values as written. Time or wavelength comes first."""

    frame: pd.DataFrame
    format: str = "table"
    time: str | None = None
    """The column of times, if there is one. They are in UTC if the file or `tz` gave a zone, and else as written."""
    units: dict[str, str] = field(default_factory=dict)
    """From a row of units, or from the cells."""
    processing: dict[str, str] = field(default_factory=dict)
    """A logger's word for each column, such as Avg or Smp."""
    metadata: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """Each thing that was assumed, skipped or repaired."""

    def find(self, name: str) -> str:
        """The column of that name, whatever its case and spacing."""
        if (found := find_column(self, name)) is None:
            raise InputError(f"there is no column '{name}'. {suggest(name, map(str, self.frame.columns[:60]))}")
        return found


def plain(name: str) -> str:
    """A name for comparing: lower case, with single underscores between its words."""
    return "_".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", name).casefold()))


def find_column(table: FileTable, name: str) -> str | None:
    if name in table.frame:
        return name
    alike = [str(column) for column in table.frame if plain(str(column)) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def curve_column(table: FileTable) -> str | None:
    """The column that says which curve a row is of."""
    return next((str(name) for name in table.frame if _CURVE_KEY.fullmatch(plain(str(name)))), None)


def as_label(cell: Any) -> str | None:
    """As text, or None if it is empty. A sample may be called 1, which was read as 1.0."""
    if pd.isna(cell):
        return None
    return (f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()) or None


def labels(column: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(column)
    return pd.Series(np.array([*map(as_label, distinct), None], object)[codes], column.index, dtype=object)
