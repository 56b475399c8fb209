"""Byte streams over pyserial, pyvisa and spidev. Every failure of theirs becomes NoPort."""

import contextlib
import importlib
import re
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import serial
import serial.tools.list_ports

from ..errors import NoPort

_VISA_ADDRESS = re.compile(r"(TCPIP|USB|GPIB|ASRL|VICP|PRLGX)\S*?::", re.IGNORECASE)
_VISA_OPENING = threading.Lock()  # pyvisa's resource manager is one object for all threads
_POLL_S = 0.05
_WRITE_TIMEOUT_S = 2
_VISA_TIMEOUT_MS = 2000  # to open and to write
_MAX_READ_BYTES = 4096


class Port(Protocol):
    """A closed port opens again on `open`. Closing never fails."""

    def open(self) -> None: ...

    def close(self) -> None: ...

    def write(self, data: bytes) -> None: ...

    def read(self, timeout: float) -> bytes:
        """Some bytes as soon as there are any, or none after `timeout` seconds."""
        ...


class Line(NamedTuple):
    """The settings of a line: its baud rate, its framing (as "8N1"), and its terminator if it carries text."""

    baud: int
    framing: str
    terminator: str | None


def is_visa(address: str) -> bool:
    return bool(_VISA_ADDRESS.match(address))


def is_serial(address: str) -> bool:
    """Whether it leads to an instrument's RS-232 or RS-485 port, also through a serial server."""
    return not is_visa(address) or address.upper().startswith("ASRL")


def make_port(address: str, line: Line) -> Port:
    """The unopened port for an address."""
    if is_visa(address):
        return VisaPort(address, line)
    if address.startswith("spi:"):
        return SpiPort(address)
    return SerialPort(address, line)


def serial_ports() -> list[tuple[str, str, str]]:
    """Device, description and USB serial number of this PC's serial ports. No network is searched."""
    ports = serial.tools.list_ports.comports()
    return sorted((port.device, port.description, port.serial_number or "") for port in ports)


@contextlib.contextmanager
def as_no_port(address: str) -> Iterator[None]:
    """Turn any error of a port library inside the block into NoPort."""
    try:
        yield
    except NoPort:
        raise
    except Exception as error:  # these libraries raise anything from termios.error to a bare Exception
        raise NoPort(f"{address}: {error}") from error


