"""The record of a data check, and the check that every kind of series needs: for stale values, which stand still."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._common import Array

_MOST_REPEATED_SHARE = 0.3
"""If more of the other days repeat a neighbour's value, the series is coarsely rounded rather than stuck."""


class Check(NamedTuple):
    """Something that a check found in the data.

    Attributes
    ----------
    name : str
        Its kind, such as "stale values".
    text : str
        What was seen, what was done about it, and what it means for the answer.
    serious : bool
        Whether it may still bias the answer.
    days : int
        The number of days that it touches, or 0 where that does not apply.
    """

    name: str
    text: str
    serious: bool = False
    days: int = 0


def run_lengths(values: Array) -> NDArray[np.intp]:
    """For each value, the length of the run of equal values that it is part of."""
    starts_a_run = np.zeros(len(values), bool)
    starts_a_run[1:] = values[1:] != values[:-1]
    run_numbers = np.cumsum(starts_a_run)
    return np.bincount(run_numbers)[run_numbers]


def without_stale_days(daily: pd.Series, least_days: int) -> tuple[pd.Series, list[Check]]:
    """Runs of one value for `least_days` or more are left out, unless coarse rounding or a cap explains them."""
    known = daily.dropna()
    values = known.to_numpy(float)
    lengths = run_lengths(values)
    in_long_run = lengths >= least_days
    if not in_long_run.any() or (~in_long_run).sum() < least_days:
        return daily, []
    is_coarsely_rounded = np.mean(lengths[~in_long_run] > 1) > _MOST_REPEATED_SHARE
    is_capped = values == values.max()
    stale_days = known.index[in_long_run & ~is_capped]
    if is_coarsely_rounded or stale_days.empty:
        return daily, []
    text = (
        f"The value stands still on {len(stale_days)} days, first on {stale_days[0]:%Y-%m-%d}, as from a stuck sensor "
        "or logger. Those days are left out."
    )
    return daily.mask(daily.index.isin(stale_days)), [Check("stale values", text, days=len(stale_days))]
