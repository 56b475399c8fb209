"""A port that plays a written exchange, and fails on anything else or on anything left over."""

import contextlib
from collections import deque

from sundust.acquisition.clock import SimulatedClock
from sundust.instruments.wiring import wire

from .stations import one_instrument


class TranscriptPort:
    def __init__(self, exchanges, clock):
        self.left = deque(exchanges)
        self._clock = clock
        self._reply = b""
        self._take_unasked()

    def open(self):
        pass

    def close(self):
        pass

    def write(self, data):
        assert self.left, f"nothing more was expected, but {data!r} came"
        request, reply = self.left.popleft()
        assert data == request
        self._reply += reply
        self._take_unasked()

    def read(self, timeout):
        data, self._reply = self._reply, b""
        if not data:
            self._clock.sleep(timeout)
        return data

    def _take_unasked(self):
        while self.left and self.left[0][0] is None:
            self._reply += self.left.popleft()[1]


@contextlib.contextmanager
def transcript(driver, exchanges, settings="", wiring="", module_type="panel"):
    """Each exchange is (request, reply). A request of None stands for bytes that come unasked."""
    clock = SimulatedClock(0.0)
    port = TranscriptPort(exchanges, clock)
    yield wire(one_instrument(driver, settings, wiring, module_type))["it"].make_driver(port, clock)
    assert not port.left


def hexes(*pairs):
    return [(bytes.fromhex(request), bytes.fromhex(reply)) for request, reply in pairs]


def confirmed(*commands, end=b"\n"):
    """SCPI settings, each followed by *OPC?."""
    return [pair for command in commands for pair in ((command + end, b""), (b"*OPC?" + end, b"1" + end))]
