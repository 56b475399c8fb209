"""I-V curves from any table: a point per row, or a curve per row."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .dates import parse_dates
from .files import PathLike, errors_naming_file, read_table
from .meanings import Column, convert, describe, plane_sensors, recognise, settled_unit, values_of
from .numbers import decimal_mark, is_number_list, parse_cells, split_list
from .options import MOST_CURVE_POINTS, ReadOptions, checked_options, refuse_over
from .table import FileTable, as_label, curve_column, labels, plain
from .zones import placed_in

_MODULE_KEY = re.compile(r"(module|panel|device|sample|cell|channel)(_?(id|no|nr|number|name))?")
_LEAST_POINTS = 7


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
    """The I-V curves in a file. Of the result, use:

    - `voltage` and `current`: one array per curve, in V and A.
    - `about`: a row per curve, with its label `curve`, and where the file has them `time`, `module`, `poa_global`
      (W/m²), `temp_module` and `temp_cell` (°C).
    - `notes`: each thing that was assumed, left out or repaired.
    """
    options = checked_options(options)
    table = read_table(path, options=options)
    with errors_naming_file(path):
        if (curves := curves_in(table, options, Path(path).name)) is None:
            raise InputError(
                f"no voltage and current were found among {', '.join(map(repr, table.frame.columns[:12]))}. "
                "Say which columns hold them (`columns=NAME=voltage` and `columns=NAME=current`)."
            )
        return curves


def module_column(table: FileTable) -> str | None:
    """The column that says which module a row is of. One called "Cell" or "Panel" may also hold a sensor's readings."""
    for name, column in table.frame.items():
        if _MODULE_KEY.fullmatch(plain(str(name))) and (column.dtype.kind != "f" or not (column % 1 > 0).any()):
            return str(name)
    return None


def may_be_curves(table: FileTable, options: ReadOptions) -> bool:
    """A logger's voltage and current, one pair a minute, are a time series and no curve."""
    if table.time is None or table.traits.holds_curves:
        return True
    pairs = [column for column in recognise(table, options) if column.quantity in ("voltage", "current")]
    if not pairs or len(pairs) > max(13, 0.8 * table.frame.shape[1]):  # lists in cells, or a column for each point
        return True
    steps = table.frame[table.time][:5000].diff().dt.total_seconds().abs()
    return bool(steps.median() < 0.9 and (steps > 2).cumsum().value_counts().median() >= _LEAST_POINTS)


def curves_in(table: FileTable, options: ReadOptions, file_name: str = "") -> Curves | None:
    """None if the table has no voltage and current."""
    frame = table.frame
    if [plain(str(name)) for name in frame] == ["ch0_voltage", "ch1_current"]:
        raise InputError("it holds an IV Swinger's raw counts. Use the iv_swinger2 file beside it.")
    recognise(table, options)
    described = [describe(table, str(name), options) for name in frame if name != table.time]
    measured = [column.name for column in described if column.name not in (curve_column(table), module_column(table))]
    if measured[:2] == ["column_1", "column_2"] and len(measured) <= 3 and not options.columns:
        described = [describe(table, f"column_{n}", options, kind) for n, kind in ((1, "voltage"), (2, "current"))]
        table.notes.append(
            "It has no header, so its columns are taken as voltage and current. "
            "If they aren't, say what each holds (`columns`)."
        )
    told = {table.find(name) for name in options.columns}
    voltages, currents = ([c for c in described if c.quantity == kind] for kind in ("voltage", "current"))
    voltages, currents = ([c for c in found if c.name in told] or found for found in (voltages, currents))
    if not (voltages and currents):
        return None
    lists = [
        [c for c in found if any(is_number_list(str(cell)) for cell in frame[c.name][:20])]
        for found in (voltages, currents)
    ]
    if all(lists):
        voltages, currents = lists[0][:1], lists[1][:1]
        pairs = list(zip(*(_listed(table, found[0]) for found in lists), strict=True))
        points, names = list(np.arange(len(frame))[:, None]), None
    elif len(voltages) == len(currents) >= _LEAST_POINTS and _numbered_points(voltages, table, options):
        wide = (
            np.column_stack([values_of(table, c, options) for c in _by_number(found)]) for found in (voltages, currents)
        )
        pairs, points, names = list(zip(*wide, strict=True)), list(np.arange(len(frame))[:, None]), None
    else:
        pairs, points, names = _point_per_row(table, voltages, currents, options)
    for position, (voltage, current) in enumerate(pairs):
        refuse_over(len(voltage), MOST_CURVE_POINTS, "points in a curve")
        if len(voltage) != len(current):
            table.notes.append(
                f"Curve {position + 1} has {len(voltage)} voltages but {len(current)} currents, so it is empty."
            )
            pairs[position] = (np.empty(0), np.empty(0))
    rows = np.array([own[0] for own in points])
    context, used = _context(table, described, points, options)
    if "time" not in context and (stamp := re.search(r"iv_swinger2_(\d{6})_(\d\d)_(\d\d)_(\d\d)", file_name)):
        times = parse_dates(pd.Series(["20{} {}:{}:{}".format(*stamp.groups())] * len(rows)), None, table.notes)
        context["time"] = placed_in(times, options.tz, table.notes)
    keys = [key for key in (curve_column(table), table.time, module_column(table)) if key]
    context.insert(0, "curve", names or _curve_names(frame, keys, rows))
    return Curves([v for v, _ in pairs], [i for _, i in pairs], context, [*voltages, *currents, *used], table.notes)


