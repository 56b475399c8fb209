"""Estimates the coefficients of a translation from one module's own curves, and says when they can't be trusted.

IEC 60891 varies irradiance and temperature one at a time. Outdoors they vary together, so these are regressions.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError, Setting
from .._common import Array
from .status import USABLE
from .translation import (
    DEFAULT_MIN_IRRADIANCE,
    STC_IRRADIANCE,
    STC_TEMP,
    Measured,
    TranslationCoefficients,
    check_procedure,
    fit_translated,
    measured_curves,
    relative_v_oc,
    translated_points,
)

_FEWEST_CURVES, _MOST_CURVES = 10, 5000
_RANGE_QUANTILES = (0.05, 0.95)  # so that a few stray readings don't pass for a range
_LEAST_TEMP_RANGE = 10.0  # K
_LEAST_IRRADIANCE_RATIO, _LEAST_IRRADIANCE_RATIO_FOR_B2 = 1.2, 2.0
_MOST_CORRELATION = 0.97  # of temperature and irradiance
_OUTLIER_SIGMAS, _MAD_TO_SIGMA = 4.0, 1.4826
_LEAST_OUTLIER = 0.005  # relative; exact curves have next to no scatter to judge by
_PASSES = 4
_MOST_AUTOCORRELATION = 0.95
_FEWEST_IN_RUN, _MOST_RUNS = 5, 20
# Generous limits for flat-plate modules of any technology, in 1/K.
_PLAUSIBLE_ALPHA, _PLAUSIBLE_BETA = (-0.0003, 0.0015), (-0.006, -0.0019)
_MOST_GIVEN_ALPHA = 0.005
_MOST_ALPHA_U, _MOST_BETA_U = 0.0002, 0.0002  # 1/K: over 25 K, each is 1 % of Pmax at 95 %
_MOST_DRIFT, _MOST_I_SC_SCATTER, _MOST_V_OC_SCATTER, _MOST_P_MP_SCATTER = 0.02, 0.02, 0.01, 0.01


def estimate_coefficients(
    voltage: ArrayLike | Sequence[ArrayLike],
    current: ArrayLike | Sequence[ArrayLike],
    poa_global: ArrayLike,
    temp_cell: ArrayLike,
    *,
    procedure: int = 2,
    alpha_isc: float | None = None,
    min_irradiance: float = DEFAULT_MIN_IRRADIANCE,
) -> TranslationCoefficients:
    """Estimate the coefficients for `translate_curves` from curves of one module.

    Parameters
    ----------
    voltage, current : array-like
        One curve a row, as for `fit_curves` [V, A]. Give them in the order of time, so that dust can be noticed.
    poa_global, temp_cell : array-like
        The irradiance [W/m²] and cell temperature [°C] of each.
    procedure : {2, 1}
        The procedure of IEC 60891 that the coefficients are for.
    alpha_isc : float, optional
        The temperature coefficient of Isc [1/K], such as 0.0005, if it is known. Outdoor curves tell it least well.
    min_irradiance : float, default 400
        Curves measured in less light [W/m²] are not used.

    Returns
    -------
    TranslationCoefficients
        With their uncertainties. Read its `doubts` before you use them.

    Raises
    ------
    InputError
        If the curves are too few, or their conditions too alike.
    """
    check_procedure(procedure)
    if alpha_isc is not None and not abs(alpha_isc) <= _MOST_GIVEN_ALPHA:
        raise InputError(f"{Setting('alpha_isc')} is {alpha_isc:g}. Give a fraction per K: 0.0005 for 0.05 %/K.")
    measured, fits = measured_curves(voltage, current, poa_global, temp_cell, min_irradiance)
    rows = _usable_rows(fits["status"], min_irradiance)
    measured, v_oc = Measured(*(values[rows] for values in measured)), fits["v_oc"].to_numpy()[rows]
    irradiance_range, temp_range = _checked_ranges(measured)

    of_current, current_misses = _fit_i_sc(measured, alpha_isc)
    # From here on the module is its own irradiance sensor, so dust and the pyranometer's errors stay out of the rest.
    measured = measured._replace(poa_global=measured.poa_global * (1 + current_misses))
    has_b2 = irradiance_range[1] / irradiance_range[0] >= _LEAST_IRRADIANCE_RATIO_FOR_B2
    of_voltage, voltage_misses = _fit_v_oc(measured, v_oc, has_b2)
    estimates = of_current | of_voltage
    coefficients = TranslationCoefficients(procedure, 0, 0, alpha_isc or 0, 0, 0)
    coefficients = replace(coefficients, **{name: value for name, (value, _) in estimates.items()})
    of_shape, power_misses = _fit_shape(measured, coefficients)
    coefficients = replace(
        coefficients,
        **{name: value for name, (value, _) in of_shape.items()},
        uncertainties={name: u for name, (_, u) in (estimates | of_shape).items()},
        irradiance_range=irradiance_range,
        temp_range=temp_range,
    )
    doubts = _current_doubts(coefficients, current_misses) + _voltage_doubts(coefficients, voltage_misses, power_misses)
    return replace(coefficients, doubts=tuple(doubts))


_Estimates = dict[str, tuple[float, float]]
"""Each coefficient's value and standard uncertainty."""


