"""Transmittance of soiled glass, after Pedersen (2015) and Øgaard (2016).

A **spectrum** is a frame of `wavelength` (nm) and `value`, and optionally `angle` (degrees), `polarisation` ("s", "p"
or anything else for none), `u` (standard uncertainty) and `common_u` (the part of `u` that wavelengths share, and
that no average reduces). It may hold many angles and polarisations, and lack points. Ratios are fractions, and
Δτ is soiled less clean, so negative for a loss. Method "pedersen" or "ogaard" gives a step as published.
"""

from .ellipsometer import ellipsometer_reflectance
from .fibre import fibre_transmittance, join_spectra
from .field import field_transmittance
from .generic_eqe import TECHNOLOGIES
from .spectrum import unpolarised
from .sphere import absorptance, correct_step, delta_transmittance, difference, soiled_transmittance, sphere_ratio
from .theory import glass_theory
from .weeks import LossLine, compare_coatings, loss_lines
from .weighting import band_irradiance, efficiency_loss, soiling_ratios, weighted

__all__ = [
    "TECHNOLOGIES",
    "LossLine",
    "absorptance",
    "band_irradiance",
    "compare_coatings",
    "correct_step",
    "delta_transmittance",
    "difference",
    "efficiency_loss",
    "ellipsometer_reflectance",
    "fibre_transmittance",
    "field_transmittance",
    "glass_theory",
    "join_spectra",
    "loss_lines",
    "soiled_transmittance",
    "soiling_ratios",
    "sphere_ratio",
    "unpolarised",
    "weighted",
]
