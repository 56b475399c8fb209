"""Reads the bench's tables (weighings, element analyses and weekly results) into mg, m², mg/m² and fractions."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .files import PathLike, errors_naming_file, read_table
from .meanings import describe, raw_numbers, values_of
from .options import ReadOptions, checked_options
from .table import YES_NO, FileTable, labels, plain
from .units import known_unit
from .zones import zone_of

_GLASS = ("glass_before", "glass_scanned", "glass_wiped", "rag_before", "rag_after")
_CHANGES = ("scan_change", "glass_change", "rag_change")
# A column's name here, its quantity, and what a file may call it before the unit.
_NUMBER_COLUMNS = {
    "mass_before_mg": ("mass", "mass_before before m1"),
    "mass_after_mg": ("mass", "mass_after after m2"),
    **{f"{name}_mg": ("mass", name) for name in (*_GLASS, *_CHANGES)},
    "area_m2": ("area", "area"),
    "radius_mm": ("length", "radius"),
    "diameter_mm": ("length", "diameter"),
    "density_mg_m2": ("dust_density", "density dust_density"),
    "density_u_mg_m2": ("dust_density", "density_u dust_density_u"),
}
_DELTA_TAU = ("delta_tau", "δτ", "delta_transmittance")
_TEXT_COLUMNS = ("sample", "kind", "coating", "target", "glass_settled")
_ELEMENT = re.compile(r"([A-Z][a-z]?)(?:[\s_]*[\[(]?\s*(?:wt\.?\s*)?(?:%|pct|fraction)[\])]?)?")
_LARGEST_SURE_FRACTION = 0.1  # a Δτ between this and 1 could also be in points
_LARGEST_SUM_OF_FRACTIONS = 1.5  # a point's element shares add up to about 1, or else to about 100


class BenchTable(NamedTuple):
    kind: str
    """One of "cloth", "tube", "glass", "elements" and "weeks"."""
    rows: pd.DataFrame
    """Under the names that `analysis.dust` and `analysis.optics` take. Elements come with `on_glass`."""
    notes: list[str]


def read_bench_table(path: PathLike, options: ReadOptions | None = None) -> BenchTable:
    """The columns tell which kind of table it is."""
    options = checked_options(options)
    table = read_table(path, options=options)
    with errors_naming_file(path):
        return bench_table_in(table, options)


def column_called(table: FileTable, *stems: str) -> str | None:
    """The column with one of these names, with or without a unit after it."""
    for stem in stems:
        for name in map(str, table.frame):
            words = plain(name)
            if words == stem:
                return name
            if words.startswith(f"{stem}_"):
                ending = words.removeprefix(f"{stem}_")
                if known_unit(ending) or known_unit(ending.replace("_", "")):
                    return name
    return None


def bench_quantities(table: FileTable) -> dict[str, str]:
    """The quantity of each column that a bench table reads in a unit."""
    quantities = {}
    for quantity, stems in _NUMBER_COLUMNS.values():
        name = column_called(table, *stems.split())
        if name:
            quantities[name] = quantity
    delta_tau = column_called(table, *_DELTA_TAU)
    if delta_tau:
        quantities[delta_tau] = "transmittance"
    return quantities


def bench_table_in(table: FileTable, options: ReadOptions) -> BenchTable:
    """As `read_bench_table`, for a table that is read already."""
    rows = _known_columns(table, options)
    delta_tau = column_called(table, *_DELTA_TAU)
    if delta_tau:
        fractions = _delta_tau(table, delta_tau, options)
        impossible = np.flatnonzero(np.abs(fractions) > 1)
        if len(impossible):
            raise InputError(
                f"'{delta_tau}' is {100 * fractions[impossible[0]]:g} points in data row {impossible[0] + 1}, "
                "which is more than all the light. Check its decimal point, and the column's unit."
            )
        return BenchTable("weeks", rows.assign(delta_tau=fractions), table.notes)
    if any(f"{name}_mg" in rows for name in (*_GLASS, *_CHANGES)):
        if "glass_settled" in rows:
            rows["glass_settled"] = _yes_or_no(rows["glass_settled"])
        return BenchTable("glass", rows, table.notes)
    if "mass_before_mg" in rows or "mass_after_mg" in rows:
        if "area_m2" in rows or not ("radius_mm" in rows or "diameter_mm" in rows):
            return BenchTable("cloth", rows, table.notes)
        radius = rows["radius_mm"] if "radius_mm" in rows else rows["diameter_mm"] / 2
        return BenchTable("tube", rows.assign(radius_m=radius / 1e3), table.notes)
    matches = [_ELEMENT.fullmatch(str(name)) for name in table.frame]
    symbols = {match[0]: match[1] for match in matches if match}
    if len(symbols) > 1:
        return BenchTable("elements", _elements(table, symbols, rows, options), table.notes)
    raise InputError(
        f"its columns ({', '.join(map(str, table.frame.columns[:12]))}) are not those of a bench table. Weighings need "
        "sample, kind, mass_before_mg, mass_after_mg, area_m2 and days; weekly results need density_mg_m2 and "
        "delta_tau_pct. `sundust dust --example cloths --save FILE` writes a table to start from."
    )


def _yes_or_no(answers: pd.Series) -> pd.Series:
    unknown = np.flatnonzero(answers.notna() & ~answers.isin(list(YES_NO)))
    if len(unknown):
        raise InputError(
            f"{answers.name} holds '{answers.iloc[unknown[0]]}' in data row {unknown[0] + 1}. "
            f"Write yes or no, in {len(unknown)} row(s) in all."
        )
    return answers.map(YES_NO)


def _known_columns(table: FileTable, options: ReadOptions) -> pd.DataFrame:
    """The columns that any bench table may have, under Sundust's names and in its units."""
    rows = pd.DataFrame(index=table.frame.index)
    for key, (quantity, stems) in _NUMBER_COLUMNS.items():
        name = column_called(table, *stems.split())
        if name and table.frame[name].isna().all():
            rows[key] = np.nan
        elif name:
            rows[key] = values_of(table, describe(table, name, options, quantity), options)
    for key in _TEXT_COLUMNS:
        name = column_called(table, key)
        if name:
            words = labels(table.frame[name])
            rows[key] = words if key == "sample" else words.map(str.lower, na_action="ignore")
    days = column_called(table, "days")
    if days and table.frame[days].notna().any():
        rows["days"] = raw_numbers(table, days)
    date_label = column_called(table, "date", "week")
    if table.time:
        times = pd.DatetimeIndex(table.frame[table.time])
        if times.tz and options.tz:
            times = times.tz_convert(zone_of(options.tz))
        rows["date"] = times.tz_localize(None).normalize()
    elif date_label:
        rows["date"] = labels(table.frame[date_label])
    return rows


