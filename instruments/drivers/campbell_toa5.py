"""Driver that follows the growing TOA5 files of a Campbell Scientific logger. The address is a file or its folder.

References
----------
.. [1] Campbell Scientific, "LoggerNet manual", appendix B.1.4 and section 10.4.
.. [2] Campbell Scientific, "CR1000 manual", section 10.3.4.
"""

import csv
import datetime as dt
import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from ...config.errors import suggest
from .. import toa5
from ..driver import DriverSettings, FileDriver
from ..errors import NoPort, WrongDevice
from ..links.link import Link
from ..roles import Identity, LoggedRecord, Reading
from .channels import Channel, channel_units

_NO_VALUE = {-7999, 7999, -2147483648, 2147483647}
_NEEDS_SCALING = re.compile(r"kw.*|mv|hpa|mb|mbar|kpa|mmhg|in|inch.*|inhg|mph|km/h|knots|(deg ?)?f|k|fraction")
_CHUNK_BYTES = 1 << 18
_EPOCH = dt.datetime(1970, 1, 1)


class Column(Channel):
    column: str


class Toa5Settings(DriverSettings):
    columns: dict[str, Column]
    """By quantity, as poa_global = "POA_Avg" or pressure = { column = "BP_mbar", scale = 100 }."""
    utc_offset_h: float = Field(ge=-14, le=14)
    """Hours by which the logger's clock is ahead of UTC. The files don't say."""
    table: str | None = None
    """The logger table to follow, if the folder has several with these columns."""

    @field_validator("columns", mode="before")
    @classmethod
    def _short_form(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        return {name: {"column": given} if isinstance(given, str) else given for name, given in columns.items()}

    @field_validator("columns")
    @classmethod
    def _with_units(cls, columns: dict[str, Column]) -> dict[str, Column]:
        channel_units(columns)
        return columns


@dataclass
class _File:
    path: Path
    start: bytes
    """Its header and first record. If they change, it is another file."""
    header: toa5.Header
    position: int
    step: float = math.inf
    last_time: float = -math.inf

    @property
    def table(self) -> str:
        return self.header.environment["table"]


class CampbellToa5(FileDriver[Toa5Settings]):
    settings_type = Toa5Settings

    def __init__(self, link: Link, settings: Toa5Settings) -> None:
        super().__init__(link, settings)
        self._known: dict[Path, _File] = {}

    def identify(self) -> Identity:
        newest = self._files()[-1]
        logger = newest.header.environment
        model, serial, system = logger["logger_model"], logger["logger_serial"], logger["logger_os"]
        # One logger may serve several entries, a table each.
        return Identity("Campbell Scientific", f"{model} {newest.table}", serial, system)

    def quantities(self) -> dict[str, str]:
        return channel_units(self.settings.columns)

    def fetch(self, after: float) -> list[LoggedRecord]:
        for file in self._files():
            while lines := _new_lines(file):
                if records := [record for record in self._parse(file, lines) if record.time > after]:
                    return sorted({record.time: record for record in records}.values(), key=lambda record: record.time)
        return []

    def _files(self) -> list[_File]:
        """Those of the followed table, oldest first. The software renames a file when the logger's program changes."""
        try:
            paths = sorted(self.path.glob("*.dat*")) if self.path.is_dir() else [self.path]
            self._known = {path: file for path in paths if (file := _open(path, self._known.get(path)))}
        except OSError as error:
            raise NoPort(f"{error.filename}: {error.strerror}") from error
        files = [file for file in self._known.values() if self.settings.table in (None, file.table)]
        if not files:
            raise NoPort(f"{self.path} holds no TOA5 file{f' of {self.settings.table}' * bool(self.settings.table)}")
        wanted = [column.column for column in self.settings.columns.values()]
        names = {name for file in files for name in file.header.names}
        if missing := [name for name in wanted if name not in names]:
            raise WrongDevice(f"no file has the column '{missing[0]}'. {suggest(missing[0], sorted(names))}")
        files = [file for file in files if set(wanted) & set(file.header.names)]
        if len(tables := sorted({file.table for file in files})) > 1:
            raise WrongDevice(f"the columns are in several tables; set `table` to one of {', '.join(tables)}")
        for file, column in itertools.product(files, self.settings.columns.values()):
            unit = file.header.units.get(column.column, "").strip()
            if _NEEDS_SCALING.fullmatch(unit.lower()) and (column.scale, column.offset, column.unit) == (1, 0, None):
                raise WrongDevice(f"'{column.column}' is in {unit}; give it a `scale` or an `offset`")
        return sorted(files, key=lambda file: file.start.split(b"\n")[4])

    def _parse(self, file: _File, lines: list[str]) -> list[LoggedRecord]:
        names, processing = file.header.names, file.header.processing
        columns = {name: column for name, column in self.settings.columns.items() if column.column in names}
        rows = []
        for line in lines:
            try:
                cells = dict(zip(names, next(csv.reader([line])), strict=True))
                time = _seconds(cells[names[0]]) - 3600 * self.settings.utc_offset_h
            except (ValueError, TypeError, csv.Error):
                self.link.retries += 1
                continue
            if time > file.last_time:
                file.step = min(file.step, time - file.last_time)
            file.last_time = time
            values = ((name, column, _number(cells[column.column])) for name, column in columns.items())
            rows.append((time, {name: Reading(column.convert(raw)) for name, column, raw in values if raw is not None}))
        averaged = any(processing.get(column.column) != "Smp" for column in columns.values())
        duration = file.step if averaged and math.isfinite(file.step) else 0.0
        return [LoggedRecord(time, duration, readings) for time, readings in rows]


def _open(path: Path, known: _File | None) -> _File | None:
    with path.open("rb") as handle:
        lines = [handle.readline(_CHUNK_BYTES) for _ in range(5)]
    start = b"".join(lines)
    if known and known.start == start and known.position <= path.stat().st_size:
        return known
    if toa5.MARK.encode() not in start[:10] or not start.endswith(b"\n") or not lines[4]:
        return None
    header = toa5.parse_header([next(csv.reader([line.decode("latin-1")]), []) for line in lines[:4]])
    return _File(path, start, header, len(start) - len(lines[4])) if header else None


def _new_lines(file: _File) -> list[str]:
    """Whole lines only: the last one may still be on its way."""
    try:
        with file.path.open("rb") as handle:
            handle.seek(file.position)
            chunk = handle.read(_CHUNK_BYTES)
    except OSError as error:  # the logger's software may lock or rename it at any moment
        raise NoPort(f"{file.path}: {error.strerror}") from error
    whole = chunk[: chunk.rfind(b"\n") + 1]
    file.position += len(whole) or (len(chunk) == _CHUNK_BYTES) * _CHUNK_BYTES
    return [line.decode("latin-1") for line in whole.splitlines()]  # as text, the byte 0x85 would end a line too


def _seconds(text: str) -> float:
    day_end = " 24:00" in text
    moment = dt.datetime.fromisoformat(text.replace(" 24:00", " 00:00"))
    return (moment - _EPOCH).total_seconds() + 86400 * day_end


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and value not in _NO_VALUE else None
