"""Adds files to a campaign, all or none."""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ...config.errors import InputError, suggest
from ...config.schema import Config
from ..readers.files import PathLike, errors_naming_file, files_in, read_bytes, table_from_bytes
from ..readers.options import ReadOptions
from ..settings import is_new, refuse_other_kind
from ..store.campaign import Campaign
from ..store.contents import Contents
from ..store.folder import Folder
from ..store.imports import add_import, importing
from ..store.layout import READINGS, SPECTRA, Key, Record, Table, event, join
from .contents import KINDS, FileContents


def import_files(
    files: PathLike | Sequence[PathLike],
    directory: str | os.PathLike[str],
    *,
    options: ReadOptions | None = None,
    config: Config | None = None,
    kind: str | None = None,
    name: str | None = None,
    dry_run: bool = False,
    on_progress: Callable[[float], None] = lambda _: None,
) -> list[dict[str, Any]]:
    """Read time series, I-V curves, spectra or cleaning logs into a campaign, which is made if need be.

    `files` may also be folders or patterns. All are imported, or none. A file that was imported before adds nothing,
    nor does a value whose time is already there. Values are stored in W/m², °C, W, V, A and mm, and times in UTC.

    `config` is recorded for the analysis. It holds for these files, and corrects the config of earlier imports that
    cover the same time or are named again. `kind` ("series", "curves", "spectra" or "cleanings") overrides what the
    files are taken for, and `name` says which module, sample or logger they are of. `dry_run` stores nothing.
    `on_progress` is called with the share of the files done.

    Returns a dict for each `file`, with its `format`, `kind`, `rows_added`, `columns` and `notes`.
    """
    named = [files] if isinstance(files, str | os.PathLike) else files
    _refuse_swapped(named, Path(directory))
    if kind not in (None, *KINDS):
        raise InputError(f"There is no kind '{kind}'. {suggest(str(kind), KINDS)}")
    if name is not None and not (name.strip() and name.isprintable()):
        raise InputError("The name needs at least one visible character, on one line.")
    paths, reports = files_in(named), []
    with contextlib.suppress(_Rehearsed), importing(directory) as campaign:
        batch = _Batch(campaign, config)
        for done, path in enumerate(paths):
            on_progress(done / len(paths))
            with errors_naming_file(path):
                reports.append(batch.add(path, options or ReadOptions(), kind, name))
        if dry_run:
            raise _Rehearsed
        batch.store()
    return reports


def _refuse_swapped(files: Sequence[PathLike], directory: Path) -> None:
    order = "Name the files first, and the campaign's folder last."
    if directory.is_file():
        raise InputError(f"{directory} is a file, not a campaign's folder. {order}")
    for path in files:
        if Folder(path).marker.is_file():
            raise InputError(f"{path} is a campaign, not a file to import. {order}")


class _Rehearsed(Exception):
    """Leaves by the way of a failure, which changes nothing."""


