"""What a campaign holds, short of the readings themselves."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...config.loading import parse_config
from ...config.schema import Config
from .folder import IMPORT_PREFIX, StoreError
from .layout import EVENTS, READINGS, SWEEPS, Key, Table

RECORDED = "recorded"
"""In place of an import's file: all the rows that runs and bench sessions stored."""

Span = tuple[float, float]


class Event(NamedTuple):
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
    rows: int
    first: float
    last: float
    unit: str


@dataclass
class Contents:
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
        origin = part.name if is_import(part) else RECORDED
        for key in part.table_keys():
            if key == (EVENTS,):
                columns = (part.read(key).columns[name].tolist() for name in Event._fields)
                events = [Event(*row[:-1], json.loads(row[-1])) for row in zip(*columns, strict=True)]  # pyright: ignore[reportCallIssue]
                if is_import(part):
                    self.imported_in |= {event.id: part.name for event in events}
                self.events += events
                self.events.sort(key=lambda event: event.id)
                continue
            table = part.read(key, ["time"])
            if (times := table.columns["time"]).size:
                first, last = float(times[0]), float(times[-1])
                rows, earlier, later, _ = self.tables.get(key, Extent(0, first, last, ""))
                self.tables[key] = Extent(rows + times.size, min(first, earlier), max(last, later), table.unit)
                _widen(self.spans, origin, first, last)
                if _is_of_module(key):
                    _widen(self.module_spans, origin, first, last)

    def of_kind(self, kind: str) -> list[Event]:
        """Leaves out the events that were retracted."""
        retracted = {event.details["event"] for event in self.events if event.kind == "retraction"}
        return [event for event in self.events if event.kind == kind and event.id not in retracted]

    def config(self) -> Config:
        """The config that was recorded last."""
        if not (recorded := self.of_kind("config")):
            raise StoreError(
                "The campaign holds no config that describes its site and modules. Write one with `sundust init`, and "
                "give it to `import` or `analyze` with --config. If it had one, run `sundust verify`."
            )
        return parse_config(recorded[-1].text)

    @property
    def channels(self) -> list[Key]:
        """Instrument and quantity of all readings. Imported ones come in the order of their files' columns."""
        imported = [tuple(key) for entry in self.of_kind("import") for key in entry.details["channels"]]
        stored = [key[1:] for key in self.tables if key[0] == READINGS]
        return [key for key in stored if key not in imported] + [
            key for key in dict.fromkeys(imported) if key in stored
        ]

    @property
    def measured_modules(self) -> set[str]:
        """Those with sweeps, or with a Pmax that another system recorded."""
        return {key[1] for key in self.tables if _is_of_module(key)}

    @property
    def sweeps(self) -> int:
        return sum(extent.rows for key, extent in self.tables.items() if key[0] == SWEEPS)

    @property
    def span(self) -> tuple[float, float] | None:
        extents = self.tables.values()
        return (min(e.first for e in extents), max(e.last for e in extents)) if extents else None


def is_import(part: Part) -> bool:
    return part.name.startswith(IMPORT_PREFIX)


def _is_of_module(key: Key) -> bool:
    return key[0] == SWEEPS or (key[0] == READINGS and key[2] == "p_mp")


def _widen(spans: dict[str, Span], origin: str, first: float, last: float) -> None:
    earlier, later = spans.get(origin, (first, last))
    spans[origin] = (min(first, earlier), max(last, later))
