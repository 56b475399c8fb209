"""Driver for Vaisala WXT520 and WXT530 weather transmitters, polled in their ASCII protocol.

References
----------
.. [1] Vaisala, "WXT530 Series User Guide", M211840EN-D.
.. [2] Vaisala, "WXT520 User's Guide", M210906EN-C, page 78.
"""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from pydantic import Field

from ..driver import Driver, Terminator, TextSettings
from ..errors import BadReply, Refused, WrongDevice
from ..links.link import Link
from ..links.text import TextLink, decode_line
from ..quantities import RainCounter, units_of
from ..roles import Flag, Identity, Reading

Quantity = Literal["wind_speed", "wind_direction", "temp_air", "relative_humidity", "pressure", "rain"]


class _Source(NamedTuple):
    """Where a quantity is in the replies: "0R2,Ta=23.6C" is message 2, with the key Ta and the unit letter C."""

    message: int
    key: str
    conversions: dict[str, tuple[float, float]]
    """For each unit letter, the factor and the offset to Sundust's unit."""


# Rain's message is polled last, so that no later failure can lose it.
_SOURCES: dict[Quantity, _Source] = {
    "wind_speed": _Source(1, "Sm", {"M": (1, 0), "K": (1 / 3.6, 0), "S": (0.44704, 0), "N": (1852 / 3600, 0)}),
    "wind_direction": _Source(1, "Dm", {"D": (1, 0)}),
    "temp_air": _Source(2, "Ta", {"C": (1, 0), "F": (1 / 1.8, -32 / 1.8)}),
    "relative_humidity": _Source(2, "Ua", {"P": (1, 0)}),
    "pressure": _Source(2, "Pa", {"H": (100, 0), "P": (1, 0), "B": (1e5, 0), "M": (133.3224, 0), "I": (3386.389, 0)}),
    "rain": _Source(3, "Rc", {"M": (1, 0), "I": (25.4, 0)}),
}
_INVALID = "#"  # in place of the unit letter
_CRC_POLYNOMIAL = 0xA001
_FIELD = re.compile(r"([A-Z][a-z]?)=([^=]*)")
_VALUE = re.compile(r"(-?\d+(?:\.\d+)?)([A-Za-z#])")


def crc_characters(text: str) -> str:
    """The CRC-16 of a message, as the three characters that carry six bits each."""
    crc = 0
    for byte in text.encode("latin-1"):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ _CRC_POLYNOMIAL if crc & 1 else crc >> 1
    return "".join(chr(0x40 | ((crc >> shift) & 0x3F)) for shift in (12, 6, 0))


class WxtSettings(TextSettings):
    baud: int = Field(default=19200, gt=0)
    terminator: Terminator = "\r\n"
    timeout_s: float = Field(default=2, gt=0, le=120)
    device: str = Field(default="0", pattern=r"^[0-9A-Za-z]$")
    """Its one-character address."""
    crc: bool = True
    """Whether to poll with a checksum."""
    quantities: list[Quantity] = Field(default=list(_SOURCES), min_length=1)
    """What this model measures."""


class VaisalaWxt(Driver[WxtSettings]):
    settings_type = WxtSettings

    def __init__(self, link: Link, settings: WxtSettings) -> None:
        super().__init__(link, settings)
        self._text = TextLink(link, settings.terminator, probe=(f"{settings.device}XU", f"{settings.device}XU,A=.*"))
        self._rain = RainCounter()
        self._rain_resets = False
        self._protocol = ""

    def identify(self) -> Identity:
        fields = self._ask("XU")
        if not fields.get("N", "WXT").upper().startswith("WXT"):
            raise WrongDevice(f"expected a WXT, but {fields['N']} answered")
        self._protocol = fields.get("M", "")
        return Identity("Vaisala", fields.get("N", "WXT"), firmware=fields.get("V", ""))

    def configure(self) -> None:
        if self._protocol.upper() != "P":
            self._ask("XU,M=P")
        if "rain" in self.settings.quantities:
            self._rain_resets = self._ask("RU").get("Z") == "A"  # its total restarts after each message

    def quantities(self) -> dict[str, str]:
        return units_of(*self.settings.quantities)

    def read(self) -> dict[str, Reading]:
        readings: dict[str, Reading] = {}
        for message in sorted({_SOURCES[name].message for name in self.settings.quantities}):
            readings |= self._poll(message)
        if "rain" in readings and not (self._rain_resets or readings["rain"].flags):
            readings["rain"] = Reading(self._rain.since_last(readings["rain"].value))
        return readings

    def _poll(self, message: int) -> dict[str, Reading]:
        letter = "r" if self.settings.crc else "R"  # lower case marks a message with a checksum
        head = f"{self.settings.device}{letter}{message}"

        def parse(line: bytes) -> dict[str, Reading]:
            # The checksum's alphabet includes DEL, which is no text.
            reply = line.replace(b"\0", b"").rstrip(b"\r\n").decode("latin-1")
            if self.settings.crc and reply[1:2].islower():
                reply, check = reply[:-3], reply[-3:]
                if crc_characters(reply) != check:
                    raise BadReply(f"{reply!r} fails its checksum")
            fields = _parser(head)(decode_line(reply.encode("latin-1")))
            readings: dict[str, Reading] = {}
            for name in self.settings.quantities:
                source = _SOURCES[name]
                if source.message == message and source.key in fields:
                    readings[name] = _reading(name, fields[source.key])
            return readings

        request = head + (crc_characters(head) if self.settings.crc else "") + self.settings.terminator
        return self.link.exchange(request.encode(), self._text.line_length, parse)

    def _ask(self, command: str) -> dict[str, str]:
        return self._text.query(self.settings.device + command, _parser(self.settings.device + command[:2]))


def _parser(head: str) -> Callable[[str], dict[str, str]]:
    """A parser that takes a reply that starts with `head`, and gives its fields by key."""

    def parse(reply: str) -> dict[str, str]:
        first, *cells = reply.split(",")
        if first[1:].upper() == "TX" and "Unable to measure" in reply:
            raise Refused("it is unable to measure")
        fields = [_FIELD.fullmatch(cell) for cell in cells]
        if first != head or not fields or not all(fields):
            raise BadReply(f"{reply!r} does not answer {head}")
        return {field[1]: field[2] for field in fields if field}

    return parse


def _reading(quantity: Quantity, text: str) -> Reading:
    conversions = _SOURCES[quantity].conversions
    match = _VALUE.fullmatch(text)
    if not match or match[2] not in (*conversions, _INVALID):
        raise BadReply(f"{text!r} is no {quantity}")
    value, unit_letter = float(match[1]), match[2]
    if unit_letter == _INVALID:
        return Reading(value, Flag.INSTRUMENT)
    factor, offset = conversions[unit_letter]
    return Reading(value * factor + offset)
