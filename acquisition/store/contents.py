"""What a campaign holds, short of the readings themselves."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ...config.loading import parse_config
from ...config.schema import Config
from .folder import StoreError
from .layout import EVENTS, READINGS, SWEEPS, Key, Table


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

    def add(self, part: Part) -> None:
        for key in part.table_keys():
            if key == (EVENTS,):
                columns = (part.read(key).columns[name].tolist() for name in Event._fields)
                self.events += [Event(*row[:-1], json.loads(row[-1])) for row in zip(*columns, strict=True)]  # pyright: ignore[reportCallIssue]
                self.events.sort(key=lambda event: event.id)
                continue
            table = part.read(key, ["time"])
            if (times := table.columns["time"]).size:
                first, last = float(times[0]), float(times[-1])
                rows, earlier, later, _ = self.tables.get(key, Extent(0, first, last, ""))
                self.tables[key] = Extent(rows + times.size, min(first, earlier), max(last, later), table.unit)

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
    def sweeps(self) -> int:
        return sum(extent.rows for key, extent in self.tables.items() if key[0] == SWEEPS)

    @property
    def span(self) -> tuple[float, float] | None:
        extents = self.tables.values()
        return (min(e.first for e in extents), max(e.last for e in extents)) if extents else None
