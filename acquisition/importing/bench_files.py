"""What the event of an import records of a coupon's scans or of a table of weighings, for the bench's analysis."""

import datetime as dt
import json
from pathlib import Path
from typing import Any

import pandas as pd

from ...config.errors import InputError
from ..readers.bench_tables import bench_table_in, column_called
from ..readers.coupon_names import date_in
from ..readers.date_cells import is_date
from ..readers.dates import parse_dates
from ..readers.options import ReadOptions
from ..readers.scans import scan_names
from ..readers.spectra import Spectrum
from ..readers.table import FileTable

_WEIGHED = ("cloth", "glass")


def scan_details(table: FileTable, options: ReadOptions, path: Path, spectra: list[Spectrum]) -> dict[str, Any]:
    """What each scan is declared to be, and the day of the measurement. `is_dated` is false for the file's own time."""
    names = scan_names(table, options)
    date = date_in(path.stem) or _date_measured(table) or date_in(path.resolve().parent.name)
    return {
        "quantities": {spectrum.label: spectrum.quantity for spectrum in spectra if spectrum.label in names},
        "is_array_spectrometer": table.traits.is_array_spectrometer,
        "date": date or dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC).date().isoformat(),
        "is_dated": bool(date),
    }


def _date_measured(table: FileTable) -> str:
    text = table.metadata.get("measured", "")
    if not is_date(text):
        return ""
    times = parse_dates(pd.Series([text]), "mdy", [])
    return "" if times.hasnans else times[0].date().isoformat()


def holds_weighings(table: FileTable) -> bool:
    """By its columns: a sample, and a mass of a cloth or a glass."""
    masses = ["mass_before", "glass_before", "glass_change", "rag_before", "rag_change"]
    if column_called(table, "area"):  # else m1 may be a module
        masses += ["before", "m1"]
    return bool(column_called(table, "sample") and column_called(table, *masses))


def weighing_details(table: FileTable, options: ReadOptions) -> dict[str, Any]:
    """The table's `kind`, and its `rows` in mg and m²."""
    kind, rows, _ = bench_table_in(table, options)
    if kind not in _WEIGHED or "area_m2" not in rows:
        raise InputError("a campaign takes weighings of cloths or glasses, each with its area. Add a column area_m2.")
    if "date" in rows:
        rows["date"] = rows["date"].astype(str).where(rows["date"].notna())
    return {"kind": kind, "rows": json.loads(rows.to_json(orient="records", double_precision=15))}
