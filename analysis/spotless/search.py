"""The search for the assumptions that explain the data best: noise, rain's effect, events and unlogged washing."""

import dataclasses
from collections.abc import Iterator
from itertools import islice

import numpy as np

from .events import LEAST_DROPPING, candidates, needless_events, new_events, size_of
from .evidence import Evidence, Mask
from .first_guess import first_assumptions
from .model import FIRST_SCALES, Assumptions, Event, Fit
from .washes import unlogged_spells

_ROUNDS_BEFORE_EVENTS = 3
_MOST_ROUNDS = 12
_SETTLED = 0.1
"""The relative change of every scale under which the learning stops."""
_LARGEST_SETBACK = 20.0  # in log posterior
_LARGEST_RAIN_SHARE = 0.9
"""The model can still remove the rest, as a shock."""
_PRIOR_WEIGHT = 3
"""In days of data: how firmly each scale is held to its first value."""
_LARGEST_SQUARED_SHOCK = 9
"""In variances. A larger shock is an event, and must not pass for noise."""
_LARGEST_PYRANOMETER_SCALE = 0.003
_MOST_RIVALS = 8
_MOST_DROPPINGS = 5
_STEP_PENALTY = 6.0
_DROPPING_MARGIN = 5.0
"""The log odds that a dropping must win by, since its fit has had more rounds."""
_LONGEST_DROPPING_DAYS = 150
_DROPPING_LOG_ODDS = np.log(1 / 1000)
_DROPPING_END_LOG_ODDS = np.log(1 / 60)
_LEAST_ROUTINE_WASHES = 3
_LONGEST_ROUTINE_DAYS = 45
_LEAST_SEEN_BY_PYRANOMETER = 0.03
_TRUST_IN_THE_LOG = 8.0
"""The log odds by which the data must speak against the usual reading of a spell without logged washes."""


def best_fit(evidence: Evidence, start: Assumptions | None = None) -> Fit:
    """Fit the model. `start` carries over what the fit of another quantity of the same modules found."""
    first = first_assumptions(evidence)
    if start is not None:
        return _from_scratch(evidence, dataclasses.replace(first, kept_clean=start.kept_clean, events=start.events))
    fit = _from_scratch(evidence, first)
    for spell in unlogged_spells(evidence):
        kept_clean = fit.assumptions.kept_clean ^ spell
        rival = _from_scratch(evidence, dataclasses.replace(first, kept_clean=kept_clean))
        if rival.log_posterior > fit.log_posterior + _TRUST_IN_THE_LOG and _is_borne_out(rival, spell):
            fit = rival
    return _with_droppings(fit)


def _is_borne_out(fit: Fit, spell: Mask) -> bool:
    """Dust on a reference shows only at its washes or against a pyranometer. Without either, it could be any size."""
    if fit.assumptions.kept_clean[spell].all():
        return True
    days = spell.any(axis=1)
    washes = (fit.washed_unlogged & spell).any(axis=1).sum()
    is_routine = washes >= max(_LEAST_ROUTINE_WASHES, days.sum() / _LONGEST_ROUTINE_DAYS)
    has_irradiance = fit.evidence.output.has_irradiance[days].mean() > 0.5
    return bool(is_routine or (has_irradiance and fit.dust[spell].max() > _LEAST_SEEN_BY_PYRANOMETER))


def _from_scratch(evidence: Evidence, assumptions: Assumptions) -> Fit:
    fit = _learn(Fit(evidence, assumptions), _ROUNDS_BEFORE_EVENTS, with_events=False)
    return _learn(fit, _MOST_ROUNDS)


def _learn(fit: Fit, rounds: int, *, with_events: bool = True) -> Fit:
    for _ in range(rounds):
        before = fit.assumptions
        after = _improved(fit)
        needless, new = (needless_events(fit), new_events(fit)) if with_events else ([], [])
        after.events = [event for event in before.events if event not in needless] + new
        change = max(abs(after.scales[name] / before.scales[name] - 1) for name in before.scales)
        is_settled = after.events == before.events and change < _SETTLED
        next_fit = Fit(fit.evidence, after)
        if next_fit.log_posterior < fit.log_posterior - _LARGEST_SETBACK:
            # Events that were each likely alone may clash, so go on with the likeliest.
            next_fit = Fit(fit.evidence, dataclasses.replace(before, events=before.events + new[:1]))
            if next_fit.log_posterior <= fit.log_posterior:
                break
        fit = next_fit
        if is_settled:
            break
    return fit


def _improved(fit: Fit) -> Assumptions:
    """The assumptions with the fit's own dust, rain shares and scales."""
    rain_score, _ = fit.shock_to_all_dust(fit.rain_direction)
    rain_share = fit.assumptions.rain_share + fit.rain_u**2 * rain_score[:, 0]
    rain_share = np.where(fit.rain_u > 0, rain_share.clip(0, _LARGEST_RAIN_SHARE), 0)
    return dataclasses.replace(fit.assumptions, dust=fit.dust, rain_share=rain_share, scales=_learnt_scales(fit))


