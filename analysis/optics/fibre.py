"""Fibre spectrometers (Pedersen 2015, section 3.5)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .spectrum import COLUMNS, UNPOLARISED, each_series, resampled, roughness, tidy


def averaged(spectra: ArrayLike, pixels: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The mean of repeated spectra, each pixel's variance in it, and the relative error of its level.

    A pixel that is saturated in one repeat is lost: the other repeats would be the low ones.
    """
    rows = np.atleast_2d(np.asarray(spectra, float))
    if rows.ndim != 2 or rows.shape[1] != pixels or not len(rows):
        raise InputError("the spectra differ in their wavelengths. Take them all with one instrument.")
    mean = rows.mean(axis=0)
    good = np.isfinite(mean)
    if len(rows) == 1 or not (total := mean[good].sum()) > 0:
        return mean, np.full(pixels, np.nan), 0.0
    levels = rows[:, good].sum(axis=1) / total
    variance = (rows - levels[:, None] * mean).var(axis=0, ddof=1) / len(rows)
    return mean, variance, float(levels.std(ddof=1) / np.sqrt(len(rows)))


def ratio_variance(value: np.ndarray, variance: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Without repeats, the noise is read from the ratio's roughness, as the same in counts at every pixel."""
    good = np.isfinite(value)
    if not good.any() or np.isfinite(variance[good]).all():
        return variance
    counts = roughness(value[good]) * np.median(light[good])
    return np.where(np.isfinite(variance), variance, (counts / light) ** 2)


def fibre_transmittance(
    wavelength: ArrayLike,
    dark: ArrayLike,
    reference: ArrayLike,
    sample: ArrayLike,
    *,
    angle: float = np.nan,
    least_signal: float = 0.02,
    drift_u: float = 0.001,
) -> pd.DataFrame:
    """The spectrum of τ = (sample - dark) / (reference - dark), from counts at one integration time.

    Each is one spectrum, or one repeat a row, with NaN where saturated. Those pixels are left out, and so are any
    where the reference is under `least_signal` of its peak. `drift_u` is the lamp's relative change in between.
    """
    nm = np.asarray(wavelength, float)
    (zero, zero_var, _), (lamp, lamp_var, lamp_u), (lit, lit_var, lit_u) = (
        averaged(one, len(nm)) for one in (dark, reference, sample)
    )
    light = lamp - zero
    if not (light > 0).any():
        raise InputError("the reference is saturated, or no brighter than the dark. Check the lamp, and their order.")
    light = np.where(light > least_signal * np.nanmax(light), light, np.nan)
    value = (lit - zero) / light
    variance = (lit_var + value**2 * lamp_var + (1 - value) ** 2 * np.nan_to_num(zero_var)) / light**2
    common = np.abs(value) * np.sqrt(drift_u**2 + lamp_u**2 + lit_u**2)
    u = np.sqrt(ratio_variance(value, variance, light) + common**2)
    series = {"wavelength": nm, "angle": angle, "polarisation": UNPOLARISED}
    return tidy(pd.DataFrame(series | {"value": value, "u": u, "common_u": common}))


def join_spectra(
    first: pd.DataFrame, second: pd.DataFrame, *, overlap: tuple[float, float] = (900.0, 1000.0)
) -> pd.DataFrame:
    """One spectrum from two spectrometers, fading from one to the other across `overlap` (nm).

    Neither is scaled, as neither is known to be right. Their mean difference there is the column `mismatch`, and
    half of it joins the uncertainty.
    """
    short, long = sorted((tidy(first), tidy(second)), key=lambda one: one["wavelength"].min())
    parts = []
    for key, own in each_series(short):
        same = np.isclose(long["angle"], key["angle"], equal_nan=True) & (long["polarisation"] == key["polarisation"])
        other = long[same]
        low, high = max(overlap[0], other["wavelength"].min()), min(overlap[1], own["wavelength"].max())
        shared = own[own["wavelength"].between(low, high)].reset_index(drop=True)
        if other.empty or shared.empty or low >= high:
            raise InputError(
                f"the two spectrometers don't both have light within {overlap[0]:g}-{overlap[1]:g} nm at each angle. "
                "Give the range that they share as the overlap."
            )
        theirs, share = resampled(other, shared["wavelength"].to_numpy()), (shared["wavelength"] - low) / (high - low)
        mismatch = (theirs["value"] - shared["value"]).mean()
        faded = shared.assign(**{str(name): shared[name] * (1 - share) + theirs[name] * share for name in theirs})
        whole = pd.concat([own[own["wavelength"] < low], faded, other[other["wavelength"] > high]])[COLUMNS]
        errors = {name: np.hypot(whole[name], mismatch / 2) for name in ("u", "common_u")}
        parts.append(whole.assign(mismatch=mismatch, **errors))
    return pd.concat(parts, ignore_index=True)
