"""One quantity against wavelength, angle and polarisation, from a table or a spectrometer's file."""

import re

import numpy as np
import pandas as pd

from ...config.errors import InputError, Setting
from .bench_tables import column_called
from .meanings import convert, describe, number_columns, raw_numbers, settled_unit, values_of
from .options import ReadOptions
from .ordinates import SHARES
from .spectra import wavelength_axis
from .table import FileTable, labels, plain

_NOT_THE_VALUE = re.compile(
    r"(.*_)?(u|error|uncertainty|std|sd)(_%|_pct)?|time.*|step|mismatch|polari[sz]ation|baseline_(100|0)_%.*"
)
_POLARISATIONS = {"s": "s", "te": "s", "p": "p", "tm": "p"} | dict.fromkeys(
    ("", "u", "none", "unpolarised", "unpolarized"), "unpolarised"
)
_LARGEST_PERCENTAGE = 160  # a column whose median is larger holds a raw signal
_LARGEST_ABSORBANCE = 10  # where spectrophotometers stop
_LEAST_PLAIN_TRANSMITTANCE = 0.5  # glass passes more than this, and its reflectance and absorbance are less
_LEAST_PEAK_TO_FLOOR = 1.5  # a flatter spectrum has no peak that could be saturated


def scan_in(table: FileTable, options: ReadOptions, *, share: bool, name: str | None = None) -> pd.DataFrame:
    """`wavelength`, `angle`, `polarisation`, `value` and `u`, in the file's order.

    A `share`, which is a transmittance or a reflectance, becomes a fraction; a signal stays as written. `name` is the
    column of values, if the caller knows it.
    """
    columns = number_columns(table, options)
    _, wavelength = wavelength_axis(table, columns, options)
    angle = next((column for column in columns if column.quantity == "angle"), None)
    if name is None:
        name = _value_column(table, options, share)
    scale = _scale_to_fraction(table, name, options) if share else 1.0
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


def scan_names(table: FileTable, options: ReadOptions, *, share: bool = True) -> list[str]:
    """The columns that may be the values. Beside a transmittance, a reflectance or a raw signal is not among them."""
    columns = number_columns(table, options)
    axis, _ = wavelength_axis(table, columns, options)
    candidates = [
        column
        for column in columns
        if column.name != axis
        and column.quantity not in ("angle", "skip")
        and not _NOT_THE_VALUE.fullmatch(plain(column.name))
    ]
    names = [column.name for column in candidates]
    if not share:
        signals = [name for name in names if re.search(r"(?i)\(target\)|^sample$|^signal", name)]
        return signals[-1:] or names
    quantities = {column.name: column.quantity or table.ordinates.get(column.name) for column in candidates}
    passed = [name for name in names if quantities[name] in ("transmittance", "absorbance") or name == "processed"]
    return passed or [name for name in names if quantities[name] == "reflectance"] or names


def _value_column(table: FileTable, options: ReadOptions, share: bool) -> str:
    names = scan_names(table, options, share=share)
    if len(names) != 1:
        raise InputError(
            f"it needs one column of values, and has {', '.join(names) or 'none'}. "
            "Leave the others out (`columns=NAME=skip`)."
        )
    return names[0]


def glass_scan_in(
    table: FileTable, options: ReadOptions, name: str | None, quantity: str | None
) -> tuple[str, pd.DataFrame]:
    """Whether a finished scan of glass is its "transmittance" or its "reflectance", and the scan as a fraction.

    `quantity` is the user's word. It decides between those two, as instruments measure either in either mode, but
    it does not make a logarithm of what the file declares to be a share, or a share of a logarithm.
    """
    name = name or _value_column(table, options, share=True)
    declared = table.ordinates.get(name, "")
    named = describe(table, name, options).quantity
    if declared not in ("", "absorbance", *SHARES) and not quantity:
        if declared in ("counts", "irradiance"):
            raise _raw_signal(name)
        raise InputError(f"'{name}' holds {declared}, which is no transmittance. Export the scan as %T or absorbance.")
    share = next((word for word in (quantity, named, declared) if word in SHARES), None)
    if declared == "absorbance" or (quantity == "absorbance" and declared not in SHARES):
        scan = scan_in(table, options, share=False, name=name)
        if scan["value"].median() > _LARGEST_ABSORBANCE:
            raise InputError(f"'{name}' is too large for an absorbance. Export the scan as %T.")
        scan["value"] = 10 ** -scan["value"].clip(lower=-_LARGEST_ABSORBANCE)
        for key in {"u", "common_u"} & set(scan):
            scan[key] *= np.log(10) * scan["value"]
        share = share or "transmittance"
        table.notes.append(f"'{name}' is an absorbance A, and 10^−A is taken as the {share}.")
        return share, scan
    if share and declared in SHARES and share != declared:
        table.notes.append(f"'{name}' is declared as {declared}, but is taken as {share}, as you said.")
    if share is None:
        _refuse_if_ambiguous(table, options, name)
    return share or "transmittance", scan_in(table, options, share=True, name=name)


def _refuse_if_ambiguous(table: FileTable, options: ReadOptions, name: str) -> None:
    median = np.nanmedian(raw_numbers(table, name))
    unit = describe(table, name, options, "transmittance").unit or "fraction"
    if convert(median, unit, "fraction") < _LEAST_PLAIN_TRANSMITTANCE:
        example = "absorbance" if unit == "fraction" else "reflectance"
        raise InputError(
            f"it does not say what '{name}' holds, and values about {median:.3g} may be a transmittance, a "
            f"reflectance or an absorbance. Say which ({Setting('quantity', example)})."
        )


def _raw_signal(name: str) -> InputError:
    return InputError(f"'{name}' holds a raw signal. Give its `calibration`, or its `dark` and `reference`.")


def _scale_to_fraction(table: FileTable, name: str, options: ReadOptions) -> float:
    column = describe(table, name, options, "transmittance")
    # SpectraSuite labels even raw counts as a transmission in per cent.
    if column.unit in (None, "%") and np.nanmedian(raw_numbers(table, name)) > _LARGEST_PERCENTAGE:
        raise _raw_signal(name)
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
