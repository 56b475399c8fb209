"""Whether a group's ageing could be told apart from its dust, and what to do if not."""

from typing import NamedTuple

import numpy as np

from .groups import Group

_LEAST_DAYS_BETWEEN_WASHES = 60
_ADVISED_DAYS_BETWEEN_WASHES = 120
_LEAST_DAYS_TO_MATTER = 90


class Ageing(NamedTuple):
    rate: float
    """How much faster the group ages than its references, in %/year. NaN unless washes show it."""
    rate_u: float
    sentence: str


def ageing_of(group: Group) -> Ageing:
    """Two washes of a soiled module, months apart, show how its clean output has moved. One wash cannot."""
    estimate, modules = group.parts[0]
    evidence = estimate.by_power.fit.evidence
    rate, u = estimate.by_power.extra_ageing(modules)
    counted = np.flatnonzero(group.counted)
    washes = np.flatnonzero(evidence.washed[:, modules].any(axis=1))
    if not evidence.has_peer or counted[-1] - counted[0] < _LEAST_DAYS_TO_MATTER:
        return Ageing(np.nan, np.nan, "")
    unwashed_days = counted[-1] - (washes[-1] if washes.size else counted[0])
    advice = f"Wash every module now and log it, and then every {_ADVISED_DAYS_BETWEEN_WASHES} days."
    if not washes.size or np.ptp(washes) < _LEAST_DAYS_BETWEEN_WASHES:
        sentence = (
            f"{group.name}: ageing can't be told from dust without two washes of all modules, months apart. "
            f"The interval allows for {200 * u:.1f} % a year between the group and its reference. {advice}"
        )
        return Ageing(np.nan, np.nan, sentence)
    figure = f"{100 * rate:z.2f} ± {200 * u:.2f} % a year"
    if abs(rate) > 2 * u:
        sentence = f"{group.name} ages faster than its reference by {figure}. That is not counted as dust."
    else:
        sentence = f"{group.name} and its reference age alike: the washes show a difference of {figure}."
    if unwashed_days > _ADVISED_DAYS_BETWEEN_WASHES:
        sentence += f" {advice}"
    return Ageing(100 * rate, 100 * u, sentence)
