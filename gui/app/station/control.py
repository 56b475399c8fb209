"""The Station tab's top row: it starts and stops the run, and says how the run stands."""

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
from ..tasks import Job
from ..widgets import ask, button, choice, label, panel, row
from .process import RunProcess

REAL, SIMULATED = "Real instruments", "Simulated instruments"


class RunControl(QWidget):
    changed = Signal()
    """A start or a stop has been carried out, so the campaign is worth another look."""

    def __init__(self, shell: Shell, directory: Path, config: Config, started: dict[Path, RunProcess]) -> None:
        """`started` holds this window's runs, by campaign."""
        super().__init__()
        self._shell = shell
        self._directory = directory
        self._config = config
        self._started = started
        self._day: LastDay | None = None
        self._last_stored = ""
        self._launching = False
        self._stopping = False

        self.state = label("Reading…", "figure")
        self.detail = label(look="faint")
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.simulated = panel(row(label("Simulated data", "heading")), "banner", 6)
        self.source = choice([REAL, SIMULATED], self._show)
        self.source.setCurrentText(REAL if will_be_simulated(config, False) is False else SIMULATED)
        self._start = button("Start", self._launch, primary=True)
        self._stop = button("Stop…", self._ask_and_stop)
        self.setLayout(row(self.state, self.simulated, (self.detail, 1), self.source, self._start, self._stop))
        self._show()

    def show_day(self, day: LastDay, last_stored: str) -> None:
        """`last_stored` is the time of the newest row as text, or empty."""
        self._day = day
        self._last_stored = last_stored
        if self._source_is_fixed():
            self.source.setCurrentText(SIMULATED if day.simulated and not self._config.simulated else REAL)
        process = self._started.get(self._directory)
        if process and not process.alive:
            del self._started[self._directory]
            self._shell.tasks.run("", lambda _: process.failure(), self._report_failure)
        self._show()

    def _source_is_fixed(self) -> bool:
        """A campaign is all real or all simulated, so its first run decides."""
        return self._day is not None and bool(self._day.simulated or self._day.latest)

    def _show(self) -> None:
        day = self._day
        is_read = day is not None
        running = day is not None and day.running
        starting = not running and (self._launching or self._directory in self._started)
        if day is not None:
            self.state.setText(self._state_text(day, starting))
        self.detail.setText(self._detail_text(running))
        self.simulated.setVisible(day is not None and day.simulated)
        self.source.setVisible(not running)
        self.source.setEnabled(is_read and not self._source_is_fixed() and not starting)
        self._start.setVisible(not running)
        self._start.setEnabled(is_read and not starting and not self._stopping)
        self._stop.setVisible(running)
        self._stop.setEnabled(not self._stopping)

    def _state_text(self, day: LastDay, starting: bool) -> str:
        if self._stopping:
            return "Stopping…"
        if day.running:
            return "Measuring"
        if starting:
            return "Starting…"
        return "Stopped" if day.latest else "Not started"

    def _detail_text(self, running: bool) -> str:
        remarks = []
        if self._last_stored:
            remarks.append(f"Last stored {self._last_stored}.")
        if running and self._directory not in self._started:
            remarks.append("It was started outside this window.")
        elif self._day and not self._source_is_fixed() and self.source.currentText() == SIMULATED:
            remarks.append("Once simulated, this campaign takes no real readings.")
        return " ".join(remarks)

    def _launch(self) -> None:
        directory = self._directory
        config = self._config
        simulate = self.source.currentText() == SIMULATED

        def launch(_: Job) -> None:
            if Campaign(directory).marker.get("demo"):
                raise InputError("The demo ended in 2016. To measure, choose New station under Start.")
            self._started[directory] = RunProcess(directory, config, simulate=simulate)

        self._launching = True
        self._show()
        self._shell.tasks.run("", launch, self._end_transition, on_error=self._end_transition)

    def _ask_and_stop(self) -> None:
        text = "Stop measuring? Every load is opened, and all readings are kept."
        if ask(self, text, "Stop", "Cancel") != "Stop":
            return
        directory = self._directory

        def stop(job: Job) -> None:
            stop_run(directory, on_wait=job.report)

        self._stopping = True
        self._show()
        self._shell.tasks.run("", stop, self._end_transition, on_error=self._end_transition)

    def _end_transition(self, failure: str | None) -> None:
        """After a start or a stop, whether or not it worked."""
        self._launching = False
        self._stopping = False
        self._report_failure(failure)
        self.changed.emit()

    def _report_failure(self, failure: str | None) -> None:
        if failure:
            self._shell.said.emit(failure)


def may_leave(parent: QWidget, started: dict[Path, RunProcess]) -> bool:
    """Asks what is to become of the runs that this window started."""
    going = [directory for directory, process in started.items() if process.alive]
    if not going:
        return True
    text = f"A run is measuring into {', '.join(map(str, going))}. It can go on without this window."
    answer = ask(parent, text, "Keep measuring", "Stop measuring", "Cancel")
    if answer == "Stop measuring":
        for directory in going:
            started[directory].stop()
    return answer != "Cancel"
