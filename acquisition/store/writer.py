"""Writing a campaign: rows go to the journal, and are published from there a month to a file."""

import contextlib
import itertools
import json
import os
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import filelock

from ...config.errors import Setting
from .campaign import Campaign
from .datafile import DataFile, open_datafile, write_datafile
from .folder import IMPORT_PREFIX, TEMPORARY, Damaged, Folder, StoreError
from .journal import Journal, tables_of
from .layout import EVENTS, FORMAT_VERSION, IN_FORCE, Key, Record, Table, event, join, table_from_rows

_LOCK_WAIT_S = 2  # `status` holds the lock for an instant
_EVENT_LOCK_WAIT_S = 0.2  # an event can do without the lock, so it waits less


class AlreadyWriting(StoreError):
    """Another process holds the campaign's lock."""


class Writer:
    """The campaign's one writer. It makes the folder if need be."""

    def __init__(self, path: str | os.PathLike[str], *, lock_wait_s: float = _LOCK_WAIT_S) -> None:
        self.folder = folder = Folder(path)
        if folder.marker.exists():
            folder.read_marker()  # a newer format is refused before anything is touched
        with contextlib.ExitStack() as stack:
            try:
                folder.data.mkdir(parents=True, exist_ok=True)
                stack.enter_context(folder.lock().acquire(timeout=lock_wait_s))
                if not folder.marker.exists():
                    folder.write_marker({"format": "sundust", "format_version": FORMAT_VERSION})
                _remove_leftovers(folder)
            except filelock.Timeout:
                raise AlreadyWriting(
                    f"Another Sundust process is already writing to {path}. Stop it first, or use another folder."
                ) from None
            except OSError as error:
                raise StoreError(f"Can't write to {path}: {error.strerror}. Choose another folder.") from None
            self._journal, set_aside = self._open_journal()
            stack.callback(self._journal.close)
            campaign = Campaign(path)
            self.marker = campaign.marker
            self.contents = campaign.contents()
            """What the campaign held when it was opened."""
            self.earlier_health = campaign.health
            if self._journal.last_sequence() < campaign.last_published:
                # The journal was lost, or put back from an old copy.
                events = (entry._asdict() | {"details": json.dumps(entry.details)} for entry in self.contents.events)
                self._journal.continue_after(campaign.last_published, events)
            span = self.contents.span
            if set_aside and span:
                text = f"The journal was damaged. It is kept as {set_aside.name}."
                self.append([event(span[1], "fault", "", text, topic="journal")])
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def mark(self, **facts: Any) -> None:
        """Keep facts such as simulated=True in the marker file, which is written only if they are new."""
        marker = self.marker | facts
        if marker != self.marker:
            self.folder.write_marker(marker)
            self.marker |= facts

    def append(self, records: Sequence[Record], health: Mapping[str, Any] | None = None) -> int:
        """When this returns, the records outlast a power cut."""
        return self._journal.append(records, health)

    def publish(self) -> None:
        """Move the journal's rows into the HDF5 files. After an error they are still in the journal."""
        failures = []
        for month in self._journal.months():
            try:
                self.publish_month(month)
            except StoreError as error:
                failures.append(error)
        if failures:
            raise failures[0]

    def publish_month(self, month: str, extra: Mapping[Key, Table] | None = None) -> None:
        """`extra` are whole tables of that month, which go straight into its file."""
        rows = self._journal.rows(month)
        try:
            path, up_to = self._target(month)
            fresh = tables_of(row for row in rows if row.sequence > up_to)
            for key, table in (extra or {}).items():
                fresh[key] = join([fresh[key], table]) if key in fresh else table
            if rows:
                up_to = max(up_to, rows[-1].sequence)
            if fresh:
                self._rewrite(path, fresh, {"month": month, "last_sequence": up_to})
        except OSError as error:
            raise StoreError(
                f"Can't publish {month} yet: {error.strerror or error}. Its rows are safe in the journal. "
                "Free some space, close the program that has the file open, or put the folder back if it was moved."
            ) from error
        self._journal.trim(month, up_to, path.name if path.exists() else None)

    def _target(self, month: str) -> tuple[Path, int]:
        """The month's file, and how far its rows reach. A damaged or missing file is never written over."""
        published = self._journal.published()
        up_to = 0
        for number in itertools.count(1):
            path = self.folder.data / (f"{month}.h5" if number == 1 else f"{month}_{number}.h5")
            following = self.folder.data / f"{month}_{number + 1}.h5"
            if not path.exists() and path.name not in published:
                return path, up_to
            with contextlib.suppress(Damaged, FileNotFoundError), open_datafile(path) as file:
                last_sequence = int(file.attributes["last_sequence"])
                up_to = max(up_to, last_sequence)
                is_current_copy = last_sequence >= published.get(path.name, 0)
                if is_current_copy and not following.exists():
                    return path, up_to
        raise AssertionError("unreachable")

    def _rewrite(self, path: Path, fresh: Mapping[Key, Table], attributes: Mapping[str, Any]) -> None:
        """Replace a month's file with one that also has the `fresh` rows, and the events now in force."""
        in_force = join([table_from_rows(IN_FORCE, self._journal.in_force())])
        if path.exists() and list(fresh) == [(EVENTS,)]:
            with open_datafile(path) as old:  # a late entry in the log doesn't change what held for the readings
                in_force = old.read((IN_FORCE,))
        configs = in_force.columns["text"][in_force.columns["kind"] == "config"]
        simulated = int(bool(self.marker.get("simulated")))
        # An old file left open by a failure would block the next try on Windows.
        with contextlib.closing(_merged(path, fresh)) as merged:
            tables = itertools.chain(merged, [((IN_FORCE,), in_force)])
            write_datafile(path, tables, {**attributes, "simulated": simulated}, "".join(configs))

    def _open_journal(self) -> tuple[Journal, Path | None]:
        """A damaged journal is set aside and a new one begun. The second value is then where the old one went."""
        path = self.folder.journal
        try:
            return Journal(path), None
        except Damaged:
            names = (path.with_name(f"journal-damaged-{number}.sqlite") for number in itertools.count(1))
            aside = next(name for name in names if not name.exists())
            for suffix in ("-wal", "-shm", ""):
                with contextlib.suppress(FileNotFoundError):
                    Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
            return Journal(path), aside


