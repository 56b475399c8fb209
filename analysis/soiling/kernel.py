"""The compiled loops: Kalman filters over a loss that grows along a line until an event starts the next one.

They share one file because numba renews its cache only when the file of the cached function changes.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .._common import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# How a line starts. WASHED starts a spell without soiling, such as a rainy season, and FULL also ends one.
NOTHING, FULL, PARTIAL, STORM, BEND, WASHED = -1, 0, 1, 2, 3, 4
KINDS = 5
LEFT, LEFT_SD = 0.45, 0.2  # the share of the loss that a partial cleaning leaves
STORM_LOSS, STORM_SD = 0.07, 0.035
FREEDOM = 5.0  # of the noise's Student's t; `filter_lines` has its power, 3, written out
PEAK_DENSITY = 0.3796  # of that t
OUTLIER_DENSITY = 0.05  # about 1 % of days, spread over 20 points
FIELDS = 8  # of a line: probability, loss, rate, their three covariances, first day, kind
MAX_LINES = 48


def _compiled(function: Function) -> Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder that the cache could be written to
        return cast(Function, numba.njit(**options)(function))


@_compiled
def filter_lines(
    loss: Array,
    variance: Array,
    chances: Array,
    onset: float,
    rate: float,
    rate_sd: float,
    first_loss: float,
    slack: float,
    uniform: Array,
    lines: Array,
    offsets: NDArray[np.int64],
) -> float:
    """Weigh, for each day, the lines that it may lie on given the days so far. Returns the log likelihood.

    Day t's lines go to `lines[offsets[t]:offsets[t + 1]]`. Unlikely ones are thinned at random, which keeps their
    expected weight (Fearnhead and Liu's resampling). `chances[t]` holds the prior of each kind of event, and
    `slack` is how far a cleaning may miss the baseline.
    """
    evidence, floor = 0.0, 1e-3
    for t in range(loss.size):
        first = last = offsets[t]
        stay = 1.0
        for kind in range(KINDS):
            stay -= chances[t, kind]
        soiling = mean = square = 0.0
        for i in range(offsets[t - 1] if t else first, first):
            weight, level, slope, p00, p01, p11 = (
                lines[i, 0], lines[i, 1], lines[i, 2], lines[i, 3], lines[i, 4], lines[i, 5]
            )  # fmt: skip
            washed = lines[i, 7] == WASHED
            if not washed:
                soiling += weight
                mean += weight * level
                square += weight * (level * level + p00)
            lines[last, 0] = weight * (1 - onset if washed else stay)
            lines[last, 1], lines[last, 2] = level + slope, slope
            lines[last, 3], lines[last, 4], lines[last, 5] = p00 + 2 * p01 + p11, p01 + p11, p11
            lines[last, 6], lines[last, 7] = lines[i, 6], lines[i, 7]
            last += 1
        mean, square = mean / (soiling + 1e-300), square / (soiling + 1e-300)
        spread = abs(square - mean * mean)
        for kind in range(KINDS):
            weight, level, p00 = soiling * chances[t, kind], 0.0, slack * slack
            if t == 0:
                weight = 0.3 if kind in (FULL, BEND, WASHED) else 0.0
                if kind == BEND:
                    level, p00 = first_loss, first_loss * first_loss
            elif kind == FULL:
                weight += (1 - soiling) * onset
            elif kind == PARTIAL:
                level, p00 = LEFT * mean, p00 + LEFT**2 * spread + LEFT_SD**2 * square
            elif kind == STORM:
                weight, level, p00 = chances[t, kind], soiling * mean + STORM_LOSS, spread + STORM_SD**2
            elif kind == BEND:
                level, p00 = mean + rate, spread
            lines[last, 0], lines[last, 1], lines[last, 2] = weight, level, 0.0 if kind == WASHED else rate
            lines[last, 3], lines[last, 4], lines[last, 5] = p00, 0.0, 0.0 if kind == WASHED else rate_sd * rate_sd
            lines[last, 6], lines[last, 7] = t, kind
            last += 1

        total = 0.0
        for i in range(first, last):
            if loss[t] == loss[t]:
                p00, p01, error = lines[i, 3], lines[i, 4], loss[t] - lines[i, 1]
                precision = 1 / (p00 + variance[t])
                tail = FREEDOM / (FREEDOM + error * error * precision)
                density = PEAK_DENSITY * math.sqrt(precision) * tail * tail * tail
                lines[i, 0] *= density + OUTLIER_DENSITY
                trust = (1 + 1 / FREEDOM) * tail * density
                gain = trust / (trust * p00 + variance[t] * (density + OUTLIER_DENSITY))
                lines[i, 1] += gain * p00 * error
                lines[i, 2] += gain * p01 * error
                lines[i, 3] -= gain * p00 * p00
                lines[i, 4] -= gain * p00 * p01
                lines[i, 5] -= gain * p01 * p01
            total += lines[i, 0]
        evidence += math.log(total)

        kept, credit = first, uniform[t] * floor
        for i in range(first, last):
            weight = lines[i, 0] / total
            if weight < floor:
                credit -= weight
                if credit >= 0:
                    continue
                credit, weight = credit + floor, floor
            if kept == first + MAX_LINES:
                kept -= 1
                if lines[kept, 0] > weight:
                    kept += 1
                    continue
            lines[kept, 0] = weight
            for column in range(1, FIELDS):
                lines[kept, column] = lines[i, column]
            kept += 1
        offsets[t + 1] = kept
        floor = floor * 1.3 if kept - first > MAX_LINES // 2 else 0.8 * floor + 0.2 * 6e-4
    return evidence


@_compiled
def draw_paths(
    lines: Array,
    offsets: NDArray[np.int64],
    chances: Array,
    onset: float,
    slack: float,
    uniform: Array,
    normal: Array,
    loss: Array,
    rate: Array,
    events: NDArray[np.int8],
) -> None:
    """Draw whole histories, one a row, from the last day backwards. The random numbers are reused in a ring."""
    used = 0
    for path in range(loss.shape[0]):
        t, following, next_level = loss.shape[1] - 1, NOTHING, 0.0
        while t >= 0:
            used = (used + 1) % uniform.size
            # One pass picks a line in proportion to its weight, rescaling the same random number as it goes.
            chosen, total, chance = offsets[t], 0.0, uniform[used]
            for i in range(offsets[t], offsets[t + 1]):
                weight, level, p00 = lines[i, 0], lines[i, 1], lines[i, 3]
                if lines[i, 7] == WASHED and following != NOTHING and following != STORM:
                    weight *= onset / chances[t + 1, FULL] if following == FULL else 0.0
                elif following in (PARTIAL, STORM, BEND):
                    mean, spread = level + lines[i, 2], p00 + lines[i, 5]
                    if following == PARTIAL:
                        mean, spread = LEFT * level, slack**2 + LEFT**2 * p00 + LEFT_SD**2 * (level * level + p00)
                    elif following == STORM:
                        mean, spread = level + STORM_LOSS, p00 + STORM_SD**2
                    spread += 1e-10
                    weight *= math.exp(-0.5 * (next_level - mean) ** 2 / spread) / math.sqrt(spread) + 1e-30
                if weight > 0:
                    total += weight
                    share = weight / total
                    if chance < share or share >= 1:
                        chosen, chance = i, chance / share
                    else:
                        chance = (chance - share) / (1 - share)
            p00, p01, p11 = lines[chosen, 3], lines[chosen, 4], abs(lines[chosen, 5])
            step, p11 = math.sqrt(p11) * normal[used, 0], p11 + 1e-300
            slope = lines[chosen, 2] + step
            level = lines[chosen, 1] + p01 / p11 * step + math.sqrt(abs(p00 - p01 * p01 / p11)) * normal[used, 1]
            start, following = int(lines[chosen, 6]), int(lines[chosen, 7])
            for day in range(start, t + 1):
                loss[path, day], rate[path, day], events[path, day] = level - slope * (t - day), slope, NOTHING
            events[path, start], next_level = following, loss[path, start]
            t = start - 1


@_compiled
def whiten(
    columns: Array,
    precision: Array,
    events: NDArray[np.int8],
    loss: Array,
    rate_sd: float,
    first_loss: float,
    slack: float,
    state: Array,
) -> None:
    """Replace the columns by their standardised Kalman innovations, for one history of events.

    Least squares on the result fits the baseline with every line's level and rate integrated out. Column 0 is the
    measured loss; column 1, all zero, becomes the regressor of the typical rate.
    """
    p00 = p01 = p11 = 0.0
    for t in range(columns.shape[0]):
        kind = events[t]
        if kind == NOTHING:
            p00, p01 = p00 + 2 * p01 + p11, p01 + p11
        else:
            keep = LEFT if kind == PARTIAL else 1.0 if kind in (STORM, BEND) else 0.0
            for j in range(columns.shape[1]):
                state[0, j], state[1, j] = keep * state[0, j], 0.0
            p00, p01, p11 = keep * keep * p00 + (slack * slack if keep < 1 else 0.0), 0.0, 0.0
            if kind != WASHED:
                state[1, 1], p11 = 1.0, rate_sd * rate_sd
            if kind == PARTIAL:
                p00 += (LEFT_SD * loss[t - 1]) ** 2
            elif kind == STORM:
                state[0, 0] += STORM_LOSS
                p00 += STORM_SD**2
            elif kind == BEND and t == 0:
                state[0, 0], p00 = first_loss, first_loss * first_loss
        gain = precision[t] / (precision[t] * p00 + 1)
        root, ahead = math.sqrt(gain), 1.0 if kind == NOTHING else 0.0
        for j in range(columns.shape[1]):
            level = state[0, j] + ahead * state[1, j]
            error = columns[t, j] - level
            state[0, j] = level + gain * p00 * error
            state[1, j] += gain * p01 * error
            columns[t, j] = root * error
        p00, p01, p11 = p00 - gain * p00 * p00, p01 - gain * p00 * p01, p11 - gain * p01 * p01


@_compiled
def add_products(columns: Array, weights: Array, products: Array) -> None:
    """Add columns.T @ diag(weights) @ columns. BLAS would start threads, which on a busy PC costs 50 times the sum."""
    days, width = columns.shape
    for t in range(0, days, 4):  # four days at once, for fewer writes
        a, b, c, d = t, min(t + 1, days - 1), min(t + 2, days - 1), min(t + 3, days - 1)
        for i in range(width):
            wa, wb = weights[a] * columns[a, i], weights[b] * columns[b, i] * (b > a)
            wc, wd = weights[c] * columns[c, i] * (c > b), weights[d] * columns[d, i] * (d > c)
            for j in range(width):
                products[i, j] += wa * columns[a, j] + wb * columns[b, j] + wc * columns[c, j] + wd * columns[d, j]
