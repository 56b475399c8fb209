"""The review page of the intervals between cleanings, with their rates. The user can move the boundaries."""

import datetime as dt

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.findings.series import fit_in_brief
from ....analysis.fleet.by_hand import with_boundaries
from ....analysis.tables.series import interval_table
from ...figures.series import DATE_LABEL, RATIO_LABEL, soiling_figure
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import button, choice, column, label, refill, row
from .series import DAY, SeriesSet, day_at, middays

_CLICK_REACH_PIXELS = 8


class IntervalsPage(QWidget):
    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        super().__init__()
        self._shell = shell
        self._series = series
        self.name = choice([], self._draw)
        self.result = label(look="heading")
        self.plot = Plot(shell, "Soiling ratio", "", RATIO_LABEL, time_axis=True)
        self.rain = Plot(shell, "Rain", DATE_LABEL, "", time_axis=True)
        self.rain.item.setXLink(self.plot.item)
        self.table = Table()
        self.editing = button("Edit by hand", lambda: self._hint.setVisible(self.editing.isChecked()))
        self.editing.setCheckable(True)
        self._hint = label("Click a day to start an interval there, or a boundary to remove it. Edits aren't stored.")
        self._hint.hide()
        self._reset = button("Back to detected", lambda: series.edit(self.name.currentText(), None))
        self.plot.clicked.connect(self._toggle_boundary)
        self.setLayout(
            column(
                row(self.name, self.result, None, self._reset, self.editing),
                self._hint,
                (self.plot, 5),
                (self.rain, 2),
                (self.table, 2),
            )
        )
        series.changed.connect(self._redraw_keeping_zoom)
        self._draw()

    def _redraw_keeping_zoom(self) -> None:
        view = self.plot.item.getViewBox()
        is_zoomed = not view.autoRangeEnabled()[0]
        x_range, y_range = view.viewRange()
        self._draw()
        if is_zoomed:
            view.setRange(xRange=x_range, yRange=y_range, padding=0)

    def _draw(self) -> None:
        refill(self.name, self._series.names)
        self.plot.clear()
        self.rain.clear()
        name = self.name.currentText()
        if not name:
            return
        series = self._series[name]
        self._reset.setVisible(name in self._series.edited)
        self.table.show_table(interval_table([series]))
        self.result.setText(fit_in_brief(series))
        figure = soiling_figure([series])
        has_rain = figure is not None and len(figure.panels) > 1
        self.rain.setVisible(has_rain)
        if figure is None:
            return
        if has_rain:
            self.rain.draw(figure, 1)
        self.plot.draw(figure, 0)

    def _toggle_boundary(self, x: float, _: float) -> None:
        name = self.name.currentText()
        if not name or not self.editing.isChecked():
            return
        series = self._series[name]
        absolute = self._series.absolute
        boundaries = [pd.Timestamp(day).date() for day in series.soiling.cleanings]
        starts = self._boundaries_after_click(boundaries, x)
        self._shell.tasks.run(
            "Fitting the intervals",
            lambda _: with_boundaries(series, starts, absolute=absolute),
            lambda refitted: self._series.edit(name, refitted),
            key="refit",
        )

    def _boundaries_after_click(self, boundaries: list[dt.date], x: float) -> list[dt.date]:
        """A click near a boundary removes it, and any other adds one."""
        seconds_per_pixel = self.plot.item.getViewBox().viewPixelSize()[0]
        reach = max(_CLICK_REACH_PIXELS * seconds_per_pixel, DAY / 2)
        out_of_reach = [day for day in boundaries if abs(middays([day])[0] - x) > reach]
        if len(out_of_reach) < len(boundaries):
            return out_of_reach
        return [*boundaries, day_at(x)]
