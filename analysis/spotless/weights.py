"""How much each day counts in a mean soiling ratio."""

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.checks import run_lengths
from ..soiling.days import running_mean
from .evidence import Mask
from .readings import Slots

LONGEST_BRIDGED_GAP_DAYS = 31
"""The ratio in a longer gap is a guess, so those days count for nothing."""
_LEAST_RECORDED_SHARE = 0.25  # of the measured days
_NEIGHBOURHOOD_DAYS = 2 * LONGEST_BRIDGED_GAP_DAYS + 1


def counted_days(measured: Mask) -> Mask:
    """The measured days and the short gaps between them."""
    inside = np.logical_or.accumulate(measured) & np.logical_or.accumulate(measured[::-1])[::-1]
    return measured | (inside & (run_lengths(measured.astype(float)) <= LONGEST_BRIDGED_GAP_DAYS))


def filled_insolation(insolation: Array) -> Array:
    """The sun also shone on the days without a whole record, so they take the mean of the days about them."""
    return np.where(np.isnan(insolation), running_mean(insolation, _NEIGHBOURHOOD_DAYS), insolation)


def day_weights(slots: Slots, insolation: Array) -> Array:
    """The energy that spotless modules would give on each day, on any scale: insolation, less the loss to heat.

    Without a record of the insolation, the light that the slots saw stands in.
    """
    steps = np.diff(slots.time)
    hours = np.median(steps) / 3600 if steps.size else 1.0
    by_slot = pd.DataFrame({"light": slots.light, "power": slots.light * slots.temperature_factor})
    sums = by_slot.groupby(slots.day).sum().reindex(range(len(insolation)))
    seen = filled_insolation(sums["light"].to_numpy() * hours / 1000)
    light = filled_insolation(insolation)
    if np.isfinite(insolation).sum() < _LEAST_RECORDED_SHARE * sums["light"].count():
        light = seen
    temperature_factor = (sums["power"] / sums["light"]).interpolate(limit_direction="both").to_numpy()
    return np.nan_to_num(np.where(np.isnan(light), seen, light) * temperature_factor)
