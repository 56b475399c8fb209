"""A Kipp & Zonen SMP10."""

from .modbus import ModbusSimulator, words


class Smp10Simulator(ModbusSimulator):
    fault_bits = 0
    """Status bits that a test holds up."""
    scale = 0

    def power_on(self) -> None:
        super().power_on()
        self._latched = 1 << 3

    def registers(self) -> dict[int, int]:
        irradiance = round(self.mounting.sense(self.settings.quantity) * 10**self.scale)
        body = round(10 * (self.mounting.sense("temp_air") + 3))
        status = self._latched | self.fault_bits
        measured = words("4H6h", 617, 102, 1, status, self.scale, irradiance, irradiance, 0, body, 240)
        return dict(enumerate(measured)) | {41: 0, 42: self.mounting.number, 43: 201, 44: 5, 45: self.settings.unit}

    def set_coil(self, coil: int) -> bool:
        if coil == 10:
            self._latched = 0
        return coil in (10, 18, 20, 21, 22, 23)
