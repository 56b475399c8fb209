"""The search for dirt that sticks to a reference through its washes, such as a bird's dropping.

Against the soiled modules, its start looks like a rain and its end like a dust storm or a step. So each such pair of
events is tried as one dropping, and the reading that fits better is kept.
"""

import dataclasses
from collections.abc import Iterator
from itertools import islice

import numpy as np

from . import priors
from .events import LEAST_DROPPING, candidates, size_of
from .learning import MOST_ROUNDS, ROUNDS_BEFORE_EVENTS, learn
from .model import Event, Fit

_MOST_RIVALS = 8
_MOST_DROPPINGS = 5
_STEP_PENALTY = 6.0  # in log posterior
_SAME_TIME_DAYS = 3
_DROPPING_MARGIN = 5.0
"""The log odds that a dropping must win by, since its fit has had more rounds."""
_LONGEST_DROPPING_DAYS = 150
_DROPPING_LOG_ODDS = np.log(priors.DROPPING_CHANCE)
_DROPPING_END_LOG_ODDS = np.log(priors.DROPPING_END_CHANCE)


def with_droppings(fit: Fit) -> Fit:
    """Try each rise of the soiled modules against a reference as dirt that sticks to that reference for a while."""
    # The first guess of a dropping's end is from the reference alone. All the data tell it better.
    for event in [event for event in fit.assumptions.events if event.kind == "dropping"]:
        fit = max(fit, _as_dropping(fit, event, event.module, event.scale), key=_merit)
    for _ in range(_MOST_DROPPINGS if fit.evidence.has_peer else 0):
        rivals = (_as_dropping(fit, *possible) for possible in islice(_possible_droppings(fit), _MOST_RIVALS))
        best = max(rivals, key=_merit, default=fit)
        if _merit(best) < _merit(fit) + _DROPPING_MARGIN:
            break
        fit = learn(best, MOST_ROUNDS)
    return fit


def _merit(fit: Fit) -> float:
    """A step moves every later day, so of two readings that fit alike, the one without it is the safer."""
    return fit.log_posterior - _STEP_PENALTY * sum(event.kind == "step" for event in fit.assumptions.events)


def _possible_droppings(fit: Fit) -> Iterator[tuple[Event, int, float]]:
    """Each event that a dropping may have caused, with the reference and the loss."""
    kinds, is_reference = candidates(fit), fit.evidence.is_reference & ~fit.evidence.is_unsteady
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
        other
        for other in fit.assumptions.events
        if other != start and other.kind in kinds and abs(other.day - start.day) < _SAME_TIME_DAYS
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
    next_start = min(
        (other.day for other in others if other.kind == "dropping" and other.day > start.day), default=len(gain)
    )
    gain[next_start:] = -np.inf
    log_odds = start.log_odds if start.kind == "dropping" else _DROPPING_LOG_ODDS
    dropping = Event("dropping", start.day, module, size, log_odds, next_start)
    if gain.max() > 0:
        end_log_odds = 0 if start.kind == "dropping" else _DROPPING_END_LOG_ODDS
        dropping = dropping._replace(end=int(gain.argmax()), log_odds=log_odds + end_log_odds)
    return learn(fit_with(dropping), ROUNDS_BEFORE_EVENTS)
