"""Scans with an integrating sphere (Pedersen 2015, sections 3.1 and 4.3)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import check_method
from .spectrum import COLUMNS, combined, each_series, independent_variance, require_spectrum, roughness, tidy

LAMP_DRIFT_U = 0.001

_CALIBRATION_KEY = ["wavelength", "polarisation"]
_LEAST_POINTS_EACH_SIDE = 2  # of a step
_LEAST_POINTS_FOR_PARABOLA = 8  # with fewer, the curve under the step is a straight line
_OTHER_PLACE_PENALTY = 6  # in variances: a step off its nominal place must fit clearly better, or noise would choose it
_WINDOW_SHRINK = 2 / 3
_LEAST_WINDOW_POINTS, _LEAST_WINDOW_NM = 9, 20.0  # of a window that was narrowed
_MISFIT_IN_NOISE = 2.0  # in variances: above it, the spectrum curves more than the fit can follow
_CURVED_PENALTY = 4  # in variances: where the spectrum has an edge of its own, a step must fit clearly better
_DETECTION_K = 3.0
_LEAST_JUMP_SHARE = 1 / 3  # of a step, which must lie between two neighbouring points
_POINTS_FOR_LEVEL = 3
_LEAST_LEVEL_IN_STEPS = 10  # a signal nearer to zero has its step subtracted, not scaled


class _Step(NamedTuple):
    edge: int
    """The index of the first point above it."""
    size: float
    u: float


class _Fit(NamedTuple):
    step: _Step
    beats_smooth_curve: bool
    """Whether it fits better than a curve that has higher powers in place of the step."""
    follows_spectrum: bool
    """Whether the residuals are no more than noise."""


def sphere_ratio(
    sample: pd.DataFrame,
    calibration: pd.DataFrame,
    calibration_after: pd.DataFrame | None = None,
    *,
    drift_u: float = LAMP_DRIFT_U,
) -> pd.DataFrame:
    """Sample signal over calibration signal: τ at the front port, or τ + ρ on the centre mount.

    Parameters
    ----------
    sample : DataFrame
        The spectrum of the detector's signal with the sample in the beam, in any unit.
    calibration : DataFrame
        The same with the sample out of the beam. One serves all angles of its polarisation.
    calibration_after : DataFrame, optional
        A second calibration, which measures the lamp's drift. That is taken out along a line in time if all three
        have a column `time` [s], and else as the mean of the two.
    drift_u : float
        Without `calibration_after`: the relative change of the lamp between the scans [fraction].

    Returns
    -------
    DataFrame
        A spectrum [fraction].

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, sections 3.1 and 4.3.

    Examples
    --------
    >>> import pandas as pd
    >>> lamp = pd.DataFrame({"wavelength": [500, 600], "value": [2.0, 4.0]})
    >>> sphere_ratio(lamp.assign(value=[1.8, 3.68]), lamp)["value"].round(3).tolist()
    [0.9, 0.92]
    """
    frame = tidy(sample)
    before = _calibration_at(frame, calibration)
    if before["value"].isna().all():
        raise InputError("the calibration has no signal at the scan's wavelengths and polarisation. Calibrate again.")
    lamp = before["value"]
    lamp_relative_var = (before["u"] / lamp) ** 2
    drift = drift_u
    after = None if calibration_after is None else _calibration_at(frame, calibration_after)
    if after is not None and (after["value"] / lamp).notna().any():
        gain = after["value"] / lamp
        median_gain = gain.dropna().groupby(frame["polarisation"]).transform("median").reindex(frame.index)
        median_gain = median_gain.fillna(gain.median())
        elapsed = 0.5  # the share of the time from one calibration to the other
        if all("time" in scan for scan in (frame, before, after)):
            elapsed = ((frame["time"] - before["time"]) / (after["time"] - before["time"])).fillna(0.5)
        interpolated_var = (1 - elapsed) ** 2 * lamp_relative_var + elapsed**2 * (after["u"] / after["value"]) ** 2
        lamp = lamp * (1 + elapsed * (gain.fillna(median_gain) - 1))
        lamp_relative_var = interpolated_var.fillna(lamp_relative_var)
        drift = (median_gain - 1).abs() / np.sqrt(12)  # its course is unknown: a uniform distribution between the two
    value = frame["value"] / lamp
    common = np.hypot(value * drift, frame["common_u"] / lamp)
    u = np.sqrt(independent_variance(frame) / lamp**2 + value**2 * lamp_relative_var + common**2)
    return frame.assign(value=value, u=u, common_u=common)[COLUMNS].dropna(subset="value").reset_index(drop=True)


def _calibration_at(scan: pd.DataFrame, calibration: pd.DataFrame) -> pd.DataFrame:
    """The calibration's row for each point of the scan, with NaN where it has no signal."""
    require_spectrum(calibration)
    lit = tidy(calibration.assign(angle=np.nan)).query("value > 0").set_index(_CALIBRATION_KEY)
    return lit.reindex(pd.MultiIndex.from_frame(scan[_CALIBRATION_KEY])).reset_index()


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
    """Take out the step that a filter change leaves in a scan, trusting the side above it.

    Parameters
    ----------
    spectrum : DataFrame
        A spectrum.
    step_nm : float
        Where the filter changes [nm].
    search_nm : float
        How far from there the step may lie [nm].
    window_nm : float
        How far the fit reaches on each side [nm]. Where the spectrum curves more than a parabola, a cubic is fitted
        in a narrower window.
    method : {"default", "pedersen"}
        The default fits a parabola and a step, so that neither one noisy point nor the dust's own slope passes for a
        step. "pedersen" subtracts the difference between the two points at `step_nm`.

    Returns
    -------
    DataFrame
        The spectrum, with the size of the step in a column `step`.

    Notes
    -----
    A scan with too few points near `step_nm` is left as it is, with a `step` of NaN. By default so is one without a
    discontinuity, with a `step` of 0; its uncertainty still covers a step that the noise could hide. A discontinuity
    is three times its uncertainty, fits better than a smooth curve does, and shows between two neighbouring points.
    """
    check_method(method, "pedersen")
    frame = tidy(spectrum).assign(step=np.nan)
    for _, series in each_series(frame):
        nm, value = series["wavelength"].to_numpy(), series["value"].to_numpy()
        variance = independent_variance(series)
        if method == "pedersen":
            step = _step_between_neighbours(nm, value, variance, step_nm)
        else:
            step = _fitted_step(nm, value, variance, step_nm, search_nm, window_nm)
        if step is None:
            continue
        share_of_step = np.where(np.arange(len(nm)) < step.edge, 1.0, 0.0)
        level = np.median(value[max(step.edge - _POINTS_FOR_LEVEL, 0) : step.edge])
        if method != "pedersen" and level > _LEAST_LEVEL_IN_STEPS * abs(step.size):
            share_of_step *= value / level  # a filter scales the signal
        frame.loc[series.index, "value"] = value - step.size * share_of_step
        frame.loc[series.index, "step"] = step.size
        for name in ("u", "common_u"):
            frame.loc[series.index, name] = np.hypot(series[name], np.nan_to_num(step.u) * share_of_step)
    return frame


