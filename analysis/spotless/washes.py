"""When each module was clean: by the log, checked against the data, or else by the data alone.

A reference is a module that is cleaned regularly. It is a peer if other modules are compared with it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._common import Array
from ..soiling.days import running_median, scatter
from .daily import daily_shape
from .evidence import DailyOutput, Evidence, Mask
from .readings import ModuleSet, Slots

LEAST_SPELL_DAYS = 21
"""A reference that goes unwashed for longer than this, and than _SPELL_IN_INTERVALS usual intervals, is neglected."""
_SPELL_IN_INTERVALS = 2.5
_LOG_SLACK_DAYS = 3
_LEAST_LATE_RISE = 0.01
_MOST_DAYS_BEFORE_THE_DATA = 30
_NEAR_MIDNIGHT_S = 3 * 3600
"""A wash that is logged for about midnight was logged by its date, and may have been at any hour."""
_UNKNOWN_HOUR_SHARE = 0.3
_CLEAN_AFTER_RAIN_DAYS = 3
_CLEANEST_DAY_U = 0.008
"""The dust that may be left on the cleanest day of a module that started dirty."""
# How far a later day must stand above the first to be taken as the clean one.
_LEAST_RISE_AFTER_RAIN, _LEAST_RISE, _LEAST_RISE_WITHOUT_PEER = 0.003, 0.01, 0.04


class WashRemark(NamedTuple):
    kind: str
    """ "moved" if a wash shows later than it was logged. Without a wash, the "first" or "cleanest" day is clean."""
    module: int
    day: int


def gather_evidence(modules: ModuleSet, output: DailyOutput) -> tuple[Evidence, list[WashRemark]]:
    """Put the washes and other changes on the calendar."""
    noon, shape = modules.days["noon"].to_numpy(), output.log_output.shape
    evidence = Evidence(
        output=output,
        is_reference=modules.is_reference,
        washed=np.zeros(shape, bool),
        days_since_wash=np.zeros(shape),
        wash_u=np.zeros(shape),
        mixed_share=np.zeros(shape),
        dry_washed=np.zeros(shape, bool),
        said_clean=np.zeros(shape, bool),
        rewired=np.zeros(shape, bool),
        pyranometer_replaced=np.isin(np.arange(len(noon)), np.searchsorted(noon, modules.pyranometer_changes)),
        rain=modules.days["rain"].to_numpy(float),
        cleaning_rain_mm=modules.cleaning_rain_mm,
        ageing_u=modules.ageing_u,
        log_shape=daily_shape(modules),
        matched=modules.matched,
        is_transposed=modules.is_transposed,
    )
    for time, module in modules.rewirings:
        evidence.rewired[:, module] |= np.arange(len(noon)) == np.searchsorted(noon, time)
    levels = evidence.levels
    remarks = []
    # Of two on one day, the surer is entered last.
    for wash in sorted(modules.washes, key=lambda wash: (-wash.u, wash.time)):
        logged = int(np.searchsorted(noon, wash.time))
        if logged == len(noon) or noon[logged] - wash.time > _MOST_DAYS_BEFORE_THE_DATA * 86400:
            continue
        # The step at a peer's wash is too small to date it by.
        day = logged
        if wash.is_logged_wash and not evidence.is_peer[wash.module]:
            day = _day_shown(levels[:, wash.module], logged)
        if day != logged:
            remarks.append(WashRemark("moved", wash.module, day))
        at = day, wash.module
        evidence.washed[at], evidence.wash_u[at], evidence.dry_washed[at] = True, wash.u, wash.dry
        evidence.said_clean[at] = not wash.is_logged_wash
        evidence.days_since_wash[at] = (noon[logged] - wash.time) / 86400
        if wash.is_logged_wash and abs(noon[logged] - 43200 - wash.time) < _NEAR_MIDNIGHT_S:
            evidence.mixed_share[logged : day + 1, wash.module] = _UNKNOWN_HOUR_SHARE
        elif wash.is_logged_wash:
            same_day = int(abs(noon - wash.time).argmin())
            share = _share_of_light(modules.slots, same_day, wash.time, noon[same_day])
            evidence.mixed_share[same_day, wash.module] = share
    if not modules.matched:
        remarks += _assume_clean_days(evidence, levels, modules.heavy_rain_mm)
    return evidence, remarks


def _share_of_light(slots: Slots, day: int, time: float, noon: float) -> float:
    """The share of the day's light that fell before a morning's wash at `time`, or after an afternoon's."""
    of_day = slice(*np.searchsorted(slots.day, [day, day + 1]))
    is_beyond = (slots.time[of_day] < time) != (noon < time)
    return float(slots.light[of_day][is_beyond].sum() / max(slots.light[of_day].sum(), 1))


