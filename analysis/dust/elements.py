"""What the dust is made of, from X-ray point analyses (Pedersen 2015, section 5.6.2)."""

import numpy as np
import pandas as pd

from ...config.errors import InputError


def element_summary(
    shares: pd.DataFrame, on_glass: np.ndarray | None = None, *, threshold: float = 0.05, detection_k: float = 3.0
) -> pd.DataFrame:
    """The mean share of the mass for each element, and at how many points it is above `threshold`.

    `shares` has a row for each point and a column of fractions for each element; NaN, not detected, counts as zero.
    Points that are true in `on_glass` are left out. Each point counts the same, whatever its grain's size, and the
    beam also reaches the glass under a small grain.

    Gives `element`, `mean_share`, `mean_share_u` (from the points' scatter), `detection_limit`, `points_above` and
    `points`, the largest share first.
    """
    dust = (shares if on_glass is None else shares[~np.asarray(on_glass, bool)]).astype(float).fillna(0)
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
