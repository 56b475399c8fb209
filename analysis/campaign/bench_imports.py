"""Imported scans of coupons and imported weighings, as spectra and dust densities that share their weeks."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.readers.coupon_names import coupon_key, date_in
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.table import FileTable, Traits
from ...acquisition.store.contents import Contents, Event
from ...config.errors import InputError
from .. import dust
from ..dust.slips import last_digit, slipped_masses, without_slips
from ..files.coupon_pairs import CouponScan, coupon_pairs, coupon_scans
from ..files.optical_sources import Source
from ..files.optics_request import OpticsRequest
from .bench_spectra import MeasuredSpectrum

IMPORTED = "imported"
"""In place of a procedure's name."""

_MOST_DAYS_APART = 3  # under half a week, so that a weighing is near one weekly scan at most
_DENSITY_AND_STUDY = {"cloth": (dust.cloth_density, "ogaard"), "glass": (dust.glass_density, "pedersen")}


class ImportedBench(NamedTuple):
    """An exposure's `measurement` is the number of the import of its soiled scan, or else of its weighing.

    Further weeks of a sample in one table of weighings, without scans, are numbered from -1 down.
    """

    exposures: list[dict[str, Any]]
    spectra: list[MeasuredSpectrum]
    densities: pd.DataFrame
    notes: list[str]


def imported_bench(contents: Contents, stored_spectra: pd.DataFrame, method: str) -> ImportedBench:
    """`stored_spectra` are all the rows of the campaign's table of spectra."""
    imports = {entry.id: entry for entry in contents.of_kind("import")}
    exposures, spectra, notes = _scanned(imports, stored_spectra, method)
    rows: list[Any] = []
    for entry in imports.values():
        if "weighings" not in entry.details:
            continue
        try:
            densities = _densities(entry, method, notes)
        except InputError as error:
            notes.append(f"{entry.subject} gives no result: {error}")
            continue
        rows += [row | {"entry": entry} for row in densities.to_dict("records")]
    densities = _beside_scans(rows, exposures, notes)
    return ImportedBench(exposures, spectra, densities, notes)


def _scanned(
    imports: dict[int, Event], stored: pd.DataFrame, method: str
) -> tuple[list[dict[str, Any]], list[MeasuredSpectrum], list[str]]:
    scans: list[CouponScan] = []
    entry_of_table: dict[int, Event] = {}
    batches: dict[tuple[str, str], int] = {}
    for entry in imports.values():
        if "scans" not in entry.details:
            continue
        sources = _sources(entry, stored[stored["measurement"] == entry.id])
        entry_of_table |= {id(source.table): entry for source in sources}
        # What one import took from one folder is one week's work.
        folder = entry.details["path"].removesuffix(entry.subject)
        scans += coupon_scans(sources, batches.setdefault((entry.details["stored_in"], folder), len(batches)))
    pairs, notes = coupon_pairs(scans)
    request = OpticsRequest(method="pedersen" if method == "pedersen" else "default")
    exposures, spectra = [], []
    for pair in pairs:
        entry = entry_of_table[id(pair.soiled[0].source.table)]
        try:
            by_quantity = pair.spectra(request)
        except InputError as error:
            notes.append(f"{entry.subject} gives no Δτ: {error}")
            continue
        if any((known["measurement"], known["sample"]) == (entry.id, pair.coupon) for known in exposures):
            notes.append(f"{entry.subject} holds {pair.coupon} on several dates, and only the first is used.")
            continue
        named_date, details = pair.soiled[0].name.date, entry.details["scans"]
        exposure = _exposure(entry, pair.coupon, pd.Timestamp(named_date or details["date"]))
        exposures.append(exposure | {"is_dated": bool(named_date) or details["is_dated"]})
        for quantity, spectrum in by_quantity.items():
            spectra.append(MeasuredSpectrum(entry.id, entry.time, pair.coupon, IMPORTED, quantity, spectrum))
    return exposures, spectra, notes


def _sources(entry: Event, rows: pd.DataFrame) -> list[Source]:
    """The stored scans as their file gave them, so that a campaign and a folder give the same Δτ."""
    details = entry.details["scans"]
    traits = Traits(holds_spectra=True, is_array_spectrometer=details["is_array_spectrometer"])
    sources = []
    for label, quantity in details["quantities"].items():
        series = rows[rows["label"] == label].to_dict("records")
        if not series:
            continue
        parts = [
            pd.DataFrame({"wavelength": row["wavelength"], "angle": row["angle"], label: row["value"]})
            for row in series
        ]
        frame = pd.concat(parts, ignore_index=True).dropna(subset="wavelength").dropna(axis="columns", how="all")
        unit = series[0]["value_unit"]
        units = {"wavelength": "nm"} | ({label: unit} if unit else {})
        table = FileTable(frame, units=units, traits=traits, ordinates={label: quantity})
        options = ReadOptions(units={label: unit}) if unit == "fraction" else ReadOptions()
        sources.append(Source(entry.subject, table, options, label))
    return sources


