"""One quantity against wavelength, angle and polarisation, from a table or a spectrometer's file."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .bench_tables import column_called
from .meanings import convert, describe, number_columns, raw_numbers, settled_unit, values_of
from .options import ReadOptions
from .spectra import wavelength_axis
from .table import FileTable, labels, plain

_NOT_THE_VALUE = re.compile(r"(.*_)?(u|error|uncertainty|std|sd)(_%|_pct)?|time.*|step|mismatch|polari[sz]ation")
_POLARISATIONS = {"s": "s", "te": "s", "p": "p", "tm": "p"} | dict.fromkeys(
    ("", "u", "none", "unpolarised", "unpolarized"), "unpolarised"
)


def scan_in(table: FileTable, options: ReadOptions, *, share: bool, name: str | None = None) -> pd.DataFrame:
    """`wavelength`, `angle`, `polarisation`, `value` and `u`, in the file's order.

    A `share` becomes a fraction; a signal stays as written. `name` is the column of values, if the caller knows it.
    """
    numbers = number_columns(table, options)
    axis, wavelength = wavelength_axis(table, numbers, options)
    angle = next((one for one in numbers if one.quantity == "angle"), None)
    if name is None:
        names = [
            one.name
            for one in numbers
            if one.name != axis
            and one.quantity not in ("angle", "skip")
            and not _NOT_THE_VALUE.fullmatch(plain(one.name))
        ]
        shares = [one.name for one in numbers if one.quantity in ("transmittance", "reflectance")]
        signals = [one for one in names if re.search(r"(?i)\(target\)|^sample$|^signal", one)]
        liked = ([one for one in names if one in (*shares, "processed")] if share else signals[-1:]) or names
        if len(liked) != 1:
            raise InputError(
                f"it needs one column of values, and has {', '.join(liked) or 'none'}. "
                "Leave the others out (`columns=NAME=skip`)."
            )
        name = liked[0]
    scale = 1.0
    if share:
        if any(one.name == name and one.quantity == "reflectance" for one in numbers):
            table.notes.append(f"'{name}' is named as a reflectance, but is taken as the light that passed the glass.")
        column = describe(table, name, options, "transmittance")
        if column.unit is None and np.nanmedian(raw_numbers(table, name)) > 160:
            raise InputError(f"'{name}' holds a raw signal. Give its `calibration`, or its `dark` and `reference`.")
        scale = convert(1.0, settled_unit(column), "fraction")
        if column.basis not in ("given", "stated"):
            table.notes.append(f"'{name}' states no unit, and is read as {column.unit}.")
    scan = pd.DataFrame(
        {
            "wavelength": wavelength,
            "angle": values_of(table, angle, options) if angle else np.nan,
            "polarisation": _polarisations(table),
            "value": raw_numbers(table, name) * scale,
            "u": np.nan,
        }
    )
    for kind, stems in {"u": (f"{plain(name)}_u", "u", "uncertainty"), "common_u": ("common_u",)}.items():
        if (found := column_called(table, *stems)) and table.frame[found].notna().any():
            own = describe(table, found, options, "transmittance")
            stated = share and own.basis in ("given", "stated")
            scan[kind] = values_of(table, own, options) if stated else raw_numbers(table, found) * scale
    return scan


def _polarisations(table: FileTable) -> np.ndarray | str:
    if not (found := column_called(table, "polarisation", "polarization", "pol")):
        return "unpolarised"
    words = labels(table.frame[found]).map(lambda one: one.lower() if isinstance(one, str) else "")
    if unknown := sorted(set(words) - set(_POLARISATIONS)):
        raise InputError(f"'{unknown[0]}' is no polarisation. Write s, p or none.")
    return words.map(_POLARISATIONS).to_numpy()


def counts_in(table: FileTable, options: ReadOptions, name: str | None = None) -> tuple[np.ndarray, np.ndarray]:
    """A spectrometer's wavelengths and raw signal. A flat top is saturation, and becomes NaN."""
    scan = scan_in(table, options, share=False, name=name).dropna(subset="wavelength").sort_values("wavelength")
    signal = scan["value"].to_numpy(copy=True)
    top = signal == scan["value"].max()
    if (top[:-2] & top[1:-1] & top[2:]).any() and scan["value"].max() > 1.5 * scan["value"].min():
        table.notes.append(f"{top.sum()} pixels are saturated, and were left out.")
        signal[top] = np.nan
    return scan["wavelength"].to_numpy(), signal
