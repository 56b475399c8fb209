"""Irradiance series: clearness, gaps, clock offsets and insolation.

A series is a pandas Series in W/m² whose index is seconds since 1970 in UTC, in order.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..acquisition.site_time import sun_elevation
from ..config.schema import Site
from ._common import Array
from .sun import site_days

__all__ = ["clock_offset", "daily_insolation", "fill_gaps"]

_BIN_S = 600
_LEAST_COVERAGE = 0.9
_BRIGHT = 400.0
_CLEAR_ROUGHNESS = 0.01
_MOST_SAMPLES = 3000


def scatter(times: Array, irradiance: Array, *, detrend: bool) -> float:
    """Standard deviation, about a parabola if `detrend`, so that the sun's own arc does not count as cloud."""
    degree = min(2, len(times) - 3) if detrend else 0
    if len(times) < 3:
        return np.nan
    hours = (times - times.mean()) / 3600
    residuals = irradiance - np.polyval(np.polyfit(hours, irradiance, degree), hours)
    return float(np.sqrt((residuals**2).sum() / (len(times) - degree - 1)))


def sample(series: pd.Series, times: Any) -> Array:
    """The series at `times`. NaN where that would reach across a gap."""
    times = np.asarray(times, dtype=float)
    known = series.index.to_numpy(float)
    if known.size < 2:
        return np.full(times.shape, np.nan)
    step = np.median(np.diff(known[:100_000]))
    after = np.clip(np.searchsorted(known, times), 1, known.size - 1)
    nearest = np.minimum(abs(known[after] - times), abs(times - known[after - 1]))
    return np.where(nearest <= 0.75 * step, np.interp(times, known, series.to_numpy(float)), np.nan)


def fill_gaps(main: pd.Series, backup: pd.Series) -> tuple[pd.Series, float]:
    """`main`, with its gaps filled from `backup` times their ratio on clear days (Øgaard 2016, 3.1.4.2).

    Also returns that ratio. It is NaN, and nothing is filled, if the two never shared a clear day.
    """
    both = pd.DataFrame({"main": sample(main, backup.index), "backup": backup.to_numpy()}, index=backup.index)
    bright = both[(both["main"] > _BRIGHT) & (both["backup"] > 0)]
    bends = bright["main"].diff().diff().abs() / bright["main"]
    rough = bends.groupby(bright.index.to_numpy(float) // 86400).transform("quantile", 0.9)
    clear = bright[rough < _CLEAR_ROUGHNESS]
    if len(clear) < 6:
        return main, np.nan
    ratio = float(clear["main"].sum() / clear["backup"].sum())
    return pd.concat([main, ratio * backup[both["main"].isna()]]).sort_index(kind="stable"), ratio


def clock_offset(reference: pd.Series, other: pd.Series, largest_s: float = 7200) -> float:
    """The seconds to add to the times of `other` so that it follows `reference` best.

    The two need only be proportional, as a module's Isc and irradiance are. Passing clouds fix the offset to a few
    seconds, clear days to a few minutes. NaN if they hardly overlap.
    """
    lit = reference[reference > 0.2 * reference.max()]
    lit = lit.iloc[:: max(len(lit) // _MOST_SAMPLES, 1)]
    times, values = lit.index.to_numpy(float), lit.to_numpy(float)
    shared = np.isfinite(sample(other, times))
    times, values = times[shared], values[shared]
    if times.size < 30:
        return np.nan
    known, known_values = other.index.to_numpy(float), other.to_numpy(float)
    day = np.unique(times // 86400, return_inverse=True)[1]

    def misfit(offset: float) -> float:
        shifted = np.interp(times - offset, known, known_values)
        # One scale a day takes out dust and drift.
        scale = np.bincount(day, values) / np.maximum(np.bincount(day, shifted), 1e-9)
        return float(np.abs(values - scale[day] * shifted).mean())

    best = 0.0
    for reach, step in ((largest_s, 120), (120, 15), (15, 1)):
        best = float(min(best + np.arange(-reach, reach + 1, step), key=misfit))
    return best


def daily_insolation(series: pd.Series, site: Site) -> pd.Series:
    """kWh/m² by site day. NaN for a day that lacks over a tenth of its daylight."""
    if len(series) < 2:
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    times = series.index.to_numpy(float)
    first = (times[0] // _BIN_S - 144) * _BIN_S
    bins = ((times - first) // _BIN_S).astype(int)
    counts = np.bincount(bins, minlength=bins[-1] + 145)
    centres = first + _BIN_S * (np.arange(counts.size) + 0.5)
    means = np.bincount(bins, series.clip(lower=0), counts.size) / np.maximum(counts, 1)
    means = np.where(counts > 0, means, sample(series, centres))  # a series coarser than the bins
    lit, known = sun_elevation(centres, site) > 0, np.isfinite(means)
    filled = np.where(known, means, lit * np.interp(centres, centres[known], means[known]))
    sums = pd.DataFrame({"energy": filled, "lit": lit, "seen": lit & known}).groupby(site_days(centres, site)).sum()
    return (sums["energy"] * _BIN_S / 3.6e6).where(sums["seen"] >= _LEAST_COVERAGE * sums["lit"])
