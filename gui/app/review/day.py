"""One module's day: why it counts or not, its sweeps, and each sweep's points and fit."""

import datetime as dt
from typing import TYPE_CHECKING, Any

import pandas as pd
from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit, QWidget

from ....acquisition.logbook import Logbook
from ....acquisition.site_time import start_of_day
from ....analysis.campaign.browse import day_sweeps
from ....analysis.findings.reasons import explain_day, explain_sweep
from ...colours import BLUE, GREY, VERMILION
from ..plot import Plot, clock_seconds
from ..sweep_plots import draw_sweep
from ..table import Shown, Table
from ..widgets import button, choice, column, label, refill, row

if TYPE_CHECKING:
    from .campaign import CampaignReview

_COLUMNS = {
    "clock": Shown("Time"),
    "status": Shown("Status"),
    "p_mp": Shown("Pmax (W)", ".2f"),
    "p_mp_u": Shown("± (W)", ".2f", 2),
    "i_sc": Shown("Isc (A)", ".3f"),
    "v_oc": Shown("Voc (V)", ".2f"),
    "fill_factor": Shown("Fill factor", ".3f"),
    "poa_before": Shown("Irradiance (W/m²)", ".0f"),
    "temp_module": Shown("Module (°C)", ".1f"),
}


class DayPage(QWidget):
    def __init__(self, review: "CampaignReview") -> None:
        super().__init__()
        self._review, self._shell = review, review.shell
        self.date = QDateEdit()
        self.date.setCalendarPopup(True)
        self.date.setDisplayFormat("yyyy-MM-dd")
        self.date.setKeyboardTracking(False)
        self.module = choice([], self._load)
        self.verdict, self.fit_text = label(wrap=True), label(wrap=True)
        self.power = Plot(self._shell, "Maximum power", "Site time", "Pmax (W)", time_axis=True)
        self.curve = Plot(self._shell, "I-V curve", "Voltage (V)", "Current (A)")
        self.table = Table()
        self._cursor: Any = None
        self.power.clicked.connect(lambda x, _: self._select_near(x))
        self.table.chosen.connect(self._show_sweep)
        self._restore = button("Undo the exclusion", self._undo_exclusions)
        steps = (button("Previous", lambda: self._step(-1)), self.date, button("Next", lambda: self._step(1)))
        excluders = (
            button("Exclude this module's day", lambda: self._exclude([self.module.currentText()])),
            button("Exclude the whole day", lambda: self._exclude([])),
        )
        self.setLayout(
            column(
                row(*steps, label("Module"), self.module, None, self._restore, *excluders),
                self.verdict,
                (row((self.power, 1), (self.curve, 1)), 3),
                self.fit_text,
                (self.table, 2),
            )
        )
        self.date.setDate(QDate.fromString(review.summary["days"][-1]["date"], "yyyy-MM-dd"))
        self.date.dateChanged.connect(lambda _: self._load())
        review.changed.connect(self._refresh)
        self._refresh()

    @property
    def day(self) -> dt.date:
        return dt.date(self.date.date().year(), self.date.date().month(), self.date.date().day())

    def go_to(self, day: dt.date, module: str | None) -> None:
        self.module.setCurrentText(module or self.module.currentText())
        self.date.setDate(QDate(day.year, day.month, day.day))
        self._load()

    def _refresh(self) -> None:
        days = self._review.summary["days"]
        refill(self.module, self._shell.config.modules if self._shell.config else [])
        self.date.setDateRange(*(QDate.fromString(days[end]["date"], "yyyy-MM-dd") for end in (0, -1)))
        self._load()

    def _step(self, days: int) -> None:
        self.date.setDate(self.date.date().addDays(days))

    def _load(self) -> None:
        directory, config, module, day = self._review.directory, self._shell.config, self.module.currentText(), self.day
        if config is None:
            return
        self.verdict.setText(explain_day(self._review.summary, module, day))
        self._restore.setVisible(bool(self._exclusions()))

        def read(_: object) -> pd.DataFrame:
            sweeps = day_sweeps(directory, config, module, day)
            times = pd.to_datetime(sweeps["time"], unit="s", utc=True).dt.tz_convert(config.site.zone)
            return sweeps.assign(x=clock_seconds(times.dt.tz_localize(None)), clock=times.dt.strftime("%H:%M:%S"))

        self._shell.tasks.run("Reading the sweeps", read, self._show, key="day")

    def _show(self, sweeps: pd.DataFrame) -> None:
        from ....analysis.iv import USABLE

        self.power.clear()
        self.curve.clear()
        self.table.show_frame(sweeps, _COLUMNS)
        self.fit_text.setText("This module has no sweeps on this day.")
        if sweeps.empty:
            return
        sound = sweeps["status"].isin(USABLE)
        self.power.points("Sound", sweeps["x"][sound], sweeps["p_mp"][sound], BLUE)
        if not sound.all():
            self.power.points("Not used", sweeps["x"][~sound], sweeps["p_mp"][~sound].fillna(0), VERMILION, shape=2)
        self._cursor = self.power.mark(sweeps["x"].iloc[0], GREY)
        self.power.fit_view()
        self._select_near(float(sweeps["x"].median()))

    def _select_near(self, x: float) -> None:
        if len(sweeps := self.table.frame):
            self.table.selectRow(int((sweeps["x"] - x).abs().argmin()))

    def _show_sweep(self, sweep: pd.Series) -> None:
        self._cursor.setValue(sweep["x"])
        self.curve.title.setText(f"I-V curve at {sweep['clock']}")
        draw_sweep(sweep["voltage"], sweep["current"], sweep, self.curve)
        self.fit_text.setText(f"{sweep['clock']}, {sweep['status']}: {explain_sweep(sweep['status'])}")

    def _exclusions(self) -> list[int]:
        if (config := self._shell.config) is None:
            return []
        start, end = (start_of_day(self.day + dt.timedelta(days), config.site) for days in (0, 1))
        return [
            number
            for time, number, kind, _, _, details in self._review.outline.contents.events
            if kind == "exclusion" and time < end and details["until"] > start
            if self.module.currentText() in details["modules"]
        ]

    def _exclude(self, modules: list[str]) -> None:
        day = str(self.day)
        self._review.log(lambda logbook: logbook.exclusion(modules, start=day))

    def _undo_exclusions(self) -> None:
        numbers = self._exclusions()

        def retract(logbook: Logbook) -> None:
            for number in numbers:
                logbook.retract(number)

        self._review.log(retract)
