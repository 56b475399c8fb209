"""Vaisala WXT520 and WXT530 weather transmitters, polled in their ASCII protocol."""

import re
from collections.abc import Callable
from typing import Literal

from pydantic import Field

from ..driver import Driver, Terminator, TextSettings
from ..errors import BadReply, Refused, WrongDevice
from ..links.link import Link
from ..links.text import TextLink, decode_line
from ..quantities import RainCounter, units_of
from ..roles import Flag, Identity, Reading

Quantity = Literal["wind_speed", "wind_direction", "temp_air", "relative_humidity", "pressure", "rain"]

# Quantity: its message, its key, and for each unit letter the factor and offset to our unit. Rain is asked last, so
# that no later failure can lose it.
_FIELDS: dict[Quantity, tuple[int, str, dict[str, tuple[float, float]]]] = {
    "wind_speed": (1, "Sm", {"M": (1, 0), "K": (1 / 3.6, 0), "S": (0.44704, 0), "N": (1852 / 3600, 0)}),
    "wind_direction": (1, "Dm", {"D": (1, 0)}),
    "temp_air": (2, "Ta", {"C": (1, 0), "F": (1 / 1.8, -32 / 1.8)}),
    "relative_humidity": (2, "Ua", {"P": (1, 0)}),
    "pressure": (2, "Pa", {"H": (100, 0), "P": (1, 0), "B": (1e5, 0), "M": (133.3224, 0), "I": (3386.389, 0)}),
    "rain": (3, "Rc", {"M": (1, 0), "I": (25.4, 0)}),
}
_FIELD = re.compile(r"([A-Z][a-z]?)=([^=]*)")
_VALUE = re.compile(r"(-?\d+(?:\.\d+)?)([A-Za-z#])")


def crc_characters(text: str) -> str:
    crc = 0
    for byte in text.encode("latin-1"):
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return "".join(chr(0x40 | crc >> shift & 0x3F) for shift in (12, 6, 0))


class WxtSettings(TextSettings):
    baud: int = Field(default=19200, gt=0)
    terminator: Terminator = "\r\n"
    timeout_s: float = Field(default=2, gt=0, le=120)
    device: str = Field(default="0", pattern=r"^[0-9A-Za-z]$")
    """Its one-character address."""
    crc: bool = True
    """Whether to poll with a checksum."""
    quantities: list[Quantity] = Field(default=list(_FIELDS), min_length=1)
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
            self._rain_resets = self._ask("RU").get("Z") == "A"  # after each message

    def quantities(self) -> dict[str, str]:
        return units_of(*self.settings.quantities)

    def read(self) -> dict[str, Reading]:
        readings: dict[str, Reading] = {}
        for message in sorted({_FIELDS[name][0] for name in self.settings.quantities}):
            readings |= self._poll(message)
        if "rain" in readings and not (self._rain_resets or readings["rain"].flags):
            readings["rain"] = Reading(self._rain.since_last(readings["rain"].value))
        return readings

    def _poll(self, message: int) -> dict[str, Reading]:
        head = f"{self.settings.device}{'r' if self.settings.crc else 'R'}{message}"

        def parse(line: bytes) -> dict[str, Reading]:
            # The checksum's alphabet includes DEL, which is no text.
            reply = line.replace(b"\0", b"").rstrip(b"\r\n").decode("latin-1")
            if self.settings.crc and reply[1:2].islower():
                reply, check = reply[:-3], reply[-3:]
                if crc_characters(reply) != check:
                    raise BadReply(f"{reply!r} fails its checksum")
            fields = _parser(head)(decode_line(reply.encode("latin-1")))
            wanted: list[Quantity] = [name for name in self.settings.quantities if _FIELDS[name][0] == message]
            return {name: _reading(name, fields[_FIELDS[name][1]]) for name in wanted if _FIELDS[name][1] in fields}

        request = head + (crc_characters(head) if self.settings.crc else "") + self.settings.terminator
        return self.link.exchange(request.encode(), self._text.line_length, parse)

    def _ask(self, command: str) -> dict[str, str]:
        return self._text.query(self.settings.device + command, _parser(self.settings.device + command[:2]))


def _parser(head: str) -> Callable[[str], dict[str, str]]:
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
    units = _FIELDS[quantity][2]
    if not (found := _VALUE.fullmatch(text)) or found[2] not in (*units, "#"):
        raise BadReply(f"{text!r} is no {quantity}")
    if found[2] == "#":
        return Reading(float(found[1]), Flag.INSTRUMENT)
    factor, offset = units[found[2]]
    return Reading(float(found[1]) * factor + offset)
