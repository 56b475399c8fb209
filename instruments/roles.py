"""What instruments can do. Acquisition knows these roles, never models. One driver may have several."""

import enum
from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

SIMULATED_SERIAL = "SIM"


class Flag(enum.IntFlag):
    """Why a reading is not good. The values are stored, so they never change."""

    GOOD = 0
    INSTRUMENT = 1  # the instrument's own status reports a fault
    RANGE = 2  # outside what is physically possible
    STUCK = 4  # unchanged for too long
    INCOMPLETE = 8  # the sweep was cut short
    SHAPE = 16  # a point of the sweep does not lie on an I-V curve
    UNSTABLE = 32  # a balance had not settled
    OVERLOAD = 64  # a balance or a lock-in was overloaded, or a spectrometer saturated
    UNLOCKED = 128  # a lock-in had lost its reference


class Reading(NamedTuple):
    value: float
    flags: Flag = Flag.GOOD


class Point(NamedTuple):
    """An operating point in V and A. The current that a lit module delivers is positive."""

    voltage: float
    current: float
    flags: Flag = Flag.GOOD


class LoggedRecord(NamedTuple):
    time: float
    """The end of its interval, in seconds since 1970 in UTC."""
    duration: float
    readings: dict[str, Reading]


class Identity(NamedTuple):
    """Who answered. A field that the instrument doesn't report is empty."""

    maker: str
    model: str
    serial: str = ""
    firmware: str = ""

    @property
    def simulated(self) -> bool:
        return self.serial.startswith(SIMULATED_SERIAL)

    def __str__(self) -> str:
        return f"{self.maker} {self.model}".strip() + (f", serial {self.serial}" if self.serial else "")


@runtime_checkable
class Sensor(Protocol):
    """A pyranometer, weather station or other instrument that is sampled all day."""

    def quantities(self) -> dict[str, str]:
        """The name and unit of everything that `read` gives. This does no I/O."""
        ...

    def read(self) -> dict[str, Reading]: ...


@runtime_checkable
class Logger(Protocol):
    """A source of readings that carry their own times."""

    def quantities(self) -> dict[str, str]: ...

    def fetch(self, after: float) -> Sequence[LoggedRecord]:
        """The next records later than `after`, oldest first. A long backlog may take several calls."""
        ...


@runtime_checkable
class Thermometer(Protocol):
    def read_temperature(self, channel: int) -> Reading:
        """Back-surface temperature in °C."""
        ...


@runtime_checkable
class Load(Protocol):
    """An I-V tracer that is stepped point by point."""

    def prepare(self, channel: int) -> None:
        """Apply every setting that a sweep needs: the instrument may have restarted since the last one."""
        ...

    def measure_open(self, channel: int) -> Point: ...

    def measure_near(self, channel: int, voltage: float, current: float) -> Point:
        """Move as near to an expected operating point as the load can, and measure there."""
        ...

    def open_circuit(self) -> None:
        """Stop drawing current on every channel, and confirm it."""
        ...


@runtime_checkable
class DutyLoad(Load, Protocol):
    def measure_at_duty(self, channel: int, duty: float) -> Point: ...


@runtime_checkable
class Tracer(Protocol):
    """An I-V tracer that chooses its own points and ends at open circuit."""

    def trace(self) -> list[Point]: ...
