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
        self.setLayout(layout := column(self._grid, None))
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
            listed = options.get(name, _listed(field.annotation))
            editor = self._line(keys, field) if listed is None else self._choice(keys, field, listed)
            editor.setFixedWidth(_EDITOR_WIDTH)
            editor.setAccessibleName(name)
            self.editors[name] = editor
            cells = label(name), editor, label(_hint(model, name), "faint", wrap=True)
            for position, cell in enumerate(cells):
                self._grid.addWidget(cell, len(self.editors), position)

    def _line(self, keys: Keys, field: FieldInfo) -> QLineEdit:
        value = self._draft.get(keys)
        line = QLineEdit("" if value is None else value if isinstance(value, str) else as_toml(value))
        line.setCursorPosition(0)
        line.setPlaceholderText(_unset(field))
        line.setToolTip(f"<p>If empty: {html.escape(_unset(field))}</p>")
        is_text = field.annotation in (str, str | None)

        def store(text: str) -> None:
            text = text.strip()
            self._store(keys, None if not text else text if is_text else from_toml(text))

        line.textEdited.connect(store)
        return line

    def _choice(self, keys: Keys, field: FieldInfo, listed: Sequence[Any]) -> QComboBox:
        value = self._draft.get(keys)
        values = [*([None] if value is None or not field.is_required() else []), *listed]
        values += [] if value in values else [value]
        box = _Choice()
        box.addItems([f"({_unset(field)})" if one is None else _shown(one) for one in values])
        box.setCurrentIndex(values.index(value))
        box.currentIndexChanged.connect(lambda index: self._store(keys, values[index]))
        return box

    def _store(self, keys: Keys, value: Any) -> None:
        self._draft.set(keys, value)
        self.edited.emit(keys)


def _hint(model: type[BaseModel], name: str) -> str:
    """A driver that only changes a default leaves the description to its base class."""
    fields = (getattr(base, "model_fields", {}).get(name) for base in model.__mro__)
    return next((field.description for field in fields if field and field.description), "")


def _listed(annotation: Any) -> Sequence[Any] | None:
    if annotation is bool:
        return [True, False]
    return typing.get_args(annotation) if typing.get_origin(annotation) is Literal else None


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) and value.isprintable() else as_toml(value)


def _unset(field: FieldInfo) -> str:
    """What holds while the key is left out."""
    if field.is_required():
        return "required"
    with contextlib.suppress(ValueError):  # TOML can't write a missing value
        return f"default: {_shown(to_jsonable_python(field.get_default(call_default_factory=True)))}"
    return "not set"
