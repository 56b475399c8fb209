"""Find sudden falls in a daily series. Each is a dust storm, or a fault that lowered the baseline for good."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._common import Array
from .days import scatter
from .screening import SHORTEST_STEP_DAYS

MOST_FALLS = 6

_WEEK = 7  # usable days
_LEAST_WEEKS = 4
_LEAST_FALL = 0.02
_LEAST_FALL_SIGMAS = 3
_SUDDEN_DAYS = 3  # on each side of the fall
_SUDDEN_SHARE = 0.7  # of the fall from week to week, that those days must show


class Fall(NamedTuple):
    day: int
    """The first low day, counted from the start of the series."""
    size: float
    """A fraction."""


def sudden_falls(values: Array) -> list[Fall]:
    """The largest falls from one week's median to the next, largest first. `values` is NaN on the days left out."""
    usable_days = np.flatnonzero(~np.isnan(values))
    if usable_days.size < _LEAST_WEEKS * _WEEK:
        return []
    log_values = np.log(values[usable_days])
    weekly_median = np.median(sliding_window_view(log_values, _WEEK), axis=1)
    weekly_fall = weekly_median[:-_WEEK] - weekly_median[_WEEK:]
    # Heavy soiling also falls that far in a week, but it does so in the week before or after too.
    padded = np.pad(weekly_fall.clip(0), _WEEK + 1)
    fall_before, fall_after = padded[: len(weekly_fall)], padded[-len(weekly_fall) :]
    excess_fall = weekly_fall - np.maximum(fall_before, fall_after)
    threshold = max(_LEAST_FALL, _LEAST_FALL_SIGMAS * scatter(log_values))

    falls = []
    while len(falls) < MOST_FALLS and excess_fall.max() > threshold:
        peak = int(excess_fall.argmax())
        # A median's fall is flat-topped, so the day is the split that puts most values on their own side of halfway.
        halfway = (weekly_median[peak] + weekly_median[peak + _WEEK]) / 2
        side = np.sign(log_values[peak : peak + 2 * _WEEK] - halfway)
        split = peak + 1 + int(np.cumsum(side)[:-1].argmax())
        just_before = np.median(log_values[max(split - _SUDDEN_DAYS, 0) : split])
        just_after = np.median(log_values[split : split + _SUDDEN_DAYS])
        is_sudden = just_before - just_after > _SUDDEN_SHARE * weekly_fall[peak]
        day = int(usable_days[split])
        if is_sudden and len(values) - day >= SHORTEST_STEP_DAYS:
            falls.append(Fall(day, float(excess_fall[peak])))
        excess_fall[max(peak - _WEEK, 0) : peak + _WEEK] = 0
    return falls
