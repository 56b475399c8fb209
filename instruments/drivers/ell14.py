"""Thorlabs Elliptec ELL14 rotation mounts."""

import re

from pydantic import Field

from ..driver import Driver
from ..errors import BadReply, Refused, WrongDevice
from ..links.link import Link, Probe
from ..links.text import TextLink, decode_line
from ..roles import Identity
from .smc100 import StageSettings

_INFORMATION = r"IN([0-9A-F]{2})(\w{8})\w{4}(\w\w)\w\w([0-9A-F]{4})([0-9A-F]{8})"
_POSITION = r"PO([0-9A-F]{8})"
_PASSING = ("00", "01", "02", "09")  # fine, link timeout, mechanical timeout, busy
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
        found = self._ask("in", _INFORMATION)
        if found[0] != self._ask("in", _INFORMATION)[0]:  # every angle rests on the pulse count
            raise BadReply("its identity reads differently each time")
        if int(found[4], 16) != 360 or not int(found[5], 16):
            raise WrongDevice(f"expected a rotation mount, but an ELL{int(found[1], 16)} answered")
        self._pulses_per_turn = int(found[5], 16)
        return Identity("Thorlabs", f"ELL{int(found[1], 16)}", found[2], found[3])

    def configure(self) -> None:
        self._ask("ho0", _POSITION, _MOVE_S)

    def turn_to(self, angle: float) -> None:
        pulses = round((angle + self.settings.zero_deg) % 360 / 360 * self._pulses_per_turn) % self._pulses_per_turn
        self._ask(f"ma{pulses:08X}", _POSITION, _MOVE_S)

    def angle(self) -> float:
        pulses = int.from_bytes(bytes.fromhex(self._ask("gp", _POSITION)[1]), signed=True)
        return (360 * pulses / self._pulses_per_turn - self.settings.zero_deg + 180) % 360 - 180

    def _ask(self, command: str, answer: str, timeout: float | None = None) -> re.Match[str]:
        device = self.settings.device

        def parse(line: bytes) -> re.Match[str]:
            reply = decode_line(line)
            if found := re.fullmatch(device + answer, reply):
                return found
            if (status := re.fullmatch(f"{device}GS(0[0-9A-D])", reply)) and status[1] not in _PASSING:
                raise Refused(f"it reports status {status[1]}")
            raise BadReply(f"{reply!r} does not answer {command}")

        return self.link.exchange(f"{device}{command}".encode(), self._line_length, parse, timeout=timeout)
