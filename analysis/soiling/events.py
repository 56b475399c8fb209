"""Dated events on which the drawn histories agree."""

import numpy as np

from .._common import Array

LEAST_GAIN = 0.007
"""A smaller cleaning counts in the ratio and the rate, but is not listed."""
LEAST_SHARE = 1 / 3
"""Of the loss, that a cleaning of a station removes."""
LEAST_CHANCE = 0.45
REACH = 2
"""Days by which the histories may differ on one event."""
SHORTEST_STORM = 4
"""Days. The end of a shorter dip is not a cleaning."""
LONG_GAP = 8


def find_cleanings(loss: Array, events: np.ndarray, used: np.ndarray) -> tuple[list[int], list[int]]:
    """The first clean days, and the middles of long gaps in which a cleaning fell."""
    path, day = np.nonzero(events[:, 1:] >= 0)
    day += 1
    before = np.minimum(loss[path, day - 1], loss[path, np.maximum(day - SHORTEST_STORM, 0)] + 2 * LEAST_GAIN)
    dipped = loss[path, day - 1] - before > 4 * LEAST_GAIN
    gain = np.where(dipped, before - 4 * LEAST_GAIN, loss[path, day - 1]) - loss[path, day]
    chance = np.bincount(day[gain > LEAST_GAIN], minlength=len(used)) / len(loss)
    undated, seen = [], np.flatnonzero(used)
    for gap in np.flatnonzero(np.diff(seen) > LONG_GAP):
        inside = slice(seen[gap] + 1, seen[gap + 1] + 1)
        # A log or rain can still date it.
        if chance[inside].max() < LEAST_CHANCE / 2:
            if chance[inside].sum() > LEAST_CHANCE:
                undated.append(int(seen[gap] + seen[gap + 1] + 1) // 2)
            chance[inside] = 0
    return _peaks(chance), undated


def net_of_recoveries(loss: Array, rate: Array) -> tuple[Array, np.ndarray]:
    """Rates that take in the slight recoveries, and the days of those.

    A station resolves what wind, dew or a soiled reference give back. That is part of how fast it soils.
    """
    change = np.diff(loss, prepend=loss[:, :1])
    slight = (change < 0) & (-change < LEAST_SHARE * (loss - change))
    return np.where(slight, change, rate), slight


def find_storms(loss: Array, events: np.ndarray) -> list[tuple[int, float]]:
    """The day and size of each sudden loss that lasted."""
    from .kernel import STORM

    mean = loss.mean(0)
    found = [
        (day, float(mean[min(day + SHORTEST_STORM, len(mean) - 1)] - mean[max(day - REACH - 1, 0)]))
        for day in _peaks((events == STORM).mean(0))
    ]
    return [(day, size) for day, size in found if size > 0.02]


def _peaks(chance: Array) -> list[int]:
    """Days with enough chance within reach, the likeliest first, each using up its neighbours."""
    chance, window, found = chance.copy(), np.ones(2 * REACH + 1), []
    near = np.convolve(chance, window, "same")
    while near[centre := int(near.argmax())] >= LEAST_CHANCE:
        low = max(centre - REACH, 0)
        part = chance[low : centre + REACH + 1]
        day = low + int(np.searchsorted(np.cumsum(part), part.sum() / 2))
        found.append(day)
        part[:] = chance[max(day - REACH, 0) : day + REACH + 1] = 0
        near = np.convolve(chance, window, "same")
    return sorted(found)