class SerialPort:
    """A device name, `socket://host:port`, or `usb:SERIAL` for the adapter with that serial number."""

    def __init__(self, address: str, line: Line) -> None:
        self._address = address
        self._line = line
        self._adapter = address.removeprefix("usb:") if address.startswith("usb:") else None
        self._serial: Any = None

    def open(self) -> None:
        if self._serial is None:
            bits, parity, stop = self._line.framing
            with as_no_port(self._address):
                # The timeout is fixed because changing it reconfigures the port, which disturbs some adapters.
                self._serial = serial.serial_for_url(
                    self._locate(),
                    baudrate=self._line.baud,
                    bytesize=int(bits),
                    parity=parity,
                    stopbits=int(stop),
                    timeout=_POLL_S,
                    write_timeout=_WRITE_TIMEOUT_S,
                    exclusive=True,
                )

    def _locate(self) -> str:
        """Follow a USB adapter by its serial number, since it may come back under another name."""
        if "://" in self._address:
            return self._address
        adapters = {device: number for device, _, number in serial_ports()}
        if self._adapter is None:
            number = adapters.get(self._address) or adapters.get(self._address.upper())  # com3 is COM3
            # The ports of a multi-port adapter, and cheap clones, share one number.
            if number and list(adapters.values()).count(number) == 1:
                self._adapter = number
            return self._address
        matches = [device for device, number in adapters.items() if number == self._adapter]
        # Windows gives the number in capitals, and FTDI's driver there adds the letter of the port.
        on_windows = (self._adapter.upper(), f"{self._adapter.upper()}A")
        if not matches and self._address.startswith("usb:"):
            matches = [device for device, number in adapters.items() if number in on_windows]
        if len(matches) != 1:
            raise NoPort(f"{self._address}: {len(matches)} USB adapters have serial number {self._adapter}")
        return matches[0]

    def close(self) -> None:
        port, self._serial = self._serial, None
        with contextlib.suppress(Exception):
            port.close()

    def write(self, data: bytes) -> None:
        with as_no_port(self._address):
            self._serial.write(data)

    def read(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        data = b""
        with as_no_port(self._address):
            while not data and time.monotonic() < deadline:
                data = self._serial.read(1)
            while len(data) < _MAX_READ_BYTES:
                waiting = self._serial.in_waiting
                if not waiting:
                    break
                data += self._serial.read(waiting)
        return data


class VisaPort:
    """A VISA resource, read a line at a time."""

    def __init__(self, address: str, line: Line) -> None:
        self._address = address
        self._line = line
        self._resource: Any = None
        self._is_serial = is_serial(address)
        # Reading USB, GPIB or VXI-11 without a question is an error in the instrument, and they never talk unasked.
        self._talks_unasked = self._is_serial or address.upper().endswith("SOCKET")
        self._asked = False

    def open(self) -> None:
        if self._resource is not None:
            return
        import pyvisa.constants  # slow to import, and many stations never need it

        with as_no_port(self._address):
            with _VISA_OPENING:
                manager = pyvisa.ResourceManager()
            self._resource = resource = manager.open_resource(self._address, open_timeout=_VISA_TIMEOUT_MS)
            settings: dict[str, object] = {"read_termination": (self._line.terminator or "\n")[-1]}
            if self._is_serial:
                bits, parity, stop = self._line.framing
                settings |= {
                    "baud_rate": self._line.baud,
                    "data_bits": int(bits),
                    "parity": pyvisa.constants.Parity("NOE".index(parity)),
                    "stop_bits": pyvisa.constants.StopBits(10 * int(stop)),  # VISA counts tenths of a bit
                }
            for name, value in settings.items():
                setattr(resource, name, value)

    def close(self) -> None:
        resource, self._resource = self._resource, None
        with contextlib.suppress(Exception):
            resource.close()

    def write(self, data: bytes) -> None:
        with as_no_port(self._address):
            self._resource.timeout = _VISA_TIMEOUT_MS
            self._resource.write_raw(data)
        self._asked = b"?" in data

    def read(self, timeout: float) -> bytes:
        import pyvisa.constants

        if not (self._talks_unasked or self._asked):
            time.sleep(timeout)
            return b""
        self._asked = False
        with as_no_port(self._address):
            if self._is_serial and timeout == 0 and not self._resource.bytes_in_buffer:
                return b""
            self._resource.timeout = max(round(timeout * 1000), 1)
            try:
                return self._resource.read_raw()
            except pyvisa.VisaIOError as error:
                if error.error_code != pyvisa.constants.StatusCode.error_timeout:
                    raise
                return b""


class SpiPort:
    """`spi:BUS.DEVICE` on Linux. Each write is one transfer, and what was clocked in is read afterwards."""

    _MODE = 3
    _CLOCK_HZ = 500_000

    def __init__(self, address: str) -> None:
        self._address = address
        self._device: Any = None
        self._received = b""

    def open(self) -> None:
        if self._device is not None:
            return
        numbers = re.fullmatch(r"spi:(\d+)\.(\d+)", self._address)
        if not numbers:
            raise NoPort(f'{self._address}: write bus and chip select, as "spi:0.0"')
        try:
            spidev = importlib.import_module("spidev")
        except ImportError:
            raise NoPort(f"{self._address}: SPI needs Linux and the spidev package (pip install spidev)") from None
        with as_no_port(self._address):
            device = spidev.SpiDev()
            device.open(int(numbers[1]), int(numbers[2]))
            device.mode, device.max_speed_hz = self._MODE, self._CLOCK_HZ
        self._device = device

    def close(self) -> None:
        device, self._device = self._device, None
        with contextlib.suppress(Exception):
            device.close()

    def write(self, data: bytes) -> None:
        with as_no_port(self._address):
            self._received += bytes(self._device.xfer2(list(data)))

    def read(self, timeout: float) -> bytes:
        data, self._received = self._received, b""
        if not data:
            time.sleep(timeout)
        return data


class FilePort:
    """Stands for the file or folder of a driver that reads files. It carries no bytes."""

    def __init__(self, address: str) -> None:
        self.path = Path(address)

    def open(self) -> None:
        with as_no_port(str(self.path)):
            self.path.stat()

    def close(self) -> None:
        pass

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def read(self, timeout: float) -> bytes:
        raise NotImplementedError
