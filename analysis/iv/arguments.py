"""Check the arguments of `fit_curves`, and convert them to the plain arrays that its compiled kernel takes."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.errors import InputError
from .._common import Array

TEMP_CELL_RANGE = (-100.0, 150.0)


def as_curves(voltage: Any, current: Any) -> tuple[Array, Array]:
    """Both as arrays with one NaN-padded curve per row."""
    volts, volt_counts = _as_rows(voltage, "voltage")
    amps, amp_counts = _as_rows(current, "current")
    if len(volts) != len(amps):
        raise InputError(
            f"voltage holds {len(volts)} curves but current holds {len(amps)}. Give one row of each per curve."
        )
    unequal = np.flatnonzero(volt_counts != amp_counts)
    if len(unequal):
        row = unequal[0]
        raise InputError(
            f"Curve {row} has {volt_counts[row]} voltages but {amp_counts[row]} currents. "
            "Give one current per voltage, with NaN for a missing reading."
        )
    return volts, amps


def as_conditions(count: int, cells_in_series: Any, temp_cell: Any, irradiance_change: Any) -> Array:
    """One row per curve of cells in series, cell temperature and irradiance change, with NaN for unknown."""
    cells = per_curve(cells_in_series, "cells_in_series", count)
    temp = per_curve(temp_cell, "temp_cell", count)
    change = per_curve(irradiance_change, "irradiance_change", count)

    wrong = cells[(cells < 1) | np.isinf(cells) | (cells > np.floor(cells))]
    if len(wrong):
        raise InputError(f"cells_in_series is {wrong[0]:g}. Give a whole number from 1 up, or leave it out.")
    low, high = TEMP_CELL_RANGE
    impossible = (temp < low) | (temp > high)
    if temp.ndim == 0 and impossible:
        raise InputError(f"temp_cell is {temp:g}, outside {low:g} to {high:g} °C. Give it in °C, or leave it out.")
    conditions = np.empty((count, 3))
    conditions[:, 0] = cells
    conditions[:, 1] = np.where(impossible, np.nan, temp)  # a failed sensor must not stop a batch
    conditions[:, 2] = change
    return conditions


def _as_floats(values: Any) -> Array:
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(np.float64), np.nan)
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.to_numpy(dtype=np.float64, na_value=np.nan)
    return np.asarray(values, dtype=np.float64)


def _as_rows(values: Any, name: str) -> tuple[Array, NDArray[np.intp]]:
    """One curve a row, and each curve's number of points."""
    try:
        rows = _as_floats(values)
    except (TypeError, ValueError):
        return _pad(values, name)
    if rows.ndim not in (1, 2):
        raise InputError(f"{name} has {rows.ndim} dimensions. Give one curve, or a table with one curve per row.")
    if rows.ndim == 1:
        rows = rows.reshape(1 if rows.size else 0, rows.size)
    # Read-only or strided arrays would each compile the kernel anew.
    return np.require(rows, requirements=["C", "A", "W"]), np.full(len(rows), rows.shape[1])


def _pad(values: Any, name: str) -> tuple[Array, NDArray[np.intp]]:
    """As `_as_rows`, for curves of unequal lengths."""
    problem = f"{name} is not a list of numbers or of curves. Give numbers only, with NaN for a missing reading."
    try:
        curves = [_as_floats(curve) for curve in values]
    except (TypeError, ValueError) as error:
        raise InputError(problem) from error
    if not curves or any(curve.ndim != 1 for curve in curves):
        raise InputError(problem)
    counts = np.array([curve.size for curve in curves])
    rows = np.full((len(curves), counts.max()), np.nan)
    rows[np.arange(rows.shape[1]) < counts[:, None]] = np.concatenate(curves)
    return rows, counts


def per_curve(values: Any, name: str, count: int) -> Array:
    try:
        array = _as_floats(np.nan if values is None else values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not numeric. Give one number, or one per curve with NaN for unknown.") from error
    if array.shape not in ((), (count,)):
        raise InputError(f"{name} has shape {array.shape} for {count} curves. Give one number, or one per curve.")
    return array
