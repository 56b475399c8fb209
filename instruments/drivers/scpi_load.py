"""The base of the drivers for SCPI electronic loads and source meters. They sweep in constant-voltage mode."""

from statistics import median_low
from typing import ClassVar, Literal, TypeVar

from pydantic import Field

from ..driver import Driver, LoadSettings
from ..errors import BadReply
from ..links.link import Link
from ..links.scpi import ScpiLink
from ..roles import Identity, Point

_MEASURE_ATTEMPTS = 4
_SWITCH_OFF_ATTEMPTS = 3


class ScpiLoadSettings(LoadSettings):
    timeout_s: float = Field(default=2, gt=0, le=120)
    settle_s: float = Field(default=0.05, ge=0, le=10)
    """Seconds between setting a voltage and measuring."""
    readings: Literal[1, 3, 5] = 3
    """Readings at each point. SCPI has no checksum, and their median outvotes a garbled digit."""
    remote_sense: bool = False
    """Whether separate leads measure the voltage at the module."""


Settings = TypeVar("Settings", bound=ScpiLoadSettings)


class ScpiLoad(Driver[Settings]):
    """A subclass gives its `description` for messages, the `identity_pattern` of *IDN?, and its `setup_commands`."""

    settings_type = ScpiLoadSettings
    description: ClassVar[str]
    identity_pattern: ClassVar[str]
    switch: ClassVar[str] = "INP"
    set_voltage: ClassVar[str] = "VOLT"

    def __init__(self, link: Link, settings: Settings) -> None:
        super().__init__(link, settings)
        self.scpi = ScpiLink(link, settings.terminator)
        self._drawing = False

    def setup_commands(self) -> list[str]:
        """What selects constant-voltage mode, the ranges and the sense leads."""
        raise NotImplementedError

    def read_point(self) -> Point:
        return Point(self.scpi.number("MEAS:VOLT?"), self.scpi.number("MEAS:CURR?"))

    def measure(self) -> Point:
        """The median of an odd number of readings, taken of the voltage, the current and the flags separately."""
        points = [self.read_point() for _ in range(self.settings.readings)]
        return Point(
            voltage=median_low(point.voltage for point in points),
            current=median_low(point.current for point in points),
            flags=median_low(point.flags for point in points),
        )

    def identify(self) -> Identity:
        return self.scpi.identify(self.identity_pattern, self.description)

    def prepare(self, channel: int) -> None:
        self.scpi.command("*CLS")  # the error queue survives reconnecting
        for command in self.setup_commands():
            self.scpi.command(command)
        self.scpi.raise_queued_error()

    def measure_open(self, channel: int) -> Point:
        self.open_circuit()
        self.link.timer.sleep(self.settings.settle_s)
        return self.measure()

    def measure_near(self, channel: int, voltage: float, current: float) -> Point:
        self.settings.enforce(voltage, current)
        retries = self.link.retries
        self.scpi.command(f"{self.set_voltage} {max(voltage, 0):.4f}")
        if not self._drawing:
            self._drawing = True
            self.scpi.command(f"{self.switch} ON")
        self.link.timer.sleep(self.settings.settle_s)
        for _ in range(_MEASURE_ATTEMPTS):
            if self.link.retries != retries:
                self.confirm_on()
            retries_before = self.link.retries
            point = self.measure()
            # After a wait for a reply the light may differ, and voltage and current must belong together.
            if self.link.retries == retries_before:
                return point
        raise BadReply("too many of its replies are faulty")

    def confirm_on(self) -> None:
        if not self.scpi.is_on(f"{self.switch}?"):
            raise BadReply("it switched itself off during a sweep, as after a restart")

    def open_circuit(self) -> None:
        self._drawing = False
        for _ in range(_SWITCH_OFF_ATTEMPTS):
            self.scpi.command(f"{self.switch} OFF")
            if not self.scpi.is_on(f"{self.switch}?"):
                return
        raise BadReply("it stays switched on")


def range_for(limit: float, *, low: int, high: int) -> int:
    """The lower of a load's two ranges if that holds `limit`, or else the higher."""
    return low if limit <= low else high


def on_off(state: bool) -> str:
    return "ON" if state else "OFF"
