"""From a spectrum to one number, by the AM1.5G photon flux and a cell's response (Pedersen 2015, eq. 30-36)."""

import functools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import check_method
from .generic_eqe import TECHNOLOGIES, eqe_at
from .spectrum import SERIES, each_series, own_variance, tidy

Band = tuple[float, float]
BAND = (350.0, 1100.0)


@functools.cache
def _sunlight() -> tuple[np.ndarray, np.ndarray]:
    from pvlib.spectrum import get_reference_spectra

    irradiance = get_reference_spectra()["global"]
    return irradiance.index.to_numpy(float), irradiance.to_numpy(float)


def _in_band(band: Band) -> tuple[np.ndarray, np.ndarray]:
    """Wavelengths, and the W/m² that each stands for."""
    nm, irradiance = _sunlight()
    if not nm[0] <= band[0] < band[1] <= nm[-1]:
        raise InputError(f"the band must rise, and lie within {nm[0]:g} to {nm[-1]:g} nm.")
    grid = np.unique(np.clip(nm, *band))
    widths = np.diff(grid)
    return grid, np.interp(grid, nm, irradiance) * (np.append(widths, 0) + np.append(0, widths)) / 2


def band_irradiance(band: Band = BAND) -> float:
    """W/m² of ASTM G173 global light: 790.8 in 350-1100 nm, where the study has 761.8. Times τ, it is eq. 34."""
    return float(_in_band(band)[1].sum())


def weighted(
    spectrum: pd.DataFrame,
    *,
    eqe: str | pd.DataFrame | None = None,
    band: Band = BAND,
    method: str = "default",
    widest_gap_nm: float = 100.0,
    least_coverage: float = 0.9,
    detection_k: float = 3.0,
) -> pd.DataFrame:
    """The mean over `band` (nm) by AM1.5G photon flux, and by `eqe`: one of TECHNOLOGIES, or a measured spectrum.

    The spectrum is interpolated onto the fine grid of ASTM G173, and its end values are held. Method "pedersen"
    samples the sunlight at the measured wavelengths instead.

    Gives a row for each angle and polarisation: `value`, `u`, `detection_limit` (`detection_k` times `u`),
    `coverage` (the share of the weight that lies between points at most `widest_gap_nm` apart) and `status`: "ok",
    "within the uncertainty", "uncertainty unknown", "partial band" (under `least_coverage`) or "outside the band".
    """
    check_method(method, "pedersen")
    grid, power = _in_band(band)
    photons = power * grid * (1 if eqe is None else eqe_at(eqe, grid))
    if not photons.sum() > 0:
        raise InputError("the cell has no response in the band. Check the EQE's wavelengths, and the band.")
    photons, rows = photons / photons.sum(), []
    for key, own in each_series(tidy(spectrum)):
        nm, values = own["wavelength"].to_numpy(), own["value"].to_numpy()
        place = np.interp(grid, nm, np.arange(len(nm)))
        lower = place.astype(int)
        upper, part = np.minimum(lower + 1, len(nm) - 1), place - lower
        weights = np.bincount(lower, photons * (1 - part), len(nm)) + np.bincount(upper, photons * part, len(nm))
        coverage = photons[(grid >= nm[0]) & (grid <= nm[-1]) & (nm[upper] - nm[lower] <= widest_gap_nm)].sum()
        if method == "pedersen":
            weights = np.interp(nm, *_sunlight()) * nm * (1 if eqe is None else eqe_at(eqe, nm))
            weights = weights * ((nm >= band[0]) & (nm <= band[1]))
        value = u = np.nan
        if inside := nm[0] <= band[1] and nm[-1] >= band[0] and weights.sum() > 0:
            weights = weights / weights.sum()
            value = float(weights @ values)
            unseen = (1 - coverage) ** 2 * (weights @ (values - value) ** 2)  # as varied as the part that was seen
            u = float(np.sqrt(weights**2 @ own_variance(own) + (weights @ own["common_u"].to_numpy()) ** 2 + unseen))
        faults = {
            "outside the band": not inside,
            "partial band": coverage < least_coverage,
            "uncertainty unknown": np.isnan(u),
            "within the uncertainty": abs(value) <= detection_k * u,
        }
        status = next((name for name, found in faults.items() if found), "ok")
        found = {"value": value, "u": u, "detection_limit": detection_k * u, "coverage": coverage, "status": status}
        rows.append(key | found)
    return pd.DataFrame(rows)


def efficiency_loss(
    delta_tau: pd.DataFrame,
    *,
    eqe: str | pd.DataFrame = "c-Si",
    efficiency: float = 0.169,
    clean_transmittance: float = 0.92,
    band: Band = BAND,
    method: str = "default",
    detection_k: float = 3.0,
) -> pd.DataFrame:
    """The efficiency that a Δτ spectrum costs, as a fraction (0.002 for 0.2 points), positive for a loss.

    Δτ is taken relative to the clean τ, since a module's efficiency is measured behind clean glass. That is the
    spectrum's column `clean`, or else `clean_transmittance`. Method "pedersen" (eq. 35-36) does not divide by it.
    Gives the columns of `weighted`.
    """
    frame = tidy(delta_tau)
    found = weighted(frame, eqe=eqe, band=band, method=method, detection_k=detection_k)
    clean = 1.0 if method == "pedersen" else clean_transmittance
    if method != "pedersen" and "clean" in frame:
        clean = weighted(frame.assign(value=frame["clean"]), eqe=eqe, band=band)["value"]
    scaled = {name: found[name] * efficiency / clean for name in ("u", "detection_limit")}
    return found.assign(value=-found["value"] * efficiency / clean, **scaled)


def soiling_ratios(
    delta_tau: pd.DataFrame,
    *,
    eqes: Mapping[str, str | pd.DataFrame] | None = None,
    clean_transmittance: float = 0.92,
    band: Band = BAND,
    detection_k: float = 3.0,
) -> pd.DataFrame:
    """The short-circuit current behind soiled glass over that behind clean, for even dust under AM1.5G.

    `eqes` names measured spectra of quantum efficiency; by default it is the generic curves of TECHNOLOGIES.
    Gives `technology`, `generic`, `angle`, `polarisation`, `soiling_ratio`, `soiling_ratio_u`, `detection_limit`
    (of the loss) and `status`.
    """
    parts = []
    for name, eqe in (eqes or {name: name for name in TECHNOLOGIES}).items():
        loss = efficiency_loss(
            delta_tau,
            eqe=eqe,
            efficiency=1,
            clean_transmittance=clean_transmittance,
            band=band,
            detection_k=detection_k,
        )
        ratio = {"soiling_ratio": 1 - loss["value"], "soiling_ratio_u": loss["u"]}
        about = {"technology": name, "generic": isinstance(eqe, str)}
        parts.append(loss.assign(**about, **ratio)[[*about, *SERIES, *ratio, "detection_limit", "status"]])
    return pd.concat(parts, ignore_index=True)
