"""Kipp & Zonen SMP-series pyranometers over Modbus RTU."""

import struct

from ..driver import Driver
from ..errors import WrongDevice
from ..links.link import Link
from ..links.modbus import ModbusLink
from ..quantities import units_of
from ..roles import Flag, Identity, Reading
from .channels import PyranometerSettings

_MODELS = {
    **dict.fromkeys((601, 602), "SMP3"),
    **dict.fromkeys((603, 604), "SMP11"),
    **dict.fromkeys((605, 606), "SMP21"),
    **dict.fromkeys((607, 608), "SMP22"),
    **dict.fromkeys((617, 618), "SMP10"),
    **dict.fromkeys((619, 620), "SMP6"),
    633: "SMP12",
    635: "SMP10x",
    636: "SMP22x",
}
_NORMAL_MODE = 1
_POWER_UP_BITS = 1 << 3 | 1 << 8  # raised at every start, until cleared; the data are good
_HOUSEKEEPING_BITS = 1 << 10 | 1 << 11  # humidity sensor and desiccant
_CLEAR_ERROR_COIL = 10


class Smp10(Driver[PyranometerSettings]):
    settings_type = PyranometerSettings

    def __init__(self, link: Link, settings: PyranometerSettings) -> None:
        super().__init__(link, settings)
        self._modbus = ModbusLink(link, settings, probe=(0, 2))

    def identify(self) -> Identity:
        device_type, _data_model = struct.unpack(">HH", self._modbus.read(0, 2))
        if device_type not in _MODELS:
            raise WrongDevice(f"expected an SMP pyranometer, but device type {device_type} answered")
        batch, number, firmware = struct.unpack(">HHH", self._modbus.read(41, 3))
        return Identity("Kipp & Zonen", _MODELS[device_type], f"{batch:02d}{number:04d}", str(firmware))

    def quantities(self) -> dict[str, str]:
        return units_of(self.settings.quantity, "temp_sensor")

    def read(self) -> dict[str, Reading]:
        mode, status, scale, irradiance, body = self._registers()
        if status & _POWER_UP_BITS:
            # A real fault raises them again at once.
            self._modbus.set_coil(_CLEAR_ERROR_COIL)
            mode, status, scale, irradiance, body = self._registers()
        healthy = mode == _NORMAL_MODE and not status & ~_HOUSEKEEPING_BITS and -1 <= scale <= 2
        flags = Flag.GOOD if healthy else Flag.INSTRUMENT
        return {
            self.settings.quantity: Reading(irradiance / 10 ** min(max(scale, -1), 2), flags),
            "temp_sensor": Reading(body / 10, flags),
        }

    def _registers(self) -> tuple[int, ...]:
        # One request, since auto-ranging can change the scale between two.
        return struct.unpack(">HHhh4xh2x", self._modbus.read(2, 8))
