"""Driver for the IV Swinger 2, a capacitor tracer built on an Arduino.

References
----------
The Arduino sketch defines the protocol, so the driver rests on that instead of a manual.

.. [1] IV_Swinger2.ino, version 1.4.6, and IV_Swinger2.py, in https://github.com/csatt/IV_Swinger.
"""

import re

from pydantic import Field

from ..driver import Driver, LoadSettings
from ..errors import BadReply, WrongDevice
from ..links.link import Link
from ..links.text import TextLink
from ..roles import Flag, Identity, Point

_BANNER = re.compile(r"IV Swinger2 sketch version (\S+)")
_POINT = re.compile(r"(?P<label>Isc|Voc|\d+) CH0:(?P<voltage>\d{1,4}) CH1:(?P<current>\d{1,4})")
_WAITING = "Waiting for go message"
_SATURATED_COUNT = 4095
_MAX_LINES = 2000
_MAX_STARTUP_LINES = 10


class IvSwingerSettings(LoadSettings):
    baud: int = Field(default=57600, gt=0)
    timeout_s: float = Field(default=5, gt=0, le=120)
    max_voltage: float = Field(default=80, gt=0)
    max_current: float = Field(default=13, gt=0)
    max_power: float = Field(default=600, gt=0)
    volts_per_count: float = Field(default=0.025635, gt=0)
    """With nominal parts. Its own stored calibration is not read."""
    amps_per_count: float = Field(default=0.0032124, gt=0)


class IvSwinger2(Driver[IvSwingerSettings]):
    settings_type = IvSwingerSettings

    def __init__(self, link: Link, settings: IvSwingerSettings) -> None:
        super().__init__(link, settings)
        self._text = TextLink(link, "\n")

    def identify(self) -> Identity:
        """Opening the port restarts the board, which then announces itself."""
        lines = self._lines_until("Ready", max_lines=_MAX_STARTUP_LINES)
        banner = _BANNER.search("\n".join(lines))
        if not banner:
            raise WrongDevice(f"expected an IV Swinger 2, but {lines[0][:60]!r} came")
        return Identity("", "IV Swinger 2", firmware=banner[1])

    def configure(self) -> None:
        self._text.send("Ready")
        self._lines_until(_WAITING)

    def trace(self) -> list[Point]:
        self.link.drain()
        # Some versions of the sketch raise this threshold by the noise floor in every trace, until none succeeds.
        self._text.send("Config: MIN_ISC_ADC 100")
        self._text.send("Go")
        self._lines_until("Received host message: Go")  # what came before it is from an earlier trace
        lines = self._lines_until("Output complete")
        matches = list(filter(None, map(_POINT.fullmatch, lines)))
        # Other lines are skipped, so a garbled point shows only as a gap in the numbering.
        numbers = [str(number) for number in range(_count_point_lines(lines))]
        if [match["label"] for match in matches] != ["Isc", *numbers, "Voc"]:
            raise BadReply("points of the trace are missing or garbled")
        _, *numbered, open_circuit = matches
        v_oc_count = int(open_circuit["voltage"])
        # Without a voltage it does not look for Isc, so only a Voc of zero tells of the failure.
        failed = any("timed out" in line for line in lines) or v_oc_count == 0
        flags = Flag.INCOMPLETE if failed else Flag.GOOD
        # The Isc line has no measured voltage, and the Voc line's current is the noise floor.
        points = [self._point(int(match["voltage"]), int(match["current"]), flags) for match in numbered]
        return [*points, self._point(v_oc_count, 0, flags)]

    def _point(self, voltage: int, current: int, flags: Flag) -> Point:
        """A point from the converter's counts."""
        if max(voltage, current) >= _SATURATED_COUNT:
            flags |= Flag.RANGE
        return Point(voltage * self.settings.volts_per_count, current * self.settings.amps_per_count, flags)

    def _lines_until(self, start: str, max_lines: int = _MAX_LINES) -> list[str]:
        lines: list[str] = []
        while len(lines) < max_lines:
            lines.append(self.link.receive(self._text.line_length).decode("latin-1").strip())
            if lines[-1].startswith(start):
                return lines
        raise BadReply(f"{start!r} did not come, but {lines[0][:60]!r}")


def _count_point_lines(lines: list[str]) -> int:
    """How many lines were meant as points, garbled or not."""
    return sum(line[:1].isdigit() and "CH" in line and "Unfiltered" not in line for line in lines)
