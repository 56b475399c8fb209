"""A bus is owned by one thread, so it carries one exchange at a time and never waits for another bus."""

import logging
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from ..clock import Bell, Clock
from .recorder import Recorder

_LOG = logging.getLogger("sundust.station")
_IDLE_S = 600


@dataclass
class Shift:
    """What all threads of a run share."""

    clock: Clock
    recorder: Recorder
    until: float = math.inf
    stopping: bool = False
    """A plain flag, so that a signal handler can set it."""


class Task(Protocol):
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
        self._done = -math.inf if done_at is None else done_at // interval

    def wait(self, now: float) -> float:
        # A clock set back a little must not repeat a slot. One set back far must not stall the job.
        if self._done - 1 <= now // self.interval <= self._done:
            return (self._done + 1) * self.interval - now
        return 0.0

    def mark_done(self, now: float) -> None:
        self._done = now // self.interval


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
    name: str
    shift: Shift
    tasks: list[Task] = field(default_factory=list)
    """In order of priority."""
    opening: list[Task] = field(default_factory=list)
    """Run once before all else, even if the run is stopped at once."""

    def __post_init__(self) -> None:
        self.bell = self.shift.clock.bell()
        self._requests: deque[Request] = deque()

    def ask(self, read: Callable[[], float], within_s: float, bell: Bell) -> Request:
        """Have this bus's thread call `read`, and ring `bell` when it has."""
        request = Request(read, self.shift.clock.monotonic() + within_s, bell)
        self._requests.append(request)
        self.bell.ring()
        return request

    def work(self) -> None:
        try:
            for task in self.opening:
                self._guarded(task.run, self.shift.clock.now())
            while not self.shift.stopping and self._step():
                pass
        finally:
            for task in reversed(self.tasks):
                self._guarded(task.finish)

    def _step(self) -> bool:
        """Do the next thing, or wait for it. False once the run's time is over."""
        shift = self.shift
        if self._requests:
            self._guarded(self._answer, self._requests.popleft())
            return True
        now = shift.clock.now()
        wait = _IDLE_S
        for task in self.tasks:
            if (own := task.wait(now)) <= 0:
                self._guarded(task.run, now)
                return True
            wait = min(wait, own)
        if now >= shift.until:
            return False
        self.bell.wait(min(wait, shift.until - now))
        return True

    def _answer(self, request: Request) -> None:
        monotonic = self.shift.clock.monotonic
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
            self.shift.recorder.problem(self.name, "internal", f"Unexpected error: {error!r}. The log has the details.")
            self.shift.clock.sleep(1)
