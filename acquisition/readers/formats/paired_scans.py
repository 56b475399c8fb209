"""Scans side by side, each with wavelengths of its own, as Agilent's Cary WinUV exports them.

A row of the samples' names may stand above the row of labels. Scans may differ in length. After the rows, a Cary
writes a trailer with each scan's settings.
"""

import csv
import re

import numpy as np

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number
from ..options import ReadOptions
from ..ordinates import Scan, axis_unit, quantity_in, table_of_scans
from ..table import FileTable, Traits

_AXIS = re.compile(r"(?i)w(ave)?[ ._]?(length|number)|wellenl|wvl|wl\b|lambda|λ|nm\b")
_CARY_LABELS = re.compile(r"Wave(length|number) \([^)]+\)([,;])[^,;]+\2")
_MOST_LINES_ABOVE = 10


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
    except csv.Error:
        return []


def _labels(lines: list[str]) -> tuple[int, list[str], str] | None:
    """The position of the row of labels, its cells and their separator."""
    for position, line in enumerate(lines[:_MOST_LINES_ABOVE]):
        if not _AXIS.match(line.lstrip('" ')):
            continue
        for separator in "\t;, ":
            cells = _cells(line.strip().rstrip(separator), separator)
            is_paired = len(cells) % 2 == 0 and all(map(_AXIS.match, cells[::2]))
            if not is_paired or any(map(_AXIS.match, cells[1::2])):
                continue
            is_cary = position == 1 and lines[0].rstrip().endswith(separator) and _CARY_LABELS.match(line)
            if len(cells) > 2 or is_cary:
                return position, cells, separator
    return None


def detect(text: FileText) -> bool:
    return _labels(text.head_lines) is not None


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    lines = [line for line in text.decode().splitlines() if line.strip()]
    found = _labels(lines)
    if found is None or options.header_line not in (None, found[0] + 1):
        return None
    position, labels, separator = found
    data_lines = lines[position + 1 :]
    row_separator = "\t" if data_lines and "\t" in data_lines[0] else separator
    rows = _rows(data_lines, row_separator, len(labels), notes)
    if not len(rows):
        return None
    above = _cells(lines[position - 1], separator) if position else []
    has_names = separator != " " and len(above) >= len(labels) - 1 and not lines[position - 1].startswith("#")
    above += [""] * len(labels)
    scans = []
    for first in range(0, len(labels), 2):
        label = labels[first + 1]
        name = (above[first] or above[first + 1]) if has_names else ""
        # A heading that names no quantity is the sample's name, unless that stands above it.
        if not name and not quantity_in(label):
            name, label = label, ""
        points = rows[np.isfinite(rows[:, first])]
        if len(points):
            scans.append(Scan(name, label, points[:, first], points[:, first + 1]))
    units = {_unit(label) for label in labels[::2]}
    if len(units) > 1:
        raise InputError("its scans stand against different units. Export them to files of their own.")
    (unit,) = units
    table = table_of_scans(scans, unit or "nm", notes)
    if not unit:  # it is then told from the values
        del table.units["wavelength"]
    return table


def _unit(label: str) -> str:
    try:
        return axis_unit(label)
    except InputError:
        if "number" in label.lower():
            raise
        return ""


def _rows(lines: list[str], separator: str, width: int, notes: list[str]) -> np.ndarray:
    """The rows of numbers, with NaN for an empty cell. Text after the last of them is the trailer."""
    rows, unread, left_out = [], 0, 0
    for line in lines:
        cells = _cells(line, separator)
        values = [number(cell) for cell in cells[:width]]
        if rows and any(cell.startswith("Collection Time") for cell in cells):
            break
        has_point = any(np.isfinite(values[first : first + 2]).sum() == 2 for first in range(0, width, 2))
        # Without separators for the empty cells, a short row does not show whose scan has ended.
        is_misaligned = any(cells[width:]) or (separator == " " and len(cells) < width)
        if not has_point:
            unread += 1
        elif is_misaligned:
            left_out += 1
        else:
            rows.append(values + [np.nan] * (width - len(values)))
            left_out, unread = left_out + unread, 0
    if left_out > len(rows):
        raise InputError(f"its rows don't have the {width} cells that it names. Check for unquoted decimal commas.")
    if left_out:
        notes.append(f"{left_out} line(s) of its data can't be read and were left out.")
    return np.array(rows)


FORMAT = FileFormat(name="scans side by side", detect=detect, read=read, traits=Traits(holds_spectra=True), order=35)
