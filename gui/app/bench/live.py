"""The rows of the measurement in hand, as they are stored."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QWidget

from ....acquisition.bench.procedure import Procedure
from ....acquisition.store.layout import SCAN_POINTS, SPECTRA, WEIGHINGS, Record
from ....analysis.tables import definition
from ....analysis.tables.bench import LIVE_WEIGHINGS
from ...colours import colour
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import row

_MOST_CURVES = 8


class _Curve(NamedTuple):
    name: str
    x: list[float]
    y: list[float]


class LiveRows(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.plot, self.weighings = Plot(shell, "Signal", "Wavelength (nm)", "Signal"), Table()
        self.weighings.setMinimumWidth(370)
        self.setLayout(row((self.plot, 3), (self.weighings, 1)))
        self._curves: list[_Curve] = []
        self._masses: list[dict[str, Any]] = []
        self._names: set[str] = set()
        self._growing: dict[str, _Curve] = {}

    def begin(self, procedure: Procedure) -> None:
        self._curves, self._masses, self._names, self._growing = [], [], set(), {}
        self.plot.clear()
        scans = SCAN_POINTS in procedure.stores
        self.plot.set_labels("Wavelength (nm)", "Lock-in signal (mV)" if scans else "Signal")
        self.plot.fit_view()
        self._show_scales(False)
        self.plot.setVisible(scans or SPECTRA in procedure.stores)
        self.weighings.setVisible(WEIGHINGS in procedure.stores)
        self._list_masses()

    def add(self, records: Iterable[Record]) -> None:
        kinds = set()
        for record in records:
            kind = record.key[0]
            kinds.add(kind)
            values = record.values
            if kind == WEIGHINGS:
                self._masses.append(dict(values))
            elif values["flags"]:
                continue
            elif kind == SCAN_POINTS:
                self._add_point(values)
            else:
                self._add_spectrum(values)
        if WEIGHINGS in kinds:
            self._list_masses()
        if kinds - {WEIGHINGS}:
            self._draw()

    def _add_point(self, point: Mapping[str, Any]) -> None:
        parts = [point["state"], f"{point['angle']:g}°" if point["label"] == "sample" else "calibration"]
        if point["polarisation"] != "none":
            parts.append(point["polarisation"])
        name = ", ".join(parts)
        if name not in self._growing or point["wavelength"] <= self._growing[name].x[-1]:
            self._growing[name] = self._new_curve(name)
        self._growing[name].x.append(point["wavelength"])
        self._growing[name].y.append(1000 * point["value"])

    def _add_spectrum(self, spectrum: Mapping[str, Any]) -> None:
        angle = f" at {spectrum['angle']:g}°" if spectrum["angle"] > 0 else ""
        instrument = f", {spectrum['instrument']}" if np.isfinite(spectrum["integration"]) else ""
        curve = self._new_curve(f"{spectrum['label']}{angle}{instrument}")
        curve.x.extend(spectrum["wavelength"])
        curve.y.extend(spectrum["value"])
        self.plot.set_labels("Wavelength (nm)", f"Signal ({spectrum['value_unit'] or 'as saved'})")

    def _new_curve(self, stem: str) -> _Curve:
        name, count = stem, 1
        while name in self._names:
            count += 1
            name = f"{stem} ({count})"
        self._names.add(name)
        self._curves.append(_Curve(name, [], []))
        return self._curves[-1]

    def _show_scales(self, shown: bool) -> None:
        self.plot.title.setText("Signal" if shown else "Signal: no points yet")
        for side in ("left", "bottom"):
            self.plot.item.getAxis(side).setStyle(showValues=shown)

    def _draw(self) -> None:
        self._show_scales(True)
        self.plot.clear()
        for number, curve in list(enumerate(self._curves))[-_MOST_CURVES:]:
            self.plot.line(*curve, colour(number), dashed="calibration" in curve.name)

    def _list_masses(self) -> None:
        self.weighings.show_table(definition.Table("", LIVE_WEIGHINGS.columns, pd.DataFrame(self._masses)))
        self.weighings.scrollToBottom()
