"""Where the search starts: the dust and the rains that the raw series plainly shows."""

import numpy as np
import pandas as pd

from ..soiling.days import running_median, scatter
from .events import rain_chance
from .evidence import Evidence
from .model import Assumptions, Event, rain_share_u
from .priors import RAIN_SHARE
from .washes import routine_washes

_REFERENCE_DUST = 0.002
_LEAST_DUST = 0.005
_LEAST_RISE = 0.006
_RISE_IN_SCATTERS = 4
_COMPARED_DAYS = 3
_LASTING_DAYS = 14
_LEAST_DROPPING = 0.01


def first_assumptions(evidence: Evidence) -> Assumptions:
    """A large rise that is not yet an event would pass for noise, and the learnt noise would then hide the others."""
    days = len(evidence.washed)
    dust = np.full(evidence.washed.shape, _REFERENCE_DUST)
    is_soiled = ~evidence.is_peer
    for module, level in enumerate(evidence.levels.T):
        known = np.flatnonzero(np.isfinite(level))
        if is_soiled[module] and known.size > 2 * _COMPARED_DAYS:
            smooth = running_median(level[known], _COMPARED_DAYS)
            dust[:, module] = np.interp(np.arange(days), known, np.quantile(smooth, 0.98) - smooth).clip(_LEAST_DUST)

    rain_share, events = np.zeros(days), _droppings(evidence)
    starts = [event.day for event in events]
    by_gauge = rain_share_u(evidence) > RAIN_SHARE / 2
    washes_so_far = np.cumsum(evidence.washed[:, is_soiled].any(axis=1))
    level = pd.DataFrame(evidence.levels[:, is_soiled]).mean(axis=1).dropna()
    for before, day, rise in _rises(level):
        if washes_so_far[day] != washes_so_far[before] or day in starts:
            continue
        share = min(rise / dust[before, is_soiled].mean(), 1)
        if evidence.in_long_gap[day - 1] and not by_gauge[before + 1 : day + 1].any():
            rain_share[before + 1 : day] = 1 - (1 - 0.95 * share) ** (1 / (day - before - 1))  # on any of those days
        elif not by_gauge[before + 1 : day].any():
            rain_share[day] = share
            dust[before:day] = dust[before]
            if not by_gauge[day]:
                events.append(Event("rain", day, 0, RAIN_SHARE, np.log(rain_chance(evidence)[day])))
    # A reference whose routine washes nobody logs is taken to be washed all the same.
    is_unlogged = ~is_soiled & ~routine_washes(evidence).any(axis=0)
    return Assumptions(dust, rain_share, np.tile(is_unlogged, (days, 1)), events=events)


def _droppings(evidence: Evidence) -> list[Event]:
    """The spells in which a reference's Pmax is suddenly low for its Isc."""
    events = []
    for module in np.flatnonzero(evidence.is_peer & ~evidence.is_unsteady).tolist():
        shape = pd.Series(evidence.log_shape[:, module]).dropna()
        rises, end = _rises(shape), 0
        for _, day, fall in _rises(-shape):
            if day < end or fall < _LEAST_DROPPING:
                continue
            before = shape.loc[: day - 1].tail(_LASTING_DAYS)
            is_back = shape[::-1].rolling(_LASTING_DAYS, min_periods=1).median()[::-1] > before.median() - fall / 3
            ends = [(rise, later) for _, later, rise in rises if later > day and is_back[later]]
            nearly_first = [end for end in ends if end[1] < ends[0][1] + _LASTING_DAYS]
            end = max(nearly_first)[1] if ends else len(evidence.washed)
            during = shape.loc[day : end - 1]
            if len(during) >= _COMPARED_DAYS and during.quantile(0.8) < before.median() - fall / 2:
                events.append(Event("dropping", day, module, fall, 0.0, end))
            else:
                end = 0
    return events


def _rises(level: pd.Series) -> list[tuple[int, int, float]]:
    """The last day before, the first day after and the size of each sudden and lasting rise."""
    before = level.rolling(_COMPARED_DAYS, min_periods=1).median().shift()
    after = level[::-1].rolling(_COMPARED_DAYS, min_periods=1).median()[::-1]
    rise, jump = after - before, level.diff()
    least = max(_LEAST_RISE, _RISE_IN_SCATTERS * np.nan_to_num(scatter(level.to_numpy())))
    is_largest = jump == jump.rolling(2 * _COMPARED_DAYS - 1, min_periods=1, center=True).max()
    found = np.flatnonzero((rise > least) & (jump > rise / 2) & is_largest).tolist()
    return [(int(level.index[place - 1]), int(level.index[place]), float(rise.iloc[place])) for place in found]
