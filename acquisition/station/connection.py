"""Keeps one instrument connected, confirmed and, if it is a load, at open circuit."""

import logging
import math
from collections.abc import Callable
from typing import Any, TypeVar

from ...instruments.driver import Driver
from ...instruments.errors import InstrumentError, NoPort, Refused, WrongDevice
from ...instruments.roles import Identity, Load
from ..replacements import is_same_unit
from .bus import Bus

Value = TypeVar("Value")

_LOG = logging.getLogger("sundust.station")
_FIRST_BACK_OFF_S, _LONGEST_BACK_OFF_S = 1.0, 60.0


def connect(driver: Driver[Any]) -> Identity:
    """Open, identify, make safe and configure."""
    driver.link.port.open()
    identity = driver.identify()
    if isinstance(driver, Load):
        driver.open_circuit()
    expected = driver.settings.serial_number
    if expected and identity.serial != expected:
        raise WrongDevice(f"expected serial number {expected}, but {identity} answered")
    driver.configure()
    return identity


class Connection:
    """As a task of its bus, it connects at the start and again after each failure, ever less often."""

    def __init__(
        self,
        name: str,
        driver: Driver[Any],
        bus: Bus,
        identities: dict[str, Identity],
        on_new_identity: Callable[[str, Identity, Identity], None],
    ) -> None:
        """`identities` holds the last known one of each instrument, and is shared by all connections.

        `on_new_identity` is told the name, the identity until now and the new one.
        """
        self.name = name
        self.driver = driver
        self.bus = bus
        self.online = False
        self.may_be_drawing = False
        self._context = bus.context
        self._health = bus.context.recorder.health[name]
        self._identities = identities
        self._on_new_identity = on_new_identity
        self._is_load = isinstance(driver, Load)
        self._back_off = _FIRST_BACK_OFF_S
        self._retry_at = -math.inf

    def call(self, operation: Callable[[], Value], topic: str = "reading") -> Value | None:
        """The operation's result, or None if it failed. The failure is then on record."""
        if not self.online:
            return None
        recorder = self._context.recorder
        try:
            self.driver.link.port.open()  # another instrument on the bus may have had to close it
            value = operation()
        except Refused as error:
            self._health.failures += 1
            recorder.problem(self.name, topic, str(error))
            return None
        except Exception as error:
            self._go_offline(error)
            return None
        finally:
            self._health.retries = self.driver.link.retries
        self._back_off = _FIRST_BACK_OFF_S
        recorder.resolved(self.name, "link")
        recorder.resolved(self.name, topic)
        return value

    @property
    def answers(self) -> bool:
        """Whether it is worth waiting for: it is online, or its first connection is still under way."""
        return self.online or not self._health.failures

    def retry_now(self) -> None:
        """Connect afresh, which opens the circuit."""
        self.online = False

    def note_reading(self, values: dict[str, float]) -> None:
        """Keep the latest values for the health report."""
        self._health.last_reading = self._context.clock.now()
        self._health.values = self._health.values | values

    def wait(self, now: float) -> float:
        if self.online or now >= self._context.until:
            return math.inf
        return self._retry_at - self._context.clock.monotonic()

    def run(self, now: float) -> None:
        try:
            identity = connect(self.driver)
            self.may_be_drawing = False
            self._accept(identity)
        except Exception as error:
            self._go_offline(error)
        else:
            self.online = True
            if self._is_load:  # its next call may be a night away
                self._context.recorder.resolved(self.name, "link")

    def finish(self) -> None:
        if self.may_be_drawing:
            self.run(self._context.clock.now())
        if self.may_be_drawing:
            text = "The load could not be reached, and may still draw current. Switch it off by hand."
            self._context.recorder.problem(self.name, "shutdown", text)
        self.driver.link.port.close()

    def _accept(self, identity: Identity) -> None:
        """Record an identity that is new. One that is known under another name is refused, as after swapped ports."""
        if identity.serial and not self.driver.settings.serial_number and identity != self._identities.get(self.name):
            for other, known in list(self._identities.items()):
                if other != self.name and is_same_unit(identity, known):
                    raise WrongDevice(
                        f"{identity} answered, which has been '{other}' until now. If the ports were swapped, swap "
                        "them back. If this is meant, give its serial_number in the config."
                    )
        self._context.recorder.simulated |= identity.simulated
        before = self._identities.get(self.name)
        if identity != before:
            self._identities[self.name] = identity
            self._context.recorder.event("identity", self.name, str(identity), **identity._asdict())
            if before:
                self._on_new_identity(self.name, before, identity)

    def _go_offline(self, error: Exception) -> None:
        """Record the failure and plan the next try. The port stays open while other instruments use it."""
        if not isinstance(error, InstrumentError):
            _LOG.error("Unexpected error in the driver of %s", self.name, exc_info=error)
        self.online = False
        self._health.failures += 1
        self._retry_at = self._context.clock.monotonic() + self._back_off
        self._back_off = min(2 * self._back_off, _LONGEST_BACK_OFF_S)
        self._context.recorder.problem(self.name, "link", str(error) or repr(error))
        in_use = any(isinstance(task, Connection) and task.online for task in self.bus.tasks)
        if isinstance(error, NoPort) or not in_use:
            self.driver.link.port.close()
