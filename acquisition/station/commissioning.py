"""Tries each instrument once, and explains what fails."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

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


@dataclass
class Checked:
    name: str
    driver: str
    address: str
    identity: str | None = None
    readings: list[dict[str, Any]] = field(default_factory=list)
    """Each with `quantity`, `value`, `unit` and `good`."""
    failure: str | None = None
    """One of "no port", "no reply", "wrong baud", "bad reply", "wrong device", "refused" and "bad reading"."""
    advice: str | None = None


def check_instruments(config: Config, *, simulate: bool = False, only: str | None = None) -> list[Checked]:
    """Identify and read every instrument, or `only` one. No load draws current, and all are left open."""
    wired = {name: one for name, one in wire(config).items() if only in (None, name)}
    buses = by_bus(wired)
    with _ports(config, simulate) as port_of, ThreadPoolExecutor(max(len(buses), 1)) as pool:

        def check_bus(address: str) -> list[Checked]:
            return [_check(config, one, port_of(one)) for one in buses[address]]

        checked = {one.name: one for bus in pool.map(check_bus, buses) for one in bus}
    return [checked[name] for name in wired]


@contextlib.contextmanager
def _ports(config: Config, simulate: bool) -> Iterator[Callable[[Wired], Port]]:
    if not simulate:
        yield Wired.make_port
        return
    from ...instruments.simulators.serving import served_world

    with served_world(config) as server:
        yield server.port_of


def _check(config: Config, wired: Wired, port: Port) -> Checked:
    result = Checked(wired.name, wired.driver_name, wired.settings.address)
    driver = wired.make_driver(port)
    try:
        with contextlib.closing(driver.link.port):
            result.identity = str(connect(driver))
            for label, quantity, unit, (value, flags) in _read(config, wired.name, driver):
                good = not flags and limits_of(quantity).allows(value)
                result.readings.append({"quantity": label, "value": value, "unit": unit, "good": good})
    except Exception as error:
        result.failure, result.advice = _explain(error, wired)
        return result
    if bad := [reading["quantity"] for reading in result.readings if not reading["good"]]:
        result.failure = "bad reading"
        result.advice = f"{', '.join(bad)}: marked faulty or out of range. Check the sensor, its wiring and its units."
    return result


def _read(config: Config, name: str, driver: Driver[Any]) -> Iterator[tuple[str, str, str, Reading]]:
    if isinstance(driver, Sensor | Logger):
        for quantity, reading in (driver.read() if isinstance(driver, Sensor) else _newest(driver)).items():
            yield quantity, quantity, driver.quantities()[quantity], reading
    for module_name, module in config.modules.items():
        if module.load == name and isinstance(driver, Load):
            driver.prepare(module.channel)
            point = driver.measure_open(module.channel)
            yield f"{module_name} v_oc", "v_oc", "V", Reading(point.voltage, point.flags)
            driver.open_circuit()
        elif module.load == name and isinstance(driver, Tracer):
            voltages = [point.voltage for point in driver.trace()]
            yield f"{module_name} v_oc", "v_oc", "V", Reading(max(voltages, default=0.0), Flag.GOOD)
    yield from _read_bench(driver)
    if isinstance(driver, Thermometer):
        inputs = {key: m.temperature_input for key, m in config.modules.items() if m.thermometer == name}
        for label, channel in (inputs or ({} if isinstance(driver, Load) else {"input 1": 1})).items():
            yield f"{label} temp_module", "temp_module", "degC", driver.read_temperature(int(channel))


def _read_bench(driver: Driver[Any]) -> Iterator[tuple[str, str, str, Reading]]:
    """Nothing is moved, except that a stage homes."""
    if isinstance(driver, Balance):
        mass, flags = driver.read_mass()
        yield "mass", "mass", "mg", Reading(mass, flags & ~Flag.UNSTABLE)
    if isinstance(driver, Monochromator):
        yield "wavelength", "wavelength", "nm", Reading(driver.wavelength())
    if isinstance(driver, Detector):
        signal = driver.measure_signal()
        yield "signal", "signal", "V", Reading(signal.value, signal.flags)
    if isinstance(driver, Stage):
        yield "angle", "angle", "degree", Reading(driver.angle())
    if isinstance(driver, Spectrometer):
        yield "peak", "peak", "counts", Reading(float(driver.acquire(0.01).counts.max()))
    if isinstance(driver, SpectrumInbox):
        yield "new files", "files", "", Reading(len(driver.new_files()))


def _newest(logger: Logger) -> dict[str, Reading]:
    newest = LoggedRecord(0.0, 0.0, {})
    while records := logger.fetch(newest.time):
        newest = records[-1]
    return newest.readings


def _explain(error: Exception, wired: Wired) -> tuple[str, str]:
    settings = wired.settings
    address = settings.address
    on_serial_line = (
        is_serial(address) and "://" not in address and isinstance(wired.make_port(), SerialPort | VisaPort)
    )
    if isinstance(error, NoPort):
        if "127.0.0.1" in address:
            fix = "Start `sundust simulate` with this config, add --simulate, or give the real instrument's address."
        elif on_serial_line:
            present = ", ".join(device for device, _, _ in serial_ports()) or "none"
            fix = f"Check the cable, your right to use the port, and that nothing else has it open. Ports: {present}."
        else:
            fix = "Check the address, and that the instrument is on and connected."
        return "no port", f"{error}. {fix}"
    if isinstance(error, NoReply | BadReply):
        if on_serial_line and (baud := _answering_baud(wired)):
            return "wrong baud", f"It answers at {baud} baud, not at {settings.baud}. Set baud = {baud}."
        line = f", that it is set to {settings.baud} baud {settings.framing}" if on_serial_line else ""
        unit = f", that its Modbus address is {unit}" if (unit := getattr(settings, "unit", None)) else ""
        if isinstance(error, NoReply):
            return "no reply", f"{error}. Check its power{line}{unit}, the wiring, and that no run is using it."
        return "bad reply", f"{error}. Check that this is the right driver{line}, and the cable."
    if isinstance(error, WrongDevice):
        return "wrong device", f"{error}. Correct its address, driver or serial_number."
    return ("refused", f"{error}.") if isinstance(error, Refused) else ("bad reply", f"Its driver failed: {error!r}.")


def _answering_baud(wired: Wired) -> int | None:
    for baud in _COMMON_BAUDS:
        if baud != wired.settings.baud:
            driver = replace(wired, settings=wired.settings.model_copy(update={"baud": baud})).make_driver()
            with contextlib.suppress(Exception), contextlib.closing(driver.link.port):
                driver.link.port.open()
                driver.identify()
                return baud
    return None