def _step_between_neighbours(nm: np.ndarray, value: np.ndarray, variance: np.ndarray, step_nm: float) -> _Step | None:
    edge = int(np.searchsorted(nm, step_nm))
    if not 0 < edge < len(nm):
        return None
    return _Step(edge, value[edge - 1] - value[edge], np.sqrt(variance[edge - 1] + variance[edge]))


def _fitted_step(
    nm: np.ndarray, value: np.ndarray, variance: np.ndarray, step_nm: float, search_nm: float, window_nm: float
) -> _Step | None:
    """The step in the widest window that the fit can follow. Its size is 0 unless it is a discontinuity."""
    fit = _fit_in_window(nm, value, variance, step_nm, search_nm, window_nm, degree=2)
    if fit is None:
        return None
    while not fit.follows_spectrum:
        window_nm *= _WINDOW_SHRINK
        if window_nm < _LEAST_WINDOW_NM or (np.abs(nm - step_nm) <= window_nm).sum() < _LEAST_WINDOW_POINTS:
            break
        fit = _fit_in_window(nm, value, variance, step_nm, search_nm, window_nm, degree=3) or fit
    step = fit.step
    is_significant = abs(step.size) > _DETECTION_K * step.u
    if is_significant and fit.beats_smooth_curve and _is_abrupt(nm, value, variance, step):
        return step
    return _Step(step.edge, 0.0, max(step.u, abs(step.size) / 2))  # the 95 % interval reaches the step that was fitted


