"""Date the cleanings and dust storms on which the sampled loss paths agree.

`loss`, `rate` and `events` have one row for each path and one column for each day. Losses are fractions.
"""

import numpy as np

from .._common import Array, Mask
from .steps import Fall

LEAST_GAIN = 0.007
"""A smaller cleaning counts in the ratio and the rate, but is not listed."""
LEAST_CLEANED_SHARE = 1 / 3
"""Of the loss, that a cleaning of a station removes."""
LEAST_PROBABILITY = 0.45
"""The share of the paths that must have an event."""
DATE_TOLERANCE_DAYS = 2
"""By how much the paths may differ on the day of one event."""
SHORTEST_STORM_DAYS = 4
"""The end of a shorter dip is not a cleaning."""
LEAST_STORM_LOSS = 0.02
LONG_GAP_DAYS = 8

_GROWTH_ALLOWANCE = 2 * LEAST_GAIN  # what ordinary soiling may add in SHORTEST_STORM_DAYS
_LEAST_DIP = 4 * LEAST_GAIN


def find_cleanings(loss: Array, events: np.ndarray, usable: Mask) -> tuple[list[int], list[int]]:
    """The first clean days, and the middles of long gaps in which a cleaning fell. A negative event is none."""
    path, day = np.nonzero(events[:, 1:] >= 0)
    day += 1
    loss_before = loss[path, day - 1]
    # After a short dip, only what was lost before the dip counts as cleaned.
    earlier_day = np.maximum(day - SHORTEST_STORM_DAYS, 0)
    lasting_loss = np.minimum(loss_before, loss[path, earlier_day] + _GROWTH_ALLOWANCE)
    dipped = loss_before - lasting_loss > _LEAST_DIP
    gain = np.where(dipped, lasting_loss - _LEAST_DIP, loss_before) - loss[path, day]
    probability = np.bincount(day[gain > LEAST_GAIN], minlength=len(usable)) / len(loss)

    undated = []
    usable_days = np.flatnonzero(usable)
    for gap in np.flatnonzero(np.diff(usable_days) > LONG_GAP_DAYS):
        last_before, first_after = usable_days[gap], usable_days[gap + 1]
        inside = slice(last_before + 1, first_after + 1)
        if probability[inside].max() >= LEAST_PROBABILITY / 2:
            continue  # a log or rain dates it
        if probability[inside].sum() > LEAST_PROBABILITY:
            undated.append(int(last_before + first_after + 1) // 2)
        probability[inside] = 0
    return _likely_days(probability), undated


def net_of_recoveries(loss: Array, rate: Array) -> tuple[Array, Mask]:
    """Rates that take in the slight recoveries, and the days of those.

    A station resolves what wind, dew or a soiled reference give back. That is part of how fast it soils.
    """
    change = np.diff(loss, prepend=loss[:, :1])
    loss_before = loss - change
    is_slight = (change < 0) & (-change < LEAST_CLEANED_SHARE * loss_before)
    return np.where(is_slight, change, rate), is_slight


def find_storms(loss: Array, events: np.ndarray) -> list[Fall]:
    """Each sudden loss that lasted."""
    from .kernel import STORM  # numba takes a while to import, and readers of results don't need it

    mean_loss = loss.mean(axis=0)
    storms = []
    for day in _likely_days((events == STORM).mean(axis=0)):
        before = mean_loss[max(day - DATE_TOLERANCE_DAYS - 1, 0)]
        after = mean_loss[min(day + SHORTEST_STORM_DAYS, len(mean_loss) - 1)]
        if after - before > LEAST_STORM_LOSS:
            storms.append(Fall(day, float(after - before)))
    return storms


def _likely_days(probability: Array) -> list[int]:
    """The median day of each window that holds enough probability. The likeliest goes first and uses its share up."""
    probability = probability.copy()
    window = np.ones(2 * DATE_TOLERANCE_DAYS + 1)
    days = []
    while True:
        in_window = np.convolve(probability, window, "same")
        centre = int(in_window.argmax())
        if not in_window[centre] >= LEAST_PROBABILITY:
            return sorted(days)
        start, end = max(centre - DATE_TOLERANCE_DAYS, 0), centre + DATE_TOLERANCE_DAYS + 1
        nearby = probability[start:end]
        day = start + int(np.searchsorted(np.cumsum(nearby), nearby.sum() / 2))
        days.append(day)
        probability[start:end] = 0
        probability[max(day - DATE_TOLERANCE_DAYS, 0) : day + DATE_TOLERANCE_DAYS + 1] = 0
