"""A sweep's points, its fit and its MPP, as an I-V and a P-V curve."""

from typing import Any

import numpy as np

from ..colours import BLUE, GREEN, VERMILION
from .plot import Plot


def draw_sweep(voltage: np.ndarray, current: np.ndarray, fit: Any, iv: Plot, pv: Plot | None = None) -> None:
    """`fit` is a row of `fit_curves`."""
    from ...analysis.iv import model_current

    known = np.isfinite(voltage) & np.isfinite(current)
    voltage, current = voltage[known], current[known]
    # The fit counts a generated current as positive, whichever way a file has it.
    if len(voltage) and np.median(current[voltage <= np.quantile(voltage, 0.25)]) < 0:
        current = -current
    along = np.linspace(voltage.min(initial=0), np.fmax(voltage.max(initial=0), fit["v_oc"]), 200)
    model = model_current(fit, along)
    for plot, measured, fitted, peak in (
        (iv, current, model, fit["i_mp"]),
        (pv, voltage * current, along * model, fit["p_mp"]),
    ):
        if plot is None:
            continue
        plot.clear()
        plot.points("Measured", voltage, measured, BLUE)
        if np.isfinite(fitted).any():
            plot.line("Fit", along, fitted, GREEN).setZValue(-1)
        if np.isfinite(fit["v_mp"] * peak):
            plot.points("MPP", [fit["v_mp"]], [peak], VERMILION, shape=3, size=13)
        plot.fit_view()
