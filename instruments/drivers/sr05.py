"""Driver for Hukseflux SR05 pyranometers, over Modbus RTU.

References
----------
.. [1] Hukseflux, "SR05-D1A3-PV manual", v1801.
.. [2] Campbell Scientific, "SR05 product manual", table 6-1.
"""

import re
import struct
from typing import Literal

from ..driver import Driver
from ..errors import BadReply, WrongDevice
from ..links.link import Link
from ..links.modbus import ModbusLink
from ..quantities import units_of
from ..roles import Identity, Reading
from .channels import PyranometerSettings

_PV_REGISTER_BASE = 0x1000
_TEMPERATURE_REGISTER = 6
_SCALING_REGISTER = 8  # the divisor of the irradiance, followed by that of the temperature
_MODEL_REGISTER = 32
_SERIAL_REGISTER = 40


class Sr05Settings(PyranometerSettings):
    variant: Literal["standard", "pv"] = "standard"
    """The SR05-D1A3-PV is "pv"; its registers start at 0x1000."""


class Sr05(Driver[Sr05Settings]):
    settings_type = Sr05Settings

    def __init__(self, link: Link, settings: Sr05Settings) -> None:
        super().__init__(link, settings)
        self._base = _PV_REGISTER_BASE if settings.variant == "pv" else 0
        self._modbus = ModbusLink(link, settings, probe=(self._base + _TEMPERATURE_REGISTER, 3), function=3)
        self._divisors = (100, 100)

    def identify(self) -> Identity:
        # It gives at most five registers at a time.
        text = self._read(_MODEL_REGISTER, 4) + self._read(_MODEL_REGISTER + 4, 4)
        # The order of the two characters in a register is unconfirmed, so both are tried.
        swapped = struct.pack("<8H", *struct.unpack(">8H", text))
        for candidate in (text, swapped):
            model = re.search(rb"SR\d\d[!-~]*", candidate)
            if model:
                serial = int.from_bytes(self._read(_SERIAL_REGISTER, 1))
                return Identity("Hukseflux", model[0].decode(), str(serial))
        raise WrongDevice(f"expected an SR05, but its model reads {text!r}; also check `variant`")

    def configure(self) -> None:
        self._divisors = struct.unpack(">HH", self._read(_SCALING_REGISTER, 2))
        if not all(self._divisors):
            raise BadReply("its scaling registers hold zero")

    def quantities(self) -> dict[str, str]:
        return units_of(self.settings.quantity, "temp_sensor")

    def read(self) -> dict[str, Reading]:
        (irradiance,) = struct.unpack(">4xi", self._read(0, 4))  # in registers 2 and 3
        (body,) = struct.unpack(">h", self._read(_TEMPERATURE_REGISTER, 1))
        return {
            self.settings.quantity: Reading(irradiance / self._divisors[0]),
            "temp_sensor": Reading(body / self._divisors[1]),
        }

    def _read(self, first: int, count: int) -> bytes:
        return self._modbus.read(self._base + first, count)
