"""Fit a robust line to each soiling interval, between boundaries that a user sets by hand."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array
from .days import SD_PER_MAD, as_dates
from .estimate import NOISY_SCATTER, estimate_soiling
from .lines import Line, least_squares_line, mean_rate
from .posterior import UNSEEN_LOSS
from .result import COVERAGE_FACTOR, INTERVAL_COLUMNS, SoilingResult
from .screening import insufficient_data, screen

LEAST_DAYS = 4
"""For a rate with an uncertainty."""

_OUTLIER_MADS = 6
_CLEAN_DAYS_PER_INTERVAL = 4  # about how many days after each cleaning show a plant's clean level


def fit_intervals(
    index: pd.Series, starts: Iterable[Any], *, insolation: pd.Series | None = None, absolute: bool = False
) -> SoilingResult:
    """Fit one robust line from each given date to the next, with no prior on its rate or level.

    Parameters
    ----------
    index : pandas.Series
        Performance index by date, on any scale and with any gaps.
    starts : iterable of dates
        The first day of each interval, which is listed as a cleaning. The days before the first form an interval too.
    insolation : pandas.Series, optional
        Insolation in each row, in any unit, summed by day. It weights the mean ratio.
    absolute : bool, default False
        The index is a station's soiled/clean ratio, where 1 or 100 is clean. Otherwise the baseline is that of
        `estimate_soiling`.

    Returns
    -------
    SoilingResult
        Soiling ratio [fraction] and rate [%/day], overall and in each interval.

    Notes
    -----
    An interval with under 4 usable days has no rate, and the status "few days".

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> ratio = pd.Series(1 - 0.001 * (np.arange(60) % 30), pd.date_range("2024-01-01", periods=60))
    >>> fit_intervals(ratio, ["2024-01-31"], absolute=True).intervals["soiling_rate"].round(3).tolist()
    [0.1, 0.1]
    """
    series = screen(index, insolation, absolute)
    start_dates = as_dates(starts).dropna().unique()
    if series is None or series.usable.sum() < LEAST_DAYS:
        return insufficient_data(series, LEAST_DAYS)
    result = SoilingResult("good")
    baseline = 1.0
    if not absolute:
        automatic = estimate_soiling(index, insolation=insolation, cleanings=start_dates)
        baseline = automatic.daily["baseline"].fillna(series.scale).to_numpy() / series.scale
        result.degradation, result.degradation_u = automatic.degradation, automatic.degradation_u
    start_days = series.dates.get_indexer(start_dates)
    outside = int((start_days < 0).sum())
    if outside:
        result.notes.append(f"{outside} of the starts lie outside the series and were ignored.")
    edges = np.unique([0, *start_days[start_days > 0], len(series.dates)])

    measured = series.values / baseline
    ratio, ratio_u = np.full(len(measured), np.nan), np.full(len(measured), np.nan)
    weighted_sum_variance = 0.0
    rows = []
    for first, end in pairwise(edges):
        row = {"start": series.dates[first], "end": series.dates[end - 1], "days": end - first, "status": "few days"}
        day, values, weights = np.arange(end - first), measured[first:end], series.weights[first:end]
        known = np.isfinite(values)
        if known.sum() >= LEAST_DAYS:
            line = _robust_line(day[known], values[known])
            ratio[first:end] = line.at(day)
            ratio_u[first:end] = np.sqrt(line.variance_at(day))
            if weights.any():
                weighted_sum_variance += weights.sum() ** 2 * line.variance_at(np.average(day, weights=weights))
            row.update(line.interval_columns(end - first), status="ok")
        elif known.any():
            level = np.median(values[known])
            ratio[first:end] = level
            row.update(start_ratio=level, end_ratio=level)
        rows.append(row)
    result.intervals = pd.DataFrame(rows, columns=INTERVAL_COLUMNS)
    result.daily = series.daily_table(baseline, ratio, ratio_u)
    result.cleanings = list(series.dates[edges[1:-1]].date)

    line_count = (result.intervals["status"] == "ok").sum()
    has_ratio = np.isfinite(ratio)
    weights = series.weights[has_ratio]
    if not line_count or not weights.any():
        result.quality = "insufficient data"
        result.notes.append(f"No interval has the {LEAST_DAYS} usable days that a rate needs.")
        return result
    result.soiling_rate, result.soiling_rate_u = mean_rate(result.intervals)
    result.noise = float(SD_PER_MAD * np.nanmedian(abs(measured - ratio)))
    mean_ratio = float(np.average(ratio[has_ratio], weights=weights))
    baseline_u = 0.0
    if not absolute:
        clean_level_u = result.noise / np.sqrt(_CLEAN_DAYS_PER_INTERVAL * line_count)
        baseline_u = np.hypot(UNSEEN_LOSS * (1 - mean_ratio), clean_level_u)
    margin = COVERAGE_FACTOR * float(np.hypot(np.sqrt(weighted_sum_variance) / weights.sum(), baseline_u))
    result.mean_soiling_ratio = mean_ratio
    result.mean_soiling_ratio_ci = (mean_ratio - margin, mean_ratio + margin)
    result.quality = "noisy" if result.noise > NOISY_SCATTER else "good"
    return result


def _robust_line(day: np.ndarray, values: Array) -> Line:
    """Least squares without the days far from a line of median slope."""
    # Pairs half an interval apart give nearly the Theil-Sen slope, in linear time.
    half = len(values) // 2
    median_slope = np.median((values[half:] - values[:-half]) / (day[half:] - day[:-half]))
    intercepts = values - day * median_slope
    deviations = abs(intercepts - np.median(intercepts))
    kept = deviations <= _OUTLIER_MADS * np.median(deviations) + 1e-9
    if kept.sum() < LEAST_DAYS:
        return least_squares_line(day, values)
    return least_squares_line(day[kept], values[kept])
