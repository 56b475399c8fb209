"""The scheduler of one bus: a serial line, a socket or another port that instruments share.

A bus is owned by one thread, so it carries one exchange at a time and never waits for another bus. The thread first
answers requests from other buses, then runs the first of its tasks that is due, and else sleeps.
"""

import logging
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from ..clock import Bell, Clock
from .recorder import Recorder

_LOG = logging.getLogger("sundust.station")
_LONGEST_WAIT_S = 600
_PAUSE_AFTER_ERROR_S = 1  # so that an error that repeats does not spin


@dataclass
class RunContext:
    """What all threads of a run share."""

    clock: Clock
    recorder: Recorder
    until: float = math.inf
    stopping: bool = False
    """A plain flag, so that a signal handler can set it."""


class Task(Protocol):
    """A job that a bus's thread runs whenever it is due."""

    def wait(self, now: float) -> float:
        """Seconds until it has something to do; zero or less if it has now."""
        ...

    def run(self, now: float) -> None: ...

    def finish(self) -> None:
        """Called once, however the run ends."""
        ...


class Slots:
    """Keeps track of a periodic job, whose slots begin at whole multiples of its interval."""

    def __init__(self, interval: float, done_at: float | None = None) -> None:
        self.interval = interval
        self._done_slot = -math.inf if done_at is None else done_at // interval

    def wait(self, now: float) -> float:
        """Seconds until the next slot, or zero if the present one is not done yet."""
        # A clock set back a little must not repeat a slot. One set back far must not stall the job.
        if self._done_slot - 1 <= now // self.interval <= self._done_slot:
            return (self._done_slot + 1) * self.interval - now
        return 0.0

    def mark_done(self, now: float) -> None:
        self._done_slot = now // self.interval


@dataclass
class Request:
    """A reading asked of another bus. It stays NaN unless a good one comes before the deadline."""

    read: Callable[[], float]
    deadline: float
    """In monotonic time."""
    bell: Bell
    value: float = math.nan
    answered: bool = False


@dataclass
class Bus:
    """`work` is the body of its thread. Other threads may only call `ask`."""

    name: str
    context: RunContext
    tasks: list[Task] = field(default_factory=list)
    """In order of priority."""
    opening: list[Task] = field(default_factory=list)
    """Run once before all else, even if the run is stopped at once."""

    def __post_init__(self) -> None:
        self.bell = self.context.clock.bell()
        self._requests: deque[Request] = deque()

    def ask(self, read: Callable[[], float], within_s: float, bell: Bell) -> Request:
        """Have this bus's thread call `read`, and ring `bell` when it has."""
        request = Request(read, self.context.clock.monotonic() + within_s, bell)
        self._requests.append(request)
        self.bell.ring()
        return request

    def work(self) -> None:
        try:
            for task in self.opening:
                self._guarded(task.run, self.context.clock.now())
            while not self.context.stopping and self._step():
                pass
        finally:
            for task in reversed(self.tasks):
                self._guarded(task.finish)

    def _step(self) -> bool:
        """Do the next thing, or wait for it. False once the run's time is over."""
        context = self.context
        if self._requests:
            self._guarded(self._answer, self._requests.popleft())
            return True
        now = context.clock.now()
        wait = _LONGEST_WAIT_S
        for task in self.tasks:
            task_wait = task.wait(now)
            if task_wait <= 0:
                self._guarded(task.run, now)
                return True
            wait = min(wait, task_wait)
        if now >= context.until:
            return False
        self.bell.wait(min(wait, context.until - now))
        return True

    def _answer(self, request: Request) -> None:
        monotonic = self.context.clock.monotonic
        try:
            if monotonic() < request.deadline:
                value = request.read()
                request.value = value if monotonic() <= request.deadline else math.nan
        finally:
            request.answered = True
            request.bell.ring()

    def _guarded(self, action: Callable[..., None], *arguments: object) -> None:
        try:
            action(*arguments)
        except Exception as error:  # one surprise must not end a year's run
            _LOG.exception("Unexpected error on %s", self.name)
            self.context.recorder.problem(
                self.name, "internal", f"Unexpected error: {error!r}. The log has the details."
            )
            self.context.clock.sleep(_PAUSE_AFTER_ERROR_S)
