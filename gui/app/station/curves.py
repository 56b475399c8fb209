"""One sweep, as I-V and P-V curves."""

import math

from PySide6.QtWidgets import QWidget

from ...colours import BLUE, GREEN, VERMILION
from ..plot import Plot
from ..shell import Shell
from ..widgets import column, label
from .reading import Sweep


def show_numbers(plot: Plot, shown: bool) -> None:
    """An empty plot's 0 to 1 would mean nothing."""
    for side in ("left", "bottom"):
        plot.item.getAxis(side).setStyle(showValues=shown)


class Curves(QWidget):
    def __init__(self, shell: Shell, *, night_sweeps: bool) -> None:
        super().__init__()
        self._none = "No sweep in these 24 hours." + ("" if night_sweeps else " This station sweeps only in daylight.")
        self.iv = Plot(shell, "I-V", "Voltage (V)", "Current (A)")
        self.pv = Plot(shell, "P-V", "Voltage (V)", "Power (W)")
        self.figures = label(wrap=True)
        self.setLayout(column(self.figures, (self.iv, 1), (self.pv, 1)))

    def show_sweep(self, sweep: Sweep | None) -> None:
        for plot in (self.iv, self.pv):
            plot.clear()
            plot.fit_view()
            show_numbers(plot, sweep is not None)
        if sweep is None:
            return self.figures.setText(self._none)
        fit = sweep.fit
        for plot, measured, fitted, best in (
            (self.iv, sweep.current, sweep.fit_current, fit["i_mp"]),
            (self.pv, sweep.voltage * sweep.current, sweep.fit_voltage * sweep.fit_current, fit["p_mp"]),
        ):
            plot.points("Measured", sweep.voltage, measured, BLUE)
            if math.isfinite(fitted[0]):
                plot.line("Fit", sweep.fit_voltage, fitted, GREEN).setZValue(-1)
            if math.isfinite(fit["v_mp"] * best):
                plot.points("MPP", [fit["v_mp"]], [best], VERMILION, shape=3, size=13)
        power = f"Pmax {fit['p_mp']:.2f}" + (f" ± {fit['p_mp_u']:.2f}" if math.isfinite(fit["p_mp_u"]) else "")
        figures = {
            "p_mp": f"{power} W",
            "v_oc": f"Voc {fit['v_oc']:.2f} V",
            "i_sc": f"Isc {fit['i_sc']:.3f} A",
            "fill_factor": f"FF {fit['fill_factor']:.3f}",
        }
        known = "    ".join(text for name, text in figures.items() if math.isfinite(fit[name]))
        self.figures.setText(f"{known}\n{sweep.remark}".strip())
