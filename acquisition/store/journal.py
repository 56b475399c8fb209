"""The SQLite journal, which holds each row from the moment it is recorded until it is published."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple
from urllib.parse import quote

from .folder import Damaged, StoreError
from .layout import EVENTS, Key, Record, Table, join, key_of, month_of, path_of, table_from_rows

_SCHEMA = """
CREATE TABLE IF NOT EXISTS records (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    month TEXT NOT NULL, path TEXT NOT NULL, time REAL NOT NULL, content TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS in_force (key TEXT PRIMARY KEY, content TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS published (name TEXT PRIMARY KEY, last_sequence INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS health (id INTEGER PRIMARY KEY, content TEXT NOT NULL);
"""
_LASTING_EVENTS = ("config", "identity", "calibration", "replacement", "retraction")
_BUSY_TIMEOUT_S = 30
_LONGEST_VERDICT = 200  # characters


class JournalRow(NamedTuple):
    """A stored record. `month` is as 2026-05, `path` its table's HDF5 path, and `content` its values as JSON."""

    sequence: int
    month: str
    path: str
    time: float
    content: str


class Snapshot(NamedTuple):
    """The journal at one instant: its unpublished rows, the files that should exist, and the run's health report."""

    rows: Sequence[JournalRow] = ()
    published: Mapping[str, int] = {}
    """The last sequence number in each file that has been published."""
    health: Mapping[str, Any] = {}


def tables_of(rows: Iterable[JournalRow]) -> dict[Key, Table]:
    """The rows as tables, each in time order."""
    by_path: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        values = json.loads(row.content) | {"time": row.time, "id": row.sequence}
        by_path.setdefault(row.path, []).append(values)
    tables = {}
    for path, rows_of_table in by_path.items():
        key = key_of(path)
        tables[key] = join([table_from_rows(key[0], rows_of_table)])
    return tables


def _as_json(values: Mapping[str, Any]) -> str:
    return json.dumps(values, default=float)  # another package's driver may give NumPy's numbers


@contextlib.contextmanager
def _as_store_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise Damaged(str(error)) from error
        raise StoreError(f"Can't use {path}: {error}. Check the free space and the folder's permissions.") from error


def _check_integrity(connection: sqlite3.Connection) -> None:
    verdict = connection.execute("PRAGMA quick_check").fetchone()[0]
    if verdict != "ok":
        raise Damaged(" ".join(verdict.split())[:_LONGEST_VERDICT])


def read_snapshot(path: Path, after: int = 0) -> Snapshot:
    """The journal at one instant. It never blocks the writer.

    With `after`, a sequence number, only later rows are read, and the file is not checked again.
    """
    if not path.exists():
        return Snapshot()
    try:
        return _read(path, "mode=ro", after)
    except Damaged:
        raise
    except StoreError:
        # A read-only or full disk has no room for SQLite's index file. Without a log, the main file is everything.
        log = path.with_name(f"{path.name}-wal")
        if log.exists() and log.stat().st_size:
            raise
        return _read(path, "immutable=1", after)


def _uri(path: PurePath) -> str:
    # Path.as_uri() would make a Windows share's server the URI's host, which SQLite refuses.
    # SQLite takes all after "file://" as the path, so a share must start there with exactly two slashes.
    return f"file:///{quote(os.fsencode(path.as_posix()).removeprefix(b'/'))}"


def _read(path: Path, option: str, after: int) -> Snapshot:
    uri = f"{_uri(path.absolute())}?{option}"
    with (
        _as_store_errors(path),
        contextlib.closing(sqlite3.connect(uri, timeout=_BUSY_TIMEOUT_S, uri=True)) as connection,
    ):
        connection.execute("BEGIN")
        if not after:
            _check_integrity(connection)
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'health'").fetchone():
            return Snapshot()  # its writer has only just begun
        health = connection.execute("SELECT content FROM health").fetchone()
        rows = connection.execute("SELECT * FROM records WHERE sequence > ? ORDER BY sequence", (after,))
        return Snapshot(
            [JournalRow(*row) for row in rows],
            dict(connection.execute("SELECT * FROM published")),
            json.loads(health[0]) if health else {},
        )


class Journal:
    """A writing connection. SQLite lets several take turns, so `log` can add an event during a run."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _as_store_errors(path):
            self._connection = sqlite3.connect(path, _BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False)
            try:
                self._connection.execute("PRAGMA journal_mode = WAL")
                self._connection.execute("PRAGMA synchronous = FULL")
                _check_integrity(self._connection)
                self._connection.executescript(f"BEGIN IMMEDIATE; {_SCHEMA} COMMIT;")
            except BaseException:
                self._connection.close()
                raise

    def close(self) -> None:
        self._connection.close()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with _as_store_errors(self._path), self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _select(self, query: str, *arguments: object) -> list[Any]:
        with _as_store_errors(self._path):
            return self._connection.execute(query, arguments).fetchall()

    def append(self, records: Iterable[Record], health: Mapping[str, Any] | None = None) -> int:
        """Store all of the records or none. Returns the last one's sequence number."""
        sequence = 0
        with self._transaction() as connection:
            for key, time, values in records:
                row = (month_of(time), path_of(key), time, _as_json(values))
                sequence = connection.execute("INSERT INTO records VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0
                if key == (EVENTS,):
                    _keep_in_force(connection, values | {"time": time, "id": sequence})
            if health is not None:
                connection.execute("REPLACE INTO health VALUES (1, ?)", (_as_json(health),))
        return sequence

    def months(self) -> list[str]:
        """Those with rows that wait to be published."""
        return [month for (month,) in self._select("SELECT DISTINCT month FROM records ORDER BY month")]

    def rows(self, month: str) -> list[JournalRow]:
        return [
            JournalRow(*row) for row in self._select("SELECT * FROM records WHERE month = ? ORDER BY sequence", month)
        ]

    def in_force(self) -> list[dict[str, Any]]:
        """The events that still hold: the config, each identity, the calibrations, replacements and retractions."""
        return [json.loads(content) for (content,) in self._select("SELECT content FROM in_force")]

    def published(self) -> dict[str, int]:
        """The last sequence number in each file that should exist, by the file's name."""
        return dict(self._select("SELECT * FROM published"))

    def last_sequence(self) -> int:
        """The highest sequence number given out so far, also if its row has been trimmed."""
        return self._select("SELECT COALESCE(MAX(seq), 0) FROM sqlite_sequence")[0][0]

    def trim(self, month: str, last_sequence: int, name: str | None) -> None:
        """Delete a month's rows up to `last_sequence`, now that the file `name` holds them."""
        with self._transaction() as connection:
            connection.execute("DELETE FROM records WHERE month = ? AND sequence <= ?", (month, last_sequence))
            if name:
                connection.execute("REPLACE INTO published VALUES (?, ?)", (name, last_sequence))

    def reserve(self, count: int, after: int) -> range:
        """Sequence numbers for events that go straight into a file."""
        with self._transaction() as connection:
            last = max(self.last_sequence(), after)
            _set_sequence(connection, last + count)
        return range(last + 1, last + count + 1)

    def list_file(self, name: str, last_sequence: int | None) -> None:
        """Say that a file should exist, or with None that it need not."""
        with self._transaction() as connection:
            connection.execute("DELETE FROM published WHERE name = ?", (name,))
            if last_sequence is not None:
                connection.execute("INSERT INTO published VALUES (?, ?)", (name, last_sequence))

    def keep_in_force(self, events: Iterable[Mapping[str, Any]]) -> None:
        """For events that went straight into a file."""
        with self._transaction() as connection:
            for values in events:
                _keep_in_force(connection, values)

    def continue_after(self, sequence: int, events: Iterable[dict[str, Any]]) -> None:
        """Take up where the published files end, after the journal was lost or put back from an old copy."""
        with self._transaction() as connection:
            _set_sequence(connection, sequence)
            for values in events:
                _keep_in_force(connection, values)


def _set_sequence(connection: sqlite3.Connection, sequence: int) -> None:
    connection.execute("DELETE FROM sqlite_sequence")
    connection.execute("INSERT INTO sqlite_sequence VALUES ('records', ?)", (sequence,))


def _keep_in_force(connection: sqlite3.Connection, values: Mapping[str, Any]) -> None:
    """A config or an instrument's identity replaces the one before. Other lasting events add up."""
    kind = values["kind"]
    if kind not in _LASTING_EVENTS:
        return
    distinction = values["subject"] if kind in ("config", "identity") else values["id"]
    connection.execute("REPLACE INTO in_force VALUES (?, ?)", (f"{kind} {distinction}", json.dumps(values)))
