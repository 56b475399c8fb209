"""Events that the log does not tell, found by how much likelier each would make the data."""

from typing import NamedTuple

import numpy as np

from .._common import Array
from .model import RAIN_SHARE_U, Event, Fit
from .washes import unlogged_spells

RAIN_CHANCE = {False: 1 / 40, True: 1 / 500}
"""Of a cleaning by rain, dew or wind on a day: without a gauge, and on a day that the gauge calls dry."""
LEAST_DROPPING = 0.005
_LEAST_DAYS_APART = 6
"""Nearer candidates are mostly one event, so one round of the search takes only the best of them."""
_LEAST_LOG_ODDS = 1.0
_WASH_TOLERANCE = 0.004
"""How much more than the estimated dust a wash or rain may seem to remove."""
_LEAST_ROUTINE_GAIN = 0.003
_FASTEST_AGEING = 0.1  # a year
_HEAVY_DUST_RATE = 0.003  # a day
_LEAST_INFORMATION = 1e-9


class Candidates(NamedTuple):
    """One kind of event, on every day and module. Each field is, or broadcasts to, (days, modules) or (days, 1)."""

    score: Array
    information: Array
    scale: Array | float
    """The usual size of such an event."""
    chance: Array | float
    """Of such an event on a day, before the data are seen."""
    lowest: Array | float = -np.inf
    highest: Array | float = np.inf
    """The sizes that this kind of event can have."""


def candidates(fit: Fit) -> dict[str, Candidates]:
    at, evidence, smoothed = fit.layout, fit.evidence, fit.smoothed
    to_dust = fit.shock_to_states(at.dust)
    day = np.arange(len(fit.dust))[:, None]
    on_first_day = day == 0
    has_gauge = np.isfinite(evidence.rain)[:, None]
    unlogged_start = evidence.first_day & ~evidence.washed
    dirt_scale = np.select([unlogged_start, evidence.washed], [0.08, fit.dust_before.clip(0.01)], 0.03)
    dirt_chance = np.select([unlogged_start, evidence.washed], [0.1 * evidence.washed.any(axis=0), 1 / 300], 1 / 1500)
    days_unwashed = day - np.maximum.accumulate(day * fit.is_reset)
    most_dust = np.maximum(1.5 * fit.dust_before, _HEAVY_DUST_RATE * days_unwashed) + _WASH_TOLERANCE
    is_routine = evidence.is_reference & evidence.has_peer
    routine_chance = np.where(
        np.any([np.zeros_like(fit.is_reset), *unlogged_spells(evidence)], axis=0), 1 / 50, 1 / 2000
    )
    to_level = fit.shock_to_states(at.level)
    rise = to_level[0] / to_level[1].clip(_LEAST_INFORMATION)
    could_be_cleaning = ~is_routine & (rise > 0) & (rise < 1.5 * fit.dust_before)
    shows_ageing = (evidence.washed & evidence.in_service).sum(axis=0) + evidence.matched > 1
    dirtiest = -fit.rain_direction.min(axis=1, keepdims=True)
    return {
        "rain": Candidates(
            *fit.shock_to_all_dust(fit.rain_direction),
            scale=RAIN_SHARE_U,
            chance=np.where(has_gauge, RAIN_CHANCE[True], RAIN_CHANCE[False]),
            lowest=0,
            highest=1.2 + _WASH_TOLERANCE / dirtiest.clip(1e-6),
        ),
        "storm": Candidates(
            *fit.shock_to_all_dust(fit.deposit_direction),
            scale=0.02,
            chance=np.where(on_first_day, 0.3, 1 / 300),
            lowest=0,
        ),
        "wash": Candidates(*to_dust, fit.dust_before, (~fit.is_reset & ~is_routine) / 2000, -most_dust, 0),
        "routine wash": Candidates(
            *to_dust, most_dust.clip(0, 0.02), np.where(is_routine & ~fit.is_reset, routine_chance, 0), -most_dust, 0
        ),
        "dirt": Candidates(
            *to_dust,
            dirt_scale,
            dirt_chance * ~(fit.assumptions.kept_clean | evidence.said_clean | fit.under_dropping),
            lowest=0,
        ),
        "step": Candidates(
            *to_level, scale=0.04, chance=~(on_first_day | could_be_cleaning | fit.under_dropping) / 4000
        ),
        "ageing": Candidates(
            *fit.shock_to_states(at.ageing),
            scale=0.02,
            chance=on_first_day * shows_ageing / 10,
            lowest=0,
            highest=_FASTEST_AGEING,
        ),
        "pyranometer step": Candidates(*fit.shock_to_states(at.pyranometer), 0.03, evidence.has_peer / 200),
        "odd sky": Candidates(*fit.shock_to_states(at.sky), scale=0.05, chance=1 / 50),
        "outlier": Candidates(smoothed.error_score, smoothed.error_information, 0.02, evidence.has_peer / 100),
    }


