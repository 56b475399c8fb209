"""Translates I-V curves to another irradiance and temperature, by the method of IEC 60891:2021, procedures 1 and 2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError, Setting
from .._common import Array
from .arguments import as_curves, per_curve
from .fit import fit_curves
from .status import STATUS_REASONS, USABLE

STC_IRRADIANCE, STC_TEMP = 1000.0, 25.0
DEFAULT_MIN_IRRADIANCE = 400.0  # W/m²; outdoors, weaker light differs in spectrum and angle
PROCEDURES = (1, 2)
TRANSLATION_REASONS = {
    **STATUS_REASONS,
    "no conditions": "Its irradiance or temperature is missing, or can't be true.",
    "low light": f"Its irradiance is under {Setting('min_irradiance')}.",
    "doubtful": "It was translated, but there is a doubt about the coefficients or the target.",
}
_IRRADIANCE_RANGE, _TEMP_RANGE = (1.0, 2000.0), (-60.0, 120.0)
_IRRADIANCE_REACH = 0.3  # how far beyond the measured irradiances the coefficients are trusted
_TEMP_REACH = 2.0  # and how far beyond the measured temperatures, in multiples of their range
_KEY_POINTS = ["p_mp", "p_mp_u", "v_mp", "i_mp", "v_oc", "i_sc", "fill_factor"]


@dataclass(frozen=True)
class TranslationCoefficients:
    """What a translation needs to know of a module: from `estimate_coefficients`, or from a test report.

    Attributes
    ----------
    procedure : {1, 2}
        The procedure that they are for. `resistance_series` and `kappa` differ between the two.
    i_sc, v_oc : float
        Short-circuit current [A] and open-circuit voltage [V] at STC.
    alpha_isc, beta_voc : float
        Their relative temperature coefficients [1/K], such as 0.0005 and -0.003.
    resistance_series : float
        The procedure's series resistance [Ω].
    kappa : float
        The curve correction factor [Ω/K].
    b1, b2 : float
        The irradiance correction factors of Voc. Procedure 2 needs `b1`, which is about 0.04 for silicon.
    uncertainties : mapping of str to float
        The standard uncertainty of each estimated coefficient, by its name.
    irradiance_range, temp_range : tuple of float, optional
        The conditions [W/m², °C] that the estimate rests on.
    doubts : tuple of str
        A sentence for each reason not to trust the estimate.
    """

    procedure: int
    i_sc: float
    v_oc: float
    alpha_isc: float
    beta_voc: float
    resistance_series: float
    kappa: float = 0.0
    b1: float = 0.0
    b2: float = 0.0
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    irradiance_range: tuple[float, float] | None = None
    temp_range: tuple[float, float] | None = None
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class TranslatedCurves:
    """Curves at one irradiance and temperature.

    Attributes
    ----------
    voltage, current : numpy.ndarray
        The translated points [V, A], one curve a row. NaN for padding, and for a curve that was not translated.
    key_points : pandas.DataFrame
        A row for each curve: `poa_global`, `temp_cell` and `p_mp_measured` as measured; `p_mp`, `p_mp_u`, `v_mp`,
        `i_mp`, `v_oc`, `i_sc` and `fill_factor` as translated; and `status`. `p_mp_u` covers the curve's noise only.
    doubts : tuple of str
        Those of the coefficients and those of the target. With any, a translated curve's status is "doubtful".
    """

    voltage: Array
    current: Array
    key_points: pd.DataFrame
    doubts: tuple[str, ...]


class Measured(NamedTuple):
    """Curves with positive power, one a row, and the Isc and conditions of each."""

    voltage: Array
    current: Array
    i_sc: Array
    poa_global: Array
    temp_cell: Array


def translate_curves(
    voltage: ArrayLike | Sequence[ArrayLike],
    current: ArrayLike | Sequence[ArrayLike],
    poa_global: ArrayLike,
    temp_cell: ArrayLike,
    coefficients: TranslationCoefficients,
    *,
    irradiance: float = STC_IRRADIANCE,
    temp: float = STC_TEMP,
    min_irradiance: float = DEFAULT_MIN_IRRADIANCE,
) -> TranslatedCurves:
    """Translate I-V curves to other conditions, following the method of IEC 60891.

    Parameters
    ----------
    voltage, current : array-like
        One curve, or one a row, as for `fit_curves` [V, A].
    poa_global, temp_cell : array-like
        The irradiance [W/m²] and cell temperature [°C] at which each was measured.
    coefficients : TranslationCoefficients
        The module's. They name the procedure.
    irradiance, temp : float, default STC
        The target [W/m², °C].
    min_irradiance : float, default 400
        Curves measured in less light [W/m²] are not translated.

    Returns
    -------
    TranslatedCurves
        The points, the key points and the doubts. A curve that can't be translated has NaN, and a status that says why.

    Raises
    ------
    InputError
        If the target can't be true, or the arguments differ in length.

    Examples
    --------
    >>> import numpy as np
    >>> import pvlib
    >>> from sundust.analysis.iv import TranslationCoefficients
    >>> voltage = np.linspace(0, 37.9, 50)
    >>> current = pvlib.pvsystem.i_from_v(voltage, 7.2, 1e-10, 0.3, 300, 1.52)
    >>> module = TranslationCoefficients(1, i_sc=9, v_oc=38.3, alpha_isc=5e-4, beta_voc=-3e-3, resistance_series=0.3)
    >>> round(float(translate_curves(voltage, current, 800, 25, module).key_points["p_mp"][0]))
    264
    """
    check_procedure(coefficients.procedure)
    _check_target("irradiance", irradiance, _IRRADIANCE_RANGE, "W/m²")
    _check_target("temp", temp, _TEMP_RANGE, "°C")
    measured, fits = measured_curves(voltage, current, poa_global, temp_cell, min_irradiance)
    volts, amps = translated_points(measured, coefficients, irradiance, temp)
    translated = fit_translated(volts, amps)
    doubts = (*coefficients.doubts, *_target_doubts(coefficients, irradiance, temp))

    status = fits["status"].where(~fits["status"].isin(USABLE), translated["status"].astype(str))
    usable = status.isin(USABLE)
    key_points = translated[_KEY_POINTS].where(usable).assign(status=status.mask(usable & bool(doubts), "doubtful"))
    as_measured = pd.DataFrame(
        {"poa_global": measured.poa_global, "temp_cell": measured.temp_cell, "p_mp_measured": fits["p_mp"]}
    )
    volts[~usable], amps[~usable] = np.nan, np.nan
    return TranslatedCurves(volts, amps, as_measured.join(key_points), doubts)


def check_procedure(procedure: int) -> None:
    if procedure not in PROCEDURES:
        raise InputError(f"{Setting('procedure')} is {procedure!r}. Choose 1 or 2.")


def measured_curves(
    voltage: ArrayLike | Sequence[ArrayLike],
    current: ArrayLike | Sequence[ArrayLike],
    poa_global: ArrayLike,
    temp_cell: ArrayLike,
    min_irradiance: float,
) -> tuple[Measured, pd.DataFrame]:
    """The curves and their fits. One that can't be translated has no points, and its status says why."""
    volts, amps = as_curves(voltage, current)
    light = np.broadcast_to(per_curve(poa_global, "poa_global", len(volts)), len(volts))
    temps = np.broadcast_to(per_curve(temp_cell, "temp_cell", len(volts)), len(volts))
    fits = fit_curves(volts, amps)
    status = fits["status"].astype(str)
    known = (light <= _IRRADIANCE_RANGE[1]) & (temps >= _TEMP_RANGE[0]) & (temps <= _TEMP_RANGE[1])
    status = status.mask(status.isin(USABLE) & ~known, "no conditions")
    status = status.mask(status.isin(USABLE) & (light < max(min_irradiance, _IRRADIANCE_RANGE[0])), "low light")

    volts, amps = _with_positive_power(volts, amps, fits)
    # The fit knows a tracer's padding by its zero current, which a translation would move.
    padding = (amps == 0) & ((volts == 0) | (volts > fits[["v_oc"]].to_numpy()))
    left_out = padding | ~status.isin(USABLE).to_numpy()[:, None]
    volts, amps = np.where(left_out, np.nan, volts), np.where(left_out, np.nan, amps)
    return Measured(volts, amps, fits["i_sc"].to_numpy(), light, temps), fits.assign(status=status)


