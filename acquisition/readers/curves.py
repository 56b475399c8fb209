"""`read_curves`: the I-V curves in any table, each with its label, time, module, irradiance and temperature."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .current_density import Density, density_columns, settled_density
from .curve_facts import Facts, facts_in_lines, facts_in_name, facts_in_run_info
from .curve_points import LEAST_PAUSE_S, LEAST_POINTS, CurvePoints, curve_points
from .curve_repairs import direction_of, has_swapped_leads, held_at_limit, scans_in
from .dates import parse_dates
from .files import PathLike, errors_naming_file, read_table
from .meanings import Column, convert, describe, option_for, plane_sensors, recognise, values_of
from .options import MOST_CURVE_POINTS, ReadOptions, checked_options, refuse_over
from .quantities import quantity_of
from .spectra import has_spectra
from .table import FileTable, as_label, curve_column, labels, module_column, plain
from .units import UNITS
from .zones import placed_in

TIME_NOT_USED = "Its time is not used:"
"""Begins the note on a time outside the table that could be read in more than one way."""

_CONDITION_WORDING = {
    "poa_global": "{:g} W/m²",
    "temp_module": "{:g} °C for the module",
    "temp_cell": "{:g} °C for the cells",
}
_MOST_HEADERLESS_COLUMNS = 3
_LARGEST_RISE = 0.2  # of the largest current; noise makes a curve rise by less
_LEAST_FALL = 0.2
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
        [W/m²], `temp_module` and `temp_cell` [°C]. A file of current densities has `area` [m²]; where that is NaN,
        `current` is in A/cm². A sweep that was split has the number of each `scan`.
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
    def are_per_area(self) -> bool:
        """Whether `current` is in A/cm², as the file gives a current density and no area."""
        return "area" in self.metadata and bool(self.metadata["area"].isna().any())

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
    A curve may have 100,000 points. Its irradiance and temperatures are the means over its points. Forward and
    reverse scans become curves of their own, swapped leads are turned, and points at a current limit are left out.
    A current density is multiplied by the area in the file's header. Without one, `are_per_area` is true and `current`
    is in A/cm².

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
        curves = curves_in(table, options, path)
        if curves is None and not options.columns and _seems_spectrum(table):
            raise InputError(
                "it seems to hold a spectrum, and no I-V curve. Read it as one, or say which columns hold voltage "
                "and current (`columns=NAME=voltage` and `columns=NAME=current`)."
            )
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


def curves_in(table: FileTable, options: ReadOptions, path: PathLike = "") -> Curves | None:
    """The table's curves, or None if it has no voltage and current. `path` is the file's, whose name may say more."""
    if [plain(str(name)) for name in table.frame] == ["ch0_voltage", "ch1_current"]:
        raise InputError("it holds an IV Swinger's raw counts. Use the iv_swinger2 file beside it.")
    densities = density_columns(table, options)
    densities = {name: densities[name] for name in densities if option_for(table, name, options.columns)} or densities
    options = _without_options_for(table, densities, options)
    columns = [column for column in _described_columns(table, options) if column.name not in densities]
    voltages = _columns_of(table, columns, "voltage", options)
    currents = _columns_of(table, columns, "current", options)
    if not options.columns and [plain(column.name) for column in currents] == ["a"]:  # perhaps the first of samples
        currents += _columns_in_amperes(columns, voltages)
    currents = currents or _columns_in_amperes(columns, voltages)
    if not (voltages and (currents or densities)):
        return None

    header = facts_in_lines(table.heading)
    is_density = not currents
    if is_density:
        points = _density_points(table, voltages, densities, header.get("area"), options)
    else:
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
    _add_facts(metadata, header, "header", options, table.notes)
    _add_facts(metadata, facts_in_run_info(Path(path)), "run_info file", options, table.notes)
    _add_facts(metadata, facts_in_name(Path(path)), "name", options, table.notes)
    if is_density:
        metadata["area"] = header.get("area", np.nan)

    curves = Curves(points.voltage, points.current, metadata, [*points.columns, *conditions.values()], table.notes)
    _turn_swapped_leads(curves)
    if not (table.time and len(metadata) > 1):  # a station's sweep may go up and down to show a change of light
        _split_scans(curves)
    _drop_held_points(curves, None if curves.are_per_area else header.get("current_limit"))
    return curves


def _without_options_for(
    table: FileTable, densities: Mapping[str, Density | None], options: ReadOptions
) -> ReadOptions:
    """`density_columns` has used what the options say of these. If they name one as the current, no other column is."""
    named = {name for name in densities if option_for(table, name, options.columns)}
    columns = {name: quantity for name, quantity in options.columns.items() if table.find(name) not in densities}
    if named:
        other_currents = [name for name in map(str, table.frame) if quantity_of(name) == "current"]
        columns = dict.fromkeys(other_currents, "skip") | columns
    units = {name: unit for name, unit in options.units.items() if table.find(name) not in densities}
    return dataclasses.replace(options, columns=columns, units=units)


def _columns_in_amperes(columns: list[Column], voltages: list[Column]) -> list[Column]:
    """Beside a voltage, columns that are named after their samples show by their unit that they are currents."""
    if not voltages:
        return []
    unnamed = [column for column in columns if column.quantity is None and column.unit in UNITS]
    return [column._replace(quantity="current") for column in unnamed if UNITS[str(column.unit)].base == "A"]


def _density_points(
    table: FileTable,
    voltages: list[Column],
    densities: Mapping[str, Density | None],
    area: float | None,
    options: ReadOptions,
) -> CurvePoints:
    """Currents for the `area` [m²], or without one for a square centimetre."""
    settled = {name: settled_density(name, density) for name, density in densities.items()}
    if len({density.unit for density in settled.values()}) > 1:
        raise InputError("its current densities differ in unit. Leave some out (`columns=NAME=skip`).")
    unit, factor = next(iter(settled.values()))
    points = curve_points(table, voltages, [Column(name, "current", "A", "stated") for name in settled], options)
    square_centimetres = 1.0 if area is None else convert(area, "m2", "cm2")
    if area is None:
        table.notes.append("It gives a current density and no one area, so the results are per area.")
    else:
        table.notes.append(f"Its current density is multiplied by the area in its header, {square_centimetres:g} cm².")
    return points._replace(
        current=[current * factor * square_centimetres for current in points.current],
        columns=[column._replace(unit=unit) if column.name in settled else column for column in points.columns],
    )


def _add_facts(metadata: pd.DataFrame, facts: Facts, source: str, options: ReadOptions, notes: list[str]) -> None:
    """Fill in what is not known yet. One time or module says nothing of several curves."""
    taken = []
    if "time" in facts and "time" not in metadata and len(metadata) == 1:
        try:
            times = parse_dates(pd.Series([facts["time"]], dtype=object, name="time"), options.date_order, notes)
            if not times.hasnans:
                metadata["time"] = placed_in(times, options.tz, notes)
                taken.append(f"the time {facts['time']}")
        except InputError as error:  # the curve can be fitted without it
            notes.append(f"{TIME_NOT_USED} {error}")
    if "module" in facts and "module" not in metadata and len(metadata) == 1:
        metadata["module"] = facts["module"]
        taken.append(f"the module '{facts['module']}'")
    for quantity, wording in _CONDITION_WORDING.items():
        if quantity in facts and quantity not in metadata:
            metadata[quantity] = facts[quantity]
            taken.append(wording.format(facts[quantity]))
    if taken:
        notes.append(f"Its {source} gives {', '.join(taken)}.")


def _turn_swapped_leads(curves: Curves) -> None:
    swapped = [
        at for at, points in enumerate(zip(curves.voltage, curves.current, strict=True)) if has_swapped_leads(*points)
    ]
    for position in swapped:
        curves.voltage[position] = -curves.voltage[position]
    if swapped:
        curves.notes.append(
            f"The voltage of {len(swapped)} curve(s) is reversed, as from swapped leads, so its sign was changed."
        )


def _split_scans(curves: Curves) -> None:
    """Each scan becomes a curve, with its number under `scan`."""
    scans_by_curve = [scans_in(voltage) for voltage in curves.voltage]
    split_count = sum(len(scans) > 1 for scans in scans_by_curve)
    if not split_count:
        return
    voltages, currents, rows, names, numbers = [], [], [], [], []
    for row, (name, scans) in enumerate(zip(curves.metadata["curve"], scans_by_curve, strict=True)):
        for number, scan in enumerate(scans, 1):
            voltages.append(curves.voltage[row][scan])
            currents.append(curves.current[row][scan])
            rows.append(row)
            names.append(f"{name} scan {number}, {direction_of(voltages[-1])}".strip() if len(scans) > 1 else name)
            numbers.append(number)
    curves.voltage, curves.current = voltages, currents
    curves.metadata = curves.metadata.iloc[rows].reset_index(drop=True).assign(curve=names, scan=numbers)
    curves.notes.append(f"The voltage of {split_count} curve(s) is swept more than once, so each scan is a curve.")


def _drop_held_points(curves: Curves, stated_limit: float | None) -> None:
    count = 0
    for position, (voltage, current) in enumerate(zip(curves.voltage, curves.current, strict=True)):
        held = held_at_limit(voltage, current, stated_limit)
        if held.any():
            curves.voltage[position], curves.current[position] = voltage[~held], current[~held]
            count += held.sum()
    if count:
        curves.notes.append(f"{count} point(s) held at the instrument's current limit were left out.")


def _described_columns(table: FileTable, options: ReadOptions) -> list[Column]:
    """All but the time. In a narrow table without a header, the first two are taken as voltage and current."""
    recognise(table, options)  # refuses options that name a column which is not there
    columns = [describe(table, str(name), options) for name in table.frame if name != table.time]
    label_columns = (curve_column(table), module_column(table))
    measured = [column.name for column in columns if column.name not in label_columns]
    if measured[:2] != ["column_1", "column_2"] or len(measured) > _MOST_HEADERLESS_COLUMNS or options.columns:
        return columns
    if _seems_spectrum(table):
        return columns
    columns = [describe(table, "column_1", options, "voltage"), describe(table, "column_2", options, "current")]
    table.notes.append(
        "It has no header, so its columns are taken as voltage and current. "
        "If they aren't, say what each holds (`columns`)."
    )
    return columns


def _seems_spectrum(table: FileTable) -> bool:
    """Without a header, a string's voltages may be as high as wavelengths. But its current falls, and never rises."""
    if not has_spectra(table):
        return False
    if table.frame.columns[0] != "column_1":
        return True
    points = table.frame.iloc[:, :2].dropna()
    if points.empty or points.dtypes.iloc[1].kind != "f":
        return False
    axis = points["column_1"]
    if not (axis.is_monotonic_increasing or axis.is_monotonic_decreasing):  # several sweeps
        return False
    values = points.sort_values("column_1").iloc[:, 1].to_numpy()
    values = -values if values[0] < 0 else values
    rise, fall = np.max(values - np.minimum.accumulate(values)), values.max() - values.min()
    largest = np.abs(values).max()
    return bool(rise > _LARGEST_RISE * largest or fall < _LEAST_FALL * largest)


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
