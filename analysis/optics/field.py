"""Transmittance under the open sky, with a spectroradiometer (Øgaard 2016, section 3.4.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .._common import check_method
from .fibre import MeanSpectrum, averaged, ratio_variance
from .plausibility import checked_means
from .spectrum import as_numbers, tidy
from .weighting import BAND, Band, weighted


class Field(NamedTuple):
    dirty: pd.DataFrame
    clean: pd.DataFrame
    delta_tau: pd.DataFrame
    drift: float
    """The second sky over the first, less one."""
    summary: pd.DataFrame
    """`weighted` for each `quantity`: tau_dirty, tau_clean and delta_tau."""


class _Transmittance(NamedTuple):
    value: np.ndarray
    variance: np.ndarray
    """The part that is independent from pixel to pixel."""
    common_variance: np.ndarray


def field_transmittance(
    wavelength: ArrayLike,
    sky_before: ArrayLike,
    dirty: ArrayLike,
    clean: ArrayLike,
    sky_after: ArrayLike,
    *,
    times: Sequence[float] = (0, 1, 2, 3),
    placement_u: float = 0.007,
    instrument_uncertainty: float = 0.03,
    least_signal: float = 0.02,
    band: Band = BAND,
    method: str = "default",
    detection_k: float = 3.0,
) -> Field:
    """The transmittance of a dirty and a clean glass under the open sky, which is interpolated to each glass.

    Parameters
    ----------
    wavelength : array-like
        Each pixel's wavelength [nm].
    sky_before, dirty, clean, sky_after : array-like
        The signal at the four steps. Each is one spectrum, or one repeat a row, with NaN where saturated.
    times : sequence of float
        The times of the four steps, in any unit.
    placement_u : float
        The relative error of putting the diffuser in place [fraction]. The default is an assumption that makes the
        detection limit about 3 %: lower it for a fixed mount.
    instrument_uncertainty : float
        For "ogaard": the instrument's stated relative uncertainty [fraction].
    least_signal : float
        Pixels where the sky is under this share of its peak are left out.
    band : pair of float
        The range to weight over [nm].
    method : {"default", "ogaard"}
        "ogaard" divides by the mean sky, and its detection limit is the larger of `instrument_uncertainty` and the
        drift.
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    Field
        The spectra `dirty`, `clean` and `delta_tau` [fraction], the sky's relative `drift`, and a `summary` with the
        weighted mean of each spectrum.

    Notes
    -----
    The instrument's calibration cancels. What remains is the repeats' scatter, the unknown course of the drift, and
    `placement_u`. A Δτ under the detection limit has the status "within the uncertainty".

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of Soiling on the Performance of Photovoltaic Modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016, section 3.4.2.
    """
    check_method(method, "ogaard")
    nm = as_numbers(wavelength, "the wavelengths")
    if len(times) != 4 or not times[3] > times[0]:
        raise InputError("the sequence needs four times, with the second sky after the first.")
    first, last = averaged(sky_before, len(nm)), averaged(sky_after, len(nm))
    dimmer_sky = np.minimum(first.counts, last.counts)
    if not (dimmer_sky > 0).any():
        raise InputError("the open sky is dark or saturated throughout. Measure it again.")
    lit = dimmer_sky > least_signal * np.nanmax(first.counts)
    drift = float(last.counts[lit].sum() / first.counts[lit].sum() - 1) if lit.any() else np.nan
    # The drift's course is unknown: a uniform distribution between the two skies.
    sky_u = np.sqrt(drift**2 / 12 + (first.level_u**2 + last.level_u**2) / 4)

    def over_sky(glass: MeanSpectrum, time: float) -> _Transmittance:
        elapsed = 0.5 if method == "ogaard" else (time - times[0]) / (times[3] - times[0])
        sky = np.where(lit, first.counts * (1 - elapsed) + last.counts * elapsed, np.nan)
        sky_variance = (1 - elapsed) ** 2 * first.variance + elapsed**2 * last.variance
        value = glass.counts / sky
        variance = ratio_variance(value, (glass.variance + value**2 * sky_variance) / sky**2, sky)
        return _Transmittance(value, variance, value**2 * (glass.level_u**2 + placement_u**2))

    def as_spectrum(ratio: _Transmittance, level: np.ndarray) -> pd.DataFrame:
        """An error of the sky or of the instrument is relative to `level`."""
        if method == "ogaard":
            u = common_u = np.abs(level) * max(instrument_uncertainty, abs(drift)) / detection_k
        else:
            common_variance = ratio.common_variance + (level * sky_u) ** 2
            u, common_u = np.sqrt(ratio.variance + common_variance), np.sqrt(common_variance)
        return pd.DataFrame({"wavelength": nm, "value": ratio.value, "u": u, "common_u": common_u})

    soiled = over_sky(averaged(dirty, len(nm)), times[1])
    wiped = over_sky(averaged(clean, len(nm)), times[2])
    change = _Transmittance(
        soiled.value - wiped.value, soiled.variance + wiped.variance, soiled.common_variance + wiped.common_variance
    )
    spectra = {
        "tau_dirty": tidy(as_spectrum(soiled, soiled.value)),
        "tau_clean": tidy(as_spectrum(wiped, wiped.value)),
        "delta_tau": tidy(as_spectrum(change, wiped.value).assign(clean=wiped.value)),
    }
    means = [
        checked_means(weighted(spectrum, band=band, detection_k=detection_k), quantity).assign(quantity=quantity)
        for quantity, spectrum in spectra.items()
    ]
    summary = pd.concat(means, ignore_index=True)
    return Field(spectra["tau_dirty"], spectra["tau_clean"], spectra["delta_tau"], drift, summary)
