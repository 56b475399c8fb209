"""The pages of the settings: one table, a list of like tables, or the whole text."""

import contextlib
import tomllib
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QPlainTextEdit, QScrollArea, QWidget

from ....config.editing import Draft, Keys
from ....config.errors import ConfigError
from ....config.schema import Calibration, Config, Instrument, Module, Site
from ....instruments.registry import driver_class, driver_names
from ..widgets import button, column, label, row
from .form import Form

_REFERENCES: dict[type[BaseModel], dict[str, str]] = {
    Site: {"pyranometer": "instruments"},
    Module: {"type": "module_types", "group": "groups", "load": "instruments", "thermometer": "instruments"},
    Calibration: {"instrument": "instruments"},
}


class Page(QWidget):
    edited = Signal()

    def __init__(self, draft: Draft, key: str, model: type[BaseModel]) -> None:
        super().__init__()
        self.draft, self._key, self._model = draft, key, model
        self.form = Form(draft)
        self._scroll = QScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)

    def _show(self, form: Form) -> None:
        if earlier := self._scroll.takeWidget():
            earlier.setParent(self)  # one of its signals may be what brought us here
            earlier.deleteLater()
        self.form = form
        self._scroll.setWidget(form)
        form.edited.connect(self._on_edit)

    def _on_edit(self, keys: Keys) -> None:
        self.edited.emit()

    def _options(self) -> dict[str, Sequence[str]]:
        return {name: list(self.draft.get((key,)) or ()) for name, key in _REFERENCES.get(self._model, {}).items()}


class TablePage(Page):
    def __init__(self, draft: Draft, key: str, model: type[BaseModel]) -> None:
        super().__init__(draft, key, model)
        if model is Site:
            self.form.add(Config, (), only=["name"])
        self.form.add(model, (key,), options=self._options())
        self._show(self.form)
        self.setLayout(column(self._scroll))


class EntriesPage(Page):
    """Named tables, such as [modules], or numbered ones, such as [[calibrations]]."""

    chosen = Signal()

    def __init__(self, draft: Draft, key: str, model: type[BaseModel], footer: QWidget | None = None) -> None:
        super().__init__(draft, key, model)
        self._numbered = model is Calibration
        self.entries = QListWidget()
        self.entries.currentRowChanged.connect(lambda _: self._show_entry())
        self.new_name = QLineEdit(placeholderText="New name")
        self._add, self._remove = button("Add", self._add_entry), button("Remove", self._remove_entry)
        self.new_name.textChanged.connect(lambda _: self._enable())
        side = QWidget()
        side.setLayout(column((self.entries, 1), self.new_name, row(self._add, self._remove)))
        side.setFixedWidth(176)
        self.new_name.setVisible(not self._numbered)
        self._none = label("There are none yet. Add one on the left.", "faint")
        self.setLayout(row(side, (column(self._none, (self._scroll, 1), *([footer] if footer else [])), 1)))
        self._list(0)

    @property
    def entry(self) -> Any:
        """The chosen name or position, or None."""
        return self._names()[self.entries.currentRow()] if self.entries.currentRow() >= 0 else None

    def _names(self) -> list[Any]:
        entries = self.draft.get((self._key,)) or ()
        return list(range(len(entries)) if self._numbered else entries)

    def _list(self, position: int) -> None:
        self.entries.blockSignals(True)
        self.entries.clear()
        self.entries.addItems([f"#{name + 1}" if self._numbered else name for name in self._names()])
        self.entries.setCurrentRow(min(position, self.entries.count() - 1))
        self.entries.blockSignals(False)
        self._show_entry()

    def _enable(self) -> None:
        name = self.new_name.text().strip()
        self._add.setEnabled(self._numbered or (bool(name) and name not in self._names()))
        self._remove.setEnabled(self.entry is not None)

    def _show_entry(self) -> None:
        form = Form(self.draft)
        if self.entry is not None:
            under = (self._key, self.entry)
            form.add(self._model, under, options=self._options() | {"driver": driver_names()})
            if settings := self._driver_settings():
                form.add(settings, under)
        self._none.setVisible(self.entry is None)
        self._show(form)
        self._enable()
        self.chosen.emit()

    def _driver_settings(self) -> type[BaseModel] | None:
        if self._model is Instrument:
            with contextlib.suppress(ConfigError):  # the dialog's check names it
                return driver_class(str(self.draft.get((self._key, self.entry, "driver")))).settings_type
        return None

    def _on_edit(self, keys: Keys) -> None:
        if keys[-1] == "driver" and (settings := self._driver_settings()):
            for name in self.draft.get(keys[:-1]).keys() - {"driver", *settings.model_fields}:
                self.draft.set((*keys[:-1], name), None)
            self._show_entry()
        self.edited.emit()

    def _add_entry(self) -> None:
        """It starts as a copy of the chosen one, short of what two can't share."""
        like = {} if self.entry is None else self.draft.get((self._key, self.entry))
        own = ("address", "serial_number", "load", "channel", "thermometer", "thermometer_channel")
        name = len(self._names()) if self._numbered else self.new_name.text().strip()
        self.draft.set((self._key, name), {key: value for key, value in like.items() if key not in own})
        self.new_name.clear()
        self._list(self._names().index(name))
        self.edited.emit()

    def _remove_entry(self) -> None:
        self.draft.set((self._key, self.entry), None)
        self._list(self.entries.currentRow())
        self.edited.emit()


class TextPage(QPlainTextEdit):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setPlainText(draft.text)

    def as_draft(self) -> Draft | None:
        """None while the forms can't show it."""
        try:
            draft = Draft(self.toPlainText())
        except tomllib.TOMLDecodeError:
            return None
        tables = [draft.get((key,)) for key in ("site", "schedule", "bench", "analysis", "simulation")]
        for key in ("module_types", "groups", "modules", "instruments", "calibrations"):
            entries = draft.get((key,))
            if entries is not None and not isinstance(entries, list if key == "calibrations" else dict):
                return None
            tables += entries.values() if isinstance(entries, dict) else entries or []
        return draft if all(table is None or isinstance(table, dict) for table in tables) else None
