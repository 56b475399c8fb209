"""`read_curves`: the I-V curves in any table, each with its label, time, module, irradiance and temperature."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .curve_points import LEAST_PAUSE_S, LEAST_POINTS, curve_points
from .dates import parse_dates
from .files import PathLike, errors_naming_file, read_table
from .meanings import Column, describe, plane_sensors, recognise, values_of
from .options import MOST_CURVE_POINTS, ReadOptions, checked_options, refuse_over
from .table import FileTable, as_label, curve_column, labels, module_column, plain
from .zones import placed_in

_IV_SWINGER_NAME = re.compile(r"iv_swinger2_(\d{6})_(\d\d)_(\d\d)_(\d\d)")
_MOST_HEADERLESS_COLUMNS = 3
# With more voltage and current columns than both of these, each column is one point of a curve.
_MOST_LOGGED_COLUMNS, _MOST_LOGGED_SHARE = 13, 0.8
_LONGEST_STEP_IN_SWEEP_S = 0.9
_ROWS_SEARCHED_FOR_SWEEPS = 5000


@dataclass
class Curves:
    """The I-V curves of one file.

    Attributes
    ----------
    voltage, current : list of numpy.ndarray
        One array for each curve [V, A].
    metadata : pandas.DataFrame
        A row for each curve, with its label `curve`, and where the file has them `time`, `module`, `poa_global`
        [W/m²], `temp_module` and `temp_cell` [°C].
    columns : list
        The file's columns that were used, each with its `name`, `quantity` and `unit`.
    notes : list of str
        Each thing that was assumed, left out or repaired.
    """

    voltage: list[np.ndarray]
    current: list[np.ndarray]
    metadata: pd.DataFrame
    columns: list[Column]
    notes: list[str]

    @property
    def about(self) -> pd.DataFrame:
        """Another name for `metadata`."""
        return self.metadata

    @about.setter
    def about(self, metadata: pd.DataFrame) -> None:
        self.metadata = metadata


def read_curves(path: PathLike, *, options: ReadOptions | None = None) -> Curves:
    r"""Read the I-V curves in a file.

    Parameters
    ----------
    path : path-like
        A tracer's file, or a table with a point or a whole curve in each row.
    options : ReadOptions, optional
        Overrides for what is detected, such as which columns hold voltage and current.

    Returns
    -------
    Curves
        `voltage` [V] and `current` [A] hold one array for each curve. `metadata`, also called `about`, has a row for
        each, with its label `curve`, and where the file has them `time`, `module`, `poa_global` [W/m²], `temp_module`
        and `temp_cell` [°C]. `notes` lists each thing that was assumed, left out or repaired.

    Raises
    ------
    InputError
        If the file can't be read, or has no voltage and current.

    Notes
    -----
    A curve may have 100,000 points. Its irradiance and temperatures are the means over its points.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("curve.csv").write_text("Voltage (V),Current (mA)\n0,8000\n30,7500\n37,0\n")
    >>> read_curves("curve.csv").current[0].tolist()
    [8.0, 7.5, 0.0]
    """
    options = checked_options(options)
    table = read_table(path, options=options)
    with errors_naming_file(path):
        curves = curves_in(table, options, Path(path).name)
        if curves is None:
            raise InputError(
                f"no voltage and current were found among {', '.join(map(repr, table.frame.columns[:12]))}. "
                "Say which columns hold them (`columns=NAME=voltage` and `columns=NAME=current`)."
            )
        return curves


def may_be_curves(table: FileTable, options: ReadOptions) -> bool:
    """False for a logger's voltage and current, one pair a minute, which are a time series and no curve."""
    if table.time is None or table.traits.holds_curves:
        return True
    electrical = [column for column in recognise(table, options) if column.quantity in ("voltage", "current")]
    if not electrical:  # they may be lists in cells, which are no columns of numbers
        return True
    if len(electrical) > max(_MOST_LOGGED_COLUMNS, _MOST_LOGGED_SHARE * table.frame.shape[1]):
        return True
    steps = table.frame[table.time][:_ROWS_SEARCHED_FOR_SWEEPS].diff().dt.total_seconds().abs()
    rows_between_pauses = (steps > LEAST_PAUSE_S).cumsum().value_counts()
    return bool(steps.median() < _LONGEST_STEP_IN_SWEEP_S and rows_between_pauses.median() >= LEAST_POINTS)


