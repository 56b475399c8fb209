"""What each column measures, and in which unit, from its name, a row of units or the user's word."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .numbers import column_as_numbers
from .options import ReadOptions
from .rain import rain_per_row
from .table import FileTable, find_column
from .units import EITHER_CASE, UNITS, known_unit, looks_like_unit


class Quantity(NamedTuple):
    unit: str
    """Sundust's, as a key of UNITS."""
    pattern: str
    """For a name's words, in lower case with a space between them."""
    usual: tuple[str, ...] = ()
    """The units that a name without one may be in, of which the values must rule out all but one."""
    typical: tuple[float, float] = (-np.inf, np.inf)
    """Where the column's upper values lie in Sundust's unit."""


_TEMPERATURE = r"(t|temp\w*|tmp)"
_REAR = r"(rear|back) ?(side)?"
_ANY_LIGHT = r"([gr]?poa\w*|gti|g|e|\w*irr|\w*irrad\w*|pyr\w*|radiation|global|ref ?cell)"
_LIGHT = {"usual": ("W/m2", "kW/m2"), "typical": (2.5, 2500)}
_HEAT = {"usual": ("degC", "K")}
_SHARE = {"usual": ("fraction", "%"), "typical": (0.016, 1.6)}

# The first that fits a name wins.
QUANTITIES = {
    "wavelength": Quantity(
        "nm", r"wavelength|wave length|wvl|wl|lambda|λ|wellenlänge|^nm$", ("nm", "um"), (150, 30000)
    ),
    "soiling_loss": Quantity("fraction", r"soiling (loss|index)|transmission loss|^si$"),
    "soiling_ratio": Quantity("fraction", r"soiling|sr(?! ?\d\d)", **_SHARE),
    "transmittance": Quantity("fraction", r"transmi\w+|tau|τ", **_SHARE),
    "reflectance": Quantity("fraction", r"^(?!log)reflect\w*|tgt ref", **_SHARE),
    "temp_cell": Quantity("degC", rf"cell {_TEMPERATURE}|{_TEMPERATURE} ?cell", **_HEAT, typical=(-50, 110)),
    "temp_module": Quantity(
        "degC",
        rf"(mod|module|{_REAR}|bom|pv) ?{_TEMPERATURE}"
        rf"|{_TEMPERATURE} ?(mod\w*|{_REAR}|bom|panel|soiled|dirty|clean)|tm",
        **_HEAT,
        typical=(-50, 110),
    ),
    "temp_air": Quantity(
        "degC",
        rf"(air|amb\w*) ?{_TEMPERATURE}|air tc|{_TEMPERATURE} ?(air|amb\w*)|ta"
        r"|^temp(erature)?( [cfk]| deg \w)?( avg)?$",
        **_HEAT,
        typical=(-70, 60),
    ),
    "poa_rear": Quantity(
        "W/m2",
        rf"{_ANY_LIGHT}( \w+)* {_REAR}|{_REAR}( \w+)* {_ANY_LIGHT}|(poa|g|irr){_REAR}|{_REAR}(poa|irr\w*)|[rb] ?poa"
        r"|po a(rear|back)|^(rear ?(side)?|back ?side)( \d+)?( avg)?$",
        **_LIGHT,
    ),
    "dni": Quantity("W/m2", r"dni|direct|beam", **_LIGHT),
    "dhi": Quantity("W/m2", r"dhi|diffuse\w*", **_LIGHT),
    "poa_global": Quantity("W/m2", r"poa\w*|gti|gpoa|tilted|in plane", **_LIGHT),
    "ghi": Quantity("W/m2", r"ghi|global|horizontal", **_LIGHT),
    "irradiance": Quantity("W/m2", r"\w*irr|\w*irrad\w*|pyr\w*|radiation|^g( front)?$", **_LIGHT),
    "wind_direction": Quantity("degree", r"wind ?dir\w*|wd|wdir", ("degree",)),
    "wind_speed": Quantity("m/s", r"wind(?!ow)\w*|ws|wspd", ("m/s",), (0, 75)),
    "relative_humidity": Quantity("%", r"rh|\w*humid\w*", ("%", "fraction"), (1.5, 110)),
    "pressure": Quantity("Pa", r"press\w*|bp|baro\w*", ("Pa", "hPa", "kPa", "inHg"), (50_000, 110_000)),
    "rain": Quantity("mm", r"rain\w*|precip\w*|prcp|niederschlag|nedbør|lluvia", ("mm",)),
    "i_sc": Quantity("A", r"i ?sc|short ?circuit\w*", ("A",)),
    "v_oc": Quantity("V", r"[vu] ?oc|open ?circuit\w*", ("V",)),
    "i_mp": Quantity("A", r"i ?mpp?|ipeak", ("A",)),
    "v_mp": Quantity("V", r"[vu] ?mpp?|vpeak|voltageatmax", ("V",)),
    "p_mp": Quantity("W", r"p ?mpp?|p ?max|peak power|max(imum)? power"),
    "energy": Quantity("Wh", r"energy|yield|kwh|mwh"),
    "power": Quantity("W", r"power(?! factor)|p ?[ad]c|wac|wdc|watts|^p( raw)?( k?w)?$"),
    "voltage": Quantity("V", r"volt\w*|spannung|tension|vdc|v$|^[vu]( raw| meas\w*| pv| \d+)?( m?v)?$", ("V",)),
    "current": Quantity("A", r"curr\w*|amps?|strom|corriente|idc|i$|^(i|a)( raw| meas\w*| pv| \d+)?( m?a)?$", ("A",)),
    "mass": Quantity("mg", r"mass|weight"),
    "area": Quantity("m2", r"area"),
    "dust_density": Quantity("mg/m2", r"dust density"),
    "length": Quantity("mm", r"radius|diameter"),
    "angle": Quantity("degree", r"angle|aoi", ("degree",)),
}
_PATTERNS = {name: re.compile(rf"(?<!\w)(?:{quantity.pattern})(?!\w)") for name, quantity in QUANTITIES.items()}
# The spread, extreme or duration of a quantity is not the quantity; nor is a logger's own state.
# "min" is not among them, as loggers also write it for "each minute".
_NOT_ITSELF = re.compile(
    r"\b(std\w*|\w*stdev|sd|gust|wsgust|tmn|tmx|smm|uncertainty|error|flag|batt\w*|logger|max$"
    r"|duration|wind ?(chill|run))\b"
)
_PYRANOMETER = re.compile(r"\b(pyr\w*|[cs]mp ?\d+)\b")
_RAIN_RATE = re.compile(r"rate\b|intensit")
# Only the first value of a Campbell wind vector is always the mean speed; the logger's program decides the others.
_REST_OF_WIND_VECTOR = re.compile(r"wvc\([2-4]\)$", re.IGNORECASE)


