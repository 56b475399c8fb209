"""The .asc files of PerkinElmer's UV WinLab and Spectrum, and the .sp files that are text.

The header has one value a line and no keys. Its length varies, so only its markers are relied on: the two lines after
"#GR" are the units of the axes, the seventh is the number of points, and the points follow "#DATA".
"""

import re

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number, number_rows
from ..options import ReadOptions
from ..ordinates import Scan, axis_unit, check_count, table_of_scans
from ..table import FileTable, Traits

_NAME_LINE = 2
_GRAPH_LINES = 7
_FILE_ENDING = re.compile(r"(\.\w+\.Raw)?\.(asc|sp)$", re.IGNORECASE)


def detect(text: FileText) -> bool:
    return bool(re.match(r"PE [A-Z]{2}\s.*\bASCII\s+PEDS", text.first_line))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    lines = [line.strip() for line in text.decode().splitlines()]
    if "#GR" not in lines or "#DATA" not in lines[lines.index("#GR") + _GRAPH_LINES :]:
        raise InputError("it begins as a PerkinElmer scan, but lacks the #GR or #DATA part. Export it again.")
    x_label, y_label, *_, points = lines[lines.index("#GR") + 1 :][:_GRAPH_LINES]
    rows = number_rows(lines[lines.index("#DATA") + 1 :], 2, notes)
    check_count(number(points), len(rows), notes)
    scan = Scan(_FILE_ENDING.sub("", lines[_NAME_LINE]), y_label, rows[:, 0], rows[:, 1])
    return table_of_scans([scan], axis_unit(x_label), notes)


FORMAT = FileFormat(name="PerkinElmer", detect=detect, read=read, traits=Traits(holds_spectra=True), order=31)
