"""Finding every row of a campaign exactly once. This is safe at any time, also while a run writes to it."""

import contextlib
import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import filelock

from .contents import Contents, Part
from .datafile import open_datafile, stated_digest
from .folder import IMPORT_PREFIX, Damaged, Folder, month_of_file
from .journal import JournalRow, Snapshot, read_snapshot, tables_of
from .layout import Key, Table, join, month_of, table_from_rows

if TYPE_CHECKING:
    import pandas as pd

_ALL_MONTHS = ("", "~")  # every month, such as "2026-05", sorts between these
_LOCK_WAIT_S = 0.1  # long enough to outwait another reader that is testing the lock


class _JournalPart:
    """The rows that are not published yet, read like a published file."""

    name = "journal"
    digest = ""

    def __init__(self, rows: Iterable[JournalRow]) -> None:
        self._tables = tables_of(rows)

    def table_keys(self) -> list[Key]:
        return list(self._tables)

    def read(self, key: Key, columns: Iterable[str] | None = None) -> Table:
        table = self._tables[key]
        return Table({name: table.columns[name] for name in columns or table.columns}, table.unit)


class CampaignReader:
    """What Sundust itself needs of a `Campaign`. It is no part of the public API."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.folder = Folder(path)
        self.marker = self.folder.read_marker()
        self.damage: dict[str, str] = {}
        """The files that the last reading had to pass over, each with the reason."""
        self.health: Mapping[str, Any] = {}
        """What the latest run last said of itself."""
        self.last_published = 0
        """The highest sequence number in the files of the last reading."""

    def bench_rows(self, kind: str) -> "pd.DataFrame":
        """All "scan_points", "weighings" or "spectra", oldest first. `time` is in seconds since 1970."""
        tables = [part.read((kind,)) for part in self.parts() if (kind,) in part.table_keys()]
        return join(tables or [table_from_rows(kind, [])]).frame()

    def contents(self) -> Contents:
        contents = Contents()
        for part in self.parts():
            contents.add(part)
        return contents

    def parts(self, between: tuple[float, float] | None = None) -> Iterator[Part]:
        """Every row exactly once. With `between`, only the months that those times touch, and all imports."""
        first_month, last_month = map(month_of, between) if between else _ALL_MONTHS
        self.damage = {}
        # The journal comes first: whatever is trimmed from it after this moment is in the files read next.
        snapshot = self._snapshot()
        self.health = snapshot.health
        published_up_to: dict[str, int] = {}
        paths = self.folder.data_files()
        for path in paths:
            if not (first_month <= month_of_file(path) <= last_month or path.name.startswith(IMPORT_PREFIX)):
                continue
            with contextlib.ExitStack() as stack:
                try:
                    file = stack.enter_context(open_datafile(path))
                except (Damaged, OSError) as error:
                    self.damage[f"data/{path.name}"] = str(getattr(error, "strerror", None) or error)
                    continue
                month = file.attributes["month"]
                last_sequence = int(file.attributes["last_sequence"])
                published_up_to[month] = max(last_sequence, published_up_to.get(month, 0))
                if last_sequence < snapshot.published.get(path.name, 0):
                    self.damage[f"data/{path.name}"] = "it is an older copy, without the rows published since"
                yield file
        for name in sorted(snapshot.published.keys() - {path.name for path in paths}):
            self.damage[f"data/{name}"] = "it is missing"
        self.last_published = max(published_up_to.values(), default=0)
        rows = (row for row in snapshot.rows if first_month <= row.month <= last_month)
        yield _JournalPart(row for row in rows if row.sequence > published_up_to.get(row.month, 0))

    def fingerprint(self) -> str:
        """Changes whenever the content does. It is quick, as it reads only the files' headers."""
        newest_in_journal = [row.sequence for row in self._snapshot().rows[-1:]]
        state: list[object] = [newest_in_journal, bool(self.marker.get("simulated"))]
        for path in self.folder.data_files():
            with contextlib.suppress(OSError):
                state.append((path.name, stated_digest(path), path.stat().st_size, path.stat().st_mtime_ns))
        return hashlib.sha256(repr(state).encode()).hexdigest()

    def is_running(self) -> bool:
        """Whether a process holds the writer's lock."""
        try:
            with self.folder.lock().acquire(timeout=_LOCK_WAIT_S):
                return False
        except filelock.Timeout:
            return True
        except OSError:
            return False  # a folder that can't be written to has no writer

    def _snapshot(self) -> Snapshot:
        for path in self.folder.path.glob("journal-damaged-*.sqlite"):
            self.damage[path.name] = "it is a damaged journal that a run set aside; its rows were never published"
        try:
            return read_snapshot(self.folder.journal)
        except Damaged as error:
            self.damage[self.folder.journal.name] = str(error)
            return Snapshot()
