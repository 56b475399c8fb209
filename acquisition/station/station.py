"""Puts a config's instruments and modules on their buses, and runs them."""

import functools
import math
from collections.abc import Callable, Mapping

from ...config.errors import ConfigError
from ...config.schema import Config
from ...instruments.links.ports import Port
from ...instruments.roles import Identity, Logger, Sensor, Thermometer
from ...instruments.wiring import by_bus, wire
from ..clock import Clock
from ..history import config_periods
from ..pyranometers import site_pyranometers
from ..replacements import entry_for, has_another_type, is_another_unit, logged_replacements, prompt_to_log
from ..settings import is_new
from ..site_time import sun_elevation
from ..store.layout import READINGS, SWEEPS
from ..store.writer import Writer
from .bus import Bus, RunContext, Slots, Task
from .connection import Connection
from .module_task import ModuleTask, Source
from .quality import QualityCheck
from .recorder import Recorder
from .sampling import LoggerFollower, Sampler
from .sweep import Sweeper

_STORE_EVERY_S = 0.25
_CLOCK_STEP_S = 2  # a larger jump of the PC's clock is recorded
_CLOCK_CHECK_EVERY_S = 60.0


class Station:
    """A config's instruments and modules as tasks on their buses. `ports` has one port for each address."""

    def __init__(
        self, config: Config, writer: Writer, clock: Clock, ports: Mapping[str, Port], until: float = math.inf
    ) -> None:
        self.config = config
        self.recorder = Recorder(writer, clock, list(config.instruments))
        self.recorder.simulated = config.simulated
        self.context = RunContext(clock, self.recorder, until)
        self._stored = writer.contents
        self._directory = writer.folder.path
        self._buses: list[Bus] = []
        self._connections: dict[str, Connection] = {}
        self._samplers: dict[str, Sampler] = {}
        self._sun_is_up = functools.lru_cache(maxsize=2)(lambda time: sun_elevation([time], config.site)[0] > 0)
        self._add_buses(ports)
        for connection in self._connections.values():
            self._add_sampling(connection)
        for name, module in config.modules.items():
            if module.load:
                self._add_module(name, self._connections[module.load])
        self.add_task("clock", _ClockWatch(self.context))

    def add_task(self, name: str, task: Task) -> None:
        """Run something on a thread of its own."""
        self._buses.append(Bus(name, self.context, [task]))

    def run(self, stop_requested: Callable[[], bool], on_tick: Callable[[], None]) -> None:
        """Measure until the time is over or a stop is requested. Every way out leaves the loads open."""
        if is_new(self.config, self._stored):
            self.recorder.event("config", text=self.config.text)
        self.recorder.event("start", text="The run started.")
        self._prompt_for_new_types()
        self.recorder.store()
        threads = self.context.clock.start_threads({bus.name: bus.work for bus in self._buses})
        outcome = "The run ended with an error."
        try:
            while True:
                threads = [thread for thread in threads if thread.is_alive()]
                if not threads:
                    break
                threads[0].join(_STORE_EVERY_S)
                self.context.stopping |= stop_requested()
                self.recorder.store()
                on_tick()
            outcome = "The run was stopped." if self.context.stopping else "The run reached its end."
        finally:
            self.context.stopping = True
            for thread in threads:
                thread.join()
            self.recorder.event("stop", text=outcome)
            self.recorder.store(final=True)

    def _add_buses(self, ports: Mapping[str, Port]) -> None:
        """One for each address, with a connection for each instrument on it."""
        identities = {
            event.subject: Identity(**event.details)
            for event in self._stored.of_kind("identity")
            if event.subject in self.config.instruments
        }
        for address, instruments in by_bus(wire(self.config)).items():
            bus = Bus(address, self.context)
            self._buses.append(bus)
            for wired in instruments:
                driver = wired.make_driver(ports[address], self.context.clock)
                connection = Connection(wired.name, driver, bus, identities, self._on_new_identity)
                self._connections[wired.name] = connection
                bus.tasks.append(connection)
                bus.opening.append(connection)

    def _prompt_for_new_types(self) -> None:
        """A module whose type changed since its last sweep was probably replaced."""
        if not (self._stored.of_kind("config") and self._stored.sweeps):
            return
        periods = config_periods(self._stored)
        for name, module in self.config.modules.items():
            swept = self._stored.tables.get((SWEEPS, name))
            if swept is None:
                continue
            before = next(period.config for period in periods if period.covers(swept.last))
            if name in before.modules and has_another_type(name, before, self.config):
                self._prompt(name, "modules", f"Its type is now '{module.type}', not '{before.modules[name].type}'.")

    def _on_new_identity(self, name: str, before: Identity, now: Identity) -> None:
        if is_another_unit(before, now):
            self._prompt(name, "instruments", f"{now} answers in place of {before}, whose calibrations end here.")

    def _prompt(self, name: str, among: str, evidence: str) -> None:
        """Ask the operator to log a replacement, unless that is done. `among` is "modules" or "instruments"."""
        now = self.context.clock.now()
        if entry_for(name, now, logged_replacements(self._stored, among), self._stored) is None:
            prompt = prompt_to_log(name, now, self.config.site, self._directory)
            self.recorder.event("change", name, f"{evidence} {prompt}")

    def _add_sampling(self, connection: Connection) -> None:
        driver, name = connection.driver, connection.name
        if not isinstance(driver, Sensor | Logger):
            return
        stored = {quantity: self._stored.tables.get((READINGS, name, quantity)) for quantity in driver.quantities()}
        for quantity, unit in driver.quantities().items():
            extent = stored[quantity]
            if extent and extent.unit != unit:
                raise ConfigError(
                    f"instruments.{name}: the campaign holds '{quantity}' in {extent.unit}, not {unit}. "
                    "Keep the unit, or give the quantity a new name."
                )
        if isinstance(driver, Sensor):
            self._samplers[name] = Sampler(connection, self.config.schedule)
            connection.bus.tasks.append(self._samplers[name])
        else:
            after = {quantity: extent.last if extent else -math.inf for quantity, extent in stored.items()}
            connection.bus.tasks.append(LoggerFollower(connection, self.config.schedule, after))

    def _add_module(self, name: str, load: Connection) -> None:
        config = self.config
        swept = self._stored.tables.get((SWEEPS, name))
        slots = Slots(config.schedule.sweep_interval_s, done_at=swept.last if swept else None)
        sweeper = Sweeper(load.driver, config.modules[name].channel, config.type_of(name), config.schedule)
        task = ModuleTask(name, load, sweeper, slots, self._irradiance(), self._temperature(name), self._sweeps_at)
        load.bus.tasks.append(task)

    def _sweeps_at(self, time: float) -> bool:
        minute = time // 60 * 60  # so that all modules share one cached position of the sun
        return self.config.schedule.night_sweeps or self._sun_is_up(minute)

    def _irradiance(self) -> Source | None:
        available = [
            name
            for name, connection in self._connections.items()
            if isinstance(connection.driver, Sensor | Logger) and "poa_global" in connection.driver.quantities()
        ]
        chosen = site_pyranometers(self.config, available)
        return self._sampled(chosen[0], "poa_global") if chosen else None

    def _temperature(self, module: str) -> Source | None:
        name, channel = self.config.modules[module].thermometer, self.config.modules[module].temperature_input
        if name is None:
            return None
        connection = self._connections[name]
        thermometer = connection.driver
        if not isinstance(thermometer, Thermometer):
            return self._sampled(name, str(channel))
        label = f"{module} temperature"
        quality = QualityCheck(self.recorder, name, "temp_module", label)

        def read() -> float:
            reading = connection.call(lambda: thermometer.read_temperature(int(channel)), f"{label} reading")
            if reading is None or quality.check(reading, self.context.clock.monotonic()).flags:
                return math.nan
            connection.note_reading({f"{module} degC": reading.value})
            return reading.value

        return Source(connection, read)

    def _sampled(self, instrument: str, quantity: str) -> Source | None:
        """None for a logger, which can't be asked. The analysis takes its records instead."""
        sampler = self._samplers.get(instrument)
        if sampler is None:
            return None
        return Source(sampler.connection, functools.partial(sampler.value_now, quantity))


class _ClockWatch:
    """Records when the PC's clock is set, since the times before and after don't join up."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._offset = self._current_offset()

    def _current_offset(self) -> float:
        return self._context.clock.now() - self._context.clock.monotonic()

    def wait(self, now: float) -> float:
        offset = self._current_offset()
        if abs(offset - self._offset) > _CLOCK_STEP_S:
            return 0.0
        self._offset = offset  # a time server's slow steering is no step
        return _CLOCK_CHECK_EVERY_S

    def run(self, now: float) -> None:
        step = self._current_offset() - self._offset
        self._offset += step
        self._context.recorder.event("clock", text=f"The PC's clock stepped by {step:+.0f} s.", step_s=step)

    def finish(self) -> None:
        """Nothing is held back."""
