"""Lines between boundaries that a user sets by hand."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array
from .days import as_dates, on_calendar
from .estimate import NOISY, UNSEEN_LOSS, daily_table, estimate_soiling, too_short
from .result import INTERVAL_COLUMNS, SoilingResult

LEAST_DAYS = 4
"""For a rate with an uncertainty."""


def fit_intervals(
    index: pd.Series, starts: Iterable[Any], *, insolation: pd.Series | None = None, absolute: bool = False
) -> SoilingResult:
    """Fit one robust line from each of the dates `starts` to the next, with no prior on its rate or level.

    The days before the first start form an interval too, and every later start is listed as a cleaning. The baseline
    and the other arguments are those of `estimate_soiling`.
    """
    days, dates = on_calendar(index, insolation, absolute), as_dates(starts).dropna().unique()
    if days is None or np.isfinite(days.values).sum() < LEAST_DAYS:
        return too_short(days, LEAST_DAYS)
    result, baseline = SoilingResult("good"), 1.0
    if not absolute:
        automatic = estimate_soiling(index, insolation=insolation, cleanings=dates)
        baseline = automatic.daily["baseline"].fillna(days.scale).to_numpy() / days.scale
        result.degradation, result.degradation_u = automatic.degradation, automatic.degradation_u
    inside = days.dates.get_indexer(dates)
    if outside := int((inside < 0).sum()):
        result.notes.append(f"{outside} of the starts lie outside the series and were ignored.")
    edges, measured = np.unique([0, *inside[inside > 0], len(days.dates)]), days.values / baseline
    ratio, ratio_u, rows, mean_variance = np.full(len(measured), np.nan), np.full(len(measured), np.nan), [], 0.0
    for first, end in pairwise(edges):
        part, rate, rate_u, status = slice(first, end), np.nan, np.nan, "few days"
        used = np.isfinite(measured[part])
        if used.sum() >= LEAST_DAYS:
            design = np.column_stack([np.ones(end - first), np.arange(end - first)])
            line, covariance = _robust_line(design[used], measured[part][used])
            ratio[part], ratio_u[part] = design @ line, np.sqrt((design @ covariance * design).sum(1))
            rate, rate_u, status = -100 * line[1], 100 * np.sqrt(covariance[1, 1]), "ok"
            mean_variance += (lever := days.weights[part] @ design) @ covariance @ lever
        elif used.any():
            ratio[part] = np.nanmedian(measured[part])
        rows.append(
            (days.dates[first], days.dates[end - 1], end - first, rate, rate_u, *ratio[[first, end - 1]], status)
        )
    result.intervals = pd.DataFrame(rows, columns=INTERVAL_COLUMNS)
    result.daily, result.cleanings = daily_table(days, baseline, ratio, ratio_u), list(days.dates[edges[1:-1]].date)
    fitted, known = result.intervals[result.intervals["status"] == "ok"], np.isfinite(ratio)
    if fitted.empty or not days.weights[known].any():
        result.quality = "insufficient data"
        result.notes.append(f"No interval has the {LEAST_DAYS} usable days that a rate needs.")
        return result
    share = fitted["days"].to_numpy() / fitted["days"].sum()
    result.soiling_rate = float(share @ fitted["soiling_rate"].to_numpy())
    result.soiling_rate_u = float(np.linalg.norm(share * fitted["soiling_rate_u"].to_numpy()))
    result.mean_soiling_ratio = mean = float(np.average(ratio[known], weights=days.weights[known]))
    result.noise = float(1.4826 * np.nanmedian(abs(measured - ratio)))
    baseline_u = 0.0 if absolute else np.hypot(UNSEEN_LOSS * (1 - mean), result.noise / np.sqrt(4 * len(fitted)))
    margin = 1.96 * float(np.hypot(np.sqrt(mean_variance) / days.weights[known].sum(), baseline_u))
    result.mean_soiling_ratio_ci = (mean - margin, mean + margin)
    result.quality = "noisy" if result.noise > NOISY else "good"
    return result


def _robust_line(design: Array, values: Array) -> tuple[Array, Array]:
    """Least squares, and its covariance, without the days far from a line of median slope."""
    day, half = design[:, 1], len(values) // 2
    # Pairs half an interval apart give nearly the median of all pairs, in linear time.
    error = values - day * np.median((values[half:] - values[:-half]) / (day[half:] - day[:-half]))
    error = abs(error - np.median(error))
    if (kept := error <= 6 * np.median(error) + 1e-9).sum() >= LEAST_DAYS:
        design, values = design[kept], values[kept]
    inverse = np.linalg.inv(design.T @ design)
    line = inverse @ design.T @ values
    return line, inverse * ((values - design @ line) ** 2).sum() / (len(values) - 2)
