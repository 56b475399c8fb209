"""The text files of Ocean Optics' SpectraSuite, OceanView, OOIBase32 and Jaz.

A header of "key: value" lines is followed by the spectrum, between markers such as ">>>>>Begin Spectral Data<<<<<".
The software translates keys and markers, so only a marker's arrows are relied on.
"""

import re

import pandas as pd

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import header_fields, number, number_rows
from ..options import ReadOptions
from ..table import FileTable, Traits

_MARKER = ">>>>>"
_MOST_COLUMNS = 20
_SECONDS_PER_UNIT = {"usec": 1e-6, "msec": 1e-3, "sec": 1.0, "useg": 1e-6, "us": 1e-6, "ms": 1e-3, "s": 1.0}
_JAZ_COLUMNS = {"W": "wavelength", "D": "dark", "R": "reference", "S": "sample", "P": "processed"}


def detect(text: FileText) -> bool:
    return any(line.startswith(_MARKER) for line in text.head_lines)


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line for line in text.decode().splitlines() if line.strip()]
    markers = [position for position, line in enumerate(lines) if line.lstrip().startswith(_MARKER)]
    end = markers[1] if len(markers) > 1 else len(lines)
    data_lines = lines[markers[0] + 1 : end]
    jaz_letters = []
    if data_lines and set(data_lines[0].split()) <= set(_JAZ_COLUMNS):
        jaz_letters = data_lines.pop(0).split()
    rows = number_rows(data_lines, len(jaz_letters) or None, notes)
    if not 2 <= rows.shape[1] <= _MOST_COLUMNS or len(set(jaz_letters)) != len(jaz_letters):
        raise InputError("its rows are not a wavelength and its values. Save one spectrum a file, in columns.")
    if jaz_letters:
        names = [_JAZ_COLUMNS[letter] for letter in jaz_letters]
    else:
        names = ["wavelength", "value", *(f"value_{count}" for count in range(2, rows.shape[1]))]

    header = header_fields(lines[: markers[0]])
    for key, value in header.items():
        if re.search("p[ií]xel", key.lower()) and number(value) > len(rows):
            notes.append(f"Its header states {value} pixels, but it has {len(rows)} rows. It may be cut short.")
    frame = pd.DataFrame(rows, columns=names)
    return FileTable(frame, units={"wavelength": "nm"}, metadata=_metadata(header), notes=notes)


def _metadata(header: dict[str, str]) -> dict[str, object]:
    """The header, with the integration time as `integration_s` and the date as `measured`."""
    metadata: dict[str, object] = dict(header)
    for key, value in header.items():
        unit = re.search(r"ntegra.*\((\w+)\)", key.replace("µ", "u"))
        if unit and unit[1] in _SECONDS_PER_UNIT and value:
            metadata["integration_s"] = number(value.split()[0]) * _SECONDS_PER_UNIT[unit[1]]
        if key.lower() in ("date", "fecha", "datum"):
            metadata["measured"] = value
    return metadata


FORMAT = FileFormat(
    name="Ocean Optics",
    detect=detect,
    read=read,
    traits=Traits(holds_spectra=True, is_array_spectrometer=True),
    order=30,
)
