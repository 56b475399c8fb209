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


def inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER_LIST.fullmatch(cell) else cell


def iso_times(column: pd.Series) -> np.ndarray:
    """With the offset if the times have a zone, and with only as many digits as they need."""
    clock = column.dt.tz_localize(None).to_numpy("datetime64[us]")
    known = clock[~np.isnat(clock)]
    units = ["s", "ms", "us"] if column.dt.tz else ["D", "s", "ms", "us"]
    unit: Any = next(one for one in units if (known == known.astype(f"datetime64[{one}]")).all())
    text = np.datetime_as_string(clock, unit).astype(object)
    if column.dt.tz:
        minutes = (clock - column.dt.tz_convert(None).to_numpy("datetime64[us]")) / np.timedelta64(1, "m")
        distinct, which = np.unique(np.nan_to_num(minutes).astype(int), return_inverse=True)
        text += np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02d}:{abs(m) % 60:02d}" for m in distinct], object)[
            which
        ]
    return np.where(np.isnat(clock), "", text)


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


def _add_sheet(workbook: Any, name: str, table: pd.DataFrame) -> None:
    title = re.sub(r"[\[\]:*?/\\']", "_", name)[:27]
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    sheet = workbook.add_worksheet(
        next(t for n in range(1, 1000) if (t := f"{title} {n}" if n > 1 else title).lower() not in taken)
    )
    sheet.freeze_panes(1, 0)
    bold, columns = workbook.add_format({"bold": True}), []
    for position, (heading, column) in enumerate(table.items()):
        style = None
        if column.dtype.kind == "M":
            style = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss" if column.dt.tz else "yyyy-mm-dd"})
            heading = f"{heading} ({column.dt.tz})" if column.dt.tz else heading
            column = (column.dt.tz_localize(None) - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
        sheet.set_column(position, position, max(len(str(heading)) + 2, 19 if style else 11), style)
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
