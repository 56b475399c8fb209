"""The TOA5 files of Campbell Scientific's loggers, also after a spreadsheet has saved them again."""

import re

from ....instruments import toa5
from ..delimited import read_rows
from ..file_format import FileFormat, FileText
from ..layout import layout_at, sample_rows
from ..options import ReadOptions
from ..table import FileTable
from ..text_rows import TextRow, first_lines, is_value

_MARK_AND_SEPARATOR = re.compile(rf'"?{toa5.MARK}"?(.)', re.IGNORECASE)
_ROWS_SEARCHED_FOR_MARK = 5
_NAMES_ROW = 1
_OVERFLOW_CODES = (6999, 7999, 2147483647)


def detect(text: FileText) -> bool:
    return toa5.MARK in text.head.upper()


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable | None:
    lines = first_lines(text.content)
    mark = _MARK_AND_SEPARATOR.match(lines[0])
    separator, rows = sample_rows(lines, options, default_separator=mark[1] if mark else None)
    first_cells = [row.cells[0].upper() for row in rows[:_ROWS_SEARCHED_FOR_MARK]]
    if toa5.MARK not in first_cells:
        return None
    rows = rows[first_cells.index(toa5.MARK) :]
    layout = layout_at(rows, separator, _NAMES_ROW, _first_record(rows), options)
    table = read_rows(text.content, layout, options, notes, more_missing_codes=_OVERFLOW_CODES)
    table.metadata = toa5.parse_environment(rows[0].cells)
    return table


def _first_record(rows: list[TextRow]) -> int:
    """The position of the first row that begins with a time or a record number. Units may have been deleted."""
    for position in range(_NAMES_ROW + 1, len(rows)):
        if any(is_value(cell) for cell in rows[position].cells[:2]):
            return position
    return len(rows)


FORMAT = FileFormat(name="TOA5", detect=detect, read=read, order=200)
