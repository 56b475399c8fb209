"""Transmittance from a fibre spectrometer's counts, and the joining of two spectrometers' ranges."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .spectrum import COLUMNS, UNPOLARISED, as_numbers, each_series, resampled, roughness, tidy


class MeanSpectrum(NamedTuple):
    """The mean of repeated spectra, each pixel's variance in it, and the relative uncertainty of its level."""

    counts: np.ndarray
    variance: np.ndarray
    level_u: float


def averaged(spectra: ArrayLike, pixels: int) -> MeanSpectrum:
    """A pixel that is saturated in one repeat is lost: the other repeats would be the low ones."""
    rows = np.atleast_2d(as_numbers(spectra, "the spectra"))
    if rows.ndim != 2 or rows.shape[1] != pixels or not len(rows):
        raise InputError("the spectra differ in their wavelengths. Take them all with one instrument.")
    mean = rows.mean(axis=0)
    good = np.isfinite(mean)
    total = mean[good].sum()
    if len(rows) == 1 or total <= 0:
        return MeanSpectrum(mean, np.full(pixels, np.nan), 0.0)
    levels = rows[:, good].sum(axis=1) / total
    variance = (rows - levels[:, None] * mean).var(axis=0, ddof=1) / len(rows)
    return MeanSpectrum(mean, variance, float(levels.std(ddof=1) / np.sqrt(len(rows))))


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
    """The transmittance τ = (sample - dark) / (reference - dark), from counts at one integration time.

    Parameters
    ----------
    wavelength : array-like
        Each pixel's wavelength [nm].
    dark, reference, sample : array-like
        The counts without light, of the lamp alone, and through the sample. Each is one spectrum, or one repeat a
        row, with NaN where saturated.
    angle : float
        The angle of incidence, to label the result [°].
    least_signal : float
        Pixels where the reference is under this share of its peak are left out, as saturated ones are.
    drift_u : float
        The lamp's relative change between reference and sample [fraction].

    Returns
    -------
    DataFrame
        The spectrum of τ [fraction].

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, section 3.5.

    Examples
    --------
    >>> tau = fibre_transmittance([500, 600], dark=[100, 100], reference=[1100, 2100], sample=[1000, 1940])
    >>> tau["value"].tolist()
    [0.9, 0.92]
    """
    nm = as_numbers(wavelength, "the wavelengths")
    background = averaged(dark, len(nm))
    lamp = averaged(reference, len(nm))
    transmitted = averaged(sample, len(nm))
    light = lamp.counts - background.counts
    if not (light > 0).any():
        raise InputError("the reference is saturated, or no brighter than the dark. Check the lamp, and their order.")
    light = np.where(light > least_signal * np.nanmax(light), light, np.nan)
    value = (transmitted.counts - background.counts) / light
    background_variance = (1 - value) ** 2 * np.nan_to_num(background.variance)
    variance = (transmitted.variance + value**2 * lamp.variance + background_variance) / light**2
    common = np.abs(value) * np.sqrt(drift_u**2 + lamp.level_u**2 + transmitted.level_u**2)
    u = np.sqrt(ratio_variance(value, variance, light) + common**2)
    series = {"wavelength": nm, "angle": angle, "polarisation": UNPOLARISED}
    return tidy(pd.DataFrame(series | {"value": value, "u": u, "common_u": common}))


def join_spectra(
    first: pd.DataFrame, second: pd.DataFrame, *, overlap: tuple[float, float] = (900.0, 1000.0)
) -> pd.DataFrame:
    """One spectrum from two spectrometers, fading from one to the other where they overlap.

    Parameters
    ----------
    first, second : DataFrame
        The two spectra, in either order.
    overlap : pair of float
        The range across which to fade [nm].

    Returns
    -------
    DataFrame
        A spectrum, with the mean difference of the two in the overlap as a column `mismatch`.

    Notes
    -----
    Neither is scaled, as neither is known to be right. Half of the mismatch joins the uncertainty.
    """
    short, long = sorted((tidy(first), tidy(second)), key=lambda spectrum: spectrum["wavelength"].min())
    parts = []
    for key, lower in each_series(short):
        same_angle = np.isclose(long["angle"], key["angle"], equal_nan=True)
        upper = long[same_angle & (long["polarisation"] == key["polarisation"])]
        start, end = max(overlap[0], upper["wavelength"].min()), min(overlap[1], lower["wavelength"].max())
        faded = lower[lower["wavelength"].between(start, end)].reset_index(drop=True)
        if upper.empty or faded.empty or start >= end:
            raise InputError(
                f"the two spectrometers don't both have light within {overlap[0]:g}-{overlap[1]:g} nm at each angle. "
                "Give the range that they share as the overlap."
            )
        upper_in_overlap = resampled(upper, faded["wavelength"].to_numpy())
        mismatch = (upper_in_overlap["value"] - faded["value"]).mean()
        upper_share = (faded["wavelength"] - start) / (end - start)
        for name in ("value", "u", "common_u"):
            faded[name] = faded[name] * (1 - upper_share) + upper_in_overlap[name] * upper_share
        whole = pd.concat([lower[lower["wavelength"] < start], faded, upper[upper["wavelength"] > end]])[COLUMNS]
        errors = {name: np.hypot(whole[name], mismatch / 2) for name in ("u", "common_u")}
        parts.append(whole.assign(mismatch=mismatch, **errors))
    return pd.concat(parts, ignore_index=True)
