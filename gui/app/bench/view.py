"""The samples and measurements of the open campaign, and the way into the next measurement."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
from PySide6.QtCore import QItemSelectionModel
from PySide6.QtWidgets import QStackedWidget

from ....acquisition.bench import measure, resume
from ....acquisition.bench.overview import Overview, overview, stored_records
from ....acquisition.store.contents import Event
from ....config.schema import Config
from ..shell import Shell, View
from ..table import Shown, Table
from ..widgets import ask, button, column, empty_state, label, panel, row
from .operator import WindowOperator
from .plan import PROCEDURES, Plan, PlanForm
from .run import RunPage
from .sample_dialog import SampleDialog, site_clock

_SAMPLES = {
    "name": Shown("Name"),
    "coating": Shown("Coating"),
    "area_m2": Shown("Area (m²)", "g"),
    "tilt": Shown("Tilt (°)", "g"),
    "exposed_from": Shown("Exposed from"),
}
_MEASUREMENTS = {name: Shown(name.capitalize()) for name in ("number", "begun", "procedure", "samples", "status")}


class BenchView(View):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._open: tuple[Config, Path, Overview] | None = None
        self._measured_in: Path | None = None
        self._in_hand: Callable[[Event], bool] = lambda _: False
        """Tells the measurement that the run page shows from the others."""
        self.samples, self.measurements, self.plan, self.run = Table(), Table(), PlanForm(), RunPage(shell)
        self.samples.selectionModel().selectionChanged.connect(self._on_selection)
        self.samples.model().modelReset.connect(self._on_selection)
        self.samples.doubleClicked.connect(self._change_sample)
        self.measurements.selectionModel().selectionChanged.connect(self._on_selection)
        self.plan.started.connect(self._measure)
        self.run.ended.connect(self._on_ended)
        self.run.results_wanted.connect(self._show_results)
        self.run.left.connect(self._leave_run)
        self.run.resume_wanted.connect(self._resume_in_hand)
        self._change, self._resume = button("Change…", self._change_sample), button("Resume", self._resume_chosen)
        self._waiting = label(look="faint")
        self.simulated = panel(column(label("This campaign's readings are simulated.")), "banner", 5)
        add, settings = button("Add a sample…", self._describe), button("Settings…", self._edit_settings)
        lists = column(
            row(label("Samples", "heading"), self.simulated, None, add, self._change, settings),
            (self.samples, 2),
            row(label("Measurements", "heading"), None, self._waiting, self._resume),
            (self.measurements, 3),
        )
        self._home = panel(row((lists, 1), self.plan))
        self._empty = empty_state(
            "No bench is open",
            "A bench weighs and scans glass samples, in a campaign of its own. Set one up, or open one under Start.",
            button("New bench…", self._new_bench, primary=True),
        )
        self._stack = QStackedWidget()
        for page in (self._empty, self._home, self.run):
            self._stack.addWidget(page)
        self.setLayout(column(self._stack))
        shell.opened.connect(self._on_opened)
        shell.data_changed.connect(self._load)
        self._load()

    def may_close(self) -> bool:
        if self.run.operator is None:
            return True
        text = "A bench measurement is running. If you stop it, all that was measured is kept, and you can resume it."
        if agreed := ask(self, text, "Stop and close", "Keep measuring") == "Stop and close":
            self.run.stop_measuring()
        return agreed

    def _new_bench(self) -> None:
        from ..setup import new_campaign

        new_campaign(self, self.shell, "bench")

    def _edit_settings(self) -> None:
        from ..setup import edit_settings

        edit_settings(self, self.shell)

    def _on_opened(self) -> None:
        if self.run.operator is None:  # a measurement stays on screen, and in its own campaign
            self._leave_run()

    def _load(self) -> None:
        config, directory = self.shell.config, self.shell.directory
        if self.run.operator:
            return
        if config is None or directory is None:
            self._open = None
            return

        def show(found: Overview) -> None:
            if (config, directory) == (self.shell.config, self.shell.directory) and not self.run.operator:
                if found.samples or not config.modules:  # a station has a bench only once it has samples
                    self._show(config, directory, found)
                else:
                    self._open = None

        self.shell.tasks.run("Reading the samples", lambda _: overview(config, directory), show, key=self)

    def _show(self, config: Config, directory: Path, found: Overview) -> None:
        is_new = self._open is None or self._open[1] != directory
        added = [] if is_new or not self._open else [one for one in found.samples if one not in self._open[2].samples]
        chosen = [name for name in added or self._chosen_samples() if name in found.samples] or list(found.samples)[:1]
        self.samples.clearSelection()
        self._open = config, directory, found
        self.plan.show_campaign(config, found, is_new=is_new)
        self.simulated.setVisible(bool(found.simulated))
        samples = [
            one._asdict() | {"coating": one.coating or "bare", "exposed_from": site_clock(one.exposed_from, config)}
            for one in found.samples.values()
        ]
        frame = pd.DataFrame(samples, columns=list(_SAMPLES)).astype({"area_m2": float, "tilt": float})
        self.samples.show_frame(frame, _SAMPLES)
        whole_row = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
        for name in chosen:
            index = self.samples.model().index(list(found.samples).index(name), 0)
            self.samples.selectionModel().select(index, whole_row)
        rows = [
            (one.id, site_clock(one.time, config), PROCEDURES[one.text], one.subject, _status(one, found))
            for one in reversed(found.measurements)
        ]
        self.measurements.show_frame(pd.DataFrame(rows, columns=list(_MEASUREMENTS)), _MEASUREMENTS)
        self._waiting.setText(f"{len(found.unfinished)} unfinished" * bool(found.unfinished))
        self._on_selection()
        self.run.offer_resume(directory == self._measured_in and any(map(self._in_hand, found.unfinished)))
        if self._stack.currentWidget() is not self.run:
            self._stack.setCurrentWidget(self._home)

    def _chosen_samples(self) -> list[str]:
        rows = sorted(index.row() for index in self.samples.selectionModel().selectedRows())
        return [self.samples.frame["name"][number] for number in rows]

    def _chosen_unfinished(self) -> Event | None:
        """The selected measurement, or without a selection the latest that is unfinished."""
        rows = self.measurements.selectionModel().selectedRows()
        numbers = {self.measurements.frame["number"][index.row()] for index in rows}
        waiting = self._open[2].unfinished if self._open else []
        return next((one for one in reversed(waiting) if one.id in numbers or not numbers), None)

    def _on_selection(self) -> None:
        self.plan.choose(chosen := self._chosen_samples())
        self._change.setEnabled(len(chosen) == 1)
        self._resume.setEnabled(self._chosen_unfinished() is not None)

    def _change_sample(self) -> None:
        for name in self._chosen_samples()[:1]:
            self._describe(name)

    def _describe(self, name: str = "") -> None:
        if self._open:
            config, directory, found = self._open
            dialog = SampleDialog(self, self.shell, config, directory, found.samples.get(name), set(found.samples))
            dialog.finished.connect(self._load)
            dialog.open()

    def _measure(self, plan: Plan) -> None:
        if self._open:
            config, directory, found = self._open
            self._in_hand = lambda one: one not in found.measurements
            self._begin(
                plan.procedure,
                ", ".join(plan.samples),
                lambda operator: measure(config, directory, plan.procedure, plan.samples, operator, **plan.options),
            )

    def _resume_chosen(self) -> None:
        if measurement := self._chosen_unfinished():
            self._go_on_with(measurement)

    def _resume_in_hand(self) -> None:
        if self._open and (measurement := next(filter(self._in_hand, self._open[2].unfinished), None)):
            self._go_on_with(measurement)

    def _go_on_with(self, measurement: Event) -> None:
        assert self._open
        (config, directory, _), simulate = self._open, self.plan.simulating

        def work(operator: WindowOperator) -> int:
            operator.records.extend(stored_records(directory, measurement.id))
            return resume(config, directory, operator, number=measurement.id, simulate=simulate)

        self._in_hand = lambda one: one.id == measurement.id
        self._begin(measurement.text, measurement.subject, work)

    def _begin(self, procedure: str, samples: str, work: Callable[[WindowOperator], int]) -> None:
        simulate, self._measured_in = self.plan.simulating, self._open and self._open[1]
        marked = simulate or bool(self._open and self._open[2].simulated)
        self._stack.setCurrentWidget(self.run)
        self.run.begin(f"{PROCEDURES[procedure]}\n{samples}", procedure, work, simulate=simulate, marked=marked)

    def _on_ended(self) -> None:
        if self._measured_in == self.shell.directory:
            self.shell.data_changed.emit()
        else:
            self._load()

    def _show_results(self) -> None:
        if self._measured_in:  # opened anew, since Review may show a file or another campaign by now
            self.shell.open(self._measured_in, "Review")

    def _leave_run(self) -> None:
        current = self._open and self._open[1] == self.shell.directory
        self._stack.setCurrentWidget(self._home if current else self._empty)
        self._load()


def _status(measurement: Event, found: Overview) -> str:
    return "unfinished" if measurement in found.unfinished else "finished"
