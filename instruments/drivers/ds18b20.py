"""Driver for DS18B20 thermometers through Linux's 1-Wire files.

The address is the sensor's folder under /sys/bus/w1/devices.

References
----------
The driver reads the kernel's files, so it rests on their manual and a published capture, not on the maker's data sheet.

.. [1] The Linux kernel, Documentation/w1/slaves/w1_therm.rst.
"""

import re

from ..driver import DriverSettings, FileDriver
from ..errors import BadReply, NoPort
from ..roles import Flag, Identity, Reading

_FIRST_LINE = re.compile(r"((?:[0-9a-f]{2} ){9}): crc=[0-9a-f]{2} YES")
_POWER_ON_WORD = 0x0550  # 85 °C
_POWER_ON_BYTE_6 = 0x0C
_TOO_LITTLE_POWER = 0x07FF
_COUNTS_PER_KELVIN = 16
_CRC_POLYNOMIAL = 0x8C
_ATTEMPTS = 3


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ _CRC_POLYNOMIAL if crc & 1 else crc >> 1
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
        return Reading(word / _COUNTS_PER_KELVIN, Flag.INSTRUMENT if failed else Flag.GOOD)

    def _scratchpad(self) -> bytes:
        """Only the first line counts: after a failed read, the second holds the previous temperature."""
        text = ""
        for _ in range(_ATTEMPTS):
            try:
                text = (self.path / "w1_slave").read_text("latin-1")
            except OSError as error:
                raise NoPort(f"{self.path / 'w1_slave'}: {error.strerror}") from error
            match = _FIRST_LINE.match(text)
            if match:
                data = bytes.fromhex(match[1])
                if any(data) and _crc8(data) == 0:  # nine zero bytes, from a shorted line, pass the checksum too
                    return data
            self.link.retries += 1
        raise BadReply(f"{text[:40]!r} is no valid reading")
