"""A series' results again, with the boundaries of its intervals set by a person."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..soiling import fit_intervals
from .results import SeriesResult


def with_boundaries(document: Mapping[str, Any], starts: Iterable[str], *, absolute: bool) -> dict[str, Any]:
    """Takes and gives what `SeriesResult.as_document` does. `starts` are the first days of the intervals."""
    days = pd.DataFrame(document["daily"])
    days = days.set_index(pd.to_datetime(days["date"])).reindex(columns=["index", "insolation", "rain"]).astype(float)
    insolation, rain = (days[name] if days[name].notna().any() else None for name in ("insolation", "rain"))
    soiling = fit_intervals(days["index"], sorted(starts), insolation=insolation, absolute=absolute)
    return SeriesResult(document["name"], soiling, insolation=insolation, rain=rain).as_document()
