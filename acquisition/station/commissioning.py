"""The check before a run: identify and read each instrument of a config once, and explain what fails."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...config.errors import Setting
from ...config.schema import Config
from ...instruments.bench_roles import Balance, Detector, Monochromator, Spectrometer, SpectrumInbox, Stage
from ...instruments.driver import Driver
from ...instruments.errors import BadReply, NoPort, NoReply, Refused, WrongDevice
from ...instruments.links.ports import Port, SerialPort, VisaPort, is_serial, serial_ports
from ...instruments.quantities import limits_of
from ...instruments.roles import Flag, Load, LoggedRecord, Logger, Reading, Sensor, Thermometer, Tracer
from ...instruments.wiring import Wired, by_bus, wire
from .connection import connect

_COMMON_BAUDS = (9600, 19200, 38400, 57600, 115200, 4800)
_TEST_INTEGRATION_S = 0.01


@dataclass(frozen=True)
class CheckedReading:
    """One reading of a check. It is `good` if it has no flag and lies within its quantity's possible range."""

    quantity: str
    value: float
    unit: str
    good: bool


@dataclass
class InstrumentCheck:
    """The result of trying one instrument.

    Attributes
    ----------
    name, driver, address : str
        As in the config.
    identity : str or None
        Maker, model and serial number, if it answered.
    readings : list of CheckedReading
    failure : str or None
        One of "no port", "no reply", "wrong baud", "bad reply", "wrong device", "refused" and "bad reading".
    advice : str or None
        The cause of the failure, and what to do about it.
    """

    name: str
    driver: str
    address: str
    identity: str | None = None
    readings: list[CheckedReading] = field(default_factory=list)
    failure: str | None = None
    advice: str | None = None


class _Measured(NamedTuple):
    """A reading before it is judged. `label` is shown, and `quantity` gives the possible range."""

    label: str
    quantity: str
    unit: str
    reading: Reading


def check_instruments(config: Config, *, simulate: bool = False, only: str | None = None) -> list[InstrumentCheck]:
    """Identify and read every instrument, or `only` one. No load draws current, and all are left open.

    The buses are tried at the same time, and the instruments on each in turn.
    """
    instruments = {name: wired for name, wired in wire(config).items() if only is None or name == only}
    buses = by_bus(instruments)
    checks: dict[str, InstrumentCheck] = {}
    with _ports(config, simulate) as port_of, ThreadPoolExecutor(max(len(buses), 1)) as pool:

        def check_bus(address: str) -> dict[str, InstrumentCheck]:
            return {wired.name: _check(config, wired, port_of(wired)) for wired in buses[address]}

        for checks_of_bus in pool.map(check_bus, buses):
            checks.update(checks_of_bus)
    return [checks[name] for name in instruments]


@contextlib.contextmanager
def _ports(config: Config, simulate: bool) -> Iterator[Callable[[Wired], Port]]:
    """Gives the function that makes an instrument's port: its real one, or one that leads to its simulator."""
    if not simulate:
        yield Wired.make_port
        return
    from ...instruments.simulators.serving import served_world

    with served_world(config) as server:
        yield server.port_of


def _check(config: Config, wired: Wired, port: Port) -> InstrumentCheck:
    result = InstrumentCheck(wired.name, wired.driver_name, wired.settings.address)
    driver = wired.make_driver(port)
    try:
        with contextlib.closing(driver.link.port):
            result.identity = str(connect(driver))
            for label, quantity, unit, (value, flags) in _read(config, wired.name, driver):
                good = not flags and limits_of(quantity).allows(value)
                result.readings.append(CheckedReading(label, value, unit, good))
    except Exception as error:
        result.failure, result.advice = _explain(error, wired)
        return result
    bad = [reading.quantity for reading in result.readings if not reading.good]
    if bad:
        result.failure = "bad reading"
        result.advice = f"{', '.join(bad)}: marked faulty or out of range. Check the sensor, its wiring and its units."
    return result


def _read(config: Config, name: str, driver: Driver[Any]) -> Iterator[_Measured]:
    """One reading for each role that the driver has."""
    if isinstance(driver, Sensor | Logger):
        readings = driver.read() if isinstance(driver, Sensor) else _newest_record(driver)
        for quantity, reading in readings.items():
            yield _Measured(quantity, quantity, driver.quantities()[quantity], reading)
    yield from _read_open_circuit_voltages(config, name, driver)
    yield from _read_bench(driver)
    yield from _read_temperatures(config, name, driver)


def _read_open_circuit_voltages(config: Config, name: str, driver: Driver[Any]) -> Iterator[_Measured]:
    for module_name, module in config.modules.items():
        if module.load != name:
            continue
        if isinstance(driver, Load):
            driver.prepare(module.channel)
            point = driver.measure_open(module.channel)
            yield _Measured(f"{module_name} v_oc", "v_oc", "V", Reading(point.voltage, point.flags))
            driver.open_circuit()
        elif isinstance(driver, Tracer):
            v_oc = max((point.voltage for point in driver.trace()), default=0.0)
            yield _Measured(f"{module_name} v_oc", "v_oc", "V", Reading(v_oc, Flag.GOOD))


