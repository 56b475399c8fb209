"""The .dat files of Woollam's ellipsometers: a short header, a line with the wavelength's unit, and rows of numbers.

A row may begin with its type, such as pR for p-polarised reflectance. Rows of type E, or of none, hold psi and delta.
All types go into one table, psi and delta first. The others have a `value` and its `error`.
"""

import re

import pandas as pd

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number_rows, numbers_in
from ..options import ReadOptions
from ..table import FileTable, Traits

_UNIT_LINE = re.compile(r"(?P<unit>nm|angstroms?|ev|um|microns?|1/cm)(?:\s+(?P<rest>.*))?", re.IGNORECASE)
_KNOWN_TYPE = re.compile(r"e|dpole|[psu][rt]\w*", re.IGNORECASE)
_PSI_DELTA = "E"
_LINES_SEARCHED_TO_DETECT = 5
_MOST_HEADER_LINES = 12
_LEAST_CELLS_TO_DETECT = 4  # wavelength, angle, psi and delta
_LEAST_CELLS = 3  # wavelength, angle and a value


def detect(text: FileText) -> bool:
    lines = text.head_lines
    for position in range(min(_LINES_SEARCHED_TO_DETECT, len(lines) - 1)):
        unit_line = _UNIT_LINE.fullmatch(lines[position])
        if not unit_line or len(lines[position + 1].split()) < _LEAST_CELLS_TO_DETECT:
            continue
        # A plain table's header may begin with "nm" too.
        has_woollam_header = any(re.match(r"\w+\[", line) for line in lines[:position])  # as VASEmethod[...]
        if has_woollam_header or re.fullmatch(r"(?i)(trig|.*(psi|aoi|angle).*)?", unit_line["rest"] or ""):
            return True
    return False


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line.strip() for line in text.decode().splitlines() if line.strip()]
    matches = [_UNIT_LINE.fullmatch(line) for line in lines[:_MOST_HEADER_LINES]]
    position, unit_line = [(position, match) for position, match in enumerate(matches) if match][-1]
    is_trigonometric = "TRIG" in (unit_line["rest"] or "").upper()

    lines_by_type = _lines_by_type(lines[position + 1 :])
    frames = [_frame(row_type, rows, is_trigonometric, notes) for row_type, rows in lines_by_type.items()]
    unknown_types = [row_type for row_type in lines_by_type if not _KNOWN_TYPE.fullmatch(row_type)]
    if unknown_types:
        notes.append(f"Rows of an unknown type are kept as they are: {', '.join(unknown_types)}.")
    frame = pd.concat(frames, ignore_index=True)
    frame["type"] = frame.pop("type")  # as the last column
    units = {"wavelength": unit_line["unit"], "angle": "degree"}
    return FileTable(frame, units=units, metadata={"header": "\n".join(lines[:position])}, notes=notes)


def _lines_by_type(lines: list[str]) -> dict[str, list[str]]:
    """The rows without their type, psi and delta first. A type is spelt as on its first row."""
    lines_by_type: dict[str, list[str]] = {_PSI_DELTA: []}
    spellings = {_PSI_DELTA.lower(): _PSI_DELTA}
    for line in lines:
        first_cell, *rest = line.split(maxsplit=1)
        row_type = spellings.setdefault(first_cell.lower(), first_cell)
        if rest and re.fullmatch(r"[A-Za-z]\w*", first_cell) and numbers_in(rest[0]):
            lines_by_type.setdefault(row_type, []).append(rest[0])
        else:
            lines_by_type[_PSI_DELTA].append(line)
    if len(lines_by_type) > 1 and not lines_by_type[_PSI_DELTA]:
        del lines_by_type[_PSI_DELTA]
    return lines_by_type


def _frame(row_type: str, lines: list[str], is_trigonometric: bool, notes: list[str]) -> pd.DataFrame:
    rows = number_rows(lines, None, notes)
    width = rows.shape[1]
    if width < _LEAST_CELLS:
        raise InputError(f"its '{row_type}' rows lack a wavelength, an angle and a value. Export it again.")
    if row_type != _PSI_DELTA:
        value_names = ["value", "error"]
    elif is_trigonometric:
        value_names = ["tan_psi", "cos_delta", "tan_psi_error", "cos_delta_error"]
    else:
        value_names = ["psi", "delta", "psi_error", "delta_error"]
    names = ["wavelength", "angle", *value_names, *(f"extra_{count}" for count in range(1, width))]
    return pd.DataFrame(rows, columns=names[:width]).assign(type=row_type)


FORMAT = FileFormat(
    name="Woollam", detect=detect, read=read, traits=Traits(holds_spectra=True, is_ellipsometer=True), order=60
)
