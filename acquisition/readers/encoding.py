"""Detects a text file's encoding and converts it to UTF-8. Files that are no text are refused, with advice."""

import codecs
import mmap
import re

import numpy as np

from ...config.errors import InputError

Content = bytes | mmap.mmap

_BYTE_ORDER_MARKS = (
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
_SAMPLE_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 20
_CONTROL_CHARACTER = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MOST_CONTROL_SHARE = 0.02
_DOS_END_OF_FILE = b"\x1a"
# UTF-16 of Latin text has a zero in every other byte. These are shares of all bytes.
_LEAST_ZERO_SHARE, _MOST_ZERO_SHARE_IN_OTHER_HALF = 0.4, 0.1
# Western text has its accents and degree signs one or two at a time.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\xa1][\x80-\xff]|\x81")
# GB 2312 has its punctuation and its 3,755 common characters in these rows.
_COMMON_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*")
_RARE_IN_CODE_PAGE = {"cp932": re.compile("[\uff61-\uff9f]"), "cp949": re.compile("[\u4e00-\u9fff]")}
_UNIT_SIGNS = "°²µ".encode("cp1252")


def _decode_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("sundust-western", _decode_as_cp1252)


def to_utf8(raw: Content, encoding: str | None, notes: list[str]) -> Content:
    """Without a byte-order mark or NULs, and with every line ending in LF or CR LF."""
    for start, advice in _NOT_TEXT.items():
        if raw[: len(start)] == start:
            raise InputError(advice)
    if isinstance(raw, mmap.mmap) and not encoding and _is_clean_ascii(raw):
        return raw
    raw = raw[:]
    encoding = encoding or _wide_encoding(raw[:_SAMPLE_BYTES])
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
    sample = raw[:_SAMPLE_BYTES]
    if len(_CONTROL_CHARACTER.findall(sample)) > _MOST_CONTROL_SHARE * len(sample):
        raise InputError("it is not a text file or an xlsx workbook. Export the data as CSV.")
    if b"\r" in raw and raw.count(b"\r") != raw.count(b"\r\n"):
        raw = re.sub(rb"\r+\n|\r", b"\n", raw)
    return raw.removesuffix(_DOS_END_OF_FILE)


def _is_clean_ascii(content: mmap.mmap) -> bool:
    """Whether it is ASCII that needs no change, and so no copy."""
    signed_bytes = np.frombuffer(content, np.int8)  # what is not ASCII is negative
    for start in range(0, len(signed_bytes), _BLOCK_BYTES):
        block = signed_bytes[start : start + _BLOCK_BYTES + 1]
        if block.min() < ord("\t"):
            return False
        is_lone_carriage_return = (block[:-1] == ord("\r")) & (block[1:] != ord("\n"))
        if is_lone_carriage_return.any():
            return False
    return content[-1:] not in (b"\r", _DOS_END_OF_FILE)


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zero bytes. None for any other."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if sample.startswith(mark):
            return encoding
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    many, few = _LEAST_ZERO_SHARE * len(sample), _MOST_ZERO_SHARE_IN_OTHER_HALF * len(sample)
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return None


def _from_narrow(raw: bytes, notes: list[str]) -> bytes:
    """From UTF-8, from a code page, or from UTF-8 with some cp1252 mixed in."""
    try:
        raw.decode()
    except UnicodeDecodeError:
        pass
    else:
        return raw
    sample = b"\n".join(line for line in raw[:_BLOCK_BYTES].splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    non_ascii = [byte for byte in sample if byte > 127]
    invalid_as_utf8 = len(sample) - len(sample.decode(errors="ignore").encode())
    is_mostly_utf8 = invalid_as_utf8 < len(non_ascii) / 2
    encoding = "cp1252"
    if not is_mostly_utf8 and _NOT_WESTERN.search(sample):
        import charset_normalizer

        best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        if best:
            encoding = best.encoding
        if _is_common_chinese(sample) and _is_garbled(sample.decode(encoding, "replace"), encoding):
            encoding = "gb18030"
    has_only_unit_signs = set(non_ascii) <= set(_UNIT_SIGNS)
    if is_mostly_utf8 or not has_only_unit_signs:
        notes.append(
            f"It is not UTF-8, and was read as {encoding}. If letters look wrong, name the encoding (`encoding`)."
        )
    return raw.decode("utf-8" if is_mostly_utf8 else encoding, "sundust-western").encode()


def _is_common_chinese(sample: bytes) -> bool:
    return bool(_COMMON_CHINESE.fullmatch(sample))


def _is_garbled(text: str, encoding: str) -> bool:
    """Whether its words are unlike any language's. A few words are too little for the detector's statistics."""
    if encoding in _RARE_IN_CODE_PAGE:
        return bool(_RARE_IN_CODE_PAGE[encoding].search(text))
    if not encoding.startswith("cp125"):
        return encoding == "big5"  # whose commonest characters lie in other rows than those of GB 2312
    for word in re.findall(r"[^\x00-\x7f]{4,}", text):
        has_mixed_case = word not in (word.lower(), word.upper(), word.capitalize())
        if has_mixed_case or not word[1:-1].isalpha():
            return True
    return False
