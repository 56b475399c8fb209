"""Irradiance series: clearness, gaps, clock offsets and insolation.

A series is a pandas Series in W/m². The public functions take one with a DatetimeIndex, as `Campaign.readings` gives
it, or indexed by seconds since 1970 in UTC. The others take seconds, in order.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..acquisition.site_time import sun_elevation
from ..config.schema import Site
from ._common import Array
from .sun import site_days
from .times import by_seconds

__all__ = ["clock_offset", "daily_insolation", "fill_gaps"]

_BIN_S = 600
_LEAST_COVERAGE = 0.9
_BRIGHT = 400.0
_CLEAR_ROUGHNESS = 0.01
_LEAST_CLEAR_ROWS = 6
_MOST_SAMPLES = 3000
_LEAST_SAMPLES = 30
_LIT_SHARE = 0.2  # of the brightest value
_BINS_A_DAY = 86400 // _BIN_S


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
    """Fill the gaps in one pyranometer's record from another's, times their ratio on clear days [1]_.

    Parameters
    ----------
    main : pandas.Series
        The record with gaps [W/m²].
    backup : pandas.Series
        That of another pyranometer in the same plane [W/m²].

    Returns
    -------
    filled : pandas.Series
        `main` with the added rows, and with its kind of index [W/m²].
    ratio : float
        `main` over `backup`. It is NaN, and nothing is filled, if the two never shared a clear day.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, section 3.1.4.2.
    """
    as_given = main
    main, backup = by_seconds(main, "main"), by_seconds(backup, "backup")
    both = pd.DataFrame({"main": sample(main, backup.index), "backup": backup.to_numpy()}, index=backup.index)
    bright = both[(both["main"] > _BRIGHT) & (both["backup"] > 0)]
    bends = bright["main"].diff().diff().abs() / bright["main"]
    rough = bends.groupby(bright.index.to_numpy(float) // 86400).transform("quantile", 0.9)
    clear = bright[rough < _CLEAR_ROUGHNESS]
    if len(clear) < _LEAST_CLEAR_ROWS:
        return as_given, np.nan
    ratio = float(clear["main"].sum() / clear["backup"].sum())
    filled = pd.concat([main, ratio * backup[both["main"].isna()]]).sort_index(kind="stable")
    if isinstance(as_given.index, pd.DatetimeIndex):
        microseconds = np.round(filled.index.to_numpy(float) * 1e6).astype("int64")
        filled.index = pd.to_datetime(microseconds, unit="us", utc=True).tz_convert(as_given.index.tz)
    return filled, ratio


def clock_offset(reference: pd.Series, other: pd.Series, largest_s: float = 7200) -> float:
    """Find how far the clock of one series is from that of another.

    Parameters
    ----------
    reference : pandas.Series
        A series whose times are right, such as a module's Isc.
    other : pandas.Series
        One that is proportional to it, such as the irradiance. The units do not matter.
    largest_s : float, default 7200
        The largest offset to try [s].

    Returns
    -------
    float
        The time to add to those of `other` [s]. NaN if the two hardly overlap.

    Notes
    -----
    Passing clouds fix the offset to a few seconds, and clear days to a few minutes.
    """
    reference, other = by_seconds(reference, "reference"), by_seconds(other, "other")
    lit = reference[reference > _LIT_SHARE * reference.max()]
    lit = lit.iloc[:: max(len(lit) // _MOST_SAMPLES, 1)]
    times, values = lit.index.to_numpy(float), lit.to_numpy(float)
    shared = np.isfinite(sample(other, times))
    times, values = times[shared], values[shared]
    if times.size < _LEAST_SAMPLES:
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
    """Sum irradiance over each day of the site's calendar.

    Parameters
    ----------
    series : pandas.Series
        Irradiance by time [W/m²]. The rows need not be evenly spaced.
    site : Site
        A config's `site`, for its zone and for the sun's position.

    Returns
    -------
    pandas.Series
        Insolation by date [kWh/m²]. NaN for a day that lacks over a tenth of its daylight.

    Examples
    --------
    >>> import pandas as pd
    >>> from sundust.config import parse_config, preset_text
    >>> site = parse_config(preset_text("two-module")).site
    >>> times = pd.date_range("2026-06-01", periods=24 * 60, freq="min", tz=site.timezone)
    >>> irradiance = pd.Series(0.0, times).mask((times.hour >= 9) & (times.hour < 15), 800.0)
    >>> round(float(daily_insolation(irradiance, site)["2026-06-01"]), 2)
    4.8
    """
    series = by_seconds(series, "series")
    if len(series) < 2:
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    times = series.index.to_numpy(float)
    first = (times[0] // _BIN_S - _BINS_A_DAY) * _BIN_S
    bins = ((times - first) // _BIN_S).astype(int)
    counts = np.bincount(bins, minlength=bins[-1] + _BINS_A_DAY + 1)
    centres = first + _BIN_S * (np.arange(counts.size) + 0.5)
    means = np.bincount(bins, series.clip(lower=0), counts.size) / np.maximum(counts, 1)
    means = np.where(counts > 0, means, sample(series, centres))  # a series coarser than the bins
    lit, known = sun_elevation(centres, site) > 0, np.isfinite(means)
    filled = np.where(known, means, lit * np.interp(centres, centres[known], means[known]))
    sums = pd.DataFrame({"energy": filled, "lit": lit, "seen": lit & known}).groupby(site_days(centres, site)).sum()
    return (sums["energy"] * _BIN_S / 3.6e6).where(sums["seen"] >= _LEAST_COVERAGE * sums["lit"])
