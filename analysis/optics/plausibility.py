"""The last check on a weighted result: what glass can't do is never "ok"."""

import numpy as np
import pandas as pd

IMPOSSIBLE = "impossible"
BRIGHTER_THAN_CLEAN = "brighter than clean"

_SHARES_OF_LIGHT = ("tau", "tau_clean", "tau_soiled", "tau_dirty", "tau_plus_rho", "rho", "alpha")
_CALIBRATION_MARGIN = 0.02  # a sphere's errors may put a share this far outside 0 to 1
_MOUNTING_MARGIN = 0.005  # a glass that is mounted anew may seem to gain this much
_LARGEST_GAIN = 0.1  # more than all that the two faces of a glass reflect


def checked_means(means: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The result of `weighted` for a quantity such as "tau" or "delta_tau", with a status for what can't be true."""
    if quantity == "delta_tau":
        return checked_change(means, means["value"])
    if quantity not in _SHARES_OF_LIGHT:
        return means
    margin = np.fmax(means["detection_limit"], _CALIBRATION_MARGIN)
    is_impossible = (means["value"] < -margin) | (means["value"] > 1 + margin)
    return means.assign(status=means["status"].mask(is_impossible, IMPOSSIBLE))


def checked_change(means: pd.DataFrame, gain: pd.Series) -> pd.DataFrame:
    """`means` of Δτ, with a status where dust seems to add light or to take more than all. `gain` is a fraction."""
    limit = means["detection_limit"]
    status = means["status"].mask(gain > np.fmax(limit, _MOUNTING_MARGIN), BRIGHTER_THAN_CLEAN)
    is_impossible = (gain > np.fmax(limit, _LARGEST_GAIN)) | (gain < -1 - np.fmax(limit, _CALIBRATION_MARGIN))
    return means.assign(status=status.mask(is_impossible, IMPOSSIBLE))
