"""Generic quantum efficiencies: each technology's usual shape and band edge, and no measurement of any product."""

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .spectrum import require_spectrum

_EQE = {
    "c-Si": {300: 0.2, 350: 0.5, 400: 0.75, 500: 0.92, 600: 0.95, 900: 0.92, 1000: 0.8, 1100: 0.35, 1200: 0},
    "poly-Si": {300: 0.1, 350: 0.4, 400: 0.65, 500: 0.87, 600: 0.92, 900: 0.85, 1000: 0.65, 1100: 0.2, 1200: 0},
    "CdTe": {300: 0, 350: 0.25, 400: 0.45, 480: 0.6, 550: 0.83, 700: 0.87, 820: 0.8, 850: 0.35, 880: 0},
    "CIGS": {330: 0, 400: 0.5, 500: 0.78, 600: 0.9, 800: 0.9, 1000: 0.78, 1100: 0.45, 1200: 0},
    "a-Si": {300: 0, 350: 0.35, 400: 0.62, 500: 0.82, 600: 0.75, 650: 0.58, 700: 0.3, 750: 0.07, 800: 0},
}
TECHNOLOGIES = tuple(_EQE)


def eqe_at(eqe: str | pd.DataFrame, wavelength: np.ndarray) -> np.ndarray:
    """The external quantum efficiency of a technology or of a measured spectrum, and zero outside its range."""
    if isinstance(eqe, str):
        by_lower_case = {name.lower(): curve for name, curve in _EQE.items()}
        points = by_lower_case.get(eqe.lower())
        if points is None:
            raise InputError(f"'{eqe}' is no cell technology. {suggest(eqe, TECHNOLOGIES)}")
        return np.interp(wavelength, list(points), list(points.values()), 0, 0)
    require_spectrum(eqe)
    curve = eqe.dropna(subset=["wavelength", "value"]).sort_values("wavelength")
    return np.interp(wavelength, curve["wavelength"], curve["value"].clip(lower=0), 0, 0)
