"""Driver that follows the growing TOA5 files of a Campbell Scientific logger. The address is a file or its folder.

References
----------
.. [1] Campbell Scientific, "LoggerNet manual", appendix B.1.4 and section 10.4.
.. [2] Campbell Scientific, "CR1000 manual", section 10.3.4.
"""

import csv
import datetime as dt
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

_NO_VALUE = {-7999, 7999, -2147483648, 2147483647}  # what the logger's number formats make of NaN and infinity
# Units that are not Sundust's, in lower case.
_NEEDS_SCALING = re.compile(r"kw.*|mv|hpa|mb|mbar|kpa|mmhg|in|inch.*|inhg|mph|km/h|knots|(deg ?)?f|k|fraction")
_CHUNK_BYTES = 1 << 18
_HEADER_LINES = 4
_MARK_WITHIN_BYTES = 10  # it may follow a byte-order mark and a quote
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
    """A followed file, and how far it has been read."""

    path: Path
    start: bytes
    """Its header and first record. If they change, it is another file."""
    header: toa5.Header
    position: int
    """The offset of the first unread byte."""
    step: float = math.inf
    """The shortest time between two records so far, in seconds."""
    last_time: float = -math.inf

    @property
    def table(self) -> str:
        return self.header.environment["table"]

    @property
    def first_record(self) -> bytes:
        """It starts with its time, so files sort by it."""
        return self.start.split(b"\n")[_HEADER_LINES]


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
            lines = _new_lines(file)
            while lines:
                # Of two records with one time, the later one holds.
                by_time = {record.time: record for record in self._parse(file, lines) if record.time > after}
                if by_time:
                    return [by_time[time] for time in sorted(by_time)]
                lines = _new_lines(file)
        return []

    def _files(self) -> list[_File]:
        """Those of the followed table, oldest first. The software renames a file when the logger's program changes."""
        self._known = self._scan()
        table = self.settings.table
        files = [file for file in self._known.values() if table in (None, file.table)]
        if not files:
            of_table = f" of {table}" if table else ""
            raise NoPort(f"{self.path} holds no TOA5 file{of_table}")
        wanted = [column.column for column in self.settings.columns.values()]
        names = {name for file in files for name in file.header.names}
        for name in wanted:
            if name not in names:
                raise WrongDevice(f"no file has the column '{name}'. {suggest(name, sorted(names))}")
        files = [file for file in files if set(wanted) & set(file.header.names)]
        tables = sorted({file.table for file in files})
        if len(tables) > 1:
            raise WrongDevice(f"the columns are in several tables; set `table` to one of {', '.join(tables)}")
        for file in files:
            self._check_units(file)
        return sorted(files, key=lambda file: file.first_record)

    def _scan(self) -> dict[Path, _File]:
        """Every TOA5 file at the address. One that is already known keeps its position."""
        files = {}
        try:
            paths = sorted(self.path.glob("*.dat*")) if self.path.is_dir() else [self.path]
            for path in paths:
                file = _open(path, self._known.get(path))
                if file:
                    files[path] = file
        except OSError as error:
            raise NoPort(f"{error.filename}: {error.strerror}") from error
        return files

    def _check_units(self, file: _File) -> None:
        for column in self.settings.columns.values():
            unit = file.header.units.get(column.column, "").strip()
            is_taken_as_it_is = column.scale == 1 and column.offset == 0 and column.unit is None
            if is_taken_as_it_is and _NEEDS_SCALING.fullmatch(unit.lower()):
                raise WrongDevice(f"'{column.column}' is in {unit}; give it a `scale` or an `offset`")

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
            readings = {}
            for name, column in columns.items():
                raw = _number(cells[column.column])
                if raw is not None:
                    readings[name] = Reading(column.convert(raw))
            rows.append((time, readings))
        averaged = any(processing.get(column.column) != "Smp" for column in columns.values())
        duration = file.step if averaged and math.isfinite(file.step) else 0.0
        return [LoggedRecord(time, duration, readings) for time, readings in rows]


def _open(path: Path, known: _File | None) -> _File | None:
    """`known` if it is still the same file, or else a new one. None for a file that has no whole TOA5 record."""
    with path.open("rb") as handle:
        header_lines = [handle.readline(_CHUNK_BYTES) for _ in range(_HEADER_LINES)]
        first_record = handle.readline(_CHUNK_BYTES)
    start = b"".join([*header_lines, first_record])
    if known and known.start == start and known.position <= path.stat().st_size:
        return known
    if toa5.MARK.encode() not in start[:_MARK_WITHIN_BYTES] or not first_record.endswith(b"\n"):
        return None
    header = toa5.parse_header([next(csv.reader([line.decode("latin-1")]), []) for line in header_lines])
    if header is None:
        return None
    return _File(path, start, header, position=len(start) - len(first_record))


def _new_lines(file: _File) -> list[str]:
    """Whole lines only: the last one may still be on its way."""
    try:
        with file.path.open("rb") as handle:
            handle.seek(file.position)
            chunk = handle.read(_CHUNK_BYTES)
    except OSError as error:  # the logger's software may lock or rename it at any moment
        raise NoPort(f"{file.path}: {error.strerror}") from error
    whole = chunk[: chunk.rfind(b"\n") + 1]
    if whole:
        file.position += len(whole)
    elif len(chunk) == _CHUNK_BYTES:  # so long a line is no record, and waiting for its end would block the file
        file.position += _CHUNK_BYTES
    return [line.decode("latin-1") for line in whole.splitlines()]  # as text, the byte 0x85 would end a line too


def _seconds(text: str) -> float:
    """A timestamp as seconds since 1970 on the logger's clock. It may write midnight as 24:00 of the day before."""
    moment = dt.datetime.fromisoformat(text.replace(" 24:00", " 00:00"))
    seconds = (moment - _EPOCH).total_seconds()
    if " 24:00" in text:
        seconds += 86400
    return seconds


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and value not in _NO_VALUE else None
