"""The base of the simulated Modbus RTU units. It has its own framing, so that it checks the driver's."""

import struct

from .device import Simulator

_REQUEST_SIZE = 8  # of functions 3, 4 and 5
_READ_FUNCTIONS = (3, 4)
_WRITE_COIL_FUNCTION = 5
_EXCEPTION_BIT = 0x80
_UNKNOWN_FUNCTION = 1
_NO_SUCH_ADDRESS = 2


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc16(data: bytes, start: int = 0xFFFF) -> int:
    """Modbus' checksum. It is 0 over a frame that ends in its own."""
    crc = start
    for byte in data:
        crc = (crc >> 8) ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return crc


def _with_crc(frame: bytes) -> bytes:
    return frame + crc16(frame).to_bytes(2, "little")


def words(layout: str, *values: object) -> tuple[int, ...]:
    """Values packed into registers, high word first."""
    packed = struct.pack(f">{layout}", *values)
    return struct.unpack(f">{len(packed) // 2}H", packed)


class ModbusSimulator(Simulator):
    latency_s = 0.03

    def registers(self) -> dict[int, int]:
        """The present value of every register, by address."""
        raise NotImplementedError

    def set_coil(self, coil: int) -> bool:
        """Set a coil, and tell whether there is one with this address."""
        return False

    def power_on(self) -> None:
        self._pending = b""

    def receive(self, data: bytes) -> list[bytes]:
        self._pending += data
        replies = []
        while len(self._pending) >= _REQUEST_SIZE:
            request = self._pending[:_REQUEST_SIZE]
            if crc16(request):
                self._pending = self._pending[1:]
                continue
            self._pending = self._pending[_REQUEST_SIZE:]
            if request[0] == self.settings.unit:
                replies.append(_with_crc(self._answer(request)))
        return replies

    def _answer(self, request: bytes) -> bytes:
        unit, function, first, count = struct.unpack(">BBHH", request[:6])
        if function not in (*_READ_FUNCTIONS, _WRITE_COIL_FUNCTION):
            return bytes([unit, function | _EXCEPTION_BIT, _UNKNOWN_FUNCTION])
        if function in _READ_FUNCTIONS:
            table = self.registers()
            wanted = [table.get(address) for address in range(first, first + count)]
            if None not in wanted:
                return struct.pack(f">BBB{count}H", unit, function, 2 * count, *wanted)
        elif self.set_coil(first):
            return request[:6]
        return bytes([unit, function | _EXCEPTION_BIT, _NO_SUCH_ADDRESS])
