"""What each column measures, and in which unit, from its name, a row of units or the user's word."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .numbers import column_as_numbers
from .options import ReadOptions
from .quantities import QUANTITIES, Quantity, quantity_of, words_of
from .rain import rain_per_row
from .table import FileTable, find_column
from .unit_places import ends_in_label, has_unknown_suffix, unit_spellings
from .units import EITHER_CASE, UNITS, known_unit, looks_like_unit

_PYRANOMETER = re.compile(r"\b(pyr\w*|[cs]mp ?\d+)\b")
_RAIN_RATE = re.compile(r"rate\b|intensit")
_BRACKETS_WITH_LETTER = re.compile(r"[\[(]([^\])]*[^\W\d][^\])]*)[\])]")
_SAMPLED_VALUES = 50_000
_UPPER_QUANTILE = 0.98
_DARK_IN_EITHER_UNIT = 0.05  # W/m² or kW/m²
_LEAST_KELVIN = 150  # colder than any weather, and hotter in °C than any module
_UNITS_THAT_VALUES_DO_NOT_PROVE = ("degC", "m/s", "mm", "V", "A", "degree")


class Column(NamedTuple):
    """What a file's column means. `quantity` is a key of QUANTITIES, "skip", or None if it is not known."""

    name: str
    quantity: str | None
    unit: str | None
    """A key of UNITS, or None if it can't be told."""
    basis: str
    """Where the unit came from: "given", "stated", "from its values", "assumed" or ""."""


def describe(table: FileTable, name: str, options: ReadOptions, quantity: str | None = None) -> Column:
    """A column's quantity and unit. `quantity` is what the caller knows the column to be."""
    in_options = option_for(table, name, options.columns).rpartition(".")[2]  # a module's name may come before it
    if in_options not in ("", "skip", *QUANTITIES):
        raise InputError(f"'{in_options}' is no quantity. {suggest(in_options, [*QUANTITIES, 'skip'])}")
    is_certain = bool(quantity or in_options)
    is_statistic = table.processing.get(name, "").lower() in ("min", "max", "std")
    if is_certain:
        quantity = quantity or in_options
    elif name in table.ordinates:  # a spectrum, whose name may be any sample's
        quantity = table.ordinates[name]
        if quantity not in ("transmittance", "reflectance"):
            unit = table.units.get(name) or (quantity if quantity in ("absorbance", "counts") else None)
            unit = unit or (_stated_unit(table, name) if quantity else None)
            return Column(name, None, unit, "stated" if unit else "")
    elif not is_statistic:
        quantity = quantity_of(name)

    if quantity is None or quantity == "skip":
        stated = _stated_unit(table, name)
        if stated is None:
            return Column(name, quantity, None, "")
        return Column(name, quantity, known_unit(stated) or stated, "stated")
    given = option_for(table, name, options.units)
    if not given:
        return _with_detected_unit(table, name, quantity, is_certain)
    unit, base = known_unit(given), UNITS[QUANTITIES[quantity].unit].base
    if not _fits(unit, base):
        choices = [choice for choice in UNITS if _fits(choice, base)]
        raise InputError(f"'{given}' is no unit of {quantity}. Choose from: {', '.join(choices)}.")
    return Column(name, quantity, unit, "given")


def option_for(table: FileTable, name: str, by_column: Mapping[str, str]) -> str:
    """What an option says of a column, however it spells the column's name. Empty if nothing."""
    return next((value for key, value in by_column.items() if find_column(table, key) == name), "")


def units_of(quantity: str) -> list[str]:
    """The keys of UNITS to offer for a quantity."""
    base = UNITS[QUANTITIES[quantity].unit].base
    units = [name for name, unit in UNITS.items() if unit.base == base]
    return [*units, "mm/h"] if quantity == "rain" else units


def _fits(unit: str | None, base: str) -> bool:
    return unit in UNITS and (UNITS[unit].base == base or (base, unit) == ("mm", "mm/h"))


def _stated_unit(table: FileTable, name: str) -> str | None:
    """As the file spells it: in a row of units, in the cells, or in brackets in the name."""
    in_brackets = _BRACKETS_WITH_LETTER.search(name)
    return table.units.get(name) or (in_brackets[1] if in_brackets else None)


def _with_detected_unit(table: FileTable, name: str, quantity: str, is_certain: bool) -> Column:
    """If only its name suggested the quantity, a unit of another kind overrules that."""
    base = UNITS[QUANTITIES[quantity].unit].base
    stated = _stated_unit(table, name)
    unit = known_unit(stated) if stated else None
    if unit == "K" and base == "degC" and _is_too_cold_for_kelvin(table.frame[name]):
        return Column(name, quantity, None, "stated")
    if not unit and not (stated and looks_like_unit(stated)):
        unit = _unit_in_name(name, base)
        if unit and _is_label(table, name, unit):
            unit = None
    if unit and unit != EITHER_CASE and not _fits(unit, base):  # such as a pyranometer's millivolts
        return Column(name, quantity, None, "") if is_certain else Column(name, None, unit, "stated")
    if quantity == "rain" and unit != "mm/h" and _RAIN_RATE.search(words_of(name)):
        if (unit or stated) in (None, "mm"):
            return Column(name, quantity, "mm/h", "assumed")
        return Column(name, quantity, None, "")
    if unit:
        return Column(name, quantity, None if unit == EITHER_CASE else unit, "stated")
    has_unknown_unit = name in table.units or (stated and looks_like_unit(stated)) or has_unknown_suffix(name)
    if has_unknown_unit and quantity not in ("soiling_ratio", "transmittance", "reflectance"):
        return Column(name, quantity, None, "stated")
    if not is_certain and base != "V" and _unit_in_name(name, "V") == "mV":
        return Column(name, None, "mV", "stated")
    return Column(name, quantity, *_unit_from_values(table.frame[name], QUANTITIES[quantity]))


