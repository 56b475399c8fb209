"""One quantity against wavelength, angle and polarisation, from a table or a spectrometer's file."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .bench_tables import column_called
from .meanings import Column, convert, describe, number_columns, raw_numbers, settled_unit, values_of
from .options import ReadOptions
from .spectra import wavelength_axis
from .table import FileTable, labels, plain

_NOT_THE_VALUE = re.compile(r"(.*_)?(u|error|uncertainty|std|sd)(_%|_pct)?|time.*|step|mismatch|polari[sz]ation")
_POLARISATIONS = {"s": "s", "te": "s", "p": "p", "tm": "p"} | dict.fromkeys(
    ("", "u", "none", "unpolarised", "unpolarized"), "unpolarised"
)
_LARGEST_PERCENTAGE = 160  # a column without a unit whose median is larger holds a raw signal
_LEAST_PEAK_TO_FLOOR = 1.5  # a flatter spectrum has no peak that could be saturated


def scan_in(table: FileTable, options: ReadOptions, *, share: bool, name: str | None = None) -> pd.DataFrame:
    """`wavelength`, `angle`, `polarisation`, `value` and `u`, in the file's order.

    A `share`, which is a transmittance or a reflectance, becomes a fraction; a signal stays as written. `name` is the
    column of values, if the caller knows it.
    """
    columns = number_columns(table, options)
    axis, wavelength = wavelength_axis(table, columns, options)
    angle = next((column for column in columns if column.quantity == "angle"), None)
    if name is None:
        name = _value_column([column for column in columns if column.name != axis], share)
    scale = _scale_to_fraction(table, columns, name, options) if share else 1.0
    scan = pd.DataFrame(
        {
            "wavelength": wavelength,
            "angle": values_of(table, angle, options) if angle else np.nan,
            "polarisation": _polarisations(table),
            "value": raw_numbers(table, name) * scale,
            "u": np.nan,
        }
    )
    for key, stems in {"u": (f"{plain(name)}_u", "u", "uncertainty"), "common_u": ("common_u",)}.items():
        u_name = column_called(table, *stems)
        if not u_name or table.frame[u_name].isna().all():
            continue
        u_column = describe(table, u_name, options, "transmittance")
        if share and u_column.basis in ("given", "stated"):
            scan[key] = values_of(table, u_column, options)
        else:  # it is in the unit of the values
            scan[key] = raw_numbers(table, u_name) * scale
    return scan


def _value_column(columns: list[Column], share: bool) -> str:
    candidates = [
        column
        for column in columns
        if column.quantity not in ("angle", "skip") and not _NOT_THE_VALUE.fullmatch(plain(column.name))
    ]
    if share:
        preferred = [
            column
            for column in candidates
            if column.quantity in ("transmittance", "reflectance") or column.name == "processed"
        ]
    else:
        signals = [column for column in candidates if re.search(r"(?i)\(target\)|^sample$|^signal", column.name)]
        preferred = signals[-1:]
    names = [column.name for column in preferred or candidates]
    if len(names) != 1:
        raise InputError(
            f"it needs one column of values, and has {', '.join(names) or 'none'}. "
            "Leave the others out (`columns=NAME=skip`)."
        )
    return names[0]


def _scale_to_fraction(table: FileTable, columns: list[Column], name: str, options: ReadOptions) -> float:
    if any(column.name == name and column.quantity == "reflectance" for column in columns):
        table.notes.append(f"'{name}' is named as a reflectance, but is taken as the light that passed the glass.")
    column = describe(table, name, options, "transmittance")
    if column.unit is None and np.nanmedian(raw_numbers(table, name)) > _LARGEST_PERCENTAGE:
        raise InputError(f"'{name}' holds a raw signal. Give its `calibration`, or its `dark` and `reference`.")
    scale = convert(1.0, settled_unit(column), "fraction")
    if column.basis not in ("given", "stated"):
        table.notes.append(f"'{name}' states no unit, and is read as {column.unit}.")
    return scale


def _polarisations(table: FileTable) -> np.ndarray | str:
    name = column_called(table, "polarisation", "polarization", "pol")
    if not name:
        return "unpolarised"
    words = labels(table.frame[name]).map(lambda label: label.lower() if isinstance(label, str) else "")
    unknown = set(words) - set(_POLARISATIONS)
    if unknown:
        raise InputError(f"'{min(unknown)}' is no polarisation. Write s, p or none.")
    return words.map(_POLARISATIONS).to_numpy()


def counts_in(table: FileTable, options: ReadOptions, name: str | None = None) -> tuple[np.ndarray, np.ndarray]:
    """A spectrometer's wavelengths and raw signal. A flat top of three pixels is saturation, and becomes NaN."""
    scan = scan_in(table, options, share=False, name=name).dropna(subset="wavelength").sort_values("wavelength")
    signal = scan["value"].to_numpy(copy=True)
    peak, floor = scan["value"].max(), scan["value"].min()
    at_peak = signal == peak
    has_flat_top = (at_peak[:-2] & at_peak[1:-1] & at_peak[2:]).any()
    if has_flat_top and peak > _LEAST_PEAK_TO_FLOOR * floor:
        table.notes.append(f"{at_peak.sum()} pixels are saturated, and were left out.")
        signal[at_peak] = np.nan
    return scan["wavelength"].to_numpy(), signal
