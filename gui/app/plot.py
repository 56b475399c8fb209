"""The app's one kind of plot: titled, with units, in the theme's colours, and exported as PNG, SVG or CSV."""

import html
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog, QFrame, QMenu, QSizePolicy, QToolButton

from ...acquisition.store.spreadsheets import write_csv_file
from ..colours import GREY
from ..figures.definition import Bars, Figure, Line, Mark, Points
from .shell import Shell
from .tasks import explained
from .time_axis import TimeAxis
from .widgets import column, label, row

_SYMBOLS = ("o", "s", "t", "d")  # so that colour is not all that tells two series apart
_MANY_POINTS = 300
_DAY_S = 86400


def clock_seconds(dates: Any) -> np.ndarray:
    """The x values of a time axis, from dates or site clock times without a zone."""
    return pd.DatetimeIndex(dates).as_unit("ms").asi8 / 1000


class Plot(QFrame):
    clicked = Signal(float, float)

    def __init__(self, shell: Shell, title: str, x_label: str, y_label: str, *, time_axis: bool = False) -> None:
        """Labels carry their units, as "Power (W)". A time axis takes `clock_seconds`."""
        super().__init__()
        self.setObjectName("card")
        self._shell, self._time_axis = shell, time_axis
        self.series: dict[str, pd.DataFrame] = {}
        """What is drawn, by name: `x`, `y` and perhaps `u`."""
        self.canvas = pg.PlotWidget(axisItems={"bottom": TimeAxis("bottom")} if time_axis else None, enableMenu=False)
        self.canvas.setFrameShape(QFrame.Shape.NoFrame)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)  # stretch factors rule
        self.canvas.setMinimumSize(160, 105)
        self.item: Any = self.canvas.getPlotItem()
        self.item.showGrid(x=False, y=True, alpha=0.15)
        self.item.setContentsMargins(0, 2, 8, 0)
        self.item.getAxis("left").setWidth(62)  # alike in all, so that stacked plots line up
        self._legend = label("", wrap=True)
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._keys: list[str] = []
        self.title = label(title, "heading")
        layout = column(row(self.title, (self._legend, 1), self._export_button()), (self.canvas, 1))
        self.setLayout(layout)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.setSpacing(0)
        self.set_labels(x_label, y_label)
        self.item.scene().sigMouseClicked.connect(self._on_click)
        shell.theme_changed.connect(self._restyle)
        self._restyle()

    def set_labels(self, x_label: str, y_label: str) -> None:
        self._labels = (x_label, y_label)
        for side, text in zip(("bottom", "left"), self._labels, strict=True):
            self.item.getAxis(side).enableAutoSIPrefix(False)
            self.item.getAxis(side).setLabel(html.escape(text))
            self.item.getAxis(side).showLabel(bool(text))

    def clear(self) -> None:
        self.item.clear()
        self.series, self._keys = {}, []
        self._legend.clear()

    def draw(self, figure: Figure, panel: int = 0) -> None:
        """Show one panel of a figure in place of what was drawn."""
        shown = figure.panels[panel]
        self.clear()
        self.title.setText(shown.title or figure.title)
        self.set_labels(figure.x_label if panel == len(figure.panels) - 1 else "", shown.y_label)
        for mark in shown.marks:
            self._draw_mark(mark)
        self.fit_view()
        if shown.y_range:
            self.item.setYRange(*shown.y_range, padding=0)
        if figure.x_range:
            self.item.setXRange(*figure.x_range, padding=0)
        self.item.getAxis("bottom").setTicks(None if figure.x_ticks is None else [list(figure.x_ticks.items())])

    def _draw_mark(self, mark: Mark) -> None:
        x = clock_seconds(mark.x) if self._time_axis else np.asarray(mark.x, float)
        if isinstance(mark, Line):
            self.line(mark.name, x, mark.y, mark.colour, u=mark.u, dashed=mark.dashed, key=mark.in_legend)
        elif isinstance(mark, Points):
            size = 4 if mark.small else 6
            if mark.large:
                size = 13
            self.points(mark.name, x, mark.y, mark.colour, u=mark.u, shape=mark.shape, size=size, key=mark.in_legend)
            if mark.x_u is not None:
                width = 4 * np.nan_to_num(np.asarray(mark.x_u, float))
                y = np.asarray(mark.y, float)
                self.item.addItem(pg.ErrorBarItem(x=x, y=y, width=width, pen=pg.mkPen(mark.colour)))
        elif isinstance(mark, Bars):
            width = mark.width * _DAY_S if self._time_axis else mark.width
            self.bars(mark.name, x, mark.y, width, mark.colour, key=mark.in_legend)
        else:
            self._note(mark.name, x, np.full(len(x), np.nan), None, mark.colour, "┆", mark.in_legend)
            for moment in x.tolist():
                self.mark(moment, mark.colour)

    def fit_view(self) -> None:
        self.item.enableAutoRange()

    def line(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        *,
        u: ArrayLike | None = None,
        dashed: bool = False,
        key: bool = True,
    ) -> Any:
        """NaN leaves a gap. `u`, a standard uncertainty, draws a 95 % band. `key` lists it in the legend."""
        x, y = self._note(name, x, y, u, colour, "┅" if dashed else "━", key)
        known = np.zeros(len(y), bool) if u is None else np.isfinite(y + np.asarray(u, float))
        if known.sum() > 1:  # the band of one point is empty, and would pull the view to the origin
            edges = [pg.PlotCurveItem(x[known], (y + sign * 2 * np.asarray(u, float))[known]) for sign in (-1, 1)]
            tint = QColor(colour)
            tint.setAlpha(45)
            self.item.addItem(pg.FillBetweenItem(*edges, brush=tint), ignoreBounds=False)
        # Qt draws a wide or smoothed line many times more slowly.
        few = len(x) <= _MANY_POINTS
        pen = pg.mkPen(colour, width=1.6 if few else 1, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        return self.item.plot(x, y, pen=pen, connect="finite", antialias=few)

    def points(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        *,
        u: ArrayLike | None = None,
        shape: int = 0,
        size: int = 6,
        key: bool = True,
    ) -> Any:
        x, y = self._note(name, x, y, u, colour, "●■▼◆"[shape % 4], key)
        known = np.isfinite(x) & np.isfinite(y)
        if u is not None:
            height = 4 * np.nan_to_num(np.asarray(u, float))[known]
            self.item.addItem(pg.ErrorBarItem(x=x[known], y=y[known], height=height, pen=pg.mkPen(colour)))
        dots = pg.ScatterPlotItem(x[known], y[known], symbol=_SYMBOLS[shape % 4], size=size, pen=None, brush=colour)
        self.item.addItem(dots)
        return dots

    def bars(self, name: str, x: ArrayLike, y: ArrayLike, width: float, colour: str, *, key: bool = True) -> None:
        x, y = self._note(name, x, y, None, colour, "▮", key)
        drawn = np.isfinite(y) & (y != 0)
        if drawn.any():
            self.item.addItem(pg.BarGraphItem(x=x[drawn], height=y[drawn], width=width, brush=colour, pen=colour))

    def mark(self, x: float, colour: str = GREY) -> Any:
        """An upright line, such as a cursor."""
        line = pg.InfiniteLine(x, pen=pg.mkPen(colour, style=Qt.PenStyle.DashLine))
        self.item.addItem(line, ignoreBounds=True)
        return line

    def export(self, path: Path) -> None:
        if path.suffix.lower() == ".csv":
            table = pd.concat(self.series or {"": pd.DataFrame(columns=["x", "y"])}, names=["series"]).reset_index(
                "series"
            )
            if self._time_axis:
                table["x"] = pd.to_datetime(table["x"], unit="s")
            names = {"x": self._labels[0] or "Site time", "y": self._labels[1], "u": "Standard uncertainty"}
            return write_csv_file(table.rename(columns=names), path)
        self._menu_button.hide()
        try:
            if path.suffix.lower() == ".svg":
                self._draw_svg(path)
            else:
                self._draw_png(path)
        finally:
            self._menu_button.show()

    def _draw_png(self, path: Path) -> None:
        if not self.grab().save(str(path), "PNG"):
            raise OSError(0, "can't be written", str(path))

    def _draw_svg(self, path: Path) -> None:
        path.write_bytes(b"")  # the generator fails in silence
        drawing = QSvgGenerator()
        drawing.setFileName(str(path))
        drawing.setResolution(self.logicalDpiX())
        drawing.setSize(self.size())
        drawing.setViewBox(self.rect())
        with QPainter(drawing) as painter:
            painter.fillRect(self.rect(), QColor(self._shell.theme.base))
            for text in (self.title, self._legend):
                text.render(painter, text.pos(), renderFlags=QFrame.RenderFlag.DrawChildren)
            self.canvas.scene().render(painter, QRectF(self.canvas.geometry()), self.canvas.sceneRect())

    def _note(
        self, name: str, x: ArrayLike, y: ArrayLike, u: ArrayLike | None, colour: str, sign: str, key: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        x, y = np.asarray(x, float), np.asarray(y, float)
        self.series[name] = pd.DataFrame({"x": x, "y": y} | ({} if u is None else {"u": np.asarray(u, float)}))
        if key:
            self._keys.append(
                f'<span style="color:{colour}">{sign}</span>&nbsp;{html.escape(name).replace(" ", "&nbsp;")}'
            )
            self._legend.setText("&nbsp; " + " &nbsp; ".join(self._keys))
        return x, y

    def _export_button(self) -> QToolButton:
        self._menu_button = button = QToolButton()
        button.setText("Export ")
        button.setAutoRaise(True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(button)
        button.setMenu(menu)
        for kind in ("png", "svg", "csv"):
            menu.addAction(f"As {kind.upper()}…", lambda kind=kind: self._ask_and_export(kind))
        return button

    def _ask_and_export(self, kind: str) -> None:
        name = QFileDialog.getSaveFileName(self, "Export the plot", f"plot.{kind}", f"*.{kind}")[0]
        if name:
            try:
                self.export(Path(name if name.lower().endswith(f".{kind}") else f"{name}.{kind}"))
            except OSError as error:
                self._shell.said.emit(explained(error))

    def _on_click(self, event: Any) -> None:
        view = self.item.getViewBox()
        if event.double():
            self.fit_view()
        elif view.sceneBoundingRect().contains(event.scenePos()):
            where = view.mapSceneToView(event.scenePos())
            self.clicked.emit(where.x(), where.y())

    def _restyle(self) -> None:
        theme = self._shell.theme
        self.canvas.setBackground(theme.base)
        for side in ("left", "bottom"):
            self.item.getAxis(side).setPen(theme.faint)
            self.item.getAxis(side).setTextPen(theme.faint)
