"""Starting and stopping the run, and saying how it stands."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from ....acquisition.station.stopping import stop_run
from ....acquisition.station.watch import LastDay
from ....acquisition.store.campaign import Campaign
from ....config.errors import InputError
from ....config.schema import Config
from ....instruments.wiring import will_be_simulated
from ..shell import Shell
from ..widgets import ask, button, choice, label, panel, row
from .process import RunProcess

REAL, SIMULATED = "Real instruments", "Simulated instruments"


class RunControl(QWidget):
    changed = Signal()

    def __init__(self, shell: Shell, directory: Path, config: Config, started: dict[Path, RunProcess]) -> None:
        """`started` holds this window's runs, by campaign."""
        super().__init__()
        self._shell, self._directory, self._config, self._started = shell, directory, config, started
        self._day: LastDay | None = None
        self._latest = ""
        self._launching = self._stopping = False
        self.state, self.detail = label("Reading…", "figure"), label(look="faint")
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.simulated = panel(row(label("Simulated data", "heading")), "banner", 6)
        self.source = choice([REAL, SIMULATED], self._show)
        self.source.setCurrentText(REAL if will_be_simulated(config, False) is False else SIMULATED)
        self._start, self._stop = button("Start", self._launch, primary=True), button("Stop…", self._ask_and_stop)
        self.setLayout(row(self.state, self.simulated, (self.detail, 1), self.source, self._start, self._stop))
        self._show()

    def show_day(self, day: LastDay, latest: str) -> None:
        self._day, self._latest = day, latest
        if day.simulated or day.latest:  # a campaign is all real or all simulated
            self.source.setCurrentText(SIMULATED if day.simulated and not self._config.simulated else REAL)
        if (process := self._started.get(self._directory)) and not process.alive:
            del self._started[self._directory]
            self._shell.tasks.run("", lambda _: process.failure(), lambda why: why and self._shell.said.emit(why))
        self._show()

    def _show(self) -> None:
        day = self._day
        running, settled = bool(day and day.running), bool(day and (day.simulated or day.latest))
        starting = not running and (self._launching or self._directory in self._started)
        if day:
            idle = "Stopped" if day.latest else "Not started"
            busy = "Measuring" if running else "Starting…" if starting else idle
            self.state.setText("Stopping…" if self._stopping else busy)
        remarks = [f"Last stored {self._latest}." if self._latest else ""]
        if running and self._directory not in self._started:
            remarks.append("It was started outside this window.")
        elif day and not settled and self.source.currentText() == SIMULATED:
            remarks.append("Once simulated, this campaign takes no real readings.")
        self.detail.setText(" ".join(remarks).strip())
        self.simulated.setVisible(bool(day and day.simulated))
        self.source.setVisible(not running)
        self.source.setEnabled(bool(day) and not (settled or starting))
        self._start.setVisible(not running)
        self._start.setEnabled(bool(day) and not (starting or self._stopping))
        self._stop.setVisible(running)
        self._stop.setEnabled(not self._stopping)

    def _launch(self) -> None:
        directory, config, simulate = self._directory, self._config, self.source.currentText() == SIMULATED

        def launch(_: object) -> None:
            if Campaign(directory).marker.get("demo"):
                raise InputError("The demo ended in 2016. To measure, choose New station under Start.")
            self._started[directory] = RunProcess(directory, config, simulate=simulate)

        self._launching = True
        self._show()
        self._shell.tasks.run("", launch, self._settle, on_error=self._settle)

    def _ask_and_stop(self) -> None:
        text = "Stop measuring? Every load is opened, and all readings are kept."
        if ask(self, text, "Stop", "Cancel") == "Stop":
            directory, self._stopping = self._directory, True
            self._show()
            self._shell.tasks.run(
                "", lambda job: stop_run(directory, on_wait=job.report) and None, self._settle, on_error=self._settle
            )

    def _settle(self, error: object) -> None:
        self._launching = self._stopping = False
        if error:
            self._shell.said.emit(str(error))
        self.changed.emit()


def may_leave(parent: QWidget, started: dict[Path, RunProcess]) -> bool:
    """Asks what is to become of the runs that this window started."""
    if not (going := [directory for directory, process in started.items() if process.alive]):
        return True
    text = f"A run is measuring into {', '.join(map(str, going))}. It can go on without this window."
    answer = ask(parent, text, "Keep measuring", "Stop measuring", "Cancel")
    for directory in going if answer == "Stop measuring" else ():
        started[directory].stop()
    return answer != "Cancel"
