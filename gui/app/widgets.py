"""Labels, buttons, layouts and cards that the views are made of. Users' text is never taken for markup."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QTextEdit,
    QVBoxLayout,
    QWidget,
)

Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A tuple gives a stretch factor, and None is empty space that stretches."""


def label(text: str = "", look: str = "", *, wrap: bool = False) -> QLabel:
    """A plain-text label. `look` is "title", "heading", "figure" or "faint"."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setObjectName(look)
    widget.setText(text)
    widget.setWordWrap(wrap)
    return widget


def button(text: str, action: Callable[[], object], *, primary: bool = False) -> QPushButton:
    widget = QPushButton(text)
    widget.setObjectName("primary" if primary else "")
    widget.clicked.connect(lambda: action())
    return widget


def choice(options: Iterable[str], action: Callable[[], object]) -> QComboBox:
    """A drop-down list. `action` runs when the user chooses, but not after `refill`."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.addItems(list(options))
    box.activated.connect(lambda _: action())
    return box


def refill(box: QComboBox, options: Iterable[str]) -> None:
    """Replace a drop-down list's options, and keep the chosen one if it is still there."""
    chosen = box.currentText()
    box.clear()
    box.addItems(list(options))
    box.setCurrentText(chosen)


def number_box(
    value: float, largest: float, decimals: int, suffix: str, action: Callable[[], object]
) -> QDoubleSpinBox:
    """A spin box from 0 to `largest`. `action` runs when its value changes."""
    box = QDoubleSpinBox()
    box.setDecimals(decimals)
    box.setRange(0, largest)
    box.setSuffix(suffix)
    box.setValue(value)
    box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    box.setKeyboardTracking(False)
    box.valueChanged.connect(lambda _: action())
    return box


def _filled(layout: QBoxLayout, items: Iterable[Item]) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(8)
    for item in items:
        content, stretch = item if isinstance(item, tuple) else (item, 0)
        if content is None:
            layout.addStretch(1)
        elif isinstance(content, QWidget):
            layout.addWidget(content, stretch)
        else:
            layout.addLayout(content, stretch)
    return layout


def row(*items: Item) -> QBoxLayout:
    return _filled(QHBoxLayout(), items)


def column(*items: Item) -> QBoxLayout:
    return _filled(QVBoxLayout(), items)


def panel(layout: QLayout, look: str = "", margin: int = 0) -> QFrame:
    """A frame around a layout. `look` is "card" or "banner"."""
    frame = QFrame()
    frame.setObjectName(look)
    layout.setContentsMargins(margin, margin, margin, margin)
    frame.setLayout(layout)
    return frame


def empty_state(heading: str, advice: str, *buttons: QWidget) -> QWidget:
    """What a view shows while it has no data: centred advice, and buttons that act on it."""
    texts = label(heading, "title"), label(advice, "faint", wrap=True)
    for text in texts:
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return panel(column(None, *texts, row(None, *buttons, None), None), margin=40)


def ask(parent: QWidget, text: str, *answers: str) -> str:
    """Ask a question and return the chosen answer. The last answer is the default, and the one that Escape gives."""
    box = QMessageBox(QMessageBox.Icon.Question, "Sundust", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setEscapeButton(buttons[-1])
    box.setDefaultButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return box.clickedButton().text() if box.clickedButton() else answers[-1]


class Card(QFrame):
    """One headline figure."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName("card")
        self.figure, self.detail = label("-", "figure"), label("", "faint", wrap=True)
        layout = column(label(name, "faint"), self.figure, self.detail, None)
        self.setLayout(layout)
        layout.setContentsMargins(12, 8, 12, 8)
        layout.setSpacing(1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, figure: str, detail: str = "") -> None:
        self.figure.setText(figure)
        self.detail.setText(detail)


class Sentences(QTextEdit):
    """A list to read, and to copy from."""

    def __init__(self) -> None:
        super().__init__(readOnly=True)
        self.document().setIndentWidth(18)

    def say(self, sentences: Iterable[str]) -> None:
        items = (f'<li style="margin-bottom:5px">{html.escape(sentence)}</li>' for sentence in sentences)
        self.setHtml(f"<ul>{''.join(items)}</ul>")
