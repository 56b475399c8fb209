"""Requests and replies that stay in step.

A reply says nothing about which request it answers. After a timeout, the late reply would pass for the answer to
the next request, valid checksum and all. So after any fault the link sends a probe whose reply can be told from
every other, and drops all that comes before that reply. Instruments answer in order, so nothing old is left.
"""

import logging
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from ..errors import BadReply, NoPort, NoReply, Refused
from .ports import Port

Value = TypeVar("Value")
Framer = Callable[[bytes], int | None]
"""Gives the length of the first whole reply in a buffer, or None while there is none."""

WIRE_LOG = logging.getLogger("sundust.wire")
_ATTEMPTS = 4
_ATTEMPTS_WHILE_SILENT = 2  # an instrument that does not answer must not hold up its bus for long
_QUIET_S = 0.05  # a line without a byte for this long has nothing more on its way
_LONGEST_REPLY = 1 << 16  # bytes


class Timer(Protocol):
    """The `time` module is one; a simulated clock is another."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...


class Probe(NamedTuple):
    """A harmless request whose reply can be told from every other."""

    request: bytes
    answered_in: Callable[[bytes], bool]
    """Whether the bytes received so far end with the reply."""


class Link:
    """One instrument's use of a port. Sundust makes it, and gives it to the driver.

    Parameters
    ----------
    port : Port
        The byte stream, which several Modbus instruments may share.
    timeout : float, default 1
        How long to wait for a reply [s].
    timer : Timer, default the time module
        Gives ``monotonic()`` and ``sleep(seconds)``. Wait with it, so that a simulated clock can run fast.
    name : str, optional
        The instrument's name in the wire log.

    Notes
    -----
    Only the thread that owns the bus may call it. The members that keep working in later releases are `send`,
    `exchange`, `receive`, `backlog`, `drain` and `timer`.
    """

    def __init__(self, port: Port, *, timeout: float = 1.0, timer: Timer = time, name: str = "") -> None:
        self.port = port
        self.timeout = timeout
        self.timer = timer
        self.name = name
        self.probe: Probe | None = None
        self.retries = 0
        """How many exchanges had to be repeated."""
        self._in_step = True
        self._is_responsive = False
        self._buffer = b""
        self._last_exchange = (b"", b"")

    def send(self, request: bytes) -> None:
        """Write a request that has no reply.

        Parameters
        ----------
        request : bytes
            Sent as it is.
        """
        WIRE_LOG.debug("%s > %r", self.name, request)
        self.port.write(request)

    def exchange(
        self,
        request: bytes,
        framer: Framer,
        parse: Callable[[bytes], Value],
        *,
        once: bool = False,
        timeout: float | None = None,
    ) -> Value:
        """Send a request and parse its reply. After a fault, get back in step and ask again, up to four times in all.

        Parameters
        ----------
        request : bytes
            Sent as it is.
        framer : callable
            Takes the bytes so far. Returns the length of the first whole reply, or None while there is none.
        parse : callable
            Turns the reply's bytes into a value, or raises `BadReply`.
        once : bool, default False
            Whether asking again is unsafe.
        timeout : float, optional
            How long to wait for the reply [s]. By default the link's.

        Returns
        -------
        object
            What `parse` returns.

        Raises
        ------
        InstrumentError
            If no attempt gave a reply that parses, or the port is gone.
        """
        if once:
            attempts = 1
        elif self._is_responsive:
            attempts = _ATTEMPTS
        else:
            attempts = _ATTEMPTS_WHILE_SILENT
        while True:
            try:
                value = parse(self._ask(request, framer, timeout))
            except (NoReply, BadReply):
                self._in_step = False
                attempts -= 1
                if not attempts:
                    if not once:  # a single miss does not show that it has gone silent
                        self._is_responsive = False
                    raise
                self.retries += 1
            except (NoPort, Refused):
                self._in_step = False
                raise
            else:
                self._is_responsive = True
                return value

    def receive(self, framer: Framer, *, timeout: float | None = None) -> bytes:
        """Wait for the next whole reply or record, without sending anything.

        Parameters
        ----------
        framer : callable
            As in `exchange`.
        timeout : float, optional
            How long to wait [s]. By default the link's.

        Returns
        -------
        bytes

        Raises
        ------
        InstrumentError
            If nothing whole came in time.
        """
        timeout = self.timeout if timeout is None else timeout
        deadline = self.timer.monotonic() + timeout
        size = framer(self._buffer)
        while size is None:
            left = deadline - self.timer.monotonic()
            if left <= 0 or len(self._buffer) > _LONGEST_REPLY:
                partial, self._buffer = self._buffer, b""
                raise _failure(partial, timeout)
            self._fill(left)
            size = framer(self._buffer)
        reply, self._buffer = self._buffer[:size], self._buffer[size:]
        return reply

    def backlog(self, framer: Framer) -> list[bytes]:
        """Take every whole record that has arrived, without waiting, from an instrument that talks unasked.

        Parameters
        ----------
        framer : callable
            As in `exchange`.

        Returns
        -------
        list of bytes
            Oldest first.
        """
        while len(self._buffer) < _LONGEST_REPLY and self._fill(0):
            pass
        records = []
        while framer(self._buffer) is not None:
            records.append(self.receive(framer))
        return records

    def drain(self) -> None:
        """Drop input until the line is quiet."""
        deadline = self.timer.monotonic() + self.timeout
        while self._fill(_QUIET_S) and self.timer.monotonic() < deadline:
            self._buffer = b""
        self._buffer = b""

    def _ask(self, request: bytes, framer: Framer, timeout: float | None) -> bytes:
        unasked = self._buffer or self._fill(0)
        if unasked or not self._in_step:
            self._resynchronise()
        self.send(request)
        reply = self.receive(framer, timeout=timeout)
        last_request, last_reply = self._last_exchange
        if reply == last_reply and request != last_request:
            # It may be a second copy of the last reply, with the true one still on its way.
            self._resynchronise()
            self.send(request)
            reply = self.receive(framer, timeout=timeout)
        self._last_exchange = (request, reply)
        return reply

    def _resynchronise(self) -> None:
        self._in_step = False
        self.drain()
        if self.probe:
            answered_in = self.probe.answered_in
            self.send(self.probe.request)
            self.receive(lambda received: len(received) if answered_in(received) else None)
            self.drain()
        self._last_exchange = (b"", b"")
        self._in_step = True

    def _fill(self, timeout: float) -> bytes:
        """Add what the port has, or gets within `timeout` seconds, to the buffer, and return it."""
        data = self.port.read(timeout)
        if data:
            WIRE_LOG.debug("%s < %r", self.name, data)
            self._buffer += data
        return data


def _failure(received: bytes, timeout: float) -> Exception:
    if received:
        return BadReply(f"unexpected or unfinished reply {received[:80]!r}")
    return NoReply(f"no reply within {timeout:g} s")
