"""Following a campaign's last day as it is stored, for a live view. The cost does not grow with the campaign."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..store.campaign import Campaign
from ..store.contents import Part, is_import
from ..store.folder import IMPORT_PREFIX, month_of_file
from ..store.journal import read_snapshot, tables_of
from ..store.layout import EVENTS, READINGS, SWEEPS, Key, Table, join

_DAY_S = 86400
_MOST_EVENTS = 300
_WATCHED_KINDS = (SWEEPS, READINGS, EVENTS)
_FAR_FUTURE = dt.datetime(2999, 1, 1, tzinfo=dt.UTC).timestamp()


class LastDay(NamedTuple):
    """What a `Watcher` sees. `latest` is the newest row's time, and `health` the run's health report."""

    tables: Mapping[Key, Table]
    """Sweeps and readings of the 24 hours up to the latest, and the latest events. An unchanged table is the same
    object as at the look before."""
    latest: float | None
    health: Mapping[str, Any]
    running: bool
    simulated: bool


class Watcher:
    """For one thread at a time."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = directory
        self._tables: dict[Key, Table] = {}
        self._published: Mapping[str, int] | None = None
        self._sequence = 0

    def look(self) -> LastDay:
        """Reads only the journal's new rows, unless a file has been published since."""
        campaign = Campaign(self._directory)
        running = campaign.is_running()  # first, so that a run that is over is seen with its last rows
        snapshot = read_snapshot(campaign.folder.journal, self._sequence)
        if snapshot.published != self._published:
            self._load(campaign)
        else:
            self._add(tables_of(snapshot.rows).items())
        self._published = snapshot.published
        if snapshot.rows:
            self._sequence = snapshot.rows[-1].sequence
        return LastDay(dict(self._tables), self._latest(), snapshot.health, running, campaign.simulated)

    def _load(self, campaign: Campaign) -> None:
        """Goes back a month at a time, until it has a whole day. Imports may hold years, so they come last."""
        months = {
            month_of_file(path) for path in campaign.folder.data_files() if not path.name.startswith(IMPORT_PREFIX)
        }
        for month in sorted(months, reverse=True):
            start = dt.datetime.fromisoformat(f"{month}-01T00:00Z").timestamp()
            self._read_afresh(part for part in campaign.parts((start, _FAR_FUTURE)) if not is_import(part))
            latest = self._latest()
            if latest and latest - _DAY_S >= start:
                return
        self._read_afresh(campaign.parts())

    def _read_afresh(self, parts: Iterable[Part]) -> None:
        self._tables = {}
        for part in parts:
            self._add((key, part.read(key)) for key in part.table_keys() if key[0] in _WATCHED_KINDS)

    def _latest(self) -> float | None:
        ends = (table.columns["time"][-1] for key, table in self._tables.items() if key[0] != EVENTS)
        return max(map(float, ends), default=None)

    def _add(self, fresh: Iterable[tuple[Key, Table]]) -> None:
        for key, table in fresh:
            if key[0] not in _WATCHED_KINDS or not table.columns["time"].size:
                continue
            if key in self._tables:
                table = join([self._tables[key], table])
            # Rows that were stored during a load come once more with the next look.
            if key[0] == EVENTS:
                _, distinct = np.unique(table.columns["id"], return_index=True)
                distinct = distinct[-_MOST_EVENTS:]
            else:
                _, distinct = np.unique(table.columns["time"], return_index=True)
            self._tables[key] = table.rows(distinct)
        self._drop_old_rows()

    def _drop_old_rows(self) -> None:
        """A table that loses no row stays the same object."""
        day_start = (self._latest() or 0) - _DAY_S
        for key, table in list(self._tables.items()):
            if key[0] == EVENTS:
                continue
            recent = table.columns["time"] > day_start
            if not recent.any():
                del self._tables[key]
            elif not recent.all():
                self._tables[key] = table.rows(recent)
