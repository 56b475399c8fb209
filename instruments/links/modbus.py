"""Modbus RTU. This is the only file that uses pymodbus.

pymodbus builds and checks the frames. Its client is not used, as it takes a late reply for the next request's.
"""

from pydantic import Field
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import WriteSingleCoilRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from ..driver import DriverSettings
from ..errors import BadReply, Refused
from .link import Link, Probe

_FRAMER = FramerRTU(DecodePDU(False))
_EXCEPTION_BIT = 0x80
_EXCEPTION_SIZE = 5
_HEAD_SIZE = 3  # of a read's reply: the unit, the function and the byte count
_CRC_SIZE = 2
_FRAME_GAP_BITS = 3.5 * 11  # frames are separated by 3.5 characters of silence
_MIN_FRAME_GAP_S = 0.00175
_EXCEPTIONS = {1: "unknown function", 2: "no such register", 3: "bad value", 4: "device failure", 6: "busy"}


class ModbusSettings(DriverSettings):
    baud: int = Field(default=19200, gt=0)
    framing: str = Field(default="8E1", pattern=r"^8[NEO][12]$")
    unit: int = Field(default=1, ge=1, le=247)
    """Its Modbus address."""


class ModbusLink:
    """One unit on a bus.

    `probe` is the first register and the count of a harmless read. Replies to reads differ only in their length, so no
    measurement may be read with that count. `function` is 3 for holding registers and 4 for input registers.
    """

    def __init__(self, link: Link, settings: ModbusSettings, probe: tuple[int, int], function: int = 4) -> None:
        self._link = link
        self._unit = settings.unit
        self._request_type = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}[function]
        self._silence_s = max(_FRAME_GAP_BITS / settings.baud, _MIN_FRAME_GAP_S)
        request, head, size = self._read_frame(*probe)
        refusal = _refusal_of(request)

        def ends_with_reply(received: bytes) -> bool:
            return _intact(received[-size:], head) or _intact(received[-_EXCEPTION_SIZE:], refusal)

        link.probe = Probe(request, ends_with_reply)

    def read(self, first: int, count: int) -> bytes:
        """The registers' bytes, high byte first. Addresses count from zero."""
        request, head, size = self._read_frame(first, count)
        return self._exchange(request, head, size)[_HEAD_SIZE:-_CRC_SIZE]

    def set_coil(self, coil: int) -> None:
        request = _frame(WriteSingleCoilRequest(address=coil, bits=[True], dev_id=self._unit))
        self._exchange(request, request[:-_CRC_SIZE], len(request))

    def _read_frame(self, first: int, count: int) -> tuple[bytes, bytes, int]:
        """A read request, and the first bytes and the size that its reply must have."""
        request = _frame(self._request_type(address=first, count=count, dev_id=self._unit))
        return request, request[:2] + bytes([2 * count]), _HEAD_SIZE + 2 * count + _CRC_SIZE

    def _exchange(self, request: bytes, head: bytes, size: int) -> bytes:
        refusal = _refusal_of(request)

        def length(buffer: bytes) -> int | None:
            expected = _EXCEPTION_SIZE if buffer.startswith(refusal) else size
            return expected if len(buffer) >= expected else None

        def check(reply: bytes) -> bytes:
            if _intact(reply, refusal):
                raise Refused(f"Modbus exception {reply[2]} ({_EXCEPTIONS.get(reply[2], 'unknown')})")
            if not _intact(reply, head):
                raise BadReply(f"garbled or stray Modbus frame {reply.hex(' ')}")
            return reply

        self._link.timer.sleep(self._silence_s)
        return self._link.exchange(request, length, check)


def _frame(request: ModbusPDU) -> bytes:
    return _FRAMER.buildFrame(request)


def _refusal_of(request: bytes) -> bytes:
    """The first bytes of an exception reply to a request."""
    return bytes([request[0], request[1] | _EXCEPTION_BIT])


def _intact(reply: bytes, head: bytes) -> bool:
    """Whether a reply starts with `head` and passes its CRC."""
    return reply.startswith(head) and FramerRTU.check_CRC(reply[:-_CRC_SIZE], int.from_bytes(reply[-_CRC_SIZE:]))
