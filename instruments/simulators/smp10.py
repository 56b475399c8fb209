"""Simulates a Kipp & Zonen SMP10 pyranometer."""

from .modbus import ModbusSimulator, words

_DEVICE_TYPE = 617
_DATA_MODEL = 102
_NORMAL_MODE = 1
_POWER_UP_BIT = 1 << 3
_CLEAR_ERROR_COIL = 10
_OTHER_COILS = (18, 20, 21, 22, 23)
_BODY_WARMING_K = 3
_SUPPLY_DECIVOLTS = 240


class Smp10Simulator(ModbusSimulator):
    fault_bits = 0
    """Status bits that a test holds up."""
    scale = 0

    def power_on(self) -> None:
        super().power_on()
        self._latched = _POWER_UP_BIT

    def registers(self) -> dict[int, int]:
        irradiance = round(self.mounting.sense(self.settings.quantity) * 10**self.scale)
        body = round(10 * (self.mounting.sense("temp_air") + _BODY_WARMING_K))
        status = self._latched | self.fault_bits
        state = words("4H", _DEVICE_TYPE, _DATA_MODEL, _NORMAL_MODE, status)
        measured = words("6h", self.scale, irradiance, irradiance, 0, body, _SUPPLY_DECIVOLTS)
        # From 41 on: the batch, the serial number, the software and hardware versions, and the Modbus address.
        return dict(enumerate(state + measured)) | {
            41: 0,
            42: self.mounting.number,
            43: 201,
            44: 5,
            45: self.settings.unit,
        }

    def set_coil(self, coil: int) -> bool:
        if coil == _CLEAR_ERROR_COIL:
            self._latched = 0
        return coil in (_CLEAR_ERROR_COIL, *_OTHER_COILS)