def _unit_in_name(name: str, base: str) -> str | None:
    """The first unit of that kind among the parts of a name."""
    for spelling in unit_spellings(name):
        unit = known_unit(spelling) or known_unit(spelling.replace("_", ""))
        if _fits(unit, base) or (unit == EITHER_CASE and base == "W"):
            return unit
    return None


def _is_label(table: FileTable, name: str, unit: str) -> bool:
    """Whether the letter that was taken for a unit names a module, or a thermocouple's type."""
    if unit == "K" and _is_too_cold_for_kelvin(table.frame[name]):
        return True
    return known_unit(name[-1]) == unit and ends_in_label(name, map(str, table.frame))


def _is_too_cold_for_kelvin(column: pd.Series) -> bool:
    return column.dtype.kind == "f" and bool(column.quantile(_UPPER_QUANTILE) < _LEAST_KELVIN)


def _unit_from_values(column: pd.Series, quantity: Quantity) -> tuple[str | None, str]:
    """The only usual unit that the size of the values allows, and its `Column.basis`."""
    values = np.empty(0)
    if column.dtype.kind == "f":
        step = (len(column) // _SAMPLED_VALUES) | 1  # odd, so that it does not keep to one time of day
        values = column.to_numpy(float)[::step]
        values = values[np.isfinite(values)]
    if values.size == 0:
        return next(iter(quantity.usual_units), None), "assumed"
    upper = np.quantile(values, _UPPER_QUANTILE)
    if quantity.unit == "W/m2" and upper <= _DARK_IN_EITHER_UNIT:
        return "W/m2", "assumed"
    low, high = quantity.upper_range
    fitting = [unit for unit in quantity.usual_units if low <= convert(upper, unit, quantity.unit) <= high]
    if len(fitting) != 1:
        return None, ""
    return fitting[0], "assumed" if fitting[0] in _UNITS_THAT_VALUES_DO_NOT_PROVE else "from its values"


def convert(values: Any, unit: str, wanted: str) -> Any:
    """Values in `unit` as values in `wanted`. Both are keys of UNITS."""
    if unit == wanted:
        return values
    source, target = UNITS[unit], UNITS[wanted]
    return (values * source.factor + source.offset - target.offset) / target.factor


def recognise(table: FileTable, options: ReadOptions) -> list[Column]:
    """As `number_columns`, but the options may name only columns that the table has."""
    for name in (*options.columns, *options.units):
        table.find(name)
    return number_columns(table, options)


def number_columns(table: FileTable, options: ReadOptions) -> list[Column]:
    """`describe` for each column of numbers."""
    return [describe(table, str(name), options) for name, dtype in table.frame.dtypes.items() if dtype.kind == "f"]


def plane_sensors(table: FileTable, columns: list[Column], options: ReadOptions) -> list[Column]:
    """The columns that may give the irradiance in the modules' plane, the best first. A note says which that is.

    One that the user named comes first, then one that is known to be in the plane. Among equals a pyranometer comes
    first, since a reference cell's flat glass soils as the modules do, and so hides their loss.
    """

    def rank(column: Column) -> tuple[bool, bool, bool]:
        is_named = bool(option_for(table, column.name, options.columns))
        return not is_named, column.quantity != "poa_global", not _PYRANOMETER.search(words_of(column.name))

    sensors = sorted((column for column in columns if column.quantity in ("poa_global", "irradiance")), key=rank)
    if len(sensors) > 1 and not option_for(table, sensors[0].name, options.columns):
        best, second = sensors[0].name, sensors[1].name
        table.notes.append(
            f"'{best}' is used for the irradiance in the plane, before '{second}'. "
            f"To prefer that one, say so (`columns={second}=poa_global`)."
        )
    return sensors


def raw_numbers(table: FileTable, name: str) -> np.ndarray:
    """A column's numbers as written, even if most of its cells are text."""
    column = table.frame[name]
    if column.dtype.kind == "f":
        return column.to_numpy(float)
    if name != table.time:
        values, _ = column_as_numbers(column, None, table.notes, insist=True) or (None, None)
        if values is not None and not np.isnan(values).all():
            return values
    raise InputError(f"'{name}' holds no numbers. Name another column.")


def settled_unit(column: Column) -> str:
    """The column's unit. Raises `InputError` if it could not be told."""
    if column.unit is None:
        example = QUANTITIES[str(column.quantity)].unit
        raise InputError(
            f"the unit of '{column.name}' can't be told. Choose its unit (`units={column.name}={example}`)."
        )
    return column.unit


def values_of(table: FileTable, column: Column, options: ReadOptions) -> np.ndarray:
    """A column in Sundust's unit for its quantity. Rain becomes the amount in each row."""
    values = raw_numbers(table, column.name)
    if column.quantity not in QUANTITIES:
        return values
    unit, wanted = settled_unit(column), QUANTITIES[column.quantity].unit
    if column.quantity == "rain" and table.time:
        is_rate = unit == "mm/h"
        return rain_per_row(table, column.name, values if is_rate else convert(values, unit, "mm"), is_rate, options)
    return convert(values, unit, wanted)
