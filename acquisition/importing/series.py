"""A time series as the store's channels: one for each column, or for each column and module."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.schema import Config
from ...instruments.quantities import QUANTITIES as RANGES
from ...instruments.roles import Flag
from ..readers.meanings import Column, option_for, plane_sensors, recognise, values_of
from ..readers.options import ReadOptions
from ..readers.quantities import QUANTITIES, words_of
from ..readers.table import FileTable, labels, module_column, plain
from ..store.layout import READINGS, Key, Table
from .owners import module_called

# The quantities that belong to one module, each with the name that it is stored under.
_MODULE_QUANTITIES = {name: name for name in ("p_mp", "v_mp", "i_mp", "i_sc", "v_oc", "temp_module")} | {
    "power": "p_mp"
}
_IRRADIANCES = ("irradiance", "poa_global", "poa_rear", "ghi")
# A tracer's word for one of its inputs, but also a weather service's for a whole site.
_STATION_KEY = re.compile(r"station(_?(id|no|nr|number))?")
_ROWS_FOR_TIME_STEP = 10_000

Rows = np.ndarray | slice


class Channel(NamedTuple):
    """The readings that one column gives to one of the store's tables, and the module that they are of, if any."""

    key: Key
    column: Column
    table: Table
    module: str | None


def seconds(times: pd.DatetimeIndex) -> np.ndarray:
    """Times as the store keeps them: seconds since 1970."""
    return times.to_numpy("datetime64[us]").view("int64") / 1e6


