"""What SCPI instruments share: identity, confirmed commands and the error queue."""

import re

from ..errors import BadReply, Refused, WrongDevice
from ..roles import Identity
from .link import Link
from .text import TextLink, parse_number

_IDENTITY = r"[^,\r\n]*[A-Za-z]{2}[^,\r\n]*,[^,\r\n]*,[^,\r\n]*,[^\r\n]*"
_ERROR = re.compile(r"([+-]?\d+), ?(\S.*)")


class ScpiLink(TextLink):
    """A text link to a SCPI instrument, which gets back in step by asking *IDN?."""

    def __init__(self, link: Link, terminator: str) -> None:
        super().__init__(link, terminator, probe=("*IDN?", _IDENTITY))

    def identify(self, expected: str, description: str) -> Identity:
        """The reply to *IDN?, whose maker and model must match the regular expression `expected`."""
        identity = self.query("*IDN?", _parse_identity)
        if not re.search(expected, f"{identity.maker} {identity.model}", re.IGNORECASE):
            raise WrongDevice(f"expected {description}, but {identity} answered")
        return identity

    def number(self, query: str) -> float:
        return self.query(query, parse_number)

    def command(self, command: str) -> None:
        """Send a setting and wait until it is in force. Some instruments garble commands that come in a burst."""
        self.send(command)
        self.query("*OPC?", _parse_done)

    def is_on(self, query: str) -> bool:
        return self.query(query, _parse_switch)

    def raise_queued_error(self) -> None:
        code, text = self.query("SYST:ERR?", _parse_error)
        if code:
            raise Refused(f"the instrument reports error {code}, {text}")


def _parse_identity(reply: str) -> Identity:
    if not re.fullmatch(_IDENTITY, reply):
        raise BadReply(f"{reply!r} is no SCPI identity")
    return Identity(*(field.strip() for field in reply.split(",", 3)))


def _parse_done(reply: str) -> None:
    if reply.strip() not in ("1", "+1"):
        raise BadReply(f"{reply!r} does not answer *OPC?")


def _parse_switch(reply: str) -> bool:
    state = reply.strip().upper()
    if state not in ("0", "1", "OFF", "ON"):
        raise BadReply(f"{reply!r} is neither on nor off")
    return state in ("1", "ON")


def _parse_error(reply: str) -> tuple[int, str]:
    match = _ERROR.fullmatch(reply.strip())
    if not match:
        raise BadReply(f"{reply!r} is no entry of the error queue")
    return int(match[1]), match[2]
