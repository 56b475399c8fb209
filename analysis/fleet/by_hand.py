"""Fits a series again, with the boundaries of its intervals set by a person."""

import datetime as dt
from collections.abc import Iterable

from ..soiling import fit_intervals
from .results import SeriesResult


def with_boundaries(series: SeriesResult, starts: Iterable[dt.date], *, absolute: bool) -> SeriesResult:
    """`starts` are the first days of the intervals. `absolute` says that the index is a soiling ratio already."""
    days = series.daily.reindex(columns=["index", "insolation"]).astype(float)
    insolation = days["insolation"] if days["insolation"].notna().any() else None
    soiling = fit_intervals(days["index"], sorted(starts), insolation=insolation, absolute=absolute)
    return SeriesResult(series.name, soiling, insolation=insolation, rain=series.rain)
