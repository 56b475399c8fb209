"""Events that the log does not tell, found by how much likelier each would make the data."""

from typing import NamedTuple

import numpy as np

from .._common import Array
from . import priors
from .evidence import Evidence
from .model import Event, Fit
from .washes import unlogged_spells

LEAST_DROPPING = 0.005
_LEAST_DAYS_APART = 6
"""Nearer candidates are mostly one event, so one round of the search takes only the best of them."""
_LEAST_LOG_ODDS = 1.0
_WASH_TOLERANCE = 0.004
"""How much more than the estimated dust a wash or rain may seem to remove."""
_LEAST_ROUTINE_GAIN = 0.003
_FASTEST_AGEING = 0.1  # a year
_DUST_MARGIN = 1.5
"""The factor by which the true dust may exceed its estimate."""
_LARGEST_RAIN_SHOCK = 1.2  # as a share of the dust
_CLEAR_SIZE = 3  # in standard errors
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
    """Every kind of event but the dropping, which `droppings.py` looks for."""
    return _cleanings(fit) | _soilings(fit) | _faults(fit)


def rain_chance(evidence: Evidence) -> Array:
    """For each day, the chance of a cleaning by nature that no gauge recorded."""
    return np.where(np.isfinite(evidence.rain), priors.RAIN_ON_DRY_DAY.chance, priors.RAIN_WITHOUT_GAUGE.chance)


def _cleanings(fit: Fit) -> dict[str, Candidates]:
    """None can remove much more dust than there is."""
    evidence = fit.evidence
    day = np.arange(len(fit.dust))[:, None]
    days_unwashed = day - np.maximum.accumulate(day * fit.is_reset)
    most_dust = np.maximum(_DUST_MARGIN * fit.dust_before, _HEAVY_DUST_RATE * days_unwashed) + _WASH_TOLERANCE
    dirtiest = -fit.rain_direction.min(axis=1, keepdims=True)
    in_spell = np.any([np.zeros_like(fit.is_reset), *unlogged_spells(evidence)], axis=0)
    routine_chance = np.where(in_spell, priors.UNLOGGED_WASH_IN_SPELL.chance, priors.UNLOGGED_WASH.chance)
    to_dust = fit.shock_to_states(fit.layout.dust)
    return {
        "rain": Candidates(
            *fit.shock_to_all_dust(fit.rain_direction),
            scale=priors.RAIN_SHARE,
            chance=rain_chance(evidence)[:, None],
            lowest=0,
            highest=_LARGEST_RAIN_SHOCK + _WASH_TOLERANCE / dirtiest.clip(1e-6),
        ),
        "wash": Candidates(
            *to_dust,
            scale=fit.dust_before,
            chance=np.where(fit.is_reset | evidence.is_peer, 0, priors.UNLOGGED_WASH.chance),
            lowest=-most_dust,
            highest=0,
        ),
        "routine wash": Candidates(
            *to_dust,
            scale=most_dust.clip(0, priors.UNLOGGED_WASH_IN_SPELL.scale),
            chance=np.where(evidence.is_peer & ~fit.is_reset, routine_chance, 0),
            lowest=-most_dust,
            highest=0,
        ),
    }


def _soilings(fit: Fit) -> dict[str, Candidates]:
    """Sudden dust on all modules, or on one. That includes dust from before the first day, and a failed wash."""
    evidence = fit.evidence
    is_first_day = np.arange(len(fit.dust))[:, None] == 0
    occasions = [evidence.first_day & ~evidence.washed, evidence.washed]
    scales = [priors.OWN_DIRTY_START.scale, fit.dust_before.clip(priors.FAILED_WASH.scale)]
    chances = [np.where(evidence.washed.any(axis=0), priors.OWN_DIRTY_START.chance, 0), priors.FAILED_WASH.chance]
    is_ruled_out = fit.assumptions.kept_clean | evidence.said_clean | fit.under_dropping
    return {
        "storm": Candidates(
            *fit.shock_to_all_dust(fit.deposit_direction),
            scale=np.where(is_first_day, priors.DIRTY_START.scale, priors.STORM.scale),
            chance=np.where(is_first_day, priors.DIRTY_START.chance, priors.STORM.chance),
            lowest=0,
        ),
        "dirt": Candidates(
            *fit.shock_to_states(fit.layout.dust),
            scale=np.select(occasions, scales, priors.DIRT.scale),
            chance=np.where(is_ruled_out, 0, np.select(occasions, chances, priors.DIRT.chance)),
            lowest=0,
        ),
    }


def _faults(fit: Fit) -> dict[str, Candidates]:
    """Changes of a module or of the pyranometer that are not dust."""
    layout, evidence, smoothed = fit.layout, fit.evidence, fit.smoothed
    is_first_day = np.arange(len(fit.dust))[:, None] == 0
    score, information = fit.shock_to_states(layout.level)
    rise = score / information.clip(_LEAST_INFORMATION)
    could_be_cleaning = ~evidence.is_peer & (rise > 0) & (rise < _DUST_MARGIN * fit.dust_before)
    known_clean_levels = (evidence.washed & evidence.in_service).sum(axis=0) + evidence.matched
    kinds = {
        "step": Candidates(
            score,
            information,
            scale=priors.STEP.scale,
            chance=np.where(is_first_day | could_be_cleaning | fit.under_dropping, 0, priors.STEP.chance),
        ),
        "ageing": Candidates(
            *fit.shock_to_states(layout.ageing),
            scale=priors.FAST_AGEING.scale,
            chance=np.where(is_first_day & (known_clean_levels > 1), priors.FAST_AGEING.chance, 0),
            lowest=0,
            highest=_FASTEST_AGEING,
        ),
        "odd sky": Candidates(*fit.shock_to_states(layout.sky), *priors.ODD_SKY),
    }
    if evidence.has_peer:  # without one, these can't be told from a step or an odd sky
        kinds["pyranometer step"] = Candidates(*fit.shock_to_states(layout.pyranometer), *priors.PYRANOMETER_STEP)
        kinds["outlier"] = Candidates(smoothed.error_score, smoothed.error_information, *priors.OUTLIER)
    return kinds


def _spaced_apart(events: list[Event]) -> list[Event]:
    """Of events in order of merit, those that lie near no better one."""
    chosen: list[Event] = []
    for event in events:
        if all(abs(event.day - other.day) >= _LEAST_DAYS_APART for other in chosen):
            chosen.append(event)
    return chosen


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
        scale = np.maximum(kind.scale, np.where(abs(size) * np.sqrt(information) > _CLEAR_SIZE, abs(size), 0))
        with np.errstate(divide="ignore"):
            log_odds = np.log(kind.chance * kind.scale / scale)
        gain = _log_bayes_factor(kind.score, information, scale) + log_odds
        likely = (gain > _LEAST_LOG_ODDS) & (kind.lowest <= size) & (size <= kind.highest)
        for day, module in np.argwhere(likely).tolist():
            if (name, day, module) not in taken:
                found.append((gain[day, module], Event(name, day, module, scale[day, module], log_odds[day, module])))
    return _spaced_apart([event for _, event in sorted(found, reverse=True)])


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
    return _spaced_apart([event for _, event in sorted(found)])
