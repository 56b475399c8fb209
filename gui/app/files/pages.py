"""The pages for files of I-V curves, spectra and weighings."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QWidget

from ....acquisition.readers.spectra import Spectrum
from ....analysis.files.curves import FittedCurves
from ....analysis.iv import STATUS_REASONS
from ...colours import colour
from ..plot import Plot
from ..review.bench_spectra import SpectraPage
from ..review.bench_tables import TablesPage
from ..review.view import Pages
from ..shell import Shell
from ..sweep_plots import draw_sweep
from ..table import Shown, Table
from ..widgets import Card, choice, column, label, panel, row

_MOST_NOTES, _MOST_NAMED, _MOST_SPECTRA = 4, 16, 40
_FITS = {
    "curve": Shown("Curve"),
    "p_mp": Shown("Pmax (W)"),
    "p_mp_u": Shown("± (W)", ".2g", 2),
    "v_mp": Shown("Vmp (V)", ".4g"),
    "i_mp": Shown("Imp (A)", ".4g"),
    "v_oc": Shown("Voc (V)", ".4g"),
    "i_sc": Shown("Isc (A)", ".4g"),
    "fill_factor": Shown("Fill factor", ".3f"),
    "rmse": Shown("RMSE (A)", ".2g"),
    "status": Shown("Status"),
}


class Tables(NamedTuple):
    tables: dict[str, pd.DataFrame]
    """By the names that TablesPage knows."""
    notes: list[str]


def _notes(notes: Iterable[str]) -> QWidget:
    made = label(text := "\n".join(list(dict.fromkeys(notes))[-_MOST_NOTES:]), "faint", wrap=True)
    if not text:
        made.hide()
    return made


class CurvesPage(QWidget):
    def __init__(self, shell: Shell, fitted: Mapping[str, FittedCurves], notes: list[str]) -> None:
        """`fitted` is by the file's name."""
        super().__init__()
        self._fitted = fitted
        fits = pd.concat([one.fits.assign(file=file, position=range(len(one.fits))) for file, one in fitted.items()])
        self.power, self.status = Card("Maximum power"), Card("Status")
        self.current_plot = Plot(shell, "I-V", "Voltage (V)", "Current (A)")
        self.power_plot = Plot(shell, "P-V", "Voltage (V)", "Power (W)")
        self.table = Table()
        names = [name or str(number + 1) for number, name in zip(fits["position"], fits["curve"], strict=True)]
        self.table.show_frame(fits.assign(curve=names), {"file": Shown("File")} | _FITS if len(fitted) > 1 else _FITS)
        self.table.chosen.connect(self._show)
        counts = ", ".join(f"{count:,} {status}" for status, count in fits["status"].value_counts().items() if count)
        self.setLayout(
            column(
                row((self.power, 1), (self.status, 2)),
                (row(self.current_plot, self.power_plot), 2),
                row(label(f"Curves: {counts}", "heading"), None, label("± is a 95 % interval.", "faint")),
                (self.table, 1),
                _notes([*(note for one in fitted.values() for note in one.curves.notes), *notes]),
            )
        )
        self.table.selectRow(0)

    def _show(self, fit: Any) -> None:
        curves = self._fitted[fit["file"]].curves
        volts, amps = curves.voltage[fit["position"]], curves.current[fit["position"]]
        spread = f" ± {2 * fit['p_mp_u']:.2g}" if np.isfinite(fit["p_mp_u"]) else ""
        self.power.say(f"{fit['p_mp']:.5g}{spread} W" if np.isfinite(fit["p_mp"]) else "-", f"Curve {fit['curve']}")
        self.status.say(fit["status"], STATUS_REASONS[fit["status"]])
        draw_sweep(volts, amps, fit, self.current_plot, self.power_plot)


class RawSpectraPage(QWidget):
    def __init__(self, shell: Shell, spectra: list[Spectrum]) -> None:
        super().__init__()
        self._spectra = spectra
        self.which = choice(dict.fromkeys(one.label for one in spectra), self._show)
        self.plot = Plot(shell, "As in the file", "Wavelength (nm)", "")
        self.setLayout(column(row(label("Column"), self.which, None), (self.plot, 1)))
        self._show()

    def _show(self) -> None:
        chosen = [one for one in self._spectra if one.label == self.which.currentText()][:_MOST_SPECTRA]
        self.plot.clear()
        self.plot.set_labels("Wavelength (nm)", f"{chosen[0].label} ({chosen[0].unit or 'no unit stated'})")
        for number, one in enumerate(chosen):
            name = f"{one.angle:g}°" if np.isfinite(one.angle) else one.label
            self.plot.line(name, one.wavelength, one.value, colour(number), dashed=number // 8 % 2 == 1)
        self.plot.fit_view()


class DensitiesPage(QWidget):
    def __init__(self, shell: Shell, found: Tables) -> None:
        super().__init__()
        densities = found.tables["densities"].reset_index(drop=True)
        named = len(densities) <= _MOST_NAMED
        self.plot = Plot(shell, "Dust density", "Sample" if named else "Sample, in the order below", "Dust (mg/m²)")
        for number, (coating, own) in enumerate(densities.groupby("coating", sort=False, dropna=False)):
            name = coating if isinstance(coating, str) else "Samples"
            density, u = own["density_mg_m2"], own["density_u_mg_m2"]
            self.plot.points(name, own.index + 1, density, colour(number), u=u, shape=number, size=9)
        self.plot.item.setXRange(0.5, len(densities) + 0.5)
        if named:
            self.plot.item.getAxis("bottom").setTicks([list(enumerate(densities["sample"].astype(str), 1))])
        self.tables = TablesPage(found.tables)
        self.setLayout(column((self.plot, 1), (self.tables, 1), _notes(found.notes)))


def spectra_page(shell: Shell, found: Tables) -> QWidget:
    return panel(
        column((SpectraPage(shell, found.tables["spectra"], found.tables["weighted"]), 1), _notes(found.notes))
    )


def table_pages(shell: Shell, found: Tables) -> Pages:
    if "densities" in found.tables:
        return {"Dust": lambda: DensitiesPage(shell, found)}
    pages = {"Spectra": lambda: spectra_page(shell, found)} if "spectra" in found.tables else {}
    return pages | {"Tables": lambda: panel(column((TablesPage(found.tables), 1), _notes(found.notes)))}