def _exposure(entry: Event, sample: str, date: Any) -> dict[str, Any]:
    known = {"measurement": entry.id, "sample": sample, "date": date, "procedure": IMPORTED, "coating": "bare"}
    return known | dict.fromkeys(("area_m2", "tilt", "days", "rain"), np.nan) | {"import": entry.details["stored_in"]}


def _densities(entry: Event, method: str, notes: list[str]) -> pd.DataFrame:
    details = entry.details["weighings"]
    rows = pd.DataFrame(details["rows"])
    rows = rows.astype(dict.fromkeys(rows.filter(regex="_mg$|_m2$|^days$"), float))
    slips = slipped_masses(rows)
    if slips:
        notes.append(f"{len(slips)} implausible mass(es) in {entry.subject} are left out. Check the decimal points.")
    density, study = _DENSITY_AND_STUDY[details["kind"]]
    balance = dust.Weighing(readability_mg=last_digit(without_slips(rows)))
    return density(rows, balance, method=method if method == study else "default")


def _beside_scans(weighed: list[dict[str, Any]], exposures: list[dict[str, Any]], notes: list[str]) -> pd.DataFrame:
    """The densities, each under the `measurement` of its scan. One without a scan is added to `exposures`."""
    scanned, rows, alone = list(exposures), [], []
    for row in weighed:
        row["date"] = pd.Timestamp(date_in(str(row["date"])))
    for row in weighed:
        exposure = _scan_of(row, weighed, scanned)
        if exposure is None:
            alone.append(str(row["sample"]))
            exposure = _exposure(row["entry"], str(row["sample"]), pd.NaT)
            # One table may hold several weeks of a sample, and each needs a number of its own.
            taken = {known["measurement"] for known in exposures if known["sample"] == exposure["sample"]}
            if exposure["measurement"] in taken:
                exposure["measurement"] = min(0, *taken) - 1
            exposure["date"] = pd.Timestamp(row["entry"].time, unit="s").normalize()
            if pd.isna(row["date"]):
                undated = f"{row['entry'].subject} has weighings without a date, which stand under the day of import."
                notes += [] if undated in notes else [undated]
            exposures.append(exposure)
        exposure |= {name: row[name] for name in ("date", "coating", "area_m2", "days") if pd.notna(row[name])}
        exposure["is_weighed"] = True
        rows.append(row | {name: exposure[name] for name in ("measurement", "sample", "date", "procedure", "coating")})
    if alone and scanned:
        notes.append(
            f"{len(alone)} weighing(s) have no scan of the same name within {_MOST_DAYS_APART} days: "
            f"{', '.join(dict.fromkeys(alone))}. A date in the name of a scan or its folder, as 2026-09-08, dates it."
        )
    if any(not (exposure["is_dated"] or "is_weighed" in exposure) for exposure in scanned):
        notes.append("Some scans state no date, so they stand under the day on which their files were written.")
    return pd.DataFrame(rows).drop(columns="entry", errors="ignore")


def _days_apart(scan: dict[str, Any], row: dict[str, Any]) -> float:
    return abs((scan["date"] - row["date"]).days) if pd.notna(row["date"]) else np.inf


def _scan_of(
    row: dict[str, Any], weighed: list[dict[str, Any]], scanned: list[dict[str, Any]]
) -> dict[str, Any] | None:
    """The one scan of this weighing's coupon and date. Without dates, the two must be alone, or alone in an import."""
    key = coupon_key(str(row["sample"]))
    scans = [scan for scan in scanned if coupon_key(scan["sample"]) == key and "is_weighed" not in scan]
    has_date = pd.notna(row["date"])
    rivals = [other for other in weighed if coupon_key(str(other["sample"])) == key]
    near = [scan for scan in scans if _days_apart(scan, row) <= _MOST_DAYS_APART]
    near = [scan for scan in near if _days_apart(scan, row) == min(_days_apart(scan, other) for other in rivals)]
    near = [scan for scan in near if _days_apart(scan, row) == min(_days_apart(other, row) for other in near)]
    if len(near) == 1:
        return near[0]
    undated = [scan for scan in scans if not (has_date and scan["is_dated"])]
    if len(rivals) > 1 or len(undated) > 1:
        stored_in = row["entry"].details["stored_in"]
        rivals = [other for other in rivals if other["entry"].details["stored_in"] == stored_in]
        undated = [scan for scan in undated if scan["import"] == stored_in]
    return undated[0] if len(rivals) == len(undated) == 1 else None
