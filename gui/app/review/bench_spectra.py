"""Spectra by wavelength, and their sunlight-weighted means by angle."""

from typing import Any

import pandas as pd
from PySide6.QtWidgets import QWidget

from ...colours import colour
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import choice, column, label, refill, row
from .bench_tables import QUANTITIES, show_table

_EVERY_DATE = "All"
_MOST_CURVES, _MOST_BY_ANGLE = 16, 4


class SpectraPage(QWidget):
    """`spectra` and `weighted` are as in BenchResults. Those of a file have no sample, date or measurement."""

    def __init__(self, shell: Shell, spectra: pd.DataFrame, weighted: pd.DataFrame) -> None:
        super().__init__()
        self._spectra, self._weighted = _labelled(spectra), _labelled(weighted)
        self.sample = choice(self._spectra["sample"].unique(), self._show)
        self.quantity, self.date = choice((), self._show), choice((), self._show)
        self.by_wavelength = Plot(shell, "By wavelength", "Wavelength (nm)", "")
        self.by_angle = Plot(shell, "By angle", "Angle of incidence (°)", "")
        self.table = Table()
        means = column(label("Weighted by sunlight (AM1.5G photons)", "heading"), (self.table, 1))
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
        own = self._spectra[self._spectra["sample"] == self.sample.currentText()]
        order = [*QUANTITIES.values(), *own["symbol"].unique()]
        refill(self.quantity, sorted(own["symbol"].unique(), key=order.index))
        symbol = self.quantity.currentText()
        refill(self.date, [_EVERY_DATE, *own.loc[own["symbol"] == symbol, "when"].unique()[::-1]])
        spectra, weighted = self._chosen(self._spectra), self._chosen(self._weighted)
        axis = f"{symbol} ({'points' if symbol.startswith('Δ') else '%'})"
        self.by_wavelength.clear()
        self.by_wavelength.set_labels("Wavelength (nm)", axis)
        curves = _named(spectra, ["when", "angle", "polarisation"], symbol)
        cut = f", the last {_MOST_CURVES} of {len(curves)}" * (len(curves) > _MOST_CURVES)
        self.by_wavelength.title.setText(f"By wavelength{cut}")
        for number, (name, one) in enumerate(curves[-_MOST_CURVES:]):
            x, y, u = one["wavelength"], 100 * one["value"], 100 * one["u"]
            self.by_wavelength.line(name, x, y, colour(number), u=u, dashed=number // 8 % 2 == 1)
        self.by_angle.clear()
        self.by_angle.set_labels("Angle of incidence (°)", axis)
        turned = weighted[weighted.groupby("when")["angle"].transform("nunique") > 1]
        self.by_angle.setVisible(len(turned) > 0)
        groups = _named(turned, ["when", "polarisation"], "Weighted by sunlight")
        for number, (name, one) in enumerate(groups[-_MOST_BY_ANGLE:]):
            self.by_angle.points(name, one["angle"], 100 * one["value"], colour(number), u=100 * one["u"], shape=number)
        self.by_wavelength.fit_view()
        self.by_angle.fit_view()
        show_table(self.table, "weighted", weighted.drop(columns=["sample", "coating"], errors="ignore"))

    def _chosen(self, frame: pd.DataFrame) -> pd.DataFrame:
        keep = (frame["sample"] == self.sample.currentText()) & (frame["symbol"] == self.quantity.currentText())
        return frame[
            keep if self.date.currentText() == _EVERY_DATE else keep & (frame["when"] == self.date.currentText())
        ]


def _labelled(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.assign(symbol=frame["quantity"].replace(QUANTITIES))
    if "measurement" not in frame:
        return frame.assign(sample="", when="")
    day = frame["date"].astype(str)
    shared = frame.groupby(["sample", "quantity", "date"])["measurement"].transform("nunique") > 1
    return frame.assign(when=day.mask(shared, day + " no. " + frame["measurement"].astype(str)))


def _named(frame: pd.DataFrame, keys: list[str], otherwise: str) -> list[tuple[str, pd.DataFrame]]:
    """Each group, named by what tells it from the others."""
    if not (varying := [key for key in keys if frame[key].nunique(dropna=False) > 1]):
        return [(otherwise, frame)]
    groups: Any = frame.groupby(varying, dropna=False)
    return [
        (", ".join(f"{value:g}°" if isinstance(value, float) else value for value in values), own)
        for values, own in groups
    ]
