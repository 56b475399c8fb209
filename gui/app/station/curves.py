"""One sweep, as I-V and P-V curves."""

import math

from PySide6.QtWidgets import QWidget

from ....analysis.notation import with_interval
from ..plot import Plot
from ..shell import Shell
from ..sweep_plots import draw_sweep
from ..widgets import column, label
from .reading import Sweep


def show_numbers(plot: Plot, shown: bool) -> None:
    """An empty plot's 0 to 1 would mean nothing."""
    for side in ("left", "bottom"):
        plot.item.getAxis(side).setStyle(showValues=shown)


class Curves(QWidget):
    def __init__(self, shell: Shell, *, night_sweeps: bool) -> None:
        super().__init__()
        self._text_without_sweep = "No sweep in these 24 hours."
        if not night_sweeps:
            self._text_without_sweep += " This station sweeps only in daylight."
        self.iv = Plot(shell, "I-V", "Voltage (V)", "Current (A)")
        self.pv = Plot(shell, "P-V", "Voltage (V)", "Power (W)")
        self.figures = label(wrap=True)
        self.setLayout(column(self.figures, (self.iv, 1), (self.pv, 1)))

    def show_sweep(self, sweep: Sweep | None) -> None:
        for plot in (self.iv, self.pv):
            plot.clear()
            show_numbers(plot, sweep is not None)
        if sweep is None:
            self.figures.setText(self._text_without_sweep)
            return
        fit = sweep.fit
        draw_sweep(sweep.voltage, sweep.current, fit, self.iv, self.pv)
        figures = {
            "p_mp": f"Pmax {with_interval(fit['p_mp'], fit['p_mp_u'], '.2f')} W",
            "v_oc": f"Voc {fit['v_oc']:.2f} V",
            "i_sc": f"Isc {fit['i_sc']:.3f} A",
            "fill_factor": f"FF {fit['fill_factor']:.3f}",
        }
        known = "    ".join(text for name, text in figures.items() if math.isfinite(fit[name]))
        self.figures.setText(f"{known}\n{sweep.remark}".strip())
