"""Stands between a procedure, which runs and waits on its own thread, and the page that shows it."""

import threading
from collections import deque
from typing import NamedTuple

from ....acquisition.bench import Aborted, Progress, Prompt
from ....acquisition.store.layout import Record
from ..tasks import Job

SIMULATED_PACE_S = 0.03  # for each point, or a simulated scan would be over before it is seen
_POLL_S = 0.05


class Question(NamedTuple):
    prompt: Prompt
    wants_mass: bool


class WindowOperator:
    """The page reads the attributes on a timer, so that a fast procedure can't flood the UI thread."""

    def __init__(self, *, simulate: bool) -> None:
        self.job: Job | None = None
        self.question: Question | None = None
        self.last_prompt: Prompt | None = None
        self.progress: Progress | None = None
        self.weighing: Progress | None = None
        self.records: deque[Record] = deque()
        self.paused = False
        self.waiting = False
        """Whether a pause has taken hold."""
        self.automatic = False
        self._pace_s = SIMULATED_PACE_S if simulate else 0.0
        self._mass = 0.0
        self._stop, self._answered = threading.Event(), threading.Event()

    @property
    def stopping(self) -> bool:
        return self._stop.is_set() or bool(self.job and self.job.cancelled)

    def stop(self) -> None:
        self._stop.set()

    def answer(self, question: Question, mass: float = 0.0) -> None:
        """An answer to any but the open question is ignored."""
        if question is self.question:
            self._mass, self.question = mass, None
            self._answered.set()

    def confirm(self, prompt: Prompt) -> None:
        self._ask(Question(prompt, False))

    def ask_mass(self, prompt: Prompt) -> float:
        self._ask(Question(prompt, True))
        return self._mass

    def show(self, progress: Progress) -> None:
        self.progress = progress
        if progress.mass_mg is not None:
            self.weighing = progress
        self._stop.wait(self._pace_s)
        self._hold()

    def stored(self, record: Record) -> None:
        self.records.append(record)

    def _ask(self, question: Question) -> None:
        self._answered.clear()
        self.last_prompt, self.progress = question.prompt, None
        needs_a_person = question.wants_mass or question.prompt.action == "fix"
        try:
            if needs_a_person or not self.automatic:
                self.question = question
                while not self._answered.wait(_POLL_S) and (needs_a_person or not self.automatic):
                    self._end_if_stopped()
        finally:
            self.question = None
        if not question.wants_mass:  # a typed mass is stored first
            self._hold()

    def _hold(self) -> None:
        while self.paused and not self.stopping:
            self.waiting = True
            self._stop.wait(_POLL_S)
        self.waiting = False
        self._end_if_stopped()

    def _end_if_stopped(self) -> None:
        if self.stopping:
            raise Aborted("Stopped. All that was measured is stored.")
