"""From a raw sweep to sorted points in the first quadrant, scaled by the curve's own Voc and Isc."""

import math

from .jit import Array, compiled

MIN_POINTS = 7
MIN_VOLTAGE = 0.05  # V; any lit junction gives more
MIN_SIGNAL_TO_NOISE = 15.0
MIN_GLITCH = 0.015  # of Isc
GLITCH_FACTOR = 4  # over the next largest spike

# Shares of the highest voltage.
PLATEAU_END = 0.4
REVERSED_VOLTAGE = 0.02  # with the highest this small against the lowest, the leads are swapped
NOISE_VOLTAGE = 0.25  # a sweep that reaches this far below zero and ends on its plateau is noise
CLOSE_POINTS = 0.02
CLIPPED_RUN_START = 0.99

STILL_ON_PLATEAU = 0.7  # of Isc
MEAN_RISE_OF_NOISE = 1 / math.sqrt(math.pi)  # E[max(0, x2 - x1)] for unit normal noise


@compiled
def gather(voltage: Array, current: Array, v: Array, i: Array) -> tuple[int, int]:
    """Copy the informative points to `v` and `i`. Returns their count, and the count of finite points."""
    kept = finite = 0
    for k in range(voltage.size):
        if math.isfinite(voltage[k]) and math.isfinite(current[k]):
            finite += 1
            if voltage[k] != 0 or current[k] != 0:  # tracers pad with (0, 0), which is on no lit curve
                v[kept], i[kept] = voltage[k], current[k]
                kept += 1
    return kept, finite


@compiled
def sort_by(key: Array, other: Array) -> None:
    """Shell sort of both arrays by `key`: in place, and quick on a sweep that is nearly in order either way."""
    n = key.size
    if key[0] > key[n - 1]:
        for k in range(n // 2):
            key[k], key[n - 1 - k] = key[n - 1 - k], key[k]
            other[k], other[n - 1 - k] = other[n - 1 - k], other[k]
    gap = 1
    while gap < n // 32:
        gap = 3 * gap + 1
    while gap > 0:
        for k in range(gap, n):
            moved_key, moved_other = key[k], other[k]
            place = k
            while place >= gap and key[place - gap] > moved_key:
                key[place], other[place] = key[place - gap], other[place - gap]
                place -= gap
            key[place], other[place] = moved_key, moved_other
        gap //= 3


@compiled
def orient(v: Array, i: Array) -> float:
    """Sort by voltage and undo reversed signs. Returns the plateau current, or 0 if the sweep is dark."""
    n = v.size
    lowest = highest = v[0]
    for k in range(n):
        lowest, highest = min(lowest, v[k]), max(highest, v[k])
    if highest < -REVERSED_VOLTAGE * lowest:
        lowest, highest = -highest, -lowest
        for k in range(n):
            v[k] = -v[k]
    if highest < MIN_VOLTAGE:
        return 0.0
    sort_by(v, i)

    plateau, count = i[0], 1
    while count < n and v[count] < PLATEAU_END * highest:
        plateau += i[count]
        count += 1
    plateau /= count
    if plateau < 0:
        plateau = -plateau
        for k in range(n):
            i[k] = -i[k]

    # Current only falls with voltage, so its rises measure the noise. The largest may be a glitch or a cloud.
    rises = largest = 0.0
    for k in range(1, n):
        rise = max(i[k] - i[k - 1], 0.0)
        rises += rise
        largest = max(largest, rise)
    noise = (rises - largest) / (n - 2) / MEAN_RISE_OF_NOISE
    voltage_is_noise = lowest < -NOISE_VOLTAGE * highest and i[n - 1] > STILL_ON_PLATEAU * plateau
    return 0.0 if voltage_is_noise or plateau <= MIN_SIGNAL_TO_NOISE * noise else plateau


@compiled
def drop_glitch(v: Array, i: Array, plateau: float) -> int:
    """Remove one reading that stands far outside both its neighbours, if no other does. Returns the count left."""
    n = v.size
    worst, largest, runner_up = 0, i[1] - i[0], 0.0
    if abs(v[1] - v[0]) < CLOSE_POINTS * v[n - 1]:  # too close for a step, so a high first point is a glitch too
        largest = abs(largest)
    for k in range(1, n - 1):
        spike = max(i[k] - max(i[k - 1], i[k + 1]), min(i[k - 1], i[k + 1]) - i[k])
        if spike > largest:
            if k > worst + 1:
                runner_up = max(runner_up, largest)
            worst, largest = k, spike
        elif k > worst + 1:
            runner_up = max(runner_up, spike)
    if largest < max(MIN_GLITCH * plateau, GLITCH_FACTOR * runner_up):
        return n
    for k in range(worst, n - 1):
        v[k], i[k] = v[k + 1], i[k + 1]
    return n - 1


@compiled
def count_before_clipping(v: Array, i: Array) -> int:
    """The count of points without a run of zero currents beyond Voc, where a load can't follow its set voltage."""
    n = first = v.size
    while first > 0 and i[first - 1] == 0:
        first -= 1
    return first if first < n and v[first] < CLIPPED_RUN_START * v[n - 1] else n


@compiled
def open_circuit_voltage(v: Array, i: Array) -> float:
    """Where the points cross zero current for the last time, or else their highest voltage."""
    k = v.size - 1
    if i[k] >= 0:
        return v[k]
    while k > 1 and i[k - 1] <= 0:
        k -= 1
    return v[k - 1] + (v[k] - v[k - 1]) * i[k - 1] / (i[k - 1] - i[k])


@compiled
def best_point(v: Array, i: Array) -> int:
    """The index of the point of highest power."""
    best, highest = 0, -math.inf
    for k in range(v.size):
        if v[k] * i[k] > highest and v[k] > 0:
            best, highest = k, v[k] * i[k]
    return best


@compiled
def room_above(v: Array, i: Array, best: int) -> float:
    """The most by which a falling curve can exceed the power of its best point between that point's neighbours."""
    return max((v[best + 1] - v[best]) * i[best], (i[best - 1] - i[best]) * v[best])
