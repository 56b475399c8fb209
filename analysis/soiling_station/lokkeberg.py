"""Station filtering, quality tags and rates, as in Løkkeberg (2022). SI = 100 × (1 - soiling ratio)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..soiling import SoilingResult
from ..soiling.days import by_day
from ..soiling.lines import LEAST_DAYS, fit_lines, result_of_lines
from .settings import Lokkeberg


def without_outliers(index: pd.Series, settings: Lokkeberg) -> pd.Series:
    """Eq. 3.2 over the whole series, and then in a rolling window."""

    def within(values: pd.Series, lower: Any, upper: Any) -> pd.Series:
        reach = settings.iqr_weight * (upper - lower)
        return values.where((values >= lower - reach) & (values <= upper + reach))

    index = within(index, index.quantile(0.25), index.quantile(0.75))
    window = index.rolling(settings.outlier_days, center=True, min_periods=1)
    return within(index, window.quantile(0.25), window.quantile(0.75))


def quality_tag(index: pd.Series, settings: Lokkeberg) -> str:
    """Table 3.3, for an SI without outliers. The signed area is taken as the mean, as in 4.1.2."""
    if index.count() < LEAST_DAYS or index.isna().mean() > settings.most_missing:
        return "insufficient data"
    if abs(index.mean()) <= settings.least_mean:
        return "too small variations"
    return "net negative" if index.sum() < 0 else "no faults"


def station_mean(rates: pd.Series, weights: pd.Series | None = None) -> tuple[float, float]:
    """Eq. 3.5 and 3.6: the mean, and half the range over the root of the count."""
    return float(np.average(rates, weights=weights)), float((rates.max() - rates.min()) / (2 * np.sqrt(len(rates))))


def lokkeberg_soiling(
    ratio: pd.Series,
    *,
    intervals: Sequence[tuple[Any, Any]] = (),
    insolation: pd.Series | None = None,
    settings: Lokkeberg | None = None,
) -> SoilingResult:
    """From a daily soiling ratio as a fraction. Its `quality` is the study's tag, and `daily` gains `si_mean`.

    `intervals` are first and last days. Without them, chapter 6's method finds them and weights them by their fit.
    """
    settings, ratio = settings or Lokkeberg(), by_day(ratio)
    index = without_outliers(100 * (1 - ratio), settings)
    if (tag := quality_tag(index, settings)) == "insufficient data":
        note = f"After the outlier filter, {index.isna().sum()} of {len(index)} days are missing."
        return SoilingResult(tag, notes=[note])
    filled = index.interpolate(limit_area="inside")
    spans = intervals or _rises(filled, settings)
    table = fit_lines(1 - filled / 100, spans)
    fitted = table[table["status"] == "ok"]
    # The study detects no cleanings. An interval's start counts as one if SI falls there by more than its noise.
    level = filled.rolling(3).median()
    fell = level.shift(1) - level.shift(-2) > 3 * index.diff().abs().median()
    starts = [start for start in table["start"] if fell[start]]
    result = result_of_lines(ratio, 1.0, 1 - index / 100, table, starts, insolation)
    result.quality = tag
    result.daily["soiling_ratio"] = 1 - filled / 100
    result.daily["si_mean"] = filled.rolling(settings.mean_days).mean()
    if len(fitted):
        excess = (100 * fitted["scatter"] / max(settings.good_scatter, 1e-9)).clip(lower=1)
        weights = None if intervals else 0.5 ** np.ceil(np.log2(excess))
        result.soiling_rate, spread = station_mean(fitted["soiling_rate"], weights)  # type: ignore[arg-type]
        result.soiling_rate_u = spread if len(fitted) > 1 else result.soiling_rate_u
    return result


def _rises(index: pd.Series, settings: Lokkeberg) -> list[tuple[Any, Any]]:
    """From each local minimum of the running mean to the next maximum."""
    index = index.dropna()
    smooth = index.rolling(settings.mean_days, center=True, min_periods=1).mean()
    window = smooth.rolling(settings.extremum_days, center=True, min_periods=1)
    lows, highs = (smooth == window.min()).to_numpy(), (smooth == window.max()).to_numpy()
    pairs, low = [], None
    for day in np.flatnonzero(lows ^ highs):
        if lows[day]:
            low = day if low is None or smooth.iloc[day] < smooth.iloc[low] else low
        elif low is not None:
            pairs.append([low, day])
            low = None
        elif pairs and smooth.iloc[day] > smooth.iloc[pairs[-1][1]]:
            pairs[-1][1] = day
    spans, falls, reach = [], -index.diff().fillna(0).to_numpy(), settings.mean_days // 2 + 2
    for low, high in pairs:
        # The mean's minimum comes some days after the drop itself.
        first = max(low - reach, 0)
        start = first + int(falls[first : low + 1].argmax())
        if high - start + 1 >= settings.least_days:
            spans.append((index.index[start], index.index[high]))
    return spans