def _curve_names(frame: pd.DataFrame, keys: list[str], rows: np.ndarray) -> list[str]:
    if len(rows) == 1:
        return [""]
    telling = frame[[key for key in keys if frame[key].nunique() > 1]].iloc[rows].to_numpy(object).tolist()
    return [" ".join(filter(None, map(as_label, cells))) or str(number) for number, cells in enumerate(telling, 1)]


def _listed(table: FileTable, column: Column) -> list[np.ndarray]:
    cells = [split_list(cell) if isinstance(cell, str) else [] for cell in table.frame[column.name]]
    flat = [part for parts in cells for part in parts]
    try:
        values = np.array(flat, float)
    except ValueError:
        values = parse_cells(flat, decimal_mark(flat[:2000]))[0]
        table.notes += [f"Some entries of '{column.name}' are no numbers."] * bool(np.isnan(values).any())
    values = convert(values, settled_unit(column), "V" if column.quantity == "voltage" else "A")
    return np.split(values, np.cumsum([len(parts) for parts in cells])[:-1])


def _by_number(columns: list[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: [int(digits) for digits in re.findall(r"\d+", column.name)])


def _numbered_points(voltages: list[Column], table: FileTable, options: ReadOptions) -> bool:
    """Whether V1, V2, … are the points of each row's curve, and not curves side by side."""
    spread = pd.DataFrame({column.name: values_of(table, column, options) for column in voltages})
    return len(spread) < _LEAST_POINTS or bool(spread.std(axis=1).median() > spread.std().median())


def _point_per_row(
    table: FileTable, voltages: list[Column], currents: list[Column], options: ReadOptions
) -> tuple[list[tuple[np.ndarray, np.ndarray]], list[np.ndarray], list[str] | None]:
    """Each curve's voltage and current, its rows, and its name if curves stand side by side."""
    if len(voltages) != len(currents):
        names = ", ".join(repr(column.name) for column in (*voltages, *currents))
        raise InputError(
            f"it is unclear which of {names} make a curve. "
            "Say which is the voltage and which the current (`columns=NAME=voltage`)."
        )
    frame = table.frame
    keys = [key for key in (curve_column(table), module_column(table)) if key and 2 * frame[key].nunique() < len(frame)]
    by = [frame[key].ffill() for key in keys]
    if table.time:
        seconds = frame[table.time].diff().dt.total_seconds().abs()
        if frame[table.time].nunique() * (_LEAST_POINTS - 2) <= len(frame) and seconds[seconds > 0].median() > 2:
            by.append(frame[table.time])
        elif curve_column(table) not in keys:  # each point has its own time, and a pause ends a curve
            by.append((seconds > max(2.0, 10 * seconds.median())).cumsum())
    groups = (
        [np.asarray(rows) for rows in frame.groupby(by, sort=False, dropna=False).indices.values()]
        if by
        else [np.arange(len(frame))]
    )
    groups.sort(key=lambda rows: rows[0])
    columns = [
        (values_of(table, v, options), values_of(table, i, options)) for v, i in zip(voltages, currents, strict=True)
    ]
    pairs = [(voltage[rows], current[rows]) for rows in groups for voltage, current in columns]
    points = [rows for rows in groups for _ in columns]
    return pairs, points, [column.name for _ in groups for column in voltages] if len(columns) > 1 else None


def _context(
    table: FileTable, described: list[Column], points: list[np.ndarray], options: ReadOptions
) -> tuple[pd.DataFrame, list[Column]]:
    """What is known of each curve, from its rows. Irradiance and temperatures are the means over its points."""
    rows = np.array([own[0] for own in points])
    context, used = pd.DataFrame(index=range(len(rows))), []
    if table.time:
        context["time"] = table.frame[table.time].array[rows]
    if name := module_column(table):
        context["module"] = labels(table.frame[name].ffill().iloc[rows]).to_numpy()
    usable = [column for column in described if column.unit and table.frame[column.name].dtype.kind == "f"]
    candidates = {
        "poa_global": plane_sensors(table, usable, options),
        "temp_module": [column for column in usable if column.quantity == "temp_module"],
        "temp_cell": [column for column in usable if column.quantity == "temp_cell"],
    }
    curve_of_point = np.repeat(np.arange(len(points)), [len(own) for own in points])
    for key, columns in candidates.items():
        if columns:
            values = values_of(table, columns[0], options)[np.concatenate(points)]
            context[key] = pd.Series(values).groupby(curve_of_point).mean()
            used.append(columns[0])
    return context, used
