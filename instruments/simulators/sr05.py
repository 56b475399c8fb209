"""Simulates a Hukseflux SR05 pyranometer."""

from .modbus import ModbusSimulator, words

_SCALING = 100  # of the irradiance and of the temperature
_BODY_WARMING_K = 3
_MODEL_REGISTER = 32
_PV_REGISTER_BASE = 0x1000


class Sr05Simulator(ModbusSimulator):
    def registers(self) -> dict[int, int]:
        irradiance = round(_SCALING * self.mounting.sense(self.settings.quantity))
        body = round(_SCALING * (self.mounting.sense("temp_air") + _BODY_WARMING_K))
        measured = words("HHiihHHH", self.settings.unit, 5, irradiance, irradiance, body, 600, _SCALING, _SCALING)
        identity = words("16sH", b"SR05-D1A3", self.mounting.number)
        base = _PV_REGISTER_BASE if self.settings.variant == "pv" else 0
        return dict(enumerate(measured, start=base)) | dict(enumerate(identity, start=base + _MODEL_REGISTER))
