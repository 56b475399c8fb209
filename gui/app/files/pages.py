"""The pages for files of I-V curves, spectra and weighings."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QWidget

from ....acquisition.readers.spectra import Spectrum
from ....analysis.files.curves import FittedCurves, as_reported
from ....analysis.iv import STATUS_REASONS
from ....analysis.notation import MISSING
from ....analysis.tables.curves import CURVE_FITS
from ...colours import colour
from ...figures.bench import densities_figure
from ..plot import Plot
from ..review.bench_spectra import SpectraPage
from ..review.bench_tables import TablesPage
from ..review.pages import Pages
from ..shell import Shell
from ..sweep_plots import draw_sweep
from ..table import Table
from ..widgets import Card, choice, column, label, panel, row

_MOST_NOTES = 4
_MOST_SPECTRA = 40
_COLOURS = 8


class Tables(NamedTuple):
    """The result tables of a file of weighings or spectra, and the notes to show below them."""

    tables: dict[str, pd.DataFrame]
    """By the names that TablesPage knows."""
    notes: list[str]


def _notes(notes: Iterable[str]) -> QWidget:
    """A label with the last few notes, hidden if there are none."""
    text = "\n".join(list(dict.fromkeys(notes))[-_MOST_NOTES:])
    notes_label = label(text, "faint", wrap=True)
    if not text:
        notes_label.hide()
    return notes_label


class CurvesPage(QWidget):
    """The table of fits, and the figures of the curve that is selected in it."""

    def __init__(self, shell: Shell, fitted: Mapping[str, FittedCurves], notes: list[str]) -> None:
        """`fitted` is by the file's name."""
        super().__init__()
        self._fitted = fitted
        fits = pd.concat([fits.assign(file=name, position=range(len(fits))) for name, (_, fits) in fitted.items()])
        self.power, self.status = Card("Maximum power"), Card("Status")
        self.current_plot = Plot(shell, "I-V", "", "")
        self.power_plot = Plot(shell, "P-V", "", "")
        self.table = Table()
        self.table.show_table(CURVE_FITS.fill(as_reported(fits)))
        self.table.chosen.connect(self._show)
        counts = ", ".join(f"{count:,} {status}" for status, count in fits["status"].value_counts().items() if count)
        self.setLayout(
            column(
                row((self.power, 1), (self.status, 2)),
                (row(self.current_plot, self.power_plot), 2),
                row(label(f"Curves: {counts}", "heading"), None, label(CURVE_FITS.note, "faint")),
                (self.table, 1),
                _notes(notes),
            )
        )
        self.table.selectRow(0)

    def _show(self, fit: Any) -> None:
        curves, position = self._fitted[fit["file"]].curves, fit["position"]
        self.power.say(
            _power_text(fit, "p_mp_density" if curves.are_per_area else "p_mp"), f"Curve {fit['curve'] or position + 1}"
        )
        self.status.say(fit["status"], STATUS_REASONS[fit["status"]])
        fit = self._fitted[fit["file"]].fits.iloc[position]  # the table's row lacks what is known only per area
        draw_sweep(curves.voltage[position], curves.current[position], fit, self.current_plot, self.power_plot)
        if curves.are_per_area:
            self.current_plot.set_labels("Voltage (V)", "Current density (A/cm²)")
            self.power_plot.set_labels("Voltage (V)", "Power density (W/cm²)")


def _power_text(fit: Any, key: str) -> str:
    """Pmax, which is under `key`, and its interval, in the formats of the table."""
    columns = {definition.key: definition for definition in CURVE_FITS.columns}
    if not np.isfinite(fit[key]):
        return MISSING
    text = columns[key].text(fit[key])
    if np.isfinite(fit[f"{key}_u"]):
        text += f" ± {columns[f'{key}_u'].text(fit[f'{key}_u'])}"
    return f"{text} {columns[key].unit}"


class RawSpectraPage(QWidget):
    """A file's spectra as they are, one column at a time."""

    def __init__(self, shell: Shell, spectra: list[Spectrum]) -> None:
        super().__init__()
        self._spectra = spectra
        self.which = choice(dict.fromkeys(spectrum.label for spectrum in spectra), self._show)
        self.plot = Plot(shell, "As in the file", "Wavelength (nm)", "")
        self.setLayout(column(row(label("Column"), self.which, None), (self.plot, 1)))
        self._show()

    def _show(self) -> None:
        chosen = [spectrum for spectrum in self._spectra if spectrum.label == self.which.currentText()]
        self.plot.clear()
        self.plot.set_labels("Wavelength (nm)", f"{chosen[0].label} ({chosen[0].unit or 'no unit stated'})")
        for number, spectrum in enumerate(chosen[:_MOST_SPECTRA]):
            name = f"{spectrum.angle:g}°" if np.isfinite(spectrum.angle) else spectrum.label
            is_dashed = (number // _COLOURS) % 2 == 1  # the colours have begun to repeat
            self.plot.line(name, spectrum.wavelength, spectrum.value, colour(number), dashed=is_dashed)
        self.plot.fit_view()


class DensitiesPage(QWidget):
    """The dust density of each weighed sample, above the tables."""

    def __init__(self, shell: Shell, result: Tables) -> None:
        super().__init__()
        self.plot = Plot(shell, "", "", "")
        self.plot.draw(densities_figure(result.tables["densities"]))
        self.tables = TablesPage(result.tables)
        self.setLayout(column((self.plot, 1), (self.tables, 1), _notes(result.notes)))


def spectra_page(shell: Shell, result: Tables) -> QWidget:
    return panel(
        column((SpectraPage(shell, result.tables["spectra"], result.tables["weighted"]), 1), _notes(result.notes))
    )


def table_pages(shell: Shell, result: Tables) -> Pages:
    if "densities" in result.tables:
        return {"Dust": lambda: DensitiesPage(shell, result)}
    pages = {"Spectra": lambda: spectra_page(shell, result)} if "spectra" in result.tables else {}
    return pages | {"Tables": lambda: panel(column((TablesPage(result.tables), 1), _notes(result.notes)))}
