"""Least-squares lines through a daily soiling ratio, one for each interval, and the result that they give.

The published methods (Skomedal, Løkkeberg, Urrejola) use them as they are. `fit_intervals` first drops the outliers.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import Array
from .days import sum_by_day
from .result import COVERAGE_FACTOR, INTERVAL_COLUMNS, SoilingResult

LEAST_DAYS = 15
"""Of a series, for a published method."""
LEAST_LINE_DAYS = 3
"""For a line with a scatter."""

Span = tuple[Any, Any]
"""The first and the last date of an interval."""


class Line(NamedTuple):
    """A fitted line, with days counted from the start of its interval."""

    intercept: float
    slope: float
    slope_u: float
    scatter: float
    """The standard deviation of the residuals."""
    mean_day: float
    points: int

    def at(self, day: Any) -> Any:
        return self.intercept + self.slope * day

    def variance_at(self, day: Any) -> Any:
        """Of the line itself, not of a day's value about it."""
        return self.scatter**2 / self.points + (self.slope_u * (day - self.mean_day)) ** 2

    def interval_columns(self, days: int) -> dict[str, float]:
        """The line's part of an interval table's row."""
        return {
            "soiling_rate": -100 * self.slope,
            "soiling_rate_u": 100 * self.slope_u,
            "start_ratio": self.intercept,
            "end_ratio": self.at(days - 1),
        }


def least_squares_line(day: np.ndarray, values: Array) -> Line:
    """Ordinary least squares through at least three points."""
    # scipy.stats.linregress gives the same, but its overhead on each call nearly doubles a published method's time.
    mean_day = day.mean()
    centred = day - mean_day
    squares = centred @ centred
    slope = centred @ values / squares
    intercept = values.mean() - slope * mean_day
    scatter = np.sqrt(((values - intercept - slope * day) ** 2).sum() / (len(day) - 2))
    return Line(intercept, slope, scatter / np.sqrt(squares), scatter, mean_day, len(day))


def mean_rate(intervals: pd.DataFrame) -> tuple[float, float]:
    """The mean rate of the fitted intervals, weighted by their days, and its standard uncertainty. NaN for none."""
    fitted = intervals[intervals["status"] == "ok"]
    if fitted.empty:
        return np.nan, np.nan
    shares = fitted["days"] / fitted["days"].sum()
    return float(shares @ fitted["soiling_rate"]), float(np.linalg.norm(shares * fitted["soiling_rate_u"]))


def spans_between(ratio: pd.Series, starts: Iterable[Any]) -> list[Span]:
    """The series cut before each of the dates `starts` that lies inside it."""
    first, last, day = ratio.index[0], ratio.index[-1], pd.Timedelta(days=1)
    inside = {start for start in map(pd.Timestamp, starts) if first < start <= last}
    first_days = [first, *sorted(inside)]
    last_days = [start - day for start in first_days[1:]] + [last]
    return list(zip(first_days, last_days, strict=True))


def fit_lines(ratio: pd.Series, spans: Iterable[Span], least_days: int = LEAST_LINE_DAYS) -> pd.DataFrame:
    """An interval table, with the `scatter` about each line. `ratio` has every date, and NaN on a day left out."""
    values, origin = ratio.to_numpy(float), ratio.index[0]
    rows = []
    for start, end in spans:
        first = max((pd.Timestamp(start) - origin).days, 0)
        last = min((pd.Timestamp(end) - origin).days, len(ratio) - 1)
        if last < first:
            continue
        row = {"start": ratio.index[first], "end": ratio.index[last], "days": last - first + 1, "status": "too short"}
        known_days = np.flatnonzero(np.isfinite(values[first : last + 1]))
        if len(known_days) >= max(least_days, LEAST_LINE_DAYS):
            line = least_squares_line(known_days, values[first + known_days])
            row.update(line.interval_columns(last - first + 1), scatter=line.scatter, status="ok")
        rows.append(row)
    table = pd.DataFrame(rows, columns=[*INTERVAL_COLUMNS, "scatter"])
    return table.astype(dict.fromkeys(["soiling_rate", "soiling_rate_u", "start_ratio", "end_ratio", "scatter"], float))


def result_of_lines(
    index: pd.Series,
    baseline: pd.Series | float,
    ratio: pd.Series,
    intervals: pd.DataFrame,
    cleanings: Iterable[pd.Timestamp],
    insolation: pd.Series | None,
) -> SoilingResult:
    """A published method's result, from the table of `fit_lines`. `ratio` is NaN on the days left out.

    The interval of the mean ratio covers the scatter alone, not the choice of the baseline.
    """
    weights = pd.Series(1.0, ratio.index)
    if insolation is not None:
        daily_insolation = sum_by_day(insolation).reindex(ratio.index)
        if daily_insolation.sum() > 0:
            weights = daily_insolation.fillna(daily_insolation.median())
    weights = weights.where(ratio.notna()) / weights[ratio.notna()].sum()
    mean_ratio = float((ratio * weights).sum())

    fitted = intervals[intervals["status"] == "ok"]
    noise = float(fitted["scatter"].median()) if len(fitted) else np.nan
    margin = COVERAGE_FACTOR * noise * float(np.sqrt((weights**2).sum()))
    rate, rate_u = mean_rate(fitted)
    status = np.select([index.isna(), ratio.isna()], ["missing", "outlier"], "ok")
    daily = pd.DataFrame(
        {"index": index, "baseline": baseline, "soiling_ratio": ratio, "soiling_ratio_u": noise, "status": status}
    )
    return SoilingResult(
        "good" if len(fitted) else "no intervals found",
        mean_soiling_ratio=mean_ratio,
        mean_soiling_ratio_ci=(mean_ratio - margin, mean_ratio + margin),
        soiling_rate=rate,
        soiling_rate_u=rate_u,
        cleanings=[day.date() for day in cleanings],
        intervals=intervals.drop(columns="scatter"),
        daily=daily,
        noise=noise,
    )
