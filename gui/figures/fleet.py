"""Figures over many arrays or soiling stations, and of the performance ratio (PR)."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...analysis.findings.fleet import series_noun
from ...analysis.fleet.results import FleetResult, Performance, SeriesResult
from ..colours import BLUE, GREY, VERMILION
from .definition import Figure, Line, Mark, Panel, Points
from .series import DATE_LABEL, RATIO_LABEL, at_midday, rain_panels

_BOX_NAME = "Range, quartiles and median"
_BOX_CAPTION = "A box holds the middle half, its line is the median, and its whiskers reach the extremes."
_BOX_HALF_WIDTH = 0.25
_DOTS_BESIDE_BOX = (0.45, 0.85)
_SPREAD_X_RANGE = (-1, 1.4)
_MOST_SEASON_LABELS = 12
_CORRECTION_CAPTION = "The corrected PR has the seasons' temperatures taken out."


def range_figure(fleet: FleetResult) -> Figure | None:
    """The median, lowest and highest soiling ratio of each day, above the rain."""
    days = fleet.summary.daily
    if days.empty:
        return None
    x = at_midday(days.index)
    marks = [
        Line("Highest", x, 100 * days["highest"], GREY, dashed=True),
        Line("Median", x, 100 * days["median"], BLUE),
        Line("Lowest", x, 100 * days["lowest"], VERMILION, dashed=True),
    ]
    rain = next((result.daily["rain"] for result in fleet.series.values() if result.rain is not None), None)
    title = f"Soiling ratio over all {series_noun(fleet.kind)}s"
    return Figure(title, DATE_LABEL, [Panel(RATIO_LABEL, marks), *rain_panels(rain)], "100 % is clean.", time_axis=True)


def spread_figure(fleet: FleetResult) -> Figure | None:
    """Box plots, side by side, of the series' loss, rate and degradation, as far as these are known."""
    answered = [result.soiling for result in fleet.series.values() if result.trust != "none"]
    quantities = [
        ("Loss", "Loss (%)", [100 * (1 - soiling.mean_soiling_ratio) for soiling in answered]),
        ("Rate", "Soiling rate (%/day)", [soiling.soiling_rate for soiling in answered]),
        ("Degradation", "Degradation (%/year)", [soiling.degradation for soiling in answered]),
    ]
    noun = series_noun(fleet.kind)
    panels = []
    for title, y_label, values in quantities:
        known = pd.Series(values, dtype=float).dropna()
        if len(known):
            dots = Points(f"Each {noun}", np.linspace(*_DOTS_BESIDE_BOX, len(known)), known, GREY, small=True)
            panels.append(Panel(y_label, [_boxes([known]), dots], title, height=2.2))
    if not panels:
        return None
    title = f"How the {noun}s differ"
    return Figure(title, "", panels, _BOX_CAPTION, x_range=_SPREAD_X_RANGE, x_ticks={}, side_by_side=True)


def daily_pr_figure(performance: Performance) -> Figure:
    days = performance.daily
    x = at_midday(days.index)
    marks = [
        Points("PR", x, 100 * days["pr"], GREY, shape=1, small=True),
        Points("Corrected PR", x, 100 * days["pr_corrected"], BLUE, small=True),
    ]
    panel = Panel(_pr_label("PR", performance), marks)
    return Figure("Performance ratio", DATE_LABEL, [panel], _CORRECTION_CAPTION, time_axis=True)


def seasonal_pr_figure(series: Sequence[SeriesResult]) -> Figure | None:
    """Lines of PR and corrected PR for one array, or a box of the corrected PR in each season for many."""
    performances = [result.performance for result in series if result.performance and len(result.performance.seasons)]
    if not performances:
        return None
    rows = pd.concat([performance.seasons for performance in performances], ignore_index=True)
    starts = pd.DatetimeIndex(rows["start"])
    # Seasons are told apart by their quarter, as arrays may start on different days.
    rows = rows.assign(year=starts.year, quarter=(12 * starts.year + starts.month) // 3)
    seasons = [season for _, season in rows.groupby(["quarter", "season"])]
    if len(performances) == 1:
        panel = Panel(_pr_label("PR", performances[0]), _pr_lines(pd.concat(seasons)), height=2.3)
        caption = _CORRECTION_CAPTION
    else:
        boxes = _boxes([100 * season["pr_corrected"].astype(float) for season in seasons])
        panel = Panel(_pr_label("Corrected PR", performances[0]), [boxes], height=2.3)
        caption = f"{_CORRECTION_CAPTION} {_BOX_CAPTION}"
    labelled = range(0, len(seasons), math.ceil(len(seasons) / _MOST_SEASON_LABELS))
    return Figure(
        "Performance ratio by season",
        "Season, and the year of its start",
        [panel],
        caption,
        x_range=(-0.5, len(seasons) - 0.5),
        x_ticks={place: f"{seasons[place]['season'].iloc[0]}\n{seasons[place]['year'].iloc[0]}" for place in labelled},
    )


def _pr_label(name: str, performance: Performance) -> str:
    return f"{name}, relative (%)" if performance.relative else f"{name} (%)"


def _pr_lines(seasons: pd.DataFrame) -> list[Mark]:
    places = np.arange(len(seasons))
    marks: list[Mark] = []
    for name, key, colour, shape in (("Corrected PR", "pr_corrected", BLUE, 0), ("PR", "pr", VERMILION, 1)):
        ratios = 100 * seasons[key].astype(float)
        marks += [
            Line(name, places, ratios, colour, in_legend=False),
            Points(name, places, ratios, colour, shape=shape),
        ]
    return marks


def _boxes(samples: Sequence[pd.Series]) -> Line:
    """A box plot of each sample, at x = 0, 1, 2 and so on. It is one line, with a gap after each stroke."""
    corners = []
    for centre, sample in enumerate(samples):
        lowest, lower, median, upper, highest = sample.quantile([0, 0.25, 0.5, 0.75, 1])
        left, right = centre - _BOX_HALF_WIDTH, centre + _BOX_HALF_WIDTH
        strokes = [
            [(left, lower), (right, lower), (right, upper), (left, upper), (left, lower)],
            [(left, median), (right, median)],
            [(centre, lowest), (centre, lower)],
            [(centre, upper), (centre, highest)],
        ]
        for stroke in strokes:
            corners += [*stroke, (np.nan, np.nan)]
    x, y = np.transpose(corners)
    return Line(_BOX_NAME, x, y, BLUE, in_legend=False)
