"""The samples and measurements of the open campaign, and the way into the next measurement."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QItemSelectionModel
from PySide6.QtWidgets import QStackedWidget

from ....acquisition.bench import measure, resume
from ....acquisition.bench.overview import Overview, measurement_list, overview, sample_list, stored_records
from ....acquisition.bench.procedure import Procedure
from ....acquisition.bench.procedures import all_procedures, find_procedure
from ....acquisition.store.contents import Event
from ....analysis.tables import definition
from ....analysis.tables.bench import MEASUREMENTS, SAMPLES
from ....config.errors import InputError
from ....config.schema import Config
from ..shell import Shell, View
from ..table import Table
from ..widgets import ask, button, column, empty_state, label, panel, row
from .operator import WindowOperator
from .plan import Plan, PlanForm
from .run import RunPage
from .sample_dialog import SampleDialog, site_clock


class _OpenBench(NamedTuple):
    config: Config
    directory: Path
    overview: Overview


class BenchView(View):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._open: _OpenBench | None = None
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
        agreed = ask(self, text, "Stop and close", "Keep measuring") == "Stop and close"
        if agreed:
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

        def show(bench: Overview) -> None:
            if (config, directory) != (self.shell.config, self.shell.directory) or self.run.operator:
                return
            if bench.samples or not config.modules:  # a station has a bench only once it has samples
                self._show(config, directory, bench)
            else:
                self._open = None

        self.shell.tasks.run("Reading the samples", lambda _: overview(config, directory), show, key=self)

    def _show(self, config: Config, directory: Path, bench: Overview) -> None:
        is_new = self._open is None or self._open.directory != directory
        selection = self._samples_to_select(bench, is_new)
        self.samples.clearSelection()
        self._open = _OpenBench(config, directory, bench)
        self.plan.show_campaign(config, bench, is_new=is_new)
        self.simulated.setVisible(bool(bench.simulated))
        self._fill_lists(config, bench)
        whole_row = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Rows
        for name in selection:
            index = self.samples.model().index(list(bench.samples).index(name), 0)
            self.samples.selectionModel().select(index, whole_row)
        self._waiting.setText(f"{len(bench.unfinished)} unfinished" if bench.unfinished else "")
        self._on_selection()
        self.run.offer_resume(directory == self._measured_in and any(map(self._in_hand, bench.unfinished)))
        if self._stack.currentWidget() is not self.run:
            self._stack.setCurrentWidget(self._home)

    def _samples_to_select(self, bench: Overview, is_new: bool) -> list[str]:
        """Those that were just added, or else those that were selected, or else the first."""
        if self._open and not is_new:
            added = [name for name in bench.samples if name not in self._open.overview.samples]
            if added:
                return added
        still_there = [name for name in self._chosen_samples() if name in bench.samples]
        return still_there or list(bench.samples)[:1]

    def _fill_lists(self, config: Config, bench: Overview) -> None:
        """Both lists keep their empty columns, which show what a sample still lacks."""

        def site_time(time: float) -> str:
            return site_clock(time, config)

        samples = sample_list(bench.samples.values(), site_time)
        measurements = measurement_list(reversed(bench.measurements), bench.unfinished, site_time)
        titles = {name: procedure.title for name, procedure in all_procedures().items()}
        measurements["procedure"] = measurements["procedure"].replace(titles)
        self.samples.show_table(definition.Table(SAMPLES.title, SAMPLES.columns, samples))
        self.measurements.show_table(definition.Table(MEASUREMENTS.title, MEASUREMENTS.columns, measurements))

    def _chosen_samples(self) -> list[str]:
        rows = sorted(index.row() for index in self.samples.selectionModel().selectedRows())
        return [self.samples.frame["name"][number] for number in rows]

    def _chosen_unfinished(self) -> Event | None:
        """The selected measurement, or without a selection the latest that is unfinished."""
        rows = self.measurements.selectionModel().selectedRows()
        numbers = {self.measurements.frame["number"][index.row()] for index in rows}
        waiting = self._open.overview.unfinished if self._open else []
        return next((entry for entry in reversed(waiting) if entry.id in numbers or not numbers), None)

    def _on_selection(self) -> None:
        chosen = self._chosen_samples()
        self.plan.choose(chosen)
        self._change.setEnabled(len(chosen) == 1)
        self._resume.setEnabled(self._chosen_unfinished() is not None)

    def _change_sample(self) -> None:
        chosen = self._chosen_samples()
        if chosen:
            self._describe(chosen[0])

    def _describe(self, name: str = "") -> None:
        if self._open:
            config, directory, bench = self._open
            dialog = SampleDialog(self, self.shell, config, directory, bench.samples.get(name), set(bench.samples))
            dialog.finished.connect(self._load)
            dialog.open()

    def _measure(self, plan: Plan) -> None:
        if self._open:
            config, directory, bench = self._open
            self._in_hand = lambda entry: entry not in bench.measurements
            self._begin(
                plan.procedure,
                ", ".join(plan.samples),
                lambda operator: measure(
                    config, directory, plan.procedure.name, plan.samples, operator, **plan.options
                ),
            )

    def _resume_chosen(self) -> None:
        measurement = self._chosen_unfinished()
        if measurement:
            self._go_on_with(measurement)

    def _resume_in_hand(self) -> None:
        waiting = self._open.overview.unfinished if self._open else []
        measurement = next(filter(self._in_hand, waiting), None)
        if measurement:
            self._go_on_with(measurement)

    def _go_on_with(self, measurement: Event) -> None:
        assert self._open
        config, directory, _ = self._open
        simulate = self.plan.simulating
        try:
            procedure = find_procedure(measurement.text)
        except InputError as error:
            self.shell.said.emit(str(error))
            return

        def work(operator: WindowOperator) -> int:
            operator.records.extend(stored_records(directory, measurement.id))
            return resume(config, directory, operator, number=measurement.id, simulate=simulate)

        self._in_hand = lambda entry: entry.id == measurement.id
        self._begin(procedure, measurement.subject, work)

    def _begin(self, procedure: Procedure, samples: str, work: Callable[[WindowOperator], int]) -> None:
        assert self._open
        self._measured_in = self._open.directory
        simulate = self.plan.simulating
        marked = simulate or bool(self._open.overview.simulated)
        self._stack.setCurrentWidget(self.run)
        self.run.begin(procedure, samples, work, simulate=simulate, marked=marked)

    def _on_ended(self) -> None:
        if self._measured_in == self.shell.directory:
            self.shell.data_changed.emit()
        else:
            self._load()

    def _show_results(self) -> None:
        if self._measured_in:  # opened anew, since Review may show a file or another campaign by now
            self.shell.open(self._measured_in, "Review")

    def _leave_run(self) -> None:
        current = self._open and self._open.directory == self.shell.directory
        self._stack.setCurrentWidget(self._home if current else self._empty)
        self._load()
