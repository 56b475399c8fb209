"""From the readings of like modules to their soiling ratios against spotless glass."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from .checks import DatedCheck, checks_of
from .daily import daily_output
from .ratios import SoilingRatios
from .readings import ModuleSet
from .search import best_fit
from .washes import gather_evidence


@dataclass
class Estimate:
    modules: ModuleSet
    by_power: SoilingRatios
    by_current: SoilingRatios | None
    """None without short-circuit currents."""
    checks: list[DatedCheck]


def estimate_ratios(modules: ModuleSet) -> Estimate | None:
    """Fit the modules' Pmax, and their Isc if it was measured. None if no day has a usable reading."""
    output = daily_output(modules, modules.slots.p_mp)
    if not np.isfinite(output.log_output).any():
        return None
    evidence, remarks = gather_evidence(modules, output)
    by_power = SoilingRatios(best_fit(evidence))
    by_current = None
    currents = daily_output(modules, modules.slots.i_sc)
    if (np.isfinite(currents.log_output).sum(axis=0) >= 0.5 * evidence.measured.sum(axis=0)).all():
        by_current = SoilingRatios(best_fit(dataclasses.replace(evidence, output=currents), by_power.fit.assumptions))
    return Estimate(modules, by_power, by_current, checks_of(modules, by_power, remarks))
