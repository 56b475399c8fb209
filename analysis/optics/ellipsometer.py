"""Specular reflectance from an ellipsometer's intensity scan (Pedersen 2015, section 4.3.3)."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...acquisition.readers.spectra import Spectrum
from ...config.errors import InputError
from .spectrum import tidy

_REFLECTANCE_LABEL = re.compile(r"[ps]r\w*", re.IGNORECASE)


def ellipsometer_reflectance(spectra: Sequence[Spectrum], *, scale_u: float = 0.01) -> pd.DataFrame:
    """The specular reflectance for s and p light, from an ellipsometer's intensity scan.

    Parameters
    ----------
    spectra : sequence of Spectrum
        What `read_spectra` gives for a Woollam file with `sR` and `pR` rows.
    scale_u : float
        The relative uncertainty of the intensity baseline [fraction].

    Returns
    -------
    DataFrame
        The spectrum of ρ [fraction].

    Notes
    -----
    Psi and delta hold only the ratio of the two reflections, tan²Ψ = Rp/Rs, so a file with nothing else is refused.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 4.3.3.
    """
    if not isinstance(spectra, Sequence) or not all(isinstance(spectrum, Spectrum) for spectrum in spectra):
        raise InputError("give the list of spectra that read_spectra makes of an ellipsometer's file.")
    by_label_and_angle = {(spectrum.label, spectrum.angle): spectrum for spectrum in spectra}
    parts = []
    for spectrum in spectra:
        if not _REFLECTANCE_LABEL.fullmatch(spectrum.label):
            continue
        error = by_label_and_angle.get((f"{spectrum.label} error", spectrum.angle))
        common = scale_u * np.abs(spectrum.value)
        u = np.hypot(np.interp(spectrum.wavelength, error.wavelength, error.value), common) if error else np.nan
        series = {"wavelength": spectrum.wavelength, "angle": spectrum.angle, "polarisation": spectrum.label[0]}
        parts.append(pd.DataFrame(series | {"value": spectrum.value, "u": u, "common_u": common}))
    if not parts:
        raise InputError(
            "it has no pR or sR rows. Psi and delta give only the ratio of p to s reflection, not how much light is "
            "reflected. Take a reflection intensity scan in s and p, and export that."
        )
    frame = tidy(pd.concat(parts))
    if not 0 <= frame["value"].median() <= 1:
        raise InputError("its pR and sR rows are no reflectance from 0 to 1. Take a baseline, and export it again.")
    return frame
