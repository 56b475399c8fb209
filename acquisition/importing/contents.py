"""Decides what one file holds, and turns it into the store's tables and events."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...config.analysis import AnalysisSettings
from ...config.errors import InputError, suggest
from ...config.schema import Config
from ..logbook import cleaned_modules, cleaning_event
from ..readers.cleanings import cleanings_in, is_cleaning_log
from ..readers.curves import TIME_NOT_USED, Curves, curves_in, may_be_curves
from ..readers.meanings import Column
from ..readers.options import ReadOptions
from ..readers.spectra import has_spectra, spectra_in, time_measured
from ..readers.table import FileTable, module_column
from ..readers.time_column import in_time_order
from ..readers.zones import to_utc
from ..store.layout import SPECTRA, SWEEPS, Key, Record, Table, join, padded, table_from_rows
from .bench_files import holds_weighings, scan_details, weighing_details
from .owners import module_called, module_in_path
from .series import TimeSeries, seconds

KINDS = ("series", "curves", "spectra", "cleanings")
_BETWEEN_SCANS_S = 0.001  # the scans of one sweep share its time, and the store keeps one curve for each time


class StoredColumn(NamedTuple):
    """A file's column, and where in the campaign it is stored."""

    column: Column
    stored_as: str


@dataclass
class FileContents:
    """One file on its way into a campaign. `read` fills `kind`, `tables`, `events` and `columns`."""

    path: Path
    table: FileTable
    options: ReadOptions
    config: Config | None
    name: str | None
    """Whom the data belongs to: a module, a sample or a logger."""
    kind: str = ""
    tables: dict[Key, Table] = field(default_factory=dict)
    events: list[Record] = field(default_factory=list)
    columns: list[StoredColumn] = field(default_factory=list)
    bench: dict[str, Any] = field(default_factory=dict)
    """What the import's event records under "scans" or "weighings"."""

    def read(self, kind: str | None) -> None:
        """`kind` is one of KINDS, or None to detect it."""
        table = self.table
        if kind == "spectra" or (kind is None and not table.time and has_spectra(table)):
            self.kind = "spectra"
            self._add_spectra()
            return
        if kind is None and holds_weighings(table):
            self.kind = "weighings"
            self.bench["weighings"] = weighing_details(table, self.options)
            return
        if kind == "cleanings" or (kind is None and is_cleaning_log(table, self.path.name)):
            self.kind = "cleanings"
            self._add_cleanings()
            return
        if kind == "curves" or (kind is None and may_be_curves(table, self.options)):
            curves = curves_in(table, self.options, self.path)
            if curves is not None:
                self.kind = "curves"
                self._add_curves(curves)
                return
        if kind == "curves":
            raise InputError("it has no voltage and current. Say which columns hold them (`columns=NAME=voltage`).")
        self.kind = "series"
        self._add_series()

    @property
    def _zone(self) -> str | None:
        return self.options.tz or (self.config.site.timezone if self.config else None)

    @property
    def _modules(self) -> list[str]:
        return list(self.config.modules) if self.config else []

    def _name_in_config(self) -> str | None:
        """The given name, as the config spells it if it is a module's."""
        module = module_called(self.name, self._modules)
        if module and module != self.name:
            self.table.notes.append(f"'{self.name}' is taken to be the config's module '{module}'.")
        return module or self.name

    def _in_utc(self, times: pd.Series | None) -> pd.DatetimeIndex:
        if times is None:
            raise InputError(
                "no time was found in it, and a campaign needs one for each row. Name its column (`time`)."
            )
        index = pd.DatetimeIndex(times)
        if index.tz:
            return index
        if self._zone is None:
            raise InputError("its times state no zone. Give the time zone (`tz=Europe/Oslo` or `tz=+01:00`).")
        self.table.notes.append(
            f"Its times are taken as the site's, {self._zone}. If they are not, give theirs (`tz`)."
        )
        return to_utc(index, self._zone, self.table.notes)

    def _add_series(self) -> None:
        table = self.table
        table.frame[table.time] = self._in_utc(table.frame[table.time] if table.time else None)
        in_time_order(table)
        options = dataclasses.replace(self.options, tz=self._zone)
        for channel in TimeSeries(table, options, self.config, self._name_in_config()).channels():
            self.tables[channel.key] = channel.table
            self.columns.append(StoredColumn(channel.column, "/".join(channel.key)))
            if channel.module:
                self._note_if_unknown(channel.module)
        if not self.tables:
            raise InputError("it has times but no numbers. If it is a cleaning log, say so (`kind=cleanings`).")

    def _note_if_unknown(self, module: str) -> None:
        if self.config and module not in self.config.modules:
            self.table.notes.append(f"The config has no module '{module}' yet. {suggest(module, self.config.modules)}")

    def _add_curves(self, curves: Curves) -> None:
        if curves.are_per_area:
            raise InputError(
                "it gives a current density, and a campaign stores currents. "
                "State the area above its table, as in 'Area (cm2): 0.5'."
            )
        doubts = [note for note in curves.notes if note.startswith(TIME_NOT_USED)]
        if doubts and "time" not in curves.metadata:
            raise InputError(doubts[0].removeprefix(TIME_NOT_USED).strip())
        times = seconds(self._in_utc(curves.metadata.get("time")))
        if "scan" in curves.metadata:
            times = times + _BETWEEN_SCANS_S * (curves.metadata["scan"].to_numpy() - 1)
        modules = self._modules_of(curves.metadata)
        conditions = curves.metadata.reindex(columns=["poa_global", "temp_module", "temp_cell"])
        poa_global, temp_module, temp_cell = conditions.to_numpy(float).T
        if "temp_cell" in curves.metadata and "temp_module" not in curves.metadata:
            settings = self.config.analysis if self.config else AnalysisSettings()
            # Without irradiance, full sun is the best guess for the middays that are analysed.
            suns = np.nan_to_num(poa_global / 1000, nan=1)
            temp_module = temp_cell - settings.back_to_cell_k * suns
            self.table.notes.append(
                "Its cell temperatures are stored as back temperatures, by the analysis's own relation."
            )
        for module, rows in modules.groupby(modules).indices.items():
            unknown = np.full(len(rows), np.nan)
            columns = {
                "time": times[rows],
                "duration": unknown,
                "temp_module": temp_module[rows],
                "poa_before": poa_global[rows],
                "poa_after": unknown,
                "flags": np.zeros(len(rows), int),
                "voltage": padded([curves.voltage[row] for row in rows]),
                "current": padded([curves.current[row] for row in rows]),
            }
            self.tables[SWEEPS, str(module)] = join([Table(columns)])
            self._note_if_unknown(str(module))
        self.columns = [StoredColumn(column, SWEEPS) for column in curves.columns]

    def _modules_of(self, metadata: pd.DataFrame) -> pd.Series:
        """The given name replaces the file's, unless that would put several modules' curves together."""
        in_file = metadata.get("module", pd.Series(None, metadata.index, dtype=object))
        in_file = in_file.map(lambda label: module_called(label, self._modules) or label, na_action="ignore")
        name = self._name_in_config()
        # A header's "Module" may be its type, which the config does not know as a module.
        is_from_header = module_column(self.table) is None and not in_file.isin(self._modules).any()
        if name is None and (in_file.isna().all() or is_from_header):
            name = module_in_path(self.path, self._modules)
            if name:
                self.table.notes.append(
                    f"By its path, its curves are of '{name}'. If they are not, give the module's name (`name`)."
                )
        if name and in_file.nunique() <= 1:
            return pd.Series(name, metadata.index)
        if name:
            self.table.notes.append("It holds curves of several modules, which keep the names that it gives them.")
            return in_file.fillna(name)
        if in_file.isna().any():
            raise InputError("it doesn't say which module each curve is of. Give the module's name (`name`).")
        return in_file

    def _add_spectra(self) -> None:
        time = time_measured(self.table, self._zone)
        if time is None:
            time = self.path.stat().st_mtime
            self.table.notes.append("It gives no time with a known zone, so the time of the file itself is stored.")
        common = {"time": time, "measurement": 0, "sample": self.name or self.path.stem, "flags": 0}
        common |= {"instrument": self.table.format, "integration": self.table.metadata.get("integration_s", np.nan)}
        spectra = spectra_in(self.table, self.options)
        rows = [common | spectrum._asdict() | {"value_unit": spectrum.unit} for spectrum in spectra]
        if not self.table.traits.is_ellipsometer:
            self.bench["scans"] = scan_details(self.table, self.options, self.path, spectra)
        self.tables[SPECTRA,] = table_from_rows(SPECTRA, rows)

    def _add_cleanings(self) -> None:
        if self.config is None:
            raise InputError("a cleaning log needs a config that names the modules. Give one (`config`).")
        cleanings = cleanings_in(self.table)
        if not cleanings:
            raise InputError("none of its rows is marked as a cleaning. Check that it is the right file.")
        times = seconds(self._in_utc(pd.Series([cleaning.time for cleaning in cleanings])))
        default_targets = [self.name] if self.name else []
        for time, cleaning in zip(times.tolist(), cleanings, strict=True):
            modules = cleaned_modules(self.config, cleaning.targets or default_targets)
            self.events.append(cleaning_event(time, modules, cleaning.method, cleaning.text))
        if not self.name and not all(cleaning.targets for cleaning in cleanings):
            self.table.notes.append(
                "Where it names no module, the regularly cleaned ones are meant. To change that, name one (`name`)."
            )
