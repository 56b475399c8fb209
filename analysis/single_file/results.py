"""A file's results, as `station`, `plant`, `fit`, `optics` and `dust` give them with their usual settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions, read_curves, read_table
from ...acquisition.readers.bench_tables import read_bench_table
from ...acquisition.readers.curves import Curves
from ...acquisition.readers.files import about
from .. import dust, optics
from ..campaign.bench import BenchResults
from ..fleet import FleetResult
from ..fleet.run import Progress
from ..iv import fit_curves
from ..optics import files as from_files
from ..plant import PlantSettings, analyze_plant
from ..soiling_station import StationSettings, analyze_soiling_station
from .roles import KINDS

_FILTER_STEP_NM = 550
_WEEK = ["date", "sample", "coating", "days", "rain", "density_mg_m2", "density_u_mg_m2", "delta_tau", "delta_tau_u"]


class Tables(NamedTuple):
    tables: dict[str, pd.DataFrame]
    """Named as in BenchResults, or "means" or "elements"."""
    notes: list[str]


class FittedCurves(NamedTuple):
    curves: Curves
    fits: pd.DataFrame


def export_results(
    kind: str, path: Path, options: ReadOptions, roles: Mapping[str, str], progress: Progress | None, **settings: Any
) -> FleetResult:
    """`roles` gives each column's key in `KINDS[kind].roles`. `settings` are more of the export's settings."""
    for key, role in KINDS[kind].roles.items():
        if names := [name for name, own in roles.items() if own == key]:
            settings[key] = names[0] if role.single else names
    if kind == "station":
        return analyze_soiling_station(path, options, StationSettings(**settings), progress=progress)
    return analyze_plant(path, options, PlantSettings(index=kind == "index", **settings), progress=progress)


def fitted_curves(
    path: Path, options: ReadOptions, *, model: str = "two-diode", cells: float | None = None, temp: float | None = None
) -> FittedCurves:
    curves = read_curves(path, options)
    known = curves.about.get("temp_cell", curves.about.get("temp_module"))
    temperature = known.where(known.between(-60, 120)) if temp is None and known is not None else temp
    fits = fit_curves(curves.voltage, curves.current, cells_in_series=cells, temp_cell=temperature, model=model)
    return FittedCurves(curves, fits.join(curves.about))


def transmittance_results(
    path: Path, options: ReadOptions, roles: Mapping[str, str], *, clean: Path | None = None, mount: str = "front"
) -> Tables:
    """`clean` is a file of the same measurement of clean glass, if this one has no column for it."""
    source = from_files.Source(str(path), read_table(path, options), options)
    part = {key: [source._replace(column=name)] for name, key in roles.items()}
    sources, sides = [source], [part.get("signal") or part["sample"], part.get("clean", [])]
    if clean:
        # Its columns may be called otherwise, and then only the layout carries over.
        table = read_table(clean, options)
        alike = list(table.frame) == list(source.table.frame)
        own = (options, sides[0][0].column) if alike else (ReadOptions(), None)
        sides[1] = [from_files.Source(str(clean), table, *own)]
        sources += sides[1]
    if "signal" in part:
        scans = [from_files.fibre(one, part["dark"], part["reference"], (900, 1000)) for one in sides if one]
    else:
        scans = [from_files.sphere(one, []) for one in sides if one]
        if source.table.format not in ("Ocean Optics", "Spectral Evolution"):
            scans = [optics.correct_step(scan, step_nm=_FILTER_STEP_NM) for scan in scans]
            if (size := max(scan["step"].abs().max() for scan in scans)) > 0.001:
                source.table.notes.append(
                    f"A step of up to {100 * size:.2f} points near {_FILTER_STEP_NM} nm was taken out."
                )
    found = from_files.quantities(scans, mount == "centre", None)
    spectra = {name: from_files.with_unpolarised(one) for name, one in found.items()}
    tables = {
        "spectra": pd.concat([one.assign(quantity=name) for name, one in spectra.items()], ignore_index=True),
        "weighted": pd.concat(
            [optics.weighted(one).assign(quantity=name) for name, one in spectra.items()], ignore_index=True
        ),
    }
    if "delta_tau" in spectra:
        tables["soiling_ratios"] = optics.soiling_ratios(spectra["delta_tau"])
    return Tables(tables, [note for one in sources for note in one.table.notes])


def bench_table_results(path: Path, options: ReadOptions) -> Tables | BenchResults:
    """Weekly results give BenchResults, and weighings or elements their own tables."""
    kind, rows, notes = read_bench_table(path, options)
    with about(path):
        if kind == "weeks":
            return _weeks(rows, notes)
        if kind == "elements":
            summary = dust.element_summary(rows.drop(columns="on_glass"), rows["on_glass"].to_numpy())
            return Tables({"elements": summary}, notes)
        density = {"cloth": dust.cloth_density, "glass": dust.glass_density, "tube": dust.tube_density}[kind]
        found = density(rows, dust.Weighing(readability_mg=(step := last_digit(rows))))
    notes.append(f"The balance's last digit is taken as {step:g} mg.")
    if kind != "glass" and (lacking := int((found["blanks"] == 0).sum())):
        notes.append(f"{lacking} of {len(found)} cloths have no blank, so their change with humidity is not taken out.")
    means = {"means": dust.mean_by_coating(found)} if found["coating"].notna().any() else {}
    return Tables({"densities": found} | means, notes)


def last_digit(rows: pd.DataFrame) -> float:
    """The coarsest step, in mg, that all of a table's masses are multiples of."""
    masses = rows.filter(regex="_mg$").to_numpy(float).ravel()
    masses = masses[np.isfinite(masses)]
    steps = (step for step in (1, 0.1, 0.01) if np.allclose(masses, (masses / step).round() * step, 0, 1e-6))
    return next(steps, 0.001)


def _weeks(rows: pd.DataFrame, notes: list[str]) -> BenchResults:
    lines = pd.DataFrame(optics.loss_lines(rows)).drop(columns="density_range_mg_m2", errors="ignore")
    if rows["delta_tau"].median() > 0:
        notes.append("Most Δτ are positive, which is a gain. Δτ is soiled less clean: check its sign.")
    weeks = rows.reindex(columns=_WEEK)
    weeks["coating"] = weeks["coating"].fillna("unnamed") if "coating" in rows else "all"
    weeks["sample"] = weeks["sample"].fillna("unnamed") if "sample" in rows else weeks["coating"]
    coatings = optics.compare_coatings(rows) if "bare" in set(weeks["coating"]) else pd.DataFrame()
    none = pd.DataFrame()
    return BenchResults(none, none, none, none, weeks, lines, coatings, notes)
