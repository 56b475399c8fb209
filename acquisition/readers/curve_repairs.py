"""Makes recorded points into curves that can be fitted: one scan each, the right way round, and not clipped."""

import itertools

import numpy as np

from .curve_points import LEAST_POINTS

_END_OF_RANGE = 0.1  # of the voltage range; a scan runs from one end to the other
_MOST_TRAVEL = 1.2  # of the voltage range, in one scan; noise adds a little
_PLATEAU = 0.3  # of the way from short circuit to open circuit
_MOST_PLATEAU_SCATTER = 0.2  # of the current there
_LEAST_PLATEAU_POINTS = 3
_PAST_THE_KNEE = 0.5  # of the short-circuit current
_SAME_CURRENT = 1e-3  # relative
_LEAST_LIMIT = 0.05  # of the short-circuit current; less may be an offset at open circuit


def scans_in(voltage: np.ndarray) -> list[slice]:
    """The points of each scan, if the voltage passes through its whole range several times. Else all points as one."""
    whole = [slice(None)]
    known = np.flatnonzero(np.isfinite(voltage))
    if len(known) < 2 * LEAST_POINTS or np.ptp(voltage[known]) == 0:
        return whole
    share = (voltage[known] - voltage[known].min()) / np.ptp(voltage[known])
    if abs(np.diff(share)).sum() < _MOST_TRAVEL:
        return whole

    at_an_end = np.flatnonzero(abs(share - 0.5) > 0.5 - _END_OF_RANGE)
    visits = np.split(at_an_end, np.flatnonzero(np.diff(share[at_an_end] > 0.5)) + 1)
    turns = [visit[abs(share[visit] - 0.5).argmax()] for visit in visits]
    bounds = [0, *turns[1:-1], len(share) - 1]
    starts = []
    for first, last in itertools.pairwise(bounds):
        if last - first == 1:  # a jump back to where the next scan starts
            continue
        if last - first + 1 < LEAST_POINTS or abs(np.diff(share[first : last + 1])).sum() > _MOST_TRAVEL:
            return whole
        shares_its_first_point = bool(starts) and first == starts[-1][1]
        starts.append((first + 1 if shares_its_first_point else first, last))
    if len(starts) < 2:
        return whole
    cuts = [0, *(int(known[first]) for first, _ in starts[1:]), len(voltage)]
    return [slice(start, end) for start, end in itertools.pairwise(cuts)]


def direction_of(voltage: np.ndarray) -> str:
    """A forward scan runs from short circuit to open circuit."""
    known = voltage[np.isfinite(voltage)]
    return "forward" if known[-1] > known[0] else "reverse"


def has_swapped_leads(voltage: np.ndarray, current: np.ndarray) -> bool:
    """Whether the photocurrent falls off towards negative voltages, and not towards positive ones."""
    if not (voltage < 0).any():
        return False
    known = np.isfinite(voltage) & np.isfinite(current)
    voltage, current = voltage[known], current[known]
    if (voltage < 0).sum() < LEAST_POINTS:
        return False
    plateau = current[(voltage <= 0) & (voltage > _PLATEAU * voltage.min())]
    if len(plateau) < _LEAST_PLATEAU_POINTS:
        return False
    i_sc = np.median(plateau)
    if np.median(abs(plateau - i_sc)) >= _MOST_PLATEAU_SCATTER * abs(i_sc):
        return False
    is_past_the_knee = current / i_sc < _PAST_THE_KNEE
    return bool(is_past_the_knee[voltage.argmin()] and not is_past_the_knee[voltage >= 0].any())


def held_at_limit(voltage: np.ndarray, current: np.ndarray, stated_limit: float | None) -> np.ndarray:
    """Which points a source meter held at its current limit [A].

    Without a stated limit, they are those beyond open circuit at which the current has stopped growing.
    """
    held = np.zeros(len(current), bool)
    if stated_limit:
        held = abs(abs(current) / stated_limit - 1) < _SAME_CURRENT
    known = np.isfinite(voltage) & np.isfinite(current)
    if known.sum() < LEAST_POINTS:
        return held
    i_sc = current[known][abs(voltage[known]).argmin()]
    last = current[known][voltage[known].argmax()]
    if i_sc * last >= 0 or abs(last) < _LEAST_LIMIT * abs(i_sc):
        return held
    like_the_last = abs(current / last - 1) < _SAME_CURRENT
    return held | like_the_last if like_the_last.sum() > 1 else held
