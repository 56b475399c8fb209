"""Data checks, and the one that every kind of series needs: values that stand still."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._common import Array


class Check(NamedTuple):
    """Something found in the data."""

    name: str
    text: str
    """What was seen, what was done about it, and what it means for the answer."""
    serious: bool = False
    """Whether it may still bias the answer."""
    days: int = 0
    """The number of days it touches, where that applies."""


def run_lengths(values: Array) -> NDArray[np.intp]:
    """For each value, the length of the run of equal values that it is part of."""
    run = np.cumsum(np.concatenate([[False], values[1:] != values[:-1]])[: len(values)])
    return np.bincount(run)[run]


def without_stale_days(daily: pd.Series, least_days: int) -> tuple[pd.Series, list[Check]]:
    """Runs of one value are left out, unless coarse rounding or a cap explains them."""
    known = daily.dropna()
    values = known.to_numpy(float)
    lengths = run_lengths(values)
    still = lengths >= least_days
    if not still.any() or (~still).sum() < least_days:
        return daily, []
    if np.mean(lengths[~still] > 1) > 0.3 or not (still := still & (values < values.max())).any():
        return daily, []
    days = known.index[still]
    text = (
        f"The value stands still on {len(days)} days, first on {days[0]:%Y-%m-%d}, as from a stuck sensor or logger. "
        "Those days are left out."
    )
    return daily.mask(daily.index.isin(days)), [Check("stale values", text, days=len(days))]