def _read_temperatures(config: Config, name: str, driver: Driver[Any]) -> Iterator[_Measured]:
    """Of the modules that are wired to it. A plain thermometer without modules is read on its first input."""
    if not isinstance(driver, Thermometer):
        return
    inputs = {label: module.temperature_input for label, module in config.modules.items() if module.thermometer == name}
    if not inputs and not isinstance(driver, Load):
        inputs = {"input 1": 1}
    for label, channel in inputs.items():
        yield _Measured(f"{label} temp_module", "temp_module", "degC", driver.read_temperature(int(channel)))


def _read_bench(driver: Driver[Any]) -> Iterator[_Measured]:
    """Nothing is moved, except that a stage homes."""
    if isinstance(driver, Balance):
        mass, flags = driver.read_mass()
        yield _Measured("mass", "mass", "mg", Reading(mass, flags & ~Flag.UNSTABLE))
    if isinstance(driver, Monochromator):
        yield _Measured("wavelength", "wavelength", "nm", Reading(driver.wavelength()))
    if isinstance(driver, Detector):
        signal = driver.measure_signal()
        yield _Measured("signal", "signal", "V", Reading(signal.value, signal.flags))
    if isinstance(driver, Stage):
        yield _Measured("angle", "angle", "degree", Reading(driver.angle()))
    if isinstance(driver, Spectrometer):
        peak = float(driver.acquire(_TEST_INTEGRATION_S).counts.max())
        yield _Measured("peak", "peak", "counts", Reading(peak))
    if isinstance(driver, SpectrumInbox):
        yield _Measured("new files", "files", "", Reading(len(driver.new_files())))


def _newest_record(logger: Logger) -> dict[str, Reading]:
    """A logger gives its records a batch at a time, oldest first."""
    newest = LoggedRecord(0.0, 0.0, {})
    while True:
        records = logger.fetch(newest.time)
        if not records:
            return newest.readings
        newest = records[-1]


def _explain(error: Exception, wired: Wired) -> tuple[str, str]:
    """The kind of failure, and the advice."""
    if isinstance(error, NoPort):
        return "no port", f"{error}. {_port_advice(wired)}"
    if isinstance(error, NoReply | BadReply):
        return _explain_reply(error, wired)
    if isinstance(error, WrongDevice):
        return "wrong device", f"{error}. Correct its address, driver or serial_number."
    if isinstance(error, Refused):
        return "refused", f"{error}."
    return "bad reply", f"Its driver failed: {error!r}."


def _port_advice(wired: Wired) -> str:
    if "127.0.0.1" in wired.settings.address:
        return (
            f"Start `sundust simulate` with this config, use {Setting('simulate')}, "
            "or give the real instrument's address."
        )
    if _is_on_serial_line(wired):
        present = ", ".join(device for device, _, _ in serial_ports()) or "none"
        return f"Check the cable, your right to use the port, and that nothing else has it open. Ports: {present}."
    return "Check the address, and that the instrument is on and connected."


def _explain_reply(error: NoReply | BadReply, wired: Wired) -> tuple[str, str]:
    settings = wired.settings
    line_hint = ""
    if _is_on_serial_line(wired):
        baud = _answering_baud(wired)
        if baud:
            return "wrong baud", f"It answers at {baud} baud, not at {settings.baud}. Set baud = {baud}."
        line_hint = f", that it is set to {settings.baud} baud {settings.framing}"
    if isinstance(error, NoReply):
        modbus_unit = getattr(settings, "unit", None)
        unit_hint = f", that its Modbus address is {modbus_unit}" if modbus_unit else ""
        return "no reply", f"{error}. Check its power{line_hint}{unit_hint}, the wiring, and that no run is using it."
    return "bad reply", f"{error}. Check that this is the right driver{line_hint}, and the cable."


def _is_on_serial_line(wired: Wired) -> bool:
    """Whether its baud rate is ours to set, which it is not behind a URL such as socket://."""
    address = wired.settings.address
    return is_serial(address) and "://" not in address and isinstance(wired.make_port(), SerialPort | VisaPort)


def _answering_baud(wired: Wired) -> int | None:
    """Another common baud rate at which the instrument identifies itself, if there is one."""
    for baud in _COMMON_BAUDS:
        if baud != wired.settings.baud:
            driver = replace(wired, settings=wired.settings.model_copy(update={"baud": baud})).make_driver()
            with contextlib.suppress(Exception), contextlib.closing(driver.link.port):
                driver.link.port.open()
                driver.identify()
                return baud
    return None