class TimeSeries:
    """The table must be in order of time, in UTC. `name` is the module or the logger that it is of."""

    def __init__(self, table: FileTable, options: ReadOptions, config: Config | None, name: str | None) -> None:
        self._table, self._options, self._config, self._name = table, options, config, name
        self._modules = config.modules if config else {}
        self._times = seconds(pd.DatetimeIndex(table.frame[table.time]))
        steps = np.diff(np.unique(self._times[:_ROWS_FOR_TIME_STEP]))
        self._step = float(np.median(steps)) if steps.size else 0.0
        self._owner_column, self._rows_by_owner = self._owners()
        self._module = name if name in self._modules else None
        """The module that the whole file is of."""
        if len(self._rows_by_owner) == 1:
            self._settle_only_owner()

    def channels(self) -> list[Channel]:
        channels: dict[Key, Channel] = {}
        for column in self._ranked_columns():
            column, values = self._converted(column)
            for module, column_label, rows in self._channels_of(column):
                quantity = self._quantity(column, module)
                key = (READINGS, module or self._channel_name(column, column_label), quantity)
                if key in channels:  # a module's second column of this quantity
                    key = (READINGS, column_label, quantity)
                table = self._as_table(column, quantity, self._times[rows], values[rows])
                if table.columns["time"].size:
                    channels[key] = Channel(key, column, table, module)
        self._note_if_ownerless(list(channels.values()))
        return list(channels.values())

    def _ranked_columns(self) -> list[Column]:
        """The columns to store. Of several for one quantity, the analysis takes the first."""
        columns = [
            column
            for column in recognise(self._table, self._options)
            if column.quantity != "skip"
            and column.name not in (self._owner_column, "RECORD")
            and self._table.frame[column.name].notna().any()
        ]
        sensors = plane_sensors(self._table, columns, self._options)
        return [*sensors, *(column for column in columns if column not in sensors)]

    def _channel_name(self, column: Column, column_label: str) -> str:
        if column.quantity in _IRRADIANCES and self._shares_sensor(column):
            return column_label
        return f"{self._name or self._module or ''} {column_label}".strip()

    def _shares_sensor(self, column: Column) -> bool:
        """Whether one module's file holds the site's irradiance, so that the other modules' files add to one record."""
        if self._config is None or self._module is None or self._name not in (None, self._module):
            return False
        group = self._config.group_of(self._module)
        has_own_plane = group.tracker or group.tilt is not None or group.azimuth is not None
        if column.name in (group.pyranometer, group.rear_pyranometer):
            return True
        return not (has_own_plane or group.pyranometer)

    def _note_if_ownerless(self, channels: list[Channel]) -> None:
        powers = [
            channel.column.name for channel in channels if channel.column.quantity == "p_mp" and channel.module is None
        ]
        if powers and self._modules:
            self._table.notes.append(
                f"'{powers[0]}' belongs to no module of the config, so it is not analysed. "
                f"Give the module's name (`name`): {', '.join(list(self._modules)[:12])}."
            )

    def _owners(self) -> tuple[str | None, dict[str, np.ndarray]]:
        """The column that names each row's module, and each module's rows. Those that name none are under ""."""
        name = module_column(self._table) or self._station_column()
        if name is None or option_for(self._table, name, self._options.columns):
            return None, {}
        owners = labels(self._table.frame[name]).fillna("")
        if self._counts_rows(owners):
            return None, {}
        owners = owners.map({label: module_called(label, self._modules) or label for label in owners.unique()})
        return name, {str(owner): np.asarray(rows) for owner, rows in owners.groupby(owners).indices.items()}

    def _station_column(self) -> str | None:
        return next((str(name) for name in self._table.frame if _STATION_KEY.fullmatch(plain(str(name)))), None)

    def _settle_only_owner(self) -> None:
        """All rows have one label. A given name replaces it, unless the file itself names a module of the config."""
        (owner,) = self._rows_by_owner
        is_station = self._owner_column == self._station_column()
        if owner in self._modules and not (is_station and self._module):
            self._module = owner
        elif owner in self._modules and owner != self._module:
            self._table.notes.append(
                f"It is stored as '{self._module}', though '{self._owner_column}' points to '{owner}'. "
                "If the file is right, leave the name out (`name`)."
            )
        if self._module or is_station:
            self._rows_by_owner = {}

    def _counts_rows(self, owners: pd.Series) -> bool:
        """A new number at each new time, as under "Sample", names no module."""
        if len(owners) < 3 or not owners.is_unique or set(owners) & self._modules.keys():
            return False
        return bool(np.diff(self._times).all() and owners.str.isdecimal().all())

    def _converted(self, column: Column) -> tuple[Column, np.ndarray]:
        try:
            return column, values_of(self._table, column, self._options)
        except InputError as error:
            belongs_to_module = self._module_of(column) or (
                self._rows_by_owner and column.quantity in _MODULE_QUANTITIES
            )
            if belongs_to_module or option_for(self._table, column.name, self._options.columns):
                raise
            self._table.notes.append(f"Stored as written, and not analysed: {error}")
            return column._replace(quantity=None), self._table.frame[column.name].to_numpy()

    def _channels_of(self, column: Column) -> Iterator[tuple[str | None, str, Rows]]:
        """A column's channels: the module that each is of, if any, a name of its own, and its rows."""
        if not self._rows_by_owner:
            yield self._module_of(column), column.name, slice(None)
            return
        belongs_to_module = column.quantity in _MODULE_QUANTITIES
        shared_rows = None if belongs_to_module else self._shared_rows(column)
        if shared_rows is not None:
            yield None, column.name, shared_rows
            return
        for owner, rows in self._rows_by_owner.items():
            module = (owner or self._module_of(column)) if belongs_to_module else None
            yield module, f"{owner} {column.name}".strip(), rows

    def _shared_rows(self, column: Column) -> np.ndarray | None:
        """One row for each time, if all modules' rows agree there, as they do on the weather."""
        cells = pd.DataFrame({"time": self._times, "value": self._table.frame[column.name].to_numpy()})
        distinct = cells.dropna().drop_duplicates()
        return distinct.index.to_numpy() if distinct["time"].is_unique else None

    def _module_of(self, column: Column) -> str | None:
        """From MODULE.QUANTITY in the options, from a module's name within the column's, or else the file's module."""
        if column.quantity not in _MODULE_QUANTITIES:
            return None
        in_options = option_for(self._table, column.name, self._options.columns).rpartition(".")[0]
        if in_options:
            return in_options
        named = [module for module in self._modules if f" {words_of(module)} " in f" {words_of(column.name)} "]
        return max(named, key=len) if named else self._module

    def _quantity(self, column: Column, module: str | None) -> str:
        if column.quantity == "irradiance":
            self._table.notes.append(
                f"'{column.name}' is taken to be in the modules' plane. "
                f"If it is horizontal, say so (`columns={column.name}=ghi`)."
            )
            return "poa_global"
        return _MODULE_QUANTITIES[str(column.quantity)] if module else column.quantity or "value"

    def _as_table(self, column: Column, quantity: str, times: np.ndarray, values: np.ndarray) -> Table:
        # Empty cells are not stored, so that a later copy of the file can fill them.
        is_empty = np.isnan(values)
        if is_empty.any():
            times, values = times[~is_empty], values[~is_empty]

        def constant(value: float) -> np.ndarray:
            return np.broadcast_to(value, times.shape)

        flags = constant(0)
        if quantity in RANGES:
            limits = RANGES[quantity]
            highest = np.inf if quantity == "rain" else limits.high  # a row may hold a whole day's rain
            impossible = (values < limits.low) | (values > highest)
            if impossible.any():
                flags = np.where(impossible, np.uint16(Flag.RANGE), np.uint16(0))
                self._table.notes.append(
                    f"{impossible.sum()} value(s) of '{column.name}' are out of range, and flagged."
                )
        is_instant = self._table.processing.get(column.name, "Smp").lower() == "smp"
        columns = {
            "time": times,
            "duration": constant(0.0 if is_instant else self._step),
            "value": values,
            "count": constant(1),
            "flags": flags,
        }
        columns |= dict.fromkeys(("min", "max", "last"), constant(np.nan))
        unit = QUANTITIES[column.quantity].unit if column.quantity else column.unit or ""
        return Table(columns, unit.replace("fraction", "1"))
