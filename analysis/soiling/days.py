"""A user's series on a calendar, with the days marked that say nothing about soiling."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ...config.errors import InputError
from .._common import Array

YEAR = 365.25
MAX_STORM = 0.18
LONGEST_OUTAGE = 120
"""Days. A level that stays low for longer is analysed as the array's new baseline."""
SHORTEST_STEP = 45
"""Days that must follow a fall before it can be called lasting."""


@dataclass
class Days:
    dates: pd.DatetimeIndex
    index: Array
    """As given."""
    values: Array
    """`index` over `scale`, and NaN on the days left out."""
    scale: float
    status: np.ndarray
    weights: Array
    """Each day's share of the insolation."""


def as_dates(labels: Iterable[Any]) -> pd.DatetimeIndex:
    """Calendar days on the labels' own clock."""
    if not isinstance(labels, pd.DatetimeIndex):
        labels = pd.DatetimeIndex([pd.Timestamp(label).tz_localize(None) for label in labels])
    return pd.DatetimeIndex(labels.tz_localize(None).to_numpy().astype("datetime64[D]").astype("datetime64[s]"))


def by_day(series: pd.Series) -> pd.Series:
    """One value for every date from the first to the last: the median of several, and NaN for none."""
    if not isinstance(series, pd.Series):
        raise InputError(f"A daily series must be a pandas Series, not a {type(series).__name__}. Pick one column.")
    if len(series) and pd.api.types.is_numeric_dtype(series.index):
        raise InputError("A daily series must be indexed by date, not by number.")
    values = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    dates = as_dates(series.index).rename("date")
    daily = pd.Series(np.where(np.isfinite(values), values, np.nan), dates)[dates.notna()]
    daily = daily.sort_index() if daily.index.is_unique else daily.groupby(level=0).median()
    return daily.asfreq("D")


def on_calendar(
    index: pd.Series, insolation: pd.Series | None, absolute: bool, max_storm: float = MAX_STORM
) -> Days | None:
    """Every day from the first value to the last, or None without one above zero."""
    given = by_day(index).dropna()
    positive = given.to_numpy()[given.to_numpy() > 0]
    if not positive.size:
        return None
    dates = pd.date_range(given.index[0], given.index[-1], name="date", unit="s")
    raw = given.reindex(dates).to_numpy()
    high = float(np.quantile(positive, 0.9, method="lower"))
    scale = (100.0 if high > 10 else 1.0) if absolute else high
    status = np.where(np.isnan(raw), "missing", "ok").astype(object)
    status[raw < 0.25 * high] = "outage"
    used = np.flatnonzero(status == "ok")
    status[used[_outages(raw[used], max_storm, absolute)]] = "outage"
    used = np.flatnonzero(status == "ok")
    if used.size:
        status[used[abs(raw[used] / running_median(raw[used], 5) - 1) > max_storm]] = "outlier"
    return Days(dates, raw, np.where(status == "ok", raw / scale, np.nan), scale, status, _weights(insolation, dates))


def running_median(values: Array, width: int) -> Array:
    return np.sort(sliding_window_view(np.pad(values, width // 2, "reflect"), width))[:, width // 2]


def running_mean(values: Array, width: int) -> Array:
    """Centred, over the values that are not NaN; NaN where there is none."""
    known, day = ~np.isnan(values), np.arange(len(values))
    low, high = np.maximum(day - width // 2, 0), np.minimum(day + width // 2 + 1, len(values))
    total, count = (np.concatenate([[0], np.cumsum(part)]) for part in (np.where(known, values, 0), known))
    return (total[high] - total[low]) / np.where(count[high] > count[low], count[high] - count[low], np.nan)


def scatter(values: Array) -> float:
    """The noise of one day, from the changes between days: lines and steps hardly move their median."""
    changes = np.diff(values[~np.isnan(values)])
    return float(np.median(abs(changes - np.median(changes))) * 1.4826 / np.sqrt(2)) if changes.size else np.nan


def falls(values: Array, most: int = 6) -> list[tuple[int, float]]:
    """The day and relative size of the largest sudden falls: dust storms, or faults that lowered the baseline."""
    used, width = np.flatnonzero(~np.isnan(values)), 7
    if used.size < 4 * width:
        return []
    logs = np.log(values[used])
    medians = np.sort(sliding_window_view(logs, width))[:, width // 2]
    fall, least = medians[:-width] - medians[width:], max(0.02, 3 * scatter(logs))
    # Heavy soiling also falls that far in a week, but it does so in the week before or after too.
    beside = np.pad(fall.clip(0), width + 1)
    fall = fall - np.maximum(beside[: -2 * width - 2], beside[2 * width + 2 :])
    found = []
    while len(found) < most and fall[peak := int(fall.argmax())] > least:
        # A median's fall is flat-topped, so the day is the split that puts most values on their own side.
        side = np.sign(logs[peak : peak + 2 * width] - (medians[peak] + medians[peak + width]) / 2)
        day = int(used[peak + 1 + np.cumsum(side)[:-1].argmax()])
        split = np.searchsorted(used, day)
        sudden = np.median(logs[max(split - 3, 0) : split]) - np.median(logs[split : split + 3])
        if len(values) - day >= SHORTEST_STEP and sudden > 0.7 * (medians[peak] - medians[peak + width]):
            found.append((day, float(fall[peak])))
        fall[max(peak - width, 0) : peak + width] = 0
    return found


def _outages(values: Array, max_storm: float, absolute: bool) -> np.ndarray:
    """Runs that start with a fall too deep for dust, and last until half of it is regained."""
    out = np.zeros(len(values), bool)
    if len(values) < 7:
        return out
    level = running_median(values, 5)
    before = np.concatenate([np.full(3, level[0] if absolute else np.median(values)), level[:-3]])
    end = 0
    for start in np.flatnonzero(np.maximum(level, values) < (1 - max_storm) * before):
        if start < end:
            continue
        halfway = (before[start] + level[start]) / 2
        back = np.flatnonzero(level[start:] > halfway)
        end = start + (back[0] if back.size else len(values) - start)
        if end - start <= (LONGEST_OUTAGE if back.size else SHORTEST_STEP):
            while start and values[start - 1] < halfway:
                start -= 1
            out[start:end] = True
    return out


def _weights(insolation: pd.Series | None, dates: pd.DatetimeIndex) -> Array:
    weights = np.ones(len(dates))
    if insolation is not None:
        light = by_day(insolation).reindex(dates).to_numpy().clip(0)
        if np.nansum(light) > 0:
            # The sun also shone on the days without a record.
            weights = np.where(np.isnan(light), np.nan_to_num(running_mean(light, 31), nan=np.nanmean(light)), light)
    return weights / weights.sum()
