"""Tells a folder's files of data from those that only lie beside them, such as pictures, notes and raw counts."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .files import PathLike, as_path

_OTHER_SUFFIXES = ".pdf .png .gif .jpg .jpeg .bmp .svg .tif .tiff .doc .docx .pptx .html .md .cfg .ini .toml .py .db"
_IV_SWINGER_FILE = re.compile(r"(\w*adc_pairs|run_info|plt_\w+)_\d{6}_\d\d_\d\d_\d\d")
_ROW_OF_DATA = re.compile(rb"(?m)^[\s\"']*[-+.]?\d|\d[\"']?[,;\t]|[,;\t][\"']?[-+.]?\d")
_HEAD_BYTES = 30_000
_MOST_NAMED = 3


def named_files(paths: Iterable[PathLike]) -> set[Path]:
    """The paths that are no folder and no pattern. A file that the user names is never passed over."""
    return {path for path in map(as_path, paths) if not path.is_dir()}


def holds_no_data(path: Path) -> bool:
    """Whether a file that could not be read is something else than data, and so is not just damaged."""
    if path.suffix.lower() in _OTHER_SUFFIXES.split() or _IV_SWINGER_FILE.match(path.name):
        return True
    if path.suffix.lower() not in (".txt", ".log", ""):
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES).replace(b"\0", b"")  # as in UTF-16
    except OSError:
        return False
    return bool(head.strip()) and not _ROW_OF_DATA.search(head)


def note_on_passed_over(files: Sequence[Path], lacking: str) -> str:
    """`lacking` is what the files don't hold."""
    names = [file.name for file in files[:_MOST_NAMED]]
    if len(files) > _MOST_NAMED:
        names.append("…")
    return f"{len(files)} other file(s) hold no {lacking} and were passed over: {', '.join(names)}."
