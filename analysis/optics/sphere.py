"""Scans with an integrating sphere (Pedersen 2015, sections 3.1 and 4.3)."""

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import check_method
from .spectrum import COLUMNS, combined, each_series, own_variance, tidy

LAMP_DRIFT_U = 0.001


def sphere_ratio(
    sample: pd.DataFrame,
    calibration: pd.DataFrame,
    calibration_after: pd.DataFrame | None = None,
    *,
    drift_u: float = LAMP_DRIFT_U,
) -> pd.DataFrame:
    """Sample signal over calibration signal: τ at the front port, τ + ρ on the centre mount.

    One calibration serves all angles of its polarisation. `drift_u` is the relative change of the lamp between the
    scans. With `calibration_after` the drift is measured instead and taken out: along a line in time if all three
    have a column `time` in seconds, and else as the mean of the two.
    """
    keys = ["wavelength", "polarisation"]
    scans = [scan for scan in (calibration, calibration_after) if scan is not None]
    before, *after = (tidy(scan.assign(angle=np.nan)).query("value > 0").set_index(keys) for scan in scans)
    frame = tidy(sample)
    points = pd.MultiIndex.from_frame(frame[keys])
    before = before.reindex(points).reset_index()
    if before["value"].isna().all():
        raise InputError("the calibration has no signal at the scan's wavelengths and polarisation. Calibrate again.")
    lamp, lamp_var, drift = before["value"], (before["u"] / before["value"]) ** 2, drift_u
    if after and (gain := (last := after[0].reindex(points).reset_index())["value"] / lamp).notna().any():
        timed = all("time" in scan for scan in (frame, before, last))
        share = ((frame["time"] - before["time"]) / (last["time"] - before["time"])).fillna(0.5) if timed else 0.5
        usual = gain.dropna().groupby(frame["polarisation"]).transform("median").reindex(frame.index)
        usual = usual.fillna(gain.median())
        both = (1 - share) ** 2 * lamp_var + share**2 * (last["u"] / last["value"]) ** 2
        lamp, lamp_var = lamp * (1 + share * (gain.fillna(usual) - 1)), both.fillna(lamp_var)
        drift = (usual - 1).abs() / np.sqrt(12)  # its course between the two is unknown
    value = frame["value"] / lamp
    common = np.hypot(value * drift, frame["common_u"] / lamp)
    u = np.sqrt(own_variance(frame) / lamp**2 + value**2 * lamp_var + common**2)
    return frame.assign(value=value, u=u, common_u=common)[COLUMNS].dropna(subset="value").reset_index(drop=True)


def step_is_corrected(method: str, *, is_clean: bool) -> bool:
    """Whether a scan's filter step is taken out. Pedersen corrects only the clean scans, and the default all."""
    return is_clean or method != "pedersen"


def correct_step(
    spectrum: pd.DataFrame,
    *,
    step_nm: float = 550.0,
    search_nm: float = 10.0,
    window_nm: float = 120.0,
    method: str = "default",
) -> pd.DataFrame:
    """Takes out the step of a filter change, trusting the side above it. The column `step` says how large it was.

    A parabola and a step within `search_nm` of `step_nm` are fitted to `window_nm` on each side, so that neither one
    noisy point nor the dust's own slope passes for a step. Method "pedersen" subtracts the difference between the two
    points at `step_nm`. A scan with too few points there is left as it is, with a `step` of NaN.
    """
    check_method(method, "pedersen")
    frame = tidy(spectrum).assign(step=np.nan)
    for _, own in each_series(frame):
        nm, value, variance = own["wavelength"].to_numpy(), own["value"].to_numpy(), own_variance(own)
        if method == "pedersen":
            if not 0 < (edge := int(np.searchsorted(nm, step_nm))) < len(nm):
                continue
            step, step_u, shape = value[edge - 1] - value[edge], np.sqrt(variance[edge - 1 : edge + 1].sum()), 1.0
        else:
            if not (fit := _fit_step(nm, value, variance, step_nm, search_nm, window_nm)):
                continue
            edge, step, step_u = fit
            level = np.median(value[max(edge - 3, 0) : edge])
            shape = value / level if level > 10 * abs(step) else 1.0  # a filter scales the signal
        below = (np.arange(len(nm)) < edge) * shape
        frame.loc[own.index, "value"] = value - step * below
        frame.loc[own.index, "step"] = step
        for name in ("u", "common_u"):
            frame.loc[own.index, name] = np.hypot(own[name], np.nan_to_num(step_u) * below)
    return frame


def _fit_step(
    nm: np.ndarray, value: np.ndarray, variance: np.ndarray, step_nm: float, search_nm: float, window_nm: float
) -> tuple[int, float, float] | None:
    """The first point above the step, its size and the uncertainty of that."""
    if (near := np.flatnonzero(np.abs(nm - step_nm) <= window_nm)).size < 4:
        return None
    nominal = int(np.searchsorted(nm, step_nm))
    # Dispersion and scattering are nearly polynomials in 1/λ.
    curve = np.vander(step_nm / nm[near] - 1, 3 if len(near) > 7 else 2)
    noise, fits = float(np.nan_to_num(variance[near]).mean()), []
    for edge in {nominal, *np.flatnonzero(np.abs(nm - step_nm) <= search_nm).tolist()}:
        if 2 <= (near < edge).sum() <= len(near) - 2:
            design = np.column_stack([near < edge, curve])
            solver = np.linalg.pinv(design)
            misfit = float(((value[near] - design @ (solver @ value[near])) ** 2).sum())
            scatter = max(misfit / max(len(near) - design.shape[1], 1), noise)
            # Another place must fit clearly better, or noise would choose it.
            score = misfit + 6 * scatter * (edge != nominal)
            fits.append((score, edge, float(solver[0] @ value[near]), float(np.sqrt(scatter * solver[0] @ solver[0]))))
    return min(fits)[1:] if fits else None


def difference(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """First less second, at the angles, polarisations and wavelengths that both cover.

    (τ + ρ) less specular ρ is clean τ (eq. 27); (τ + ρ) less τ is ρ; soiled less clean is Δρ or Δα. The second is
    interpolated if its wavelengths differ. If only one of the two is polarised, the result is unpolarised.
    """
    return combined(first, second, -1)[COLUMNS]


def delta_transmittance(
    soiled: pd.DataFrame, clean: pd.DataFrame, *, step_nm: float | None = 550.0, method: str = "default"
) -> pd.DataFrame:
    """Δτ from two spectra of τ (eq. 26), with the clean τ in a column `clean`.

    Each scan's own filter step is taken out, unless `step_nm` is None. Method "pedersen" does so for the clean only.
    """
    check_method(method, "pedersen")
    if step_nm is not None and step_is_corrected(method, is_clean=True):
        clean = correct_step(clean, step_nm=step_nm, method=method)
    if step_nm is not None and step_is_corrected(method, is_clean=False):
        soiled = correct_step(soiled, step_nm=step_nm, method=method)
    return combined(soiled, clean, -1).rename(columns={"other": "clean"})


def soiled_transmittance(clean: pd.DataFrame, delta_tau: pd.DataFrame) -> pd.DataFrame:
    """Clean τ, as from the centre mount and the ellipsometer, plus Δτ from the front port (eq. 28)."""
    return combined(clean, delta_tau, 1)[COLUMNS]


def absorptance(centre_mount: pd.DataFrame) -> pd.DataFrame:
    """α = 1 - (τ + ρ) (eq. 29). It reads high, as the sphere's light passes the sample more than once."""
    frame = tidy(centre_mount)[COLUMNS]
    return frame.assign(value=1 - frame["value"])