def _usable_rows(status: pd.Series, min_irradiance: float) -> np.ndarray:
    rows = np.flatnonzero(status.isin(USABLE))
    if len(rows) < _FEWEST_CURVES:
        others = ", ".join(f"{count:,} {name}" for name, count in status[~status.isin(USABLE)].value_counts().items())
        raise InputError(
            f"The coefficients need {_FEWEST_CURVES} usable curves, and there are {len(rows)}"
            f"{f' ({others})' if others else ''}. Give more curves of the module, each with its temperature and an "
            f"irradiance of {min_irradiance:g} W/m² or more ({Setting('min_irradiance')})."
        )
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_CURVES)).round().astype(int)]


def _checked_ranges(measured: Measured) -> tuple[tuple[float, float], tuple[float, float]]:
    dim, bright = np.quantile(measured.poa_global, _RANGE_QUANTILES).tolist()
    cool, hot = np.quantile(measured.temp_cell, _RANGE_QUANTILES).tolist()
    if hot - cool < _LEAST_TEMP_RANGE:
        raise InputError(
            f"The curves span only {cool:.1f} to {hot:.1f} °C, and the temperature coefficients need "
            f"{_LEAST_TEMP_RANGE:g} K. Add curves from cooler or warmer hours."
        )
    if bright / dim < _LEAST_IRRADIANCE_RATIO:
        raise InputError(
            f"The curves span only {dim:.0f} to {bright:.0f} W/m², and the series resistance needs a range of "
            f"{_LEAST_IRRADIANCE_RATIO - 1:.0%}. Add curves in other light, or lower {Setting('min_irradiance')}."
        )
    if abs(np.corrcoef(measured.poa_global, measured.temp_cell)[0, 1]) > _MOST_CORRELATION:
        raise InputError(
            "Temperature follows irradiance so closely in these curves that their effects can't be told apart. "
            "Add curves from cooler, warmer or windier days."
        )
    return (dim, bright), (cool, hot)


def _fit_i_sc(measured: Measured, alpha_isc: float | None) -> tuple[_Estimates, Array]:
    """Isc at STC and, unless it is given, α. Also each curve's relative miss."""
    at_full_sun, warming = measured.i_sc * STC_IRRADIANCE / measured.poa_global, measured.temp_cell - STC_TEMP
    terms = [np.ones(len(warming)), warming] if alpha_isc is None else [1 + alpha_isc * warming]
    design = np.column_stack(terms)
    values, u = _regress(design, at_full_sun, float(np.median(at_full_sun)))
    estimates = {"i_sc": (values[0], u[0])}
    if alpha_isc is None:
        estimates["alpha_isc"] = (values[1] / values[0], u[1] / abs(values[0]))
    if not (values[0] > 0 and (design @ values > 0).all()):
        raise InputError("Isc does not follow the irradiance. Check that the curves are of one module, and the sensor.")
    return estimates, at_full_sun / (design @ values) - 1


