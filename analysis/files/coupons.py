"""A folder of coupon scans, clean and soiled, as each coupon's Δτ."""

from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.coupon_names import CLEAN, SOILED, CouponName, names_a_state
from ...acquisition.readers.other_files import holds_no_data, note_on_passed_over
from ...acquisition.readers.spectra import has_spectra
from ...config.errors import InputError
from .._common import check_method
from ..findings.bench import implausible_optics
from .coupon_pairs import CouponScan, coupon_pairs, coupon_scans
from .optical_sources import Source
from .optics import SOLAR_BAND, Spectral, spectral_tables
from .optics_request import OpticsRequest, SourceReader

_SETTINGS = {"files", "clean", "quantity", "step", "band", "eqe", "efficiency", "method"}


def coupon_results(
    request: OpticsRequest, options: ReadOptions, named: Collection[Path] = ()
) -> tuple[Spectral, list[Source]] | None:
    """As `optics_results`, with a `sample` in each table. None if the files are of one measurement.

    The `named` files are never passed over.
    """
    if not set(request.changed_settings()) <= _SETTINGS:
        return None
    reader = SourceReader(options, {})
    scans, passed_over = _scans_in(request.files, reader, named)
    if not any(scan.name.state for scan in scans):
        return None
    if request.clean:
        if any(scan.name.state == CLEAN for scan in scans if Path(scan.source.name) not in request.clean):
            return None
        cleans, _ = _scans_in(request.clean, reader, request.clean)
        scans = [scan for scan in scans if Path(scan.source.name) not in request.clean]
        scans += [_as_clean(scan) for scan in cleans]
    pairs, warnings = coupon_pairs(scans)
    is_one_measurement = len(pairs) == 1 and (len(request.files) == 1 or request.clean or not pairs[0].clean)
    if not pairs or (is_one_measurement and not passed_over):
        return None
    check_method(request.method, "pedersen")
    band = request.band or SOLAR_BAND
    has_dates = any(pair.soiled[0].name.date for pair in pairs)
    parts: dict[str, list[pd.DataFrame]] = {}
    for pair in pairs:
        tables = spectral_tables(request, reader, pair.spectra(request), band)
        doubts = implausible_optics(tables["weighted"], tables.get("soiling_ratios"))
        warnings += [f"{pair.coupon}: {doubt}" for doubt in doubts]
        for name, table in tables.items():
            table.insert(0, "sample", pair.coupon)
            if has_dates:
                table.insert(0, "date", pd.to_datetime(pair.soiled[0].name.date))
            parts.setdefault(name, []).append(table)
    if passed_over:
        warnings.append(note_on_passed_over(passed_over, "scans"))
    stacked = {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}
    return Spectral("coupons", band, None, stacked, warnings), reader.sources


def _as_clean(scan: CouponScan) -> CouponScan:
    """The user's word makes it clean, whatever its name says."""
    coupon = "" if scan.name.state in ("", SOILED) else scan.name.coupon
    return scan._replace(name=CouponName(coupon, CLEAN, scan.name.date))


def _scans_in(
    paths: Sequence[Path], reader: SourceReader, named: Collection[Path]
) -> tuple[list[CouponScan], list[Path]]:
    """The scans, and the files that hold none. A scan that is damaged is an error."""
    scans, passed_over = [], []
    for path in paths:
        try:
            (source,) = reader.read([path])
        except InputError:
            if path in named or (names_a_state(path.name) and not holds_no_data(path)):
                raise
            passed_over.append(path)
            continue
        if has_spectra(source.table) or "wavelength" in reader.options.columns.values():
            scans += coupon_scans([source._replace(column=name) for name in source.scan_names()])
        else:
            reader.sources.pop()
            passed_over.append(path)
    return scans, passed_over
