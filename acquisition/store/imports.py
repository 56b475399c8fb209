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


@contextlib.contextmanager
def importing(directory: str | os.PathLike[str]) -> Iterator[Campaign]:
    """One import at a time. The campaign is made if need be, and removed again if the import fails."""
    folder = Folder(directory)
    made = not folder.marker.exists()
    before = set(folder.path.iterdir()) if folder.path.is_dir() else None
    if made:
        with Writer(directory):
            pass
    campaign = Campaign(directory)
    try:
        with folder.import_lock().acquire(timeout=0.5):
            yield campaign
    except filelock.Timeout:
        raise StoreError(f"Another import into {directory} is under way. Wait for it to end.") from None
    except BaseException:
        for path in ([folder.path] if before is None else set(folder.path.iterdir()) - before) if made else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        raise


def add_import(
    campaign: Campaign,
    events: Callable[[str], Sequence[Record]],
    tables: Callable[[range], Mapping[Key, Table]],
    config: str,
) -> None:
    """`events` is given the new file's name, and `tables` the events' ids."""
    with contextlib.closing(Journal(campaign.folder.journal)) as journal:
        ids = journal.reserve(len(events("")), after=campaign.last_published)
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
    folder = Folder(directory)
    (undone := folder.path / "undone").mkdir(exist_ok=True)
    with contextlib.closing(Journal(folder.journal)) as journal:
        listed = journal.published().get(name)
        journal.list_file(name, None)
        try:
            move(folder.data / Path(name).name, undone / Path(name).name)
        except OSError as error:
            journal.list_file(name, listed)
            raise StoreError(
                f"Can't move {name}: {error.strerror}. Close the program that has it open, and try again."
            ) from None
