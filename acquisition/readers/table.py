"""What every reader gives."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...config.errors import InputError, suggest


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
        return find_column(name, list(self.frame.columns))


def plain(name: str) -> str:
    """A name for comparing: lower case, with single underscores between its words."""
    return "_".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", name).casefold()))


def find_column(name: str, columns: list[str]) -> str:
    if name in columns:
        return name
    if len(alike := [column for column in columns if plain(column) == plain(name)]) == 1:
        return alike[0]
    raise InputError(f"there is no column '{name}'. {suggest(name, columns[:60])}")
