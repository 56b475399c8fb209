"""Takes rows from the bus threads and stores them, so that a slow or full disk never holds up a measurement."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from ..clock import Clock
from ..store.folder import StoreError
from ..store.layout import SWEEPS, Record, event
from ..store.writer import Writer
from .health import HEARTBEAT_S, InstrumentHealth, last_readings

_LOG = logging.getLogger("sundust.station")
_DAY_S = 86400
_PUBLISH_RETRY_S = 60
_MOST_WAITING = 400_000  # about a month of a 24-module station, in some 300 MB


class RunEvent(NamedTuple):
    """An event as a run reports it.

    Attributes
    ----------
    time : float
        Seconds since 1970.
    kind : str
        Such as "start", "fault", "recovery", "change" or "stop".
    subject : str
        The instrument or module, or empty for the run itself.
    text : str
    """

    time: float
    kind: str
    subject: str
    text: str


class Recorder:
    """Any thread may record. Only the thread that runs the station calls `store`."""

    def __init__(self, writer: Writer, clock: Clock, instruments: list[str]) -> None:
        self.health = {name: InstrumentHealth() for name in instruments}
        self.sweeps = 0
        """Stored by this run."""
        self.dropped = 0
        self.simulated = False
        self.on_event: Callable[[RunEvent], None] = lambda _: None
        self._writer = writer
        self._clock = clock
        self._read_by_earlier_runs = last_readings(writer.earlier_health)
        self._waiting: deque[Record] = deque()
        self._problems: dict[tuple[str, str], str] = {}
        self._stored_at = -math.inf
        self._published_day: float | None = None
        self._publish_again_at = -math.inf

    @property
    def unsaved(self) -> int:
        return len(self._waiting)

    def problems(self) -> dict[tuple[str, str], str]:
        """The open faults, by subject and topic."""
        return dict(self._problems)

    def record(self, record: Record) -> None:
        if len(self._waiting) < _MOST_WAITING:
            self._waiting.append(record)
        else:
            self.dropped += 1

    def event(self, kind: str, subject: str = "", text: str = "", **details: Any) -> None:
        """Record an event, write it to the log file and report it to `on_event`."""
        record = event(self._clock.now(), kind, subject, text, **details)
        self.record(record)
        level = logging.WARNING if kind in ("fault", "clock") else logging.INFO
        _LOG.log(level, "%s %s: %s", kind, subject, "recorded" if kind == "config" else text)
        self.on_event(RunEvent(record.time, kind, subject, text))

    def problem(self, subject: str, topic: str, text: str) -> None:
        """Becomes a fault event when it begins, however long it lasts."""
        is_new = (subject, topic) not in self._problems
        self._problems[subject, topic] = text
        if is_new:
            self.event("fault", subject, text, topic=topic)

    def resolved(self, subject: str, topic: str) -> None:
        """Becomes a recovery event if that fault was open."""
        if self._problems and self._problems.pop((subject, topic), None):
            self.event("recovery", subject, f"The {topic} fault is over.", topic=topic)

    def store(self, *, final: bool = False) -> None:
        """Commit what waits, and publish once a day. What can't be written now is kept for the next call."""
        if not self._commit(final):
            return
        day = self._clock.now() // _DAY_S
        if final or (day != self._published_day and time.monotonic() >= self._publish_again_at):
            self._publish(day)
        if final:
            self._commit(final)  # the events that publishing itself gave

    def _commit(self, final: bool) -> bool:
        """Write the waiting rows and the health report to the journal. False if that failed, and they still wait."""
        count = len(self._waiting)
        if not (count or final or time.monotonic() - self._stored_at >= HEARTBEAT_S):
            return True
        batch = [self._waiting.popleft() for _ in range(count)]
        try:
            if self.simulated:
                self._writer.mark(simulated=True)
            self._writer.append(batch, self._report())
        except BaseException as error:
            self._waiting.extendleft(reversed(batch))
            if not isinstance(error, StoreError | OSError):
                raise
            self.problem("", "storage", f"Readings are held in memory until they can be written. {error}")
            return False
        self._stored_at = time.monotonic()
        self.sweeps += sum(record.key[0] == SWEEPS for record in batch)
        self.resolved("", "storage")
        dropped = self.dropped
        if dropped:
            self.dropped -= dropped  # not set to zero, as another thread may have counted more since
            self.event("fault", "", f"{dropped} rows were lost: memory ran out while the disk was full.", topic="loss")
        return True

    def _publish(self, day: float) -> None:
        try:
            self._writer.publish()
        except StoreError as error:
            self._publish_again_at = time.monotonic() + _PUBLISH_RETRY_S
            self.problem("", "publishing", str(error))
        else:
            self._published_day = day
            self.resolved("", "publishing")

    def _report(self) -> dict[str, Any]:
        return {
            "written_at": time.time(),
            "instruments": {name: asdict(health) for name, health in self.health.items()},
            "read_by_earlier_runs": self._read_by_earlier_runs,
            "problems": [[subject, text] for (subject, _), text in self.problems().items()],
        }
