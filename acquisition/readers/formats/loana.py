"""The I-V files of a LOANA cell tester: sections of keys and values, which also label the columns, and then points."""

import re

import pandas as pd

from ..file_format import FileFormat, FileText
from ..instrument_rows import header_fields, number_rows, parse_time_column
from ..options import ReadOptions
from ..table import FileTable, Traits

_DATA = "**Data**"
_LABEL = re.compile(r"(?m)^Label\d+:\t([^\t\r\n]+)(?:\t\[([^\]]*)\])?")


def detect(text: FileText) -> bool:
    return text.first_line == "[General]" and _DATA in text.head_lines and bool(_LABEL.search(text.head))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    above, _, points = text.decode().partition(_DATA)
    labels = _LABEL.findall(above)
    # Its temperature is that of the cell's chuck, not the air's.
    names = ["Cell temperature" if name == "Temperature" else name for name, _ in labels]
    frame = pd.DataFrame(number_rows(points.splitlines(), len(names), notes), columns=names)
    units = {name: unit for name, (_, unit) in zip(names, labels, strict=True) if unit}
    header = header_fields(above.splitlines())
    table = FileTable(frame, units=units, metadata=header, notes=notes, heading=above.splitlines())
    if "Date" in header and "Time" in header:
        frame["time"] = f"{header['Date']} {header['Time']}"
        parse_time_column(table, options.date_order or "dmy", options.tz)
    return table


FORMAT = FileFormat(name="LOANA", detect=detect, read=read, traits=Traits(holds_curves=True), order=54)
