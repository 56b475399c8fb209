"""The Station tab's map of the modules: a tile for each, coloured by its soiling ratio. A click chooses one."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QFrame, QGridLayout, QScrollArea, QSizePolicy, QWidget

from ....analysis.notation import with_interval
from ....config.schema import Config
from ...colours import BLUE
from ..widgets import column, label, row
from .reading import Ratio

_CLEAN, _DUSTY = QColor("#fdf6e3"), QColor("#8c4a08")  # lightness alone tells them apart
_COLUMNS = 6
_MOST_ROWS = 6
_TILE_HEIGHT, _GAP = 52, 3  # pixels
_DARKEST_UNDER_BLACK_TEXT = 105  # lightness, of 255
_SCALE_STEP = 0.02  # the scale ends at a multiple of this loss


def shade(ratio: float, lowest: float) -> QColor:
    """The colour of a soiling ratio, on a scale from `lowest` to 1."""
    share = min(max((1 - ratio) / (1 - lowest), 0), 1)

    def mix(clean: int, dusty: int) -> int:
        return round(clean + share * (dusty - clean))

    return QColor(
        mix(_CLEAN.red(), _DUSTY.red()), mix(_CLEAN.green(), _DUSTY.green()), mix(_CLEAN.blue(), _DUSTY.blue())
    )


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

    def show_ratio(self, ratio: Ratio | None, lowest: float) -> None:
        self.figure, self.fill, tip = "-", None, ""
        if ratio is not None:
            self.figure, self.fill = f"{100 * ratio.value:.1f} %", shade(ratio.value, lowest)
            if ratio.u > 0:
                tip = f"{with_interval(ratio.value, ratio.u, '.2f', 100)} % (95 % interval)"
        self.setToolTip(tip)
        self.update()

    def _text_colour(self) -> QColor:
        if self.fill is None:
            return self.palette().text().color()
        return QColor("black" if self.fill.lightness() > _DARKEST_UNDER_BLACK_TEXT else "white")

    def sizeHint(self) -> QSize:
        return QSize(60, _TILE_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(BLUE), 3) if self.isChecked() else QPen(self.palette().mid(), 1))
            painter.setBrush(self.fill or self.palette().window())
            box = QRectF(self.rect()).adjusted(1.5, 1.5, -1.5, -1.5)
            painter.drawRoundedRect(box, 4, 4)
            painter.setPen(self._text_colour())
            height = (box.height() - 4) / 3
            figure_font, group_font = self.font(), self.font()
            figure_font.setBold(True)
            group_font.setPointSizeF(group_font.pointSizeF() - 1)
            lines = ((self.name, self.font()), (self.figure, figure_font), (self._group, group_font))
            for position, (text, font) in enumerate(lines):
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
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(_GAP)
        for position, tile in enumerate(self.tiles.values()):
            grid.addWidget(tile, *divmod(position, _COLUMNS))
            tile.setChecked(position == 0)
            tile.toggled.connect(self._on_toggled)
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
        layout = column(row(label("Soiling ratio", "heading"), (self.day, 1)), scroll, self._scale)
        self.setLayout(layout)
        layout.setContentsMargins(10, 8, 10, 8)
        layout.setSpacing(5)

    @property
    def module(self) -> str:
        return next(name for name, tile in self.tiles.items() if tile.isChecked())

    def show_ratios(self, ratios: Mapping[str, Ratio], day: str) -> None:
        """`day` says in words when they were measured, or why there are none."""
        worst_loss = max((1 - ratio.value for ratio in ratios.values()), default=0)
        lowest = 1 - max(math.ceil(worst_loss / _SCALE_STEP), 1) * _SCALE_STEP
        for name, tile in self.tiles.items():
            tile.show_ratio(ratios.get(name), lowest)
        self.day.setText(day)
        self.lowest.setText(f"{100 * lowest:.0f} %")
        self._scale.setVisible(bool(ratios))

    def _on_toggled(self, checked: bool) -> None:
        if checked:
            self.chosen.emit()
