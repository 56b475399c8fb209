"""`import_files`: adds files to a campaign, all or none, and leaves out what the campaign has already."""

import contextlib
import hashlib
import os
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...config.errors import InputError, suggest
from ...config.schema import Config
from ..readers.coupon_names import names_a_state
from ..readers.files import PathLike, as_path, errors_naming_file, files_in, read_bytes, table_from_bytes
from ..readers.options import ReadOptions, checked_options
from ..readers.other_files import holds_no_data, named_files, note_on_passed_over
from ..settings import is_new, refuse_other_kind
from ..store.campaign import Campaign
from ..store.contents import Contents
from ..store.folder import Folder
from ..store.imports import add_import, importing
from ..store.layout import READINGS, SPECTRA, Key, Record, Table, event, join
from .contents import KINDS, FileContents, StoredColumn

_IN_THIS_IMPORT = 0
"""In place of an import's number in the log, which counts from 1."""


@dataclass
class FileReport:
    """What became of one file. A file that was imported before is not read, and has no `format` and no `kind`."""

    file: Path
    format: str | None = None
    kind: str | None = None
    rows_added: int = 0
    columns: list[StoredColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        return {
            "file": str(self.file),
            "format": self.format,
            "kind": self.kind,
            "rows_added": self.rows_added,
            "columns": [column._asdict() | {"stored_as": stored_as} for column, stored_as in self.columns],
            "notes": self.notes,
        }


class _AddedFile(NamedTuple):
    contents: FileContents
    sha256: str
    rows_added: int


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
    """Read time series, I-V curves, spectra, weighings or cleaning logs into a campaign.

    Parameters
    ----------
    files : path-like or sequence of path-like
        Files, folders or patterns.
    directory : path-like
        The campaign's folder. It is made if need be.
    options : ReadOptions, optional
        Overrides for what is detected, for all the files.
    config : Config, optional
        The site and the modules, recorded for the analysis. It holds for these files, and corrects the config of
        earlier imports that cover the same time or are named again.
    kind : {"series", "curves", "spectra", "cleanings"}, optional
        Overrides what the files are taken for.
    name : str, optional
        The module, sample or logger that the files are of.
    dry_run : bool, default False
        Read and report, but store nothing.
    on_progress : callable, optional
        Receives the fraction of the files done.

    Returns
    -------
    list of dict
        For each `file`, its `format`, `kind`, `rows_added`, `columns` and `notes`.

    Raises
    ------
    InputError
        If any file can't be imported. Then none is.

    Notes
    -----
    A file that was imported before adds nothing, nor does a value whose time is already there. Values are stored in
    W/m², °C, W, V, A and mm, and times in UTC. A folder's pictures, notes and the like are passed over, and the last
    file's `notes` count them.

    Examples
    --------
    >>> from pathlib import Path
    >>> with Path("weather.csv").open("w") as file:
    ...     print("time,poa_global (W/m2)", file=file)
    ...     print("2026-05-11T12:00Z,950", file=file)
    ...     print("2026-05-11T12:01Z,955", file=file)
    >>> (report,) = import_files("weather.csv", "campaign")
    >>> report["kind"], report["rows_added"]
    ('series', 2)
    """
    named = [files] if isinstance(files, str | os.PathLike) else files
    if not isinstance(named, Iterable):
        raise InputError(f"The files must be paths, not {type(files).__name__}.")
    named = list(named)
    _refuse_swapped(named, as_path(directory))
    options = checked_options(options)
    if config is not None and not isinstance(config, Config):
        raise InputError(f"The config must be a Config, not {type(config).__name__}. Read it with load_config.")
    if kind not in (None, *KINDS):
        raise InputError(f"There is no kind '{kind}'. {suggest(str(kind), KINDS)}")
    if name is not None and not (name.strip() and name.isprintable()):
        raise InputError("The name needs at least one visible character, on one line.")
    paths, reports = files_in(named), []
    must_be_read, passed_over = named_files(named), []
    with contextlib.suppress(_DryRunDone), importing(directory) as campaign:
        batch = _Batch(campaign, config)
        for done, path in enumerate(paths):
            on_progress(done / len(paths))
            try:
                with errors_naming_file(path):
                    reports.append(batch.add(path, options, kind, name))
            except InputError:
                if path in must_be_read or not holds_no_data(path) or len(passed_over) + 1 == len(paths):
                    raise
                passed_over.append(path)
        if passed_over:
            reports[-1].notes.append(note_on_passed_over(passed_over, "data to import"))
        if dry_run:
            raise _DryRunDone
        batch.store()
    return [report.as_dict() for report in reports]


def _refuse_swapped(files: Sequence[PathLike], directory: Path) -> None:
    order = "Name the files first, and the campaign's folder last."
    if directory.is_file():
        raise InputError(f"{directory} is a file, not a campaign's folder. {order}")
    for path in files:
        if Folder(as_path(path)).marker.is_file():
            raise InputError(f"{path} is a campaign, not a file to import. {order}")


class _DryRunDone(Exception):
    """Ends a dry run as a failure would, so that the campaign stays as it was."""


class _Batch:
    """Collects the new rows and events of several files, and then stores them in one step."""

    def __init__(self, campaign: Campaign, config: Config | None) -> None:
        self._campaign = campaign
        self._stored: Contents = campaign.contents()
        recorded = self._stored.config() if self._stored.of_kind("config") else None
        self._config = config or recorded
        self._events: list[Record] = []
        if config:
            refuse_other_kind(config, self._stored)
        self._new_config = config if config and is_new(config, self._stored) else None
        self._corrected_imports: list[str] = []
        """The stored files of earlier imports, whose config a new one corrects."""
        self._import_of_sha256 = {entry.details["sha256"]: entry.id for entry in self._stored.of_kind("import")}
        self._names = {entry.subject for entry in self._stored.of_kind("import")}
        self._scans = {entry.details["sha256"] for entry in self._stored.of_kind("import") if "scans" in entry.details}
        self._cleanings = {(entry.time, entry.subject) for entry in self._stored.of_kind("cleaning")}
        self._added_files: list[_AddedFile] = []
        self._tables: dict[Key, list[Table]] = {}
        self._units = {key: extent.unit for key, extent in self._stored.tables.items()}
        self._times: dict[Key, list[np.ndarray]] = {}

    def add(self, path: Path, options: ReadOptions, kind: str | None, name: str | None) -> FileReport:
        raw = read_bytes(path)
        with ThreadPoolExecutor(1) as pool:
            # The hash is computed beside the reading, unless it may show that there is no need to read.
            hashing = pool.submit(lambda: hashlib.sha256(raw).hexdigest())
            # One clean scan may be copied under the name of each coupon.
            is_new_coupon = names_a_state(path.name) and path.name not in self._names
            is_known = bool(self._import_of_sha256) and hashing.result() in self._import_of_sha256
            if is_known and not (is_new_coupon and hashing.result() in self._scans):
                return FileReport(path, notes=[self._note_on_known_file(self._import_of_sha256[hashing.result()])])
            contents = FileContents(path, table_from_bytes(raw, path, options), options, self._config, name)
        sha256 = hashing.result()
        raw = b""  # its memory is needed next

        contents.read(kind)
        self._import_of_sha256[sha256] = _IN_THIS_IMPORT
        self._names.add(path.name)
        if "scans" in contents.bench:
            self._scans.add(sha256)
        added = self._take(contents)
        offered = len(contents.events) + sum(len(table.columns["time"]) for table in contents.tables.values())
        if offered > added:
            contents.table.notes.append(f"{offered - added} value(s) were left out, as their times are there already.")
        if added:
            self._added_files.append(_AddedFile(contents, sha256, added))
        notes = list(dict.fromkeys(contents.table.notes))
        return FileReport(path, contents.table.format, contents.kind, added, contents.columns, notes)

    def _note_on_known_file(self, number: int) -> str:
        """`number` is that of the file's earlier import. A new config is noted as correcting that import."""
        if number == _IN_THIS_IMPORT:
            return "It has been imported before."
        note = f"It has been imported before. To read it anew, first `sundust log DIR undo {number}`."
        if self._new_config and number in self._stored.imported_in:
            self._corrected_imports.append(self._stored.imported_in[number])
            note += " The config replaces the one that it was imported with."
        return note

    def store(self) -> None:
        if self._new_config:
            corrects = sorted(set(self._corrected_imports))
            self._events.insert(0, event(time.time(), "config", text=self._new_config.text, corrects=corrects))
        if self._added_files or self._events:
            add_import(self._campaign, self._all_events, self._all_tables, self._config.text if self._config else "")

    def _take(self, contents: FileContents) -> int:
        """Keep the file's rows and events that are new, and count them."""
        self._load_stored_times([key for key in contents.tables if key != (SPECTRA,)])
        added = len(contents.bench["weighings"]["rows"]) if "weighings" in contents.bench else 0
        for key, table in contents.tables.items():
            if key[0] == READINGS and self._units.setdefault(key, table.unit) != table.unit:
                raise InputError(
                    f"'{key[1]}' is in '{table.unit}' here, but was in '{self._units[key]}' before. "
                    "Import this file by itself, under another logger's name (`name`)."
                )
            if key == (SPECTRA,):
                table.columns["measurement"][:] = len(self._added_files)
            else:
                table = self._only_new(key, table)
            rows = len(table.columns["time"])
            if rows:
                self._tables.setdefault(key, []).append(table)
                added += rows
        for record in contents.events:
            identity = (record.time, record.values["subject"])
            if identity not in self._cleanings:
                self._cleanings.add(identity)
                self._events.append(record)
                added += 1
        return added

    def _load_stored_times(self, keys: list[Key]) -> None:
        unread = {key for key in keys if key not in self._times and key in self._stored.tables}
        if unread:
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
        imports = [
            event(
                time.time(),
                "import",
                contents.path.name,
                f"{added:,} rows of {contents.kind}",
                path=str(contents.path.resolve()),
                sha256=sha256,
                format=contents.table.format,
                header=contents.table.metadata,
                columns=[[*column, stored_as] for column, stored_as in contents.columns],
                channels=[key[1:] for key in contents.tables if key[0] == READINGS],
                notes=contents.table.notes,
                stored_in=stored_in,
                **contents.bench,
            )
            for contents, sha256, added in self._added_files
        ]
        return imports + self._events

    def _all_tables(self, ids: range) -> dict[Key, Table]:
        for table in self._tables.get((SPECTRA,), ()):
            table.columns["measurement"] += ids[0]  # now the id of its file's import event
        return {key: tables[0] if len(tables) == 1 else join(tables) for key, tables in self._tables.items()}
