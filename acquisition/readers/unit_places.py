"""The places in a column's name where a unit may stand, as against words and labels that are spelt like one."""

import re
import unicodedata
from collections.abc import Iterable

from .quantities import quantity_of
from .units import known_unit, looks_like_unit

_BRACKETS = re.compile(r"[\[(]([^\])]*)[\])]")
_WORD_GAP = re.compile(r"[\s_,]+|(?<=\w)(?=[%°])")
# What a logger puts after the unit: a sensor's number, and how it processed the readings.
_LOGGERS_ENDING = re.compile(r"(\d{1,2} )?(avg|mean|tot|sum|smp)( \d{1,2})?|(min|max)|\d{1,2}|", re.IGNORECASE)
# After these, "in" is plain English: "Rain in last 24 h".
_PERIOD = re.compile(r"\d.*|the|last|past|prev(ious)?|this|current|an?|each|one|period|interval|hour|day|week|month")
_DENOMINATORS = ("cm2", "m2", "h", "hr", "s")


def unit_spellings(name: str) -> list[str]:
    """The parts of a name that may be its unit, the likeliest first.

    They are what is in brackets, what follows a slash, and the words after the first, last first. A single letter
    counts only at the end or after the quantity's name, so the A in "BATCH_A_cell1_I" is none.
    """
    name = unicodedata.normalize("NFKC", name)
    spellings = [*_BRACKETS.findall(name), name.partition("/")[2]]
    words = _words(name)
    for position in reversed(range(1, len(words))):
        if position > 1:
            spellings.append(f"{words[position - 1]}_{words[position]}")
        if _may_be_unit(words, position):
            spellings.append(words[position])
    if len(words) == 1:
        spellings.append(words[0])
    return spellings


def _words(name: str) -> list[str]:
    before_brackets = re.sub(r"[\[(].*", "", unicodedata.normalize("NFKC", name))
    return [word for word in _WORD_GAP.split(before_brackets) if word]


def _is_last(words: list[str], position: int) -> bool:
    return bool(_LOGGERS_ENDING.fullmatch(" ".join(words[position + 1 :])))


def _may_be_unit(words: list[str], position: int) -> bool:
    word = words[position]
    if word in ("of", "Of", "OF"):  # only "oF" is °F
        return False
    if position + 1 < len(words) and _is_quotient(word, words[position + 1]):
        return False
    if word.lower() in ("in", "sun"):
        return _is_last(words, position)
    if len(word) == 1 and word.isalpha():
        return _is_last(words, position) or quantity_of(" ".join(words[:position])) is not None
    return True


def _is_quotient(word: str, following: str) -> bool:
    """Whether two words are one unit, as in "current_mA_cm2"."""
    return following.lower() in _DENOMINATORS and known_unit(word) is not None


def has_unknown_suffix(name: str) -> bool:
    """Whether a name that gave no known unit seems to have one all the same, as "current_nA" and "I/nA" do."""
    words = _words(name)
    for position in range(1, len(words)):
        word = words[position]
        following = words[position + 1] if position + 1 < len(words) else ""
        if word.lower() in ("mm/d", "mm/day"):  # a daily file's rain
            continue
        if _is_last(words, position) and looks_like_unit(word):
            return True
        if _is_quotient(word, following) and not known_unit(f"{word}_{following}"):
            return True
        if known_unit(f"{word}_{following}" if following else word) == "mA/cm2":
            return True
        could_be_inches = word.lower() == "in" and quantity_of(name) == "rain"
        if could_be_inches and not _PERIOD.fullmatch(following.lower()):
            return True
    return len(words) == 1 and looks_like_unit(words[0].partition("/")[2])


def ends_in_label(name: str, other_names: Iterable[str]) -> bool:
    """Whether its last letter tells it from its like, as the F does in temp_module_E and temp_module_F."""
    words = _words(name)
    quantity = quantity_of(name)
    if len(words) < 2 or len(words[-1]) != 1 or quantity is None or _BRACKETS.search(name):
        return False
    stem = name[:-1]
    alike = [other for other in other_names if other != name and other[:-1] == stem and other[-1:].isalpha()]
    return any(known_unit(other[-1]) is None and quantity_of(other) == quantity for other in alike)
