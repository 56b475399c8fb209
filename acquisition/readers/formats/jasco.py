"""The text and CSV exports of Jasco's Spectra Manager: keys and values, "XYDATA", the points and perhaps a trailer."""

import re

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number, number_rows
from ..options import ReadOptions
from ..ordinates import SHARES, Scan, axis_unit, check_count, leading_rows, table_of_scans
from ..table import FileTable, Traits

_SEPARATORS = "\t,; "
_FIELD = re.compile(r"([^\t,;]+)[\t,;](.*)")


def detect(text: FileText) -> bool:
    return text.first_line.startswith("TITLE") and any(line.strip(_SEPARATORS) == "XYDATA" for line in text.head_lines)


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line.rstrip(_SEPARATORS) for line in text.decode().splitlines()]
    marker = next(position for position, line in enumerate(lines) if line.strip(_SEPARATORS) == "XYDATA")
    header = {found[1].strip(): found[2].strip() for found in map(_FIELD.match, lines[:marker]) if found}
    rows = number_rows(leading_rows(lines[marker + 1 :]), None, notes)
    if rows.shape[1] < 2:
        raise InputError("its rows are not a wavelength and its values. Export it again.")
    check_count(number(header.get("NPOINTS", "")), len(rows), notes)
    scans = [Scan(header.get("TITLE", ""), header.get("YUNITS", ""), rows[:, 0], rows[:, 1])]
    for channel in range(2, rows.shape[1]):
        scans.append(Scan("", header.get(f"Y{channel}UNITS", f"channel {channel}"), rows[:, 0], rows[:, channel]))
    table = table_of_scans(scans, axis_unit(header.get("XUNITS", "")), notes)
    table.units |= {name: "%" for name, quantity in table.ordinates.items() if quantity in SHARES}
    table.metadata = header
    return table


FORMAT = FileFormat(name="Jasco", detect=detect, read=read, traits=Traits(holds_spectra=True), order=32)