def _day_shown(level: Array, logged: int) -> int:
    """A wash that is logged by its date alone may have come after that midday, or on one of the next days."""
    days = logged + np.flatnonzero(np.isfinite(level[logged : logged + 2 * _LOG_SLACK_DAYS + 1]))
    before = pd.Series(level[max(logged - 2 * _LOG_SLACK_DAYS, 0) : logged]).dropna().tail(_LOG_SLACK_DAYS)
    if len(days) < 2 or before.empty:
        return logged
    least_rise = max(_LEAST_LATE_RISE, 4 * np.nan_to_num(scatter(level[max(logged - 30, 0) : logged + 30])))
    clean, dirty = np.quantile(level[days], 0.75), before.median()
    if clean - dirty < least_rise:
        return logged
    first_clean = int(days[np.argmax(level[days] > (clean + dirty) / 2)])
    return first_clean if days[0] < first_clean <= logged + _LOG_SLACK_DAYS else logged


def _assume_clean_days(evidence: Evidence, levels: Array, heavy_rain_mm: float) -> Iterator[WashRemark]:
    """A module that was never washed counts as clean on its first day, unless a later one is clearly cleaner."""
    heavy = pd.Series(evidence.rain >= heavy_rain_mm).shift(fill_value=False)
    after_rain = heavy.rolling(_CLEAN_AFTER_RAIN_DAYS, min_periods=1).max().to_numpy(bool)
    is_judged = ~evidence.washed.any(axis=0) & ~evidence.is_peer
    for module in np.flatnonzero(is_judged).tolist():
        days = np.flatnonzero(np.isfinite(levels[:, module]))
        if not days.size:
            continue
        cleanest = 0
        if days.size > 5:
            level = running_median(levels[days, module], 5)
            least_rise = np.where(after_rain[days], _LEAST_RISE_AFTER_RAIN, _LEAST_RISE)
            least_rise = np.maximum(least_rise if evidence.has_peer else _LEAST_RISE_WITHOUT_PEER, 3 * scatter(level))
            cleanest = int(np.argmax(np.where(level - level[0] > least_rise, level, -np.inf)))
        day = int(days[cleanest])
        if cleanest:
            evidence.washed[day, module], evidence.wash_u[day, module] = True, _CLEANEST_DAY_U
        yield WashRemark("cleanest" if cleanest else "first", module, day)


def routine_washes(evidence: Evidence) -> Mask:
    """The washes of a reference on the days when no soiled module was washed."""
    return evidence.washed & ~evidence.washed[:, ~evidence.is_reference].any(axis=1, keepdims=True)


def long_spells(evidence: Evidence, module: int) -> Iterator[tuple[int, int]]:
    """The first day, and the day after the last, of each unusually long time without a logged wash of a reference."""
    in_service = np.flatnonzero(evidence.in_service[:, module])
    if not in_service.size:
        return
    first, end = int(in_service[0]), int(in_service[-1]) + 1
    if not routine_washes(evidence)[:, module].any():
        edges, usual = [first - 1, end], 0.0
    else:
        washed = first + np.flatnonzero(evidence.washed[first:end, module])
        edges = [first - 1, *washed.tolist(), end]
        usual = float(np.median(np.diff(washed))) if washed.size > 3 else 0.0
    for before, after in pairwise(edges):
        if after - before > max(LEAST_SPELL_DAYS, _SPELL_IN_INTERVALS * usual):
            yield before + 1, after


def unlogged_spells(evidence: Evidence) -> list[Mask]:
    """The long spells as masks of days and modules. The references that share a spell are judged together."""
    spells: dict[tuple[int, int], Mask] = {}
    for module in np.flatnonzero(evidence.is_peer).tolist():
        for first, end in long_spells(evidence, module):
            spells.setdefault((first, end), np.zeros(evidence.washed.shape, bool))[first:end, module] = True
    return list(spells.values())
