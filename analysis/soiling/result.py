"""The result that every soiling method returns, and the columns of its tables."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

INTERVAL_COLUMNS = ["start", "end", "days", "soiling_rate", "soiling_rate_u", "start_ratio", "end_ratio", "status"]
DAILY_COLUMNS = ["index", "baseline", "soiling_ratio", "soiling_ratio_u", "status"]
COVERAGE_FACTOR = 1.96
"""Standard uncertainties in half of a 95 % interval."""


def _no_intervals() -> pd.DataFrame:
    return pd.DataFrame(columns=INTERVAL_COLUMNS)


def _no_days() -> pd.DataFrame:
    return pd.DataFrame(columns=DAILY_COLUMNS, index=pd.DatetimeIndex([], name="date"))


@dataclass
class SoilingResult:
    """The soiling of one series. What could not be found is NaN or empty.

    Attributes
    ----------
    quality : str
        A short verdict, such as "good", "no soiling found", "noisy" or "insufficient data".
    mean_soiling_ratio : float
        A fraction, where 1 is clean. Weighted by insolation where that is known.
    mean_soiling_ratio_ci : tuple of float
        Its 95 % interval.
    soiling_rate, soiling_rate_u : float
        The mean over the days between cleanings [%/day], positive for a loss, and its standard uncertainty.
    cleanings : list of datetime.date
        The first clean day of each.
    intervals : pandas.DataFrame
        One row from each cleaning to the next: ``start``, ``end`` (the last day inside it), ``days``, ``soiling_rate``
        and ``soiling_rate_u`` [%/day], ``start_ratio`` and ``end_ratio`` [fraction], and ``status``.
    daily : pandas.DataFrame
        One row a calendar day: the given ``index``, its ``baseline`` (what it would be on a clean array),
        ``soiling_ratio`` and ``soiling_ratio_u`` [fraction], and ``status``.
    degradation, degradation_u : float
        [%/year], positive for a loss, and its standard uncertainty.
    noise : float
        The scatter of one day about the fit, as a fraction of the baseline.
    notes : list of str
        Plain sentences on what was left out and how far to trust the rest.
    """

    quality: str
    mean_soiling_ratio: float = np.nan
    mean_soiling_ratio_ci: tuple[float, float] = (np.nan, np.nan)
    soiling_rate: float = np.nan
    soiling_rate_u: float = np.nan
    cleanings: list[date] = field(default_factory=list)
    intervals: pd.DataFrame = field(default_factory=_no_intervals)
    daily: pd.DataFrame = field(default_factory=_no_days)
    degradation: float = np.nan
    degradation_u: float = np.nan
    noise: float = np.nan
    notes: list[str] = field(default_factory=list)
