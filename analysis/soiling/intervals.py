"""Lines between given boundaries."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .result import INTERVAL_COLUMNS, SoilingResult


def fit_intervals(
    index: pd.Series, starts: Iterable[Any], *, insolation: pd.Series | None = None, absolute: bool = False
) -> SoilingResult:
    """One line from each start to the next."""
    index = index.set_axis(pd.DatetimeIndex(index.index).tz_localize(None).normalize()).dropna().sort_index()
    if len(index) < 15:
        return SoilingResult("insufficient data")
    baseline = (100.0 if index.median() > 10 else 1.0) if absolute else index.quantile(0.95)
    edges = pd.DatetimeIndex(sorted(pd.Timestamp(start) for start in starts))
    ratio, rows = index / baseline, []
    for _, part in (index / baseline).groupby(edges.searchsorted(index.index, "right")):
        t = (part.index - part.index[0]).days.to_numpy()
        slope, level = np.polyfit(t, part, 1) if len(t) > 2 else (0.0, part.mean())
        ratio[part.index] = level + slope * t
        rows.append(
            (part.index[0], part.index[-1], t[-1] + 1, -100 * slope, np.nan, level, level + slope * t[-1], "ok")
        )
    table, mean = pd.DataFrame(rows, columns=INTERVAL_COLUMNS), float(ratio.mean())
    daily = pd.DataFrame(
        {"index": index, "baseline": baseline, "soiling_ratio": ratio, "soiling_ratio_u": np.nan, "status": "ok"}
    )
    rate = float(np.average(table.soiling_rate, weights=table.days))
    return SoilingResult(
        "good", mean, (np.nan, np.nan), rate, np.nan, list(edges.date), table, daily.rename_axis("date")
    )
