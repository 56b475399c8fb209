"""One sheet of an xlsx workbook as tab-separated text, so that it is read like any other table."""

import csv
import datetime as dt
import io
import re
import zipfile
import zlib
from typing import IO

from ...config.errors import InputError, suggest
from .options import LARGEST_UNPACKED_BYTES, MOST_WORKBOOK_CELLS, refuse_over

_CELL_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_MOST_PACKING = 300  # real sheets pack 5 to 30 times
_ALWAYS_ALLOWED_BYTES = 10_000_000
_BLOCK_BYTES = 1 << 22
_OVERLAP_BYTES = 64  # so that no address is cut between two blocks


def sheet_as_text(raw: bytes, sheet: str | None, notes: list[str]) -> bytes:
    """The named sheet, or else the largest."""
    import python_calamine

    _refuse_oversized(raw)
    try:
        workbook = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = workbook.sheet_names
        if sheet is not None and sheet not in names:
            raise InputError(f"there is no sheet '{sheet}'. {suggest(sheet, names)}")
        sheets = [workbook.get_sheet_by_name(name) for name in ([sheet] if sheet else names)]
        chosen = max(sheets, key=lambda candidate: candidate.height * candidate.width)
        rows = chosen.to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(f"it is a damaged workbook ({error}). Open it, and save it again as .xlsx or CSV.") from None
    if sum(candidate.height > 0 for candidate in sheets) > 1:
        notes.append(
            f"The largest sheet, '{chosen.name}', was read. For another, name it (`sheet`): {', '.join(names)}."
        )
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode()


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # The extra zero keeps 1.234 from looking like a thousand.
        return str(int(cell)) if cell.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return str(int(cell) if isinstance(cell, bool) else cell)


def _refuse_oversized(raw: bytes) -> None:
    """Refuse what would swell in memory, before the library unpacks it."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = archive.infolist()
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("it is an archive, but no xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
            unpacked = sum(member.file_size for member in members)
            limit = min(LARGEST_UNPACKED_BYTES, _ALWAYS_ALLOWED_BYTES + _MOST_PACKING * len(raw))
            refuse_over(unpacked, limit, "unpacked bytes")
            for member in members:
                with archive.open(member) as content:
                    _refuse_oversized_member(content, member.filename)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError, ValueError, OSError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"it is a damaged workbook ({error}). Get a whole copy of it.") from None


def _refuse_oversized_member(content: IO[bytes], name: str) -> None:
    """One far-off cell makes the library allocate all the empty cells before it."""
    rows, columns, overlap = 1, 1, b""
    while block := content.read(_BLOCK_BYTES):
        text = overlap + block.replace(b"\0", b"")  # it may be UTF-16
        overlap = block[-_OVERLAP_BYTES:]
        if b"<!DOCTYPE" in text or b"<!ENTITY" in text:
            raise InputError(f"{name} in it declares XML entities, which no spreadsheet does. Save it again as .xlsx.")
        addresses = _CELL_ADDRESS.findall(text)
        if addresses:
            all_letters, all_digits = zip(*addresses, strict=True)
            # Longer addresses are over the limit anyway.
            rows = max(rows, *(int(digits[:12]) for digits in set(all_digits)))
            columns = max(columns, *(_column_number(letters[:6]) for letters in set(all_letters)))
            refuse_over(rows * columns, MOST_WORKBOOK_CELLS, "cells in a sheet, empty ones included")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
