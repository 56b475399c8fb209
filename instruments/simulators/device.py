"""The base classes of the simulated instruments, and the mounting through which each senses the simulated world."""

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

_INPUT_BUFFER_CHARACTERS = 1024


class Mounting:
    """Where one simulated instrument sits in the world, and what it senses there, errors included.

    Attributes
    ----------
    serial : str
        Its serial number, which starts with "SIM".
    now : callable
        Gives the world's time [s since 1970 in UTC].
    swept : dict of int to str
        The module that is wired to each of its load inputs.
    touched : dict
        The module whose back each of its temperature inputs is on.
    """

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
        """A reading of irradiance or weather, with noise and gain error, in the unit that `QUANTITIES` gives."""
        true_value = self.world.at_sensor(self.name, quantity, self.now() if time is None else time)
        return true_value * self.world.gain(self.name, quantity) + self._gauss(0, NOISE[quantity])

    def back_temperature(self, channel: int | str) -> float:
        """What a sensor on that input reads. One that is on no module hangs in the air."""
        module = self.touched.get(channel)
        if module is None:
            return self.sense("temp_air")
        true_value = self.world.at_back_sensor(module, self.now())
        return true_value + self.world.temperature_offset(module) + self._gauss(0, NOISE["temp_module"])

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
        """The true I-V curve of the module on a load input, or None if there is none."""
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
    """The base of every simulated instrument: it takes bytes and gives bytes. Sundust makes it.

    Parameters
    ----------
    mounting : Mounting
        Its place in the simulated world. ``mounting.serial`` is its serial number, ``mounting.now()`` the time [s],
        ``mounting.sense("poa_global")`` a noisy reading, and ``mounting.back_temperature(1)`` a module's [°C].
    settings : DriverSettings
        The same settings as its driver has.

    Attributes
    ----------
    latency_s : float
        How long a reply takes [s].
    next_unasked : float
        When `unasked` next has something to do [s since 1970 in UTC]. By default never.

    Notes
    -----
    The other members of `mounting`, and `stand_in`, may change in later releases.
    """

    latency_s: float = 0.01
    stand_in: Callable[[Any, Any], Any] | None = None
    """For a device that is reached through a library instead of bytes: makes its port from the cable and a timer."""

    def __init__(self, mounting: Mounting, settings: Any) -> None:
        self.mounting = mounting
        self.settings = settings
        self.next_unasked = math.inf
        self.power_on()

    def power_on(self) -> None:
        """Take the state that follows a power cut. It is also called when the simulator is made."""

    def connected(self) -> None:
        """React to the host opening its port, as a board that then restarts does."""

    def receive(self, data: bytes) -> list[bytes]:
        """Take bytes from the host.

        Parameters
        ----------
        data : bytes
            Any part of one or more requests.

        Returns
        -------
        list of bytes
            One reply for each request that these bytes complete and that has one.
        """
        return []

    def unasked(self) -> list[bytes]:
        """Send records without a request. It is called from the time `next_unasked` on, which it should advance.

        Returns
        -------
        list of bytes
            The records since the last call.
        """
        return []


class FileSimulator(Simulator):
    """Talks by writing files in `unasked`, in a folder that lasts as long as it does."""

    def __init__(self, mounting: Mounting, settings: Any) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="sundust-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        super().__init__(mounting, settings)
        self.next_unasked = mounting.now()


class LineSimulator(Simulator):
    """The base of a simulated instrument whose commands and replies are lines. A subclass overrides `answer`.

    Parameters
    ----------
    mounting : Mounting
        As in `Simulator`.
    settings : DriverSettings
        As in `Simulator`.

    Attributes
    ----------
    terminator : str
        What ends each reply. A command may end in a carriage return, a line feed or both.

    Examples
    --------
    >>> class Echo(LineSimulator):
    ...     def answer(self, line):
    ...         return line.lower()
    >>> replies = Echo(mounting=None, settings=None).receive(b"WHO" + Echo.terminator.encode())
    >>> replies[0].strip()
    b'who'
    """

    terminator: str = "\n"
    _pending = ""  # for a subclass whose power_on does not call this one

    def power_on(self) -> None:
        """Forget any unfinished command."""
        self._pending = ""

    def answer(self, line: str) -> str | None:
        """Carry out one command.

        Parameters
        ----------
        line : str
            The command, without its terminator.

        Returns
        -------
        str or None
            The reply without its terminator, or None if there is none.
        """
        raise NotImplementedError

    def receive(self, data: bytes) -> list[bytes]:
        """Split bytes from the host into lines, and answer each.

        Parameters
        ----------
        data : bytes
            Any part of one or more commands.

        Returns
        -------
        list of bytes
            The replies, each with its terminator.
        """
        *lines, self._pending = re.split(r"[\r\n]+", self._pending[-_INPUT_BUFFER_CHARACTERS:] + data.decode("latin-1"))
        replies = (self.answer(line) for line in lines if line)
        return [(reply + self.terminator).encode("latin-1") for reply in replies if reply is not None]
