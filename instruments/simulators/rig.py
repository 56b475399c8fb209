"""Every instrument of a config as a simulator, on one cable per bus."""

from collections.abc import Callable

from ..registry import simulator_class
from ..wiring import by_bus, wire
from .cable import Cable
from .device import Mounting, Simulator
from .faults import Faults
from .world import World


class Rig:
    """The simulated `devices` by instrument name, and the `cables` that lead to them. `now` gives the world's time."""

    def __init__(self, world: World, now: Callable[[], float], faults: Faults | None = None) -> None:
        self.world = world
        self.faults = faults or Faults()
        wired = wire(world.config)
        self.devices: dict[str, Simulator] = {
            name: simulator_class(instrument.driver_name)(Mounting(world, name, now), instrument.settings)
            for name, instrument in wired.items()
        }
        self.cables = {
            address: Cable([self.devices[instrument.name] for instrument in instruments], now, self.faults)
            for address, instruments in by_bus(wired).items()
        }
        """By configured address."""

    def cable_of(self, instrument: str) -> Cable:
        return self.cables[self.world.config.instruments[instrument].address]
