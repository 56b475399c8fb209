"""A form for one table of the config, made from its schema."""

import contextlib
import html
import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python
from PySide6.QtCore import Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from ....config.editing import Draft, Keys, as_toml, from_toml
from ..widgets import column, label

_EDITOR_WIDTH = 260


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling down a form must not change a setting on the way."""
        event.ignore()


class Form(QWidget):
    edited = Signal(tuple)
    """The keys of the value that changed in the draft."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self.editors: dict[str, Any] = {}
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(2, 1)
        layout = column(self._grid, None)
        self.setLayout(layout)
        layout.setContentsMargins(8, 0, 8, 0)

    def add(
        self,
        model: type[BaseModel],
        under: Keys,
        *,
        only: Sequence[str] | None = None,
        options: Mapping[str, Sequence[str]] = {},
    ) -> None:
        """A row for each key that has none yet. `options` are the names that a key may take."""
        for name, field in model.model_fields.items():
            if name in self.editors or (only is not None and name not in only):
                continue
            keys = (*under, name)
            allowed = options.get(name, _allowed_values(field.annotation))
            editor = self._line_editor(keys, field) if allowed is None else self._choice_editor(keys, field, allowed)
            editor.setFixedWidth(_EDITOR_WIDTH)
            editor.setAccessibleName(name)
            self.editors[name] = editor
            cells = label(name), editor, label(_hint(model, name), "faint", wrap=True)
            for position, cell in enumerate(cells):
                self._grid.addWidget(cell, len(self.editors), position)

    def _line_editor(self, keys: Keys, field: FieldInfo) -> QLineEdit:
        value = self._draft.get(keys)
        line = QLineEdit()
        if value is not None:
            line.setText(value if isinstance(value, str) else as_toml(value))
        line.setCursorPosition(0)
        line.setPlaceholderText(_default_text(field))
        line.setToolTip(f"<p>If empty: {html.escape(_default_text(field))}</p>")
        is_text = field.annotation in (str, str | None)

        def store(text: str) -> None:
            text = text.strip()
            if not text:
                self._store(keys, None)
            elif is_text:
                self._store(keys, text)
            else:
                self._store(keys, from_toml(text))

        line.textEdited.connect(store)
        return line

    def _choice_editor(self, keys: Keys, field: FieldInfo, allowed: Sequence[Any]) -> QComboBox:
        value = self._draft.get(keys)
        values = list(allowed)
        if value is None or not field.is_required():
            values.insert(0, None)  # stands for leaving the key out
        if value not in values:  # an invalid value is shown, not silently replaced
            values.append(value)
        box = _Choice()
        box.addItems([f"({_default_text(field)})" if option is None else _display_text(option) for option in values])
        box.setCurrentIndex(values.index(value))
        box.currentIndexChanged.connect(lambda index: self._store(keys, values[index]))
        return box

    def _store(self, keys: Keys, value: Any) -> None:
        self._draft.set(keys, value)
        self.edited.emit(keys)


def _hint(model: type[BaseModel], name: str) -> str:
    """The key's help text. A driver that only changes a default leaves that to its base class."""
    fields = (getattr(base, "model_fields", {}).get(name) for base in model.__mro__)
    return next((field.description for field in fields if field and field.description), "")


def _allowed_values(annotation: Any) -> Sequence[Any] | None:
    """The values of a boolean or a Literal, or None for a type whose values can't be listed."""
    if annotation is bool:
        return [True, False]
    return typing.get_args(annotation) if typing.get_origin(annotation) is Literal else None


def _display_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) and value.isprintable() else as_toml(value)


def _default_text(field: FieldInfo) -> str:
    """What holds while the key is left out."""
    if field.is_required():
        return "required"
    with contextlib.suppress(ValueError):  # TOML can't write a missing value
        return f"default: {_display_text(to_jsonable_python(field.get_default(call_default_factory=True)))}"
    return "not set"
