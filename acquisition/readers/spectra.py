"""`read_spectra`: the spectra in a spectrometer's file, or in any table that has a column of wavelengths."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .date_cells import is_date
from .dates import parse_dates
from .files import PathLike, errors_naming_file, read_table
from .meanings import Column, describe, number_columns, values_of
from .options import ReadOptions, checked_options
from .ordinates import SHARES
from .quantities import quantity_of
from .table import FileTable
from .zones import placed_in

_NM_PER_RECIPROCAL_UNIT = {"ev": 1239.842, "1/cm": 1e7}
_SHORTEST_WAVELENGTH_NM = 150


class Spectrum(NamedTuple):
    """One column of a file against wavelength, at one angle.

    Attributes
    ----------
    label : str
        The column's name. For an ellipsometer's reflectance, the type of its rows, such as pR.
    wavelength : numpy.ndarray
        Rising [nm].
    value : numpy.ndarray
        Transmittance and reflectance are fractions. Anything else is as written.
    unit : str
        That of `value`: "fraction", what the file states, or empty.
    angle : float
        The angle of incidence [degrees], or NaN.
    quantity : str
        What the file declares: "transmittance", "reflectance", "absorbance", "counts", "irradiance", another word of
        its own, or empty if it does not say.
    """

    label: str
    wavelength: np.ndarray
    value: np.ndarray
    unit: str
    angle: float = np.nan
    quantity: str = ""


def read_spectra(path: PathLike, *, options: ReadOptions | None = None) -> list[Spectrum]:
    r"""Read one spectrum for each column of values, and for each angle if the file has several.

    Parameters
    ----------
    path : path-like
        A spectrometer's or an ellipsometer's file, or a table with a column of wavelengths.
    options : ReadOptions, optional
        Overrides for what is detected.

    Returns
    -------
    list of Spectrum
        Each has a `label`, a rising `wavelength` [nm], a `value` in its `unit`, and an `angle` [degrees] or NaN.
        `quantity` is what the file declares. Transmittance and reflectance become fractions; all else is as written.

    Raises
    ------
    InputError
        If the file can't be read, or has no wavelengths.

    Notes
    -----
    `read_table` gives the notes on what was assumed about the file.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("glass.csv").write_text("wavelength_nm,transmittance_%\n400,50\n500,75\n")
    >>> read_spectra("glass.csv")[0].value.tolist()
    [0.5, 0.75]
    """
    options = checked_options(options)
    table = read_table(path, options=options)
    with errors_naming_file(path):
        return spectra_in(table, options)


def has_spectra(table: FileTable) -> bool:
    """By its format, by its first column's name, or without a header by that column's values."""
    if table.traits.holds_spectra or quantity_of(str(table.frame.columns[0])) == "wavelength":
        return True
    first = table.frame.iloc[:, 0]
    if first.name != "column_1" or first.dtype.kind != "f" or len(table.frame.columns) == 1:
        return False
    return first.min() >= _SHORTEST_WAVELENGTH_NM


def wavelength_axis(table: FileTable, columns: list[Column], options: ReadOptions) -> tuple[str, np.ndarray]:
    """The column of wavelengths, and its values in nm."""
    name = next((column.name for column in columns if column.quantity == "wavelength"), None)
    if name is None:
        if not (has_spectra(table) and columns):
            raise InputError("it has no wavelengths. Say which column holds them (`columns=NAME=wavelength`).")
        name = columns[0].name
    unit = table.units.get(name, "").lower()
    if unit in _NM_PER_RECIPROCAL_UNIT:
        positive = table.frame[name].where(table.frame[name] > 0)
        return name, _NM_PER_RECIPROCAL_UNIT[unit] / positive.to_numpy()
    return name, values_of(table, describe(table, name, options, "wavelength"), options)


def spectra_in(table: FileTable, options: ReadOptions) -> list[Spectrum]:
    """As `read_spectra`, for a table that is read already."""
    frame, columns = table.frame, number_columns(table, options)
    axis, wavelength = wavelength_axis(table, columns, options)
    angle = next((column.name for column in columns if column.quantity == "angle"), None)
    angles = frame[angle] if angle else pd.Series(np.nan, frame.index)
    row_types = frame["type"] if table.traits.is_ellipsometer else pd.Series("", frame.index)
    spectra = []
    for column in columns:
        if column.name in (axis, angle) or column.quantity == "skip":
            continue
        values, unit = _values_and_unit(table, column, options)
        quantity = column.quantity if column.quantity in SHARES else table.ordinates.get(column.name, "")
        points = pd.DataFrame({"nm": wavelength, "value": values, "angle": angles, "type": row_types})
        for _, group in points.dropna(subset=["nm", "value"]).groupby(["type", "angle"], sort=False, dropna=False):
            rising = group.sort_values("nm", kind="stable")
            row_type, degrees = rising["type"].iloc[0], float(rising["angle"].iloc[0])
            label = column.name if row_type in ("", "E") else f"{row_type} {column.name}".removesuffix(" value")
            nm, value = rising["nm"].to_numpy(), rising["value"].to_numpy()
            spectra.append(Spectrum(label, nm, value, unit, degrees, quantity))
    if not spectra:
        raise InputError("it has wavelengths, but no values. Export it again.")
    return spectra


def _values_and_unit(table: FileTable, column: Column, options: ReadOptions) -> tuple[np.ndarray, str]:
    if column.unit == "%" and column.quantity is None:
        column = column._replace(quantity="transmittance")
    if column.quantity in SHARES:
        return values_of(table, column, options), "fraction"
    return table.frame[column.name].to_numpy(), column.unit or ""


def time_measured(table: FileTable, zone: str | None) -> float | None:
    """Seconds since 1970, from an instrument's header, whose dates have the month first. None without a zone."""
    text = table.metadata.get("measured", "")
    if not is_date(text):
        return None
    times = parse_dates(pd.Series([text]), "mdy", [])
    if times.hasnans or (times.tz is None and zone is None):
        return None
    return placed_in(times, zone, table.notes)[0].timestamp()
