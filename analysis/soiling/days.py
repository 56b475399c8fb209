"""Daily series: one value for each calendar day, and running statistics that tolerate gaps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Array

DAYS_PER_YEAR = 365.25
SD_PER_MAD = 1.4826
"""The standard deviation of normal noise over its median absolute deviation."""


def as_dates(labels: Iterable[Any]) -> pd.DatetimeIndex:
    """Calendar days on the labels' own clock."""
    if not isinstance(labels, pd.DatetimeIndex):
        try:
            labels = pd.DatetimeIndex([pd.Timestamp(label).tz_localize(None) for label in labels])
        except (TypeError, ValueError) as error:
            raise InputError(f"A date can't be read ({error}). Give a list of dates such as 2026-05-11.") from error
    return pd.DatetimeIndex(labels.tz_localize(None).to_numpy().astype("datetime64[D]").astype("datetime64[s]"))


def by_day(series: pd.Series) -> pd.Series:
    """A ratio or an index on every date from the first to the last: the median of several, and NaN for none."""
    values = _numbers_by_date(series)
    daily = values.sort_index() if values.index.is_unique else values.groupby(level=0).median()
    return daily.asfreq("D")


def sum_by_day(series: pd.Series) -> pd.Series:
    """Rain or insolation on every date from the first to the last: the sum of several, and NaN for none."""
    values = _numbers_by_date(series)
    daily = values.sort_index() if values.index.is_unique else values.groupby(level=0).sum(min_count=1)
    return daily.asfreq("D")


def _numbers_by_date(series: pd.Series) -> pd.Series:
    """The series indexed by each row's date, with NaN for whatever is no finite number."""
    if not isinstance(series, pd.Series):
        raise InputError(f"A daily series must be a pandas Series, not a {type(series).__name__}. Pick one column.")
    if len(series) and pd.api.types.is_numeric_dtype(series.index):
        raise InputError("A daily series must be indexed by date, not by number.")
    values = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    dates = as_dates(series.index).rename("date")
    return pd.Series(np.where(np.isfinite(values), values, np.nan), dates)[dates.notna()]


def running_median(values: Array, width: int) -> Array:
    """The centred median of `values`, which hold no NaN and are mirrored at both ends. `width` is odd."""
    mirrored = pd.Series(np.pad(values, width // 2, "reflect"))
    return mirrored.rolling(width).median().to_numpy(copy=True)[width - 1 :]


def running_mean(values: Array, width: int) -> Array:
    """The centred mean of the values that are not NaN, and NaN where there is none."""
    # pandas' rolling mean takes twice as long and rounds otherwise, which would change the seeded estimator's digits.
    known = ~np.isnan(values)
    sums_before = np.concatenate([[0], np.cumsum(np.where(known, values, 0))])
    counts_before = np.concatenate([[0], np.cumsum(known)])
    day = np.arange(len(values))
    start = np.maximum(day - width // 2, 0)
    end = np.minimum(day + width // 2 + 1, len(values))
    counts = counts_before[end] - counts_before[start]
    return (sums_before[end] - sums_before[start]) / np.where(counts > 0, counts, np.nan)


def scatter(values: Array) -> float:
    """The standard deviation of one day's noise, from the changes between days, which trends and steps hardly move."""
    changes = np.diff(values[~np.isnan(values)])
    if not changes.size:
        return np.nan
    return float(np.median(abs(changes - np.median(changes))) * SD_PER_MAD / np.sqrt(2))
