"""What every soiling method returns."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

INTERVAL_COLUMNS = ["start", "end", "days", "soiling_rate", "soiling_rate_u", "start_ratio", "end_ratio", "status"]
DAILY_COLUMNS = ["index", "baseline", "soiling_ratio", "soiling_ratio_u", "status"]


def _no_intervals() -> pd.DataFrame:
    return pd.DataFrame(columns=INTERVAL_COLUMNS)


def _no_days() -> pd.DataFrame:
    return pd.DataFrame(columns=DAILY_COLUMNS, index=pd.DatetimeIndex([], name="date"))


@dataclass
class SoilingResult:
    """The soiling of one series. What could not be found is NaN or empty; `_u` marks a standard uncertainty."""

    quality: str
    """A short verdict, such as "good", "no soiling found", "noisy" or "insufficient data"."""
    mean_soiling_ratio: float = np.nan
    """1 is clean. Weighted by insolation where that is known."""
    mean_soiling_ratio_ci: tuple[float, float] = (np.nan, np.nan)
    """95 % interval."""
    soiling_rate: float = np.nan
    """%/day, positive for a loss: the mean over the days between cleanings."""
    soiling_rate_u: float = np.nan
    cleanings: list[date] = field(default_factory=list)
    """The first clean day of each."""
    intervals: pd.DataFrame = field(default_factory=_no_intervals)
    """One row from each cleaning to the next, with `INTERVAL_COLUMNS`. `end` is the last day inside it."""
    daily: pd.DataFrame = field(default_factory=_no_days)
    """One row a calendar day, with `DAILY_COLUMNS`. `baseline` is what `index` would be on a clean array."""
    degradation: float = np.nan
    """%/year, positive for a loss."""
    degradation_u: float = np.nan
    noise: float = np.nan
    """The scatter of one day about the fit, as a fraction of the baseline."""
    notes: list[str] = field(default_factory=list)
    """Plain sentences on what was left out and how far to trust the rest."""
