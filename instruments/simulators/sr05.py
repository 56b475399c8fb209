"""A Hukseflux SR05."""

from .modbus import ModbusSimulator, words


class Sr05Simulator(ModbusSimulator):
    def registers(self) -> dict[int, int]:
        irradiance = round(100 * self.mounting.sense(self.settings.quantity))
        body = round(100 * (self.mounting.sense("temp_air") + 3))
        table = dict(enumerate(words("HHiihHHH", self.settings.unit, 5, irradiance, irradiance, body, 600, 100, 100)))
        table |= dict(enumerate(words("16sH", b"SR05-D1A3", self.mounting.number), 32))
        base = 0x1000 if self.settings.variant == "pv" else 0
        return {base + address: value for address, value in table.items()}
