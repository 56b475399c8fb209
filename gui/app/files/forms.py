"""What a file does not say: how to read it, and the facts that its analysis takes."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QToolButton, QWidget

from ....acquisition.readers.options import ReadOptions
from ....config.errors import InputError
from ..widgets import button, choice, label, panel, refill, row
from .fields import FIELDS, Field, Line, Pick, numbers

_DETECT = "Detect"
_CHOICES = {
    "time": ("Time column", {}),
    "date_order": ("Dates", {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}),
    "separator": ("Separator", {"Comma": ",", "Semicolon": ";", "Tab": "tab", "Space": "space"}),
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
    "rain": ("Rain", {"In each row": "interval", "A running total": "total"}),
}
_TEXTS = {
    "tz": ("Time zone", "As written, or Europe/Oslo"),
    "header_line": ("Line of the names", "Detect; 0 for none"),
    "missing": ("Stands for no value", "As -9999; 6999"),
    "sheet": ("Sheet", "The largest"),
    "encoding": ("Encoding", "Detect, or cp1252"),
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
        given["missing"] = tuple(numbers(given.get("missing", "")))
        return ReadOptions(**given)


class FactsForm(_Form):
    def __init__(self, kind: str) -> None:
        super().__init__()
        usual, rare = FIELDS[kind]
        self._fields = [*usual, *rare]
        self.more = QToolButton(self, autoRaise=True)
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        for field in usual:
            self._add(field)
        self.form.addRow(self.more)
        self.form.setRowVisible(self.more, bool(rare))
        self._first_rare = self.form.rowCount()
        for field in rare:
            self._add(field)
        if rare:
            self.form.addRow(label("Separate several entries with ;", "faint"))
        self._rare = [field.key for field in rare]
        self.more.toggled.connect(self._fold)
        self._fold()

    def facts(self) -> dict[str, Any]:
        """Keywords for the kind's analysis."""
        facts: dict[str, Any] = {}
        for field in self._fields:
            if isinstance(field, Pick):
                facts[field.key] = field.options[self.boxes[field.key].currentText()]
            elif text := self.lines[field.key].text().strip():
                try:
                    facts[field.key] = field.read(text)
                except InputError as error:
                    raise InputError(f"{field.title}: {error}") from None
        if not -0.01 <= facts.get("gamma_pdc", 0) <= 0 or not 0 <= facts.get("alpha_isc", 0) <= 0.002:
            raise InputError("The power's coefficient is from -1 to 0 %/K, and that of Isc from 0 to 0.2 %/K.")
        return facts

    def _add(self, field: Field) -> None:
        if isinstance(field, Pick):
            self.boxes[field.key] = choice(field.options, lambda: None)
            return self.form.addRow(field.title, self.boxes[field.key])
        self.lines[field.key] = line = QLineEdit(placeholderText=field.hint)
        line.setToolTip(field.hint)
        if not field.browse:
            return self.form.addRow(field.title, line)
        (browse := button("…", lambda: self._browse(field))).setFixedWidth(30)
        self.form.addRow(field.title, panel(row((line, 1), browse)))

    def _fold(self) -> None:
        for number in range(self._first_rare, self.form.rowCount()):
            self.form.setRowVisible(number, self.more.isChecked())
        # A folded field still counts, so say that it is there.
        used = sum(
            bool(self.lines[key].text() if key in self.lines else self.boxes[key].currentIndex()) for key in self._rare
        )
        self.more.setText("▾ More" if self.more.isChecked() else "▸ More" + f" ({used} in use)" * bool(used))

    def _browse(self, field: Line) -> None:
        if field.browse == "folder":
            text = QFileDialog.getExistingDirectory(self, field.title)
        elif field.browse == "files":
            text = "; ".join(QFileDialog.getOpenFileNames(self, field.title)[0])
        else:
            text = QFileDialog.getOpenFileName(self, field.title)[0]
        if text:
            self.lines[field.key].setText(text)
