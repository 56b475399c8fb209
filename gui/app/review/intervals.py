"""The intervals between cleanings, with their rates. The user can move the boundaries."""

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.notation import with_interval
from ...colours import BLUE, GREEN, GREY, RAIN
from ..plot import Plot, clock_seconds
from ..shell import Shell
from ..table import Shown, Table
from ..widgets import button, choice, column, label, refill, row
from .series import DAY, Document, SeriesSet, day_at, frame_of, middays

_COLUMNS = {
    "start": Shown("From"),
    "end": Shown("To"),
    "days": Shown("Days"),
    "soiling_rate": Shown("Rate (%/day)", ".3f"),
    "soiling_rate_u": Shown("± (%/day)", ".3f", 2),
    "start_ratio": Shown("Ratio at start (%)", ".2f", 100),
    "end_ratio": Shown("Ratio at end (%)", ".2f", 100),
    "status": Shown("Status"),
}


class IntervalsPage(QWidget):
    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        super().__init__()
        self._shell, self._series = shell, series
        self.name = choice([], self._choose)
        self.result = label(look="heading")
        self.plot = Plot(shell, "Soiling ratio", "", "Soiling ratio (%)", time_axis=True)
        self.rain = Plot(shell, "Rain", "Date at the site", "Rain (mm)", time_axis=True)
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
        series.changed.connect(self._draw)
        self._draw()

    def _choose(self) -> None:
        self._draw()
        self.plot.fit_view()

    def _draw(self) -> None:
        refill(self.name, self._series.names)
        self.plot.clear()
        self.rain.clear()
        if not (name := self.name.currentText()):
            return
        one = self._series[name]
        self._reset.setVisible(name in self._series.edited)
        self.table.show_frame(frame_of(one["intervals"], "soiling_rate", "soiling_rate_u"), _COLUMNS)
        self.result.setText(_headline(one))
        days = frame_of(one["daily"], "index", "baseline", "soiling_ratio", "soiling_ratio_u", "rain")
        self.rain.setVisible(bool(days["rain"].notna().any()))
        if days.empty:
            return
        x = middays(days["date"])
        self.plot.points("Measured", x, 100 * days["index"] / days["baseline"], GREY, size=4)
        self.plot.line("Fitted", x, 100 * days["soiling_ratio"], BLUE, u=100 * days["soiling_ratio_u"])
        if one["cleanings"]:
            at = days.set_index("date")["soiling_ratio"].reindex(one["cleanings"])
            self.plot.points("Cleaning", middays(one["cleanings"]), 100 * at, GREEN, shape=2, size=11)
        self.rain.bars("Rain", x, days["rain"], DAY, RAIN, key=False)

    def _toggle_boundary(self, x: float, _: float) -> None:
        if not (self.editing.isChecked() and (name := self.name.currentText())):
            return
        one, absolute = self._series[name], self._series.absolute
        reach = max(8 * self.plot.item.getViewBox().viewPixelSize()[0], DAY / 2)
        kept = [day for day in one["cleanings"] if abs(clock_seconds([day])[0] + DAY / 2 - x) > reach]
        starts = kept if len(kept) < len(one["cleanings"]) else [*kept, str(day_at(x))]

        def refit(_: object) -> Document:
            from ....analysis.fleet.by_hand import with_boundaries

            return with_boundaries(one, starts, absolute=absolute)

        self._shell.tasks.run("Fitting the intervals", refit, lambda new: self._series.edit(name, new), key="refit")


def _headline(one: Document) -> str:
    if pd.isna(one["soiling_rate"]) or pd.isna(one["mean_soiling_ratio"]):
        return one["error"] or one["quality"].capitalize()
    rate = with_interval(one["soiling_rate"], one["soiling_rate_u"], ".3f")
    return f"{rate} %/day, and a mean soiling ratio of {100 * one['mean_soiling_ratio']:.2f} %"
