"""From a spectrum to one number, by the AM1.5G photon flux and a cell's response (Pedersen 2015, eq. 30-36)."""

import functools
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import check_method
from .generic_eqe import TECHNOLOGIES, eqe_at
from .plausibility import checked_change
from .spectrum import SERIES, each_series, independent_variance, tidy

Band = tuple[float, float]
BAND = (350.0, 1100.0)
_RATIO_COLUMNS = ["technology", "generic", *SERIES, "soiling_ratio", "soiling_ratio_u", "detection_limit", "status"]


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
    """The irradiance of ASTM G173 global light within a band.

    Parameters
    ----------
    band : pair of float
        The range [nm].

    Returns
    -------
    float
        The irradiance [W/m²]. Times τ, it is what passes the glass.

    Notes
    -----
    It is 790.8 W/m² in 350-1100 nm, where [1]_ has 761.8.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 34.
    """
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
    """The mean of a spectrum, weighted by AM1.5G photon flux and perhaps by a cell's response.

    Parameters
    ----------
    spectrum : DataFrame
        A spectrum.
    eqe : str or DataFrame, optional
        The cell's external quantum efficiency: one of TECHNOLOGIES, or a measured spectrum.
    band : pair of float
        The range to weight over [nm].
    method : {"default", "pedersen"}
        The default interpolates the spectrum onto the fine grid of ASTM G173, and holds its end values. "pedersen"
        samples the sunlight at the measured wavelengths instead.
    widest_gap_nm : float
        Points further apart than this don't cover the light between them [nm].
    least_coverage : float
        The share of the weight that must be covered, or the status is "partial band".
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    DataFrame
        A row for each `angle` and `polarisation`: `value`, `u`, `detection_limit`, `coverage` and `status`, which is
        "ok", "within the uncertainty", "uncertainty unknown", "partial band" or "outside the band".

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 30-36.

    Examples
    --------
    >>> import pandas as pd
    >>> tau = pd.DataFrame({"wavelength": range(350, 1101, 50), "value": 0.92, "u": 0.001})
    >>> weighted(tau)[["value", "status"]].round(3).values.tolist()
    [[0.92, 'ok']]
    """
    check_method(method, "pedersen")
    grid, power = _in_band(band)
    photons = power * grid * (1 if eqe is None else eqe_at(eqe, grid))
    if not photons.sum() > 0:
        raise InputError("the cell has no response in the band. Check the EQE's wavelengths, and the band.")
    photons = photons / photons.sum()
    rows = []
    for key, series in each_series(tidy(spectrum)):
        nm = series["wavelength"].to_numpy()
        weights, coverage = _interpolation_weights(nm, grid, photons, widest_gap_nm)
        if method == "pedersen":
            weights = _sampled_weights(nm, eqe, band)
        in_band = nm[0] <= band[1] and nm[-1] >= band[0] and weights.sum() > 0
        value, u = _weighted_mean(series, weights / weights.sum(), coverage) if in_band else (np.nan, np.nan)
        if not in_band:
            status = "outside the band"
        elif coverage < least_coverage:
            status = "partial band"
        elif np.isnan(u):
            status = "uncertainty unknown"
        elif abs(value) <= detection_k * u:
            status = "within the uncertainty"
        else:
            status = "ok"
        rows.append(
            key | {"value": value, "u": u, "detection_limit": detection_k * u, "coverage": coverage, "status": status}
        )
    return pd.DataFrame(rows)


def _interpolation_weights(
    nm: np.ndarray, grid: np.ndarray, photons: np.ndarray, widest_gap_nm: float
) -> tuple[np.ndarray, float]:
    """The weight of each measured wavelength when the spectrum is interpolated onto `grid`, and the coverage."""
    position = np.interp(grid, nm, np.arange(len(nm)))
    lower = position.astype(int)
    upper = np.minimum(lower + 1, len(nm) - 1)
    upper_share = position - lower
    weights = np.bincount(lower, photons * (1 - upper_share), len(nm))
    weights = weights + np.bincount(upper, photons * upper_share, len(nm))
    is_covered = (grid >= nm[0]) & (grid <= nm[-1]) & (nm[upper] - nm[lower] <= widest_gap_nm)
    return weights, photons[is_covered].sum()