def _is_abrupt(nm: np.ndarray, value: np.ndarray, variance: np.ndarray, step: _Step) -> bool:
    """Whether the two points at the edge differ by more than the slope nearby explains. Dust's own edges don't."""
    slopes = np.diff(value) / np.diff(nm)
    at_edge = step.edge - 1
    # The next slope but one, since a smoothed scan spreads the step a little.
    nearby = slopes[np.clip([at_edge - 2, at_edge + 2], 0, len(slopes) - 1)].mean()
    jump = (nearby - slopes[at_edge]) * (nm[step.edge] - nm[at_edge])
    jump_u = np.sqrt(1.5 * np.nansum(variance[at_edge : step.edge + 1]))  # `nearby` adds half as much again
    return bool(jump * np.sign(step.size) > _LEAST_JUMP_SHARE * abs(step.size) - jump_u)


def _fit_in_window(
    nm: np.ndarray,
    value: np.ndarray,
    variance: np.ndarray,
    step_nm: float,
    search_nm: float,
    window_nm: float,
    degree: int,
) -> _Fit | None:
    """Least squares for a smooth curve plus a step, at each place where the step may be. The best fit wins."""
    window = np.flatnonzero(np.abs(nm - step_nm) <= window_nm)
    if len(window) < 2 * _LEAST_POINTS_EACH_SIDE:
        return None
    nominal_edge = int(np.searchsorted(nm, step_nm))
    edges = {nominal_edge, *np.flatnonzero(np.abs(nm - step_nm) <= search_nm).tolist()}
    # Dispersion and scattering are nearly polynomials in 1/λ.
    if len(window) < _LEAST_POINTS_FOR_PARABOLA:
        degree = 1
    polynomial = np.vander(step_nm / nm[window] - 1, degree + 1)
    stated_variance = float(np.nan_to_num(variance[window]).mean())
    noise_variance = np.fmax(stated_variance, roughness(value[window]) ** 2)
    # A step is odd about its place, so its smooth rival has the next odd power.
    rival_degree = 5 if degree == 3 else degree + 1
    smooth_misfit = _misfit(np.vander(step_nm / nm[window] - 1, rival_degree + 1), value[window])
    scores: dict[_Fit, float] = {}
    for edge in sorted(edges):
        is_below = window < edge
        if min(is_below.sum(), (~is_below).sum()) < _LEAST_POINTS_EACH_SIDE:
            continue
        design = np.column_stack([is_below, polynomial])
        solver = np.linalg.pinv(design)
        misfit = float(((value[window] - design @ (solver @ value[window])) ** 2).sum())
        point_variance = max(misfit / max(len(window) - design.shape[1], 1), stated_variance)
        step = _Step(edge, float(solver[0] @ value[window]), float(np.sqrt(point_variance * solver[0] @ solver[0])))
        # Curvature that is too slight to show in the residuals may still bias the step, so one more power is tried.
        next_power = polynomial[:, 0] * polynomial[:, -2]
        gain = misfit - _misfit(np.column_stack([design, next_power]), value[window])
        follows = point_variance <= _MISFIT_IN_NOISE * noise_variance and gain <= _DETECTION_K**2 * noise_variance
        score = misfit if edge == nominal_edge else misfit + _OTHER_PLACE_PENALTY * point_variance
        margin = _CURVED_PENALTY * noise_variance if degree == 3 else 0
        scores[_Fit(step, bool(score + margin < smooth_misfit), bool(follows))] = score
    return min(scores, key=lambda fit: scores[fit], default=None)


