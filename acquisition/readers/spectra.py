"""Spectra from any table that has a wavelength."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .dates import is_date, parse_dates, to_utc
from .files import PathLike, about, read_table
from .meanings import describe, quantity_of, values_of
from .options import ReadOptions
from .table import FileTable

_NM_EV = 1239.842
_SPECTROMETERS = ("Spectral Evolution", "Ocean Optics", "Woollam")


class Spectrum(NamedTuple):
    label: str
    """The column's name; for an ellipsometer's other rows, their type, such as pR."""
    wavelength: np.ndarray
    """In nm, rising."""
    value: np.ndarray
    """A share is a fraction, with the unit "fraction". Anything else is as written."""
    unit: str
    angle: float = np.nan


def read_spectra(path: PathLike, options: ReadOptions | None = None) -> list[Spectrum]:
    """One spectrum for each column of values, and for each angle if the file has several."""
    options = options or ReadOptions()
    table = read_table(path, options)
    with about(path):
        return spectra_in(table, options)


def has_spectra(table: FileTable) -> bool:
    if table.format in _SPECTROMETERS or quantity_of(str(table.frame.columns[0])) == "wavelength":
        return True
    first = table.frame.iloc[:, 0]
    return first.name == "column_1" and first.dtype.kind == "f" and first.min() >= 150 and len(table.frame.columns) > 1


def spectra_in(table: FileTable, options: ReadOptions) -> list[Spectrum]:
    frame = table.frame
    columns = [describe(table, str(name), options) for name, dtype in frame.dtypes.items() if dtype.kind == "f"]
    axis = next((column for column in columns if column.quantity == "wavelength"), None)
    if axis is None and has_spectra(table) and columns:
        axis = describe(table, columns[0].name, options, "wavelength")
    if axis is None:
        raise InputError('it has no wavelengths. Name their column with --column "NAME=wavelength".')
    if per_unit := {"ev": _NM_EV, "1/cm": 1e7}.get(table.units.get(axis.name, "").lower()):
        wavelength = per_unit / frame[axis.name].where(frame[axis.name] > 0).to_numpy()
    else:
        wavelength = values_of(table, describe(table, axis.name, options, "wavelength"), options)
    angle = next((column.name for column in columns if column.quantity == "angle"), None)
    angles = frame[angle] if angle else pd.Series(np.nan, frame.index)
    types = frame["type"] if table.format == "Woollam" else pd.Series("", frame.index)
    spectra = []
    for column in columns:
        if column.name in (axis.name, angle) or column.quantity == "skip":
            continue
        if column.unit == "%" and column.quantity is None:
            column = column._replace(quantity="transmittance")
        is_share = column.quantity in ("transmittance", "reflectance")
        values = values_of(table, column, options) if is_share else frame[column.name].to_numpy()
        points = pd.DataFrame({"nm": wavelength, "value": values, "angle": angles, "type": types})
        for _, own in points.dropna(subset=["nm", "value"]).groupby(["type", "angle"], sort=False, dropna=False):
            kind, own = own["type"].iloc[0], own.sort_values("nm", kind="stable")
            label = column.name if kind in ("", "E") else f"{kind} {column.name}".removesuffix(" value")
            unit = "fraction" if is_share else column.unit or ""
            spectra.append(
                Spectrum(label, own["nm"].to_numpy(), own["value"].to_numpy(), unit, float(own["angle"].iloc[0]))
            )
    if not spectra:
        raise InputError("it has wavelengths, but no values. Export it again.")
    return spectra


def time_measured(table: FileTable, zone: str | None) -> float | None:
    """From an instrument's header, whose dates have the month first."""
    if not is_date(text := table.metadata.get("measured", "")):
        return None
    times = parse_dates(pd.Series([text]), "mdy", [])
    if times.hasnans or (times.tz is None and zone is None):
        return None
    return (times if times.tz else to_utc(times, str(zone), table.notes))[0].timestamp()
