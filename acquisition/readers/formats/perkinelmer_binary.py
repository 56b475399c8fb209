"""PerkinElmer's binary .sp files.

"PEPE" and 40 bytes of description are followed by blocks: a 16-bit id, a 32-bit size and the content, little-endian.
The data set is a block of such blocks, and the content of each of those begins with a 16-bit type.
"""

import re
import struct

import numpy as np

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..options import LARGEST_INSTRUMENT_FILE_BYTES, ReadOptions, refuse_over
from ..ordinates import Scan, axis_unit, table_of_scans
from ..table import FileTable, Traits

_SIGNATURE = b"PEPE"
_FIRST_BLOCK = 44
_BLOCK_HEAD = struct.Struct("<hi")
_TYPE_BYTES = 2
_DATA_SET = 120
_RANGE, _POINTS, _X_LABEL, _Y_LABEL, _VALUES, _NAME = -29838, -29835, -29833, -29832, -29828, -29827
_FILE_ENDING = re.compile(r"(\.\w+\.Raw)?\.sp$", re.IGNORECASE)


def detect(text: FileText) -> bool:
    return text.content[: len(_SIGNATURE)] == _SIGNATURE and b"\0" in text.content[: _FIRST_BLOCK + _BLOCK_HEAD.size]


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    refuse_over(len(text.content), LARGEST_INSTRUMENT_FILE_BYTES, "bytes for this format")
    try:
        members = _blocks(_blocks(text.content[_FIRST_BLOCK:])[_DATA_SET])
        first, last = struct.unpack_from("<2d", members[_RANGE], _TYPE_BYTES)
        (points,) = struct.unpack_from("<i", members[_POINTS], _TYPE_BYTES)
        (size,) = struct.unpack_from("<i", members[_VALUES], _TYPE_BYTES)
        values = np.frombuffer(members[_VALUES], "<f8", points, _TYPE_BYTES + 4)
        if size != values.nbytes or points < 1:
            raise ValueError
        x_label, y_label = _text(members[_X_LABEL]), _text(members[_Y_LABEL])
        path = _text(members[_NAME]) if _NAME in members else ""
    except (KeyError, ValueError, struct.error):
        raise InputError("it is a PerkinElmer file, but holds no whole spectrum. Export it as ASCII or CSV.") from None
    name = _FILE_ENDING.sub("", path.rpartition("\\")[2])
    scan = Scan(name, y_label, np.linspace(first, last, points), values.copy())
    return table_of_scans([scan], axis_unit(x_label), notes)


def _blocks(content: bytes) -> dict[int, bytes]:
    """The content of the first block of each id."""
    blocks: dict[int, bytes] = {}
    position = 0
    while position + _BLOCK_HEAD.size <= len(content):
        block_id, size = _BLOCK_HEAD.unpack_from(content, position)
        if size < 0:
            break
        position += _BLOCK_HEAD.size
        blocks.setdefault(block_id, content[position : position + size])
        position += size
    return blocks


def _text(member: bytes) -> str:
    (length,) = struct.unpack_from("<h", member, _TYPE_BYTES)
    return member[_TYPE_BYTES + 2 :][:length].decode("cp1252", "replace")


FORMAT = FileFormat(
    name="PerkinElmer binary", detect=detect, read=read, traits=Traits(holds_spectra=True), order=1, is_binary=True
)
