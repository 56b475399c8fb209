"""Specular reflectance from an ellipsometer's intensity scan (Pedersen 2015, section 4.3.3)."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...acquisition.readers.spectra import Spectrum
from ...config.errors import InputError
from .spectrum import tidy


def ellipsometer_reflectance(spectra: Sequence[Spectrum], *, scale_u: float = 0.01) -> pd.DataFrame:
    """The spectrum of ρ for s and p, from what `read_spectra` gives for a Woollam file with `sR` and `pR` rows.

    `scale_u` is the relative uncertainty of the intensity baseline. Psi and delta hold only the ratio of the two
    reflections, tan²Ψ = Rp/Rs, so a file with nothing else is refused.
    """
    errors = {(one.label, one.angle): one for one in spectra}
    parts = []
    for one in spectra:
        if re.fullmatch(r"(?i)[ps]r\w*", one.label):
            error, common = errors.get((f"{one.label} error", one.angle)), scale_u * np.abs(one.value)
            u = np.hypot(np.interp(one.wavelength, error.wavelength, error.value), common) if error else np.nan
            series = {"wavelength": one.wavelength, "angle": one.angle, "polarisation": one.label[0]}
            parts.append(pd.DataFrame(series | {"value": one.value, "u": u, "common_u": common}))
    if not parts:
        raise InputError(
            "it has no pR or sR rows. Psi and delta give only the ratio of p to s reflection, not how much light is "
            "reflected. Take a reflection intensity scan in s and p, and export that."
        )
    frame = tidy(pd.concat(parts))
    if not 0 <= frame["value"].median() <= 1:
        raise InputError("its pR and sR rows are no reflectance from 0 to 1. Take a baseline, and export it again.")
    return frame
