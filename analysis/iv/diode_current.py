"""The fitted curve, for plots and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError
from .._common import Array

PARAMETERS = (
    *("photocurrent", "saturation_current", "saturation_current_2"),
    *("resistance_series", "resistance_shunt", "nNsVth", "nNsVth_2"),
)


def model_current(fit_row: Any, voltage: ArrayLike) -> Array:
    """The current (A, positive when generating) of one row of `fit_curves` at each voltage (V).

    The row may be a Series, a dict, a named tuple or a frame of one row.

    With U = V + I·Rs, it solves I = Iph - I01·(exp(U/a1) - 1) - I02·(exp(U/a2) - 1) - U/Rsh, where a1 and a2 are
    ``nNsVth`` and ``nNsVth_2``. Reverse breakdown is not modelled. A row without parameters gives NaN.
    """
    light, first, second, series, shunt, thermal, thermal_2 = _parameters(fit_row)
    if second == 0:
        thermal_2 = thermal
    try:
        v = np.asarray(voltage, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("voltage is not numeric. Give a number or an array of them, in V.") from error

    def junction(u: Array) -> tuple[Array, Array]:
        rise, rise_2 = np.expm1(u / thermal), np.expm1(u / thermal_2)
        conductance = first * (rise + 1) / thermal + second * (rise_2 + 1) / thermal_2 + 1 / shunt
        return light - first * rise - second * rise_2 - u / shunt, conductance

    with np.errstate(all="ignore"):
        # Two upper bounds on U: from above, Newton's method can't overshoot.
        without_diodes = v + series * (light - np.minimum(v, 0) / shunt)
        all_in_diode = thermal * np.log1p((light + np.maximum(v, 0) / series) / first)
        u = np.fmin(without_diodes, all_in_diode)
        for _ in range(100):
            current, conductance = junction(u)
            step = (v + current * series - u) / (1 + series * conductance)
            u = u + step
            if not np.any(np.abs(step) > 1e-12 * thermal):
                break
        return junction(u)[0]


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
