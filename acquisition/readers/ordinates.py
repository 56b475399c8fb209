"""What a spectrum's values are, from the label that its file gives them, and the table of an instrument's scans."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .instrument_rows import numbers_in
from .quantities import quantity_of, words_of
from .table import FileTable

SHARES = ("transmittance", "reflectance")
"""The quantities that are a share of the incident light."""

# For a label's words. The first that fits wins.
_QUANTITY_WORDS = {
    "log(1/R)": r"log ?(\d+ )*r\w*|logreflect\w*",
    "Kubelka-Munk": r"kubelka|^k m$|^f r$",
    "absorptance": r"absorptance",
    "absorbance": r"absorban\w+|abs|absorption|extinktion|optical density|^od$",
    "transmittance": r"transmi\w+|tau|τ|^trans$",
    "reflectance": r"(?<!anti )(refle[ck]tan\w+|reflectivity|refle(ct|x)ion|reflect|refl)|tgt ref|^rho$",
    "radiance": r"radiance|m \d sr",
    "irradiance": r"irrad\w*|[uμm]?w(att)? c?m",
    "counts": r"counts?|cts",
}
_PERCENT_AND_LETTER = re.compile(r"(?<![^\W_])(?:% ?([TR])|([TR]) ?[(\[]?%)(?![^\W_])", re.IGNORECASE)
_LETTERS = {"t": "transmittance", "r": "reflectance", "a": "absorbance", "au": "absorbance"}
_SPREAD = re.compile(r"\b(std\w*|sd|error|uncertainty)\b|(?<!\ba) u( pct)?$")
_SAYS_NOTHING = ("", "arbitrary units", "arbitrary", "a u", "unknown", "y")
_AXIS_UNITS = {
    "nm": r"nm|nanomet\w+",
    "um": r"[uμ]m|micromet\w+|microns?",
    "1/cm": r"1 cm|cm 1",
    "eV": r"ev",
}


class Scan(NamedTuple):
    """One spectrum in an instrument's file. `label` is the file's word for the values, such as %T or Abs."""

    name: str
    label: str
    axis: np.ndarray
    values: np.ndarray


def quantity_in(label: str) -> str | None:
    """The quantity that a label names. A bare letter is left to the caller, as it may also name a sample."""
    words = words_of(label)
    for quantity, pattern in _QUANTITY_WORDS.items():
        if re.search(rf"(?<!\w)(?:{pattern})(?!\w)", words):
            # An absorbance is a logarithm, so one in per cent is the share that was absorbed.
            return "absorptance" if quantity == "absorbance" and "%" in label else quantity
    letter = _PERCENT_AND_LETTER.search(label)
    return _LETTERS[(letter[1] or letter[2]).lower()] if letter else None


def declare_from_names(table: FileTable, axis: str) -> None:
    """Fill `ordinates` from the names and the units of the columns beside the wavelengths."""
    names = [str(name) for name, dtype in table.frame.dtypes.items() if name != axis and dtype.kind == "f"]
    for name in names:
        if name in table.ordinates or _SPREAD.search(words_of(name)) or quantity_of(name) in ("wavelength", "angle"):
            continue
        unit = table.units.get(name, "")
        quantity = quantity_in(name) or quantity_in(unit)
        letters = words_of(name)
        # Beside other columns, A is a sample's name or the absorptance.
        if quantity is None and (letters in ("t", "r") or len(names) == 1):
            quantity = _LETTERS.get(letters)
        if quantity is None:
            continue
        table.ordinates[name] = quantity
        if quantity in SHARES and _PERCENT_AND_LETTER.search(f"{name} {unit}"):
            table.units[name] = "%"


def axis_unit(label: str) -> str:
    """The unit in an instrument's label for its abscissa. Raises `InputError` if it is none of a spectrum."""
    for unit, pattern in _AXIS_UNITS.items():
        if re.search(rf"(?<!\w)(?:{pattern})(?!\w)", words_of(label)):
            return unit
    raise InputError(f"its values stand against '{label}', which is no wavelength. Export a scan of wavelengths.")


def table_of_scans(scans: Sequence[Scan], unit: str, notes: list[str]) -> FileTable:
    """A column for each scan, under its sample's name. Scans on other wavelengths leave gaps in one another."""
    axis = "wavelength" if unit in ("nm", "um") else "wavenumber" if unit == "1/cm" else "photon_energy"
    table = FileTable(pd.DataFrame(), units={axis: unit}, notes=notes)
    columns: dict[str, pd.Series] = {}
    for scan in scans:
        name = stem = scan.name.strip() or scan.label.strip() or "value"
        count = 1
        while name in columns or name == axis:
            count += 1
            name = f"{stem} (scan {count})"
        columns[name] = pd.Series(scan.values, scan.axis)
        words = words_of(scan.label)
        unknown = "" if words in _SAYS_NOTHING else scan.label.strip()
        table.ordinates[name] = quantity_in(scan.label) or _LETTERS.get(words) or unknown
        if "%" in scan.label:
            table.units[name] = "%"
    if not all(np.array_equal(scan.axis, scans[0].axis) for scan in scans):
        columns = {name: column.groupby(level=0).mean() for name, column in columns.items()}
    table.frame = pd.DataFrame(columns).rename_axis(axis).reset_index()
    return table


def leading_rows(lines: Sequence[str]) -> list[str]:
    """The lines up to the last that holds only numbers, before an empty line and a trailer of text."""
    rows: list[str] = []
    for position, line in enumerate(lines):
        follows_gap = position > 0 and not lines[position - 1].strip()
        if rows and line.strip() and follows_gap and not numbers_in(line):
            break
        if line.strip():
            rows.append(line)
    return rows


def check_count(stated: float, count: int, notes: list[str]) -> None:
    """Note a scan that has fewer points than its header states."""
    if stated > count:
        notes.append(f"Its header states {stated:g} points, but it has {count}. It may be cut short.")
