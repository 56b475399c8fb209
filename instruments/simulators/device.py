"""The base of every simulator: bytes in, bytes out."""

import math
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..roles import SIMULATED_SERIAL
from .pv_module import Curve
from .world import NOISE, World


class Mounting:
    """Where one simulated instrument sits in the world, and what it senses there, errors included."""

    def __init__(self, world: World, name: str, now: Callable[[], float]) -> None:
        self.world = world
        self.name = name
        self.now = now
        modules = world.config.modules.items()
        self.swept = {module.channel: key for key, module in modules if module.load == name}
        self.touched = {module.temperature_input: key for key, module in modules if module.thermometer == name}
        self.number = world.random(name, "serial").randrange(1, 10_000)
        self.serial = f"{SIMULATED_SERIAL}{self.number:04d}"
        self._gauss = world.random(name, "noise").gauss

    def sense(self, quantity: str, *, time: float | None = None) -> float:
        """A reading of irradiance or weather, in the unit of `quantities`."""
        true = self.world.at_sensor(self.name, quantity, self.now() if time is None else time)
        return true * self.world.gain(self.name, quantity) + self._gauss(0, NOISE[quantity])

    def back_temperature(self, channel: int | str) -> float:
        """What a sensor on that input reads. One that is on no module hangs in the air."""
        if (module := self.touched.get(channel)) is None:
            return self.sense("temp_air")
        true = self.world.at_back_sensor(module, self.now())
        return true + self.world.temperature_offset(module) + self._gauss(0, NOISE["temp_module"])

    def channel(self, quantity: str, unit: str | None) -> float:
        """What a channel that config describes reads. One that the world knows nothing of reads 1."""
        if quantity in self.touched or (unit == "degC" and quantity != "temp_air"):
            return self.back_temperature(quantity)
        if quantity == "soiling_ratio":
            return self.world.at_soiling_sensor(self.world.sky.day_of(self.now())) + self._gauss(0, NOISE[quantity])
        if quantity == "rain":
            return self.world.rain_total(self.now())
        return self.sense(quantity) if quantity in NOISE else 1.0

    def curve(self, channel: int = 1) -> Curve | None:
        return self.world.curve(self.swept[channel], self.now()) if channel in self.swept else None

    def metered(self, channel: int, voltage: float, current: float) -> tuple[float, float]:
        """A true operating point as the load's meters read it."""
        if channel not in self.swept:
            return voltage, current
        rated, gain = self.world.config.type_of(self.swept[channel]), self.world.gain
        return (
            voltage * gain(self.name, "voltage") + self._gauss(0, NOISE["load"] * rated.v_oc),
            current * gain(self.name, "current") + self._gauss(0, NOISE["load"] * rated.i_sc),
        )


class Simulator:
    """An instrument that takes and gives bytes. Sundust makes it, with its driver's `settings`.

    Of `mounting`, `serial`, `now`, `sense` and `back_temperature` are public. The rest, and `stand_in`, may change.
    """

    latency_s: float = 0.01
    stand_in: Callable[[Any, Any], Any] | None = None
    """For a device that is reached through a library instead of bytes: makes its port from the cable and a timer."""

    def __init__(self, mounting: Mounting, settings: Any) -> None:
        self.mounting = mounting
        self.settings = settings
        self.next_unasked = math.inf
        """When `unasked` next has something to do."""
        self.power_on()

    def power_on(self) -> None:
        """Take the state that follows a power cut."""

    def connected(self) -> None:
        """The host has opened its port."""

    def receive(self, data: bytes) -> list[bytes]:
        """The replies to the requests that these bytes complete."""
        return []

    def unasked(self) -> list[bytes]:
        """What it has sent of its own accord since the last call."""
        return []


class FileSimulator(Simulator):
    """Talks by writing files in `unasked`, in a folder that lasts as long as it does."""

    def __init__(self, mounting: Mounting, settings: Any) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="sundust-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        super().__init__(mounting, settings)
        self.next_unasked = mounting.now()


class LineSimulator(Simulator):
    """An instrument whose commands and replies are lines."""

    terminator: str = "\n"
    _pending = ""  # for a subclass whose power_on does not call this one

    def power_on(self) -> None:
        self._pending = ""

    def answer(self, line: str) -> str | None:
        """The reply without its terminator, or None if there is none."""
        raise NotImplementedError

    def receive(self, data: bytes) -> list[bytes]:
        *lines, self._pending = re.split(r"[\r\n]+", self._pending[-1024:] + data.decode("latin-1"))
        replies = (self.answer(line) for line in lines if line)
        return [(reply + self.terminator).encode("latin-1") for reply in replies if reply is not None]