def _misfit(design: np.ndarray, value: np.ndarray) -> float:
    """The sum of squared residuals of least squares."""
    return float(((value - design @ (np.linalg.pinv(design) @ value)) ** 2).sum())


def difference(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    """One spectrum less another, at the angles, polarisations and wavelengths that both cover.

    (τ + ρ) less specular ρ is clean τ; (τ + ρ) less τ is ρ; soiled less clean is Δρ or Δα.

    Parameters
    ----------
    first : DataFrame
        A spectrum.
    second : DataFrame
        The spectrum to subtract. It is interpolated if its wavelengths differ.

    Returns
    -------
    DataFrame
        A spectrum. If only one of the two is polarised, it is unpolarised.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 27.
    """
    return combined(first, second, -1)[COLUMNS]


def delta_transmittance(
    soiled: pd.DataFrame, clean: pd.DataFrame, *, step_nm: float | None = 550.0, method: str = "default"
) -> pd.DataFrame:
    """Δτ, the transmittance of soiled glass less that of clean glass.

    Parameters
    ----------
    soiled : DataFrame
        The spectrum of τ with dust [fraction].
    clean : DataFrame
        The spectrum of τ without [fraction].
    step_nm : float or None
        Where a filter change may have left a step, which is taken out of each scan [nm]. None leaves them as they are.
    method : {"default", "pedersen"}
        As for `correct_step`. "pedersen" corrects only the clean scan.

    Returns
    -------
    DataFrame
        The spectrum of Δτ, negative for a loss, with the clean τ in a column `clean`.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 26.

    Examples
    --------
    >>> import pandas as pd
    >>> clean = pd.DataFrame({"wavelength": [400, 700, 1000], "value": 0.92})
    >>> delta_transmittance(clean.assign(value=[0.90, 0.91, 0.915]), clean)["value"].round(3).tolist()
    [-0.02, -0.01, -0.005]
    """
    check_method(method, "pedersen")
    if step_nm is not None and step_is_corrected(method, is_clean=True):
        clean = correct_step(clean, step_nm=step_nm, method=method)
    if step_nm is not None and step_is_corrected(method, is_clean=False):
        soiled = correct_step(soiled, step_nm=step_nm, method=method)
    return combined(soiled, clean, -1).rename(columns={"other": "clean"})


def soiled_transmittance(clean: pd.DataFrame, delta_tau: pd.DataFrame) -> pd.DataFrame:
    """The transmittance of soiled glass, as clean τ plus Δτ.

    Parameters
    ----------
    clean : DataFrame
        The spectrum of clean τ, as from the centre mount and the ellipsometer [fraction].
    delta_tau : DataFrame
        The spectrum of Δτ from the front port [fraction].

    Returns
    -------
    DataFrame
        A spectrum [fraction].

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 28.
    """
    return combined(clean, delta_tau, 1)[COLUMNS]


def absorptance(centre_mount: pd.DataFrame) -> pd.DataFrame:
    """The absorptance, α = 1 - (τ + ρ).

    Parameters
    ----------
    centre_mount : DataFrame
        The spectrum of τ + ρ [fraction].

    Returns
    -------
    DataFrame
        A spectrum [fraction].

    Notes
    -----
    It reads high, as the sphere's light passes the sample more than once.

    References
    ----------
    .. [1] H. B. Pedersen, master's thesis, Norwegian University of Life Sciences, 2015, eq. 29.
    """
    frame = tidy(centre_mount)[COLUMNS]
    return frame.assign(value=1 - frame["value"])
