"""The figure of soiling series: each one's measured days, estimate and cleanings, above the rain."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.fleet.results import SeriesResult
from ..colours import BLUE, GREEN, GREY, ORANGE, RAIN, VERMILION
from .definition import Bars, Figure, Line, Mark, Moments, Panel, Points

MOST_DRAWN = 8
DATE_LABEL = "Date at the site"
RATIO_LABEL = "Soiling ratio (%)"

_SINGLE_PANEL_HEIGHT = 2.8
_STACKED_PANEL_HEIGHT = 1.55
_RAIN_PANEL_HEIGHT = 0.8
_PERCENTILES_IN_VIEW = (1, 99)
_LEAST_RANGE_PERCENT = (99.5, 100)
_RANGE_MARGIN = 0.12


def at_midday(dates: Any) -> pd.DatetimeIndex:
    """Where a day's value stands on a time axis."""
    return pd.DatetimeIndex(dates) + pd.Timedelta(hours=12)


def soiling_figure(
    series: Sequence[SeriesResult], title: str = "Soiling ratio", *, fleet_median: pd.Series | None = None
) -> Figure | None:
    """One panel a series, and then one for any rain. None if no series has an estimate.

    `fleet_median`, a soiling ratio by date, is drawn into each panel for comparison.
    """
    drawn = [result for result in series if result.soiling.daily["soiling_ratio"].notna().any()][:MOST_DRAWN]
    if not drawn:
        return None
    y_range = _shared_range(drawn, fleet_median)
    height = _SINGLE_PANEL_HEIGHT if len(drawn) == 1 else _STACKED_PANEL_HEIGHT
    panels = [
        Panel(RATIO_LABEL, _marks(result, fleet_median), result.name if len(series) > 1 else "", y_range, height)
        for result in drawn
    ]
    caption = "100 % is clean. A band is the estimate's 95 % interval. Stray days may lie beyond the axis."
    if len(drawn) < len(series):
        caption += f" {len(drawn)} of the {len(series)} series are drawn."
    return Figure(title, DATE_LABEL, [*panels, *rain_panels(drawn[0].daily.get("rain"))], caption, time_axis=True)


def rain_panels(rain: pd.Series | None) -> list[Panel]:
    """A panel of the daily rain in mm, or none if it never rained."""
    if rain is None or not (rain > 0).any():
        return []
    bars = Bars("Rain", at_midday(rain.index), rain.to_numpy(float), RAIN, in_legend=False)
    return [Panel("Rain (mm)", [bars], "Rain", height=_RAIN_PANEL_HEIGHT)]


def _marks(series: SeriesResult, fleet_median: pd.Series | None) -> list[Mark]:
    days = series.soiling.daily
    measured = _measured_percent(days)
    used, left_out = measured[days["status"] == "ok"].dropna(), measured[days["status"] != "ok"].dropna()
    marks: list[Mark] = [Points("Measured day", at_midday(used.index), used, GREY, small=True)]
    if len(left_out):
        marks.append(Points("Left out", at_midday(left_out.index), left_out, ORANGE, shape=3, small=True))
    marks.append(
        Line("Estimate", at_midday(days.index), 100 * days["soiling_ratio"], BLUE, u=100 * days["soiling_ratio_u"])
    )
    if series.soiling.cleanings:
        marks.append(Moments("Cleaning by hand or rain", at_midday(series.soiling.cleanings), GREEN))
    if fleet_median is not None:
        marks.append(Line("Median of all", at_midday(fleet_median.index), 100 * fleet_median, VERMILION, dashed=True))
    return marks


def _measured_percent(days: pd.DataFrame) -> pd.Series:
    return 100 * days["index"] / days["baseline"].where(days["baseline"] > 0)


def _shared_range(series: Sequence[SeriesResult], fleet_median: pd.Series | None) -> tuple[float, float]:
    """Holds every estimate, and all but the most stray of the days that were used."""
    in_view = list(_LEAST_RANGE_PERCENT)
    for result in series:
        days = result.soiling.daily
        in_view += [100 * days["soiling_ratio"].min(), 100 * days["soiling_ratio"].max()]
        used = _measured_percent(days)[days["status"] == "ok"].dropna()
        if len(used):
            in_view += list(np.percentile(used, _PERCENTILES_IN_VIEW))
    if fleet_median is not None:
        in_view += [100 * fleet_median.min(), 100 * fleet_median.max()]
    low, high = float(np.nanmin(in_view)), float(np.nanmax(in_view))
    margin = _RANGE_MARGIN * (high - low)
    return low - margin, high + margin