def _stated_fractions(table: FileTable, name: str, options: ReadOptions) -> np.ndarray | None:
    """A column as fractions, or None unless the file or the options give its unit."""
    column = describe(table, name, options, "transmittance")
    return values_of(table, column, options) if column.basis in ("given", "stated") else None


def _delta_tau(table: FileTable, name: str, options: ReadOptions) -> np.ndarray:
    fractions = _stated_fractions(table, name, options)
    if fractions is not None:
        return fractions
    values = raw_numbers(table, name)
    largest = np.nan_to_num(np.abs(values)).max(initial=0)
    if largest > 1:
        table.notes.append(f"'{name}' states no unit, and is read as %.")
        return values / 100
    if largest > _LARGEST_SURE_FRACTION:
        raise InputError(
            f"'{name}' could be points or fractions. Choose its unit (`units={name}=%` or `units={name}=fraction`)."
        )
    table.notes.append(f"'{name}' states no unit, and is read as fractions.")
    return values


def _elements(table: FileTable, symbols: dict[str, str], rows: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Each element's share as a fraction, and `on_glass`. `symbols` gives each column's element."""
    raw = pd.DataFrame({name: raw_numbers(table, name) for name in symbols if table.frame[name].notna().any()})
    whole = 100 if raw.sum(axis=1).max() > _LARGEST_SUM_OF_FRACTIONS else 1
    shares = pd.DataFrame(index=rows.index)
    for name in map(str, raw):
        fractions = _stated_fractions(table, name, options)
        shares[symbols[name]] = raw[name].to_numpy() / whole if fractions is None else fractions
    targets = rows.get("target", rows.get("kind"))
    if targets is None:
        table.notes.append("It has no column 'target' that says glass or dust, so every point counts as dust.")
        return shares.assign(on_glass=False)
    return shares.assign(on_glass=targets.isin(["glass", "bare glass"]))
