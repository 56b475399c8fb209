"""What optical files show: their spectra, weighted by sunlight, and what they cost a cell."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.bench_tables import bench_table_in
from ...acquisition.readers.files import errors_naming_file
from ...acquisition.readers.spectra import has_spectra
from ...config.errors import InputError
from .._common import check_method
from ..optics import TECHNOLOGIES, efficiency_loss, soiling_ratios, weighted
from ..optics.spectrum import with_unpolarised
from .optical_sources import Source
from .optics_request import OpticsRequest, Reader
from .spectra import measured
from .weeks import Weekly, weekly_results


class Spectral(NamedTuple):
    kind: str
    """ "theory", "field", "ellipsometer", "fibre" or "scan"."""
    band: tuple[float, float]
    drift: float | None
    """Of the sky, in a field sequence."""
    tables: dict[str, pd.DataFrame]
    """ "spectra" and "weighted", and with a Δτ "soiling_ratios" and "efficiency_loss"."""
    warnings: list[str]


def optics_results(
    request: OpticsRequest, options: ReadOptions, roles: Mapping[str, str] | None = None
) -> tuple[Spectral | Weekly, list[Source]]:
    """The results, and the files that were read, whose tables hold the notes. Without `roles`, names tell columns."""
    check_method(request.method, "ogaard" if request.field else "pedersen")
    reader = Reader(options, roles or {})
    samples = reader.read(request.files)
    if samples and not has_spectra(samples[0].table) and "wavelength" not in options.columns.values():
        request.allow("weekly", "predict")
        rows = pd.concat(map(_weeks_in, samples))
        return weekly_results(rows, method=request.method, predict=request.predict, bare=request.bare), reader.sources
    band = request.band or (400 if request.theory else 350, 1100)
    found = measured(request, reader, samples, band)
    return Spectral(
        found.kind, band, found.drift, _tables(request, reader, found.spectra, band), [*found.warnings]
    ), reader.sources


def _weeks_in(source: Source) -> pd.DataFrame:
    with errors_naming_file(source.name):
        kind, rows, notes = bench_table_in(source.table, source.options)
        if kind != "weeks":
            raise InputError("it has neither wavelengths nor Δτ. Give weighings and elements to `sundust dust`.")
    source.table.notes[:] = dict.fromkeys([*source.table.notes, *notes])
    return rows


def _tables(
    request: OpticsRequest, reader: Reader, spectra: Mapping[str, pd.DataFrame], band: tuple[float, float]
) -> dict[str, pd.DataFrame]:
    generic, file = request.eqe.lower() in map(str.lower, TECHNOLOGIES), Path(request.eqe)
    if not generic and not file.is_file():
        raise InputError(f"--eqe {request.eqe} is neither a file nor one of {', '.join(TECHNOLOGIES)}.")
    curve = request.eqe if generic else reader.read([file])[0].scan(share=True)
    weighting: dict[str, Any] = {"band": band, "method": "default" if request.field else request.method}
    spectra = {name: with_unpolarised(one) for name, one in spectra.items()}
    points = [one.assign(quantity=name) for name, one in spectra.items()]
    means = [weighted(one, **weighting).assign(quantity=name) for name, one in spectra.items()]
    tables = {
        "spectra": pd.concat(points, ignore_index=True).drop(columns="clean", errors="ignore"),
        "weighted": pd.concat(means, ignore_index=True),
    }
    if (delta := spectra.get("delta_tau")) is not None:
        delta = plain if len(plain := delta[delta["polarisation"] == "unpolarised"]) else delta
        eqes = {name: name for name in TECHNOLOGIES} | ({} if generic else {file.name: curve})
        loss = efficiency_loss(delta, eqe=curve, efficiency=request.efficiency, **weighting)
        cell = f"generic {request.eqe}" if generic else file.name
        tables["soiling_ratios"] = soiling_ratios(delta, eqes=eqes, band=band)
        tables["efficiency_loss"] = loss.assign(cell=cell, efficiency=request.efficiency)
    return tables