def _remove_leftovers(folder: Folder) -> None:
    """Those of a crash. The file of an import under way stays, as does one that Windows finds open."""
    for leftover in folder.data.glob(f"*{TEMPORARY}"):
        with contextlib.suppress(OSError, filelock.Timeout), contextlib.ExitStack() as stack:
            if leftover.name.startswith(IMPORT_PREFIX):
                stack.enter_context(folder.import_lock().acquire(timeout=0))
            leftover.unlink()


def _merged(path: Path, fresh: Mapping[Key, Table]) -> Generator[tuple[Key, Table], None, None]:
    """One table at a time, to spare memory. The old file is closed at the end, before it is replaced."""
    with contextlib.ExitStack() as stack:
        old: DataFile | None = stack.enter_context(open_datafile(path)) if path.exists() else None
        old_keys = old.table_keys() if old else []
        for key in dict.fromkeys([*old_keys, *fresh]):
            pieces = []
            if old and key in old_keys:
                pieces.append(old.read(key))
            if key in fresh:
                pieces.append(fresh[key])
            yield key, join(pieces)


def refuse_mixing(writer: Writer, simulated: bool | None) -> None:
    """A campaign is all real or all simulated.

    `simulated` says what is about to be written, or is None if that shows only once the instruments answer.
    """
    marked = bool(writer.marker.get("simulated"))
    if simulated and not marked and writer.contents.tables:
        raise StoreError(f"{writer.folder.path} holds real readings. Simulate into another folder.")
    if marked and simulated is False:
        raise StoreError(
            f"{writer.folder.path} holds simulated readings. Add {Setting('simulate')}, or use another folder."
        )


def record_event(path: str | os.PathLike[str], record: Record) -> int:
    """Add one event, whether or not a run is writing. Returns its id."""
    folder = Folder(path)
    folder.read_marker()
    try:
        writer = Writer(path, lock_wait_s=_EVENT_LOCK_WAIT_S)
    except AlreadyWriting:
        with contextlib.closing(Journal(folder.journal)) as journal:
            return journal.append([record])
    with writer:
        number = writer.append([record])
        with contextlib.suppress(StoreError):  # the journal has it, and readers see it there
            writer.publish()
        return number
