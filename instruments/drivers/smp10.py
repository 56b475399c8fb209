"""Driver for Kipp & Zonen SMP-series pyranometers, over Modbus RTU.

References
----------
.. [1] Kipp & Zonen, "SMP series Instruction Manual", appendix A.
.. [2] Kipp & Zonen, "Smart Pyranometer Modbus Communication Manual", V01-0324.
"""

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
_DEVICE_TYPE_REGISTER = 0
_MODE_REGISTER = 2
_BATCH_REGISTER = 41
_MIN_SCALE, _MAX_SCALE = -1, 2  # the irradiance register holds W/m² times 10 to this power


class Smp10(Driver[PyranometerSettings]):
    settings_type = PyranometerSettings

    def __init__(self, link: Link, settings: PyranometerSettings) -> None:
        super().__init__(link, settings)
        self._modbus = ModbusLink(link, settings, probe=(_DEVICE_TYPE_REGISTER, 2))

    def identify(self) -> Identity:
        device_type, _data_model = struct.unpack(">HH", self._modbus.read(_DEVICE_TYPE_REGISTER, 2))
        if device_type not in _MODELS:
            raise WrongDevice(f"expected an SMP pyranometer, but device type {device_type} answered")
        batch, number, firmware = struct.unpack(">HHH", self._modbus.read(_BATCH_REGISTER, 3))
        return Identity("Kipp & Zonen", _MODELS[device_type], f"{batch:02d}{number:04d}", str(firmware))

    def quantities(self) -> dict[str, str]:
        return units_of(self.settings.quantity, "temp_sensor")

    def read(self) -> dict[str, Reading]:
        mode, status, scale, irradiance, body = self._registers()
        if status & _POWER_UP_BITS:
            # A real fault raises them again at once.
            self._modbus.set_coil(_CLEAR_ERROR_COIL)
            mode, status, scale, irradiance, body = self._registers()
        healthy = mode == _NORMAL_MODE and not status & ~_HOUSEKEEPING_BITS and _MIN_SCALE <= scale <= _MAX_SCALE
        flags = Flag.GOOD if healthy else Flag.INSTRUMENT
        return {
            self.settings.quantity: Reading(irradiance / 10 ** min(max(scale, _MIN_SCALE), _MAX_SCALE), flags),
            "temp_sensor": Reading(body / 10, flags),
        }

    def _registers(self) -> tuple[int, ...]:
        """The mode, the status bits, the scale, the irradiance, and the body's temperature in 0.1 °C."""
        # One request, since auto-ranging can change the scale between two.
        return struct.unpack(">HHhh4xh2x", self._modbus.read(_MODE_REGISTER, 8))
