"""A campaign's readings and results as CSV, xlsx or one HDF5 file."""

import json
import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from ...acquisition.site_time import parse_time
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.datafile import write_datafile
from ...acquisition.store.layout import COLUMNS, READINGS, SINGLE_TABLES, SWEEPS, Key, Table, join
from ...acquisition.store.spreadsheets import iso_times, write_csv_file, write_xlsx
from ...config.errors import InputError, suggest
from ...config.schema import Site
from .bench import analyze_bench
from .pipeline import analyze_campaign, summarize
from .units import unit_of

_UTC = Site(latitude=0, longitude=0, timezone="UTC", tilt=0, azimuth=0)
_RAW = (READINGS, SWEEPS, *SINGLE_TABLES)


def export_campaign(
    directory: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    only: Sequence[str] = (),
    start: str | None = None,
    until: str | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
) -> list[Path]:
    """Write everything, or `only` some of "readings", "sweeps", "events", "results" and the single result tables.

    `out` ends in .xlsx or .h5, or else is a folder of CSV files; NAME.csv gives NAME_TABLE.csv, or itself for one
    table. `start` and `until` are ISO site times that limit the raw readings and the fits. Returns the files.
    """
    campaign, out = Campaign(directory), Path(out)
    if out.suffix.lower() in (".xls", ".ods", ".json", ".txt", ".html", ".pdf") and not out.is_dir():
        raise InputError(f"An export can't be {out.suffix}. Name an .xlsx or .h5 file, or a folder for CSV files.")
    if campaign.folder.data.resolve() in out.resolve().parents:
        raise InputError("The campaign's data folder is for its own files. Export to another place.")
    contents = campaign.contents()
    config = contents.config() if contents.of_kind("config") else None
    site = config.site if config else _UTC
    first = parse_time(start, site) if start else -np.inf
    last = parse_time(until, site, end_of_day=True) if until else np.inf
    results = {}
    if config and (not only or set(only) - set(_RAW)):
        results = _result_tables(directory, lambda share: on_progress(share / 2))
    for name in only:
        if name not in (known := [*_RAW, "results", *results]):
            raise InputError(f"There is no table '{name}'. {suggest(name, known)}")
    results = {
        name: table[table["time"].between(first, last)] if "time" in table else table
        for name, table in results.items()
        if not only or {"results", name} & set(only)
    }
    on_progress(0.5)
    raw = _raw_tables(campaign, [kind for kind in _RAW if not only or kind in only], first, last)
    if not (raw or results):
        raise InputError("There is nothing of that kind to export. See what it holds with `sundust status`.")
    out.parent.mkdir(parents=True, exist_ok=True)
    on_progress(0.7)
    if out.suffix.lower() in (".h5", ".hdf5"):
        attributes = {"month": "export", "last_sequence": 0, "simulated": int(campaign.simulated)}
        write_datafile(
            out, raw.items(), attributes, config.text if config else "", lambda file: _add_results(file, results)
        )
        return [out]
    tables = [(name, _dated(table, site)) for name, table in (*results.items(), *_flat_tables(raw))]
    if campaign.simulated:
        tables = [(name, table.assign(simulated=True)) for name, table in tables]
    if out.suffix.lower() == ".xlsx":
        write_xlsx(tables, out)
        return [out]
    return _write_csv_files(tables, out)


_FITS = [
    *("time", "module", "status", "p_mp", "p_mp_u", "v_mp", "i_mp", "v_oc", "i_sc", "fill_factor", "rmse"),
    *("poa_global", "temp_module", "temp_cell", "p_star", "efficiency"),
]


def _result_tables(directory: str | os.PathLike[str], on_progress: Callable[[float], None]) -> dict[str, pd.DataFrame]:
    """Those that have rows."""
    results = analyze_campaign(directory, on_progress=on_progress)
    summary = summarize(results, simulated=False)
    fits = results.sweeps.reindex(columns=_FITS).sort_values("time", kind="stable")
    rounded = {name: fits[name].astype(float).round(6) for name in _FITS[3:]}  # they are kept to seven digits
    tables = {"findings": pd.DataFrame({"finding": [*summary.findings, *summary.notes]})} | summary.tables()
    tables |= {f"bench_{name}": table for name, table in analyze_bench(directory).tables().items()}
    return {name: table for name, table in (tables | {"fits": fits.assign(**rounded)}).items() if len(table)}


