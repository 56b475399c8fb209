"""Significance tests that the topics share."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ._common import Array


class Estimate(NamedTuple):
    value: float
    u: float
    """Standard uncertainty."""
    p_value: float


def p_value(t: float, degrees_of_freedom: float) -> float:
    """Two-sided, from Student's t."""
    return float(2 * special.stdtr(degrees_of_freedom, -abs(t)))


def student_limit(u: float, degrees_of_freedom: float, level: float = 0.95) -> float:
    """Half the width of the interval at this confidence."""
    return float(special.stdtrit(max(degrees_of_freedom, 1), (1 + level) / 2) * u)


def slope_within_blocks(
    response: Array, cause: Array, blocks: np.ndarray | None = None, least_scatter: float = 0.0
) -> Estimate:
    """The least-squares effect of `cause`, with a level of its own for each block.

    With a cause of 0 and 1 and one block this is Student's two-sample test. The uncertainty is NaN when no
    replication is left to estimate it from. `least_scatter` is the known error of one response: a few that agree by
    luck don't prove a smaller one.
    """
    block = np.unique(np.zeros(len(cause)) if blocks is None else blocks, return_inverse=True)[1]
    sizes = np.bincount(block)
    response, cause = (values - (np.bincount(block, values) / sizes)[block] for values in (response, cause))
    spread = cause @ cause
    if not spread > 1e-18:
        return Estimate(np.nan, np.nan, np.nan)
    slope, freedom = float(cause @ response / spread), len(cause) - len(sizes) - 1
    if freedom < 1:
        return Estimate(slope, np.nan, np.nan)
    u = float(np.sqrt(max(((response - slope * cause) ** 2).sum() / freedom, least_scatter**2) / spread))
    return Estimate(slope, u, p_value(slope / u, freedom) if u else float(slope == 0))
