"""Following a campaign's last day as it is stored. A look costs the same however long the campaign is."""

import datetime as dt
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..store.campaign import Campaign
from ..store.folder import IMPORT_PREFIX
from ..store.journal import read_snapshot, tables_of
from ..store.layout import EVENTS, READINGS, SWEEPS, Key, Table, join

_DAY_S = 86400
_MOST_EVENTS = 300
_FAR_FUTURE = dt.datetime(2999, 1, 1, tzinfo=dt.UTC).timestamp()


class LastDay(NamedTuple):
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
        self._sequence = snapshot.rows[-1].sequence if snapshot.rows else self._sequence
        return LastDay(dict(self._tables), self._latest(), snapshot.health, running, campaign.simulated)

    def _load(self, campaign: Campaign) -> None:
        """Goes back a month at a time, until it has a whole day. Imports come last."""
        months = {path.name[:7] for path in campaign.folder.data_files() if not path.name.startswith(IMPORT_PREFIX)}
        starts = [dt.datetime.fromisoformat(f"{month}-01T00:00Z").timestamp() for month in sorted(months)]
        for start in [*reversed(starts), None]:
            self._tables = {}
            for part in campaign.parts(None if start is None else (start, _FAR_FUTURE)):
                if start is not None and part.name.startswith(IMPORT_PREFIX):
                    continue  # it may hold years
                self._add((key, part.read(key)) for key in part.table_keys() if key[0] in (SWEEPS, READINGS, EVENTS))
            if start is not None and (self._latest() or -math.inf) - _DAY_S >= start:
                return

    def _latest(self) -> float | None:
        ends = (table.columns["time"][-1] for key, table in self._tables.items() if key[0] != EVENTS)
        return max(map(float, ends), default=None)

    def _add(self, fresh: Iterable[tuple[Key, Table]]) -> None:
        for key, table in fresh:
            if key[0] in (SWEEPS, READINGS, EVENTS) and table.columns["time"].size:
                table = join([self._tables[key], table]) if key in self._tables else table
                # Rows that were stored during a load come once more with the next look.
                once = np.unique(table.columns["id" if key[0] == EVENTS else "time"], return_index=True)[1]
                self._tables[key] = table.rows(once[-_MOST_EVENTS:] if key[0] == EVENTS else once)
        first = (self._latest() or 0) - _DAY_S
        for key, table in list(self._tables.items()):
            if key[0] != EVENTS and not (recent := table.columns["time"] > first).all():
                self._tables[key] = table.rows(recent)
                if not recent.any():
                    del self._tables[key]
