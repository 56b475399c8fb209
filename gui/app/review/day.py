"""The Sweeps page of a campaign: why one module's day counts or not, its sweeps, and each sweep's points and fit."""

import datetime as dt
from typing import Any

import pandas as pd
from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit, QWidget

from ....acquisition.logbook import Logbook
from ....acquisition.site_time import start_of_day
from ....analysis.campaign.browse import day_sweeps
from ....analysis.findings.reasons import explain_day, explain_sweep
from ....analysis.tables.station import FITS
from ...colours import BLUE, GREY, VERMILION
from ..plot import Plot, clock_seconds
from ..sweep_plots import draw_sweep
from ..table import Table
from ..widgets import button, choice, column, label, refill, row
from .state import CampaignState


class DayPage(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self._state, self._shell = state, state.shell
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
        self.date.setDate(_qt_date(state.summary.dates[-1]))
        self.date.dateChanged.connect(lambda _: self._load())
        state.changed.connect(self._refresh)
        self._refresh()

    @property
    def day(self) -> dt.date:
        return dt.date(self.date.date().year(), self.date.date().month(), self.date.date().day())

    def go_to(self, day: dt.date, module: str | None) -> None:
        self.module.setCurrentText(module or self.module.currentText())
        self.date.setDate(_qt_date(day))
        self._load()

    def _refresh(self) -> None:
        dates = self._state.summary.dates
        refill(self.module, self._shell.config.modules if self._shell.config else [])
        self.date.setDateRange(_qt_date(dates[0]), _qt_date(dates[-1]))
        self._load()

    def _step(self, days: int) -> None:
        self.date.setDate(self.date.date().addDays(days))

    def _load(self) -> None:
        directory, config, module, day = self._state.directory, self._shell.config, self.module.currentText(), self.day
        if config is None:
            return
        self.verdict.setText(explain_day(self._state.summary, module, day))
        self._restore.setVisible(bool(self._exclusions()))

        def read(_: object) -> pd.DataFrame:
            sweeps = day_sweeps(directory, config, module, day)
            times = pd.to_datetime(sweeps["time"], unit="s", utc=True).dt.tz_convert(config.site.zone)
            return sweeps.assign(
                x=clock_seconds(times.dt.tz_localize(None)),
                site_time=times.dt.strftime("%H:%M:%S"),
                poa_global=sweeps[["poa_before", "poa_after"]].mean(axis=1),
            )

        self._shell.tasks.run("Reading the sweeps", read, self._show, key="day")

    def _show(self, sweeps: pd.DataFrame) -> None:
        from ....analysis.iv import USABLE  # it imports numba

        self.power.clear()
        self.curve.clear()
        self.table.show_table(FITS.fill(sweeps))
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
        sweeps = self.table.frame
        if len(sweeps):
            self.table.selectRow(int((sweeps["x"] - x).abs().argmin()))

    def _show_sweep(self, sweep: pd.Series) -> None:
        self._cursor.setValue(sweep["x"])
        self.curve.title.setText(f"I-V curve at {sweep['site_time']}")
        draw_sweep(sweep["voltage"], sweep["current"], sweep, self.curve)
        self.fit_text.setText(f"{sweep['site_time']}, {sweep['status']}: {explain_sweep(sweep['status'])}")

    def _exclusions(self) -> list[int]:
        """The ids of the logged exclusions that touch this module's day."""
        config = self._shell.config
        if config is None:
            return []
        start = start_of_day(self.day, config.site)
        end = start_of_day(self.day + dt.timedelta(days=1), config.site)
        module = self.module.currentText()
        return [
            event.id
            for event in self._state.outline.contents.of_kind("exclusion")
            if module in event.details["modules"] and event.time < end and event.details["until"] > start
        ]

    def _exclude(self, modules: list[str]) -> None:
        day = str(self.day)
        self._state.log(lambda logbook: logbook.exclusion(modules, start=day))

    def _undo_exclusions(self) -> None:
        numbers = self._exclusions()

        def retract(logbook: Logbook) -> None:
            for number in numbers:
                logbook.retract(number)

        self._state.log(retract)


def _qt_date(day: dt.date) -> QDate:
    return QDate(day.year, day.month, day.day)
