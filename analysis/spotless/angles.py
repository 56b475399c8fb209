"""The loss against the angle of incidence, from the sweeps through each day.

Even spotless, two modules differ a little at a slant, and a module and a pyranometer differ much. So the loss that is
seen at each angle is regressed on the dust of its day. The slope is the dust's; the intercept is the glass's.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from .._common import Array
from ..statistics import slope_within_blocks
from .daily import usual_output
from .estimate import Estimate
from .evidence import Mask

ANGLE_COLUMNS = ["angle_from", "angle_to", "days", "loss", "loss_u", "relative_loss"]
_EDGES = (0, 20, 30, 40, 50, 60, 70, 80)
_LEAST_BEAM_SHARE = 0.5
_LEAST_DAYS = 10
_LEAST_DUST_SCATTER = 0.003


def loss_by_angle(estimate: Estimate, members: Mask, mean_dust: float) -> pd.DataFrame:
    """The mean loss that the dust would cause in sunshine from each band of angles, with ANGLE_COLUMNS.

    `mean_dust` is a logarithm, as in the model. `relative_loss` is the loss over that of the first band.
    """
    slots, rows = estimate.modules.slots, []
    seen, dust = _seen_loss(estimate, members)
    for low, high in pairwise(_EDGES):
        inside = (low <= slots.aoi) & (slots.aoi < high) & (slots.beam_share > _LEAST_BEAM_SHARE)
        by_day = pd.Series(seen[inside]).groupby(slots.day[inside]).median().dropna()
        slope, slope_u = _slope(by_day, dust)
        if np.isfinite(slope):
            rows.append((low, high, len(by_day), -np.expm1(-slope * mean_dust), abs(slope_u * mean_dust)))
    table = pd.DataFrame(rows, columns=ANGLE_COLUMNS[:-1])
    return table.assign(relative_loss=table["loss"] / (table["loss"].iloc[0] if rows else np.nan))


def whole_day_factor(estimate: Estimate, members: Mask) -> float:
    """The loss of a whole day's energy over the dust in the model, both as logarithms. NaN if the data can't tell."""
    slots = estimate.modules.slots
    seen, dust = _seen_loss(estimate, members)
    known = np.isfinite(seen)
    sums = pd.DataFrame({"passed": slots.light * np.exp(-seen), "light": slots.light})[known].groupby(slots.day[known])
    energy = sums.sum()
    bright = energy[energy["light"] > energy["light"].quantile(0.25)]
    return _slope(-(bright["passed"] / bright["light"]).apply(np.log), dust)[0]


def _slope(seen_by_day: pd.Series, dust: Array) -> tuple[float, float]:
    own_dust = dust[seen_by_day.index.to_numpy(int)]
    if len(seen_by_day) < _LEAST_DAYS or not own_dust.std() > _LEAST_DUST_SCATTER:
        return np.nan, np.nan
    line = slope_within_blocks(seen_by_day.to_numpy(), own_dust)
    return line.value, line.u


def _seen_loss(estimate: Estimate, members: Mask) -> tuple[Array, Array]:
    """The group's log loss in each slot, up to a constant, and its dust on each day; both beyond the references'."""
    modules, fit = estimate.modules, estimate.by_power.fit
    slots, state = modules.slots, fit.smoothed.state

    def mean_of(values: Array, chosen: Mask) -> Array:
        return pd.DataFrame(np.where(chosen, values, np.nan)).mean(axis=1).to_numpy()

    power = np.where(slots.p_mp > 0, slots.p_mp, np.nan) / usual_output(modules, slots.p_mp)
    loss = state[slots.day[:, None], fit.layout.level] - np.log(power)
    seen, dust = mean_of(loss, members[slots.day]), mean_of(fit.dust, members)
    if not fit.evidence.has_peer:
        return seen + np.log(slots.irradiance) + state[slots.day, fit.layout.pyranometer], dust
    references = fit.evidence.in_service & modules.is_reference
    return seen - mean_of(loss, references[slots.day]), dust - mean_of(fit.dust, references)
