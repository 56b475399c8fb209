"""Driver for a DC-DC converter into a fixed resistor, as at Kalkbult: the module sees R/D² at duty D.

References
----------
No manual is public, and neither is the original firmware's protocol. The driver rests on Sundust's own protocol,
which docs/instruments.md specifies. Config can remap every command and reply.
"""

import functools
import math
import operator
import re
from collections.abc import Callable
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from ...config.section import Section
from ..driver import Driver, LoadSettings
from ..errors import BadReply, OverLimit
from ..links.link import Link
from ..links.template import check_template, template_pattern
from ..links.text import NUMBER, TextLink
from ..roles import Flag, Identity, Point, Reading
from .adt7310 import celsius

_NUMBER_FIELD = f" *{NUMBER}"
_TEXT_FIELD = r"[^,*\r\n]+"
FIELD_PATTERNS = {
    "duty": _NUMBER_FIELD,
    "voltage": _NUMBER_FIELD,
    "current": _NUMBER_FIELD,
    "celsius": _NUMBER_FIELD,
    "model": _TEXT_FIELD,
    "serial": _TEXT_FIELD,
    "firmware": _TEXT_FIELD,
    "channel": r"\d+",
    "word": r"[0-9A-Fa-f]{4}",
}
_DEAD_BUS_WORDS = (0x0000, 0xFFFF)  # what a temperature sensor that is not connected reads
_ECHO_TOLERANCE = 0.00501  # firmware may echo the duty rounded to two decimals


class Commands(Section):
    identify: str = "ID?"
    set_duty: str = ""
    """Sent before `measure`, without a reply, if the firmware sets and measures separately."""
    measure: str = "MEAS {channel} {duty:.5f}"
    temperature: str = "TEMP? {channel}"
    open: str = "OPEN"

    @field_validator("*")
    @classmethod
    def _fields(cls, template: str, info: ValidationInfo) -> str:
        if info.field_name == "temperature":
            return check_template(template, set(), {"channel": 1})
        if info.field_name == "set_duty":
            sets_duty = bool(template)
        elif info.field_name == "measure":
            sets_duty = not info.data.get("set_duty")
        else:
            return check_template(template, set(), {})
        required = {"duty"} if sets_duty else set()
        return check_template(template, required, {"channel": 1, "duty": 0.5})


class Replies(Section):
    identify: str = "ID,{model},{serial},{firmware}"
    measure: str = "IV,{channel},{duty},{voltage},{current}"
    temperature: str = "T,{channel},{word}"
    """With the sensor's 16-bit register in hex as {word}, or with {celsius}."""
    open: str = "OK"

    @field_validator("*")
    @classmethod
    def _fields(cls, template: str, info: ValidationInfo) -> str:
        required, allowed = {
            "identify": (set(), ("model", "serial", "firmware")),
            "measure": ({"voltage", "current"}, ("channel", "duty", "voltage", "current")),
            "temperature": ({"celsius" if "{celsius" in template else "word"}, ("channel", "word", "celsius")),
            "open": (set(), ()),
        }[info.field_name or ""]
        if info.field_name == "identify" and not re.search("[A-Za-z]", re.sub("{.*?}", "", template)):
            raise ValueError("it needs some fixed letters, by which it is told from the other replies.")
        return check_template(template, required, dict.fromkeys(allowed, ""))


class ActiveLoadSettings(LoadSettings):
    baud: int = Field(default=115200, gt=0)
    max_power: float = Field(default=750, gt=0)
    resistance: float = Field(default=1, gt=0)
    """The dump resistor, in Ω."""
    checksum: Literal["xor", "none"] = "xor"
    """With "xor", each reply ends in * and two hex digits: the XOR of all bytes before the *."""
    commands: Commands = Commands()
    replies: Replies = Replies()


def _check_xor(reply: str) -> None:
    body, _, checksum = reply.rpartition("*")
    if functools.reduce(operator.xor, body.encode(), 0) != int(checksum, 16):
        raise BadReply(f"{reply!r} fails its checksum")


class ActiveLoad(Driver[ActiveLoadSettings]):
    settings_type = ActiveLoadSettings
    channels = 2

    def __init__(self, link: Link, settings: ActiveLoadSettings) -> None:
        super().__init__(link, settings)
        suffix = r"\*[0-9A-Fa-f]{2}" if settings.checksum == "xor" else ""
        patterns = {name: template_pattern(layout, FIELD_PATTERNS) + suffix for name, layout in settings.replies}
        self._replies = {name: re.compile(pattern) for name, pattern in patterns.items()}
        self._text = TextLink(link, settings.terminator, probe=(settings.commands.identify, patterns["identify"]))

    def identify(self) -> Identity:
        fields = self._text.query(self.settings.commands.identify, self._parser("identify"))
        return Identity("", fields.get("model", "active load"), fields.get("serial", ""), fields.get("firmware", ""))

    def prepare(self, channel: int) -> None:
        """Nothing to do: every command carries all that it needs."""

    def measure_open(self, channel: int) -> Point:
        return self.measure_at_duty(channel, 0.0)

    def measure_near(self, channel: int, voltage: float, current: float) -> Point:
        self.settings.enforce(voltage, current)
        duty = 1.0
        if voltage > 0:
            duty = math.sqrt(self.settings.resistance * max(current, 0) / voltage)  # from V/I = R/D²
        return self.measure_at_duty(channel, min(duty, 1.0))

    def measure_at_duty(self, channel: int, duty: float) -> Point:
        if not 0 <= duty <= 1:
            raise OverLimit(f"a duty of {duty} is outside 0 to 1")
        commands = self.settings.commands
        if commands.set_duty:
            self._text.send(commands.set_duty.format(channel=channel, duty=duty))
        request = commands.measure.format(channel=channel, duty=duty)
        fields = self._text.query(request, self._parser("measure", channel=channel, duty=duty))
        return Point(float(fields["voltage"]), float(fields["current"]))

    def open_circuit(self) -> None:
        self._text.query(self.settings.commands.open, self._parser("open"))

    def read_temperature(self, channel: int) -> Reading:
        request = self.settings.commands.temperature.format(channel=channel)
        fields = self._text.query(request, self._parser("temperature", channel=channel))
        if "celsius" in fields:
            return Reading(float(fields["celsius"]))
        word = int(fields["word"], 16)
        return Reading(celsius(word, sixteen_bits=True), Flag.INSTRUMENT if word in _DEAD_BUS_WORDS else Flag.GOOD)

    def _parser(self, kind: str, **echoed: float) -> Callable[[str], dict[str, str]]:
        """A parser of the reply `kind` into its fields. Those in `echoed` must repeat the request's values."""

        def parse(reply: str) -> dict[str, str]:
            match = self._replies[kind].fullmatch(reply)
            if not match:
                raise BadReply(f"{reply!r} does not fit replies.{kind}")
            if self.settings.checksum == "xor":
                _check_xor(reply)
            fields = match.groupdict()
            for name, sent in echoed.items():
                if name in fields and abs(float(fields[name]) - sent) > _ECHO_TOLERANCE:
                    raise BadReply(f"{reply!r} answers another request")
            return fields

        return parse
