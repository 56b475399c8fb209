"""The text files of the PVStand I-V tracer: rows of names above rows of values, and then one curve's points."""

import itertools
import re

import pandas as pd

from ..file_format import FileFormat, FileText
from ..instrument_rows import number, number_rows, parse_time_column
from ..options import ReadOptions
from ..table import FileTable, Traits


def detect(text: FileText) -> bool:
    return any(re.match(r"(?i)u_raw\S*\s+i_raw", line) for line in text.head_lines[1:])


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = text.decode().splitlines()
    names_line = next(position for position, line in enumerate(lines) if line.lstrip().lower().startswith("u_raw"))
    header = _header(lines[:names_line])
    names = lines[names_line].split()
    frame = pd.DataFrame(number_rows(lines[names_line + 1 :], len(names), notes), columns=names)
    if "date" in header:
        frame.insert(0, "time", f"{header['date']} {header.get('time', '')}")
    frame = frame.assign(module=header.get("module"), irradiance=number(header.get("e0_pyr", "")))

    table = FileTable(frame.dropna(axis=1, how="all"), metadata=header, notes=notes)
    if "irradiance" in table.frame:
        table.units["irradiance"] = "W/m2"
    parse_time_column(table, options.date_order or "dmy", options.tz)
    return table


def _header(lines: list[str]) -> dict[str, str]:
    """The values under the rows of names that begin with Date and with Pmax, by name in lower case."""
    rows = [[cell.strip() for cell in line.split("\t")] for line in lines if line.strip()]
    header: dict[str, str] = {}
    for names, values in itertools.pairwise(rows):
        if names[0].lower() in ("date", "pmax"):
            header |= {name.lower(): value for name, value in zip(names, values, strict=False) if name}
    return header


FORMAT = FileFormat(name="PVStand", detect=detect, read=read, traits=Traits(holds_curves=True), order=50)
