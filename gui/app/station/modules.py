"""The modules as tiles, coloured by soiling ratio."""

import math
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QFrame, QGridLayout, QScrollArea, QSizePolicy, QWidget

from ....analysis.notation import with_interval
from ....config.schema import Config
from ...colours import BLUE
from ..widgets import column, label, row

_CLEAN, _DUSTY = QColor("#fdf6e3"), QColor("#8c4a08")  # lightness alone tells them apart
_COLUMNS, _MOST_ROWS, _TILE_HEIGHT, _GAP = 6, 6, 52, 3
_SCALE_STEP = 0.02


def shade(ratio: float, lowest: float) -> QColor:
    share = min(max((1 - ratio) / (1 - lowest), 0), 1)
    ends = zip(*((colour.red(), colour.green(), colour.blue()) for colour in (_CLEAN, _DUSTY)), strict=True)
    red, green, blue = (round(clean + share * (dusty - clean)) for clean, dusty in ends)
    return QColor(red, green, blue)


class Tile(QAbstractButton):
    def __init__(self, name: str, group: str) -> None:
        super().__init__()
        self.name, self._group, self.figure = name, group, "-"
        self.fill: QColor | None = None
        self.setAccessibleName(name)
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setFixedHeight(_TILE_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(60, _TILE_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(BLUE), 3) if self.isChecked() else QPen(self.palette().mid(), 1))
            painter.setBrush(self.fill or self.palette().window())
            painter.drawRoundedRect(box := QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5), 4, 4)
            ink = self.fill and QColor("black" if self.fill.lightness() > 105 else "white")
            painter.setPen(ink or self.palette().text().color())
            height = (box.height() - 4) / 3
            for position, text in enumerate((self.name, self.figure, self._group)):
                (font := self.font()).setBold(position == 1)
                font.setPointSizeF(font.pointSizeF() - (position == 2))
                painter.setFont(font)
                text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()) - 4)
                line = QRectF(box.left(), box.top() + 2 + position * height, box.width(), height)
                painter.drawText(line, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)


class _Scale(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        gradient = QLinearGradient(0, 0, self.width(), 0)
        gradient.setStops([(0, _DUSTY), (1, _CLEAN)])
        with QPainter(self) as painter:
            painter.setPen(self.palette().mid().color())
            painter.setBrush(gradient)
            painter.drawRect(0, self.height() // 2 - 5, self.width() - 1, 10)


class ModuleMap(QFrame):
    chosen = Signal()

    def __init__(self, config: Config) -> None:
        super().__init__()
        self.setObjectName("card")
        self.tiles = {name: Tile(name, f"group {module.group}") for name, module in config.modules.items()}
        grid = QGridLayout(holder := QWidget())
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(_GAP)
        for position, tile in enumerate(self.tiles.values()):
            grid.addWidget(tile, *divmod(position, _COLUMNS))
            tile.setChecked(position == 0)
            tile.toggled.connect(lambda checked: checked and self.chosen.emit())
        scroll = QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(holder)
        holder.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        scroll.setFixedHeight(min(math.ceil(len(self.tiles) / _COLUMNS), _MOST_ROWS) * (_TILE_HEIGHT + _GAP))
        self.day, self.lowest = label("Working it out…", "faint", wrap=True), label(look="faint")
        self._scale = QWidget()
        self._scale.setLayout(row(self.lowest, (_Scale(), 1), label("100 %, clean", "faint")))
        self._scale.hide()
        self.setLayout(layout := column(row(label("Soiling ratio", "heading"), (self.day, 1)), scroll, self._scale))
        layout.setContentsMargins(10, 8, 10, 8)
        layout.setSpacing(5)

    @property
    def module(self) -> str:
        return next(name for name, tile in self.tiles.items() if tile.isChecked())

    def show_ratios(self, rows: Mapping[str, Mapping[str, Any]], day: str) -> None:
        worst = max((1 - one["soiling_ratio"] for one in rows.values()), default=0)
        lowest = 1 - max(math.ceil(worst / _SCALE_STEP), 1) * _SCALE_STEP
        for name, tile in self.tiles.items():
            ratio, u = (rows.get(name, {}).get(key) for key in ("soiling_ratio", "soiling_ratio_u"))
            tile.figure, tile.fill = ("-", None) if ratio is None else (f"{100 * ratio:.1f} %", shade(ratio, lowest))
            tile.setToolTip(f"{with_interval(ratio, u, '.2f', 100)} % (95 % interval)" if ratio and u else "")
            tile.update()
        self.day.setText(day)
        self.lowest.setText(f"{100 * lowest:.0f} %")
        self._scale.setVisible(bool(rows))
