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


class Cable:
    """Each device answers in order, so a late reply holds up those after it."""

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
        """Where its device writes, if that is how it talks."""
        return getattr(self.devices[0], "folder", None)

    def port(self, timer: Timer) -> Port:
        """A way in that stays in this process, and whose waits pass on `timer`, so that a simulated clock can race."""
        if stand_in := self.devices[0].stand_in:
            return stand_in(self, timer)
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
        chance = self.faults.random
        match self.faults.draw():
            case "late":
                delay = device.settings.timeout_s * chance.uniform(1.05, 2.5)
            case "lost":
                return
            case "garbled":
                reply = self.faults.garble(reply)
            case "digit":
                reply = self.faults.change_digit(reply)
            case "truncated":
                reply = reply[: chance.randrange(len(reply))]
            case "doubled":
                self._queue(device, reply, delay)
                delay += chance.choice([0.0, device.latency_s / 2])
            case "unplugged":
                return self.unplug(chance.uniform(2, 30))
            case "power-cycle":
                return self.cut_power(device, chance.uniform(1, 20))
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
