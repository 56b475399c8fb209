"""Which module of the config a name, a label in a file or a file's own name stands for."""

from collections.abc import Collection
from pathlib import Path

from ..readers.quantities import words_of

# Words that only say that a number is a module's.
_PREFIXES = {"module", "modul", "mod", "m", "panel", "pv", "station", "no", "nr"}


def _significant_words(name: str) -> list[str]:
    """A name's words without prefixes such as "module", and its numbers without leading zeros."""
    words = words_of(name).split()
    while len(words) > 1 and words[0] in _PREFIXES:
        words.pop(0)
    return [str(int(word)) if word.isdecimal() else word for word in words]


def module_called(label: str | None, modules: Collection[str]) -> str | None:
    """The module of that name, or the only one that differs in spelling alone: "3", "m3" and "Module 03" are alike."""
    if label is None or label in modules:
        return label
    alike = [module for module in modules if _significant_words(module) == _significant_words(label)]
    return alike[0] if len(alike) == 1 else None


def module_in_path(path: Path, modules: Collection[str]) -> str | None:
    """The only module that the file's name mentions, as "module3_curves.txt" does, or else its folder's name."""
    for name in (path.stem, path.absolute().parent.name):
        words = words_of(name).split()
        phrases = [words[start:end] for start in range(len(words)) for end in range(start + 1, len(words) + 1)]
        # A bare number within a name is more likely part of a date.
        labels = [" ".join(phrase) for phrase in phrases if not phrase[0].isdecimal()]
        mentioned = {module_called(label, modules) for label in labels} - {None}
        if len(mentioned) == 1:
            return mentioned.pop()
    return None
