"""One campaign's station: run control, module map, lists, curves and trends, kept up to date from its store.

A timer asks for a new look at the store each second. The reading is done by background jobs.
"""

import time
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from ....acquisition.store.layout import SWEEPS
from ....analysis.tables.status import INSTRUMENT_HEALTH, RECENT_EVENTS
from ....config.schema import Config
from ..shell import Shell
from ..tasks import Job
from ..widgets import button, choice, column, label, panel, row
from .cleaning import CleaningButton
from .control import RunControl
from .curves import Curves
from .lists import Listing
from .modules import ModuleMap
from .process import RunProcess
from .reading import LATEST, NO_RATIOS, STRONGEST, Scene, SceneReader, Sweep, latest_ratios
from .trends import Trends

_LOOK_EVERY_MS = 1000
_TURN_MS = 120  # lists, trends and curves are drawn in turn, as all at once would stall the window
_RATIOS_EVERY_S = 1800  # they change once a day, and take the whole analysis
_CLICKED = "Clicked time"
_COLUMN_STRETCHES = (10, 9, 10)
_LOOK_JOB, _SWEEP_JOB, _RATIOS_JOB = "station look", "station sweep", "station ratios"


class Dashboard(QWidget):
    def __init__(self, shell: Shell, directory: Path, config: Config, started: dict[Path, RunProcess]) -> None:
        super().__init__()
        self._shell = shell
        self._reader = SceneReader(directory, config)
        self.scene: Scene | None = None
        self.sweep: Sweep | None = None
        self._requested_sweep: object = ()
        """The module and time of the sweep that was last request for."""
        self._looking = False
        self._retired = False
        self._ratios_at: float | None = None
        self._clicked_time = 0.0
        self._jobs_to_outlive: list[Job] = []
        self.control = RunControl(shell, directory, config, started)
        self.modules = ModuleMap(config)
        self.trends = Trends(shell)
        self.curves = Curves(shell, night_sweeps=config.schedule.night_sweeps)
        self.cleaning = CleaningButton(shell, directory, config, lambda: self.modules.module)
        self.instruments = Listing(INSTRUMENT_HEALTH, "name")
        self.events = Listing(RECENT_EVENTS, "id")
        self.lists = QTabWidget()
        self.lists.addTab(self.instruments, "Instruments")
        self.lists.addTab(self.events, "Events")
        self.which = choice([LATEST, STRONGEST], self._ask_for_sweep)
        self.subject = label(look="heading")
        self.problems = label(wrap=True)
        self._banner = panel(column(self.problems), "banner", 6)
        self._banner.hide()
        self._lay_out()

        self.control.changed.connect(self._look)
        self.modules.chosen.connect(self._show_module)
        self.trends.clicked.connect(self._choose_time)
        shell.data_changed.connect(self._refresh)
        self._timer = QTimer(self, interval=_LOOK_EVERY_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._look()

    def _lay_out(self) -> None:
        left = panel(column(self.modules, (self.lists, 1)))
        middle = panel(column(row(self.subject, None, self.which), (self.curves, 1)))
        columns = [left, middle, self.trends]
        for widget in columns:
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        heading = row((self.control, 1), self.cleaning, button("Settings…", self._edit_settings))
        body = row(*zip(columns, _COLUMN_STRETCHES, strict=True))
        self.setLayout(column(heading, self._banner, (body, 1)))

    def retire(self) -> None:
        """It is deleted once no job can report to it any more."""
        self._retired = True
        self._shell.data_changed.disconnect(self._refresh)
        self.hide()
        for job in self._shell.tasks.jobs:
            if job.key in (_LOOK_JOB, _SWEEP_JOB, _RATIOS_JOB):
                job.cancelled = True
        self._jobs_to_outlive = list(self._shell.tasks.jobs)

    def _tick(self) -> None:
        if not self._retired:
            if self.isVisible():
                self._look()
        elif not any(job in self._shell.tasks.jobs for job in self._jobs_to_outlive):
            self.deleteLater()

    def _look(self) -> None:
        if self._looking or self._retired:
            return
        self._looking = True
        reader = self._reader
        self._shell.tasks.run("", lambda _: reader.scene(), self._show, key=_LOOK_JOB, on_error=self._fail)

    def _fail(self, error: str) -> None:
        self._looking = False
        self._show_problems([error])

    def _show_problems(self, problems: list[str]) -> None:
        text = problems[0] if problems else ""
        if len(problems) > 1:
            text += f" ({len(problems) - 1} more: see Instruments and Events.)"
        self.problems.setText(text)
        self._banner.setVisible(bool(problems))

    def _show(self, scene: Scene) -> None:
        before = self.scene
        self.scene = scene
        self._looking = False
        day = scene.day
        latest = f"{self._reader.site_times([day.latest])[0]:%Y-%m-%d %H:%M:%S}" if day.latest else ""
        self.control.show_day(day, latest)
        self._show_problems(scene.problems)
        self.instruments.show_frame(scene.instruments)
        self.events.show_frame(scene.events)
        if before is None and day.latest and not day.running:
            self.which.setCurrentText(STRONGEST)  # the latest may well be from the night
        elif before and day.running and not before.day.running:
            self.which.setCurrentText(LATEST)
        QTimer.singleShot(_TURN_MS, self, self._show_module)
        if before and not day.running and (before.day.running or before.day.latest != day.latest):
            self._shell.data_changed.emit()  # a run has ended, or rows came without one
        elif self._ratios_at is None or (day.running and time.monotonic() - self._ratios_at > _RATIOS_EVERY_S):
            self._ask_for_ratios()

    def _refresh(self) -> None:
        self._reader.forget_calibrations()
        self._requested_sweep = ()
        self._ratios_at = None
        self._look()

    def _ask_for_ratios(self) -> None:
        self._ratios_at = time.monotonic()
        directory = self._reader.directory
        if not (self.scene and self.scene.day.latest):
            self.modules.show_ratios({}, NO_RATIOS)
            return
        self._shell.tasks.run(
            "",
            lambda job: latest_ratios(directory, job.report),
            lambda ratios: self.modules.show_ratios(*ratios),
            key=_RATIOS_JOB,
            on_error=lambda error: self.modules.show_ratios({}, error),
        )

    def _show_module(self) -> None:
        if self.scene and not self._retired:
            self.trends.show_scene(self.scene, self.modules.module)
            QTimer.singleShot(_TURN_MS, self, self._ask_for_sweep)

    def _choose_time(self, clock: float) -> None:
        self._clicked_time = clock
        if self.which.findText(_CLICKED) < 0:
            self.which.addItem(_CLICKED)
        self.which.setCurrentText(_CLICKED)
        self._ask_for_sweep()

    def _ask_for_sweep(self) -> None:
        if self.scene is None or self._retired:
            return
        reader = self._reader
        day = self.scene.day
        module = self.modules.module
        which = self.which.currentText()
        position = reader.pick(day, module, self._clicked_time if which == _CLICKED else which)
        sweep_time = None if position is None else day.tables[SWEEPS, module].columns["time"][position]
        if (module, sweep_time) == self._requested_sweep:
            return
        self._requested_sweep = (module, sweep_time)

        def fit_sweep(_: Job) -> Sweep | None:
            return None if position is None else reader.sweep(day, module, position)

        self._shell.tasks.run("", fit_sweep, self._show_sweep, key=_SWEEP_JOB)

    def _show_sweep(self, sweep: Sweep | None) -> None:
        self.sweep = sweep
        when = f" at {self._reader.site_times([sweep.time])[0]:%H:%M:%S}" if sweep else ""
        self.subject.setText(self.modules.module + when)
        self.curves.show_sweep(sweep)
        self.trends.show_cursor(sweep.clock if sweep else None)

    def _edit_settings(self) -> None:
        from ..setup import edit_settings

        edit_settings(self.window(), self._shell)
