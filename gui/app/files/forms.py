"""The file dialog's two forms: how to read the file, and the settings of its analysis."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QToolButton, QWidget

from ....acquisition.readers.options import ReadOptions
from ....config.errors import InputError
from ..widgets import button, choice, label, panel, refill, row
from .fields import FIELDS, READING_FIELDS, Field, Line, Pick

_DETECT = "Detect"
_GAMMA_PDC_RANGE = (-0.01, 0)  # 1/K
_ALPHA_ISC_RANGE = (0, 0.002)  # 1/K


class _Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setVerticalSpacing(4)
        self.boxes: dict[str, QComboBox] = {}
        self.lines: dict[str, QLineEdit] = {}

    def _is_set(self, field: Field) -> bool:
        """Whether the user typed something, or chose other than the first option."""
        if isinstance(field, Pick):
            return self.boxes[field.key].currentIndex() > 0
        return bool(self.lines[field.key].text().strip())


class ReadingForm(_Form):
    """The fields of ReadOptions. Whatever the user leaves alone is detected."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        for field in READING_FIELDS:
            if isinstance(field, Pick):
                box = choice([_DETECT, *field.options], self.changed.emit)
                box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                self.boxes[field.key] = box
                self.form.addRow(field.title, box)
            else:
                line = QLineEdit(placeholderText=field.hint)
                line.editingFinished.connect(self.changed)
                self.lines[field.key] = line
                self.form.addRow(field.title, line)

    def offer_columns(self, names: list[str]) -> None:
        """List the file's columns as choices for the time column."""
        chosen = self.boxes["time"].currentText()
        refill(self.boxes["time"], dict.fromkeys([_DETECT, *names, chosen]))

    def options(self) -> ReadOptions:
        given: dict[str, Any] = {}
        for field in READING_FIELDS:
            if not self._is_set(field):
                continue
            if isinstance(field, Line):
                given[field.key] = field.read(self.lines[field.key].text().strip())
            elif field.key == "time":
                given["time"] = [self.boxes["time"].currentText()]
            else:
                given[field.key] = field.options[self.boxes[field.key].currentText()]
        return ReadOptions(**given)


class FactsForm(_Form):
    """The settings of one kind of file's analysis: the facts that the file does not state."""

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
        self._rare = rare
        self.more.toggled.connect(self._fold)
        self._fold()

    def facts(self) -> dict[str, Any]:
        """Keywords for the kind's analysis."""
        facts: dict[str, Any] = {}
        for field in self._fields:
            if isinstance(field, Pick):
                facts[field.key] = field.options[self.boxes[field.key].currentText()]
            elif self._is_set(field):
                try:
                    facts[field.key] = field.read(self.lines[field.key].text().strip())
                except InputError as error:
                    raise InputError(f"{field.title}: {error}") from None
        for key, (low, high) in (("gamma_pdc", _GAMMA_PDC_RANGE), ("alpha_isc", _ALPHA_ISC_RANGE)):
            if not low <= facts.get(key, 0) <= high:
                raise InputError("The power's coefficient is from -1 to 0 %/K, and that of Isc from 0 to 0.2 %/K.")
        return facts

    def _add(self, field: Field) -> None:
        if isinstance(field, Pick):
            self.boxes[field.key] = choice(field.options, lambda: None)
            self.form.addRow(field.title, self.boxes[field.key])
            return
        line = QLineEdit(placeholderText=field.hint)
        line.setToolTip(field.hint)
        self.lines[field.key] = line
        if field.browse:
            browse = button("…", lambda: self._browse(field))
            browse.setFixedWidth(30)
            self.form.addRow(field.title, panel(row((line, 1), browse)))
        else:
            self.form.addRow(field.title, line)

    def _fold(self) -> None:
        is_open = self.more.isChecked()
        for number in range(self._first_rare, self.form.rowCount()):
            self.form.setRowVisible(number, is_open)
        in_use = sum(self._is_set(field) for field in self._rare)
        if is_open:
            self.more.setText("▾ More")
        elif in_use:  # a folded field still counts, so say that it is there
            self.more.setText(f"▸ More ({in_use} in use)")
        else:
            self.more.setText("▸ More")

    def _browse(self, field: Line) -> None:
        if field.browse == "folder":
            text = QFileDialog.getExistingDirectory(self, field.title)
        elif field.browse == "files":
            text = "; ".join(QFileDialog.getOpenFileNames(self, field.title)[0])
        else:
            text = QFileDialog.getOpenFileName(self, field.title)[0]
        if text:
            self.lines[field.key].setText(text)
