"""Driving the app."""

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QAbstractButton, QApplication


def settle(qtbot, window, seconds=120):
    """Waits for the background work that the status bar shows."""
    qtbot.waitUntil(lambda: not any(job.text for job in window.shell.tasks.jobs), timeout=1000 * seconds)


def click(qtbot, widget, text):
    """The visible button with this text."""
    (button,) = [one for one in widget.findChildren(QAbstractButton) if one.text() == text and one.isVisible()]
    assert button.isEnabled()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def pixels_of(plot, colour):
    """How many of the plot's pixels on screen are near this colour."""
    image = plot.canvas.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(pixels - QColor(colour).getRgb()[:3]).max(axis=1) < 40).sum())


def choose(box, text):
    """As a user does: a program's own choice in a combo box tells nobody."""
    assert box.findText(text) >= 0, text
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def will_answer(text):
    """Presses this button of the next question. The list that it returns then holds the question."""
    asked = []

    def answer():
        asked.append((box := QApplication.activeModalWidget()).text())
        next(one for one in box.buttons() if one.text() == text).click()

    QTimer.singleShot(0, answer)
    return asked
