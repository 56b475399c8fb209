"""The bench's tables: weighings, element analyses and weekly results, in mg, m², mg/m² and fractions."""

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
_NUMBERS = {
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
_WORDS = ("sample", "kind", "coating", "target", "glass_settled")
_ELEMENT = re.compile(r"([A-Z][a-z]?)(?:[\s_]*[\[(]?\s*(?:wt\.?\s*)?(?:%|pct|fraction)[\])]?)?")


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
            unit = (words := plain(name)).removeprefix(f"{stem}_")
            if words == stem or (unit != words and (known_unit(unit) or known_unit(unit.replace("_", "")))):
                return name
    return None


def bench_quantities(table: FileTable) -> dict[str, str]:
    """By column, for those that a bench table reads in a unit."""
    found = ((column_called(table, *stems.split()), quantity) for quantity, stems in _NUMBERS.values())
    return {name: quantity for name, quantity in found if name} | {
        name: "transmittance" for name in [column_called(table, *_DELTA_TAU)] if name
    }


def bench_table_in(table: FileTable, options: ReadOptions) -> BenchTable:
    rows = pd.DataFrame(index=table.frame.index)
    for name, (quantity, stems) in _NUMBERS.items():
        if found := column_called(table, *stems.split()):
            empty = table.frame[found].isna().all()
            rows[name] = np.nan if empty else values_of(table, describe(table, found, options, quantity), options)
    for name in _WORDS:
        if found := column_called(table, name):
            words = labels(table.frame[found])
            rows[name] = words if name == "sample" else words.map(str.lower, na_action="ignore")
    if (found := column_called(table, "days")) and table.frame[found].notna().any():
        rows["days"] = raw_numbers(table, found)
    if table.time:
        times = pd.DatetimeIndex(table.frame[table.time])
        times = times.tz_convert(zone_of(options.tz)) if times.tz and options.tz else times
        rows["date"] = times.tz_localize(None).normalize()
    elif found := column_called(table, "date", "week"):
        rows["date"] = labels(table.frame[found])

    if found := column_called(table, *_DELTA_TAU):
        return BenchTable("weeks", rows.assign(delta_tau=_delta_tau(table, found, options)), table.notes)
    if any(f"{name}_mg" in rows for name in (*_GLASS, *_CHANGES)):
        if "glass_settled" in rows:
            if set(rows["glass_settled"].dropna()) - set(YES_NO):
                raise InputError("glass_settled holds something other than yes or no. Correct it.")
            rows["glass_settled"] = rows["glass_settled"].map(YES_NO)
        return BenchTable("glass", rows, table.notes)
    if "mass_before_mg" in rows or "mass_after_mg" in rows:
        if "area_m2" in rows or not {"radius_mm", "diameter_mm"} & set(rows):
            return BenchTable("cloth", rows, table.notes)
        radius = rows["radius_mm"] if "radius_mm" in rows else rows["diameter_mm"] / 2
        return BenchTable("tube", rows.assign(radius_m=radius / 1e3), table.notes)
    if len(elements := {str(name): found[1] for name in table.frame if (found := _ELEMENT.fullmatch(str(name)))}) > 1:
        return BenchTable("elements", _elements(table, elements, rows, options), table.notes)
    raise InputError(
        f"its columns ({', '.join(map(str, table.frame.columns[:12]))}) are not those of a bench table. Weighings need "
        "sample, kind, mass_before_mg, mass_after_mg, area_m2 and days; weekly results need density_mg_m2 and "
        "delta_tau_pct. `sundust dust --example cloths --save FILE` writes a table to start from."
    )


def _stated_shares(table: FileTable, name: str, options: ReadOptions) -> np.ndarray | None:
    column = describe(table, name, options, "transmittance")
    return values_of(table, column, options) if column.basis in ("given", "stated") else None


def _delta_tau(table: FileTable, name: str, options: ReadOptions) -> np.ndarray:
    if (stated := _stated_shares(table, name, options)) is not None:
        return stated
    values = raw_numbers(table, name)
    if 0.1 < (largest := np.nan_to_num(np.abs(values)).max(initial=0)) <= 1:
        raise InputError(
            f"'{name}' could be points or fractions. Choose its unit (`units={name}=%` or `units={name}=fraction`)."
        )
    table.notes.append(f"'{name}' states no unit, and is read as {'%' if largest > 1 else 'fractions'}.")
    return values / 100 if largest > 1 else values


def _elements(table: FileTable, symbols: dict[str, str], rows: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    raw = pd.DataFrame({name: raw_numbers(table, name) for name in symbols if table.frame[name].notna().any()})
    whole = 100 if raw.sum(axis=1).max() > 1.5 else 1  # a point's shares add up to about all of it
    shares = pd.DataFrame(index=rows.index)
    for name in map(str, raw):
        stated = _stated_shares(table, name, options)
        shares[symbols[name]] = raw[name].to_numpy() / whole if stated is None else stated
    marks = rows.get("target", rows.get("kind"))
    if marks is None:
        table.notes.append("It has no column 'target' that says glass or dust, so every point counts as dust.")
    return shares.assign(on_glass=False if marks is None else marks.isin(["glass", "bare glass"]))