def translated_points(
    measured: Measured, coefficients: TranslationCoefficients, irradiance: float, temp: float
) -> tuple[Array, Array]:
    """Voltage and current at the target."""
    v1, i1 = measured.voltage, measured.current
    g1, t1 = np.clip(measured.poa_global, *_IRRADIANCE_RANGE)[:, None], measured.temp_cell[:, None]
    alpha, kappa, resistance = coefficients.alpha_isc, coefficients.kappa, coefficients.resistance_series
    shape = (coefficients.beta_voc, coefficients.b1, coefficients.b2)
    if coefficients.procedure == 1:
        # Its temperature coefficients are absolute, and those of the target's irradiance.
        alpha_absolute = alpha * coefficients.i_sc * irradiance / STC_IRRADIANCE
        i2 = i1 + measured.i_sc[:, None] * (irradiance / g1 - 1) + alpha_absolute * (temp - t1)
        v_oc_change = relative_v_oc(irradiance, temp, *shape) - relative_v_oc(irradiance, t1, *shape)
    else:
        i2 = i1 * irradiance / g1 * (1 + alpha * (temp - STC_TEMP)) / (1 + alpha * (t1 - STC_TEMP))
        v_oc_change = relative_v_oc(irradiance, temp, *shape) - relative_v_oc(g1, t1, *shape)
        resistance = resistance + kappa * (t1 - STC_TEMP)
    return v1 + coefficients.v_oc * v_oc_change - resistance * (i2 - i1) - kappa * i2 * (temp - t1), i2


