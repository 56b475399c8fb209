"""JCAMP-DX: records of the form "##LABEL= value", in one block or several.

XYPOINTS are pairs. A line of XYDATA is an abscissa and then evenly spaced ordinates, which may be compressed: a letter
stands for the sign and first digit of a value (SQZ), of a difference (DIF), or of a count of repeats (DUP).
"""

import math
import re

import numpy as np

from ....config.errors import InputError
from ..file_format import FileFormat, FileText
from ..instrument_rows import number
from ..options import ReadOptions
from ..ordinates import Scan, axis_unit, check_count, table_of_scans
from ..table import FileTable, Traits

_SQZ = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIF = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_DUP = dict(zip("STUVWXYZs", range(1, 10), strict=True))
# An exponent needs its sign, since E and e also stand for 5 and -5.
_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]\d+)?"
_TOKEN = re.compile(rf"{_PLAIN}|[@%A-Za-s]\d*\.?\d*|[^\s,;]", re.ASCII)
_MOST_POINTS = 1_000_000
_DAMAGED = "Export it again, without compression if you can."

Block = dict[str, str]


def detect(text: FileText) -> bool:
    return text.first_line.startswith("##") and bool(re.search(r"(?im)^\s*##(JCAMP.?DX|XYDATA|XYPOINTS) *=", text.head))


def read(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    blocks = [block for block in _blocks(text.decode()) if "XYDATA" in block or "XYPOINTS" in block]
    if not blocks:
        raise InputError("it is a JCAMP-DX file with no XYDATA or XYPOINTS. Export the spectrum itself.")
    units = {axis_unit(block.get("XUNITS", "")) for block in blocks}
    if len(units) > 1:
        raise InputError("its blocks stand against different units. Export them to files of their own.")
    scans = []
    for block in blocks:
        axis, values = _even_points(block) if "XYDATA" in block else _pairs(block, notes)
        title = block.get("TITLE", "").partition("\n")[0]
        scans.append(Scan(title, block.get("YUNITS", ""), axis, values * _factor(block, "YFACTOR")))
    table = table_of_scans(scans, units.pop(), notes)
    table.metadata = {key: value for key, value in blocks[0].items() if not key.startswith("XY")}
    return table


def _blocks(content: str) -> list[Block]:
    """The records of each block, without comments. Case, spaces and dashes in a label don't count."""
    blocks: list[Block] = [{}]
    for record in re.split(r"(?m)^[ \t]*##", re.sub(r"\$\$.*", "", content))[1:]:
        label, _, value = record.partition("=")
        label = re.sub(r"[\s/_-]", "", label).upper()
        if label in ("TITLE", "END"):
            blocks.append({})
        blocks[-1][label] = value.replace("\r", "").strip()
    return blocks


def _factor(block: Block, label: str) -> float:
    factor = number(block.get(label, "1"))
    if math.isnan(factor):
        raise InputError(f"its {label} is no number. Export it again.")
    return factor


def _pairs(block: Block, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    data = block["XYPOINTS"].partition("\n")[2]
    # Some software writes the decimal comma of its PC, and then a comma and a space between the two numbers.
    if re.match(r"\s*-?\d+,\d+,\s+-?\d+,\d+", data) and "." not in data:
        data = re.sub(r"(?<=\d),(?=\d)", ".", data)
    cells = re.findall(r"[^\s,;]+", data)
    if not cells or len(cells) % 2:
        raise InputError("its XYPOINTS are not pairs of numbers. Export it again.")
    points = np.reshape([number(cell) for cell in cells], (-1, 2))
    stated = number(block.get("NPOINTS", ""))
    if len(points) > stated + 1:
        raise InputError(f"it states {stated:g} points, but has {len(points)}. Export it with decimal points.")
    check_count(stated, len(points), notes)
    return points[:, 0] * _factor(block, "XFACTOR"), points[:, 1]


def _even_points(block: Block) -> tuple[np.ndarray, np.ndarray]:
    form, _, data = block["XYDATA"].partition("\n")
    if "++" not in form:
        return _pairs(block | {"XYPOINTS": block["XYDATA"]}, [])
    first, last, stated = (number(block.get(label, "")) for label in ("FIRSTX", "LASTX", "NPOINTS"))
    if math.isnan(first + last + stated) or not 0 < stated <= _MOST_POINTS:
        raise InputError("its XYDATA need FIRSTX, LASTX and NPOINTS. Export it again.")
    values: list[float] = []
    is_checked = False  # a line that ends in a difference has its last value repeated at the start of the next
    for line in data.splitlines():
        ordinates, ends_in_difference = _ordinates(line, int(stated) + 1 - len(values))
        if not ordinates:
            continue
        if is_checked:
            repeated = ordinates.pop(0)
            # Some software closes the table with a zero in place of the check.
            is_closing = not ordinates and len(values) == stated
            if not is_closing and not math.isclose(repeated, values[-1], abs_tol=1e-6):
                raise InputError(f"its compressed data fail their check at {line[:30]!r}. {_DAMAGED}")
        values += ordinates
        is_checked = ends_in_difference
    if len(values) != stated:
        raise InputError(f"it states {stated:g} points, but has {len(values)}. {_DAMAGED}")
    return np.linspace(first, last, len(values)), np.array(values)


def _ordinates(line: str, most: int) -> tuple[list[float], bool]:
    """A line's values after its abscissa, and whether the last was given as a difference."""
    values: list[float] = []
    difference = None
    for token in _TOKEN.findall(line)[1:]:
        letter = token[0]
        if letter in _DUP and values and len(values) + _expanded(token, _DUP) - 1 <= most:
            for _ in range(int(_expanded(token, _DUP)) - 1):
                values.append(values[-1] + (difference or 0))
        elif letter in _DIF and values:
            difference = _expanded(token, _DIF)
            values.append(values[-1] + difference)
        elif letter in _SQZ or letter == "?" or re.fullmatch(_PLAIN, token):
            difference = None
            values.append(_expanded(token, _SQZ) if letter in _SQZ else number(token))
        else:
            raise InputError(f"its data can't be read at {line[:30]!r}. {_DAMAGED}")
    return values, difference is not None


def _expanded(token: str, digits: dict[str, int]) -> float:
    return float(f"{digits[token[0]]}{token[1:]}")


FORMAT = FileFormat(name="JCAMP-DX", detect=detect, read=read, traits=Traits(holds_spectra=True), order=25)
