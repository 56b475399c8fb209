"""CSV and its relatives, and Campbell's TOA5."""

import io
import re
import unicodedata
from collections.abc import Collection

import pandas as pd

from ...config.errors import InputError
from .chunks import read_regular
from .encoding import Content
from .layout import SPACES, Layout, find_layout, split_rows
from .numbers import LOGGER_OVERFLOW_CODES, MISSING_CODES, NO_VALUE, column_as_numbers, is_number, without_codes
from .options import ReadOptions
from .table import FileTable, plain
from .time_column import extract_time

_SUMMARY = re.compile(
    r"(grand )?(total|sum|summe|mean|average|avg|min|max|minimum|maximum|std|count)s?:?", re.IGNORECASE
)
_LABELS = {"sample", "module", "group", "name", "id", "kind", "serial"}  # 007 is a name there


def read_delimited(text: Content, options: ReadOptions, notes: list[str]) -> FileTable:
    return read_rows(text, find_layout(text, options, notes), options, notes)


def read_rows(text: Content, layout: Layout, options: ReadOptions, notes: list[str]) -> FileTable:
    labels = [name for name in layout.names if plain(name) in _LABELS]
    start = 0
    for _ in range(layout.data_line):
        start = text.find(b"\n", start) + 1
    frame = read_regular(text, start, layout, labels)
    if frame is None:
        frame = _read_carefully(text[start:].decode(), layout, notes)
    while len(frame) > 1 and _ends_in_summary(frame):
        notes.append("A summary row below the table was left out.")
        frame = frame[:-1]
    unnamed = [name for name in frame if re.fullmatch(r"column_\d+", str(name)) and frame[name].isna().all()]
    table = FileTable(frame.drop(columns=unnamed), "TOA5" if layout.metadata else "table", notes=notes)
    table.metadata = dict(layout.metadata)
    table.units = {name: unit for name, unit in zip(layout.names, layout.units, strict=False) if unit not in NO_VALUE}
    table.processing = {name: word for name, word in zip(layout.names, layout.processing, strict=False) if word}
    if layout.separator == ";" and not layout.decimal and any("." in c and is_number(c) for c in layout.sample[0]):
        notes.append(
            "Points in its numbers are read as decimal points. If they mark thousands, choose the comma as the "
            "decimal mark (--decimal)."
        )
    _settle_columns(table, layout, options, labels)
    if table.frame.empty:
        raise InputError("it holds no rows of data. Check that it is the right file, and whole.")
    extract_time(table, options)
    return table


def _ends_in_summary(frame: pd.DataFrame) -> bool:
    """A word such as "Total" begins the row, and no earlier row: there it would be a name, as of a sample STD."""
    first, *others = (str(cell).strip() if pd.notna(cell) else "" for cell in frame.iloc[-1, :2])
    position, word = (0, first) if first or not others else (1, others[0])
    return bool(_SUMMARY.fullmatch(word)) and not (frame.iloc[:-1, position] == word).any()


def _read_carefully(text: str, layout: Layout, notes: list[str]) -> pd.DataFrame:
    """A row with a cell too many or too few is left out, since its values may be in the wrong columns."""
    width = len(layout.names)
    needed = min(layout.width, max(layout.value_columns, default=0) + 1)
    rows, ragged, short = [], [], []
    for row in split_rows(io.StringIO(text), layout.separator):
        if row.cells[0].startswith("#") and row.cells[0] not in NO_VALUE and 0 in layout.value_columns:
            continue
        target = ragged if any(row.cells[width:]) else short if len(row.cells) < needed else rows
        target.append(row)
    writer_drops_empty_cells = len(short) > max(0.1 * len(rows), 2) and layout.separator != SPACES
    if writer_drops_empty_cells:
        rows, short = sorted(rows + short, key=lambda row: row.first_line), []
    if bad := sorted(ragged + short, key=lambda row: row.first_line):
        where = f"line {layout.data_line + bad[0].first_line + 1}: {layout.separator.join(bad[0].cells)[:50]!r}"
        if len(bad) > max(0.05 * len(rows), 3) or not rows:
            raise InputError(
                f"{len(bad)} rows don't have {width} cells, from {where}. "
                "Correct them, or choose the separator (--separator)."
            )
        notes.append(f"{len(bad)} row(s) with too many or too few cells were left out, from {where}.")
    cells = [[cell or None for cell in row.cells[:width]] + [None] * (width - len(row.cells)) for row in rows]
    return pd.DataFrame(cells, columns=layout.names, dtype=object)


def _settle_columns(table: FileTable, layout: Layout, options: ReadOptions, labels: Collection[str]) -> None:
    """Make each column numbers or trimmed text."""
    codes = (*MISSING_CODES, *(LOGGER_OVERFLOW_CODES if layout.metadata else ()))
    columns = {}
    for name in map(str, table.frame):
        column = table.frame[name]
        if column.dtype.kind == "M":
            columns[name] = column.reset_index(drop=True)
            continue
        values = column.to_numpy(float) if column.dtype.kind in "fiu" else None
        if values is None and name not in labels and (found := column_as_numbers(column, layout.decimal, table.notes)):
            values = found[0]
            if found[1]:
                table.units[name] = found[1]
        if values is not None:
            columns[name] = without_codes(name, values, codes, options.missing, table.notes)
        elif len(column) > 100_000 and name not in labels and column[:1000].is_unique:
            columns[name] = column.reset_index(drop=True)  # a long column of times; their parser trims
        else:
            trimmed = {
                cell: unicodedata.normalize("NFC", str(cell).strip()) or None for cell in column.dropna().unique()
            }
            columns[name] = column.map(trimmed).astype(object).reset_index(drop=True)
    table.frame = pd.DataFrame(columns, copy=False)
