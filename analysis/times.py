"""Times as callers give them, turned into the seconds since 1970 in UTC that the analysis computes with."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..config.errors import InputError
from ._common import Array


def as_seconds(times: pd.Index | pd.Series, name: str) -> Array:
    """From times with a zone, or from seconds. `name` says what they belong to, for an error."""
    if pd.api.types.is_numeric_dtype(times) or len(times) == 0:
        return np.asarray(times, float) if len(times) else np.empty(0)
    if not pd.api.types.is_datetime64_any_dtype(times):
        raise InputError(f"The times of {name} are no times. Give a DatetimeIndex, or seconds since 1970.")
    index = pd.DatetimeIndex(times)
    if index.tz is None:
        raise InputError(f"The times of {name} have no zone. Give them theirs with tz_localize.")
    return np.asarray((index - pd.Timestamp(0, tz="UTC")).total_seconds())


def by_seconds(series: pd.Series, name: str) -> pd.Series:
    """The series indexed by seconds, in order."""
    if not isinstance(series, pd.Series):
        raise InputError(f"{name} must be a pandas Series, not a {type(series).__name__}. Pick one column.")
    if not pd.api.types.is_numeric_dtype(series.index):
        series = series.set_axis(as_seconds(series.index, name))
    return series if series.index.is_monotonic_increasing else series.sort_index(kind="stable")


def with_time_in_seconds(table: pd.DataFrame | None, name: str, columns: Sequence[str]) -> pd.DataFrame:
    """The table with a column `time` in seconds, from that column or from its index. It must have the `columns`."""
    if table is None:
        return pd.DataFrame({column: [] for column in ("time", *columns)})
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{name} must be a pandas DataFrame, not a {type(table).__name__}.")
    has_time_index = "time" not in table and isinstance(table.index, pd.DatetimeIndex)
    needed = columns if has_time_index else ["time", *columns]
    missing = [column for column in needed if column not in table]
    if missing:
        raise InputError(f"The table of {name} lacks the column(s) {', '.join(missing)}. Add them, if only as NaN.")
    seconds = as_seconds(table.index if has_time_index else table["time"], name)
    return table.reset_index(drop=True).assign(time=seconds)
