"""What the topics share: array types, the choice of a method, and tables as JSON-ready rows."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..config.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def check_method(method: str, *published: str) -> None:
    """Refuse a method that is neither the default nor one of the published ones."""
    names = ("default", *published)
    if method not in names:
        raise InputError(f"'{method}' is no method for this data. Choose from: {', '.join(names)}.")


def as_json_value(value: Any) -> Any:
    """A value as JSON can hold it: dates as ISO text, and None for whatever is missing or infinite, at any depth."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: as_json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json_value(item) for item in value]
    if value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, pd.Timestamp):
        is_date = value.tzinfo is None and value == value.normalize()
        return f"{value:%Y-%m-%d}" if is_date else value.isoformat()
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    return value


def as_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table as one dictionary a row, with the values of `as_json_value`."""
    columns = {str(name): _json_column(column) for name, column in table.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _json_column(column: pd.Series) -> list[Any]:
    values = column.tolist()
    if column.dtype == np.float64 and np.isfinite(column.to_numpy()).all():
        return values  # a short cut that counts for a fleet's half a million days
    return [as_json_value(value) for value in values]


def check_time_frame(frame: object, name: str, columns: Iterable[str] = ()) -> None:
    """Refuse an argument that is no DataFrame, is indexed by numbers instead of times, or lacks one of `columns`."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} must be a pandas DataFrame, not a {type(frame).__name__}.")
    missing = [column for column in columns if column not in frame]
    if missing:
        present = ", ".join(str(column) for column in frame) or "none"
        raise InputError(f"{name} lacks the column(s) {', '.join(missing)}. It has: {present}.")
    if len(frame) and pd.api.types.is_numeric_dtype(frame.index):
        raise InputError(f"{name} must be indexed by date or time, not by number.")
