"""A campaign's readings as calibrated series, indexed by seconds since 1970."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...acquisition.store.layout import Table
from .._common import Array
from ..irradiance import sample
from .adjustments import Adjustments

Channels = Mapping[tuple[str, ...], pd.Series]
"""By instrument and quantity."""

SAME_MOMENT_S = 5.0  # a tracer may stamp a curve and its row of the log a little apart


def calibrated_series(table: Table, name: str, quantity: str, adjustments: Adjustments, offset_s: float) -> pd.Series:
    """The good rows, each at the middle of its interval."""
    columns = table.columns
    times = columns["time"] - np.nan_to_num(columns["duration"]) / 2 + offset_s
    values = adjustments.trusted(columns["value"], times, name, quantity)
    good = (columns["flags"] == 0) & np.isfinite(values)
    return pd.Series(values, index=times)[good].sort_index(kind="stable")


def of_quantity(channels: Channels, quantity: str) -> dict[str, pd.Series]:
    """The series of one quantity, by instrument."""
    return {key[0]: series for key, series in channels.items() if key[1] == quantity}


def extended(series: pd.Series | None, other: pd.Series) -> pd.Series:
    """`series`, and `other` for the time before and after it."""
    if series is None or series.empty:
        return other
    return pd.concat([other[other.index < series.index[0]], series, other[other.index > series.index[-1]]])


def simultaneous(series: pd.Series | None, times: Array) -> Array:
    """The values that were taken at the same moments as `times`, and NaN where none was."""
    if series is None or series.empty:
        return np.full(len(times), np.nan)
    known = series.index.to_numpy(float)
    after = np.minimum(np.searchsorted(known, times), known.size - 1)
    before = np.maximum(after - 1, 0)
    nearest = np.where(abs(known[before] - times) <= abs(known[after] - times), before, after)
    return np.where(abs(known[nearest] - times) <= SAME_MOMENT_S, series.to_numpy(float)[nearest], np.nan)


def value_at(series: pd.Series | None, times: Array) -> Array:
    """The simultaneous value, or else one interpolated between its neighbours."""
    values = simultaneous(series, times)
    if series is None:
        return values
    return np.where(np.isnan(values), sample(series, times), values)
