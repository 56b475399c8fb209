"""Imported data goes into a file of its own, so that an import happens whole or not at all, even during a run."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import filelock

from .campaign import Campaign
from .datafile import write_datafile
from .folder import IMPORT_PREFIX, Folder, StoreError, move
from .journal import Journal
from .layout import EVENTS, Key, Record, Table, join, table_from_rows
from .writer import Writer

_LOCK_WAIT_S = 0.5


@contextlib.contextmanager
def importing(directory: str | os.PathLike[str]) -> Iterator[Campaign]:
    """One import at a time. The campaign is made if need be, and removed again if the import fails."""
    folder = Folder(directory)
    is_new = not folder.marker.exists()
    paths_before = set(folder.path.iterdir()) if folder.path.is_dir() else None
    if is_new:
        with Writer(directory):
            pass
    campaign = Campaign(directory)
    try:
        with folder.import_lock().acquire(timeout=_LOCK_WAIT_S):
            yield campaign
    except filelock.Timeout:
        raise StoreError(f"Another import into {directory} is under way. Wait for it to end.") from None
    except BaseException:
        if is_new:
            _remove_new_campaign(folder.path, paths_before)
        raise


def _remove_new_campaign(directory: Path, paths_before: set[Path] | None) -> None:
    """What the folder held before stays. `paths_before` is None if the folder itself is new."""
    new_paths = {directory} if paths_before is None else set(directory.iterdir()) - paths_before
    for path in new_paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def add_import(
    campaign: Campaign,
    events: Callable[[str], Sequence[Record]],
    tables: Callable[[range], Mapping[Key, Table]],
    config: str,
) -> None:
    """Write an import's file, within `importing`. `config` is the text of the config in force.

    The file is named after its first event's id, so its content can be made only once the ids are reserved: `events`
    is given the new file's name, and `tables` the events' ids.
    """
    with contextlib.closing(Journal(campaign.folder.journal)) as journal:
        event_count = len(events(""))
        ids = journal.reserve(event_count, after=campaign.last_published)
        name = f"{IMPORT_PREFIX}{ids[0]}.h5"
        rows = [
            record.values | {"time": record.time, "id": number}
            for record, number in zip(events(name), ids, strict=True)
        ]
        everything = {**tables(ids), (EVENTS,): join([table_from_rows(EVENTS, rows)])}
        attributes = {"month": "import", "last_sequence": ids[-1], "simulated": 0}
        try:
            write_datafile(campaign.folder.data / name, everything.items(), attributes, config)
        except OSError as error:
            raise StoreError(f"Nothing was imported: {error.strerror}. Free some space, and try again.") from None
        with contextlib.suppress(StoreError):  # the data is in; only the watch for its loss is missing
            journal.list_file(name, ids[-1])
            journal.keep_in_force(rows)


def set_import_aside(directory: str | os.PathLike[str], name: str) -> None:
    """Undo an import: its file goes to the folder "undone", and the journal no longer expects it."""
    folder = Folder(directory)
    undone = folder.path / "undone"
    undone.mkdir(exist_ok=True)
    with contextlib.closing(Journal(folder.journal)) as journal:
        last_sequence = journal.published().get(name)
        journal.list_file(name, None)
        try:
            move(folder.data / Path(name).name, undone / Path(name).name)
        except OSError as error:
            journal.list_file(name, last_sequence)
            raise StoreError(
                f"Can't move {name}: {error.strerror}. Close the program that has it open, and try again."
            ) from None
