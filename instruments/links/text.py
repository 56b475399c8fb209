"""Protocols whose commands and replies are lines of ASCII: the link for them, and parsers for their replies."""

import math
import re
from collections.abc import Callable

from ..errors import BadReply
from .link import Link, Probe, Value

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(NUMBER)
_PRINTABLE = re.compile(rb"[ -~]*")


def parse_number(text: str) -> float:
    """Read a plain decimal number from a reply.

    Parameters
    ----------
    text : str
        The number, perhaps with an exponent and with spaces around it.

    Returns
    -------
    float
        Always finite.

    Raises
    ------
    BadReply
        For anything else. Unlike ``float``, this refuses "nan", "inf" and "1_0".

    Examples
    --------
    >>> parse_number(" +1.25E+01")
    12.5
    """
    if not _NUMBER.fullmatch(text.strip()) or not math.isfinite(float(text)):
        raise BadReply(f"{text!r} is not a number")
    return float(text)


def matching(pattern: str) -> Callable[[str], re.Match[str]]:
    """A parser that takes only a reply that fits the regular expression, whole."""

    def parse(reply: str) -> re.Match[str]:
        match = re.fullmatch(pattern, reply)
        if not match:
            raise BadReply(f"unexpected reply {reply!r}")
        return match

    return parse


def decode_line(line: bytes) -> str:
    """A line's text without its terminator, or BadReply if it holds a byte that is not printable ASCII."""
    text = line.rstrip(b"\r\n")
    if not _PRINTABLE.fullmatch(text):
        raise BadReply(f"garbled reply {line[:80]!r}")
    return text.decode("ascii")


class TextLink:
    """Commands and replies of one line each.

    Parameters
    ----------
    link : Link
        The link that the driver was given.
    terminator : str
        What ends each command. Its last character ends a reply.
    probe : tuple of (str, str), optional
        A harmless query, and a regular expression for a whole line that only its reply matches. After a fault the link
        sends it and drops all that comes before that reply, so that a late reply can't pass for the next one.
    """

    def __init__(self, link: Link, terminator: str, *, probe: tuple[str, str] | None = None) -> None:
        self._link = link
        self._terminator = terminator.encode()
        self._end = self._terminator[-1:]
        if probe:
            reply = re.compile(f"(?:{probe[1]})[\r\n]+\\Z".encode())
            link.probe = Probe(self._encode(probe[0]), lambda received: bool(reply.search(received)))

    def send(self, command: str) -> None:
        """Send a command that has no reply.

        Parameters
        ----------
        command : str
            ASCII, without the terminator.
        """
        self._link.send(self._encode(command))

    def query(self, command: str, parse: Callable[[str], Value], *, once: bool = False) -> Value:
        """Send a command and parse the line that answers it. After a fault, ask again.

        Parameters
        ----------
        command : str
            ASCII, without the terminator.
        parse : callable
            Turns the reply, without its terminator, into a value, or raises `BadReply`.
        once : bool, default False
            Whether asking again is unsafe.

        Returns
        -------
        object
            What `parse` returns.
        """
        return self._link.exchange(
            self._encode(command), self.line_length, lambda line: parse(decode_line(line)), once=once
        )

    def line_length(self, buffer: bytes) -> int | None:
        """Find the end of the first line. This is the framer to give to `Link`'s methods.

        Parameters
        ----------
        buffer : bytes
            What has been received so far.

        Returns
        -------
        int or None
            The line's length with its terminator [bytes], or None while it is unfinished.
        """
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
        """As `query`, for an instrument that first echoes or acknowledges the command.

        Parameters
        ----------
        command : str
            ASCII, without the terminator.
        is_noise : callable
            Takes a stripped line, and tells whether to pass over it.
        parse : callable
            Turns the first other line into a value, or raises `BadReply`.
        timeout : float, optional
            How long to wait for that line [s]. By default the link's.

        Returns
        -------
        object
            What `parse` returns.
        """

        def length(buffer: bytes) -> int | None:
            size = 0
            whole_lines = buffer.split(self._end)[:-1]
            for line in whole_lines:
                size += len(line) + 1
                if not is_noise(line.decode("latin-1").strip()):
                    return size
            return None

        def parse_last(reply: bytes) -> Value:
            last_line = reply.removesuffix(self._end).split(self._end)[-1]
            return parse(decode_line(last_line))

        return self._link.exchange(self._encode(command), length, parse_last, timeout=timeout)

    def _encode(self, command: str) -> bytes:
        return command.encode("ascii") + self._terminator
