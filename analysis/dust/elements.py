"""What the dust is made of, from X-ray point analyses (Pedersen 2015, section 5.6.2)."""

import numpy as np
import pandas as pd

from ...config.errors import InputError


def element_summary(
    shares: pd.DataFrame, on_glass: np.ndarray | None = None, *, threshold: float = 0.05, detection_k: float = 3.0
) -> pd.DataFrame:
    """The mean share of the dust's mass for each element, from X-ray point analyses.

    Parameters
    ----------
    shares : DataFrame
        A row for each point and a column for each element [fraction]. NaN, not detected, counts as zero.
    on_glass : array of bool, optional
        The points that lie on bare glass. They are left out.
    threshold : float
        The share above which a point counts in `points_above` [fraction].
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    DataFrame
        `element`, `mean_share`, `mean_share_u` (from the points' scatter), `detection_limit`, `points_above` and
        `points`, the largest share first.

    Notes
    -----
    Each point counts the same, whatever its grain's size, and the beam also reaches the glass under a small grain.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 5.6.2.
    """
    if not isinstance(shares, pd.DataFrame):
        raise InputError("the shares must be a DataFrame, with a row for each point and a column for each element.")
    if on_glass is not None:
        if np.shape(on_glass) != (len(shares),):
            raise InputError("on_glass needs one value for each point.")
        shares = shares[~np.asarray(on_glass, bool)]
    try:
        dust = shares.astype(float).fillna(0)
    except (TypeError, ValueError):
        raise InputError("the shares must be numbers. Leave out any column that is no element.") from None
    if dust.empty:
        raise InputError("no point lies on dust. Add the points that were aimed at grains.")
    if ((dust < 0) | (dust > 1)).to_numpy().any():
        raise InputError("a share of the mass lies outside 0 to 100 %. Check the values and their unit.")
    summary = pd.DataFrame(
        {
            "mean_share": dust.mean(),
            "mean_share_u": dust.sem(),
            "detection_limit": detection_k * dust.sem(),
            "points_above": (dust > threshold).sum(),
            "points": len(dust),
        }
    )
    return summary.sort_values("mean_share", ascending=False).reset_index(names="element")
