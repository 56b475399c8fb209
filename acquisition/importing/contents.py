"""One file as the store's tables and events."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from ...config.schema import Config
from ...instruments.quantities import QUANTITIES as RANGES
from ...instruments.roles import Flag
from ..logbook import cleaned_modules, cleaning_event
from ..readers.cleanings import cleanings_in, is_cleaning_log
from ..readers.curves import Curves, as_label, curves_in, module_column
from ..readers.dates import to_utc
from ..readers.meanings import QUANTITIES, Column, recognise, values_of, words_of
from ..readers.options import ReadOptions
from ..readers.spectra import has_spectra, spectra_in, time_measured
from ..readers.table import FileTable
from ..readers.time_column import in_time_order
from ..store.layout import READINGS, SPECTRA, SWEEPS, Key, Record, Table, join, padded, table_from_rows

KINDS = ("series", "curves", "spectra", "cleanings")
_OF_A_MODULE = {"p_mp": "p_mp", "power": "p_mp", "i_sc": "i_sc", "v_oc": "v_oc", "temp_module": "temp_module"}


@dataclass
class FileContents:
    """`read` fills the fields after the first five."""

    path: Path
    table: FileTable
    options: ReadOptions
    config: Config | None
    name: str | None
    """Whom the data belongs to: a module, a sample or a logger."""
    kind: str = ""
    tables: dict[Key, Table] = field(default_factory=dict)
    events: list[Record] = field(default_factory=list)
    columns: list[tuple[Column, str]] = field(default_factory=list)
    """Each with where it is stored."""

    def read(self, kind: str | None) -> None:
        table, curves = self.table, None
        if kind is None and not table.time and has_spectra(table):
            kind = "spectra"
        elif kind is None and is_cleaning_log(table, self.path.name):
            kind = "cleanings"
        elif kind == "curves" or (kind is None and may_be_curves(table, self.options)):
            curves = curves_in(table, self.options, self.path.name)
            if curves is None and kind:
                raise InputError('it has no voltage and current. Name them with --column "NAME=voltage" and so on.')
            kind = "curves" if curves else kind
        self.kind = kind or "series"
        if curves:
            self._add_curves(curves)
        else:
            {"series": self._add_series, "spectra": self._add_spectra, "cleanings": self._add_cleanings}[self.kind]()

    @property
    def _zone(self) -> str | None:
        return self.options.tz or (self.config.site.timezone if self.config else None)

    def _in_utc(self, times: pd.Series | None) -> pd.DatetimeIndex:
        if times is None:
            raise InputError("no time was found in it, and a campaign needs one for each row. Name it with --time.")
        index = pd.DatetimeIndex(times)
        if index.tz:
            return index
        if self._zone is None:
            raise InputError("its times state no zone. Give it with --tz, such as --tz Europe/Oslo or --tz +01:00.")
        self.table.notes.append(f"Its times are taken as the site's, {self._zone}. If they are not, give --tz.")
        return to_utc(index, self._zone, self.table.notes)

    def _add_series(self) -> None:
        table = self.table
        table.frame[table.time] = self._in_utc(table.frame[table.time] if table.time else None)
        in_time_order(table)
        options = dataclasses.replace(self.options, tz=self._zone)
        times = _seconds(pd.DatetimeIndex(table.frame[table.time]))
        step = float(np.median(np.diff(times[:10_000]))) if len(times) > 1 else 0.0
        by = module_column(table)
        owners = table.frame[by].map(as_label, na_action="ignore") if by else None
        # A sensor that is known to be in the modules' plane ranks before one that may be.
        for column in sorted(recognise(table, options), key=lambda column: column.quantity == "irradiance"):
            if column.quantity == "skip" or column.name in (by, "RECORD") or table.frame[column.name].isna().all():
                continue
            column, values = self._converted(column, options)
            duration = step if table.processing.get(column.name, "Smp").lower() != "smp" else 0.0
            if owners is not None and column.quantity in _OF_A_MODULE:
                for owner, rows in owners.groupby(owners).indices.items():
                    self._add_channel(self._known(str(owner)), column, times[rows], values[rows], duration)
            else:
                self._add_channel(self._module_of(column), column, times, values, duration)
        if not self.tables:
            raise InputError("it has times but no numbers. If it is a cleaning log, add --kind cleanings.")

    def _converted(self, column: Column, options: ReadOptions) -> tuple[Column, np.ndarray]:
        try:
            return column, values_of(self.table, column, options)
        except InputError as doubt:
            if self._module_of(column) or any(self.table.find(name) == column.name for name in options.columns):
                raise
            self.table.notes.append(f"Stored as written, and not analysed: {doubt}")
            return column._replace(quantity=None), self.table.frame[column.name].to_numpy()

    def _module_of(self, column: Column) -> str | None:
        """From --column NAME=MODULE.QUANTITY, from --name, or from a module's name within the column's."""
        if column.quantity not in _OF_A_MODULE:
            return None
        for name, meaning in self.options.columns.items():
            if self.table.find(name) == column.name and "." in meaning:
                return self._known(meaning.rpartition(".")[0])
        modules = self.config.modules if self.config else {}
        named = [module for module in modules if f" {words_of(module)} " in f" {words_of(column.name)} "]
        return max(named, key=len) if named else self.name if self.name in modules else None

    def _known(self, module: str) -> str:
        if self.config and module not in self.config.modules:
            self.table.notes.append(f"The config has no module '{module}' yet. {suggest(module, self.config.modules)}")
        return module

    def _add_channel(
        self, module: str | None, column: Column, times: np.ndarray, values: np.ndarray, duration: float
    ) -> None:
        quantity = _OF_A_MODULE[str(column.quantity)] if module else column.quantity or "value"
        if quantity == "irradiance":
            quantity = "poa_global"
            self.table.notes.append(
                f"'{column.name}' is taken to be in the modules' plane. "
                f'If it is horizontal, give --column "{column.name}=ghi".'
            )
        key = (READINGS, module or f"{self.name or ''} {column.name}".strip(), quantity)
        if key in self.tables:
            key = (READINGS, column.name, quantity)

        def constant(value: float) -> np.ndarray:
            return np.broadcast_to(value, times.shape)

        flags = constant(0)
        if limits := RANGES.get(quantity):
            impossible = (values < limits.low) | (values > (np.inf if quantity == "rain" else limits.high))
            if impossible.any():
                flags = impossible * np.uint16(Flag.RANGE)
                self.table.notes.append(
                    f"{impossible.sum()} value(s) of '{column.name}' are out of range, and flagged."
                )
        unit = QUANTITIES[column.quantity].unit if column.quantity else column.unit or ""
        columns = {"time": times, "duration": constant(duration), "value": values, "count": constant(1), "flags": flags}
        self.tables[key] = Table(
            columns | dict.fromkeys(("min", "max", "last"), constant(np.nan)), unit.replace("fraction", "1")
        )
        self.columns.append((column, "/".join(key)))

    def _add_curves(self, curves: Curves) -> None:
        about = curves.about
        times = _seconds(self._in_utc(about.get("time")))
        if self.name is None and "module" not in about:
            raise InputError("it doesn't say which module it is of. Give that with --name.")
        owners = pd.Series(self.name, about.index) if self.name else about["module"]
        light, back, cell = about.reindex(columns=["poa_global", "temp_module", "temp_cell"]).to_numpy(float).T
        if "temp_cell" in about and "temp_module" not in about:
            back = cell - (self.config.analysis.back_to_cell_k if self.config else 3) * light / 1000
            self.table.notes.append(
                "Its cell temperatures are stored as back temperatures, by the analysis's own relation."
            )
        for owner, rows in owners.groupby(owners).indices.items():
            nothing = np.full(len(rows), np.nan)
            columns = {"time": times[rows], "duration": nothing, "temp_module": back[rows], "poa_before": light[rows]}
            columns |= {"poa_after": nothing, "flags": np.zeros(len(rows), int)}
            columns |= {name: padded([getattr(curves, name)[row] for row in rows]) for name in ("voltage", "current")}
            self.tables[SWEEPS, self._known(str(owner))] = join([Table(columns)])
        self.columns = [(column, SWEEPS) for column in curves.columns]

    def _add_spectra(self) -> None:
        if (time := time_measured(self.table, self._zone)) is None:
            time = self.path.stat().st_mtime
            self.table.notes.append("It gives no time with a known zone, so the time of the file itself is stored.")
        common = {"time": time, "measurement": 0, "sample": self.name or self.path.stem, "flags": 0}
        common |= {"instrument": self.table.format, "integration": self.table.metadata.get("integration_s", np.nan)}
        rows = [common | one._asdict() | {"value_unit": one.unit} for one in spectra_in(self.table, self.options)]
        self.tables[SPECTRA,] = table_from_rows(SPECTRA, rows)

    def _add_cleanings(self) -> None:
        if self.config is None:
            raise InputError("a cleaning log needs a config that names the modules. Give one with --config.")
        cleanings = cleanings_in(self.table)
        times = _seconds(self._in_utc(self.table.frame[self.table.time]))
        for time, cleaning in zip(times.tolist(), cleanings, strict=True):
            modules = cleaned_modules(self.config, cleaning.targets or ([self.name] if self.name else []))
            self.events.append(cleaning_event(time, modules, cleaning.method, cleaning.text))
        if not self.name and not all(cleaning.targets for cleaning in cleanings):
            self.table.notes.append(
                "Where it names no module, the regularly cleaned ones are meant. --name changes that."
            )


def _seconds(times: pd.DatetimeIndex) -> np.ndarray:
    return times.to_numpy("datetime64[us]").view("int64") / 1e6


def may_be_curves(table: FileTable, options: ReadOptions) -> bool:
    """A logger's voltage and current, one pair a minute, are a time series and no curve."""
    if table.time is None or table.format not in ("table", "TOA5"):
        return True
    pairs = [column for column in recognise(table, options) if column.quantity in ("voltage", "current")]
    if not pairs or len(pairs) > max(13, 0.8 * table.frame.shape[1]):  # lists in cells, or a column for each point
        return True
    steps = table.frame[table.time][:5000].diff().dt.total_seconds().abs()
    return bool(steps.median() < 0.9 and (steps > 2).cumsum().value_counts().median() >= 7)
