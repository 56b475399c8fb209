"""Finds the columns that hold a current per area, so that none is taken for a current in amperes."""

import re
import unicodedata
from typing import NamedTuple

from ...config.errors import InputError, Setting
from .meanings import option_for
from .options import ReadOptions
from .quantities import quantity_of, words_of
from .table import FileTable

_UNIT = re.compile(
    r"(?<![^\W_])([muμn]?)A[ _.·*]*(?:/|per)?[ _]*(?:([cm]?m)[ ^*]*[-−]?2(?!\d)|sq\w*?[. ]*([cm]?m)\b)", re.IGNORECASE
)
_AMPERES = {"": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_SQUARE_CENTIMETRES = {"m": 1e4, "cm": 1.0, "mm": 1e-2}
_DENSITY_NAME = re.compile(r"curr\w* ?dens\w*|stromdichte|densidad de corriente|^j$")
_KEY_POINT = re.compile(r"\b[ij] ?(sc|mpp?|max|ph)\b")


class Density(NamedTuple):
    """A column's unit, and the factor from it to A/cm²."""

    unit: str
    factor: float


def names_a_density(text: str) -> bool:
    """Whether a name or a unit is that of a current per area."""
    return bool(_UNIT.search(unicodedata.normalize("NFKC", text)) or _DENSITY_NAME.search(words_of(text)))


def density_columns(table: FileTable, options: ReadOptions) -> dict[str, Density | None]:
    """By name, the columns of current density. None stands for a unit that is not stated."""
    densities: dict[str, Density | None] = {}
    for name in map(str, table.frame):
        quantity, given_unit = option_for(table, name, options.columns), option_for(table, name, options.units)
        match = _UNIT.search(unicodedata.normalize("NFKC", given_unit or f"{table.units.get(name, '')} {name}"))
        if not match and (given_unit or not _DENSITY_NAME.search(words_of(name))):
            continue
        is_a_point = quantity_of(name) in (None, "current", "current_density") and not _KEY_POINT.search(words_of(name))
        if quantity in ("current", "current_density") or (not quantity and is_a_point):
            densities[name] = _density(match[1].lower(), (match[2] or match[3]).lower()) if match else None
    return densities


def _density(prefix: str, length: str) -> Density:
    return Density(f"{prefix}A/{length}2", _AMPERES[prefix] / _SQUARE_CENTIMETRES[length])


def settled_density(name: str, density: Density | None) -> Density:
    """Raises `InputError` if the column states no unit."""
    if density is None:
        setting = Setting("units", f"{name}=mA/cm2")
        raise InputError(f"'{name}' is a current density, but its unit can't be told. Choose its unit ({setting}).")
    return density