class _Batch:
    def __init__(self, campaign: Campaign, config: Config | None) -> None:
        self._campaign = campaign
        self._stored: Contents = campaign.contents()
        recorded = self._stored.config() if self._stored.of_kind("config") else None
        self._config = config or recorded
        self._events: list[Record] = []
        if config:
            refuse_other_kind(config, self._stored)
        self._new_config = config if config and is_new(config, self._stored) else None
        self._named_again: list[str] = []
        """The stored files of earlier imports, whose config a new one corrects."""
        self._digests = {entry.details["sha256"]: entry.id for entry in self._stored.of_kind("import")}
        self._cleanings = {(entry.time, entry.subject) for entry in self._stored.of_kind("cleaning")}
        self._origins: list[tuple[FileContents, str, int]] = []
        self._tables: dict[Key, list[Table]] = {}
        self._units = {key: extent.unit for key, extent in self._stored.tables.items()}
        self._times: dict[Key, list[np.ndarray]] = {}

    def add(self, path: Path, options: ReadOptions, kind: str | None, name: str | None) -> dict[str, Any]:
        raw = read_bytes(path)
        report = {"file": str(path), "format": None, "kind": None, "rows_added": 0, "columns": [], "notes": []}
        with ThreadPoolExecutor(1) as pool:
            hashing = pool.submit(lambda: hashlib.sha256(raw).hexdigest())  # beside the reading, unless it may be known
            if self._digests and (earlier := self._digests.get(hashing.result())) is not None:
                return report | {"notes": [self._name_again(earlier)]}
            contents = FileContents(path, table_from_bytes(raw, path, options), options, self._config, name)
        self._digests[digest := hashing.result()] = 0
        raw = b""  # its memory is needed next
        contents.read(kind)
        added, offered = self._take(contents), sum(len(table.columns["time"]) for table in contents.tables.values())
        if (repeats := offered + len(contents.events) - added) > 0:
            contents.table.notes.append(f"{repeats} value(s) were left out, as their times are there already.")
        if added:
            self._origins.append((contents, digest, added))
        columns = [column._asdict() | {"stored_as": where} for column, where in contents.columns]
        notes = list(dict.fromkeys(contents.table.notes))
        report.update(format=contents.table.format, kind=contents.kind, rows_added=added, columns=columns, notes=notes)
        return report

    def _name_again(self, number: int) -> str:
        """`number` is that of the file's earlier import, or 0 if it came earlier in this one."""
        if not number:
            return "It has been imported before."
        note = f"It has been imported before. To read it anew, first `sundust log DIR undo {number}`."
        if self._new_config and number in self._stored.imported_in:
            self._named_again.append(self._stored.imported_in[number])
            note += " The config replaces the one that it was imported with."
        return note

    def store(self) -> None:
        if self._new_config:
            corrects = sorted(set(self._named_again))
            self._events.insert(0, event(time.time(), "config", text=self._new_config.text, corrects=corrects))
        if self._origins or self._events:
            add_import(self._campaign, self._all_events, self._all_tables, self._config.text if self._config else "")

    def _take(self, contents: FileContents) -> int:
        self._recall_times([key for key in contents.tables if key != (SPECTRA,)])
        added = 0
        for key, table in contents.tables.items():
            if key[0] == READINGS and (unit := self._units.setdefault(key, table.unit)) != table.unit:
                raise InputError(
                    f"'{key[1]}' is in '{table.unit}' here, but was in '{unit}' before. "
                    "Import this file by itself, under another logger's name (`name`)."
                )
            if key == (SPECTRA,):
                table.columns["measurement"][:] = len(self._origins)
            else:
                table = self._only_new(key, table)
            if rows := len(table.columns["time"]):
                self._tables.setdefault(key, []).append(table)
                added += rows
        for record in contents.events:
            if (identity := (record.time, record.values["subject"])) not in self._cleanings:
                self._cleanings.add(identity)
                self._events.append(record)
                added += 1
        return added

    def _recall_times(self, keys: list[Key]) -> None:
        if unread := {key for key in keys if key not in self._times and key in self._stored.tables}:
            for part in self._campaign.parts():
                for key in unread.intersection(part.table_keys()):
                    self._times.setdefault(key, []).append(part.read(key, ["time"]).columns["time"])

    def _only_new(self, key: Key, table: Table) -> Table:
        times, earlier = table.columns["time"], self._times.setdefault(key, [])
        new = np.ones(len(times), bool)
        for known in earlier:
            if known[0] <= times[-1] and times[0] <= known[-1]:
                new &= ~np.isin(times, known)
        earlier.append(times)
        return table if new.all() else Table({name: values[new] for name, values in table.columns.items()}, table.unit)

    def _all_events(self, stored_in: str) -> list[Record]:
        origins = [
            event(
                time.time(),
                "import",
                contents.path.name,
                f"{added:,} rows of {contents.kind}",
                path=str(contents.path.resolve()),
                sha256=digest,
                format=contents.table.format,
                header=contents.table.metadata,
                columns=[[*column, where] for column, where in contents.columns],
                channels=[key[1:] for key in contents.tables if key[0] == READINGS],
                notes=contents.table.notes,
                stored_in=stored_in,
            )
            for contents, digest, added in self._origins
        ]
        return origins + self._events

    def _all_tables(self, ids: range) -> dict[Key, Table]:
        for table in self._tables.get((SPECTRA,), ()):
            table.columns["measurement"] += ids[0]  # now the id of its file's import event
        return {key: tables[0] if len(tables) == 1 else join(tables) for key, tables in self._tables.items()}
