"""The current of a fitted diode model at any voltage, for plots and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .._common import Array

PARAMETERS = (
    "photocurrent",
    "saturation_current",
    "saturation_current_2",
    "resistance_series",
    "resistance_shunt",
    "nNsVth",
    "nNsVth_2",
)
MAX_NEWTON_STEPS = 100
TOLERANCE = 1e-12  # of the thermal voltage


def model_current(fit_row: Any, voltage: ArrayLike) -> Array:
    """Solve a fitted diode model for the current at each voltage.

    With U = V + I·Rs, the current solves I = Iph - I01·(exp(U/a1) - 1) - I02·(exp(U/a2) - 1) - U/Rsh, where a1 and a2
    are ``nNsVth`` and ``nNsVth_2``. That is eq. 7 of [1]_, with its signs corrected.

    Parameters
    ----------
    fit_row : pandas.Series, dict, named tuple or DataFrame of one row
        One row of the result of `fit_curves`.
    voltage : array-like
        [V].

    Returns
    -------
    numpy.ndarray
        Current [A], positive when generating. NaN for a row without diode parameters.

    Notes
    -----
    Reverse breakdown is not modelled.

    References
    ----------
    .. [1] M. B. Øgaard, "Effect of soiling on the performance of photovoltaic modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016.

    Examples
    --------
    >>> row = {"photocurrent": 9.0, "saturation_current": 1e-10, "saturation_current_2": 0.0}
    >>> row |= {"resistance_series": 0.3, "resistance_shunt": 300.0, "nNsVth": 1.5, "nNsVth_2": 3.0}
    >>> model_current(row, [0, 20]).round(2).tolist()
    [8.99, 8.92]
    """
    photocurrent, saturation, saturation_2, r_series, r_shunt, thermal, thermal_2 = _parameters(fit_row)
    if saturation_2 == 0:
        thermal_2 = thermal  # a one-diode fit has none
    try:
        voltage = np.asarray(voltage, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("voltage is not numeric. Give a number or an array of them, in V.") from error

    def current_and_conductance(junction_voltage: Array) -> tuple[Array, Array]:
        growth, growth_2 = np.expm1(junction_voltage / thermal), np.expm1(junction_voltage / thermal_2)
        current = photocurrent - saturation * growth - saturation_2 * growth_2 - junction_voltage / r_shunt
        conductance = saturation * (growth + 1) / thermal + saturation_2 * (growth_2 + 1) / thermal_2 + 1 / r_shunt
        return current, conductance

    with np.errstate(all="ignore"):
        # Start from the lower of two upper bounds on U: from above, Newton's method can't overshoot.
        without_diodes = voltage + r_series * (photocurrent - np.minimum(voltage, 0) / r_shunt)
        all_in_diode = thermal * np.log1p((photocurrent + np.maximum(voltage, 0) / r_series) / saturation)
        junction_voltage = np.fmin(without_diodes, all_in_diode)
        for _ in range(MAX_NEWTON_STEPS):
            current, conductance = current_and_conductance(junction_voltage)
            step = (voltage + current * r_series - junction_voltage) / (1 + r_series * conductance)
            junction_voltage = junction_voltage + step
            if not np.any(np.abs(step) > TOLERANCE * thermal):
                break
        return current_and_conductance(junction_voltage)[0]


def _parameters(fit_row: Any) -> list[np.float64]:
    if isinstance(fit_row, pd.DataFrame):
        if len(fit_row) != 1:
            raise InputError(f"fit_row holds {len(fit_row)} curves. Pick one, as in fits.iloc[0].")
        fit_row = fit_row.iloc[0]
    try:
        values = [fit_row[name] if isinstance(fit_row, Mapping) else getattr(fit_row, name) for name in PARAMETERS]
    except (KeyError, AttributeError) as error:
        raise InputError(f"fit_row lacks a diode parameter ({error}). Pass a whole row of fit_curves.") from error
    return [np.float64(value) for value in values]
