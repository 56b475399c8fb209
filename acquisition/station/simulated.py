"""A station whose ports lead to simulators, with a simulated operator who logs the cleanings and replacements."""

import contextlib
import time
from collections.abc import Iterator

from ...config.schema import Config
from ...instruments.simulators.faults import Faults
from ...instruments.simulators.rig import Rig
from ...instruments.simulators.server import Server
from ...instruments.simulators.world import World
from ...instruments.wiring import by_bus, wire
from ..clock import RealClock, SimulatedClock
from ..logbook import cleaning_event
from ..store.layout import Record, event
from ..store.writer import Writer
from .bus import RunContext
from .station import Station

_OPERATOR_INTERVAL_S = 60
_JUST_AFTER_S = 1e-3  # what happened at the very start was logged by the run before


def campaign_world(config: Config, writer: Writer, start: float) -> World:
    """The campaign's world. It keeps its first day, so the dust carries on from one run to the next."""
    origin = writer.marker.get("simulation_origin", start)
    world = World(config, origin)
    writer.mark(simulated=True, simulation_origin=origin)
    return world


@contextlib.contextmanager
def simulated_station(
    config: Config, writer: Writer, start: float | None, until: float, fault_rate: float
) -> Iterator[Station]:
    """With a `start`, the clock races from there or from the last reading.

    Without one it is the PC's clock, and the drivers reach their simulators through loopback sockets.
    """
    world = campaign_world(config, writer, time.time() if start is None else start)
    faults = Faults(fault_rate, seed=config.simulation.seed + writer.contents.sweeps)
    if start is None:
        with Server(Rig(world, time.time, faults).cables) as server:
            buses = by_bus(wire(config)).items()
            ports = {address: server.port_of(instruments[0]) for address, instruments in buses}
            yield _with_operator(Station(config, writer, RealClock(), ports, until), world)
    else:
        span = writer.contents.span
        clock = SimulatedClock(max(start, span[1]) if span else start)
        yield racing_station(Rig(world, clock.monotonic, faults), writer, clock, until)


def racing_station(rig: Rig, writer: Writer, clock: SimulatedClock, until: float) -> Station:
    """A station on a simulated clock, whose bytes pass to the simulators within the process."""
    ports = {address: cable.port(clock) for address, cable in rig.cables.items()}
    return _with_operator(Station(rig.world.config, writer, clock, ports, until), rig.world)


def _with_operator(station: Station, world: World) -> Station:
    station.add_task("operator", _Operator(station.context, world))
    return station


def operator_events(world: World, start: float, end: float) -> list[Record]:
    """What the simulated operator logs in that period, in order of time."""
    cleanings = [cleaning_event(moment, modules, method) for moment, method, modules in world.cleanings(start, end)]
    replacements = [
        event(moment, "replacement", name, modules=[name], instruments=[])
        for moment, name in world.replacements(start, end)
    ]
    return sorted(cleanings + replacements, key=lambda record: record.time)


class _Operator:
    """Logs the world's cleanings and replacements, as a person would."""

    def __init__(self, context: RunContext, world: World) -> None:
        self._context = context
        self._world = world
        self._logged_until = context.clock.now() + _JUST_AFTER_S

    def wait(self, now: float) -> float:
        return self._logged_until + _OPERATOR_INTERVAL_S - now

    def run(self, now: float) -> None:
        for record in operator_events(self._world, self._logged_until, now):
            self._context.recorder.record(record)
        self._logged_until = now

    def finish(self) -> None:
        self.run(max(self._context.clock.now(), self._logged_until))
