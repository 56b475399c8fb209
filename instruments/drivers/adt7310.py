"""Driver for the Analog Devices ADT7310 temperature sensor, over SPI.

References
----------
.. [1] Analog Devices, "ADT7310 data sheet", Rev. A.
.. [2] The Linux kernel's driver, drivers/hwmon/adt7310.c.
"""

from collections.abc import Callable

from ..driver import Driver, DriverSettings
from ..errors import BadReply, WrongDevice
from ..links.link import Link, Probe
from ..roles import Identity, Reading

_READ_CONFIGURATION = b"\x48\x00"
_READ_TEMPERATURE = b"\x50\x00\x00"
_READ_ID = b"\x58\x00"
_RESET = b"\xff" * 4
_SIXTEEN_BITS = 0x80
_WRITE_CONFIGURATION = bytes([0x08, _SIXTEEN_BITS])
_CONVERSION_S = 0.3
_RESET_S = 0.001
_AGREEMENT_K = 0.1
_ATTEMPTS = 3
_COUNTS_PER_KELVIN = 128
_ALARM_BITS = 0x07  # of the temperature register in 13-bit mode
_REVISION_BITS = 0x07  # of the ID register
_MAKER_ID = 0xC0


def celsius(word: int, *, sixteen_bits: bool) -> float:
    """The temperature register as °C. In 13-bit mode its three lowest bits are alarms."""
    if not sixteen_bits:
        word &= ~_ALARM_BITS
    return int.from_bytes(word.to_bytes(2), signed=True) / _COUNTS_PER_KELVIN


def _is_id(reply: bytes) -> bool:
    return len(reply) >= 2 and reply[-1] & ~_REVISION_BITS == _MAKER_ID


class Adt7310(Driver[DriverSettings]):
    def __init__(self, link: Link, settings: DriverSettings) -> None:
        super().__init__(link, settings)
        link.probe = Probe(_READ_ID, _is_id)

    def identify(self) -> Identity:
        self._transfer(_RESET)  # a chip that has lost bit sync answers nothing else
        self.link.timer.sleep(_RESET_S)
        reply = self._transfer(_READ_ID)
        if not _is_id(reply):
            raise WrongDevice(f"expected an ADT7310, but its ID reads 0x{reply[1]:02X}; 00 or FF is a dead bus")
        return Identity("Analog Devices", "ADT7310", firmware=str(reply[1] & _REVISION_BITS))

    def configure(self) -> None:
        self._transfer(_WRITE_CONFIGURATION)
        self.link.timer.sleep(_CONVERSION_S)

    def read_temperature(self, channel: int) -> Reading:
        # SPI has no checksum, and a dead bus reads as 0 °C. So two readings must agree, with the configuration intact.
        for _ in range(_ATTEMPTS):
            first = self._temperature()
            if self._transfer(_READ_CONFIGURATION)[1] != _SIXTEEN_BITS:
                self.identify()
                self.configure()
            elif abs(self._temperature() - first) <= _AGREEMENT_K:
                return Reading(first)
        raise BadReply("its readings disagree, or it loses its configuration")

    def _temperature(self) -> float:
        return celsius(int.from_bytes(self._transfer(_READ_TEMPERATURE)[1:]), sixteen_bits=True)

    def _transfer(self, request: bytes) -> bytes:
        return self.link.exchange(request, _fixed_size_framer(len(request)), bytes)


def _fixed_size_framer(size: int) -> Callable[[bytes], int | None]:
    return lambda buffer: size if len(buffer) >= size else None
