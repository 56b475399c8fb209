"""The .sed files of Spectral Evolution's spectrometers: "key: value" lines, "Data:", and a tab-separated table."""

import re

import pandas as pd

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import header_fields, number, number_rows
from ..options import ReadOptions
from ..table import FileTable, Traits


def detect(text: FileText) -> bool:
    has_data_line = any(line.lower() == "data:" for line in text.head_lines)
    return has_data_line and bool(re.search(r"(?i)\bwvl\b", text.head))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line for line in text.decode().splitlines() if line.strip()]
    marker = next(position for position, line in enumerate(lines) if line.strip().lower() == "data:")
    names_line = lines[marker + 1] if marker + 1 < len(lines) else ""
    names = [name.strip() for name in names_line.strip().split("\t")]
    wavelength = next((name for name in names if name.lower() == "wvl"), None)
    if wavelength is None or len(set(names)) != len(names):
        raise InputError("the line after 'Data:' should name its columns, with Wvl among them. Export it again.")
    frame = pd.DataFrame(number_rows(lines[marker + 2 :], len(names), notes), columns=names)
    frame.insert(0, wavelength, frame.pop(wavelength))

    header = header_fields(lines[:marker])
    channels = number(header.get("Channels", ""))
    if channels > len(frame):
        notes.append(f"Its header states {channels:g} channels, but it has {len(frame)} rows. It may be cut short.")
    # The header gives the time of the reference first, then that of the target.
    date = header.get("Date", "").split(",")[-1]
    clock = header.get("Time", "").split(",")[-1]
    header["measured"] = f"{date} {clock}"
    return FileTable(frame, units=_units(names, header) | {wavelength: "nm"}, metadata=header, notes=notes)


def _units(names: list[str], header: dict[str, str]) -> dict[str, str]:
    units = {}
    for name in names:
        if "rad." in name.lower() and "Units" in header:
            units[name] = header["Units"]
        elif "%" in name:
            units[name] = "%"
        elif "[1.0]" in name:
            units[name] = "fraction"
    return units


FORMAT = FileFormat(
    name="Spectral Evolution",
    detect=detect,
    read=read,
    traits=Traits(holds_spectra=True, is_array_spectrometer=True),
    order=40,
)