def relative_v_oc(irradiance: Array | float, temp: Array | float, beta_voc: float, b1: float, b2: float = 0.0) -> Array:
    """Voc as a share of Voc at STC."""
    dimming = np.log(STC_IRRADIANCE / irradiance)
    factor = 1 + b1 * dimming + b2 * dimming**2
    return 1 / factor + beta_voc * factor * (temp - STC_TEMP)


def fit_translated(voltage: Array, current: Array) -> pd.DataFrame:
    """Without the points beyond Voc: procedure 1 can move so many there that the sign would seem reversed."""
    return fit_curves(voltage, np.where(current < 0, np.nan, current))


def _with_positive_power(voltage: Array, current: Array, fits: pd.DataFrame) -> tuple[Array, Array]:
    """With the signs that put a point nearest to the fitted maximum power point."""
    v_mp, i_mp = fits[["v_mp"]].to_numpy(), fits[["i_mp"]].to_numpy()
    signs = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    misses = [np.hypot((v_sign * voltage - v_mp) * i_mp, (i_sign * current - i_mp) * v_mp) for v_sign, i_sign in signs]
    best = signs[np.argmin([np.fmin.reduce(miss, axis=1, initial=np.inf) for miss in misses], axis=0)]
    return voltage * best[:, :1], current * best[:, 1:]


def _check_target(name: str, value: float, limits: tuple[float, float], unit: str) -> None:
    if not limits[0] <= value <= limits[1]:
        raise InputError(f"{Setting(name)} is {value:g}. Give it in {unit}, from {limits[0]:g} to {limits[1]:g}.")


def _target_doubts(coefficients: TranslationCoefficients, irradiance: float, temp: float) -> list[str]:
    doubts = []
    if coefficients.irradiance_range:
        low, high = coefficients.irradiance_range
        if not low * (1 - _IRRADIANCE_REACH) <= irradiance <= high * (1 + _IRRADIANCE_REACH):
            doubts.append(
                f"The target of {irradiance:g} W/m² is far from the {low:.0f} to {high:.0f} W/m² that the coefficients "
                f"rest on. Add curves nearer to it, or check {Setting('min_irradiance')}."
            )
    if coefficients.temp_range:
        low, high = coefficients.temp_range
        if max(low - temp, temp - high) > _TEMP_REACH * (high - low):
            doubts.append(
                f"The target of {temp:g} °C is far from the {low:.0f} to {high:.0f} °C that the coefficients rest on. "
                f"Add curves nearer to it, or choose another {Setting('temp')}."
            )
    return doubts
