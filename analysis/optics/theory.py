"""A plane glass in air: Fresnel's equations, all internal reflections and Bouguer's law (Pedersen 2015, eq. 6-17)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .spectrum import UNPOLARISED

# BK7, from table 15 of the study.
_NM = np.arange(400, 1101, 100)
_INDEX = (1.531, 1.521, 1.516, 1.513, 1.511, 1.509, 1.508, 1.506)
_ABSORPTION_PER_M = (0.3213, 0.2407, 0.2213, 0.1603, 0.1455, 0.1341, 0.1249, 0.2016)


class Glass(NamedTuple):
    transmittance: pd.DataFrame
    reflectance: pd.DataFrame
    absorptance: pd.DataFrame


def glass_theory(
    angles: ArrayLike,
    wavelength: ArrayLike | None = None,
    *,
    thickness_m: float = 0.002,
    index: ArrayLike | None = None,
    absorption_per_m: ArrayLike | None = None,
    index_u: float = 0.0005,
) -> Glass:
    """Spectra of `transmittance`, `reflectance` and `absorptance` at each angle, for s, p and unpolarised light.

    `index` and `absorption_per_m` are one number, or one for each wavelength. They default to BK7, known for
    400-1100 nm (the default wavelengths) and held beyond. The uncertainty is that which `index_u` causes.
    """
    nm = np.arange(400.0, 1101, 10) if wavelength is None else np.atleast_1d(np.asarray(wavelength, float))
    n = np.interp(nm, _NM, _INDEX) if index is None else np.full(nm.shape, index, float)
    k = (
        np.interp(nm, _NM, _ABSORPTION_PER_M)
        if absorption_per_m is None
        else np.full(nm.shape, absorption_per_m, float)
    )
    degrees = np.atleast_1d(np.asarray(angles, float))
    if not (np.abs(degrees) < 90).all():
        raise InputError("an angle of incidence must be under 90°.")
    if not ((n >= 1).all() and (k >= 0).all() and thickness_m >= 0):
        raise InputError("the index must be at least 1, and thickness and absorption at least 0.")
    parts: list[list[pd.DataFrame]] = [[], [], []]
    for angle in degrees:
        values = _slab(angle, n, k * thickness_m)
        errors = np.abs(_slab(angle, n + index_u, k * thickness_m) - values)
        for part, value, u in zip(parts, values, errors, strict=True):
            for row, name in enumerate(("s", "p", UNPOLARISED)):
                series = {"wavelength": nm, "angle": angle, "polarisation": name}
                part.append(pd.DataFrame(series | {"value": value[row], "u": u[row], "common_u": u[row]}))
    return Glass(*(pd.concat(part, ignore_index=True) for part in parts))


def _slab(angle: float, n: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Indexed by quantity, polarisation and wavelength."""
    outside, inside = np.cos(np.radians(angle)), np.sqrt(1 - (np.sin(np.radians(angle)) / n) ** 2)
    r = (
        np.array([(outside - n * inside) / (outside + n * inside), (n * outside - inside) / (n * outside + inside)])
        ** 2
    )
    passed = np.exp(-depth / inside)
    tau = passed * (1 - r) ** 2 / (1 - (r * passed) ** 2)
    rho = r * (1 + passed * tau)
    polarised = np.array([tau, rho, 1 - tau - rho])
    return np.concatenate([polarised, polarised.mean(axis=1, keepdims=True)], axis=1)