def _raw_tables(campaign: Campaign, kinds: list[str], first: float, last: float) -> dict[Key, Table]:
    pieces: dict[Key, list[Table]] = {}
    for part in campaign.parts():
        for key in (key for key in part.table_keys() if key[0] in kinds):
            table = part.read(key)
            if (rows := (table.columns["time"] >= first) & (table.columns["time"] <= last)).any():
                pieces.setdefault(key, []).append(
                    Table({name: v[rows] for name, v in table.columns.items()}, table.unit)
                )
    return {key: join(tables) for key, tables in pieces.items()}


def _flat_tables(raw: dict[Key, Table]) -> Iterator[tuple[str, pd.DataFrame]]:
    """One table for each instrument, one for all sweeps with a curve a row, and one of each other kind."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for key, table in raw.items():
        columns = {name: _listed(values) if values.ndim == 2 else values for name, values in table.columns.items()}
        units = {
            name: table.unit if c.unit is None else c.unit for name, c in COLUMNS[key[0]].items() if name != "time"
        }
        frame = pd.DataFrame(columns)
        if key[0] == READINGS:
            frame = frame.drop(columns=[name for name in ("min", "max", "last") if frame[name].isna().all()])
            frame = frame.set_index(["time", frame.groupby("time").cumcount()])  # a clock set back repeats times
        elif key[0] == SWEEPS:
            frame.insert(1, "module", key[1])
        prefix = f"{key[2]} " if key[0] == READINGS else ""
        headings = {
            name: (prefix + name).removesuffix(" value")
            + (f" ({unit})" if unit not in ("", "1", "see value_unit") else "")
            for name, unit in units.items()
        }
        frames.setdefault(f"{READINGS} {key[1]}" if prefix else key[0], []).append(frame.rename(columns=headings))
    for name, parts in frames.items():
        if name.startswith(READINGS):
            yield name, pd.concat(parts, axis=1).sort_index().reset_index("time").reset_index(drop=True)
        else:
            yield name, pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)


def _listed(matrix: np.ndarray) -> list[str]:
    return [re.sub(r"( ?nan)+$", "", " ".join(map(repr, row))) for row in matrix.tolist()]


def _dated(table: pd.DataFrame, site: Site) -> pd.DataFrame:
    if "time" not in table:
        return table
    milliseconds = (table["time"].to_numpy(float) * 1000).round().astype("int64")
    return table.assign(time=pd.to_datetime(milliseconds, unit="ms", utc=True).tz_convert(site.timezone))


def _write_csv_files(tables: list[tuple[str, pd.DataFrame]], out: Path) -> list[Path]:
    paths: list[Path] = []
    for name, table in tables:
        stem = re.sub(r"\W+", "_", name)[:100]
        while any(path.stem.lower().endswith(stem.lower()) and stem.startswith(READINGS) for path in paths):
            stem += "_"
        if out.suffix.lower() == ".csv":
            paths.append(out if len(tables) == 1 else out.with_name(f"{out.stem}_{stem}.csv"))
        else:
            out.mkdir(exist_ok=True)
            paths.append(out / f"{stem}.csv")
        write_csv_file(table, paths[-1])
    return paths


def _add_results(file: Any, results: dict[str, pd.DataFrame]) -> None:
    for name, table in results.items():
        for heading, column in table.items():
            values = iso_times(column) if column.dtype.kind == "M" else column.to_numpy()
            if values.dtype.kind not in "fiub":
                values = np.array(
                    [cell if isinstance(cell, str) else json.dumps(cell) for cell in values], h5py.string_dtype()
                )
            file.create_dataset(f"results/{name}/{heading}", data=values).attrs["units"] = unit_of(
                name, str(heading), values
            )
