"""Spectra from any table that has a wavelength."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .date_cells import is_date
from .dates import parse_dates
from .files import PathLike, errors_naming_file, read_table
from .meanings import Column, describe, number_columns, quantity_of, values_of
from .options import ReadOptions, checked_options
from .table import FileTable
from .zones import placed_in

_NM_EV = 1239.842


class Spectrum(NamedTuple):
    label: str
    """The column's name; for an ellipsometer's other rows, their type, such as pR."""
    wavelength: np.ndarray
    """In nm, rising."""
    value: np.ndarray
    """A share is a fraction, with the unit "fraction". Anything else is as written."""
    unit: str
    angle: float = np.nan


def read_spectra(path: PathLike, *, options: ReadOptions | None = None) -> list[Spectrum]:
    """One spectrum for each column of values, and for each angle if the file has several.

    Each has a `label`, a rising `wavelength` in nm, a `value` in its `unit`, and an `angle` in degrees or NaN.
    Transmittance and reflectance become fractions; all else is as written. `read_table` gives the notes on the file.
    """
    options = checked_options(options)
    table = read_table(path, options=options)
    with errors_naming_file(path):
        return spectra_in(table, options)


def has_spectra(table: FileTable) -> bool:
    if table.traits.holds_spectra or quantity_of(str(table.frame.columns[0])) == "wavelength":
        return True
    first = table.frame.iloc[:, 0]
    return first.name == "column_1" and first.dtype.kind == "f" and first.min() >= 150 and len(table.frame.columns) > 1


def wavelength_axis(table: FileTable, columns: list[Column], options: ReadOptions) -> tuple[str, np.ndarray]:
    """Its column, and its values in nm."""
    name = next((column.name for column in columns if column.quantity == "wavelength"), None)
    if name is None and not (has_spectra(table) and columns):
        raise InputError("it has no wavelengths. Say which column holds them (`columns=NAME=wavelength`).")
    name = name or columns[0].name
    if per_unit := {"ev": _NM_EV, "1/cm": 1e7}.get(table.units.get(name, "").lower()):
        return name, per_unit / table.frame[name].where(table.frame[name] > 0).to_numpy()
    return name, values_of(table, describe(table, name, options, "wavelength"), options)


def spectra_in(table: FileTable, options: ReadOptions) -> list[Spectrum]:
    frame, columns = table.frame, number_columns(table, options)
    axis, wavelength = wavelength_axis(table, columns, options)
    angle = next((column.name for column in columns if column.quantity == "angle"), None)
    angles = frame[angle] if angle else pd.Series(np.nan, frame.index)
    types = frame["type"] if table.traits.is_ellipsometer else pd.Series("", frame.index)
    spectra = []
    for column in columns:
        if column.name in (axis, angle) or column.quantity == "skip":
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
    return placed_in(times, zone, table.notes)[0].timestamp()
