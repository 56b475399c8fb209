"""The search for the assumptions that explain the data best, with or without unlogged washes and droppings."""

import dataclasses

from .droppings import with_droppings
from .evidence import Evidence, Mask
from .first_guess import first_assumptions
from .learning import fit_from
from .model import Assumptions, Fit
from .washes import unlogged_spells

_LEAST_ROUTINE_WASHES = 3
_LONGEST_ROUTINE_DAYS = 45
_LEAST_SEEN_BY_PYRANOMETER = 0.03
_TRUST_IN_THE_LOG = 8.0
"""The log odds by which the data must speak against the usual reading of a spell without logged washes."""


def best_fit(evidence: Evidence, start: Assumptions | None = None) -> Fit:
    """Fit the model. `start` carries over what the fit of another quantity of the same modules found."""
    first = first_assumptions(evidence)
    if start is not None:
        return fit_from(evidence, dataclasses.replace(first, kept_clean=start.kept_clean, events=start.events))
    fit = fit_from(evidence, first)
    for spell in unlogged_spells(evidence):
        kept_clean = fit.assumptions.kept_clean ^ spell
        rival = fit_from(evidence, dataclasses.replace(first, kept_clean=kept_clean))
        if rival.log_posterior > fit.log_posterior + _TRUST_IN_THE_LOG and _is_borne_out(rival, spell):
            fit = rival
    return with_droppings(fit)


def _is_borne_out(fit: Fit, spell: Mask) -> bool:
    """Dust on a reference shows only at its washes or against a pyranometer. Without either, it could be any size."""
    if fit.assumptions.kept_clean[spell].all():
        return True
    days = spell.any(axis=1)
    washes = (fit.washed_unlogged & spell).any(axis=1).sum()
    is_routine = washes >= max(_LEAST_ROUTINE_WASHES, days.sum() / _LONGEST_ROUTINE_DAYS)
    has_irradiance = fit.evidence.output.has_irradiance[days].mean() > 0.5
    return bool(is_routine or (has_irradiance and fit.dust[spell].max() > _LEAST_SEEN_BY_PYRANOMETER))
