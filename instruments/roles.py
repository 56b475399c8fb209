"""The roles of a station's instruments, and the values that they return.

Acquisition knows these roles, never models. A driver has a role if it has the role's methods, and may have several.
"""

import enum
from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

SIMULATED_SERIAL = "SIM"


class Flag(enum.IntFlag):
    """Why a reading is not good. Flags combine with ``|``, and their values are stored, so they never change.

    Attributes
    ----------
    GOOD
        No flag is set.
    INSTRUMENT
        The instrument's own status reports a fault.
    RANGE
        The value is outside what is physically possible.
    STUCK
        The value has not changed for too long.
    INCOMPLETE
        The sweep was cut short.
    SHAPE
        A point of the sweep does not lie on an I-V curve.
    UNSTABLE
        A balance or a lock-in had not settled.
    OVERLOAD
        A balance or a lock-in was overloaded, or a spectrometer saturated.
    UNLOCKED
        A lock-in had lost its reference.
    """

    GOOD = 0
    INSTRUMENT = 1
    RANGE = 2
    STUCK = 4
    INCOMPLETE = 8
    SHAPE = 16
    UNSTABLE = 32
    OVERLOAD = 64
    UNLOCKED = 128


class Reading(NamedTuple):
    """One value from an instrument.

    Parameters
    ----------
    value : float
        In the unit of its quantity, such as W/m² for ``poa_global`` or °C for a temperature.
    flags : Flag, default Flag.GOOD
        Why the value can't be trusted.
    """

    value: float
    flags: Flag = Flag.GOOD


class Point(NamedTuple):
    """One operating point of a module.

    Parameters
    ----------
    voltage : float
        Voltage across the module [V].
    current : float
        Current [A]. What a lit module delivers is positive.
    flags : Flag, default Flag.GOOD
        Why the point can't be trusted.
    """

    voltage: float
    current: float
    flags: Flag = Flag.GOOD


class LoggedRecord(NamedTuple):
    """One row from a logger.

    Parameters
    ----------
    time : float
        The end of its interval [s since 1970 in UTC].
    duration : float
        The length of the interval that it averages [s], or 0 for a sample.
    readings : dict of str to Reading
        By quantity.
    """

    time: float
    duration: float
    readings: dict[str, Reading]


class Identity(NamedTuple):
    """Who answered. A field that the instrument doesn't report is empty.

    Parameters
    ----------
    maker : str
        Such as "Kipp & Zonen".
    model : str
        Such as "SMP10".
    serial : str, optional
        The serial number, which a config's `serial_number` is compared with.
    firmware : str, optional
        The firmware's version.

    Examples
    --------
    >>> print(Identity("Kipp & Zonen", "SMP10", "160042"))
    Kipp & Zonen SMP10, serial 160042
    """

    maker: str
    model: str
    serial: str = ""
    firmware: str = ""

    @property
    def simulated(self) -> bool:
        """Whether a simulator answered, as told by a serial number that starts with "SIM"."""
        return self.serial.startswith(SIMULATED_SERIAL)

    def __str__(self) -> str:
        return f"{self.maker} {self.model}".strip() + (f", serial {self.serial}" if self.serial else "")


@runtime_checkable
class Sensor(Protocol):
    """A pyranometer, weather station or other instrument that is sampled all day."""

    def quantities(self) -> dict[str, str]:
        """Say what `read` gives. This does no I/O.

        Returns
        -------
        dict of str to str
            The unit of each quantity, as ``{"poa_global": "W/m2"}``.
        """
        ...

    def read(self) -> dict[str, Reading]:
        """Read the instrument once.

        Returns
        -------
        dict of str to Reading
            By quantity, in the units that `quantities` gives.
        """
        ...


@runtime_checkable
class Logger(Protocol):
    """A source of readings that carry their own times."""

    def quantities(self) -> dict[str, str]:
        """The unit of each quantity that `fetch` gives, as `Sensor.quantities`. This does no I/O."""
        ...

    def fetch(self, after: float) -> Sequence[LoggedRecord]:
        """Get the next records. A long backlog may take several calls.

        Parameters
        ----------
        after : float
            Only later records are wanted [s since 1970 in UTC].

        Returns
        -------
        sequence of LoggedRecord
            Oldest first, and empty if there is nothing new.
        """
        ...


@runtime_checkable
class Thermometer(Protocol):
    """An instrument that reads the back-surface temperature of one or more modules."""

    def read_temperature(self, channel: int) -> Reading:
        """Read one sensor.

        Parameters
        ----------
        channel : int
            The input, counted from 1.

        Returns
        -------
        Reading
            Back-surface temperature [°C].
        """
        ...


@runtime_checkable
class Load(Protocol):
    """An I-V tracer that is stepped point by point. A `channel` is one of its inputs, counted from 1."""

    def prepare(self, channel: int) -> None:
        """Apply every setting that a sweep needs: the instrument may have restarted since the last one."""
        ...

    def measure_open(self, channel: int) -> Point:
        """Measure the module on `channel` at open circuit."""
        ...

    def measure_near(self, channel: int, voltage: float, current: float) -> Point:
        """Move as near to an expected operating point as the load can, and measure there.

        Parameters
        ----------
        channel : int
            The input, counted from 1.
        voltage : float
            The expected voltage [V].
        current : float
            The expected current [A].

        Returns
        -------
        Point
            What was measured.
        """
        ...

    def open_circuit(self) -> None:
        """Stop drawing current on every channel, and confirm it."""
        ...


@runtime_checkable
class DutyLoad(Load, Protocol):
    """A load that is a DC-DC converter into a resistor, and can be set by its duty cycle."""

    def measure_at_duty(self, channel: int, duty: float) -> Point:
        """Measure the module on `channel` at a `duty` from 0 (open circuit) to 1 (the heaviest load)."""
        ...


@runtime_checkable
class Tracer(Protocol):
    """An I-V tracer that chooses its own points and ends at open circuit."""

    def trace(self) -> list[Point]:
        """Sweep the module once, and return the points in the order of measurement."""
        ...
