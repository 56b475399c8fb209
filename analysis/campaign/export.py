"""Writing a campaign's readings and results as CSV files, an xlsx workbook or one HDF5 file."""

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
from ..tables import bench as bench_definitions
from ..tables import station as station_definitions
from .bench import analyze_bench
from .pipeline import analyze_campaign, summarize

_UTC = Site(latitude=0, longitude=0, timezone="UTC", tilt=0, azimuth=0)
_RAW = (READINGS, SWEEPS, *SINGLE_TABLES)
_REFUSED_SUFFIXES = (".xls", ".ods", ".json", ".txt", ".html", ".pdf")
_FIT_DECIMALS = 6  # the fits are cached in single precision, so further digits are noise
_LONGEST_FILE_STEM = 100
_NUMBER_KINDS = "fiub"


def export_campaign(
    directory: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    only: Sequence[str] = (),
    start: str | None = None,
    until: str | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
) -> list[Path]:
    """Write a campaign's readings and results as CSV, xlsx or one HDF5 file.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.
    out : path-like
        A file that ends in .xlsx or .h5, or else a folder for CSV files. NAME.csv gives NAME_TABLE.csv for each
        table, or NAME.csv itself for a single one.
    only : sequence of str, optional
        Some of "readings", "sweeps", "events", "results" and the names of single result tables. By default all.
    start, until : str, optional
        ISO site times that limit the raw readings and the fits.
    on_progress : callable, optional
        Receives the fraction that is done.

    Returns
    -------
    list of pathlib.Path
        The files.

    Notes
    -----
    Raw readings are written as stored, without calibrations. In HDF5 each dataset has a ``units`` attribute.

    Examples
    --------
    >>> from sundust.acquisition.station import run_station
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("two-module"))
    >>> _ = run_station(config, "roof", simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:01")
    >>> [path.name for path in export_campaign("roof", "tables", only=["sweeps"])]
    ['sweeps.csv']
    """
    campaign, out = Campaign(directory), Path(out)
    _check_target(out, campaign)
    contents = campaign.contents()
    config = contents.config() if contents.of_kind("config") else None
    site = config.site if config else _UTC
    first = parse_time(start, site) if start else -np.inf
    last = parse_time(until, site, end_of_day=True) if until else np.inf
    wants_results = not only or any(name not in _RAW for name in only)
    results = {}
    if config and wants_results:
        results = _result_tables(campaign, directory, lambda share: on_progress(share / 2))
    results = _chosen_results(results, only, first, last)
    on_progress(0.5)
    raw = _raw_tables(campaign, [kind for kind in _RAW if not only or kind in only], first, last)
    if not (raw or results):
        raise InputError("There is nothing of that kind to export. See what it holds with `sundust status`.")
    out.parent.mkdir(parents=True, exist_ok=True)
    on_progress(0.7)
    if out.suffix.lower() in (".h5", ".hdf5"):
        attributes = {"month": "export", "last_sequence": 0, "simulated": int(campaign.simulated)}
        config_text = config.text if config else ""
        write_datafile(out, raw.items(), attributes, config_text, lambda file: _add_results(file, results))
        return [out]
    tables = [(name, _dated(table, site)) for name, table in (*results.items(), *_flat_tables(raw))]
    if campaign.simulated:
        tables = [(name, table.assign(simulated=True)) for name, table in tables]
    if out.suffix.lower() == ".xlsx":
        write_xlsx(tables, out)
        return [out]
    return _write_csv_files(tables, out)


def _check_target(out: Path, campaign: Campaign) -> None:
    if out.suffix.lower() in _REFUSED_SUFFIXES and not out.is_dir():
        raise InputError(f"An export can't be {out.suffix}. Name an .xlsx or .h5 file, or a folder for CSV files.")
    if campaign.folder.data.resolve() in out.resolve().parents:
        raise InputError("The campaign's data folder is for its own files. Export to another place.")


def _result_tables(
    campaign: Campaign, directory: str | os.PathLike[str], on_progress: Callable[[float], None]
) -> dict[str, pd.DataFrame]:
    """Those that have rows, by name."""
    results = analyze_campaign(directory, on_progress=on_progress)
    summary = summarize(results, simulated=campaign.simulated)
    tables = {"findings": pd.DataFrame({"finding": [*summary.findings, *summary.notes]})}
    tables |= summary.tables()
    tables |= {f"bench_{name}": table for name, table in analyze_bench(directory).tables().items()}
    tables[station_definitions.FITS.name] = _fits(results.sweeps)
    return {name: table for name, table in tables.items() if len(table)}


def _fits(sweeps: pd.DataFrame) -> pd.DataFrame:
    """The columns of the sweeps that the table's definition lists, oldest first."""
    defined = [key for column in station_definitions.FITS.columns for key in (column.key, column.u)]
    fits = sweeps[[key for key in defined if key and key in sweeps]].sort_values("time", kind="stable")
    measured = [str(name) for name, dtype in fits.dtypes.items() if dtype.kind == "f" and name != "time"]
    return fits.assign(**{name: fits[name].astype(float).round(_FIT_DECIMALS) for name in measured})


