"""What optical files show: their spectra, weighted by sunlight, and what they cost a cell."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.bench_tables import bench_table_in
from ...acquisition.readers.files import errors_naming_file
from ...acquisition.readers.spectra import has_spectra
from ...config.errors import InputError, Setting
from .._common import check_method
from ..findings.bench import implausible_optics
from ..optics import TECHNOLOGIES, efficiency_loss, soiling_ratios, weighted
from ..optics.plausibility import checked_means
from ..optics.spectrum import with_unpolarised
from .optical_sources import Source
from .optics_request import OpticsRequest, SourceReader
from .spectra import spectra_of_files
from .weeks import Weekly, weekly_results

SOLAR_BAND = (350, 1100)
_THEORY_BAND = (400, 1100)  # where the index of BK7 is known


class Spectral(NamedTuple):
    """The results of spectra from files.

    Attributes
    ----------
    kind : str
        "theory", "field", "ellipsometer", "fibre", "scan" or "coupons".
    band : pair of float
        The range that is weighted over [nm].
    drift : float or None
        In a field sequence, the second sky over the first, less one.
    tables : dict of DataFrame
        "spectra" and "weighted", and with a Δτ "soiling_ratios" and "efficiency_loss".
    warnings : list of str
    """

    kind: str
    band: tuple[float, float]
    drift: float | None
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def optics_results(
    request: OpticsRequest, options: ReadOptions, roles: Mapping[str, str] | None = None
) -> tuple[Spectral | Weekly, list[Source]]:
    """The results, and the files that were read, whose tables hold the notes. Without `roles`, names tell columns."""
    check_method(request.method, "ogaard" if request.field else "pedersen")
    reader = SourceReader(options, roles or {})
    samples = reader.read(request.files)
    if samples and not has_spectra(samples[0].table) and "wavelength" not in options.columns.values():
        request.allow("weekly", "predict")
        rows = pd.concat(map(_weeks_in, samples))
        return weekly_results(rows, method=request.method, predict=request.predict, bare=request.bare), reader.sources
    band = request.band or (_THEORY_BAND if request.theory else SOLAR_BAND)
    measured = spectra_of_files(request, reader, samples, band)
    tables = spectral_tables(request, reader, measured.spectra, band)
    warnings = [*measured.warnings, *implausible_optics(tables["weighted"], tables.get("soiling_ratios"))]
    return Spectral(measured.kind, band, measured.drift, tables, warnings), reader.sources


def _weeks_in(source: Source) -> pd.DataFrame:
    with errors_naming_file(source.name):
        kind, rows, notes = bench_table_in(source.table, source.options)
        if kind != "weeks":
            raise InputError("it has neither wavelengths nor Δτ. Give weighings and elements to `sundust dust`.")
    source.table.notes[:] = dict.fromkeys([*source.table.notes, *notes])
    return rows


def spectral_tables(
    request: OpticsRequest, reader: SourceReader, spectra: Mapping[str, pd.DataFrame], band: tuple[float, float]
) -> dict[str, pd.DataFrame]:
    cell, eqe = _cell(request.eqe, reader)
    method = "default" if request.field else request.method  # Øgaard's method has no weighting of its own
    spectra = {quantity: with_unpolarised(spectrum) for quantity, spectrum in spectra.items()}
    points, means = [], []
    for quantity, spectrum in spectra.items():
        points.append(spectrum.assign(quantity=quantity))
        means.append(checked_means(weighted(spectrum, band=band, method=method), quantity).assign(quantity=quantity))
    tables = {
        "spectra": pd.concat(points, ignore_index=True).drop(columns="clean", errors="ignore"),
        "weighted": pd.concat(means, ignore_index=True),
    }
    if "delta_tau" not in spectra:
        return tables
    delta_tau = spectra["delta_tau"]
    is_unpolarised = delta_tau["polarisation"] == "unpolarised"
    if is_unpolarised.any():
        delta_tau = delta_tau[is_unpolarised]
    eqes: dict[str, str | pd.DataFrame] = {technology: technology for technology in TECHNOLOGIES}
    if isinstance(eqe, pd.DataFrame):
        eqes[cell] = eqe
    loss = efficiency_loss(delta_tau, eqe=eqe, efficiency=request.efficiency, band=band, method=method)
    tables["soiling_ratios"] = soiling_ratios(delta_tau, eqes=eqes, band=band)
    tables["efficiency_loss"] = loss.assign(cell=cell, efficiency=request.efficiency)
    return tables


def _cell(eqe: str, reader: SourceReader) -> tuple[str, str | pd.DataFrame]:
    """The cell's name, and its quantum efficiency: a technology, or the spectrum in a file."""
    if eqe.lower() in map(str.lower, TECHNOLOGIES):
        return f"generic {eqe}", eqe
    path = Path(eqe)
    if not path.is_file():
        raise InputError(f"{Setting('eqe', eqe)} is neither a file nor one of {', '.join(TECHNOLOGIES)}.")
    (source,) = reader.read([path])
    return path.name, source.scan(share=True)
