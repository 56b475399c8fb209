"""Faults that show in the points themselves: an evenly and steadily lit module has a falling, concave curve."""

import math

from ..status import LIGHT_CHANGED, OK, STEPPED
from .jit import Array, compiled
from .points import sort_by

MIN_STEP = 0.01  # depth below the concave hull, as a fraction of Isc
MIN_RISE = 0.015  # of Isc
MEDIAN_OF_ABS_NORMAL = 0.6745


@compiled
def off_chord(v: Array, i: Array, left: int, k: int, right: int) -> float:
    """How far point `k` lies above the line through two others, measured at right angles to it."""
    run, climb = v[right] - v[left], i[right] - i[left]
    return ((i[k] - i[left]) * run - (v[k] - v[left]) * climb) / math.sqrt(run * run + climb * climb + 1e-30)


@compiled
def point_noise(v: Array, i: Array, spare: Array, spare_2: Array) -> float:
    """The noise of one point, from the median distance to its neighbours' chord, which steps leave alone."""
    n = v.size - 2
    for k in range(n):
        spare[k] = abs(off_chord(v, i, k, k + 1, k + 2))
    sort_by(spare[:n], spare_2[:n])
    return spare[n // 2] / MEDIAN_OF_ABS_NORMAL / math.sqrt(1.5)


@compiled
def step_depth(v: Array, i: Array, hull: Array) -> float:
    """The greatest distance of a generating point below the upper concave hull."""
    size = 0
    for k in range(v.size):
        if v[k] < -0.02:  # bypass diodes and breakdown bend the reverse branch upward
            continue
        while size >= 2 and off_chord(v, i, int(hull[size - 2]), int(hull[size - 1]), k) <= 0:
            size -= 1
        hull[size] = k
        size += 1
    depth = 0.0
    for edge in range(1, size):
        left, right = int(hull[edge - 1]), int(hull[edge])
        for k in range(left + 1, right):
            depth = max(depth, -off_chord(v, i, left, k, right))
    return depth


@compiled
def plateau_rise(v: Array, i: Array) -> float:
    """The most that the current climbs with voltage, beyond what an error in voltage could explain."""
    rise, lowest, behind = 0.0, math.inf, 0
    for k in range(v.size):
        while v[behind] < v[k] - 0.03:
            lowest = min(lowest, i[behind])
            behind += 1
        rise = max(rise, i[k] - lowest)
    return rise


@compiled
def shape_status(v: Array, i: Array, spare: Array, spare_2: Array) -> int:
    """STEPPED, LIGHT_CHANGED or OK."""
    depth, rise = step_depth(v, i, spare), plateau_rise(v, i)
    if depth < MIN_STEP and rise < MIN_RISE:
        return OK
    # Noise alone spans about 2·sqrt(2 ln n) standard deviations; the margin covers the error of its estimate.
    noise_span = point_noise(v, i, spare, spare_2) * (2 * math.sqrt(2 * math.log(v.size)) + 2.5)
    if rise > max(MIN_RISE, noise_span) and rise > 0.3 * depth:
        return LIGHT_CHANGED
    return STEPPED if depth > max(MIN_STEP, noise_span) else OK