def _chosen_results(
    results: dict[str, pd.DataFrame], only: Sequence[str], first: float, last: float
) -> dict[str, pd.DataFrame]:
    known = [*_RAW, "results", *results]
    for name in only:
        if name not in known:
            raise InputError(f"There is no table '{name}'. {suggest(name, known)}")
    chosen = {}
    for name, table in results.items():
        if not only or "results" in only or name in only:
            chosen[name] = table[table["time"].between(first, last)] if "time" in table else table
    return chosen


def _raw_tables(campaign: Campaign, kinds: list[str], first: float, last: float) -> dict[Key, Table]:
    pieces: dict[Key, list[Table]] = {}
    for part in campaign.parts():
        for key in part.table_keys():
            if key[0] not in kinds:
                continue
            table = part.read(key)
            inside = (table.columns["time"] >= first) & (table.columns["time"] <= last)
            if inside.any():
                columns = {name: values[inside] for name, values in table.columns.items()}
                pieces.setdefault(key, []).append(Table(columns, table.unit))
    return {key: join(tables) for key, tables in pieces.items()}


def _flat_tables(raw: dict[Key, Table]) -> Iterator[tuple[str, pd.DataFrame]]:
    """One table for each instrument, one for all sweeps with a curve a row, and one of each other kind."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for key, table in raw.items():
        name = f"{READINGS} {key[1]}" if key[0] == READINGS else key[0]
        frames.setdefault(name, []).append(_flat_frame(key, table))
    for name, parts in frames.items():
        if name.startswith(READINGS):
            yield name, pd.concat(parts, axis=1).sort_index().reset_index("time").reset_index(drop=True)
        else:
            yield name, pd.concat(parts).sort_values("time", kind="stable", ignore_index=True)


def _flat_frame(key: Key, table: Table) -> pd.DataFrame:
    """A stored table with units in its headings. Readings are indexed by time, to be set side by side."""
    frame = pd.DataFrame(
        {name: _rows_as_text(values) if values.ndim == 2 else values for name, values in table.columns.items()}
    )
    prefix = ""
    if key[0] == READINGS:
        prefix = f"{key[2]} "
        frame = frame.drop(columns=[name for name in ("min", "max", "last") if frame[name].isna().all()])
        frame = frame.set_index(["time", frame.groupby("time").cumcount()])  # a clock that is set back repeats times
    elif key[0] == SWEEPS:
        frame.insert(1, "module", key[1])
    headings = {}
    for name, column in COLUMNS[key[0]].items():
        if name == "time":
            continue
        heading = (prefix + name).removesuffix(" value")
        unit = table.unit if column.unit is None else column.unit
        headings[name] = heading if unit in ("", "1", "see value_unit") else f"{heading} ({unit})"
    return frame.rename(columns=headings)


def _rows_as_text(matrix: np.ndarray) -> list[str]:
    """Each row's numbers with spaces between, without the NaN that pads it."""
    return [re.sub(r"( ?nan)+$", "", " ".join(map(repr, row))) for row in matrix.tolist()]


def _dated(table: pd.DataFrame, site: Site) -> pd.DataFrame:
    if "time" not in table:
        return table
    milliseconds = (table["time"].to_numpy(float) * 1000).round().astype("int64")
    return table.assign(time=pd.to_datetime(milliseconds, unit="ms", utc=True).tz_convert(site.timezone))


def _write_csv_files(tables: list[tuple[str, pd.DataFrame]], out: Path) -> list[Path]:
    paths: list[Path] = []
    for name, table in tables:
        stem = re.sub(r"\W+", "_", name)[:_LONGEST_FILE_STEM]
        # Two instruments' names may differ only in case or in punctuation.
        while stem.startswith(READINGS) and any(path.stem.lower().endswith(stem.lower()) for path in paths):
            stem += "_"
        if out.suffix.lower() != ".csv":
            out.mkdir(exist_ok=True)
            path = out / f"{stem}.csv"
        elif len(tables) == 1:
            path = out
        else:
            path = out.with_name(f"{out.stem}_{stem}.csv")
        write_csv_file(table, path)
        paths.append(path)
    return paths


def _add_results(file: Any, results: dict[str, pd.DataFrame]) -> None:
    """Add a dataset to the HDF5 file for each column."""
    for name, table in results.items():
        for key, column in table.items():
            values = iso_times(column) if column.dtype.kind == "M" else column.to_numpy()
            unit = _unit_of(name, str(key), is_number=values.dtype.kind in _NUMBER_KINDS)
            if values.dtype.kind not in _NUMBER_KINDS:
                texts = [cell if isinstance(cell, str) else json.dumps(cell) for cell in values]
                values = np.array(texts, h5py.string_dtype())
            file.create_dataset(f"results/{name}/{key}", data=values).attrs["units"] = unit


def _unit_of(table: str, key: str, *, is_number: bool) -> str:
    """The unit that the table's definition states. Any other number is a count or a fraction."""
    definitions = (*station_definitions.DEFINITIONS, *bench_definitions.DEFINITIONS)
    definition = next((definition for definition in definitions if definition.name == table), None)
    unit = definition.stored_unit(key) if definition else None
    return unit or ("1" if is_number else "")
