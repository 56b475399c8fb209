"""Checks a config against its drivers, and says what is connected to which bus."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..config.errors import ConfigError, suggest
from ..config.schema import Config
from ..config.section import validate
from .driver import Driver, DriverSettings, FileDriver, LoadSettings
from .errors import OverLimit
from .links.link import Link, Timer
from .links.ports import Line, Port, is_visa
from .registry import driver_class
from .roles import DutyLoad, Load, Logger, Sensor, Thermometer, Tracer


@dataclass(frozen=True)
class Wired:
    """One entry of [instruments], validated by its driver."""

    name: str
    driver_name: str
    driver_type: type[Driver[Any]]
    settings: DriverSettings

    @property
    def line(self) -> Line:
        return Line(self.settings.baud, self.settings.framing, getattr(self.settings, "terminator", None))

    def make_port(self, address: str | None = None) -> Port:
        return self.driver_type.make_port(address or self.settings.address, self.line)

    def make_driver(self, port: Port | None = None, timer: Timer = time) -> Driver[Any]:
        link = Link(port or self.make_port(), timeout=self.settings.timeout_s, timer=timer, name=self.name)
        return self.driver_type(link, self.settings)

    def quantities(self) -> dict[str, str]:
        driver = self.make_driver()
        return driver.quantities() if isinstance(driver, Sensor | Logger) else {}


def wire(config: Config) -> dict[str, Wired]:
    """Every instrument by name, or a ConfigError with all that is wrong. Nothing is opened."""
    wired: dict[str, Wired] = {}
    problems: list[str] = []
    for name, entry in config.instruments.items():
        try:
            driver_type = driver_class(entry.driver)
        except ConfigError as error:
            problems.append(f"instruments.{name}.driver: {error}")
            continue
        try:
            settings = validate(driver_type.settings_type, entry.model_dump(exclude={"driver"}), ("instruments", name))
            wired[name] = Wired(name, entry.driver, driver_type, settings)
        except ConfigError as error:
            problems.append(str(error))
    if not problems:
        problems = [*_bus_problems(wired), *_module_problems(config, wired), *_quantity_problems(config, wired)]
    if problems:
        raise ConfigError("\n".join(problems))
    return wired


def by_bus(wired: dict[str, Wired]) -> dict[str, list[Wired]]:
    """The instruments at each address."""
    buses: dict[str, list[Wired]] = {}
    for instrument in wired.values():
        buses.setdefault(instrument.settings.address, []).append(instrument)
    return buses


def will_be_simulated(config: Config, simulate: bool) -> bool | None:
    """Whether a run's data will be simulated.

    None if an address is on this PC, where either a simulator or a real instrument's server may listen.
    """
    if simulate or config.simulated:
        return True
    for entry in config.instruments.values():
        if "127.0.0.1" in entry.address or "localhost" in entry.address:
            return None
    return False


def measured_by(instrument: Wired) -> list[str]:
    """The quantities that a calibration of this instrument may name."""
    names = list(instrument.quantities())
    if issubclass(instrument.driver_type, Load | Tracer):
        names += ["voltage", "current"]
    if issubclass(instrument.driver_type, Thermometer):
        names.append("temp_module")
    return names


def _bus_problems(wired: dict[str, Wired]) -> Iterator[str]:
    for address, (first, *others) in by_bus(wired).items():
        if issubclass(first.driver_type, FileDriver):
            continue
        if is_visa(address) and first.line.terminator is None:
            yield f'instruments.{first.name}.address: this driver is not for VISA. Name the port itself, as "COM3".'
        units = [getattr(first.settings, "unit", None)]
        for other in others:
            unit = getattr(other.settings, "unit", None)
            if unit is None or None in units or unit in units:
                yield (
                    f"instruments.{other.name}.address: '{first.name}' uses it too. Only Modbus instruments can "
                    "share an address, each with its own `unit`."
                )
            elif other.line != first.line:
                yield f"instruments.{other.name}: it shares a bus with '{first.name}'. Give both one baud and framing."
            units.append(unit)


def _module_problems(config: Config, wired: dict[str, Wired]) -> Iterator[str]:
    for name, module in config.modules.items():
        if module.load:
            yield from _load_problems(config, name, wired[module.load])
        if module.thermometer:
            yield from _thermometer_problems(name, module.temperature_input, wired[module.thermometer])


def _thermometer_problems(name: str, channel: int | str, thermometer: Wired) -> Iterator[str]:
    """A thermometer's input is a number. That of any other sensor is the name of a quantity in °C."""
    key = f"modules.{name}.thermometer_channel"
    if issubclass(thermometer.driver_type, Thermometer):
        last_channel = thermometer.make_driver().channels or math.inf
        if not isinstance(channel, int) or not 1 <= channel <= last_channel:
            yield f"{key}: '{thermometer.name}' has no input {channel!r}. Give the number of one that it has."
        return
    temperatures = [quantity for quantity, unit in thermometer.quantities().items() if unit == "degC"]
    if not temperatures:
        yield f"modules.{name}.thermometer: '{thermometer.name}' measures no temperature. Name another instrument."
    elif channel not in temperatures:
        yield f"{key}: name a temperature of '{thermometer.name}'. {suggest(str(channel), temperatures)}"


def _load_problems(config: Config, name: str, load: Wired) -> Iterator[str]:
    if not issubclass(load.driver_type, Load | Tracer):
        yield f"modules.{name}.load: '{load.name}' can't sweep a module. Name a load or an I-V tracer."
        return
    channels = load.make_driver().channels
    if channels and config.modules[name].channel > channels:
        yield f"modules.{name}.channel: '{load.name}' has {channels} input(s). Choose one of them, or another load."
    if config.schedule.sweep == "duty" and not issubclass(load.driver_type, DutyLoad):
        yield f'schedule.sweep: \'{load.name}\' has no duty to step. Choose "adaptive" or "even".'
    if isinstance(load.settings, LoadSettings):
        rated = config.type_of(name)
        try:
            for point in ((rated.v_oc, 0), (0, rated.i_sc), (rated.v_mp, rated.i_mp)):
                load.settings.enforce(*point)
        except OverLimit as error:
            yield f"instruments.{load.name}: module '{name}' is too large for it. At STC, {error}"


def _quantity_problems(config: Config, wired: dict[str, Wired]) -> Iterator[str]:
    name = config.site.pyranometer
    if name in wired and "poa_global" not in wired[name].quantities():
        yield f"site.pyranometer: '{name}' does not measure poa_global. Name an instrument that does."
    for number, calibration in enumerate(config.calibrations, 1):
        measured = measured_by(wired[calibration.instrument])
        if calibration.quantity not in measured:
            yield (
                f"calibrations.#{number}.quantity: '{calibration.instrument}' does not measure "
                f"'{calibration.quantity}'. {suggest(calibration.quantity, measured)}"
            )
