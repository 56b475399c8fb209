"""The CSV files of Wasatch Photonics' ENLIGHTEN: lines of a key and a value, and then a row for each pixel."""

import dataclasses

from ..delimited import read_rows
from ..file_format import FileFormat, FileText
from ..layout import find_layout
from ..options import ReadOptions
from ..ordinates import SHARES
from ..table import FileTable, Traits

_RESULT = "Processed"
_QUANTITIES = {
    "Transmission": "transmittance",
    "Reflectance": "reflectance",
    "Absorbance": "absorbance",
    "Scope": "counts",
}


def detect(text: FileText) -> bool:
    return text.first_line.startswith("ENLIGHTEN Version,")


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    rows = [line.strip().split(",") for line in text.head_lines]
    names_line = next((position for position, cells in enumerate(rows) if {"Wavelength", _RESULT} <= set(cells)), None)
    if names_line is None or rows[names_line].count(_RESULT) > 1:
        return None
    options = dataclasses.replace(options, separator=",", header_line=names_line + 1)
    table = read_rows(text.content, find_layout(text.content, options, []), options, notes)
    table.metadata = {cells[0]: cells[1] for cells in rows[:names_line] if len(cells) > 1}
    technique = str(table.metadata.get("Technique", ""))
    quantity = _QUANTITIES.get(technique, technique)
    table.frame.insert(0, "Wavelength", table.frame.pop("Wavelength"))
    table.units["Wavelength"] = "nm"
    table.ordinates[_RESULT] = quantity
    if quantity in SHARES:
        table.units[_RESULT] = "%"
    return table


FORMAT = FileFormat(
    name="Wasatch",
    detect=detect,
    read=read,
    traits=Traits(holds_spectra=True, is_array_spectrometer=True),
    order=36,
)
