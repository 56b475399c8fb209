"""A module's turn in the schedule: irradiance, the sweep, irradiance again and the back temperature."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...instruments.roles import Flag, Load
from ..store.layout import SWEEPS, Record
from .bus import Request, Slots
from .connection import Connection
from .sweep import Sweeper

_IRRADIANCE_WITHIN_S = 0.5
_TEMPERATURE_WITHIN_S = 20


class Source(NamedTuple):
    """Where a value that belongs to a sweep comes from. `read` runs on the connection's bus."""

    connection: Connection
    read: Callable[[], float]


class _PendingSweep(NamedTuple):
    """A finished sweep, and the readings from other buses that it waits for, by their columns."""

    record: Record
    requests: dict[str, Request]


class ModuleTask:
    """Sweeps one module once in each slot for which `is_wanted`, given the time, returns true.

    Irradiance and temperature are asked of other buses. The sweep is stored once they have answered or timed out, and
    the load's bus goes on with other modules meanwhile.
    """

    def __init__(
        self,
        module: str,
        load: Connection,
        sweeper: Sweeper,
        slots: Slots,
        irradiance: Source | None,
        temperature: Source | None,
        is_wanted: Callable[[float], bool],
    ) -> None:
        self._module = module
        self._load = load
        self._context = load.bus.context
        self._sweeper = sweeper
        self._slots = slots
        self._irradiance = irradiance
        self._temperature = temperature
        self._is_wanted = is_wanted
        self._pending: _PendingSweep | None = None

    def wait(self, now: float) -> float:
        if self._pending:
            deadlines = [request.deadline for request in self._pending.requests.values() if not request.answered]
            return max(deadlines, default=-math.inf) - self._context.clock.monotonic()
        if self._load.online and now < self._context.until:
            return self._slots.wait(now)
        return math.inf

    def run(self, now: float) -> None:
        if self._pending:
            self.finish()
            return
        slot_is_done = self._sweep() if self._is_wanted(now) else True
        if slot_is_done:
            self._slots.mark_done(now)

    def finish(self) -> None:
        """Store the pending sweep, with NaN for a reading that has not come."""
        if self._pending:
            record, requests = self._pending
            self._pending = None
            record.values.update({column: request.value for column, request in requests.items()})
            self._context.recorder.record(record)

    def _sweep(self) -> bool:
        """False if the link failed. The slot then stays open, for when the load is back."""
        clock = self._context.clock
        load = self._load
        driver = load.driver
        sweeper = self._sweeper
        irradiance = self._wait_for(self._ask(self._irradiance, _IRRADIANCE_WITHIN_S))
        start = clock.now()
        monotonic_start = clock.monotonic()
        load.may_be_drawing = isinstance(driver, Load)
        flags = load.call(lambda: sweeper.sweep(irradiance, lambda: self._context.stopping), f"{self._module} sweep")
        duration = clock.monotonic() - monotonic_start
        link_held = load.online
        after = self._ask(self._irradiance, _IRRADIANCE_WITHIN_S)
        if isinstance(driver, Load):
            self._open_circuit(driver)
        if not link_held:
            return False
        if sweeper.points:
            row: dict[str, Any] = {
                "duration": duration,
                "voltage": [point.voltage for point in sweeper.points],
                "current": [point.current for point in sweeper.points],
                "poa_before": irradiance,
                "flags": int(Flag.INCOMPLETE if flags is None else flags),
            }
            requests = {"poa_after": after, "temp_module": self._ask(self._temperature, _TEMPERATURE_WITHIN_S)}
            self._pending = _PendingSweep(Record((SWEEPS, self._module), start, row), requests)
            load.note_reading({f"{self._module} W": max(point.voltage * point.current for point in sweeper.points)})
        return True

    def _wait_for(self, request: Request) -> float:
        """Its value, or NaN if it is not answered by its deadline."""
        while not request.answered:
            remaining_s = request.deadline - self._context.clock.monotonic()
            if remaining_s <= 0:
                break
            self._load.bus.bell.wait(remaining_s)
        return request.value

    def _open_circuit(self, driver: Load) -> None:
        def open_and_note() -> None:
            driver.open_circuit()
            self._load.may_be_drawing = False

        self._load.call(open_and_note, "open circuit")
        if self._load.may_be_drawing:
            self._load.retry_now()

    def _ask(self, source: Source | None, within_s: float) -> Request:
        bell = self._load.bus.bell
        if source and source.connection.answers:
            return source.connection.bus.ask(source.read, within_s, bell)
        # There is nobody to ask, so the answer is NaN at once.
        return Request(read=lambda: math.nan, deadline=-math.inf, bell=bell, answered=True)
