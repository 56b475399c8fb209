"""A measurement in hand: its steps, the prompt, the balance and the growing spectrum."""

import time
from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QProgressBar, QWidget

from ....acquisition.bench.operator import Progress, typed_mass
from ....acquisition.bench.procedure import Procedure
from ....acquisition.store.layout import WEIGHINGS
from ....analysis.notation import MISSING, number
from ..shell import Shell
from ..tasks import Job
from ..widgets import Card, button, column, label, panel, row
from .live import LiveRows
from .operator import Question, WindowOperator

DOUBLE_CLICK_S = 0.5  # so that one double click can't confirm two prompts at real instruments


class RunPage(QWidget):
    ended = Signal()
    left = Signal()
    resume_wanted = Signal()
    results_wanted = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.operator: WindowOperator | None = None
        """None unless a measurement is running."""
        self._question: Question | None = None
        self._asked_at, self._guard_s = 0.0, 0.0
        self._step_of_stage: Mapping[str, str] = {}
        self._step_names: list[str] = []
        self.title, self.steps = label(look="heading", wrap=True), list[QLabel]()
        self._outline = column()
        self.simulated = panel(column(label("Simulated instruments", "heading")), "banner", 8)
        self.automatic = QCheckBox("Confirm each step for me")
        self.prompt, self.hint = label(look="figure", wrap=True), label(look="faint", wrap=True)
        self.mass = QLineEdit(placeholderText="Mass and unit")
        self.mass.setFixedWidth(140)
        self.done = button("Done", self._answer, primary=True)
        self.done.setMinimumWidth(110)
        self.pause, self.stop = button("Pause", self._toggle_pause), button("Stop", self.stop_measuring)
        self.resume = button("Resume", self.resume_wanted.emit, primary=True)
        self.results = button("See the results", self.results_wanted.emit, primary=True)
        self.back = button("Back to the samples", self.left.emit)
        self.now, self.time_left, self.balance = Card("Progress"), Card("Time left in this step"), Card("Balance")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedHeight(6)
        self.live = LiveRows(shell)
        side = column(self.title, self.simulated, self._outline, None, self.automatic, row(self.pause, self.stop))
        side = panel(side, margin=6)
        side.setFixedWidth(230)
        actions = self.mass, self.done, self.resume, self.results, self.back
        asking = panel(row((column(None, self.prompt, self.hint, None), 1), *actions), margin=12)
        asking.setMinimumHeight(112)
        cards = row((self.now, 1), (self.time_left, 1), (self.balance, 1))
        self.setLayout(row(side, (column(asking, cards, self.bar, (self.live, 1)), 1)))
        self._timer = QTimer(self, interval=80)
        self._timer.timeout.connect(self._refresh)

    def begin(
        self, procedure: Procedure, samples: str, work: Callable[[WindowOperator], int], *, simulate: bool, marked: bool
    ) -> None:
        """`work` runs the procedure. `marked` says that the instruments are simulators, perhaps on a real clock."""
        self.operator = operator = WindowOperator(simulate=simulate)
        self._step_of_stage, self._step_names = procedure.steps, procedure.outline
        self._guard_s = 0.0 if marked else DOUBLE_CLICK_S
        self.title.setText(f"{procedure.title}\n{samples}")
        self.simulated.setVisible(marked)
        self.automatic.setVisible(simulate)
        self.automatic.setChecked(simulate and self.automatic.isChecked())
        for step in self.steps:
            step.hide()
            step.deleteLater()
        self.steps = [label() for _ in self._step_names]
        for step in self.steps:
            self._outline.addWidget(step)
        self._mark_step(0)
        self.live.begin(procedure)
        self.balance.setVisible(WEIGHINGS in procedure.stores)
        self.balance.say("-", "No reading yet")
        self._show_buttons(self.done)
        self._refresh()
        self._timer.start()

        def run(job: Job) -> int:
            operator.job = job
            return work(operator)

        # Without a text, so that the status bar's Cancel can't end it.
        self._shell.tasks.run("", run, self._finished, on_error=self._interrupted)

    def stop_measuring(self) -> None:
        if self.operator:
            self.operator.stop()
            self._refresh()

    def offer_resume(self, possible: bool) -> None:
        self.resume.setVisible(possible and self.operator is None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not event.isAutoRepeat():
            return self._answer()
        super().keyPressEvent(event)

    def _answer(self) -> None:
        if not (self.operator and self._question and self.done.isEnabled()):
            return
        mass = typed_mass(self.mass.text()) if self._question.wants_mass else 0.0
        if mass is None:
            self.hint.setText("That is no number with g or mg. Type it as 152.3417 g.")
            return
        self.operator.answer(self._question, mass)
        self._refresh()

    def _toggle_pause(self) -> None:
        if self.operator:
            self.operator.paused = not self.operator.paused
            self._refresh()

    def _refresh(self) -> None:
        operator = self.operator
        if operator is None:
            return
        operator.automatic = self.automatic.isChecked()
        self.live.add([operator.records.popleft() for _ in range(len(operator.records))])
        self._show_prompt(operator)
        self.pause.setText("Go on" if operator.paused else "Pause")
        if operator.last_prompt and operator.last_prompt.stage in self._step_of_stage:
            self._mark_step(self._step_names.index(self._step_of_stage[operator.last_prompt.stage]))
        progress = operator.progress
        self._show_progress(progress)
        self._show_balance(operator.weighing, progress)

    def _show_progress(self, progress: Progress | None) -> None:
        if progress:
            self.now.say(f"{progress.done + 1} of {progress.total}", progress.step.rstrip(","))
            self.bar.setRange(0, progress.total)
            self.bar.setValue(progress.done)
        else:
            self.now.say("-", "Waiting for you" if self._question else "")
            self.bar.reset()
        if progress is None or progress.seconds_left is None:
            self.time_left.say("-")
        else:
            minutes, seconds = divmod(round(progress.seconds_left), 60)
            self.time_left.say(f"{minutes} min {seconds:02} s")

    def _show_balance(self, weighing: Progress | None, progress: Progress | None) -> None:
        if weighing is None or weighing.mass_mg is None:
            return
        if progress is not weighing:
            state = "The last reading"
        elif weighing.stable:
            state = "Stable"
        else:
            state = "Settling…"
        grams = number(weighing.mass_mg, ".4f", 1e-3)
        self.balance.say(grams if grams == MISSING else f"{grams} g", state)

    def _show_prompt(self, operator: WindowOperator) -> None:
        question = None if operator.stopping or operator.paused else operator.question
        is_new, self._question = question is not self._question, question
        if is_new:
            self._asked_at = time.monotonic()
            self.mass.clear()
            wants_mass = bool(question and question.wants_mass)
            self.mass.setVisible(wants_mass)
            # Or the focus would pass from the disabled Done to Pause or Stop.
            focused = self.mass if wants_mass else self
            focused.setFocus()
            self.hint.setText("Type the mass with its unit, g or mg." if wants_mass else "Press Done, or Enter.")
        self.done.setEnabled(question is not None and time.monotonic() - self._asked_at >= self._guard_s)
        if question:
            text = question.prompt.text
        elif operator.stopping:
            text = "Stopping after the point in hand…"
        elif operator.paused:
            text = "Paused" if operator.waiting or operator.question else "Pausing after the point in hand…"
        else:
            text = f"{operator.progress.step.rstrip(',')}…" if operator.progress else "Working…"
        self.prompt.setText(text)
        if not question:
            self.hint.setText("Each point is stored as it is taken.")

    def _mark_step(self, current: int) -> None:
        for index, (step, name) in enumerate(zip(self.steps, self._step_names, strict=True)):
            tick = "  ✓" if index < current else ""
            step.setText(f"{index + 1}.  {name}{tick}")
            font = step.font()
            if font.bold() != (index == current):
                font.setBold(index == current)
                step.setFont(font)
            step.setEnabled(index <= current)

    def _show_buttons(self, *shown: QWidget) -> None:
        for widget in (self.mass, self.done, self.resume, self.results, self.back):
            widget.setVisible(widget in shown)
        for widget in (self.pause, self.stop):
            widget.setEnabled(self.done in shown)

    def _finished(self, measurement: int) -> None:
        self._end(f"Measurement {measurement} is finished.", "All its readings are stored.", self.results)
        self._mark_step(len(self.steps))

    def _interrupted(self, reason: str) -> None:
        stopped = self.operator and self.operator.stopping
        self._end("Stopped" if stopped else "The measurement can't go on", reason.removeprefix("Stopped. "))

    def _end(self, text: str, hint: str, *buttons: QWidget) -> None:
        self._refresh()
        self._timer.stop()
        self.operator = self._question = None
        self.prompt.setText(text)
        self.hint.setText(hint)
        self.pause.setText("Pause")
        for card in (self.now, self.time_left, self.balance):
            card.say("-")
        self.bar.reset()
        self._show_buttons(self.back, *buttons)
        self.ended.emit()
