"""Plain least-squares lines, as all three published methods use them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from . import SoilingResult
from .days import by_day
from .result import INTERVAL_COLUMNS

LEAST_DAYS = 15


def spans_between(ratio: pd.Series, starts: Iterable[Any]) -> list[tuple[Any, Any]]:
    first, last, day = ratio.index[0], ratio.index[-1], pd.Timedelta(days=1)
    edges = sorted({first, *(start for start in map(pd.Timestamp, starts) if first < start <= last)})
    return [(start, end - day) for start, end in zip(edges, [*edges[1:], last + day], strict=True)]


def fit_lines(ratio: pd.Series, spans: Iterable[tuple[Any, Any]], least_days: int = 3) -> pd.DataFrame:
    """An interval table, with the `scatter` about each line. `ratio` has every date; a span includes its end."""
    rows, values, origin = [], ratio.to_numpy(float), ratio.index[0]
    for start, end in spans:
        first, last = (
            max((pd.Timestamp(start) - origin).days, 0),
            min((pd.Timestamp(end) - origin).days, len(ratio) - 1),
        )
        if last < first:
            continue
        row = {"start": ratio.index[first], "end": ratio.index[last], "days": last - first + 1, "status": "too short"}
        day = np.flatnonzero(np.isfinite(values[first : last + 1]))
        if len(day) >= max(least_days, 3):
            known, centred = values[first + day], day - day.mean()
            slope = centred @ known / (centred @ centred)
            level = known.mean() - slope * day.mean()
            scatter = np.sqrt(((known - level - slope * day) ** 2).sum() / (len(day) - 2))
            row |= {"soiling_rate": -100 * slope, "soiling_rate_u": 100 * scatter / np.sqrt(centred @ centred)}
            row |= {"start_ratio": level, "end_ratio": level + slope * (last - first), "scatter": scatter}
            row["status"] = "ok"
        rows.append(row)
    table = pd.DataFrame(rows, columns=[*INTERVAL_COLUMNS, "scatter"])
    return table.astype(dict.fromkeys(["soiling_rate", "soiling_rate_u", "start_ratio", "end_ratio", "scatter"], float))


def result_of_lines(
    index: pd.Series,
    baseline: Any,
    ratio: pd.Series,
    intervals: pd.DataFrame,
    cleanings: Iterable[pd.Timestamp],
    insolation: pd.Series | None,
) -> SoilingResult:
    """`ratio` is NaN on the days left out. The mean's interval covers the scatter alone, not the baseline."""
    fitted = intervals[intervals["status"] == "ok"]
    weights = pd.Series(1.0, ratio.index)
    if insolation is not None and (known := by_day(insolation).reindex(ratio.index)).sum() > 0:
        weights = known.fillna(known.median())
    weights = weights.where(ratio.notna()) / weights[ratio.notna()].sum()
    mean, noise = float((ratio * weights).sum()), float(fitted["scatter"].median()) if len(fitted) else np.nan
    reach = 1.96 * noise * float(np.sqrt((weights**2).sum()))
    status = np.select([index.isna(), ratio.isna()], ["missing", "outlier"], "ok")
    daily = pd.DataFrame(
        {"index": index, "baseline": baseline, "soiling_ratio": ratio, "soiling_ratio_u": noise, "status": status}
    )
    shares = fitted["days"] / max(fitted["days"].sum(), 1)
    return SoilingResult(
        "good" if len(fitted) else "no intervals found",
        mean,
        (mean - reach, mean + reach),
        float(shares @ fitted["soiling_rate"]) if len(fitted) else np.nan,
        float(np.linalg.norm(shares * fitted["soiling_rate_u"])) if len(fitted) else np.nan,
        [day.date() for day in cleanings],
        intervals.drop(columns="scatter"),
        daily,
        noise=noise,
    )
