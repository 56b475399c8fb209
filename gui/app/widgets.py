"""Small parts that the views are made of. Users' text is never taken for markup."""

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
    """`look` is "title", "heading", "figure" or "faint"."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setObjectName(look)
    made.setText(text)
    made.setWordWrap(wrap)
    return made


def button(text: str, action: Callable[[], object], *, primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setObjectName("primary" if primary else "")
    made.clicked.connect(lambda: action())
    return made


def choice(options: Iterable[str], action: Callable[[], object]) -> QComboBox:
    """`action` follows the user's choice only, not a refill."""
    made = QComboBox()
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    made.addItems(list(options))
    made.activated.connect(lambda _: action())
    return made


def refill(box: QComboBox, options: Iterable[str]) -> None:
    """Keeps the choice if it is still there."""
    chosen = box.currentText()
    box.clear()
    box.addItems(list(options))
    box.setCurrentText(chosen)


def number_box(
    value: float, largest: float, decimals: int, suffix: str, action: Callable[[], object]
) -> QDoubleSpinBox:
    made = QDoubleSpinBox()
    made.setDecimals(decimals)
    made.setRange(0, largest)
    made.setSuffix(suffix)
    made.setValue(value)
    made.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
    made.setKeyboardTracking(False)
    made.valueChanged.connect(lambda _: action())
    return made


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
    """`look` is "card" or "banner"."""
    made = QFrame()
    made.setObjectName(look)
    layout.setContentsMargins(margin, margin, margin, margin)
    made.setLayout(layout)
    return made


def empty_state(heading: str, advice: str, *buttons: QWidget) -> QWidget:
    texts = label(heading, "title"), label(advice, "faint", wrap=True)
    for text in texts:
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return panel(column(None, *texts, row(None, *buttons, None), None), margin=40)


def ask(parent: QWidget, text: str, *answers: str) -> str:
    """The last answer is the one that Escape gives."""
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
        self.setLayout(layout := column(label(name, "faint"), self.figure, self.detail, None))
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
