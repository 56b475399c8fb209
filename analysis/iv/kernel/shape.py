"""Find steps and changes of light in a sweep's points, and interpolate the maximum power of a stepped curve.

An evenly and steadily lit module has a falling, concave curve. Voltage and current are in units of Voc and Isc.
"""

import math

from ..status import LIGHT_CHANGED, OK, STEPPED
from .jit import Array, compiled
from .points import sort_by

MIN_STEP = 0.0125  # depth below the concave hull, as a fraction of Isc
MIN_RISE = 0.015  # of Isc
SETTLING = 0.1  # of Voc; capacitive tracers ring below it, and no substring is so short
SPARSE_SETTLING = 1.6 * SETTLING  # a sweep whose first settled point lies beyond this is sparse
VOLTAGE_ERROR = 0.03  # of Voc
NOISE_SPAN_MARGIN = 2.5  # standard deviations
MIN_RISE_OVER_DEPTH = 0.3  # a smaller rise is part of a step
MEDIAN_OF_ABS_NORMAL = 0.6745
PEAK_STEPS = 24  # between two points


@compiled
def off_chord(v: Array, i: Array, left: int, k: int, right: int) -> float:
    """How far point `k` lies above the line through two others, measured at right angles to it."""
    run, climb = v[right] - v[left], i[right] - i[left]
    return ((i[k] - i[left]) * run - (v[k] - v[left]) * climb) / math.sqrt(run * run + climb * climb + 1e-30)


@compiled
def roughness(values: Array, scratch: Array, scratch_2: Array) -> float:
    """The noise of one value, from the median second difference, which a few steps leave alone."""
    n = values.size - 2
    for k in range(n):
        scratch[k] = abs(values[k] - 2 * values[k + 1] + values[k + 2])
    sort_by(scratch[:n], scratch_2[:n])
    return scratch[n // 2] / MEDIAN_OF_ABS_NORMAL / math.sqrt(6)


@compiled
def first_settled(v: Array) -> int:
    """The first point to judge. A sparse sweep keeps its last point below SETTLING, or it would lose its plateau."""
    first = 0
    while v[first] < SETTLING and first < v.size - 1:
        first += 1
    return first - 1 if first > 0 and v[first] > SPARSE_SETTLING else first


@compiled
def step_depth(v: Array, i: Array, hull: Array) -> float:
    """The greatest distance of a point below the upper concave hull."""
    size = 0
    for k in range(v.size):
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
        while v[behind] < v[k] - VOLTAGE_ERROR:
            lowest = min(lowest, i[behind])
            behind += 1
        rise = max(rise, i[k] - lowest)
    return rise


@compiled
def shape_status(v: Array, i: Array, residual: Array, slope: Array, scratch: Array, scratch_2: Array) -> int:
    """STEPPED, LIGHT_CHANGED or OK, given each point's residual from the model and the model's slope there."""
    far_points = 0
    for k in range(v.size):
        is_near = residual[k] ** 2 < (MIN_STEP / 2) ** 2 * (1 + slope[k] ** 2)
        if not is_near:
            far_points += 1
    if far_points == 0:  # points this near a falling, concave curve can hide neither fault
        return OK
    first = first_settled(v)
    depth, rise = step_depth(v[first:], i[first:], scratch), plateau_rise(v[first:], i[first:])
    if depth < MIN_STEP and rise < MIN_RISE:
        return OK
    # The knee inflates the noise estimated from the currents, and a step that from the residuals. Take the smaller.
    noise = roughness(i, scratch, scratch_2)
    for k in range(v.size):
        scratch_2[k] = residual[k] / math.sqrt(1 + slope[k] ** 2)
    noise = min(noise, roughness(scratch_2[: v.size], scratch, scratch_2))
    # Noise alone spans about 2·sqrt(2 ln n) standard deviations; the margin covers the error of its estimate.
    noise_span = noise * (2 * math.sqrt(2 * math.log(v.size)) + NOISE_SPAN_MARGIN)
    if rise > max(MIN_RISE, noise_span) and rise > MIN_RISE_OVER_DEPTH * depth:
        return LIGHT_CHANGED
    return STEPPED if depth > max(MIN_STEP, noise_span) else OK


@compiled
def rotated_slope(v: Array, i: Array, k: int) -> float:
    """The slope of the chord after point `k`, in axes rotated by 45°. Chords beyond the ends continue the last one."""
    k = min(max(k, 0), v.size - 2)
    run, drop = max(v[k + 1] - v[k], 0.0), max(i[k] - i[k + 1], 0.0)
    return (run - drop) / (run + drop + 1e-30)


@compiled
def akima_slope(v: Array, i: Array, k: int) -> float:
    """The rotated curve's slope at point `k`, which leans to the side where the curve is straighter (Akima 1970)."""
    before, after = rotated_slope(v, i, k - 1), rotated_slope(v, i, k)
    bend_before, bend_after = abs(before - rotated_slope(v, i, k - 2)), abs(rotated_slope(v, i, k + 1) - after)
    return ((bend_after + 1e-9) * before + (bend_before + 1e-9) * after) / (bend_before + bend_after + 2e-9)


@compiled
def interpolated_peak(v: Array, i: Array, best: int) -> tuple[float, float]:
    """Voltage and power at the maximum of a curve that no diode model fits.

    The best of 20 points lies up to 1 % under it on average. Rotated by 45°, neither the plateau nor the tail is
    steep, so a cubic between neighbouring points follows both.
    """
    v_mp, p_mp = v[best], v[best] * i[best]
    for k in range(v.size - 1):
        if v[k + 1] * i[k] <= p_mp or i[k + 1] >= i[k]:
            continue
        width, climb = (v[k + 1] - i[k + 1]) - (v[k] - i[k]), (v[k + 1] + i[k + 1]) - (v[k] + i[k])
        first, second = width * akima_slope(v, i, k) - climb, width * akima_slope(v, i, k + 1) - climb
        for step in range(1, PEAK_STEPS):
            share = step / PEAK_STEPS
            bulge = share * (1 - share) * ((1 - share) * first - share * second) / 2
            voltage = min(v[k] + share * (v[k + 1] - v[k]) + bulge, v[k + 1])
            current = min(i[k] + share * (i[k + 1] - i[k]) + bulge, i[k])
            if voltage * current > p_mp:
                v_mp, p_mp = voltage, voltage * current
    return v_mp, p_mp