def _learnt_scales(fit: Fit) -> dict[str, float]:
    """One fixed-point step towards the scales of greatest likelihood (MacKay 1992)."""
    at = fit.layout
    errors = fit.smoothed.error_score, fit.smoothed.error_information
    shocks = {
        "error": errors,
        "dim_error": errors,
        "dropping_error": errors,
        "transient": fit.shock_to_states(at.transient),
        "shared_deposit": fit.shock_to_all_dust(fit.deposit_direction),
        "own_deposit": fit.shock_to_states(at.dust),
        "shared_rate": fit.shock_to_states(at.rate),
        "own_rate": fit.shock_to_states(at.own_rate),
        "sky": fit.shock_to_states(at.sky),
        "dim_sky": fit.shock_to_states(at.sky),
        "pyranometer": fit.shock_to_states(at.pyranometer),
    }
    scales = {}
    for name, (score, information) in shocks.items():
        variance = fit.variances[name]
        seen = (variance * np.minimum(score**2, _LARGEST_SQUARED_SHOCK * information)).sum()
        expected = (variance * information).sum()
        weighted = seen * fit.assumptions.scales[name] ** 2 + _PRIOR_WEIGHT * FIRST_SCALES[name] ** 2
        scales[name] = float(np.sqrt(weighted / (expected + _PRIOR_WEIGHT)))
    scales["pyranometer"] = min(scales["pyranometer"], _LARGEST_PYRANOMETER_SCALE)
    return scales


def _with_droppings(fit: Fit) -> Fit:
    """Try each rise of the soiled modules against a reference as dirt that sticks to that reference for a while."""
    # The first guess of a dropping's end is from the reference alone. All the data tell it better.
    for event in [event for event in fit.assumptions.events if event.kind == "dropping"]:
        fit = max(fit, _as_dropping(fit, event, event.module, event.scale), key=_merit)
    for _ in range(_MOST_DROPPINGS if fit.evidence.has_peer else 0):
        rivals = (_as_dropping(fit, *possible) for possible in islice(_possible_droppings(fit), _MOST_RIVALS))
        best = max(rivals, key=_merit, default=fit)
        if _merit(best) < _merit(fit) + _DROPPING_MARGIN:
            break
        fit = _learn(best, _MOST_ROUNDS)
    return fit


def _merit(fit: Fit) -> float:
    """A step moves every later day, so of two readings that fit alike, the one without it is the safer."""
    return fit.log_posterior - _STEP_PENALTY * sum(event.kind == "step" for event in fit.assumptions.events)


def _possible_droppings(fit: Fit) -> Iterator[tuple[Event, int, float]]:
    """Each event that a dropping may have caused, with the reference and the loss."""
    kinds, is_reference = candidates(fit), fit.evidence.is_reference
    for event in fit.assumptions.events:
        if fit.under_dropping[event.day].any():
            continue
        size = size_of(event, kinds)
        if event.kind in ("step", "dirt") and is_reference[event.module]:
            loss = size if event.kind == "dirt" else -size
            if loss > LEAST_DROPPING:
                yield event, event.module, loss
        elif event.kind in ("rain", "wash", "step"):
            references = np.flatnonzero(is_reference & fit.evidence.in_service[event.day])
            rise = fit.dust[max(event.day - 1, 0)] - fit.dust[event.day]
            loss = size if event.kind == "step" else float(rise.max())
            ends = [fall for fall in _later_falls(fit, event) if 0.5 < abs(size_of(fall, kinds)) / max(loss, 1e-9) < 2]
            if len(references) == 1 and loss > LEAST_DROPPING and (ends or _at_same_time(fit, event)):
                yield event, int(references[0]), loss


def _later_falls(fit: Fit, start: Event) -> list[Event]:
    """The events that may be the end of a dropping."""
    return [
        event
        for event in fit.assumptions.events
        if event.kind in ("step", "dirt", "storm", "routine wash")
        and 0 < event.day - start.day <= _LONGEST_DROPPING_DAYS
    ]


def _at_same_time(fit: Fit, start: Event) -> list[Event]:
    """The events that a wrong reading of `start` would call for, to set the pyranometer right."""
    kinds = ("pyranometer step", "storm", "step", "dirt")
    return [
        one for one in fit.assumptions.events if one != start and one.kind in kinds and abs(one.day - start.day) < 3
    ]


def _as_dropping(fit: Fit, start: Event, module: int, size: float) -> Fit:
    replaced = [start, *_at_same_time(fit, start), *_later_falls(fit, start)]
    others = [event for event in fit.assumptions.events if event not in replaced and event.kind != "ageing"]
    rain_share = fit.assumptions.rain_share.copy()
    rain_share[start.day] = 0

    def fit_with(event: Event) -> Fit:
        return Fit(fit.evidence, dataclasses.replace(fit.assumptions, rain_share=rain_share, events=[*others, event]))

    # As a lasting step, it shows on which day a step back would fit best.
    lasting = fit_with(Event("step", start.day, module, size, _DROPPING_LOG_ODDS))
    score, information = lasting.shock_to_states(fit.layout.level[module])
    gain = (size * score - size**2 * information / 2)[:, 0] + _DROPPING_END_LOG_ODDS
    gain[: start.day + 1] = -np.inf
    next_start = min((one.day for one in others if one.kind == "dropping" and one.day > start.day), default=len(gain))
    gain[next_start:] = -np.inf
    log_odds = start.log_odds if start.kind == "dropping" else _DROPPING_LOG_ODDS
    dropping = Event("dropping", start.day, module, size, log_odds, next_start)
    if gain.max() > 0:
        end_log_odds = 0 if start.kind == "dropping" else _DROPPING_END_LOG_ODDS
        dropping = dropping._replace(end=int(gain.argmax()), log_odds=log_odds + end_log_odds)
    return _learn(fit_with(dropping), _ROUNDS_BEFORE_EVENTS)
