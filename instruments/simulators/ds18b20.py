"""Simulates a DS18B20 thermometer by writing the file w1_slave, as Linux shows it."""

import contextlib

from .device import FileSimulator

_CONVERSION_S = 0.75


def w1_slave(word: int) -> str:
    """The file's text for a temperature in sixteenths of a °C: the sensor's nine bytes, twice."""
    data = [*word.to_bytes(2, "little", signed=True), 0x4B, 0x46, 0x7F, 0xFF, 0x10 - (word & 0x0F), 0x10]
    crc = 0
    for byte in data:
        for shift in range(8):
            bit = (byte >> shift) & 1
            crc = (crc >> 1) ^ 0x8C if (crc ^ bit) & 1 else crc >> 1
    line = bytes([*data, crc]).hex(" ")
    return f"{line} : crc={crc:02x} YES\n{line} t={int(word * 62.5)}\n"


class Ds18b20Simulator(FileSimulator):
    def unasked(self) -> list[bytes]:
        self.next_unasked = self.mounting.now() + _CONVERSION_S
        draft = self.folder / "next"
        draft.write_text(w1_slave(round(16 * self.mounting.back_temperature(1))))
        with contextlib.suppress(PermissionError):  # Windows, while the driver reads
            draft.replace(self.folder / "w1_slave")
        return []
