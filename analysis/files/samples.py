"""Which of the scans in a file are of the sample, which are of clean glass, and which repeat one another."""

import fnmatch
import re
from collections.abc import Sequence

from ...acquisition.readers.ordinates import quantity_in
from ...acquisition.readers.quantities import words_of
from ...acquisition.readers.table import plain
from ...config.errors import InputError, Setting
from .optical_sources import Source

_SOILED_WORDS = {"soiled", "dirty", "dusty"}
_CLEAN_WORDS = {"clean"}
_REPEAT_MARK = re.compile(r"(^|_)(scan|rep|repeat|run|cycle)_?\d+$")
_NUMBERED = re.compile(r"(\D+?)_?[1-9]")  # a larger number, as in tau_45, may be an angle or a day
_MOST_NAMES_SHOWN = 12


def named_scans(sources: Sequence[Source], patterns: Sequence[str]) -> list[Source]:
    """The scans with these names, in which * and ? are wild cards."""
    scans = [source._replace(column=name) for source in sources for name in source.scan_names()]
    names = list(dict.fromkeys(str(scan.column) for scan in scans))
    chosen = set()
    for pattern in patterns:
        matches = [name for name in names if name == pattern]
        matches = matches or [name for name in names if fnmatch.fnmatchcase(name.lower(), pattern.lower())]
        if not matches:
            raise InputError(f"no scan is called '{pattern}'. There are {_listed(names)}.")
        chosen.update(map(sample_of, matches))
    return [scan for scan in scans if sample_of(str(scan.column)) in chosen]


def soiled_and_clean(source: Source) -> tuple[list[Source], list[Source]]:
    """The scans whose names say so, if the file has one soiled glass and at most one clean glass."""
    sides = []
    for words in (_SOILED_WORDS, _CLEAN_WORDS):
        names = [name for name in source.scan_names() if words & set(words_of(name).split())]
        if len(set(map(sample_of, names))) > 1:
            return [], []
        sides.append([source._replace(column=name) for name in names])
    soiled, clean = sides
    is_in_both = {scan.column for scan in soiled} & {scan.column for scan in clean}
    return ([], []) if is_in_both else (soiled, clean)


def with_repeats(sources: Sequence[Source]) -> list[Source]:
    """A source for each scan. Raises `InputError` for a file with several samples, of which none was chosen."""
    scans: dict[tuple[str, str | None], Source] = {}
    for source in sources:
        names = source.scan_names()
        if source.column:
            names = [name for name in names if sample_of(name) == sample_of(source.column)] or [source.column]
        elif len(set(map(sample_of, names))) > 1:
            raise InputError(
                f"{source.name}: it needs one column of values, and has {_listed(names)}. Name the sample, or each "
                f"of its repeats ({Setting('sample', 'NAME')}), and any clean glass "
                f"({Setting('clean_sample', 'NAME')}). Or leave the others out (`columns=NAME=skip`)."
            )
        for name in names or [None]:
            scans[source.name, name] = source._replace(column=name)
    for source in sources:
        repeats = [str(name) for file, name in scans if file == source.name]
        note = f"{_listed(repeats)} are averaged as repeats, and their scatter is in the uncertainty."
        if len(repeats) > 1 and note not in source.table.notes:
            source.table.notes.append(note)
    return list(scans.values())


def sample_of(name: str) -> str:
    """A scan's name without its mark of a repeat. A bare number is none: coupon 1 and coupon 2 are two glasses."""
    stem = _REPEAT_MARK.sub("", plain(name))
    numbered = _NUMBERED.fullmatch(stem)
    if numbered and "_" not in numbered[1].strip("%_") and quantity_in(numbered[1].replace("_", "")):
        return numbered[1]
    return stem


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES_SHOWN
    return ", ".join(names[:_MOST_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
