"""Improving a fit round by round: its noise levels, the share that each rain removed, and its events."""

import dataclasses

import numpy as np

from . import priors
from .events import needless_events, new_events
from .evidence import Evidence
from .model import Assumptions, Fit

ROUNDS_BEFORE_EVENTS = 3
MOST_ROUNDS = 12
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


def fit_from(evidence: Evidence, assumptions: Assumptions) -> Fit:
    """Learn the noise first, since events that are judged by too little noise would be many and false."""
    fit = learn(Fit(evidence, assumptions), ROUNDS_BEFORE_EVENTS, with_events=False)
    return learn(fit, MOST_ROUNDS)


def learn(fit: Fit, rounds: int, *, with_events: bool = True) -> Fit:
    """Improve the assumptions and fit again, until nothing changes or the rounds are used up."""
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
    layout = fit.layout
    errors = fit.smoothed.error_score, fit.smoothed.error_information
    shocks = {
        "error": errors,
        "dim_error": errors,
        "dropping_error": errors,
        "transient": fit.shock_to_states(layout.transient),
        "shared_deposit": fit.shock_to_all_dust(fit.deposit_direction),
        "own_deposit": fit.shock_to_states(layout.dust),
        "shared_rate": fit.shock_to_states(layout.rate),
        "own_rate": fit.shock_to_states(layout.own_rate),
        "sky": fit.shock_to_states(layout.sky),
        "dim_sky": fit.shock_to_states(layout.sky),
        "pyranometer": fit.shock_to_states(layout.pyranometer),
    }
    scales = {}
    for name, (score, information) in shocks.items():
        variance = fit.variances[name]
        seen = (variance * np.minimum(score**2, _LARGEST_SQUARED_SHOCK * information)).sum()
        expected = (variance * information).sum()
        weighted = seen * fit.assumptions.scales[name] ** 2 + _PRIOR_WEIGHT * priors.FIRST_SCALES[name] ** 2
        scales[name] = float(np.sqrt(weighted / (expected + _PRIOR_WEIGHT)))
    scales["pyranometer"] = min(scales["pyranometer"], _LARGEST_PYRANOMETER_SCALE)
    return scales