def _sampled_weights(nm: np.ndarray, eqe: str | pd.DataFrame | None, band: Band) -> np.ndarray:
    """The photon flux at each measured wavelength, as Pedersen weights."""
    photons = np.interp(nm, *_sunlight()) * nm
    if eqe is not None:
        photons = photons * eqe_at(eqe, nm)
    return np.where((nm >= band[0]) & (nm <= band[1]), photons, 0.0)


def _weighted_mean(series: pd.DataFrame, weights: np.ndarray, coverage: float) -> tuple[float, float]:
    """The mean and its standard uncertainty. The part of the band that is not covered varies as much as the rest."""
    values = series["value"].to_numpy()
    mean = float(weights @ values)
    noise_variance = weights**2 @ independent_variance(series)
    common_variance = (weights @ series["common_u"].to_numpy()) ** 2
    uncovered_variance = (1 - coverage) ** 2 * (weights @ (values - mean) ** 2)
    return mean, float(np.sqrt(noise_variance + common_variance + uncovered_variance))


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
    """The efficiency that a Δτ spectrum costs a cell.

    Parameters
    ----------
    delta_tau : DataFrame
        The spectrum of Δτ [fraction].
    eqe : str or DataFrame
        The cell's external quantum efficiency: one of TECHNOLOGIES, or a measured spectrum.
    efficiency : float
        The cell's efficiency [fraction].
    clean_transmittance : float
        The clean τ, where the spectrum has no column `clean` [fraction].
    band : pair of float
        The range to weight over [nm].
    method : {"default", "pedersen"}
        The default takes Δτ relative to the clean τ, since a module's efficiency is measured behind clean glass.
        "pedersen" does not divide by it.
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    DataFrame
        The columns of `weighted`. The `value` is a fraction (0.002 for 0.2 points), positive for a loss. A gain
        beyond the uncertainty has the status "brighter than clean", and one that no glass can give "impossible".

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 35-36.
    """
    frame = tidy(delta_tau)
    mean = weighted(frame, eqe=eqe, band=band, method=method, detection_k=detection_k)
    clean = 1.0 if method == "pedersen" else clean_transmittance
    if method != "pedersen" and "clean" in frame:
        clean = weighted(frame.assign(value=frame["clean"]), eqe=eqe, band=band)["value"]
    mean = checked_change(mean, mean["value"] / clean)
    scaled = {name: mean[name] * efficiency / clean for name in ("u", "detection_limit")}
    return mean.assign(value=-mean["value"] * efficiency / clean, **scaled)


def soiling_ratios(
    delta_tau: pd.DataFrame,
    *,
    eqes: Mapping[str, str | pd.DataFrame] | None = None,
    clean_transmittance: float = 0.92,
    band: Band = BAND,
    detection_k: float = 3.0,
) -> pd.DataFrame:
    """The short-circuit current behind soiled glass over that behind clean glass, for each kind of cell.

    Parameters
    ----------
    delta_tau : DataFrame
        The spectrum of Δτ [fraction].
    eqes : mapping, optional
        Spectra of external quantum efficiency, by name. By default the generic curves of TECHNOLOGIES.
    clean_transmittance : float
        The clean τ, where the spectrum has no column `clean` [fraction].
    band : pair of float
        The range to weight over [nm].
    detection_k : float
        The detection limit, in standard uncertainties.

    Returns
    -------
    DataFrame
        `technology`, `generic`, `angle`, `polarisation`, `soiling_ratio` [fraction], `soiling_ratio_u`,
        `detection_limit` (of the loss) and `status`.

    Notes
    -----
    It holds for even dust under AM1.5G. The generic curves are no measurement of any product.

    Examples
    --------
    >>> import pandas as pd
    >>> delta_tau = pd.DataFrame({"wavelength": range(350, 1101, 50), "value": -0.0092})
    >>> soiling_ratios(delta_tau)["soiling_ratio"].round(3).tolist()
    [0.99, 0.99, 0.99, 0.99, 0.99]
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
        ratios = loss.assign(
            technology=name, generic=isinstance(eqe, str), soiling_ratio=1 - loss["value"], soiling_ratio_u=loss["u"]
        )
        parts.append(ratios[_RATIO_COLUMNS])
    return pd.concat(parts, ignore_index=True)
