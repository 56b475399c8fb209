"""Soiling rates and cleanings of a station's never-cleaned groups."""

import pandas as pd

from ...config.analysis import AnalysisSettings
from ..soiling import SoilingResult, estimate_soiling
from .layout import comparisons


def soiling_series(
    group_days: pd.DataFrame,
    days: pd.DataFrame,
    cleanings: pd.DataFrame,
    modules: pd.DataFrame,
    settings: AnalysisSettings,
) -> dict[str, SoilingResult]:
    """From the clear days. Only a logged cleaning of the group itself counts, not those of its peers."""
    series = {}
    for pair in comparisons(modules, pooled=settings.method == "default"):
        own = pair.days_in(group_days)
        times = [
            time
            for time, cleaned in zip(cleanings["time"], cleanings["modules"], strict=True)
            if set(cleaned) & set(pair.soiled)
        ]
        first_clean_days = [later[0] for time in times if len(later := days.index[days["noon"] > time])]
        series[pair.series] = estimate_soiling(
            own["soiling_ratio"].where(own["status"] == "clear"),
            insolation=days["insolation"] if days["insolation"].notna().any() else None,
            rain=days["rain"] if days["rain"].notna().any() else None,
            cleanings=first_clean_days,
            absolute=True,
            cleaning_rain_mm=settings.cleaning_rain_mm,
        )
    return series