def _fit_v_oc(measured: Measured, v_oc: Array, has_b2: bool) -> tuple[_Estimates, Array]:
    """Voc at STC, β, B1 and perhaps B2, by Gauss-Newton steps. Also each curve's relative miss."""

    def model(values: Array) -> Array:
        return values[0] * relative_v_oc(measured.poa_global, measured.temp_cell, *values[1:])

    names = ["v_oc", "beta_voc", "b1", "b2"] if has_b2 else ["v_oc", "beta_voc", "b1"]
    level, nudge = float(np.median(v_oc)), 1e-6
    values, u = np.zeros(len(names)), []
    values[0] = level
    for _ in range(_PASSES):
        slopes = [(model(values + step) - model(values)) / nudge for step in nudge * np.eye(len(names))]
        change, u = _regress(np.column_stack(slopes), v_oc - model(values), level)
        values += change
    return dict(zip(names, zip(values.tolist(), u, strict=True), strict=True)), v_oc / model(values) - 1


def _fit_shape(measured: Measured, coefficients: TranslationCoefficients) -> tuple[_Estimates, Array]:
    """The Rs and κ with which the translated curves agree best in Pmax. Also each curve's relative miss."""

    def at_stc(resistance: float, kappa: float) -> tuple[Array, Array]:
        trial = replace(coefficients, resistance_series=resistance, kappa=kappa)
        return translated_points(measured, trial, STC_IRRADIANCE, STC_TEMP)

    resistance, kappa = 0.0, 0.0
    u, misses = [], np.empty(0)
    for _ in range(_PASSES):
        voltage, current = at_stc(resistance, kappa)
        p_mp = fit_translated(voltage, current)["p_mp"].to_numpy()
        rows = np.flatnonzero(p_mp > 0)
        if len(rows) < _FEWEST_CURVES:
            raise InputError(
                "Too few curves keep their knee when they are translated. Check that they are of one module, "
                f"or try {Setting('procedure', str(3 - coefficients.procedure))}."
            )
        # Voltage is linear in both, and to first order Pmax moves as the power of the best point does.
        best = (rows, np.nanargmax((voltage * current)[rows], axis=1))
        moved = (at_stc(resistance + 1, kappa)[0], at_stc(resistance, kappa + 1)[0])
        design = np.column_stack([np.ones(len(rows)), *(((voltage - other) * current)[best] for other in moved)])
        values, u = _regress(design, p_mp[rows], float(np.median(p_mp[rows])))
        resistance, kappa = resistance + values[1], kappa + values[2]
        misses = (p_mp[rows] - design @ values) / values[0]
    return {"resistance_series": (resistance, u[1]), "kappa": (kappa, u[2])}, misses


def _regress(design: Array, observed: Array, level: float) -> tuple[list[float], list[float]]:
    """Least squares without outliers, and the standard uncertainties. `level` is the size of the measured quantity."""
    kept = np.ones(len(observed), bool)
    values = np.linalg.lstsq(design, observed)[0]
    for _ in range(_PASSES):
        misses = observed - design @ values
        kept = np.abs(misses - np.median(misses)) <= max(_OUTLIER_SIGMAS * _scatter(misses), _LEAST_OUTLIER * level)
        values = np.linalg.lstsq(design[kept], observed[kept])[0]
    misses = (observed - design @ values)[kept]
    squares = max(float(misses @ misses), np.finfo(float).tiny)
    # Neighbours in time share their errors, so they count as fewer.
    memory = np.clip(misses[1:] @ misses[:-1] / squares, 0, _MOST_AUTOCORRELATION)
    variance = squares / max(len(misses) - len(values), 1) * (1 + memory) / (1 - memory)
    return values.tolist(), np.sqrt(variance * (np.linalg.pinv(design[kept]) ** 2).sum(axis=1)).tolist()


