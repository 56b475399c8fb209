"""Picks the columns of a soiling station's or a plant's file by name, pattern or meaning, and reads its cleaning log.

All parsing is left to `acquisition.readers`.
"""

import fnmatch
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions, read_table
from ...acquisition.readers.cleanings import cleanings_in
from ...acquisition.readers.files import PathLike, errors_naming_file
from ...acquisition.readers.meanings import Column, describe, raw_numbers, recognise, values_of
from ...acquisition.readers.stray_times import drop_stray_times
from ...acquisition.readers.table import plain
from ...acquisition.readers.time_column import in_time_order
from ...acquisition.readers.zones import zone_of
from ...config.errors import InputError, suggest
from .._common import Array
from .results import FleetResult

_MOST_SUGGESTED_COLUMNS = 60
_MOST_NAMED_TARGETS = 5


class SourceFile:
    """A file with a time in each row. It notes which columns were used, and what was assumed about them."""

    def __init__(self, path: PathLike, options: ReadOptions) -> None:
        self.table = read_table(path, options=options)
        self.options = options
        self.used: dict[str, Column] = {}
        self.notes = self.table.notes
        with errors_naming_file(path):
            if self.table.time is None:
                raise InputError("no column of times was found. Name it with `time`.")
            drop_stray_times(self.table)
            in_time_order(self.table)
            self.meanings = {column.name: column.quantity for column in recognise(self.table, options)}
        self.times = pd.DatetimeIndex(self.table.frame[self.table.time])
        if self.times.tz and options.tz:
            self.times = self.times.tz_convert(zone_of(options.tz))
        elif self.times.tz and self.times.normalize().is_unique and self.times.hour.max() >= 12:
            self.notes.append("Its dates are taken in UTC. Give the site's zone with `tz` if that is a day off.")

    def named(self, patterns: Iterable[str | None]) -> list[str]:
        """The columns that these name. Each is a column's name, or else a pattern with * and ?. None is skipped."""
        columns = [str(name) for name in self.table.frame if name != self.table.time]
        names = []
        for pattern in filter(None, patterns):
            has_wildcard = "*" in pattern or "?" in pattern
            if has_wildcard and pattern not in columns:
                names += self._matching(pattern, columns)
            else:
                names.append(self.table.find(pattern))
        return names

    def _matching(self, pattern: str, columns: list[str]) -> list[str]:
        escaped = pattern.casefold().replace("[", "[[]")  # in a column's name, brackets hold the unit
        matches = [name for name in columns if fnmatch.fnmatchcase(name.casefold(), escaped)]
        if not matches:
            raise InputError(f"no column fits '{pattern}'. {suggest(pattern, columns[:_MOST_SUGGESTED_COLUMNS])}")
        return [name for name in matches if self.meanings.get(name) != "skip"]

    def only(self, *quantities: str) -> list[str]:
        """The column of the first of these quantities that the file has, if it has just one."""
        for quantity in quantities:
            names = [name for name, meaning in self.meanings.items() if meaning == quantity]
            if names:
                return names if len(names) == 1 else []
        return []

    def values(self, name: str, quantity: str) -> Array:
        """A column in Sundust's unit for this quantity."""
        self.used[name] = describe(self.table, name, self.options, quantity)
        return values_of(self.table, self.used[name], self.options)

    def unscaled(self, name: str) -> Array:
        """A column in the file's own unit."""
        return raw_numbers(self.table, name)

    def unit(self, name: str, quantity: str) -> str | None:
        """A column's unit in the file, if it is known."""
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
        """The mm in each row, from the named column. Without a name, `find` takes the file's only column of rain."""
        columns = self.named([name])
        if not columns and find:
            columns = self.only("rain")
        for column in columns:
            try:
                return pd.Series(self.values(column, "rain"), self.times)
            except InputError as error:
                if name:
                    raise
                # A column that was not asked for must not stop the analysis.
                self.used.pop(column, None)
                self.notes.append(f"Rain is not used: {error}")
        return None

    def cleanings(self, path: PathLike | None, names: Sequence[str]) -> dict[str, list[pd.Timestamp]] | None:
        """The times in a cleaning log, for each series by name. A row that names no series is for all."""
        if path is None:
            return None
        table = read_table(path, options=ReadOptions(tz=self.options.tz, date_order=self.options.date_order))
        with errors_naming_file(path):
            if table.time is None:
                raise InputError("a cleaning log needs a column of dates, such as 2026-05-11.")
            entries = cleanings_in(table)
        logs: dict[str, list[pd.Timestamp]] = {name: [] for name in names}
        names_by_target = {plain(name): [name] for name in names} | {"all": list(names)}
        unknown_targets = set()
        for entry in entries:
            time = entry.time.tz_convert(self.times.tz) if entry.time.tz and self.times.tz else entry.time
            for target in entry.targets or ["all"]:
                cleaned = names_by_target.get(plain(target), [])
                if not cleaned:
                    unknown_targets.add(target)
                for name in cleaned:
                    logs[name].append(time)
        if unknown_targets:
            listed = ", ".join(sorted(unknown_targets)[:_MOST_NAMED_TARGETS])
            self.notes.append(f"The cleaning log names {listed}, which no series is called.")
        self._note_log_outside_data([entry.time for entry in entries])
        return logs

    def _note_log_outside_data(self, times: Sequence[pd.Timestamp]) -> None:
        first, last = self.times[0].date(), self.times[-1].date()
        days = [(time.tz_convert(self.times.tz) if time.tz and self.times.tz else time).date() for time in times]
        if days and not any(first <= day <= last for day in days):
            self.notes.append(
                f"No logged cleaning falls in the period of the data, {first} to {last}: the log runs from "
                f"{min(days)} to {max(days)}. Check its years."
            )

    def add_reading_notes(self, result: FleetResult) -> FleetResult:
        """The result, with the columns that were used and the notes on reading them."""
        result.notes = list(dict.fromkeys([*self.notes, *result.notes]))
        result.columns = [column._asdict() for column in self.used.values()]
        return result


def one_each(columns: Sequence[str], count: int, setting: str) -> list[str | None]:
    """A column, or None, for each of `count` series. One column serves all; several pair off in order."""
    if len(columns) == count:
        return list(columns)
    if len(columns) > 1:
        raise InputError(
            f"{setting} names {len(columns)} columns for {count} series. Name one for all, or one for each."
        )
    shared_column = columns[0] if columns else None
    return [shared_column] * count
