"""Prepare a daily series for a soiling fit: scale it to about 1, and leave out its outages and outliers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._common import Array, Mask
from .days import by_day, running_mean, running_median, sum_by_day
from .result import SoilingResult

MAX_STORM = 0.18
"""The deepest sudden fall that may be dust, as a fraction."""
LONGEST_OUTAGE_DAYS = 120
"""A level that stays low for longer is analysed as the array's new baseline."""
SHORTEST_STEP_DAYS = 45
"""The days that must follow a fall before it can be called lasting."""

_HIGH_QUANTILE = 0.9  # the level that a plant's index is scaled by
_LEAST_PERCENT = 10  # a station whose high level is above this is in percent
_OUTAGE_SHARE = 0.25  # of the high level; a lower day is always an outage
_MEDIAN_DAYS = 5
_FALL_DAYS = 3  # a running median takes this long to show a fall in full
_LEAST_DAYS_FOR_OUTAGES = 7
_INSOLATION_FILL_DAYS = 31


@dataclass
class ScreenedSeries:
    """Each array has an entry for every one of the `dates`."""

    dates: pd.DatetimeIndex
    index: Array
    """As given."""
    values: Array
    """`index` over `scale`, and NaN on the days left out."""
    scale: float
    status: np.ndarray
    """Each day is "ok", "missing", "outage" or "outlier"."""
    weights: Array
    """Each day's share of the insolation."""

    @property
    def usable(self) -> Mask:
        return np.isfinite(self.values)

    def daily_table(self, baseline: Array | float, ratio: Array | float, ratio_u: Array | float) -> pd.DataFrame:
        """The `daily` table of a result. `baseline` is on the scale of `values`."""
        columns = {
            "index": self.index,
            "baseline": baseline * self.scale,
            "soiling_ratio": ratio,
            "soiling_ratio_u": ratio_u,
            "status": self.status,
        }
        return pd.DataFrame(columns, self.dates)


def screen(
    index: pd.Series, insolation: pd.Series | None, absolute: bool, max_storm: float = MAX_STORM
) -> ScreenedSeries | None:
    """Every day from the first value to the last, or None without one above zero. `absolute` marks a station."""
    given = by_day(index).dropna()
    positive = given.to_numpy()[given.to_numpy() > 0]
    if not positive.size:
        return None
    dates = pd.date_range(given.index[0], given.index[-1], name="date", unit="s")
    raw = given.reindex(dates).to_numpy()
    high_level = float(np.quantile(positive, _HIGH_QUANTILE, method="lower"))
    if not absolute:
        scale = high_level
    elif high_level > _LEAST_PERCENT:
        scale = 100.0
    else:
        scale = 1.0

    status = np.where(np.isnan(raw), "missing", "ok").astype(object)
    status[raw < _OUTAGE_SHARE * high_level] = "outage"
    ok_days = np.flatnonzero(status == "ok")
    status[ok_days[_outages(raw[ok_days], max_storm, absolute)]] = "outage"
    ok_days = np.flatnonzero(status == "ok")
    if ok_days.size:
        deviation = raw[ok_days] / running_median(raw[ok_days], _MEDIAN_DAYS) - 1
        status[ok_days[abs(deviation) > max_storm]] = "outlier"
    values = np.where(status == "ok", raw / scale, np.nan)
    return ScreenedSeries(dates, raw, values, scale, status, _insolation_weights(insolation, dates))


def insufficient_data(series: ScreenedSeries | None, needed_days: int) -> SoilingResult:
    """The result for a series with too few usable days."""
    usable_days = 0 if series is None else series.usable.sum()
    note = f"The series has {usable_days} usable days and needs {needed_days}."
    result = SoilingResult("insufficient data", notes=[note])
    if series is not None:
        result.daily = series.daily_table(np.nan, np.nan, np.nan)
    return result


def _outages(values: Array, max_storm: float, absolute: bool) -> Mask:
    """Runs that start with a fall too deep for dust, and last until half of it is regained."""
    in_outage = np.zeros(len(values), bool)
    if len(values) < _LEAST_DAYS_FOR_OUTAGES:
        return in_outage
    level = running_median(values, _MEDIAN_DAYS)
    level_before_start = level[0] if absolute else np.median(values)
    before = np.concatenate([np.full(_FALL_DAYS, level_before_start), level[:-_FALL_DAYS]])
    end = 0
    for start in np.flatnonzero(np.maximum(level, values) < (1 - max_storm) * before):
        if start < end:
            continue
        halfway = (before[start] + level[start]) / 2
        recovered = np.flatnonzero(level[start:] > halfway)
        if recovered.size:
            end, longest = start + recovered[0], LONGEST_OUTAGE_DAYS
        else:
            end, longest = len(values), SHORTEST_STEP_DAYS
        if end - start <= longest:
            while start > 0 and values[start - 1] < halfway:
                start -= 1
            in_outage[start:end] = True
    return in_outage


def _insolation_weights(insolation: pd.Series | None, dates: pd.DatetimeIndex) -> Array:
    weights = np.ones(len(dates))
    if insolation is not None:
        daily = sum_by_day(insolation).reindex(dates).to_numpy().clip(0)
        if np.nansum(daily) > 0:
            # A day without a record gets the mean of the days about it, or else that of all.
            fill = np.nan_to_num(running_mean(daily, _INSOLATION_FILL_DAYS), nan=np.nanmean(daily))
            weights = np.where(np.isnan(daily), fill, daily)
    return weights / weights.sum()
