"""Reading a campaign. This is safe at any time, also while a run writes to it."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import filelock

from ...config.errors import InputError, suggest
from ...config.loading import parse_config
from ...config.schema import Config
from .datafile import open_datafile, stated_digest
from .folder import Damaged, Folder, StoreError
from .journal import Row, Snapshot, read_snapshot, tables_of
from .layout import EVENTS, READINGS, SWEEPS, Key, Table, join, month_of, table_from_rows

if TYPE_CHECKING:
    import pandas as pd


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


class _JournalPart:
    name = "journal"
    digest = ""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._tables = tables_of(rows)

    def table_keys(self) -> list[Key]:
        return list(self._tables)

    def read(self, key: Key, columns: Iterable[str] | None = None) -> Table:
        table = self._tables[key]
        return Table({name: table.columns[name] for name in columns or table.columns}, table.unit)


class Extent(NamedTuple):
    rows: int
    first: float
    last: float
    unit: str


@dataclass
class Contents:
    """What a campaign holds, short of the readings themselves."""

    tables: dict[Key, Extent] = field(default_factory=dict)
    """Of sweeps and readings."""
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


class Campaign:
    """A campaign folder, opened for reading. Published files and the journal appear as one."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.folder = Folder(path)
        self.marker = self.folder.read_marker()
        self.damage: dict[str, str] = {}
        """The files that the last reading had to pass over, each with the reason."""
        self.health: Mapping[str, Any] = {}
        """What the latest run last said of itself."""
        self.last_published = 0

    @property
    def simulated(self) -> bool:
        return bool(self.marker.get("simulated"))

    def sweeps(self, module: str) -> "pd.DataFrame":
        """A module's raw sweeps by UTC time. `voltage` and `current` hold one array per sweep."""
        return self._frame((SWEEPS, module))

    def readings(self, instrument: str, quantity: str) -> "pd.DataFrame":
        """A quantity's raw rows, by the UTC time at which each interval ends. The unit is in `attrs["units"]`."""
        return self._frame((READINGS, instrument, quantity))

    def events(self) -> "pd.DataFrame":
        """Cleanings, calibrations, exclusions, faults and notes by UTC time."""
        import pandas as pd

        frame = pd.DataFrame(self.contents().events, columns=list(Event._fields))
        return frame.set_index(pd.to_datetime(frame.pop("time"), unit="s", utc=True)).sort_index(kind="stable")

    def bench_rows(self, kind: str) -> "pd.DataFrame":
        """All "scan_points", "weighings" or "spectra", oldest first. `time` is in seconds since 1970."""
        import pandas as pd

        tables = [part.read((kind,)) for part in self.parts() if (kind,) in part.table_keys()]
        columns = join(tables or [table_from_rows(kind, [])]).columns
        return pd.DataFrame({name: list(values) if values.ndim == 2 else values for name, values in columns.items()})

    def contents(self) -> Contents:
        contents = Contents()
        for part in self.parts():
            contents.add(part)
        return contents

    def parts(self, between: tuple[float, float] | None = None) -> Iterator[Part]:
        """Every row exactly once. With `between`, only those of the months that those times touch."""
        first, last_month = map(month_of, between) if between else ("", "~")
        self.damage = {}
        # The journal comes first: whatever is trimmed from it after this moment is in the files read next.
        snapshot = self._snapshot()
        self.health = snapshot.health
        published_up_to: dict[str, int] = {}
        paths = self.folder.data_files()
        for path in paths:
            if not first <= path.name[:7] <= last_month:
                continue
            with contextlib.ExitStack() as stack:
                try:
                    file = stack.enter_context(open_datafile(path))
                except (Damaged, OSError) as error:
                    self.damage[f"data/{path.name}"] = str(getattr(error, "strerror", None) or error)
                    continue
                month, last = file.attributes["month"], int(file.attributes["last_sequence"])
                published_up_to[month] = max(last, published_up_to.get(month, 0))
                if last < snapshot.published.get(path.name, 0):
                    self.damage[f"data/{path.name}"] = "it is an older copy, without the rows published since"
                yield file
        for name in sorted(snapshot.published.keys() - {path.name for path in paths}):
            self.damage[f"data/{name}"] = "it is missing"
        self.last_published = max(published_up_to.values(), default=0)
        rows = (row for row in snapshot.rows if first <= row.month <= last_month)
        yield _JournalPart(row for row in rows if row.sequence > published_up_to.get(row.month, 0))

    def fingerprint(self) -> str:
        """Changes whenever the content does. It is quick, as it reads only the files' headers."""
        state: list[object] = [[row.sequence for row in self._snapshot().rows[-1:]], self.simulated]
        for path in self.folder.data_files():
            with contextlib.suppress(OSError):
                state.append((path.name, stated_digest(path), path.stat().st_size, path.stat().st_mtime_ns))
        return hashlib.sha256(repr(state).encode()).hexdigest()

    def is_running(self) -> bool:
        try:
            with self.folder.lock().acquire(timeout=0.1):  # long enough to outwait another reader's look
                return False
        except filelock.Timeout:
            return True
        except OSError:
            return False  # a folder that can't be written to has no writer

    def _snapshot(self) -> Snapshot:
        for path in self.folder.path.glob("journal-damaged-*.sqlite"):
            self.damage[path.name] = "it is a damaged journal that a run set aside; its rows were never published"
        try:
            return read_snapshot(self.folder.journal)
        except Damaged as error:
            self.damage[self.folder.journal.name] = str(error)
            return Snapshot()

    def _frame(self, key: Key) -> "pd.DataFrame":
        import pandas as pd

        tables, known = [], set()
        for part in self.parts():
            known.update(keys := part.table_keys())
            tables += [part.read(key)] if key in keys else []
        if not tables:
            names = sorted("/".join(other[1:]) for other in known if other[0] == key[0])
            raise InputError(f"There are no {key[0]} of '{'/'.join(key[1:])}'. {suggest('/'.join(key[1:]), names)}")
        table = join(tables)
        index = pd.to_datetime(table.columns.pop("time"), unit="s", utc=True).rename("time")
        frame = pd.DataFrame({name: list(v) if v.ndim == 2 else v for name, v in table.columns.items()}, index=index)
        frame.attrs["units"] = table.unit
        return frame
