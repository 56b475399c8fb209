"""Finds the row of a text table that names its columns, among titles, export details, units and data."""

import enum
import itertools
import re

from .date_cells import is_date
from .text_rows import SAMPLE_COLUMNS, TextRow, is_text, is_value
from .units import known_unit

PROCESSING_WORDS = {"avg", "smp", "min", "max", "tot", "std", "wvc", "tmn", "tmx", "smm"}
"""How a Campbell logger says that a column is an average, a sample and so on."""

_ROWS_FOR_VALUE_COLUMNS = 15
_MOST_VALUE_COLUMNS = 600
_MOST_ANNOTATION_ROWS = 2  # units, and processing words
_LEAST_SHARE_OF_UNITS = 0.4


class _RowKind(enum.IntEnum):
    """What a row holds in the columns of values. The higher, the likelier it is the header."""

    TITLE = -1
    DATA = 0
    NUMERIC_NAMES = 1  # as "wavelength, 0, 30, 60"
    NAMES = 2


def value_columns(rows: list[TextRow]) -> set[int]:
    """The positions of the columns that hold mostly numbers or times in the last rows."""
    lower_half = [row.cells for row in rows[len(rows) // 2 :] if not row.cells[0].startswith("#")]
    last_rows = [cells[:_MOST_VALUE_COLUMNS] for cells in lower_half[-_ROWS_FOR_VALUE_COLUMNS:]]
    positions = set()
    for position, cells in enumerate(itertools.zip_longest(*last_rows, fillvalue="")):
        values = sum(map(is_value, cells))
        if values > 0 and values >= sum(map(is_text, cells)):
            positions.add(position)
    return positions


def find_header(rows: list[TextRow], header_line: int | None) -> tuple[int | None, int]:
    """The positions in `rows` of the header, or None, and of the first data. `header_line` is as in ReadOptions."""
    columns = sorted(value_columns(rows))
    kinds = [_kind_of(row, columns) for row in rows]
    has_data = _RowKind.DATA in kinds
    if header_line == 0:
        return None, kinds.index(_RowKind.DATA) if has_data else 0
    if header_line:
        header = next((position for position, row in enumerate(rows) if row.end_line >= header_line), len(rows))
    else:
        header = _likeliest_header(rows, kinds, columns)
    if header is None:
        return None, kinds.index(_RowKind.DATA) if has_data else len(rows)

    start = header + 1
    latest_start = min(len(rows), start + _MOST_ANNOTATION_ROWS)
    while start < latest_start and _is_annotation(rows[start]) and kinds[start] != _RowKind.DATA:
        start += 1
    return header, start


def _kind_of(row: TextRow, columns: list[int]) -> _RowKind:
    cells = [row.cells[column] if column < len(row.cells) else "" for column in columns]
    words = [cell for cell in cells if is_text(cell) or cell == "-"]
    if not words or (is_date(cells[0]) and not cells[0].isdigit()):
        return _RowKind.DATA if any(cells) else _RowKind.TITLE
    filled = [cell for cell in cells if cell]
    if len(filled) <= len(cells) / 2:
        return _RowKind.TITLE
    if len(words) > len(cells) / 2:
        return _RowKind.NAMES
    return _RowKind.NUMERIC_NAMES if is_text(cells[0]) else _RowKind.DATA


def _likeliest_header(rows: list[TextRow], kinds: list[_RowKind], columns: list[int]) -> int | None:
    start = _start_of_data(kinds)
    candidates = [
        position
        for position in range(start)
        if kinds[position] > _RowKind.DATA and not _is_comment(rows[position], columns)
    ]
    if candidates:
        # Names come before units, words before numbers, and among equals the row nearest to the data.
        return max(candidates, key=lambda position: (not _is_annotation(rows[position]), kinds[position], position))
    if 0 < start < len(rows) and _looks_like_names(rows[start - 1]):
        return start - 1  # it is too short for its rows, which is reported later
    return None


def _start_of_data(kinds: list[_RowKind]) -> int:
    """The first of two data rows in succession, as export details can have a single row of numbers too."""
    data_rows = [position for position, kind in enumerate(kinds) if kind == _RowKind.DATA]
    for position, following in itertools.pairwise(data_rows):
        if following == position + 1:
            return position
    return data_rows[0] if data_rows else len(kinds)


def _is_annotation(row: TextRow) -> bool:
    """Whether it is a row of units, or of a logger's processing words."""
    cells = [cell for cell in row.cells[:SAMPLE_COLUMNS] if cell]
    if "I" in cells or "i" in cells:  # V and G beside it look like units, but are names too
        return False
    if any(is_value(cell) and cell != "1" for cell in cells):  # 1 is the unit of a ratio
        return False
    return sum(map(_is_unit_or_processing, cells)) >= _LEAST_SHARE_OF_UNITS * len(cells)


def _is_unit_or_processing(cell: str) -> bool:
    return bool(known_unit(cell) or cell.lower() in PROCESSING_WORDS or re.fullmatch(r"-|[\[(].*[\])]", cell))


def _looks_like_names(row: TextRow) -> bool:
    return sum(map(is_text, row.cells)) >= 2 and not row.cells[0].startswith("#")


def _is_comment(row: TextRow, columns: list[int]) -> bool:
    """A header may begin with # too, but it reaches the last column of values."""
    return row.cells[0].startswith("#") and len(row.cells) <= max(columns, default=0)
