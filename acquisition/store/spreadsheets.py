"""Tables as CSV and xlsx, in which text that looks like a formula stays text."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from .folder import replacing

_FORMULA = re.compile(r"\s*(?:[=@]|[+-].*[(|!=+*/\d])|[\t\r]", re.DOTALL)
_NUMBER_LIST = re.compile(r"(?:[+-]?[\d.]+(?:[eE][+-]?\d+)?(?: |$))+")  # as in a curve a row, and no formula
_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_CHUNK_ROWS = 100_000
_TITLE_CHARACTERS = 27  # Excel allows 31, and a number may follow
_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_TIME_WIDTH, _LEAST_WIDTH = 19, 11  # characters


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER_LIST.fullmatch(cell):
        return f"'{cell}"
    return cell


def iso_times(column: pd.Series) -> np.ndarray:
    """With the offset if the times have a zone, and with only as many digits as they need."""
    clock = column.dt.tz_localize(None).to_numpy("datetime64[us]")
    known = clock[~np.isnat(clock)]
    units = ["s", "ms", "us"] if column.dt.tz else ["D", "s", "ms", "us"]
    coarsest_exact_unit: Any = next(unit for unit in units if (known == known.astype(f"datetime64[{unit}]")).all())
    text = np.datetime_as_string(clock, coarsest_exact_unit).astype(object)
    if column.dt.tz:
        utc = column.dt.tz_convert(None).to_numpy("datetime64[us]")
        offset_minutes = np.nan_to_num((clock - utc) / np.timedelta64(1, "m")).astype(int)
        # Each distinct offset is formatted once, as there may be millions of rows.
        distinct, positions = np.unique(offset_minutes, return_inverse=True)
        offsets = np.array([_offset_text(minutes) for minutes in distinct], object)
        text += offsets[positions]
    return np.where(np.isnat(clock), "", text)


def _offset_text(offset_minutes: int) -> str:
    sign = "-" if offset_minutes < 0 else "+"
    hours, minutes = divmod(abs(offset_minutes), 60)
    return f"{sign}{hours:02d}:{minutes:02d}"


def write_csv(table: pd.DataFrame, target: TextIO) -> None:
    columns: dict[str, Any] = {}
    for name, column in table.items():
        if column.dtype.kind == "M":
            values = iso_times(column)
        elif column.dtype.kind in "fiub":
            values = column.to_numpy()
        else:
            values = [inert(cell) for cell in column.tolist()]
        columns[inert(str(name))] = values
    # Fifteen digits give back every number as it was written.
    pd.DataFrame(columns).to_csv(target, index=False, lineterminator="\n", float_format="%.15g", chunksize=_CHUNK_ROWS)


def write_csv_file(table: pd.DataFrame, path: Path) -> None:
    # The byte-order mark tells Excel that it is UTF-8.
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(table, file)


def write_xlsx(tables: Iterable[tuple[str, pd.DataFrame]], path: Path) -> None:
    """A sheet for each table, or several if it is too long. Times are shown as in their own zone."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "use_zip64": True}
    with replacing(path) as temporary:
        workbook = xlsxwriter.Workbook(str(temporary), options)
        for name, table in tables:
            for start in range(0, max(len(table), 1), _SHEET_ROWS):
                _add_sheet(workbook, name, table[start : start + _SHEET_ROWS])
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _free_title(workbook: Any, name: str) -> str:
    """A title that Excel allows, and that no other sheet has."""
    stem = re.sub(r"[\[\]:*?/\\']", "_", name)[:_TITLE_CHARACTERS]
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    title = stem
    number = 1
    while title.lower() in taken:
        number += 1
        title = f"{stem} {number}"
    return title


def _add_sheet(workbook: Any, name: str, table: pd.DataFrame) -> None:
    sheet = workbook.add_worksheet(_free_title(workbook, name))
    sheet.freeze_panes(1, 0)
    bold = workbook.add_format({"bold": True})
    columns = []
    for position, (heading, column) in enumerate(table.items()):
        style = None
        if column.dtype.kind == "M":
            style = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss" if column.dt.tz else "yyyy-mm-dd"})
            heading = f"{heading} ({column.dt.tz})" if column.dt.tz else heading
            column = (column.dt.tz_localize(None) - _EXCEL_EPOCH) / pd.Timedelta(days=1)
        width = max(len(str(heading)) + 2, _TIME_WIDTH if style else _LEAST_WIDTH)
        sheet.set_column(position, position, width, style)
        sheet.write_string(0, position, str(heading), bold)
        columns.append(column.tolist())
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for position, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, position, cell[:_CELL_CHARACTERS])
            elif isinstance(cell, bool):
                sheet.write_boolean(row, position, cell)
            elif isinstance(cell, int | float) and abs(cell) < np.inf:
                sheet.write_number(row, position, cell)
