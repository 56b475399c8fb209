"""Simulates an ADT7310 temperature sensor. Over a socket, each byte sent clocks one byte back, as on the SPI bus."""

from .device import Simulator

_STATUS, _CONFIGURATION, _TEMPERATURE, _ID = 0, 1, 2, 3  # registers 4 to 7 hold the alarm limits
_WIDTH = {0: 1, 1: 1, 2: 2, 3: 1, 4: 2, 5: 1, 6: 2, 7: 2}  # bytes, by register
_DEFAULTS = {0: 0x80, 1: 0x00, 3: 0xC3, 4: 0x4980, 5: 5, 6: 0x2000, 7: 0x0500}
_JUNK = b"\x01"  # what comes back while the command byte goes out
_RESET = b"\xff" * 4
_READ_BIT = 0x40
_SIXTEEN_BITS = 0x80
_CONVERSION_S = 0.24


def temperature_word(celsius: float, *, sixteen_bits: bool) -> int:
    """The temperature register. In 13-bit mode its lowest bits are the critical, high and low alarms."""
    if sixteen_bits:
        return round(celsius * 128) & 0xFFFF
    alarms = (celsius > 147) << 2 | (celsius > 64) << 1 | (celsius < 10)
    return (round(celsius * 16) << 3) & 0xFFF8 | alarms


class Adt7310Simulator(Simulator):
    latency_s = 0.0002

    def power_on(self) -> None:
        self._registers = dict(_DEFAULTS)
        self._last_conversion = -1
        self._celsius = 0.0

    def receive(self, data: bytes) -> list[bytes]:
        if data.startswith(_RESET):
            self.power_on()
            return [bytes(len(data))]
        register = (data[0] >> 3) & 7
        width = _WIDTH[register]
        reply = _JUNK
        if data[0] & _READ_BIT:
            value = self._temperature() if register == _TEMPERATURE else self._registers[register]
            reply += value.to_bytes(width)
        elif register not in (_STATUS, _TEMPERATURE, _ID) and len(data) > width:
            self._registers[register] = int.from_bytes(data[1 : 1 + width])
        return [reply.ljust(len(data), b"\0")[: len(data)]]

    def _temperature(self) -> int:
        conversion = int(self.mounting.now() / _CONVERSION_S)
        if conversion != self._last_conversion:
            self._last_conversion = conversion
            self._celsius = self.mounting.back_temperature(1)
        return temperature_word(self._celsius, sixteen_bits=bool(self._registers[_CONFIGURATION] & _SIXTEEN_BITS))
