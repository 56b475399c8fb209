"""The figures of one I-V curve: its points, its fit and its maximum power point (MPP), as current and as power."""

from typing import Any

import numpy as np

from ...analysis.iv import model_current
from ..colours import BLUE, GREEN, VERMILION
from .definition import Figure, Line, Mark, Panel, Points

_POINTS_ON_FIT = 200
_DIAMOND = 3


def curve_figures(voltage: np.ndarray, current: np.ndarray, fit: Any) -> tuple[Figure, Figure]:
    """The I-V and the P-V figure. `voltage` is in V, `current` in A, and `fit` is a row of `fit_curves`."""
    known = np.isfinite(voltage) & np.isfinite(current)
    voltage, current = voltage[known], current[known]
    # The fit counts a generated current as positive, whichever way a file has it.
    if len(voltage) and np.median(current[voltage <= np.quantile(voltage, 0.25)]) < 0:
        current = -current
    fit_voltage = np.linspace(voltage.min(initial=0), np.fmax(voltage.max(initial=0), fit["v_oc"]), _POINTS_ON_FIT)
    fit_current = model_current(fit, fit_voltage)

    def figure(title: str, y_label: str, measured: np.ndarray, fitted: np.ndarray, at_mpp: float) -> Figure:
        marks: list[Mark] = []
        if np.isfinite(fitted).any():
            marks.append(Line("Fit", fit_voltage, fitted, GREEN))
        marks.append(Points("Measured", voltage, measured, BLUE))
        if np.isfinite(fit["v_mp"]) and np.isfinite(at_mpp):
            marks.append(Points("MPP", [fit["v_mp"]], [at_mpp], VERMILION, shape=_DIAMOND, large=True))
        return Figure(title, "Voltage (V)", [Panel(y_label, marks)])

    return (
        figure("I-V", "Current (A)", current, fit_current, fit["i_mp"]),
        figure("P-V", "Power (W)", voltage * current, fit_voltage * fit_current, fit["p_mp"]),
    )
