"""Transmittance under the open sky, with a spectroradiometer (Øgaard 2016, section 3.4.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .._common import check_method
from .fibre import averaged, ratio_variance
from .spectrum import tidy
from .weighting import BAND, Band, weighted


class Field(NamedTuple):
    dirty: pd.DataFrame
    clean: pd.DataFrame
    delta_tau: pd.DataFrame
    drift: float
    """The second sky over the first, less one."""
    summary: pd.DataFrame
    """`weighted` for each `quantity`: tau_dirty, tau_clean and delta_tau."""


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
    """The spectra `dirty`, `clean` and `delta_tau`, the sky's `drift`, and their weighted `summary`.

    Each step is one spectrum, or one repeat a row, with NaN where saturated; `times` are the four steps' in any unit.
    The sky is interpolated to each glass. The instrument's calibration cancels; what remains is the repeats' scatter,
    the unknown course of the drift, and `placement_u`, the relative error of putting the diffuser in place. Its
    default is an assumption that makes the detection limit about 3 %: lower it for a fixed mount.

    Method "ogaard" divides by the mean sky, and its detection limit is the larger of `instrument_uncertainty` and
    the drift. Either way, a Δτ under the limit has the status "within the uncertainty".
    """
    check_method(method, "ogaard")
    nm = np.asarray(wavelength, float)
    if len(times) != 4 or not times[3] > times[0]:
        raise InputError("the sequence needs four times, with the second sky after the first.")
    (first, first_var, first_u), (last, last_var, last_u) = (averaged(one, len(nm)) for one in (sky_before, sky_after))
    if not (np.minimum(first, last) > 0).any():
        raise InputError("the open sky is dark or saturated throughout. Measure it again.")
    lit = np.minimum(first, last) > least_signal * np.nanmax(first)
    drift = float(last[lit].sum() / first[lit].sum() - 1) if lit.any() else np.nan
    sky_u = np.sqrt(drift**2 / 12 + (first_u**2 + last_u**2) / 4)
    glasses = []
    for spectra, time in ((dirty, times[1]), (clean, times[2])):
        share = 0.5 if method == "ogaard" else (time - times[0]) / (times[3] - times[0])
        sky = np.where(lit, first * (1 - share) + last * share, np.nan)
        mean, variance, level_u = averaged(spectra, len(nm))
        value = mean / sky
        variance = (variance + value**2 * ((1 - share) ** 2 * first_var + share**2 * last_var)) / sky**2
        glasses.append((value, ratio_variance(value, variance, sky), value**2 * (level_u**2 + placement_u**2)))
    (soiled, soiled_var, soiled_common), (wiped, wiped_var, wiped_common) = glasses

    def spectrum(value: np.ndarray, own: np.ndarray, common: np.ndarray, scale: np.ndarray) -> pd.DataFrame:
        common = common + (scale * sky_u) ** 2
        errors = {"u": np.sqrt(own + common), "common_u": np.sqrt(common)}
        if method == "ogaard":
            errors = dict.fromkeys(errors, np.abs(scale) * max(instrument_uncertainty, abs(drift)) / detection_k)
        return pd.DataFrame({"wavelength": nm, "value": value} | errors)

    delta = spectrum(soiled - wiped, soiled_var + wiped_var, soiled_common + wiped_common, wiped)
    found = {
        "tau_dirty": tidy(spectrum(soiled, soiled_var, soiled_common, soiled)),
        "tau_clean": tidy(spectrum(wiped, wiped_var, wiped_common, wiped)),
        "delta_tau": tidy(delta.assign(clean=wiped)),
    }
    rows = [weighted(one, band=band, detection_k=detection_k).assign(quantity=name) for name, one in found.items()]
    summary = pd.concat(rows, ignore_index=True)
    return Field(found["tau_dirty"], found["tau_clean"], found["delta_tau"], drift, summary)
