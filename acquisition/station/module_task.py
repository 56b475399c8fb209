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


class ModuleTask:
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
        self._shift = load.bus.shift
        self._sweeper = sweeper
        self._slots = slots
        self._irradiance = irradiance
        self._temperature = temperature
        self._is_wanted = is_wanted
        self._pending: tuple[Record, dict[str, Request]] | None = None
        """A finished sweep, and the readings from other buses that it waits for."""

    def wait(self, now: float) -> float:
        if self._pending:
            unanswered = [request.deadline for request in self._pending[1].values() if not request.answered]
            return max(unanswered, default=-math.inf) - self._shift.clock.monotonic()
        return self._slots.wait(now) if self._load.online and now < self._shift.until else math.inf

    def run(self, now: float) -> None:
        if self._pending:
            self.finish()
        elif not self._is_wanted(now) or self._sweep():
            self._slots.mark_done(now)

    def finish(self) -> None:
        if self._pending:
            (record, requests), self._pending = self._pending, None
            record.values.update({column: request.value for column, request in requests.items()})
            self._shift.recorder.record(record)

    def _sweep(self) -> bool:
        """False if the link failed. The slot then stays open, for when the load is back."""
        clock, load = self._shift.clock, self._load
        before = self._ask(self._irradiance, _IRRADIANCE_WITHIN_S)
        while not before.answered and (left := before.deadline - clock.monotonic()) > 0:
            load.bus.bell.wait(left)
        irradiance, start, began = before.value, clock.now(), clock.monotonic()
        driver, sweeper = load.driver, self._sweeper
        load.may_be_drawing = isinstance(driver, Load)
        flags = load.call(lambda: sweeper.sweep(irradiance, lambda: self._shift.stopping), f"{self._module} sweep")
        duration, linked = clock.monotonic() - began, load.online
        after = self._ask(self._irradiance, _IRRADIANCE_WITHIN_S)
        if isinstance(driver, Load):
            self._open_circuit(driver)
        if not linked:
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
            self._pending = (Record((SWEEPS, self._module), start, row), requests)
            load.note_reading({f"{self._module} W": max(point.voltage * point.current for point in sweeper.points)})
        return True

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
        return Request(float, -math.inf, bell, answered=True)
