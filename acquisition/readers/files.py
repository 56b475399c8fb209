"""`read_table`: loads a file, finds its format among those in `formats/`, and has that format read it."""

import contextlib
import dataclasses
import mmap
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...config.errors import InputError
from .encoding import Content, to_utf8
from .file_format import FileText
from .formats import registered_formats
from .options import LARGEST_FILE_BYTES, ReadOptions, checked_options, refuse_over
from .ordinates import declare_from_names
from .quantities import quantity_of
from .table import FileTable
from .workbook import sheet_as_text

PathLike = str | os.PathLike[str]

_MAPPED_FROM_BYTES = 50_000_000
_ZIP_SIGNATURE = b"PK\x03\x04"
_IV_SWINGER_RUN = re.compile(r"\d{6}_\d\d_\d\d_\d\d")
_DOCUMENT = re.compile(r"(readme|licen[cs]e|copying)(\.(md|txt|rst))?|sources\.md", re.IGNORECASE)


class _ErrorInFile(InputError):
    """An error whose message names the file already."""


@contextlib.contextmanager
def errors_naming_file(path: PathLike) -> Iterator[None]:
    """Puts the file's name before the message of an InputError."""
    try:
        yield
    except _ErrorInFile:
        raise
    except InputError as error:
        raise _ErrorInFile(f"{path}: {error}") from None


def as_path(path: PathLike) -> Path:
    """A caller's argument as a path. Raises `InputError` for anything else, such as an open file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A path is needed here, not {type(path).__name__}. Give it as text or as a Path.")
    return Path(path)


def files_in(paths: Iterable[PathLike]) -> list[Path]:
    """A folder stands for the files in it. A pattern is expanded here, since Windows shells leave that to us.

    A README or a licence that comes along with other files is passed over. Of subfolders, only an IV Swinger's runs
    are entered.
    """
    files = []
    for path in map(as_path, paths):
        if path.is_dir():
            runs = [run for run in path.iterdir() if _IV_SWINGER_RUN.fullmatch(run.name) and run.is_dir()]
            files += _visible_files([entry for folder in (path, *runs) for entry in folder.iterdir()], path)
        elif not path.exists() and ("*" in path.name or "?" in path.name):
            files += _visible_files(path.parent.glob(path.name), path)
        else:
            files.append(path)
    data_files = [file for file in files if not _DOCUMENT.fullmatch(file.name)]
    return data_files or files


def _visible_files(entries: Iterable[Path], source: Path) -> list[Path]:
    files = sorted(entry for entry in entries if entry.is_file() and not entry.name.startswith("."))
    if not files:
        raise InputError(f"There are no files in {source}. Name the files themselves.")
    return files


def read_bytes(path: PathLike) -> Content:
    """A file's content. A large one is mapped into memory, as a copy would cost as much as the parsing."""
    file_path = as_path(path)
    with errors_naming_file(path):
        try:
            size = file_path.stat().st_size
            refuse_over(size, LARGEST_FILE_BYTES, "bytes")
            with file_path.open("rb") as file:
                if size > _MAPPED_FROM_BYTES:
                    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                raw = file.read(_MAPPED_FROM_BYTES + 1)
            refuse_over(len(raw), _MAPPED_FROM_BYTES, "bytes from a pipe")
        except OSError as error:
            raise InputError(f"{error.strerror}. Name a file that exists and that you may read.") from None
        return raw


def read_table(path: PathLike, *, options: ReadOptions | None = None) -> FileTable:
    r"""Read any supported file as a table. The format is detected from the content.

    Parameters
    ----------
    path : path-like
        A text table, an xlsx workbook, or a logger's, tracer's or spectrometer's file.
    options : ReadOptions, optional
        Overrides for what is detected.

    Returns
    -------
    FileTable
        `frame` has the file's rows in its order and under its names, with time or wavelength first. Values are not
        scaled. `time` names the time column, or is None; it is in UTC if the file or `options` gave a zone, and else
        as written. `units` gives the units that the file states, by column. `format` is the format's name, and
        `metadata` what an instrument's header says. `notes` lists each thing that was assumed, left out or repaired.

    Raises
    ------
    InputError
        If the file can't be read, or could be read in more than one way.

    Notes
    -----
    A file may have 2 GB, or 100 MB in an instrument's own format. The time stays a column, since a file may repeat
    times or have none: ``table.frame.set_index(table.time)`` gives a frame with a DatetimeIndex.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("time;power\n2026-05-13 12:00;1,5\n2026-05-13 12:01;1,6\n")
    >>> table = read_table("log.csv")
    >>> table.time, table.frame["power"].tolist()
    ('time', [1.5, 1.6])
    """
    return table_from_bytes(read_bytes(path), path, checked_options(options))


def table_from_bytes(raw: Content, path: PathLike, options: ReadOptions) -> FileTable:
    """As `read_table`, for content that is loaded already. `path` is only for messages."""
    notes: list[str] = []
    with errors_naming_file(path):
        if raw[: len(_ZIP_SIGNATURE)] == _ZIP_SIGNATURE:
            content = sheet_as_text(raw[:], options.sheet, notes)
            options = dataclasses.replace(options, separator="tab")
        elif any(known.is_binary and known.detect(FileText(raw)) for known in registered_formats()):
            content = raw
        else:
            content = to_utf8(raw, options.encoding, notes)
        table = _read_in_its_format(FileText(content), options, notes)
    wavelength = next((str(name) for name in table.frame if quantity_of(str(name)) == "wavelength"), None)
    if wavelength and not table.time and not table.ordinates:
        table.frame.insert(0, wavelength, table.frame.pop(wavelength))
        if not table.traits.is_ellipsometer:
            declare_from_names(table, wavelength)
    return table


def _read_in_its_format(text: FileText, options: ReadOptions, notes: list[str]) -> FileTable:
    for file_format in registered_formats():
        if not file_format.detect(text):
            continue
        table = file_format.read(text, options, notes)
        if table is not None:
            return dataclasses.replace(table, format=file_format.name, traits=file_format.traits, notes=notes)
    raise InputError("it is of no known format. Export the data as CSV.")
