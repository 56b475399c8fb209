"""Any text file as UTF-8."""

import codecs
import mmap
import re

import numpy as np

from ...config.errors import InputError

Content = bytes | mmap.mmap

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "it is an old or password-protected workbook. Save it as .xlsx or CSV.",
    b"\x1f\x8b": "it is compressed. Unpack it first.",
    b"%PDF": "it is a PDF. Export the data as CSV or xlsx.",
    b"\x89HDF": "it is an HDF5 file. Export the data as CSV.",
    b"Sundust campaign": "it is part of a campaign. Give its folder to `sundust analyze` or `sundust export`.",
    b'"TOB': "it is a binary logger file. Convert it to TOA5 with Campbell's CardConvert.",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gb18030", "big5", "cp949"]
_SAMPLE = 1 << 16


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sundust-western", _as_western)


def to_utf8(raw: Content, encoding: str | None, notes: list[str]) -> Content:
    """Without a byte-order mark or NULs, and with every line ending in LF or CR LF."""
    for start, advice in _NOT_TEXT.items():
        if raw[: len(start)] == start:
            raise InputError(advice)
    if isinstance(raw, mmap.mmap) and not encoding and _is_plain(raw):
        return raw
    raw = raw[:]
    encoding = encoding or _wide_encoding(raw[:_SAMPLE])
    if encoding:
        try:
            raw = raw.decode(encoding).encode()
        except (LookupError, UnicodeError) as error:
            raise InputError(f"it can't be read as {encoding}: {error}. Name its encoding (`encoding`).") from None
    elif not raw.isascii():
        raw = _from_narrow(raw, notes)
    raw = raw.removeprefix(codecs.BOM_UTF8)
    if b"\0" in raw:  # fixed-width exports and power cuts leave them
        raw = raw.replace(b"\0", b"")
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", raw[:_SAMPLE])) > 0.02 * len(raw[:_SAMPLE]):
        raise InputError("it is not a text file or an xlsx workbook. Export the data as CSV.")
    if b"\r" in raw and raw.count(b"\r") != raw.count(b"\r\n"):
        raw = re.sub(rb"\r+\n|\r", b"\n", raw)
    return raw.removesuffix(b"\x1a")


def _is_plain(content: mmap.mmap) -> bool:
    """Whether it is ASCII that needs no change."""
    everything = np.frombuffer(content, np.int8)
    for start in range(0, len(everything), 16 * _SAMPLE):
        block = everything[start : start + 16 * _SAMPLE + 1]
        if block.min() < ord("\t") or ((block[:-1] == ord("\r")) & (block[1:] != ord("\n"))).any():
            return False
    return content[-1:] not in b"\r\x1a"


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > 0.4 * len(start) > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return None


def _from_narrow(raw: bytes, notes: list[str]) -> bytes:
    try:
        raw.decode()
    except UnicodeDecodeError:
        pass
    else:
        return raw
    lines = b"\n".join(line for line in raw[: 16 * _SAMPLE].splitlines() if not line.isascii())[:_SAMPLE]
    foreign = sum(byte > 127 for byte in lines)
    mostly_utf8 = len(lines) - len(lines.decode(errors="ignore").encode()) < foreign / 2
    encoding = "cp1252"
    # Western text has its accents and degree signs one or two at a time.
    if not mostly_utf8 and re.search(rb"[\x80-\xff]{3}|[\x81\xa1][\x80-\xff]|\x81", lines):
        import charset_normalizer

        best = charset_normalizer.from_bytes(lines, cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    if mostly_utf8 or not set(lines) - set(range(128)) <= set(b"\xb0\xb2\xb5"):  # °, ² and µ leave no doubt
        notes.append(
            f"It is not UTF-8, and was read as {encoding}. If letters look wrong, name the encoding (`encoding`)."
        )
    return raw.decode("utf-8" if mostly_utf8 else encoding, "sundust-western").encode()
