"""The CSV export of a Solmetric PV Analyzer: lines of a key and a value, and then one curve's points."""

import re

import pandas as pd

from ..file_format import FileFormat, FileText
from ..instrument_rows import number, number_rows, parse_time_column
from ..options import ReadOptions
from ..table import FileTable, Traits
from ..text_rows import split_rows

_NAMES = re.compile(r'"?VOLTS"?([,;\t])"?AMPS"?\1"?WATTS')
# Each column that is made from the header, with its unit and its keys, the best first.
_CONDITIONS = {
    "irradiance": ("W/m2", ["Irradiance (W/m^2)"]),
    "temp_module": ("degC", ["Temperature Thermocouple 1 (Deg C)", "Temperature Thermocouple 2 (Deg C)"]),
}


def detect(text: FileText) -> bool:
    return "IV Measurements" in text.head and any(map(_NAMES.match, text.head_lines))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    lines = [line.strip() for line in text.decode().splitlines()]
    tables = [(position, match[1]) for position, match in enumerate(map(_NAMES.match, lines)) if match]
    if len(tables) != 1:  # several exports joined are stacked curves
        return None
    ((names_line, separator),) = tables
    header: dict[str, str] = {}
    for row in split_rows(lines[:names_line], separator):
        if len(row.cells) > 1 and row.cells[0] and row.cells[1] not in ("", "=NA()"):
            header.setdefault(row.cells[0], row.cells[1])

    names = ["VOLTS", "AMPS", "WATTS"]
    points = [" ".join(row.cells[: len(names)]) for row in split_rows(lines[names_line + 1 :], separator)]
    frame = pd.DataFrame(number_rows(points, len(names), notes), columns=names)
    table = FileTable(frame, units={"VOLTS": "V", "AMPS": "A", "WATTS": "W"}, metadata=header, notes=notes)
    if "Array Location" in header:
        frame["module"] = header["Array Location"]
    for name, (unit, keys) in _CONDITIONS.items():
        stated = [header[key] for key in keys if key in header]
        if stated:
            frame[name], table.units[name] = number(stated[0]), unit
    if "Measurement Date" in header and "Measurement Time" in header:
        date, clock = header["Measurement Date"], re.sub(r"[()]", "", header["Measurement Time"])
        frame["time"] = f"{date} {clock}"
        is_american = "/" in date and re.search(r"\b[AP]M\b", clock) and number(date.partition("/")[0]) <= 12
        parse_time_column(table, options.date_order or ("mdy" if is_american else None), options.tz)
    return table


FORMAT = FileFormat(name="Solmetric", detect=detect, read=read, traits=Traits(holds_curves=True), order=51)
