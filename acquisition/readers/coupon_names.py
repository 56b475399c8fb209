"""What a scan's name says: its coupon, whether that was clean or soiled, and perhaps the date."""

import datetime as dt
import re
from pathlib import PurePath
from typing import NamedTuple

CLEAN, SOILED = "clean", "soiled"

_CLEANING = r"[\W_]*(?:clean|wip|wash|rins)(?:ing|ed|e)?"
# The first that matches counts. A bare "before" is before the exposure.
_STATE_PATTERNS = (
    (SOILED, rf"(?:before|pre){_CLEANING}|unclean(?:ed)?"),
    (CLEAN, rf"(?:after|post){_CLEANING}"),
    (CLEAN, r"(?:before|pre)[\W_]*(?:soiling|exposure)"),
    (SOILED, r"(?:after|post)[\W_]*(?:soiling|exposure)"),
    (SOILED, "soiled|dirty|dusty|exposed"),
    (CLEAN, "clean|cleaned|wiped|washed|unsoiled|unexposed"),
    (SOILED, "after"),
    (CLEAN, "before|reference|ref"),
)
_DATE = re.compile(r"(?<!\d)(20\d\d)[-_]?(\d\d)[-_]?(\d\d)(?!\d)")
_CAMEL_CASE_GAP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_PERKINELMER_ENDING = re.compile(r"(?i)\.(sample|raw)\b")
_REPEAT_MARK = re.compile(r"(?i)(?<![a-z])(scan|rep|repeat|run|cycle)[\W_]?\d+|\(\d\)")
_REFERENCE_WORD = re.compile(r"(?i)(?<![a-z])(reference|ref)(?![a-z])")
_COUPON_CODE = re.compile(r"(?i)(.*[\W_])?(?!(w|wk|d|day)\d)[a-z]{1,3}\d+[\W_]*")  # A1, but not week 1
_BARE_NUMBER = re.compile(r"[\W_]*\d[\W_]*")


class CouponName(NamedTuple):
    coupon: str
    state: str
    """CLEAN, SOILED, or empty if the name does not say."""
    date: str
    """In ISO form, or empty."""


def coupon_name(file: str, label: str, *, is_alone: bool) -> CouponName:
    """`label` is the scan's name within its file, and `is_alone` whether the file holds no other sample."""
    in_file, in_label = _parsed(PurePath(file).stem), _parsed(label)
    date = in_label.date or in_file.date
    if is_alone and (in_file.state or not in_label.state):
        return in_file
    if is_alone and in_label.coupon.lower() in ("", "tau", "t"):
        return CouponName(in_file.coupon, in_label.state, date)
    return CouponName(in_label.coupon or in_file.coupon, in_label.state or in_file.state, date)


def names_a_state(file: str) -> bool:
    """Whether a file's name says clean or soiled."""
    return bool(_parsed(PurePath(file).stem).state)


def coupon_key(name: str) -> str:
    """The same for "Glass 1" and "glass_1"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def date_in(name: str) -> str:
    """The date in a name such as 2026-09-08 or 20260908, in ISO form. Empty if there is none."""
    match = _DATE.search(name)
    try:
        return dt.date(int(match[1]), int(match[2]), int(match[3])).isoformat() if match else ""
    except ValueError:
        return ""


def _parsed(name: str) -> CouponName:
    date = date_in(name)
    if date:
        name = _DATE.sub("", name, count=1)
    name = _REPEAT_MARK.sub("", _CAMEL_CASE_GAP.sub("_", _PERKINELMER_ENDING.sub("", name)))
    for state, pattern in _STATE_PATTERNS:
        match = re.search(rf"(?i)(?<![a-z])(?:{pattern})(?![a-z])", name)
        if match is None:
            continue
        head, tail = name[: match.start()], name[match.end() :]
        # A1_soiled_2 repeats A1, but glass_soiled_2 may be a second glass.
        if _COUPON_CODE.fullmatch(head) and _BARE_NUMBER.fullmatch(tail):
            tail = ""
        return CouponName(_tidied(_REFERENCE_WORD.sub("", f"{head}_{tail}")), state, date)
    return CouponName(_tidied(name), "", date)


def _tidied(name: str) -> str:
    return re.sub(r"([\W_])[\W_]+", r"\1", name).strip(" _-.")
