"""Reads the rows of a text table whose layout is known, and makes each column numbers, times or text."""

import io
import re
import unicodedata
from collections.abc import Collection, Sequence

import pandas as pd

from ...config.errors import InputError
from .chunks import read_regular
from .encoding import Content
from .layout import Layout
from .numbers import MISSING_CODES, NO_VALUE, column_as_numbers, is_number, without_codes
from .options import ReadOptions
from .table import FileTable, plain
from .text_rows import SPACES, split_rows
from .time_column import extract_time

_SUMMARY = re.compile(
    r"(grand )?(total|sum|summe|mean|average|avg|min|max|minimum|maximum|std|count)s?:?", re.IGNORECASE
)
# These columns stay text, as 007 is a name in them.
_LABEL_COLUMNS = {"sample", "module", "group", "name", "id", "kind", "serial"}
# With more short rows than both of these, the writer is taken to leave out empty cells at the end of a row.
_MOST_SHORT_ROWS, _MOST_SHORT_SHARE = 2, 0.1
# With more bad rows than both of these, the file is refused.
_MOST_BAD_ROWS, _MOST_BAD_SHARE = 3, 0.05
# An export puts it before text that a spreadsheet would run as a formula, such as "+30 deg".
_PROTECTING_APOSTROPHE = re.compile(r"^'(?=[=@+-].*[^']$)")
_LONG_COLUMN_ROWS = 100_000
_CELLS_SEARCHED_FOR_UNITS = 200


def read_rows(
    text: Content, layout: Layout, options: ReadOptions, notes: list[str], *, more_missing_codes: Sequence[float] = ()
) -> FileTable:
    """The table. `more_missing_codes` are numbers that stand for no value in this format."""
    label_columns = [name for name in layout.names if plain(name) in _LABEL_COLUMNS]
    start = 0
    for _ in range(layout.data_line):
        start = text.find(b"\n", start) + 1
    frame = read_regular(text, start, layout, label_columns)
    if frame is None:
        frame = _read_irregular(text[start:].decode(), layout, notes)
    while len(frame) > 1 and _ends_in_summary(frame):
        notes.append("A summary row below the table was left out.")
        frame = frame[:-1]
    unused = [name for name in frame if re.fullmatch(r"column_\d+", str(name)) and frame[name].isna().all()]

    table = FileTable(frame.drop(columns=unused), notes=notes)
    table.units = {name: unit for name, unit in zip(layout.names, layout.units, strict=False) if unit not in NO_VALUE}
    table.processing = {name: word for name, word in zip(layout.names, layout.processing, strict=False) if word}
    has_points = any("." in cell and is_number(cell) for cell in layout.sample[0])
    if layout.separator == ";" and not layout.decimal and has_points:
        notes.append(
            "Points in its numbers are read as decimal points. If they mark thousands, choose the comma as the "
            "decimal mark (`decimal`)."
        )
    _convert_columns(table, layout.decimal, label_columns, (*MISSING_CODES, *more_missing_codes), options)
    if table.frame.empty:
        raise InputError("it holds no rows of data. Check that it is the right file, and whole.")
    extract_time(table, options)
    return table


def _ends_in_summary(frame: pd.DataFrame) -> bool:
    """A word such as "Total" begins the last row, and no earlier one: there it would be a name, as of a sample STD."""
    cells = [str(cell).strip() if pd.notna(cell) else "" for cell in frame.iloc[-1, :2]]
    position = 1 if len(cells) > 1 and not cells[0] else 0
    word = cells[position]
    return bool(_SUMMARY.fullmatch(word)) and not (frame.iloc[:-1, position] == word).any()


def _read_irregular(text: str, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """The rows as text. One with a cell too many or too few is left out, as its values may be in the wrong columns."""
    width = len(layout.names)
    least_cells = min(layout.width, max(layout.value_columns, default=0) + 1)
    rows, long_rows, short_rows = [], [], []
    for row in split_rows(io.StringIO(text), layout.separator):
        is_comment = row.cells[0].startswith("#") and row.cells[0] not in NO_VALUE and 0 in layout.value_columns
        if is_comment:
            continue
        if any(row.cells[width:]):
            long_rows.append(row)
        elif len(row.cells) < least_cells:
            short_rows.append(row)
        else:
            rows.append(row)
    if len(short_rows) > max(_MOST_SHORT_SHARE * len(rows), _MOST_SHORT_ROWS) and layout.separator != SPACES:
        rows = sorted(rows + short_rows, key=lambda row: row.first_line)
        short_rows = []

    bad_rows = long_rows + short_rows
    if bad_rows:
        first = min(bad_rows, key=lambda row: row.first_line)
        where = f"line {layout.data_line + first.first_line + 1}: {layout.separator.join(first.cells)[:50]!r}"
        if len(bad_rows) > max(_MOST_BAD_SHARE * len(rows), _MOST_BAD_ROWS) or not rows:
            raise InputError(
                f"{len(bad_rows)} rows don't have {width} cells, from {where}. "
                "Correct them, or choose the separator (`separator`)."
            )
        notes.append(f"{len(bad_rows)} row(s) with too many or too few cells were left out, from {where}.")
    cells = [[cell or None for cell in row.cells[:width]] + [None] * (width - len(row.cells)) for row in rows]
    return pd.DataFrame(cells, columns=layout.names, dtype=object)


def _convert_columns(
    table: FileTable, decimal: str | None, label_columns: Collection[str], codes: Sequence[float], options: ReadOptions
) -> None:
    """Make each column numbers, with NaN for the missing-value `codes`, or else trimmed text."""
    columns = {}
    for name in map(str, table.frame):
        column = table.frame[name]
        if column.dtype.kind == "M":
            columns[name] = column.reset_index(drop=True)
            continue
        values = None
        if column.dtype.kind in "fiu":
            values = column.to_numpy(float)
        elif name not in label_columns and not _holds_remarks(table, name):
            values, unit = column_as_numbers(column, decimal, table.notes) or (None, None)
            if unit:
                table.units[name] = unit

        if values is not None:
            columns[name] = without_codes(name, values, codes, options.missing, table.notes)
        elif len(column) > _LONG_COLUMN_ROWS and name not in label_columns and column[:1000].is_unique:
            columns[name] = column.reset_index(drop=True)  # likely times, which their parser trims more quickly
        else:
            columns[name] = _trimmed(column)
    table.frame = pd.DataFrame(columns, copy=False)


def _holds_remarks(table: FileTable, name: str) -> bool:
    """Whether a column without a name, beside named ones, holds a few results such as "37 V" and "9400 mA"."""
    if not re.fullmatch(r"column_\d+", name) or all(str(other).startswith("column_") for other in table.frame):
        return False
    cells = table.frame[name].dropna()
    units = {re.sub(r"[\d\s.,+-]", "", str(cell)) for cell in cells[:_CELLS_SEARCHED_FOR_UNITS]}
    return len(cells) < len(table.frame) / 2 and len(units - {""}) > 1


def _trimmed(column: pd.Series) -> pd.Series:
    trimmed = {}
    for cell in column.dropna().unique():
        text = _PROTECTING_APOSTROPHE.sub("", str(cell).strip())
        trimmed[cell] = unicodedata.normalize("NFC", text) or None
    return column.map(trimmed).astype(object).reset_index(drop=True)
