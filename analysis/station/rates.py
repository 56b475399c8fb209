"""Soiling rates and cleanings of an optical sensor, and of each comparison of the published method."""

from collections.abc import Mapping

import pandas as pd

from ...config.analysis import AnalysisSettings
from ...config.schema import Config
from ..soiling import SoilingResult, estimate_soiling
from ..sun import site_days, solar_noon
from .layout import comparisons

_SENSOR_WINDOW_S = 6 * 3600


def published_series(
    group_days: pd.DataFrame,
    days: pd.DataFrame,
    cleanings: pd.DataFrame,
    modules: pd.DataFrame,
    settings: AnalysisSettings,
) -> dict[str, SoilingResult]:
    """From the clear days. Only a logged cleaning of the group itself counts, not those of its peers."""
    series = {}
    for pair in comparisons(modules, pooled=False):
        own = pair.days_in(group_days)
        times = [
            time
            for time, cleaned in zip(cleanings["time"], cleanings["modules"], strict=True)
            if set(cleaned) & set(pair.soiled)
        ]
        first_clean_days = [days.index[days["noon"] > time][0] for time in times if time < days["noon"].max()]
        series[pair.series] = estimate_soiling(
            own["soiling_ratio"].where(own["status"] == "clear"),
            insolation=days["insolation"] if days["insolation"].notna().any() else None,
            rain=days["rain"] if days["rain"].notna().any() else None,
            cleanings=first_clean_days,
            absolute=True,
            cleaning_rain_mm=settings.cleaning_rain_mm,
        )
    return series


def sensor_series(sensors: Mapping[str, pd.Series], days: pd.DataFrame, config: Config) -> dict[str, SoilingResult]:
    """From the median of each day's readings about noon, when dew has dried. `days` may be empty."""
    weather = {name: days[name] for name in ("insolation", "rain") if name in days and days[name].notna().any()}
    series = {}
    for name, readings in sensors.items():
        readings = readings[readings > 0]  # some write 0 at night
        if readings.empty:
            continue
        dates = site_days(readings.index, config.site)
        at_midday = abs(readings.index.to_numpy(float) - solar_noon(dates, config.site)) <= _SENSOR_WINDOW_S / 2
        daily = readings[at_midday].groupby(dates[at_midday]).median().combine_first(readings.groupby(dates).median())
        result = estimate_soiling(
            daily,
            insolation=weather.get("insolation"),
            rain=weather.get("rain"),
            absolute=True,
            cleaning_rain_mm=config.analysis.cleaning_rain_mm,
        )
        if result.quality == "insufficient data":  # for a rate; the sensor's own ratio still stands
            result.daily["soiling_ratio"] = result.daily["index"]
            weights = weather.get("insolation", pd.Series(dtype=float)).reindex(daily.index)
            weights = weights.fillna(weights.mean()).fillna(1) + 1e-9
            result.mean_soiling_ratio = float((daily * weights).sum() / weights.sum())
        series[name] = result
    return series
