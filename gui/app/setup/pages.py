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
"""For each table, the keys whose value names an entry of another table, and that table."""
_UNIQUE_KEYS = ("address", "serial_number", "load", "channel", "thermometer", "thermometer_channel")
"""Keys whose values two entries can't share."""


class Page(QWidget):
    """A scrolling form for the table `key` of a draft, whose schema is `model`."""

    edited = Signal()

    def __init__(self, draft: Draft, key: str, model: type[BaseModel]) -> None:
        super().__init__()
        self.draft, self._key, self._model = draft, key, model
        self.form = Form(draft)
        self._scroll = QScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)

    def _show(self, form: Form) -> None:
        earlier = self._scroll.takeWidget()
        if earlier:
            earlier.setParent(self)  # one of its signals may be what brought us here
            earlier.deleteLater()
        self.form = form
        self._scroll.setWidget(form)
        form.edited.connect(self._on_edit)

    def _on_edit(self, keys: Keys) -> None:
        self.edited.emit()

    def _options(self) -> dict[str, Sequence[str]]:
        """For each key that names an entry of another table, the names that the draft has there."""
        references = _REFERENCES.get(self._model, {})
        return {key: list(self.draft.get((table,)) or ()) for key, table in references.items()}


class TablePage(Page):
    """A single table, such as [site]."""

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
        self.new_name.textChanged.connect(lambda _: self._update_buttons())
        side = QWidget()
        side.setLayout(column((self.entries, 1), self.new_name, row(self._add, self._remove)))
        side.setFixedWidth(176)
        self.new_name.setVisible(not self._numbered)
        self._empty_hint = label("There are none yet. Add one on the left.", "faint")
        body = column(self._empty_hint, (self._scroll, 1))
        if footer:
            body.addWidget(footer)
        self.setLayout(row(side, (body, 1)))
        self._list_entries(0)

    @property
    def entry(self) -> Any:
        """The chosen name or position, or None."""
        return self._names()[self.entries.currentRow()] if self.entries.currentRow() >= 0 else None

    def _names(self) -> list[Any]:
        entries = self.draft.get((self._key,)) or ()
        return list(range(len(entries)) if self._numbered else entries)

    def _list_entries(self, position: int) -> None:
        self.entries.blockSignals(True)
        self.entries.clear()
        self.entries.addItems([f"#{name + 1}" if self._numbered else name for name in self._names()])
        self.entries.setCurrentRow(min(position, self.entries.count() - 1))
        self.entries.blockSignals(False)
        self._show_entry()

    def _update_buttons(self) -> None:
        name = self.new_name.text().strip()
        self._add.setEnabled(self._numbered or (bool(name) and name not in self._names()))
        self._remove.setEnabled(self.entry is not None)

    def _show_entry(self) -> None:
        form = Form(self.draft)
        if self.entry is not None:
            under = (self._key, self.entry)
            form.add(self._model, under, options=self._options() | {"driver": driver_names()})
            settings = self._driver_settings()
            if settings:
                form.add(settings, under)
        self._empty_hint.setVisible(self.entry is None)
        self._show(form)
        self._update_buttons()
        self.chosen.emit()

    def _driver_settings(self) -> type[BaseModel] | None:
        if self._model is Instrument:
            with contextlib.suppress(ConfigError):  # the dialog's check names it
                return driver_class(str(self.draft.get((self._key, self.entry, "driver")))).settings_type
        return None

    def _on_edit(self, keys: Keys) -> None:
        settings = self._driver_settings() if keys[-1] == "driver" else None
        if settings:  # drop the keys that only the previous driver knew
            entry_keys = keys[:-1]
            for name in self.draft.get(entry_keys).keys() - {"driver", *settings.model_fields}:
                self.draft.set((*entry_keys, name), None)
            self._show_entry()
        self.edited.emit()

    def _add_entry(self) -> None:
        """Add a copy of the chosen entry, without the keys that two entries can't share."""
        template = {} if self.entry is None else self.draft.get((self._key, self.entry))
        name = len(self._names()) if self._numbered else self.new_name.text().strip()
        self.draft.set((self._key, name), {key: value for key, value in template.items() if key not in _UNIQUE_KEYS})
        self.new_name.clear()
        self._list_entries(self._names().index(name))
        self.edited.emit()

    def _remove_entry(self) -> None:
        self.draft.set((self._key, self.entry), None)
        self._list_entries(self.entries.currentRow())
        self.edited.emit()


class TextPage(QPlainTextEdit):
    """The whole config as TOML."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setPlainText(draft.text)

    def as_draft(self) -> Draft | None:
        """The text as a draft, or None if it is no TOML or has a plain value where the forms need a table."""
        try:
            draft = Draft(self.toPlainText())
        except tomllib.TOMLDecodeError:
            return None
        tables = [draft.get((key,)) for key in ("site", "schedule", "bench", "analysis", "simulation")]
        for key in ("module_types", "groups", "modules", "instruments", "calibrations"):
            entries = draft.get((key,))
            if entries is None:
                continue
            expected_type = list if key == "calibrations" else dict
            if not isinstance(entries, expected_type):
                return None
            tables += entries.values() if isinstance(entries, dict) else entries
        return draft if all(table is None or isinstance(table, dict) for table in tables) else None
