"""Tells a file's format from its content, and hands it to that format's reader."""

import contextlib
import dataclasses
import mmap
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from ...config.errors import InputError
from .delimited import read_delimited
from .encoding import Content, to_utf8
from .meanings import quantity_of
from .options import LARGEST_FILE_BYTES, LARGEST_INSTRUMENT_FILE_BYTES, ReadOptions, refuse_over
from .spectrometer_files import WOOLLAM_UNIT, read_ocean, read_sed, read_woollam
from .stacked import read_stacked
from .table import FileTable
from .tracer_files import read_daystar, read_ivcurves_json, read_pvstand
from .workbook import sheet_as_text

Reader = Callable[[str, ReadOptions, list[str]], FileTable]
PathLike = str | os.PathLike[str]

_MAPPED_FROM_BYTES = 50_000_000
_HEAD_BYTES = 30_000
_DOCUMENT = re.compile(r"(readme|licen[cs]e|copying)(\.(md|txt|rst))?|sources\.md", re.IGNORECASE)


class _Located(InputError):
    """Its message names the file already."""


@contextlib.contextmanager
def errors_naming_file(path: PathLike) -> Iterator[None]:
    """Puts the file's name before the message of an InputError."""
    try:
        yield
    except _Located:
        raise
    except InputError as error:
        raise _Located(f"{path}: {error}") from None


def files_in(paths: Iterable[PathLike]) -> list[Path]:
    """A folder stands for the files in it. A pattern is expanded here, since Windows shells leave that to us.

    A README or a licence that comes along with other files is passed over.
    """
    files = []
    for path in map(Path, paths):
        if path.is_dir() or (not path.exists() and set(path.name) & set("*?")):
            found = path.iterdir() if path.is_dir() else path.parent.glob(path.name)
            if not (inside := sorted(one for one in found if one.is_file() and not one.name.startswith("."))):
                raise InputError(f"There are no files in {path}. Name the files themselves.")
            files += inside
        else:
            files.append(path)
    return [file for file in files if not _DOCUMENT.fullmatch(file.name)] or files


def read_bytes(path: PathLike) -> Content:
    with errors_naming_file(path):
        try:
            refuse_over(size := Path(path).stat().st_size, LARGEST_FILE_BYTES, "bytes")
            with Path(path).open("rb") as file:
                if size > _MAPPED_FROM_BYTES:  # a copy would cost as much as the parsing
                    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                raw = file.read(_MAPPED_FROM_BYTES + 1)
            refuse_over(len(raw), _MAPPED_FROM_BYTES, "bytes from a pipe")
        except OSError as error:
            raise InputError(f"{error.strerror}. Name a file that exists and that you may read.") from None
        return raw


def read_table(path: PathLike, *, options: ReadOptions | None = None) -> FileTable:
    """Any supported file as a table. Of the result, use:

    - `frame`: the file's rows in its order and under its names, with time or wavelength first. Values are not scaled.
    - `time`: the name of the time column, or None. It is in UTC if the file or `options` gave a zone, else as written.
    - `units`: by column, where a row of units or the cells state one.
    - `format` and `metadata`: the format's name, and what an instrument's header says.
    - `notes`: each thing that was assumed, left out or repaired.
    """
    return table_from_bytes(read_bytes(path), path, options or ReadOptions())


def table_from_bytes(raw: Content, path: PathLike, options: ReadOptions) -> FileTable:
    notes: list[str] = []
    with errors_naming_file(path):
        if raw[:4] == b"PK\x03\x04":
            text, options = sheet_as_text(raw[:], options.sheet, notes), dataclasses.replace(options, separator="tab")
        else:
            text = to_utf8(raw, options.encoding, notes)
        if reader := _instrument_reader(text[:_HEAD_BYTES].decode(errors="ignore")):
            refuse_over(len(text), LARGEST_INSTRUMENT_FILE_BYTES, "bytes for this format")
            return reader(re.sub(r"(?m)^```\w*\s*$", "", text[:].decode()).strip(), options, notes)
        table = read_stacked(text, options, notes) or read_delimited(text, options, notes)
    wavelength = next((str(name) for name in table.frame if quantity_of(str(name)) == "wavelength"), None)
    if wavelength and not table.time:
        table.frame.insert(0, wavelength, table.frame.pop(wavelength))
    return table


def _instrument_reader(head: str) -> Reader | None:
    lines = [line.strip() for line in head.splitlines() if line.strip() and not line.startswith("```")]
    if lines and re.match(r"<(\?xml|!|IV_Curves|html)", lines[0], re.IGNORECASE):
        return read_daystar
    if lines and re.match(r'\[?\s*\{\s*("|$)', lines[0]):
        return read_ivcurves_json
    if any(line.startswith(">>>>>") for line in lines):
        return read_ocean
    if any(line.lower() == "data:" for line in lines) and re.search(r"(?i)\bwvl\b", head):
        return read_sed
    if any(re.match(r"(?i)u_raw\S*\s+i_raw", line) for line in lines[1:]):
        return read_pvstand
    for position, line in enumerate(lines[:5]):
        if (unit := WOOLLAM_UNIT.fullmatch(line)) and len("".join(lines[position + 1 : position + 2]).split()) >= 4:
            labelled = any(re.match(r"\w+\[", above) for above in lines[:position])
            if labelled or re.fullmatch(r"(?i)(trig|.*(psi|aoi|angle).*)?", unit[2] or ""):
                return read_woollam
    return None
