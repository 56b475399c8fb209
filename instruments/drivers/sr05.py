"""Hukseflux SR05 pyranometers over Modbus RTU."""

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


class Sr05Settings(PyranometerSettings):
    variant: Literal["standard", "pv"] = "standard"
    """The SR05-D1A3-PV is "pv"; its registers start at 0x1000."""


class Sr05(Driver[Sr05Settings]):
    settings_type = Sr05Settings

    def __init__(self, link: Link, settings: Sr05Settings) -> None:
        super().__init__(link, settings)
        self._base = 0x1000 if settings.variant == "pv" else 0
        self._modbus = ModbusLink(link, settings, probe=(self._base + 6, 3), function=3)
        self._divisors = (100, 100)

    def identify(self) -> Identity:
        text = self._read(32, 4) + self._read(36, 4)  # it gives at most five registers at a time
        swapped = bytes(text[position ^ 1] for position in range(len(text)))
        for candidate in (text, swapped):
            if model := re.search(rb"SR\d\d[!-~]*", candidate):
                return Identity("Hukseflux", model[0].decode(), str(int.from_bytes(self._read(40, 1))))
        raise WrongDevice(f"expected an SR05, but its model reads {text!r}; also check `variant`")

    def configure(self) -> None:
        self._divisors = struct.unpack(">HH", self._read(8, 2))
        if not all(self._divisors):
            raise BadReply("its scaling registers hold zero")

    def quantities(self) -> dict[str, str]:
        return units_of(self.settings.quantity, "temp_sensor")

    def read(self) -> dict[str, Reading]:
        (irradiance,) = struct.unpack(">4xi", self._read(0, 4))
        (body,) = struct.unpack(">h", self._read(6, 1))
        return {
            self.settings.quantity: Reading(irradiance / self._divisors[0]),
            "temp_sensor": Reading(body / self._divisors[1]),
        }

    def _read(self, first: int, count: int) -> bytes:
        return self._modbus.read(self._base + first, count)
