"""DS18B20 thermometers through Linux's 1-Wire files. The address is the sensor's folder under /sys/bus/w1/devices."""

import re

from ..driver import DriverSettings, FileDriver
from ..errors import BadReply, NoPort
from ..roles import Flag, Identity, Reading

_FIRST_LINE = re.compile(r"((?:[0-9a-f]{2} ){9}): crc=[0-9a-f]{2} YES")
_POWER_ON_WORD, _POWER_ON_BYTE_6 = 0x0550, 0x0C
_TOO_LITTLE_POWER = 0x07FF


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x8C * (crc & 1)
    return crc


class Ds18b20(FileDriver[DriverSettings]):
    def identify(self) -> Identity:
        self._scratchpad()
        return Identity("Maxim", "DS18B20", self.path.name if self.path.name.startswith("28-") else "")

    def read_temperature(self, channel: int) -> Reading:
        data = self._scratchpad()
        word = int.from_bytes(data[:2], "little", signed=True)
        # A module can really be at 85 °C; byte 6 tells that from a conversion that never ran.
        failed = word == _TOO_LITTLE_POWER or (word == _POWER_ON_WORD and data[6] == _POWER_ON_BYTE_6)
        return Reading(word / 16, Flag.INSTRUMENT if failed else Flag.GOOD)

    def _scratchpad(self) -> bytes:
        """Only the first line counts: after a failed read, the second holds the previous temperature."""
        text = ""
        for _ in range(3):
            try:
                text = (self.path / "w1_slave").read_text("latin-1")
            except OSError as error:
                raise NoPort(f"{self.path / 'w1_slave'}: {error.strerror}") from error
            # Nine zero bytes, from a shorted line, pass the checksum.
            if (found := _FIRST_LINE.match(text)) and any(data := bytes.fromhex(found[1])) and not _crc8(data):
                return data
            self.link.retries += 1
        raise BadReply(f"{text[:40]!r} is no valid reading")
