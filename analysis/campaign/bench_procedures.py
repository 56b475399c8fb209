"""How the rows of each bench procedure become results. A new procedure adds its entry to ANALYSES.

Sphere scans need no entry. They are analysed alike for every procedure, since one may use another's calibration.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .. import dust
from .bench_spectra import MeasuredSpectrum, fibre_spectra, field_spectra


@dataclass(frozen=True, kw_only=True)
class ProcedureAnalysis:
    """What is made of one procedure's good rows.

    Attributes
    ----------
    spectra : callable, optional
        Takes one measurement's stored spectra, its options and the method, and gives τ or Δτ.
    density : callable, optional
        Takes a table of net masses, a Weighing and `method`, and gives dust densities as `dust.glass_density` does.
    mass_columns : mapping
        The column of that table for each label under which the procedure weighs.
    study : str
        The published method that applies to it. Under any other it keeps the default.
    pairs_dust_with_light : bool
        Whether it weighs and scans the same dust, so that its weeks enter the lines of Δτ against density and the
        comparison of coatings.
    """

    spectra: Callable[[pd.DataFrame, Mapping[str, Any], str], Iterable[MeasuredSpectrum]] | None = None
    density: Callable[..., pd.DataFrame] | None = None
    mass_columns: Mapping[str, str] = field(default_factory=dict)
    study: str = "default"
    pairs_dust_with_light: bool = False

    def method_for(self, requested: str) -> str:
        return requested if requested == self.study else "default"


ANALYSES = {
    "glass": ProcedureAnalysis(
        density=dust.glass_density,
        mass_columns={
            "glass before": "glass_before_mg",
            "glass after scan": "glass_scanned_mg",
            "glass clean": "glass_wiped_mg",
            "rag before": "rag_before_mg",
            "rag after": "rag_after_mg",
        },
        study="pedersen",
        pairs_dust_with_light=True,
    ),
    "cloth": ProcedureAnalysis(
        density=dust.cloth_density,
        mass_columns={"cloth before": "mass_before_mg", "cloth after": "mass_after_mg"},
        study="ogaard",
    ),
    "fibre": ProcedureAnalysis(spectra=lambda rows, options, method: fibre_spectra(rows, options["state"])),
    "field": ProcedureAnalysis(spectra=lambda rows, options, method: field_spectra(rows, method), study="ogaard"),
}
