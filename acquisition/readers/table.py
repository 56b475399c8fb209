"""`FileTable`, which every format's reader returns, and helpers that find its columns and read their labels."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest

YES_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_CURVE_KEY = re.compile(r"((iv_)?(curve|sweep|trace|scan|run|measurement|test)(_?(id|no|nr|number|name|index))?|id)")
_MODULE_KEY = re.compile(r"(module|panel|device|sample|cell|channel)(_?(id|no|nr|number|name))?")


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What all files of a format have in common. Other code asks these, and never a format's name.

    Attributes
    ----------
    holds_spectra : bool
        The first column is a wavelength, and the others are spectra.
    holds_curves : bool
        Voltage and current are the points of I-V curves, and never a logger's time series.
    is_array_spectrometer : bool
        All wavelengths are measured at once, so no change of filter leaves a step in the spectrum.
    is_ellipsometer : bool
        The column "type" says what each row holds: "E" for psi and delta, or a reflectance such as "pR".
    is_plain_table : bool
        No known instrument wrote the file.
    """

    holds_spectra: bool = False
    holds_curves: bool = False
    is_array_spectrometer: bool = False
    is_ellipsometer: bool = False
    is_plain_table: bool = False


@dataclass
class FileTable:
    """A file's columns under their own names, with values as written.

    Attributes
    ----------
    frame : pandas.DataFrame
        The file's rows in its order. Time or wavelength comes first.
    format : str
        The name of the file's format.
    time : str or None
        The column of times. They are in UTC if the file or `tz` gave a zone, and else as written.
    units : dict
        By column, where a row of units or the cells state one.
    processing : dict
        By column, how a logger processed it, such as Avg or Smp.
    metadata : dict
        What an instrument's header says.
    notes : list of str
        Each thing that was assumed, skipped or repaired.
    traits : Traits
        Those of the file's format.
    heading : list of str
        The lines above a table that no known instrument wrote.
    ordinates : dict
        By column of a spectrum, what the file declares it to be: "transmittance", "reflectance", "absorbance",
        "counts", "irradiance", another word of the file's own, or "" for an instrument's scan that does not say.
    """

    frame: pd.DataFrame
    format: str = "table"
    time: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    processing: dict[str, str] = field(default_factory=dict)
    metadata: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    traits: Traits = field(default_factory=Traits)
    heading: list[str] = field(default_factory=list)
    ordinates: dict[str, str] = field(default_factory=dict)

    def find(self, name: str) -> str:
        """The column called `name`, whatever its case and spacing. Raises `InputError` if there is none."""
        column = find_column(self, name)
        if column is None:
            raise InputError(f"there is no column '{name}'. {suggest(name, map(str, self.frame.columns[:60]))}")
        return column


def plain(name: str) -> str:
    """A name for comparing: lower case, with single underscores between its words."""
    return "_".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", name).casefold()))


def find_column(table: FileTable, name: str) -> str | None:
    """The column called `name`, or the only one that differs in case and spacing alone."""
    if name in table.frame:
        return name
    alike = [str(column) for column in table.frame if plain(str(column)) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def curve_column(table: FileTable) -> str | None:
    """The column that says which curve a row is of."""
    return next((str(name) for name in table.frame if _CURVE_KEY.fullmatch(plain(str(name)))), None)


def module_column(table: FileTable) -> str | None:
    """The column that says which module a row is of. One called "Cell" or "Panel" may also hold a sensor's readings."""
    for name, column in table.frame.items():
        if not _MODULE_KEY.fullmatch(plain(str(name))):
            continue
        has_decimals = column.dtype.kind == "f" and (column % 1 > 0).any()
        if not has_decimals:
            return str(name)
    return None


def as_label(cell: Any) -> str | None:
    """A cell as text, or None if it is empty. A sample may be called 1, which was read as 1.0."""
    if pd.isna(cell):
        return None
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell).strip() or None


def labels(column: pd.Series) -> pd.Series:
    """`as_label` of each cell."""
    codes, distinct = pd.factorize(column)
    label_of_code = np.array([*map(as_label, distinct), None], object)  # an empty cell has the code -1
    return pd.Series(label_of_code[codes], column.index, dtype=object)
