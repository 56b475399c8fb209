"""A campaign's table of contents: all its events, and how many rows each table has, from when to when."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...config.errors import Setting
from ...config.loading import parse_config
from ...config.schema import Config
from .folder import IMPORT_PREFIX, StoreError
from .layout import EVENTS, READINGS, SPECTRA, SWEEPS, Key, Table

RECORDED = "recorded"
"""In place of an import's file: all the rows that runs and bench sessions stored."""

_STAND_IN_CONFIG = """name = "Coupons"
site = {latitude = 0, longitude = 0, timezone = "UTC", tilt = 0, azimuth = 0}
"""

Span = tuple[float, float]


class Event(NamedTuple):
    """Something that happened, at `time` in seconds since 1970. `id` rises in the order of recording."""

    time: float
    id: int
    kind: str
    subject: str
    text: str
    details: dict[str, Any]


class Part(Protocol):
    """A published file, or the rows that are still in the journal. It is valid until the next is asked for."""

    name: str
    digest: str
    """Changes with the content. Empty for the journal."""

    def table_keys(self) -> list[Key]: ...

    def read(self, key: Key, columns: Iterable[str] | None = None) -> Table: ...


class Extent(NamedTuple):
    """The size of a table. `first` and `last` are in seconds since 1970."""

    rows: int
    first: float
    last: float
    unit: str


@dataclass
class Contents:
    """It is filled by adding each part of the campaign in turn."""

    tables: dict[Key, Extent] = field(default_factory=dict)
    """All but the events."""
    events: list[Event] = field(default_factory=list)
    """In the order in which they were recorded."""
    spans: dict[str, Span] = field(default_factory=dict)
    """The first and last time of each import, by its file, and of all RECORDED rows."""
    module_spans: dict[str, Span] = field(default_factory=dict)
    """The same for sweeps and Pmax alone."""
    imported_in: dict[int, str] = field(default_factory=dict)
    """The file of each event that came with an import, by the event's id."""

    def add(self, part: Part) -> None:
        for key in part.table_keys():
            if key == (EVENTS,):
                self._add_events(part)
            else:
                self._add_extent(part, key)

    def _add_events(self, part: Part) -> None:
        table = part.read((EVENTS,))
        columns = [table.columns[name].tolist() for name in Event._fields]
        for time, number, kind, subject, text, details in zip(*columns, strict=True):
            self.events.append(Event(time, number, kind, subject, text, json.loads(details)))
            if is_import(part):
                self.imported_in[number] = part.name
        self.events.sort(key=lambda event: event.id)

    def _add_extent(self, part: Part, key: Key) -> None:
        table = part.read(key, ["time"])
        times = table.columns["time"]
        if not times.size:
            return
        first, last = float(times[0]), float(times[-1])
        before = self.tables.get(key, Extent(0, first, last, ""))
        self.tables[key] = Extent(
            before.rows + times.size, min(first, before.first), max(last, before.last), table.unit
        )
        origin = part.name if is_import(part) else RECORDED
        _widen(self.spans, origin, first, last)
        if _is_of_module(key):
            _widen(self.module_spans, origin, first, last)

    def of_kind(self, kind: str) -> list[Event]:
        """Leaves out the events that were retracted."""
        retracted = {event.details["event"] for event in self.events if event.kind == "retraction"}
        return [event for event in self.events if event.kind == kind and event.id not in retracted]

    def config(self) -> Config:
        """The config that was recorded last."""
        recorded = self.of_kind("config")
        if not recorded:
            raise StoreError(
                "The campaign holds no config that describes its site and modules. Write one with `sundust init`, and "
                f"give it as {Setting('config')} when you import or analyse. If it had one, run `sundust verify`."
            )
        return parse_config(recorded[-1].text)

    @property
    def bench_imports(self) -> list[Event]:
        """The imports of scans and of weighings."""
        return [entry for entry in self.of_kind("import") if {"scans", "weighings"} & entry.details.keys()]

    @property
    def needs_no_config(self) -> bool:
        """Whether it has none, and holds nothing but imported scans and weighings."""
        return not self.of_kind("config") and bool(self.bench_imports) and set(self.tables) <= {(SPECTRA,)}

    def config_or_stand_in(self) -> Config:
        """As `config`. Imported scans and weighings do without a site, so they get a stand-in with all defaults."""
        return parse_config(_STAND_IN_CONFIG) if self.needs_no_config else self.config()

    @property
    def channels(self) -> list[Key]:
        """Instrument and quantity of all readings. Imported ones come in the order of their files' columns."""
        imported = [tuple(key) for entry in self.of_kind("import") for key in entry.details["channels"]]
        stored = [key[1:] for key in self.tables if key[0] == READINGS]
        from_runs = [key for key in stored if key not in imported]
        from_imports = [key for key in dict.fromkeys(imported) if key in stored]
        return from_runs + from_imports

    @property
    def measured_modules(self) -> set[str]:
        """Those with sweeps, or with a Pmax that another system recorded."""
        return {key[1] for key in self.tables if _is_of_module(key)}

    @property
    def sweeps(self) -> int:
        """How many are stored, of all modules."""
        return sum(extent.rows for key, extent in self.tables.items() if key[0] == SWEEPS)

    @property
    def span(self) -> Span | None:
        """The times of the oldest and the newest row. Events do not count."""
        extents = self.tables.values()
        if not extents:
            return None
        return min(extent.first for extent in extents), max(extent.last for extent in extents)


def is_import(part: Part) -> bool:
    return part.name.startswith(IMPORT_PREFIX)


def _is_of_module(key: Key) -> bool:
    return key[0] == SWEEPS or (key[0] == READINGS and key[2] == "p_mp")


def _widen(spans: dict[str, Span], origin: str, first: float, last: float) -> None:
    earlier, later = spans.get(origin, (first, last))
    spans[origin] = (min(first, earlier), max(last, later))
