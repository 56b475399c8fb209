"""A time series as the store's channels: one for each column, or for each column and module."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.schema import Config
from ...instruments.quantities import QUANTITIES as RANGES
from ...instruments.roles import Flag
from ..readers.curves import module_column
from ..readers.meanings import QUANTITIES, Column, recognise, said_of, values_of, words_of
from ..readers.options import ReadOptions
from ..readers.table import FileTable, labels
from ..store.layout import READINGS, Key, Table

_OF_A_MODULE = {"p_mp": "p_mp", "power": "p_mp", "i_sc": "i_sc", "v_oc": "v_oc", "temp_module": "temp_module"}

Rows = np.ndarray | slice


class Channel(NamedTuple):
    key: Key
    column: Column
    table: Table
    module: str | None


def seconds(times: pd.DatetimeIndex) -> np.ndarray:
    return times.to_numpy("datetime64[us]").view("int64") / 1e6


class TimeSeries:
    """The table must be in order of time, in UTC. `name` is the module or the logger that it is of."""

    def __init__(self, table: FileTable, options: ReadOptions, config: Config | None, name: str | None) -> None:
        self._table, self._options, self._name = table, options, name
        self._modules = config.modules if config else {}
        self._times = seconds(pd.DatetimeIndex(table.frame[table.time]))
        steps = np.diff(np.unique(self._times[:10_000]))
        self._step = float(np.median(steps)) if steps.size else 0.0
        self._owner_column, self._rows_by_owner = self._owners()

    def channels(self) -> list[Channel]:
        channels: dict[Key, Channel] = {}
        # A sensor that is known to be in the modules' plane ranks before one that may be.
        for column in sorted(recognise(self._table, self._options), key=lambda one: one.quantity == "irradiance"):
            if column.quantity == "skip" or column.name in (self._owner_column, "RECORD"):
                continue
            if self._table.frame[column.name].isna().all():
                continue
            column, values = self._converted(column)
            for module, own_name, rows in self._parts(column):
                quantity = self._quantity(column, module)
                key = (READINGS, module or f"{self._name or ''} {own_name}".strip(), quantity)
                if key in channels:  # a module's second column of this quantity
                    key = (READINGS, own_name, quantity)
                if (table := self._stored(column, quantity, self._times[rows], values[rows])).columns["time"].size:
                    channels[key] = Channel(key, column, table, module)
        return list(channels.values())

    def _owners(self) -> tuple[str | None, dict[str, np.ndarray]]:
        """The column that names each row's module, and each module's rows. Those that name none are under ""."""
        name = module_column(self._table)
        if name is None or said_of(self._table, name, self._options.columns):
            return None, {}
        owners = labels(self._table.frame[name]).fillna("")
        if self._counts_rows(owners):
            return None, {}
        return name, {str(owner): np.asarray(rows) for owner, rows in owners.groupby(owners).indices.items()}

    def _counts_rows(self, owners: pd.Series) -> bool:
        """A new number at each new time, as under "Sample", names no module."""
        if len(owners) < 3 or not owners.is_unique or set(owners) & self._modules.keys():
            return False
        return bool(np.diff(self._times).all() and owners.str.isdecimal().all())

    def _converted(self, column: Column) -> tuple[Column, np.ndarray]:
        try:
            return column, values_of(self._table, column, self._options)
        except InputError as doubt:
            is_a_modules = self._module_of(column) or (self._owner_column and column.quantity in _OF_A_MODULE)
            if is_a_modules or said_of(self._table, column.name, self._options.columns):
                raise
            self._table.notes.append(f"Stored as written, and not analysed: {doubt}")
            return column._replace(quantity=None), self._table.frame[column.name].to_numpy()

    def _parts(self, column: Column) -> Iterator[tuple[str | None, str, Rows]]:
        """A column's channels: the module that each is of, if any, a name of its own, and its rows."""
        if not self._rows_by_owner:
            yield self._module_of(column), column.name, slice(None)
        elif column.quantity not in _OF_A_MODULE and (shared := self._shared_rows(column)) is not None:
            yield None, column.name, shared
        else:
            for owner, rows in self._rows_by_owner.items():
                module = (owner or self._module_of(column)) if column.quantity in _OF_A_MODULE else None
                yield module, f"{owner} {column.name}".strip(), rows

    def _shared_rows(self, column: Column) -> np.ndarray | None:
        """One row for each time, if all modules' rows agree there, as they do on the weather."""
        cells = pd.DataFrame({"time": self._times, "value": self._table.frame[column.name].to_numpy()})
        distinct = cells.dropna().drop_duplicates()
        return distinct.index.to_numpy() if distinct["time"].is_unique else None

    def _module_of(self, column: Column) -> str | None:
        """From --column NAME=MODULE.QUANTITY, from a module's name within the column's, or from --name."""
        if column.quantity not in _OF_A_MODULE:
            return None
        if told := said_of(self._table, column.name, self._options.columns).rpartition(".")[0]:
            return told
        named = [module for module in self._modules if f" {words_of(module)} " in f" {words_of(column.name)} "]
        return max(named, key=len) if named else self._name if self._name in self._modules else None

    def _quantity(self, column: Column, module: str | None) -> str:
        if column.quantity == "irradiance":
            self._table.notes.append(
                f"'{column.name}' is taken to be in the modules' plane. "
                f'If it is horizontal, say so (--column "{column.name}=ghi").'
            )
            return "poa_global"
        return _OF_A_MODULE[str(column.quantity)] if module else column.quantity or "value"

    def _stored(self, column: Column, quantity: str, times: np.ndarray, values: np.ndarray) -> Table:
        # An empty cell must not hold its time against a later copy of the file that has the value.
        if (empty := np.isnan(values)).any():
            times, values = times[~empty], values[~empty]

        def constant(value: float) -> np.ndarray:
            return np.broadcast_to(value, times.shape)

        flags = constant(0)
        if limits := RANGES.get(quantity):
            impossible = (values < limits.low) | (values > (np.inf if quantity == "rain" else limits.high))
            if impossible.any():
                flags = impossible * np.uint16(Flag.RANGE)
                self._table.notes.append(
                    f"{impossible.sum()} value(s) of '{column.name}' are out of range, and flagged."
                )
        is_instant = self._table.processing.get(column.name, "Smp").lower() == "smp"
        columns = {"time": times, "duration": constant(0.0 if is_instant else self._step), "value": values}
        columns |= {"count": constant(1), "flags": flags} | dict.fromkeys(("min", "max", "last"), constant(np.nan))
        unit = QUANTITIES[column.quantity].unit if column.quantity else column.unit or ""
        return Table(columns, unit.replace("fraction", "1"))
