"""Driver for Thorlabs Elliptec ELL14 rotation mounts.

References
----------
Thorlabs' protocol manual was not read. The driver rests on two open drivers, the Python packages elliptec 0.1.0 and
thorlabs-elliptec 1.3.0, and on a published identity reply of a real unit.
"""

import re

from pydantic import Field

from ..driver import Driver
from ..errors import BadReply, Refused, WrongDevice
from ..links.link import Link, Probe
from ..links.text import TextLink, decode_line
from ..roles import Identity
from .smc100 import StageSettings

_INFORMATION = (
    r"IN(?P<model>[0-9A-F]{2})(?P<serial>\w{8})\w{4}(?P<firmware>\w\w)\w\w"
    r"(?P<travel>[0-9A-F]{4})(?P<pulses>[0-9A-F]{8})"
)
_POSITION = r"PO([0-9A-F]{8})"
_TRANSIENT_STATUSES = ("00", "01", "02", "09")  # fine, link timeout, mechanical timeout, busy
_MOVE_S = 10


class Ell14Settings(StageSettings):
    device: str = Field(default="0", pattern=r"^[0-9A-F]$")
    """Its address on the bus, a hex digit."""


class Ell14(Driver[Ell14Settings]):
    settings_type = Ell14Settings

    def __init__(self, link: Link, settings: Ell14Settings) -> None:
        super().__init__(link, settings)
        self._line_length = TextLink(link, settings.terminator).line_length
        self._pulses_per_turn = 0
        reply = re.compile(f"{_INFORMATION}\r\n\\Z".encode())
        link.probe = Probe(f"{settings.device}in".encode(), lambda received: bool(reply.search(received)))

    def identify(self) -> Identity:
        information = self._ask("in", _INFORMATION)
        # Every angle rests on the pulse count, and the link has no checksum, so it is read twice.
        if information[0] != self._ask("in", _INFORMATION)[0]:
            raise BadReply("its identity reads differently each time")
        model = f"ELL{int(information['model'], 16)}"
        travel = int(information["travel"], 16)
        pulses = int(information["pulses"], 16)
        if travel != 360 or pulses == 0:
            raise WrongDevice(f"expected a rotation mount, but an {model} answered")
        self._pulses_per_turn = pulses
        return Identity("Thorlabs", model, information["serial"], information["firmware"])

    def configure(self) -> None:
        self._ask("ho0", _POSITION, _MOVE_S)

    def turn_to(self, angle: float) -> None:
        turns = (angle + self.settings.zero_deg) % 360 / 360
        pulses = round(turns * self._pulses_per_turn) % self._pulses_per_turn
        self._ask(f"ma{pulses:08X}", _POSITION, _MOVE_S)

    def angle(self) -> float:
        pulses = int.from_bytes(bytes.fromhex(self._ask("gp", _POSITION)[1]), signed=True)
        angle = 360 * pulses / self._pulses_per_turn - self.settings.zero_deg
        return (angle + 180) % 360 - 180

    def _ask(self, command: str, answer: str, timeout: float | None = None) -> re.Match[str]:
        device = self.settings.device

        def parse(line: bytes) -> re.Match[str]:
            reply = decode_line(line)
            match = re.fullmatch(device + answer, reply)
            if match:
                return match
            status = re.fullmatch(f"{device}GS(0[0-9A-D])", reply)
            if status and status[1] not in _TRANSIENT_STATUSES:
                raise Refused(f"it reports status {status[1]}")
            raise BadReply(f"{reply!r} does not answer {command}")

        return self.link.exchange(f"{device}{command}".encode(), self._line_length, parse, timeout=timeout)