class Column(NamedTuple):
    name: str
    quantity: str | None
    unit: str | None
    """A key of UNITS, or None if it can't be told."""
    basis: str
    """Where the unit came from: "given", "stated", "from its values", "assumed" or ""."""


def words_of(name: str) -> str:
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", name.casefold()))


def quantity_of(name: str) -> str | None:
    if _REST_OF_WIND_VECTOR.search(name):
        return None
    bare = words_of(re.sub(r"[\[(][^\])]*[\])]", " ", name))
    for words in (bare, words_of(name)):
        if name.endswith("_u") or _NOT_ITSELF.search(words.replace("p max", "pmax")):
            return None
        if found := next((quantity for quantity, pattern in _PATTERNS.items() if pattern.search(words)), None):
            return found
    return None


def _unit_in_name(name: str, base: str) -> str | None:
    """In brackets, or as its last words."""
    name = unicodedata.normalize("NFKC", name)
    parts = [part for part in re.split(r"[\s_,]+|(?<=\w)(?=[%°])", re.sub(r"[\[(].*", "", name)) if part]
    endings = ("_".join(parts[start:end]) for end in range(len(parts), 0, -1) for start in range(max(end - 2, 1), end))
    spellings = [
        *re.findall(r"[\[(]([^\])]*)[\])]", name),
        name.partition("/")[2],
        *endings,
        *parts[:1] * (len(parts) == 1),
    ]
    for unit in filter(None, (known_unit(spelling) or known_unit(spelling.replace("_", "")) for spelling in spellings)):
        if unit == EITHER_CASE and base == "W":
            return unit
        if _fits(unit, base):
            return unit
    return None