def _log_bayes_factor(score: Array, information: Array, scale: Array | float) -> Array:
    spread = 1 + scale**2 * information
    return ((scale * score) ** 2 / spread - np.log(spread)) / 2


def size_of(event: Event, kinds: dict[str, Candidates]) -> float:
    """The estimated size of an event that the fit includes."""
    kind = kinds["step" if event.kind == "dropping" else event.kind]
    return float(event.scale**2 * kind.score[event.day, event.module])


def dropping_loss(fit: Fit, event: Event) -> float:
    """The usual loss to a dropping while it lasted."""
    return float(np.median(fit.smoothed.state[event.day : event.end, fit.layout.transient[event.module]]))


def new_events(fit: Fit) -> list[Event]:
    """The likeliest events that the fit lacks, at most one in any few days."""
    taken = {event[:3] for event in fit.assumptions.events}
    found: list[tuple[float, Event]] = []
    for name, kind in candidates(fit).items():
        information = kind.information.clip(_LEAST_INFORMATION)
        size = kind.score / information
        # An event far larger than usual gets a scale of its own, and is taken as that much rarer.
        scale = np.maximum(kind.scale, np.where(abs(size) * np.sqrt(information) > 3, abs(size), 0))
        with np.errstate(divide="ignore"):
            log_odds = np.log(kind.chance * kind.scale / scale)
        gain = _log_bayes_factor(kind.score, information, scale) + log_odds
        likely = (gain > _LEAST_LOG_ODDS) & (kind.lowest <= size) & (size <= kind.highest)
        for day, module in np.argwhere(likely).tolist():
            if (name, day, module) not in taken:
                found.append((gain[day, module], Event(name, day, module, scale[day, module], log_odds[day, module])))
    chosen: list[Event] = []
    for _, event in sorted(found, reverse=True):
        if all(abs(event.day - other.day) >= _LEAST_DAYS_APART for other in chosen):
            chosen.append(event)
    return chosen


def needless_events(fit: Fit) -> list[Event]:
    """The events that no longer earn their place, now that others have been found; at most one in any few days."""
    kinds, found = candidates(fit), []
    for event in fit.assumptions.events:
        # These two change the model itself, and can't be judged as shocks.
        if event.kind == "routine wash" and fit.dust[event.day - 1, event.module] < _LEAST_ROUTINE_GAIN:
            found.append((-np.inf, event))
        if event.kind == "dropping" and dropping_loss(fit, event) < max(event.scale / 3, LEAST_DROPPING):
            found.append((-np.inf, event))
        if event.kind in ("dropping", "routine wash"):
            continue
        kind, at = kinds[event.kind], (event.day, event.module)
        # The score and information that a fit without this event would give.
        share_left = max(1 - event.scale**2 * kind.information[at], 1e-12)
        score, information = kind.score[at] / share_left, kind.information[at] / share_left
        if event.kind == "rain":  # the shock is only what is left to add to the share that the model already has
            score += information * fit.assumptions.rain_share[event.day]
        gain = _log_bayes_factor(score, information, event.scale)
        if gain + event.log_odds < 0:
            found.append((gain + event.log_odds, event))
    chosen: list[Event] = []
    for _, event in sorted(found):
        if all(abs(event.day - other.day) >= _LEAST_DAYS_APART for other in chosen):
            chosen.append(event)
    return chosen