def _scatter(misses: Array) -> float:
    return float(_MAD_TO_SIGMA * np.median(np.abs(misses - np.median(misses))))


def _drift(misses: Array) -> float:
    """How far runs of consecutive curves differ, beyond what the scatter from curve to curve explains."""
    runs = np.array_split(misses, min(len(misses) // _FEWEST_IN_RUN, _MOST_RUNS))
    spread = float(np.ptp([np.median(run) for run in runs]))
    noise = _scatter(np.diff(misses)) / np.sqrt(len(runs[-1]))
    return spread if spread > _OUTLIER_SIGMAS * noise else 0.0


def _current_doubts(coefficients: TranslationCoefficients, misses: Array) -> list[str]:
    doubts = []
    if _drift(misses) > _MOST_DRIFT:
        doubts.append(
            f"Isc per irradiance drifts by {100 * _drift(misses):.1f} % over the curves, as from dust, a cleaning or "
            "a change in the light's angle or spectrum. That passes into α and Pmax. Use the days after one cleaning, "
            f"or raise {Setting('min_irradiance')}."
        )
    elif _scatter(misses) > _MOST_I_SC_SCATTER:
        doubts.append(
            f"Isc per irradiance scatters by {100 * _scatter(misses):.1f} %, as from dust, clouds or a sensor in "
            "another plane. Use curves of a clean module in steady light."
        )
    alpha, alpha_u = coefficients.alpha_isc, coefficients.uncertainties.get("alpha_isc")
    if alpha_u is not None and (alpha_u > _MOST_ALPHA_U or not _PLAUSIBLE_ALPHA[0] <= alpha <= _PLAUSIBLE_ALPHA[1]):
        doubts.append(
            f"α comes out as {100 * alpha:.3f} ± {200 * alpha_u:.3f} %/K, where modules have about 0.05. Dust or the "
            f"spectrum may have changed with the temperature. Give the data sheet's value as {Setting('alpha_isc')}."
        )
    return doubts


def _voltage_doubts(coefficients: TranslationCoefficients, voltage_misses: Array, power_misses: Array) -> list[str]:
    doubts = []
    beta, beta_u = coefficients.beta_voc, coefficients.uncertainties["beta_voc"]
    if beta_u > _MOST_BETA_U or not _PLAUSIBLE_BETA[0] <= beta <= _PLAUSIBLE_BETA[1]:
        doubts.append(
            f"β comes out as {100 * beta:.3f} ± {200 * beta_u:.3f} %/K, where modules have about -0.3. Check that the "
            "temperature is the module's own, in °C, and add curves over a wider range of it."
        )
    # Not the robust scatter: a second module's curves would pass for outliers.
    v_oc_scatter, p_mp_scatter = float(np.std(voltage_misses)), float(np.std(power_misses))
    if v_oc_scatter > _MOST_V_OC_SCATTER or p_mp_scatter > _MOST_P_MP_SCATTER:
        doubts.append(
            f"Even at equal Isc, the translated curves differ by {100 * v_oc_scatter:.1f} % in Voc and "
            f"{100 * p_mp_scatter:.1f} % in Pmax. Check that they are of one module, and that its thermometer is "
            "attached."
        )
    if coefficients.resistance_series < -2 * coefficients.uncertainties["resistance_series"]:
        doubts.append(
            f"The series resistance comes out as {coefficients.resistance_series:.2g} Ω, which no module has. The "
            "cells may be warmer than the thermometer in strong light. Check the temperatures."
        )
    return doubts