def curves_in(table: FileTable, options: ReadOptions, file_name: str = "") -> Curves | None:
    """The table's curves, or None if it has no voltage and current."""
    if [plain(str(name)) for name in table.frame] == ["ch0_voltage", "ch1_current"]:
        raise InputError("it holds an IV Swinger's raw counts. Use the iv_swinger2 file beside it.")
    columns = _described_columns(table, options)
    voltages = _columns_of(table, columns, "voltage", options)
    currents = _columns_of(table, columns, "current", options)
    if not (voltages and currents):
        return None

    points = curve_points(table, voltages, currents, options)
    for position, (voltage, current) in enumerate(zip(points.voltage, points.current, strict=True)):
        refuse_over(len(voltage), MOST_CURVE_POINTS, "points in a curve")
        if len(voltage) != len(current):
            table.notes.append(
                f"Curve {position + 1} has {len(voltage)} voltages but {len(current)} currents, so it is empty."
            )
            points.voltage[position], points.current[position] = np.empty(0), np.empty(0)

    first_rows = np.array([rows[0] for rows in points.rows])
    metadata = pd.DataFrame({"curve": points.names or _curve_names(table, first_rows)})
    if table.time:
        metadata["time"] = table.frame[table.time].array[first_rows]
    module = module_column(table)
    if module:
        metadata["module"] = labels(table.frame[module].ffill().iloc[first_rows]).to_numpy()
    conditions = _condition_columns(table, columns, options)
    for quantity, column in conditions.items():
        metadata[quantity] = _mean_by_curve(values_of(table, column, options), points.rows)
    stamp = _IV_SWINGER_NAME.search(file_name)
    if stamp and not table.time:
        date, hour, minute, second = stamp.groups()
        times = parse_dates(pd.Series([f"20{date} {hour}:{minute}:{second}"] * len(metadata)), None, table.notes)
        metadata["time"] = placed_in(times, options.tz, table.notes)
    return Curves(points.voltage, points.current, metadata, [*points.columns, *conditions.values()], table.notes)


def _described_columns(table: FileTable, options: ReadOptions) -> list[Column]:
    """All but the time. In a narrow table without a header, the first two are taken as voltage and current."""
    recognise(table, options)  # refuses options that name a column which is not there
    columns = [describe(table, str(name), options) for name in table.frame if name != table.time]
    label_columns = (curve_column(table), module_column(table))
    measured = [column.name for column in columns if column.name not in label_columns]
    if measured[:2] != ["column_1", "column_2"] or len(measured) > _MOST_HEADERLESS_COLUMNS or options.columns:
        return columns
    columns = [describe(table, "column_1", options, "voltage"), describe(table, "column_2", options, "current")]
    table.notes.append(
        "It has no header, so its columns are taken as voltage and current. "
        "If they aren't, say what each holds (`columns`)."
    )
    return columns


def _columns_of(table: FileTable, columns: list[Column], quantity: str, options: ReadOptions) -> list[Column]:
    """The columns of a quantity. If the options name some of them, only those."""
    named = {table.find(name) for name in options.columns}
    candidates = [column for column in columns if column.quantity == quantity]
    return [column for column in candidates if column.name in named] or candidates


def _curve_names(table: FileTable, first_rows: np.ndarray) -> list[str]:
    """Whichever of label, time and module tell the curves apart, or else their numbers. A lone curve has no name."""
    if len(first_rows) == 1:
        return [""]
    keys = (curve_column(table), table.time, module_column(table))
    varying = [key for key in keys if key and table.frame[key].nunique() > 1]
    names = []
    for number, cells in enumerate(table.frame[varying].iloc[first_rows].to_numpy(object).tolist(), 1):
        parts = [label for label in map(as_label, cells) if label]
        names.append(" ".join(parts) or str(number))
    return names


def _condition_columns(table: FileTable, columns: list[Column], options: ReadOptions) -> dict[str, Column]:
    """The best column for the irradiance and for each temperature, where there is one."""
    usable = [column for column in columns if column.unit and table.frame[column.name].dtype.kind == "f"]
    candidates = {
        "poa_global": plane_sensors(table, usable, options),
        "temp_module": [column for column in usable if column.quantity == "temp_module"],
        "temp_cell": [column for column in usable if column.quantity == "temp_cell"],
    }
    return {quantity: ranked[0] for quantity, ranked in candidates.items() if ranked}


def _mean_by_curve(values: np.ndarray, rows_by_curve: list[np.ndarray]) -> pd.Series:
    curve_of_point = np.repeat(np.arange(len(rows_by_curve)), [len(rows) for rows in rows_by_curve])
    return pd.Series(values[np.concatenate(rows_by_curve)]).groupby(curve_of_point).mean()
