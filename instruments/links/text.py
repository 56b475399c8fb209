"""Line-based protocols."""

import math
import re
from collections.abc import Callable

from ..errors import BadReply
from .link import Link, Probe, Value

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(NUMBER)
_PRINTABLE = re.compile(rb"[ -~]*")


def parse_number(text: str) -> float:
    """A plain decimal number. Unlike float(), this refuses 'nan', 'inf' and '1_0'."""
    if not _NUMBER.fullmatch(text.strip()) or not math.isfinite(value := float(text)):
        raise BadReply(f"{text!r} is not a number")
    return value


def matching(pattern: str) -> Callable[[str], re.Match[str]]:
    """A parser that takes only a reply that fits the regular expression, whole."""

    def parse(reply: str) -> re.Match[str]:
        if not (found := re.fullmatch(pattern, reply)):
            raise BadReply(f"unexpected reply {reply!r}")
        return found

    return parse


def decode_line(line: bytes) -> str:
    text = line.rstrip(b"\r\n")
    if not _PRINTABLE.fullmatch(text):
        raise BadReply(f"garbled reply {line[:80]!r}")
    return text.decode("ascii")


class TextLink:
    """Commands and replies of one line each.

    `probe` is a harmless query and a regular expression for a whole line that only its reply matches.
    """

    def __init__(self, link: Link, terminator: str, *, probe: tuple[str, str] | None = None) -> None:
        self._link = link
        self._terminator = terminator.encode()
        self._end = self._terminator[-1:]
        if probe:
            reply = re.compile(f"(?:{probe[1]})[\r\n]+\\Z".encode())
            link.probe = Probe(self._encode(probe[0]), lambda received: bool(reply.search(received)))

    def send(self, command: str) -> None:
        """A command that has no reply."""
        self._link.send(self._encode(command))

    def query(self, command: str, parse: Callable[[str], Value], *, once: bool = False) -> Value:
        """Ask until `parse` accepts the reply. It raises BadReply to refuse one."""
        return self._link.exchange(
            self._encode(command), self.line_length, lambda line: parse(decode_line(line)), once=once
        )

    def line_length(self, buffer: bytes) -> int | None:
        """The framer for one line."""
        end = buffer.find(self._end)
        return end + 1 if end >= 0 else None

    def query_past(
        self,
        command: str,
        is_noise: Callable[[str], bool],
        parse: Callable[[str], Value],
        *,
        timeout: float | None = None,
    ) -> Value:
        """As `query`, for an instrument that first echoes or acknowledges. `is_noise` tells those lines."""

        def length(buffer: bytes) -> int | None:
            lines = buffer.split(self._end)[:-1]
            count = next((n for n, line in enumerate(lines, 1) if not is_noise(line.decode("latin-1").strip())), None)
            return count and sum(len(line) + 1 for line in lines[:count])

        def parse_last(reply: bytes) -> Value:
            return parse(decode_line(reply[:-1].rpartition(self._end)[2]))

        return self._link.exchange(self._encode(command), length, parse_last, timeout=timeout)

    def _encode(self, command: str) -> bytes:
        return command.encode("ascii") + self._terminator
