"""An export's columns by name, pattern or meaning. All parsing is the readers'."""

import fnmatch
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions, read_table
from ...acquisition.readers.cleanings import cleanings_in
from ...acquisition.readers.files import PathLike, errors_naming_file
from ...acquisition.readers.meanings import Column, describe, raw_numbers, recognise, values_of
from ...acquisition.readers.table import plain
from ...acquisition.readers.time_column import in_time_order
from ...acquisition.readers.zones import zone_of
from ...config.errors import InputError, suggest
from .._common import Array
from .results import FleetResult


class SourceFile:
    def __init__(self, path: PathLike, options: ReadOptions) -> None:
        self.table, self.options = read_table(path, options=options), options
        self.used: dict[str, Column] = {}
        self.notes = self.table.notes
        with errors_naming_file(path):
            if self.table.time is None:
                raise InputError("no column of times was found. Name it with --time.")
            in_time_order(self.table)
            self.meanings = {column.name: column.quantity for column in recognise(self.table, options)}
        times = pd.DatetimeIndex(self.table.frame[self.table.time])
        self.times = times.tz_convert(zone_of(options.tz)) if times.tz and options.tz else times
        if times.tz and not options.tz and times.normalize().is_unique and times.hour.max() >= 12:
            self.notes.append("Its dates are taken in UTC. Give the site's zone with --tz if that is a day off.")

    def named(self, patterns: Iterable[str | None]) -> list[str]:
        """Each is a column's name, or else a pattern with * and ?."""
        columns, names = [str(name) for name in self.table.frame if name != self.table.time], []
        for pattern in filter(None, patterns):
            if pattern in columns or not set(pattern) & set("*?"):
                names.append(self.table.find(pattern))
                continue
            shape = pattern.casefold().replace("[", "[[]")  # brackets hold units here
            if not (found := [name for name in columns if fnmatch.fnmatchcase(name.casefold(), shape)]):
                raise InputError(f"no column fits '{pattern}'. {suggest(pattern, columns[:60])}")
            names += [name for name in found if self.meanings.get(name) != "skip"]
        return names

    def only(self, *quantities: str) -> list[str]:
        """The column of the first of these quantities that the file has, if it has just one."""
        for quantity in quantities:
            if found := [name for name, meaning in self.meanings.items() if meaning == quantity]:
                return found if len(found) == 1 else []
        return []

    def values(self, name: str, quantity: str) -> Array:
        """In Sundust's unit."""
        self.used[name] = describe(self.table, name, self.options, quantity)
        return values_of(self.table, self.used[name], self.options)

    def unscaled(self, name: str) -> Array:
        return raw_numbers(self.table, name)

    def unit(self, name: str, quantity: str) -> str | None:
        return describe(self.table, name, self.options, quantity).unit

    def frame(self, names: Sequence[str]) -> pd.DataFrame:
        """Unscaled, and not copied. In a fleet, a column without numbers is an empty series, not an error."""
        columns = {}
        for name in names:
            try:
                columns[name] = self.unscaled(name)
            except InputError as error:
                if len(names) == 1:
                    raise
                self.notes.append(str(error))
                columns[name] = np.full(len(self.times), np.nan)
        return pd.DataFrame(columns, self.times, copy=False)

    def rain(self, name: str | None, *, find: bool) -> pd.Series | None:
        """mm in each row. A column that was not asked for must not stop the analysis."""
        for column in self.named([name]) or (self.only("rain") if find else []):
            try:
                return pd.Series(self.values(column, "rain"), self.times)
            except InputError as error:
                if name:
                    raise
                self.used.pop(column, None)
                self.notes.append(f"Rain is not used: {error}")
        return None

    def cleanings(self, path: PathLike | None, names: Sequence[str]) -> dict[str, list[pd.Timestamp]] | None:
        """A row that doesn't say what was cleaned is for every series."""
        if path is None:
            return None
        table = read_table(path, options=ReadOptions(tz=self.options.tz, date_order=self.options.date_order))
        with errors_naming_file(path):
            if table.time is None:
                raise InputError("a cleaning log needs a column of dates, such as 2026-05-11.")
            entries = cleanings_in(table)
        logs: dict[str, list[pd.Timestamp]] = {name: [] for name in names}
        by_plain, unknown = {plain(name): name for name in names}, set()
        for entry in entries:
            time = entry.time.tz_convert(self.times.tz) if entry.time.tz and self.times.tz else entry.time
            for target in entry.targets or ["all"]:
                found = (
                    names if plain(target) == "all" else [by_plain[key] for key in [plain(target)] if key in by_plain]
                )
                unknown |= set() if found else {target}
                for name in found:
                    logs[name].append(time)
        if unknown:
            self.notes.append(f"The cleaning log names {', '.join(sorted(unknown)[:5])}, which no series is called.")
        return logs

    def add_reading_notes(self, result: FleetResult) -> FleetResult:
        result.notes = list(dict.fromkeys([*self.notes, *result.notes]))
        result.columns = [column._asdict() for column in self.used.values()]
        return result


def one_each(columns: Sequence[str], count: int, flag: str) -> list[str | None]:
    """One column serves all series; else they pair off in order."""
    if len(columns) not in (0, 1, count):
        raise InputError(f"{flag} names {len(columns)} columns for {count} series. Name one for all, or one for each.")
    return list(columns) if len(columns) == count else [next(iter(columns), None)] * count
