"""An ADT7310. Over a socket, each byte sent clocks one byte back, as on the bus."""

from .device import Simulator

_WIDTH = {0: 1, 1: 1, 2: 2, 3: 1, 4: 2, 5: 1, 6: 2, 7: 2}
_DEFAULTS = {0: 0x80, 1: 0x00, 3: 0xC3, 4: 0x4980, 5: 5, 6: 0x2000, 7: 0x0500}
_JUNK = b"\x01"


def temperature_word(celsius: float, *, sixteen_bits: bool) -> int:
    if sixteen_bits:
        return round(celsius * 128) & 0xFFFF
    alarms = (celsius > 147) << 2 | (celsius > 64) << 1 | (celsius < 10)
    return (round(celsius * 16) << 3) & 0xFFF8 | alarms


class Adt7310Simulator(Simulator):
    latency_s = 0.0002

    def power_on(self) -> None:
        self._registers = dict(_DEFAULTS)
        self._conversion = (-1, 0.0)

    def receive(self, data: bytes) -> list[bytes]:
        if data.startswith(b"\xff" * 4):
            self.power_on()
            return [bytes(len(data))]
        register = data[0] >> 3 & 7
        width = _WIDTH[register]
        if data[0] & 0x40:
            value = self._temperature() if register == 2 else self._registers[register]
            return [(_JUNK + value.to_bytes(width)).ljust(len(data), b"\0")[: len(data)]]
        if register not in (0, 2, 3) and len(data) > width:
            self._registers[register] = int.from_bytes(data[1 : 1 + width])
        return [_JUNK.ljust(len(data), b"\0")]

    def _temperature(self) -> int:
        conversion = int(self.mounting.now() / 0.24)
        if conversion != self._conversion[0]:
            self._conversion = (conversion, self.mounting.back_temperature(1))
        return temperature_word(self._conversion[1], sixteen_bits=bool(self._registers[1] & 0x80))
