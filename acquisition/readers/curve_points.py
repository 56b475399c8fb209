"""Gathers each I-V curve's points from a table's voltage and current columns, in whichever layout they are.

A curve may stand in one row, as two lists or as the columns V1, V2, … and I1, I2, …. Or each row holds one point, of
one curve or of several side by side.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .meanings import Column, convert, settled_unit, values_of
from .numbers import decimal_mark, is_number_list, parse_cells, split_list
from .options import ReadOptions
from .table import FileTable, curve_column, module_column

LEAST_POINTS = 7
LEAST_PAUSE_S = 2.0
"""Between two sweeps."""

_NEAR_SHORT_CIRCUIT = 0.3  # of the highest voltage
_MOST_TRAVEL = 1.2  # of the voltage range
_LEAST_PAUSE_IN_STEPS = 10
_LEAST_POINTS_PER_TIME_STAMP = 5
_ROWS_SEARCHED_FOR_LISTS = 20
_CELLS_FOR_DECIMAL_MARK = 2000


class CurvePoints(NamedTuple):
    """Each list has an entry for each curve: its voltages [V], its currents [A] and its rows in the table.

    `columns` are those that the points came from. `names` are known only for curves that stand side by side.
    """

    voltage: list[np.ndarray]
    current: list[np.ndarray]
    rows: list[np.ndarray]
    columns: list[Column]
    names: list[str] | None = None


def curve_points(table: FileTable, voltages: list[Column], currents: list[Column], options: ReadOptions) -> CurvePoints:
    row_of_each_curve = list(np.arange(len(table.frame)).reshape(-1, 1))
    voltage_lists = _column_of_lists(table, voltages)
    current_lists = _column_of_lists(table, currents)
    if voltage_lists and current_lists:
        voltage = _parse_lists(table, voltage_lists, "V")
        current = _parse_lists(table, current_lists, "A")
        return CurvePoints(voltage, current, row_of_each_curve, [voltage_lists, current_lists])
    if len(voltages) == len(currents) >= LEAST_POINTS and _are_points_of_a_row(table, voltages, options):
        voltage = _across_columns(table, voltages, options)
        current = _across_columns(table, currents, options)
        return CurvePoints(voltage, current, row_of_each_curve, [*voltages, *currents])
    return _point_per_row(table, voltages, currents, options)


def _column_of_lists(table: FileTable, columns: list[Column]) -> Column | None:
    for column in columns:
        if any(is_number_list(str(cell)) for cell in table.frame[column.name][:_ROWS_SEARCHED_FOR_LISTS]):
            return column
    return None


def _parse_lists(table: FileTable, column: Column, unit: str) -> list[np.ndarray]:
    lists = [split_list(cell) if isinstance(cell, str) else [] for cell in table.frame[column.name]]
    all_entries = [entry for entries in lists for entry in entries]
    try:
        values = np.array(all_entries, float)
    except ValueError:
        values, _ = parse_cells(all_entries, decimal_mark(all_entries[:_CELLS_FOR_DECIMAL_MARK]))
        if np.isnan(values).any():
            table.notes.append(f"Some entries of '{column.name}' are no numbers.")
    ends = np.cumsum([len(entries) for entries in lists])
    return np.split(convert(values, settled_unit(column), unit), ends[:-1])


def _are_points_of_a_row(table: FileTable, voltages: list[Column], options: ReadOptions) -> bool:
    """Whether V1, V2, … are the points of each row's curve, and not curves side by side."""
    values = pd.DataFrame({column.name: values_of(table, column, options) for column in voltages})
    if len(values) < LEAST_POINTS:
        return True
    if all(_is_a_sweep(values[name].dropna().to_numpy()) for name in values):
        return False
    return bool(values.std(axis=1).median() > values.std(axis=0).median())


def _is_a_sweep(voltage: np.ndarray) -> bool:
    """Whether the voltage runs once between near short circuit and its highest value."""
    if len(voltage) < LEAST_POINTS or abs(voltage).min() >= _NEAR_SHORT_CIRCUIT * abs(voltage).max():
        return False
    return bool(abs(np.diff(voltage)).sum() < _MOST_TRAVEL * np.ptp(voltage))


def _across_columns(table: FileTable, columns: list[Column], options: ReadOptions) -> list[np.ndarray]:
    """Each row's values, in the order of the numbers in the columns' names."""
    in_order = sorted(columns, key=lambda column: [int(digits) for digits in re.findall(r"\d+", column.name)])
    return list(np.column_stack([values_of(table, column, options) for column in in_order]))


def _point_per_row(
    table: FileTable, voltages: list[Column], currents: list[Column], options: ReadOptions
) -> CurvePoints:
    columns, names = [*voltages, *currents], [column.name for column in voltages]
    if len(voltages) == 1 < len(currents) and not table.time and len({column.unit for column in currents}) == 1:
        table.notes.append(
            f"Each of its {len(currents)} currents is taken as a curve against '{voltages[0].name}'. "
            "If only one is, say which (`columns=NAME=current`)."
        )
        voltages, names = voltages * len(currents), [column.name for column in currents]
    if len(voltages) != len(currents):
        listed = ", ".join(repr(column.name) for column in columns)
        raise InputError(
            f"it is unclear which of {listed} make a curve. "
            "Say which is the voltage and which the current (`columns=NAME=voltage`)."
        )
    sweeps = _rows_of_each_sweep(table)
    pairs = [
        (values_of(table, voltage, options), values_of(table, current, options))
        for voltage, current in zip(voltages, currents, strict=True)
    ]
    points = CurvePoints([], [], [], columns)
    for rows in sweeps:
        for voltage, current in pairs:
            points.voltage.append(voltage[rows])
            points.current.append(current[rows])
            points.rows.append(rows)
    if len(pairs) == 1:
        return points
    return points._replace(names=names * len(sweeps))


def _rows_of_each_sweep(table: FileTable) -> list[np.ndarray]:
    """Rows belong together by their curve's label, their module and their time."""
    frame = table.frame
    # A label that is new on every other row only counts the rows.
    label_columns = [
        name for name in (curve_column(table), module_column(table)) if name and frame[name].nunique() < len(frame) / 2
    ]
    keys = [frame[name].ffill() for name in label_columns]
    if table.time:
        times = frame[table.time]
        steps = times.diff().dt.total_seconds().abs()
        points_share_times = len(frame) >= _LEAST_POINTS_PER_TIME_STAMP * times.nunique()
        if points_share_times and steps[steps > 0].median() > LEAST_PAUSE_S:
            keys.append(times)
        elif curve_column(table) not in label_columns:  # each point has its own time, and a pause ends a curve
            is_pause = steps > max(LEAST_PAUSE_S, _LEAST_PAUSE_IN_STEPS * steps.median())
            keys.append(is_pause.cumsum())
    if not keys:
        return [np.arange(len(frame))]
    groups = frame.groupby(keys, sort=False, dropna=False).indices.values()
    return sorted((np.asarray(rows) for rows in groups), key=lambda rows: rows[0])
