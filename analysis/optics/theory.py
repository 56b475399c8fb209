"""A plane glass in air: Fresnel's equations, all internal reflections and Bouguer's law (Pedersen 2015, eq. 6-17)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .spectrum import UNPOLARISED, as_numbers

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
    """The transmittance, reflectance and absorptance of a plane glass in air.

    Parameters
    ----------
    angles : array-like
        Angles of incidence, under 90 [°].
    wavelength : array-like, optional
        Wavelengths [nm]. By default 400 to 1100 in steps of 10.
    thickness_m : float
        The glass's thickness [m].
    index : array-like, optional
        The refractive index: one number, or one for each wavelength. By default that of BK7.
    absorption_per_m : array-like, optional
        The absorption coefficient, likewise [1/m].
    index_u : float
        The standard uncertainty of the index, which gives that of the result.

    Returns
    -------
    Glass
        The spectra `transmittance`, `reflectance` and `absorptance`, for s, p and unpolarised light [fraction].

    Notes
    -----
    BK7 is known for 400-1100 nm, and its end values are held beyond.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 6-17 and table 15.

    Examples
    --------
    >>> glass_theory([0], [600]).transmittance["value"].round(3).tolist()
    [0.919, 0.919, 0.919]
    """
    nm = np.arange(400.0, 1101, 10) if wavelength is None else as_numbers(wavelength, "the wavelengths")
    n = _by_wavelength(nm, index, _INDEX, "the index")
    absorption = _by_wavelength(nm, absorption_per_m, _ABSORPTION_PER_M, "the absorption")
    degrees = as_numbers(angles, "the angles")
    if not (np.abs(degrees) < 90).all():
        raise InputError("an angle of incidence must be under 90°.")
    if not ((n >= 1).all() and (absorption >= 0).all() and thickness_m >= 0):
        raise InputError("the index must be at least 1, and thickness and absorption at least 0.")
    parts_by_quantity: list[list[pd.DataFrame]] = [[] for _ in Glass._fields]
    for angle in degrees:
        values = _slab(angle, n, absorption * thickness_m)
        errors = np.abs(_slab(angle, n + index_u, absorption * thickness_m) - values)
        for parts, value, u in zip(parts_by_quantity, values, errors, strict=True):
            for row, polarisation in enumerate(("s", "p", UNPOLARISED)):
                series = {"wavelength": nm, "angle": angle, "polarisation": polarisation}
                parts.append(pd.DataFrame(series | {"value": value[row], "u": u[row], "common_u": u[row]}))
    return Glass(*(pd.concat(parts, ignore_index=True) for parts in parts_by_quantity))


def _by_wavelength(nm: np.ndarray, given: ArrayLike | None, of_bk7: tuple[float, ...], name: str) -> np.ndarray:
    if given is None:
        return np.interp(nm, _NM, of_bk7)
    values = as_numbers(given, name)
    if values.size != 1 and values.shape != nm.shape:
        raise InputError(f"{name} must be one number, or one for each wavelength.")
    return np.full(nm.shape, values)


def _slab(angle: float, n: np.ndarray, optical_depth: np.ndarray) -> np.ndarray:
    """τ, ρ and α, indexed by quantity, polarisation (s, p, unpolarised) and wavelength."""
    cos_outside = np.cos(np.radians(angle))
    cos_inside = np.sqrt(1 - (np.sin(np.radians(angle)) / n) ** 2)
    amplitude_s = (cos_outside - n * cos_inside) / (cos_outside + n * cos_inside)
    amplitude_p = (n * cos_outside - cos_inside) / (n * cos_outside + cos_inside)
    surface_reflectance = np.array([amplitude_s, amplitude_p]) ** 2
    single_pass = np.exp(-optical_depth / cos_inside)
    tau = single_pass * (1 - surface_reflectance) ** 2 / (1 - (surface_reflectance * single_pass) ** 2)
    rho = surface_reflectance * (1 + single_pass * tau)
    polarised = np.array([tau, rho, 1 - tau - rho])
    return np.concatenate([polarised, polarised.mean(axis=1, keepdims=True)], axis=1)
