"""What a file does not say: how to read it, and the facts that its analysis takes."""

import math
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from ....acquisition.readers.options import ReadOptions
from ....analysis.iv.fit import MODELS
from ....analysis.plant.settings import METHODS as PLANT_METHODS
from ....analysis.soiling_station.settings import METHODS as STATION_METHODS
from ....config.errors import InputError
from ..widgets import button, choice, panel, refill, row

_DETECT = "Detect"
_CHOICES = {
    "time": ("Time column", {}),
    "date_order": ("Dates", {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}),
    "separator": ("Separator", {"Comma": ",", "Semicolon": ";", "Tab": "tab", "Space": "space"}),
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
}
_TEXTS = {
    "tz": ("Time zone", "As written, or Europe/Oslo"),
    "header_line": ("Line of the names", "Detect; 0 for none"),
    "sheet": ("Sheet", "The first"),
    "encoding": ("Encoding", "Detect, or cp1252"),
}
# The keyword, its label, what an empty field means, and the factor from the field's unit.
_GAMMA = ("gamma_pdc", "Power coefficient (%/K)", "Optional, as -0.4", 0.01)
_NUMBERS = {
    "station": [_GAMMA, ("alpha_isc", "Or that of Isc (%/K)", "Optional, as 0.05", 0.01)],
    "plant": [
        _GAMMA,
        ("p_stc", "An array's rating (kW)", "For the true PR", 1000),
        ("latitude", "Latitude (° north)", "For horizontal light", 1),
        ("longitude", "Longitude (° east)", "To check the clock", 1),
        ("tilt", "Tilt (°)", "Fitted if needed", 1),
        ("azimuth", "Azimuth (°)", "The equator's; 180 is south", 1),
    ],
    "curves": [("cells", "Cells in series", "If known", 1), ("temp", "Cell temperature (°C)", "If known", 1)],
}
_PICKS = {
    "station": ("method", "Method", STATION_METHODS),
    "plant": ("method", "Method", PLANT_METHODS),
    "index": ("method", "Method", PLANT_METHODS),
    "curves": ("model", "Model", MODELS[::-1]),
    "transmittance": ("mount", "Mount", ("front", "centre")),
}
_FILES = dict.fromkeys(("station", "plant", "index"), ("cleaning_log", "Cleaning log")) | {
    "transmittance": ("clean", "Clean glass's file")
}


class _Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setVerticalSpacing(4)
        self.boxes: dict[str, QComboBox] = {}
        self.lines: dict[str, QLineEdit] = {}


class ReadingForm(_Form):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        for key, (title, options) in _CHOICES.items():
            self.boxes[key] = box = choice([_DETECT, *options], self.changed.emit)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            self.form.addRow(title, box)
        for key, (title, hint) in _TEXTS.items():
            self.lines[key] = line = QLineEdit(placeholderText=hint)
            line.editingFinished.connect(self.changed)
            self.form.addRow(title, line)

    def offer_columns(self, names: list[str]) -> None:
        chosen = self.boxes["time"].currentText()
        refill(self.boxes["time"], dict.fromkeys([_DETECT, *names, chosen]))

    def options(self) -> ReadOptions:
        given: dict[str, Any] = {key: text for key, line in self.lines.items() if (text := line.text().strip())}
        for key, box in self.boxes.items():
            if box.currentIndex():
                given[key] = [box.currentText()] if key == "time" else _CHOICES[key][1][box.currentText()]
        if "header_line" in given:
            if not given["header_line"].isdecimal():
                raise InputError("The line of the names is a whole number, counted from 1.")
            given["header_line"] = int(given["header_line"])
        return ReadOptions(**given)


class FactsForm(_Form):
    def __init__(self, kind: str) -> None:
        super().__init__()
        self._kind = kind
        if kind in _PICKS:
            key, title, options = _PICKS[kind]
            self.boxes[key] = choice(options, lambda: None)
            self.form.addRow(title, self.boxes[key])
        for key, title, hint, _ in _NUMBERS.get(kind, ()):
            self.lines[key] = QLineEdit(placeholderText=hint)
            self.form.addRow(title, self.lines[key])
        if kind in _FILES:
            key, title = _FILES[kind]
            self.lines[key] = QLineEdit(placeholderText="Optional")
            (browse := button("…", self._browse)).setFixedWidth(30)
            browse.setAutoDefault(False)
            self.form.addRow(title, panel(row((self.lines[key], 1), browse)))

    def facts(self) -> dict[str, Any]:
        """Keywords for the kind's analysis."""
        facts: dict[str, Any] = {key: box.currentText() for key, box in self.boxes.items()}
        for key, title, _, factor in _NUMBERS.get(self._kind, ()):
            if text := self.lines[key].text().strip():
                facts[key] = factor * _number(text, title)
        if self._kind in _FILES and (name := self.lines[key := _FILES[self._kind][0]].text().strip()):
            facts[key] = Path(name)
        if not -0.01 <= facts.get("gamma_pdc", 0) <= 0 or not 0 <= facts.get("alpha_isc", 0) <= 0.002:
            raise InputError("The power's coefficient is from -1 to 0 %/K, and that of Isc from 0 to 0.2 %/K.")
        return facts

    def _browse(self) -> None:
        key, title = _FILES[self._kind]
        if name := QFileDialog.getOpenFileName(self, title)[0]:
            self.lines[key].setText(name)


def _number(text: str, title: str) -> float:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{title}: '{text}' is no number.")
    return value
