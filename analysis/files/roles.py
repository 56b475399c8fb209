"""The kinds of file that the app opens, the roles that their columns can have, and checks of the user's choice."""

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

from ...acquisition.readers.current_density import density_columns
from ...acquisition.readers.meanings import Column, describe
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.ordinates import SHARES
from ...acquisition.readers.table import FileTable
from ...config.errors import InputError


class Role(NamedTuple):
    """What a column can be used as. If `single`, only one column can have the role."""

    title: str
    quantities: tuple[str, ...] = ()
    """Those that suggest it. The first gives its units."""
    single: bool = False


class Kind(NamedTuple):
    """What a file can hold, and so which analysis it gets."""

    title: str
    roles: dict[str, Role]
    """For an export, by the names of its settings. The first is the one that may have many columns."""
    needs: tuple[tuple[str, ...], ...] = ()
    """Of each group, one role must have a column."""


IRRADIANCES = ("irradiance", "poa_global", "ghi")
_RAIN = {"rain_column": Role("Rain", ("rain",), single=True)}
_WAVELENGTH = {
    "wavelength": Role("Wavelength", ("wavelength",), single=True),
    "angle": Role("Angle", ("angle",), single=True),
}
KINDS = {
    "station": Kind(
        "A soiling station's export",
        {
            "ratio": Role("Soiling ratio", ("soiling_ratio",)),
            "loss": Role("Soiling loss", ("soiling_loss",)),
            "soiled": Role("Soiled module's Pmax or Isc"),
            "clean": Role("Clean module's Pmax or Isc"),
            "temp_soiled": Role("Soiled module's temperature", ("temp_module",)),
            "temp_clean": Role("Clean module's temperature", ("temp_module",)),
            "irradiance": Role("Irradiance", IRRADIANCES, single=True),
            "quality": Role("Quality tag"),
            "cpr": Role("Plant's corrected PR, to correlate"),
            **_RAIN,
        },
        (("ratio", "loss", "soiled"),),
    ),
    "plant": Kind(
        "A plant's power and weather",
        {
            "power": Role("An array's power", ("power", "p_mp")),
            "irradiance": Role("Irradiance in the plane", ("poa_global", "irradiance")),
            "ghi": Role("Horizontal irradiance", ("ghi",), single=True),
            "dni": Role("Direct normal irradiance", ("dni",), single=True),
            "dhi": Role("Diffuse irradiance", ("dhi",), single=True),
            "temp_module": Role("Module temperature", ("temp_module", "temp_cell")),
            "temp_air": Role("Air temperature", ("temp_air",)),
            "wind_speed": Role("Wind speed", ("wind_speed",), single=True),
            "soiling_ratio": Role("Station's ratio, to correlate", ("soiling_ratio",), single=True),
            "added_back": Role("Known loss, to add back"),
            "string_currents": Role("A string's current"),
            "voltage": Role("The strings' voltage", (), single=True),
            **_RAIN,
        },
        (("power", "string_currents"), ("irradiance", "ghi")),
    ),
    "index": Kind(
        "Daily performance indices",
        {"power": Role("An array's index"), "insolation": Role("Daily insolation", (), single=True), **_RAIN},
        (("power",),),
    ),
    "curves": Kind(
        "I-V curves",
        {
            "voltage": Role("Voltage", ("voltage",)),
            "current": Role("Current", ("current",)),
            "temp_module": Role("Module temperature", ("temp_module", "temp_cell"), single=True),
        },
        (("voltage",), ("current",)),
    ),
    "transmittance": Kind(
        "Transmittance of glass",
        {
            "sample": Role("The sample's transmittance", ("transmittance", "reflectance"), single=True),
            "clean": Role("Clean glass's transmittance", ("transmittance",), single=True),
            **_WAVELENGTH,
            "signal": Role("The sample's signal", (), single=True),
            "dark": Role("Dark signal", (), single=True),
            "reference": Role("Reference signal", (), single=True),
        },
        (("wavelength",), ("sample", "signal")),
    ),
    "field": Kind("Part of a field sequence", {}),
    "ellipsometer": Kind("An ellipsometer's reflectance", {}),
    "spectra": Kind("Spectra, as they are", _WAVELENGTH, (("wavelength",),)),
    "bench": Kind("Weighings, elements or weekly results", {}),
}
EXPORTS = ("station", "plant", "index")


_NEEDED_TOGETHER = {
    "station": [("soiled", "clean"), ("temp_soiled", "temp_clean")],
    "plant": [("string_currents", "voltage")],
}


def columns_of(table: FileTable, options: ReadOptions) -> list[Column]:
    """The meaning of each column but the time. A current density stands in for the current where there is none."""
    densities = density_columns(table, options)
    columns = [describe(table, str(name), options) for name in table.frame if name != table.time]
    if any(column.quantity == "current" and column.name not in densities for column in columns):
        return columns
    as_current = {
        name: Column(name, "current", density.unit, "stated") for name, density in densities.items() if density
    }
    return [as_current.get(column.name, column) for column in columns]


def check_roles(kind: str, table: FileTable, roles: Mapping[str, str]) -> None:
    """Raises `InputError` if a needed role has no column, or a single one has several. `roles` is by column."""
    if kind in EXPORTS and table.time is None:
        raise InputError("No column of times was found. Choose it as the time column.")
    possible, chosen = KINDS[kind].roles, list(roles.values())
    needs = list(KINDS[kind].needs)
    for partners in _NEEDED_TOGETHER.get(kind, []):
        if any(key in chosen for key in partners):
            needs += [(key,) for key in partners]
    for alternatives in needs:
        if not any(key in chosen for key in alternatives):
            titles = " or ".join(f"“{possible[key].title}”" for key in alternatives)
            raise InputError(f"Choose a column to use as {titles}.")
    for key, role in possible.items():
        if role.single and chosen.count(key) > 1:
            raise InputError(f"Only one column can be used as “{role.title}”.")


def with_roles(
    options: ReadOptions, kind: str, columns: list[Column], roles: Mapping[str, str], units: Mapping[str, str]
) -> ReadOptions:
    """The options, with the user's choices wherever they differ from what the readers would find by themselves."""
    possible = KINDS[kind].roles
    used_quantities = {quantity for role in possible.values() for quantity in role.quantities}
    overrides = {}
    for column in columns:
        # A scan's column is known by its role. To call it a transmittance would answer what the file leaves open.
        if kind == "transmittance" and column.quantity in (None, *SHARES) and roles.get(column.name) != "wavelength":
            continue
        if column.name not in roles:
            if column.quantity in used_quantities:
                overrides[column.name] = "skip"
            continue
        fitting = possible[roles[column.name]].quantities
        # An export's settings name its columns, and a fleet has too many to list twice.
        is_named_by_settings = kind in EXPORTS and column.name not in units
        if fitting and column.quantity not in fitting and not is_named_by_settings:
            overrides[column.name] = fitting[0]
    return dataclasses.replace(options, columns=overrides, units=dict(units))