def describe(table: FileTable, name: str, options: ReadOptions, quantity: str | None = None) -> Column:
    """`quantity` is what the caller knows the column to be."""
    told = said_of(table, name, options.columns).rpartition(".")[2]  # a module's name may come before it
    if told not in ("", "skip", *QUANTITIES):
        raise InputError(f"'{told}' is no quantity. {suggest(told, [*QUANTITIES, 'skip'])}")
    stated = table.units.get(name) or next(iter(re.findall(r"[\[(]([^\])]*[^\W\d][^\])]*)[\])]", name)), None)
    by_name = None if table.processing.get(name, "").lower() in ("min", "max", "std") else quantity_of(name)
    kind, is_certain = quantity or told or by_name, bool(quantity or told)
    if kind is None or kind == "skip":
        return Column(name, kind, stated and (known_unit(stated) or stated), "stated" * bool(stated))
    base = UNITS[QUANTITIES[kind].unit].base
    if given := said_of(table, name, options.units):
        if not _fits(unit := known_unit(given), base):
            fitting = [one for one in UNITS if _fits(one, base)]
            raise InputError(f"'{given}' is no unit of {kind}. Choose from: {', '.join(fitting)}.")
        return Column(name, kind, unit, "given")
    unit = (known_unit(stated) if stated else None) or _unit_in_name(name, base)
    if unit and unit != EITHER_CASE and not _fits(unit, base):
        # Such as a pyranometer's millivolts.
        return Column(name, kind, None, "") if is_certain else Column(name, None, unit, "stated")
    if kind == "rain" and unit != "mm/h" and _RAIN_RATE.search(words_of(name)):
        return (
            Column(name, kind, "mm/h", "assumed") if (unit or stated or "mm") == "mm" else Column(name, kind, None, "")
        )
    has_foreign_unit = name in table.units or (stated and looks_like_unit(stated))
    if unit or (has_foreign_unit and kind not in ("soiling_ratio", "transmittance", "reflectance")):
        return Column(name, kind, unit if unit in UNITS else None, "stated")
    if not is_certain and base != "V" and _unit_in_name(name, "V") == "mV":
        return Column(name, None, "mV", "stated")
    return Column(name, kind, *_unit_from_values(table.frame[name], QUANTITIES[kind]))


def said_of(table: FileTable, name: str, by_column: Mapping[str, str]) -> str:
    """What an option says of a column, however it spells the column's name. Empty if nothing."""
    return next((value for key, value in by_column.items() if find_column(table, key) == name), "")


def _fits(unit: str | None, base: str) -> bool:
    return unit in UNITS and (UNITS[unit].base == base or (base, unit) == ("mm", "mm/h"))


def _unit_from_values(column: pd.Series, quantity: Quantity) -> tuple[str | None, str]:
    values = column.to_numpy(float)[:: max(len(column) // 50_000, 1) | 1] if column.dtype.kind == "f" else np.empty(0)
    if not (values := values[np.isfinite(values)]).size:
        return next(iter(quantity.usual), None), "assumed"
    upper, (low, high) = np.quantile(values, 0.98), quantity.typical
    fitting = [unit for unit in quantity.usual if low <= convert(upper, unit, quantity.unit) <= high]
    if quantity.unit == "W/m2" and upper <= 0.05:  # darkness is the same in either
        return "W/m2", "assumed"
    if len(fitting) != 1:
        return None, ""
    return fitting[0], "assumed" if fitting[0] in ("degC", "m/s", "mm", "V", "A", "degree") else "from its values"


def convert(values: Any, unit: str, wanted: str) -> Any:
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
    return [describe(table, str(name), options) for name, dtype in table.frame.dtypes.items() if dtype.kind == "f"]


def plane_sensors(table: FileTable, columns: list[Column], options: ReadOptions) -> list[Column]:
    """The columns that may give the irradiance in the modules' plane, the best first. A note says which that is.

    One that the user named comes first, then one that is known to be in the plane. Among equals a pyranometer comes
    first, since a reference cell's flat glass soils as the modules do, and so hides their loss.
    """

    def rank(column: Column) -> tuple[bool, bool, bool]:
        is_named = bool(said_of(table, column.name, options.columns))
        return not is_named, column.quantity != "poa_global", not _PYRANOMETER.search(words_of(column.name))

    sensors = sorted((column for column in columns if column.quantity in ("poa_global", "irradiance")), key=rank)
    if len(sensors) > 1 and not said_of(table, sensors[0].name, options.columns):
        best, second = sensors[0].name, sensors[1].name
        table.notes.append(
            f"'{best}' is used for the irradiance in the plane, before '{second}'. "
            f"To prefer that one, say so (`columns={second}=poa_global`)."
        )
    return sensors


def raw_numbers(table: FileTable, name: str) -> np.ndarray:
    column = table.frame[name]
    if column.dtype.kind == "f":
        return column.to_numpy(float)
    found = None if name == table.time else column_as_numbers(column, None, table.notes, insist=True)
    if found is None or np.isnan(found[0]).all():
        raise InputError(f"'{name}' holds no numbers. Name another column.")
    return found[0]


def settled_unit(column: Column) -> str:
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
