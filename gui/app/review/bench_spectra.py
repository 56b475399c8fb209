"""The page on which the user picks a sample, a quantity and a date, and sees those spectra and their weighted means."""

from typing import Any

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.notation import SYMBOLS
from ....analysis.tables.bench import WEIGHTED
from ...figures.bench_spectra import Curves, chosen_angles_figure, chosen_spectra_figure
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import choice, column, label, refill, row

_EVERY_DATE = "All"
_QUANTITY_OF_SYMBOL = {symbol: quantity for quantity, symbol in SYMBOLS.items()}


class SpectraPage(QWidget):
    """`spectra` and `weighted` are as in BenchResults. Those of a file have no sample, date or measurement."""

    def __init__(self, shell: Shell, spectra: pd.DataFrame, weighted: pd.DataFrame) -> None:
        super().__init__()
        self._spectra, self._weighted = _with_occasion(spectra), _with_occasion(weighted)
        self.sample = choice(self._spectra["sample"].unique(), self._show)
        self.quantity, self.date = choice((), self._show), choice((), self._show)
        self.by_wavelength, self.by_angle = Plot(shell, "", "", ""), Plot(shell, "", "", "")
        self.table = Table()
        means = column(label(f"{WEIGHTED.title} (AM1.5G photons)", "heading"), (self.table, 1))
        filters = [label("Quantity"), self.quantity]
        if "measurement" in spectra:
            filters = [label("Sample"), self.sample, *filters, label("Measured"), self.date]
        self.setLayout(
            column(
                row(*filters, None, label("Bands, bars and ± are 95 % intervals.", "faint")),
                (self.by_wavelength, 3),
                (row((self.by_angle, 2), (means, 3)), 2),
            )
        )
        self._show()

    def _show(self) -> None:
        of_sample = self._spectra[self._spectra["sample"] == self.sample.currentText()]
        measured = set(of_sample["quantity"])
        refill(self.quantity, [symbol for quantity, symbol in SYMBOLS.items() if quantity in measured])
        symbol = self.quantity.currentText()
        quantity = _QUANTITY_OF_SYMBOL[symbol]
        occasions = of_sample.loc[of_sample["quantity"] == quantity, "occasion"].unique()
        refill(self.date, [_EVERY_DATE, *occasions[::-1]])

        spectra = self._chosen_rows(self._spectra, quantity)
        curves = _curves(spectra, ["occasion", "angle", "polarisation"], symbol)
        self.by_wavelength.draw(chosen_spectra_figure(quantity, curves))

        weighted = self._chosen_rows(self._weighted, quantity)
        at_several_angles = weighted[weighted.groupby("occasion")["angle"].transform("nunique") > 1]
        curves = _curves(at_several_angles, ["occasion", "polarisation"], WEIGHTED.title)
        self.by_angle.draw(chosen_angles_figure(quantity, curves))
        self.by_angle.setVisible(len(at_several_angles) > 0)
        self.table.show_table(WEIGHTED.fill(weighted.drop(columns=["sample", "coating"], errors="ignore")))

    def _chosen_rows(self, frame: pd.DataFrame, quantity: str) -> pd.DataFrame:
        rows = frame[(frame["sample"] == self.sample.currentText()) & (frame["quantity"] == quantity)]
        if self.date.currentText() == _EVERY_DATE:
            return rows
        return rows[rows["occasion"] == self.date.currentText()]


def _with_occasion(frame: pd.DataFrame) -> pd.DataFrame:
    """Adds `occasion`: the date, with the measurement's number where a date has several."""
    if "measurement" not in frame:
        return frame.assign(sample="", occasion="")
    date = frame["date"].astype(str)
    is_shared = frame.groupby(["sample", "quantity", "date"])["measurement"].transform("nunique") > 1
    return frame.assign(occasion=date.mask(is_shared, date + " no. " + frame["measurement"].astype(str)))


def _curves(frame: pd.DataFrame, keys: list[str], only_name: str) -> Curves:
    """The rows grouped by `keys`, each group named by what tells it from the others."""
    varying = [key for key in keys if frame[key].nunique(dropna=False) > 1]
    if not varying:
        return [(only_name, frame)]
    groups: Any = frame.groupby(varying, dropna=False)
    curves = []
    for values, rows in groups:
        parts = [f"{value:g}°" if key == "angle" else value for key, value in zip(varying, values, strict=True)]
        curves.append((", ".join(parts), rows))
    return curves
