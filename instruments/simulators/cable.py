"""The cable between a port and its simulated devices, where delays and faults happen."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path

from ..errors import NoPort
from ..links.link import Timer
from ..links.ports import FilePort, Port
from .device import Simulator
from .faults import Faults

# The ranges from which a fault's size is drawn.
_LATE_TIMEOUTS = (1.05, 2.5)  # as multiples of the driver's timeout
_UNPLUGGED_S = (2, 30)
_POWER_CUT_S = (1, 20)


class Cable:
    """Carries requests to the devices of one bus, and their replies back. A late reply holds up those after it."""

    def __init__(self, devices: Sequence[Simulator], now: Callable[[], float], faults: Faults) -> None:
        self.devices = devices
        self.now = now
        self.faults = faults
        self._in_flight: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()
        self._busy_until = dict.fromkeys(devices, -math.inf)
        self._off_until = dict.fromkeys(devices, -math.inf)
        self._unplugged_until = -math.inf
        self.unpluggings = 0

    @property
    def plugged_in(self) -> bool:
        return self.now() >= self._unplugged_until

    @property
    def folder(self) -> Path | None:
        """The folder in which its device writes, if the device talks through files."""
        return getattr(self.devices[0], "folder", None)

    def port(self, timer: Timer) -> Port:
        """A port that reaches the devices without a socket. It waits on `timer`, so a simulated clock can run fast."""
        make_stand_in = self.devices[0].stand_in
        if make_stand_in:
            return make_stand_in(self, timer)
        return _FolderPort(self) if self.folder else _CablePort(self, timer)

    def connect(self) -> None:
        """A port has been opened. What came before is gone."""
        self.read()
        for device in self.devices:
            device.connected()

    def unplug(self, seconds: float) -> None:
        self._unplugged_until = self.now() + seconds
        self.unpluggings += 1
        self._in_flight.clear()

    def cut_power(self, device: Simulator, seconds: float) -> None:
        self._off_until[device] = self.now() + seconds
        device.power_on()

    def write(self, data: bytes) -> None:
        for device in self.devices:
            if self.now() >= self._off_until[device]:
                for reply in device.receive(data):
                    self._carry(device, reply, device.latency_s)

    def read(self) -> bytes:
        """The bytes that have arrived by now."""
        now = self.now()
        for device in self.devices:
            if now >= device.next_unasked:
                for record in device.unasked():
                    if now >= self._off_until[device] and self.plugged_in:
                        self._carry(device, record, 0.0)
        data = b""
        while self._in_flight and self._in_flight[0][0] <= now:
            data += heapq.heappop(self._in_flight)[2]
        return data

    def next_arrival(self) -> float:
        unasked = min(device.next_unasked for device in self.devices)
        return min(self._in_flight[0][0], unasked) if self._in_flight else unasked

    def _carry(self, device: Simulator, reply: bytes, delay: float) -> None:
        """Send a reply on its way, unless a fault changes or stops it."""
        random = self.faults.random
        match self.faults.draw():
            case "late":
                delay = device.settings.timeout_s * random.uniform(*_LATE_TIMEOUTS)
            case "lost":
                return
            case "garbled":
                reply = self.faults.garble(reply)
            case "digit":
                reply = self.faults.change_digit(reply)
            case "truncated":
                reply = reply[: random.randrange(len(reply))]
            case "doubled":
                self._queue(device, reply, delay)
                delay += random.choice([0.0, device.latency_s / 2])
            case "unplugged":
                self.unplug(random.uniform(*_UNPLUGGED_S))
                return
            case "power-cycle":
                self.cut_power(device, random.uniform(*_POWER_CUT_S))
                return
        self._queue(device, reply, delay)

    def _queue(self, device: Simulator, reply: bytes, delay: float) -> None:
        self._busy_until[device] = arrival = max(self.now() + delay, self._busy_until[device])
        heapq.heappush(self._in_flight, (arrival, next(self._order), reply))


class _FolderPort(FilePort):
    def __init__(self, cable: Cable) -> None:
        super().__init__(str(cable.folder))
        self._cable = cable

    def open(self) -> None:
        if not self._cable.plugged_in:
            raise NoPort("the simulated folder is out of reach")
        self._cable.read()  # the device catches up with the clock


class _CablePort:
    def __init__(self, cable: Cable, timer: Timer) -> None:
        self._cable = cable
        self._timer = timer
        self._opened_after: int | None = None

    def open(self) -> None:
        if self._opened_after is None:
            if not self._cable.plugged_in:
                raise NoPort("the simulated cable is unplugged")
            self._cable.connect()
            self._opened_after = self._cable.unpluggings

    def close(self) -> None:
        self._opened_after = None

    def write(self, data: bytes) -> None:
        self._check()
        self._cable.write(data)

    def read(self, timeout: float) -> bytes:
        cable = self._cable
        deadline = cable.now() + timeout
        while True:
            self._check()
            data, now = cable.read(), cable.now()
            if data or now >= deadline:
                return data
            self._timer.sleep(max(min(cable.next_arrival(), deadline) - now, 1e-6))

    def _check(self) -> None:
        # As with a USB adapter, the old handle stays dead after the cable is back.
        if self._opened_after != self._cable.unpluggings:
            raise NoPort("the simulated cable was unplugged")
