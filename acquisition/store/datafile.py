"""One published HDF5 file.

Its first 512 bytes, which HDF5 leaves to the user, hold the SHA-256 of all the rest. So a file proves itself, and
the HDF5 library never parses damaged bytes.
"""

import contextlib
import hashlib
import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import h5py

from .folder import Damaged, refuse_newer, replacing
from .layout import COLUMNS, FORMAT_VERSION, READINGS, SINGLE_TABLES, SWEEPS, Key, Table, key_of, path_of, storable

_HEADER_SIZE = 512
_HEADER_START = b"Sundust campaign data. SHA-256 from byte 512 on: "
_READABLE_BY = ("earliest", "v108")  # MATLAB and HDFView bring HDF5 libraries of their own, often old ones


def _header(digest: str) -> bytes:
    return (_HEADER_START + digest.encode() + b"\n").ljust(_HEADER_SIZE, b"\0")


class _ForgivingFile(io.FileIO):
    """Keeps a failed write to itself until it is closed, because the HDF5 library can't recover from one."""

    failure: OSError | None = None

    def __exit__(self, *_: object) -> None:
        self.close()
        if self.failure:  # it is the cause of whatever else went wrong since
            raise self.failure

    def write(self, data: Any, /) -> int:
        unwritten = memoryview(data).cast("B")
        try:
            while unwritten and not self.failure:
                unwritten = unwritten[super().write(unwritten) :]
        except OSError as error:
            self.failure = error
        return memoryview(data).nbytes

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return 0


def write_datafile(
    path: Path,
    tables: Iterable[tuple[Key, Table]],
    attributes: Mapping[str, Any],
    config: str,
    finish: Callable[[Any], None] = lambda _: None,
) -> None:
    """All or nothing. `finish` may add to the open HDF5 file."""
    with replacing(path) as temporary, _ForgivingFile(temporary, "w+") as handle:
        with h5py.File(handle, "w", libver=_READABLE_BY, userblock_size=_HEADER_SIZE) as file:
            file.attrs.update({"format": "sundust", "format_version": FORMAT_VERSION, **attributes})
            file.create_dataset("config", data=storable(config), dtype=h5py.string_dtype()).attrs["units"] = ""
            previous_times = None
            previous_dataset = None
            for key, table in tables:
                if handle.failure:
                    break
                times = table.columns["time"]
                same_times = previous_dataset if times is previous_times else None
                previous_dataset = _write_table(file, key, table, same_times)
                previous_times = times
            if not handle.failure:
                finish(file)
        handle.seek(_HEADER_SIZE)
        header = _header(hashlib.file_digest(handle, "sha256").hexdigest())
        handle.seek(0)
        handle.write(header)


def _write_table(file: Any, key: Key, table: Table, same_times: Any) -> Any:
    """Returns the dataset of its times.

    `same_times` is an earlier table's dataset with the very same times, which is then linked instead of written.
    """
    group = file.create_group(path_of(key))
    for name, column in COLUMNS[key[0]].items():
        values = table.columns[name]
        if name == "time" and same_times is not None:
            group[name] = same_times
            continue
        if column.dtype is object:
            dataset = group.create_dataset(name, data=list(map(storable, values)), dtype=h5py.string_dtype())
        elif values.strides == (0,) and values.size:  # a broadcast constant, which takes no room as a fill value
            dataset = group.create_dataset(name, values.shape, column.dtype, fillvalue=values[0])
        else:
            dataset = group.create_dataset(name, data=values, dtype=column.dtype)
        dataset.attrs["units"] = storable(table.unit) if column.unit is None else column.unit
    return group["time"]


class DataFile:
    """An open file whose checksum has been confirmed."""

    def __init__(self, name: str, digest: str, file: Any) -> None:
        self.name = name
        self.digest = digest
        self._file = file
        self.attributes: Mapping[str, Any] = dict(file.attrs)

    def table_keys(self) -> list[Key]:
        file = self._file
        paths = [f"{SWEEPS}/{module}" for module in file.get(SWEEPS, ())]
        for instrument in file.get(READINGS, ()):
            paths += [f"{READINGS}/{instrument}/{quantity}" for quantity in file[READINGS][instrument]]
        paths += [kind for kind in SINGLE_TABLES if kind in file]
        return [key_of(path) for path in paths]

    def read(self, key: Key, columns: Iterable[str] | None = None) -> Table:
        group = self._file[path_of(key)]
        layout = COLUMNS[key[0]]
        values = {}
        for name in columns or layout:
            is_text = layout[name].dtype is object
            dataset = group[name].asstr() if is_text else group[name]
            values[name] = dataset[()]
        unit = group["value"].attrs["units"] if key[0] == READINGS else ""
        return Table(values, unit)


@contextlib.contextmanager
def open_datafile(path: Path) -> Iterator[DataFile]:
    """Raises Damaged if the checksum does not match."""
    # One handle serves the checksum and the reading, since a writer may replace the file at any moment.
    with path.open("rb") as handle:
        digest = _confirmed_digest(handle)
        with h5py.File(handle, "r") as file:
            opened = DataFile(path.name, digest, file)
            refuse_newer(int(opened.attributes["format_version"]), path)
            yield opened


def stated_digest(path: Path) -> bytes:
    """What the header says, unconfirmed. It changes whenever the file is published again."""
    with path.open("rb") as handle:
        return handle.read(_HEADER_SIZE).rstrip(b"\0")


def _confirmed_digest(handle: io.BufferedReader) -> str:
    header = handle.read(_HEADER_SIZE)
    if not header.startswith(_HEADER_START):
        raise Damaged("it does not start as a Sundust data file does")
    digest = hashlib.file_digest(handle, "sha256").hexdigest()
    if header != _header(digest):
        raise Damaged("its checksum does not match its content")
    return digest
