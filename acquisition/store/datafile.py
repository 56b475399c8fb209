"""One published HDF5 file.

Its first 512 bytes, which HDF5 leaves to the user, hold the SHA-256 of all the rest. So a file proves itself, and
the HDF5 library never parses damaged bytes.
"""

import contextlib
import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from .folder import Damaged, refuse_newer, write_atomically
from .layout import COLUMNS, EVENTS, FORMAT_VERSION, READINGS, SWEEPS, Key, Table, key_of, path_of

_HEADER_SIZE = 512
_HEADER_START = b"Sundust campaign data. SHA-256 from byte 512 on: "


def _header(digest: str) -> bytes:
    return (_HEADER_START + digest.encode() + b"\n").ljust(_HEADER_SIZE, b"\0")


def write_datafile(path: Path, tables: Iterable[tuple[Key, Table]], attributes: Mapping[str, Any], config: str) -> None:
    """Build the file in memory, where the HDF5 library can't meet a full disk, and then put it in place."""
    image = io.BytesIO()
    with h5py.File(image, "w", userblock_size=_HEADER_SIZE) as file:
        file.attrs.update({"format": "sundust", "format_version": FORMAT_VERSION, **attributes})
        file.create_dataset("config", data=config, dtype=h5py.string_dtype()).attrs["units"] = ""
        for key, table in tables:
            write_table(file, key, table)
    content = image.getbuffer()
    content[:_HEADER_SIZE] = _header(hashlib.sha256(content[_HEADER_SIZE:]).hexdigest())
    write_atomically(path, content)


def write_table(file: h5py.File, key: Key, table: Table) -> None:
    group = file.create_group(path_of(key))
    for name, column in COLUMNS[key[0]].items():
        dtype = h5py.string_dtype() if column.dtype is object else column.dtype
        dataset = group.create_dataset(name, data=table.columns[name], dtype=dtype)
        dataset.attrs["units"] = table.unit if column.unit is None else column.unit


class DataFile:
    """An open file whose checksum has been confirmed."""

    def __init__(self, name: str, digest: str, file: Any) -> None:
        self.name = name
        self.digest = digest
        self._file = file
        self.attributes: Mapping[str, Any] = dict(file.attrs)

    @property
    def config(self) -> str:
        return self._file["config"].asstr()[()]

    def table_keys(self) -> list[Key]:
        file = self._file
        paths = [f"{SWEEPS}/{module}" for module in file.get(SWEEPS, ())]
        paths += [
            f"{READINGS}/{name}/{quantity}" for name in file.get(READINGS, ()) for quantity in file[READINGS][name]
        ]
        return [key_of(path) for path in (*paths, *[EVENTS] * (EVENTS in file))]

    def read(self, key: Key, columns: Iterable[str] | None = None) -> Table:
        group, layout = self._file[path_of(key)], COLUMNS[key[0]]
        values = {
            name: (group[name].asstr() if layout[name].dtype is object else group[name])[()]
            for name in columns or layout
        }
        return Table(values, group["value"].attrs["units"] if key[0] == READINGS else "")


@contextlib.contextmanager
def open_datafile(path: Path) -> Iterator[DataFile]:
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


def _confirmed_digest(handle: BinaryIO) -> str:
    header = handle.read(_HEADER_SIZE)
    if not header.startswith(_HEADER_START):
        raise Damaged("it does not start as a Sundust data file does")
    digest = hashlib.sha256()
    while block := handle.read(1 << 20):
        digest.update(block)
    if header != _header(digest.hexdigest()):
        raise Damaged("its checksum does not match its content")
    return digest.hexdigest()
