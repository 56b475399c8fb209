"""Which stepped curves count: those whose step lasts through the day, as dirt does, and not those of shade."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

UNEVEN_STATUSES = ("stepped", "poor fit")
"""A step that is too shallow or too near the knee to be called one still spoils the fit."""
_LEAST_LIGHT = 100.0
_LEAST_SWEEPS = 3
_LEAST_SHARE = 0.5
"""Of the light in each third of the day's light."""
_LARGEST_FILL_FACTOR_RANGE = 0.15
"""From the first decile to the last. A shadow's depth follows the sun and the clouds; that of dirt hardly does."""


def has_lasting_step(sweeps: pd.DataFrame, day: np.ndarray, module: np.ndarray) -> NDArray[np.bool_]:
    """For each sweep, whether its module's curves were stepped all through that day, or through one beside it.

    The day beside it counts because a rain or a wash can end the step at any hour.

    `sweeps` has `time`, `status`, `light`, `p_mp`, `i_sc` and `v_oc`. `day` and `module` are numbers.
    """
    day_of_module = module * (np.ptp(day) + 3) + day - day.min()
    is_stepped = sweeps["status"].isin(UNEVEN_STATUSES).to_numpy()
    is_judged = sweeps["status"].isin(["ok", "extrapolated", *UNEVEN_STATUSES]) & (sweeps["light"] > _LEAST_LIGHT)
    is_judged &= np.isin(day_of_module, day_of_module[is_stepped & is_judged])
    rows = sweeps[is_judged].assign(day=day_of_module[is_judged], stepped=is_stepped[is_judged]).sort_values("time")
    by_day = rows.groupby("day")["light"]
    third = (3 * (by_day.cumsum() - rows["light"] / 2) // by_day.transform("sum")).rename("third")
    light = rows[["light"]].assign(stepped=rows["light"] * rows["stepped"]).groupby([rows["day"], third]).sum()
    least_share = (light["stepped"] / light["light"]).groupby("day").min()

    stepped = rows[rows["stepped"]]
    fill_factors = (stepped["p_mp"] / (stepped["i_sc"] * stepped["v_oc"])).groupby(stepped["day"])
    varies = fill_factors.quantile(0.9) - fill_factors.quantile(0.1) > _LARGEST_FILL_FACTOR_RANGE
    lasting = (least_share >= _LEAST_SHARE) & (by_day.size() >= _LEAST_SWEEPS) & ~varies
    days = lasting.index[lasting].to_numpy()
    return np.isin(day_of_module, [days - 1, days, days + 1])
