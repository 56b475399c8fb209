"""The default estimator."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .intervals import fit_intervals
from .result import SoilingResult


def estimate_soiling(
    index: pd.Series,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Iterable[Any] | None = None,
    absolute: bool = False,
) -> SoilingResult:
    """Soiling ratio, rates and cleanings of a daily series."""
    index = index.set_axis(pd.DatetimeIndex(index.index).tz_localize(None).normalize()).dropna().sort_index()
    rise = index.rolling(7, center=True).median().diff()
    found = (rise > 1.5 * index.diff().abs().median()) & (rise == rise.rolling(7, center=True).max())
    return fit_intervals(index, index.index[found], insolation=insolation, absolute=absolute)
