"""Draws one sweep's I-V figure, and perhaps its P-V figure, into plots that keep their own titles."""

import dataclasses
from typing import Any

import numpy as np

from .plot import Plot


def draw_sweep(voltage: np.ndarray, current: np.ndarray, fit: Any, iv: Plot, pv: Plot | None = None) -> None:
    """`fit` is a row of `fit_curves`."""
    from ..figures.curves import curve_figures  # it loads the compiled fit, which is slow

    for plot, figure in zip((iv, pv), curve_figures(voltage, current, fit), strict=True):
        if plot is not None:
            plot.draw(dataclasses.replace(figure, title=plot.title.text()))
