"""The kinds of file, the parts that their columns play, and a first guess at both."""

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

from ...acquisition.readers.bench_tables import bench_table_in, column_called
from ...acquisition.readers.curves import curves_in, may_be_curves
from ...acquisition.readers.meanings import Column, describe
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.quantities import QUANTITIES, words_of
from ...acquisition.readers.spectra import has_spectra
from ...acquisition.readers.table import FileTable
from ...acquisition.readers.units import UNITS
from ...config.errors import InputError


class Role(NamedTuple):
    title: str
    quantities: tuple[str, ...] = ()
    """Those that suggest it. The first gives its units."""
    single: bool = False


class Kind(NamedTuple):
    title: str
    roles: dict[str, Role]
    """For an export, by the names of its settings. The first is the one that may have many columns."""
    needs: tuple[tuple[str, ...], ...] = ()
    """Of each group, one role must have a column."""


_LIGHT = ("irradiance", "poa_global", "ghi")
_RAIN = {"rain_column": Role("Rain", ("rain",), True)}
_WAVELENGTH = {"wavelength": Role("Wavelength", ("wavelength",), True), "angle": Role("Angle", ("angle",), True)}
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
            "irradiance": Role("Irradiance", _LIGHT, True),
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
            "ghi": Role("Horizontal irradiance", ("ghi",), True),
            "dni": Role("Direct normal irradiance", ("dni",), True),
            "dhi": Role("Diffuse irradiance", ("dhi",), True),
            "temp_module": Role("Module temperature", ("temp_module", "temp_cell")),
            "temp_air": Role("Air temperature", ("temp_air",)),
            "wind_speed": Role("Wind speed", ("wind_speed",), True),
            "soiling_ratio": Role("Station's ratio, to correlate", ("soiling_ratio",), True),
            "added_back": Role("Known loss, to add back"),
            "string_currents": Role("A string's current"),
            "voltage": Role("The strings' voltage", (), True),
            **_RAIN,
        },
        (("power", "string_currents"), ("irradiance", "ghi")),
    ),
    "index": Kind(
        "Daily performance indices",
        {"power": Role("An array's index"), "insolation": Role("Daily insolation", (), True), **_RAIN},
        (("power",),),
    ),
    "curves": Kind(
        "I-V curves",
        {
            "voltage": Role("Voltage", ("voltage",)),
            "current": Role("Current", ("current",)),
            "temp_module": Role("Module temperature", ("temp_module", "temp_cell"), True),
        },
        (("voltage",), ("current",)),
    ),
    "transmittance": Kind(
        "Transmittance of glass",
        {
            "sample": Role("The sample's transmittance", ("transmittance", "reflectance"), True),
            "clean": Role("Clean glass's transmittance", ("transmittance",), True),
            **_WAVELENGTH,
            "signal": Role("The sample's signal", (), True),
            "dark": Role("Dark signal", (), True),
            "reference": Role("Reference signal", (), True),
        },
        (("wavelength",), ("sample", "signal")),
    ),
    "field": Kind("Part of a field sequence", {}),
    "ellipsometer": Kind("An ellipsometer's reflectance", {}),
    "spectra": Kind("Spectra, as they are", _WAVELENGTH, (("wavelength",),)),
    "bench": Kind("Weighings, elements or weekly results", {}),
}
EXPORTS = ("station", "plant", "index")


def columns_of(table: FileTable, options: ReadOptions) -> list[Column]:
    """All but the time."""
    return [describe(table, str(name), options) for name in table.frame if name != table.time]


def units_of(quantity: str | None) -> list[str]:
    if quantity not in QUANTITIES:
        return []
    base = UNITS[QUANTITIES[quantity].unit].base
    return [name for name, unit in UNITS.items() if unit.base == base or (quantity, name) == ("rain", "mm/h")]


def guess_kind(table: FileTable, options: ReadOptions) -> str:
    columns, trial = columns_of(table, options), dataclasses.replace(table, notes=[])
    if has_spectra(table):
        roles = set(guess_roles("transmittance", table, columns).values())
        return "transmittance" if {"sample", "dark"} & roles and not table.traits.is_ellipsometer else "spectra"
    for kind, fits in (
        ("bench", lambda: bench_table_in(trial, options).kind != "elements"),  # U and I are elements too
        ("curves", lambda: may_be_curves(trial, options) and curves_in(trial, options)),
        ("bench", lambda: not table.time and bench_table_in(trial, options)),
    ):
        try:
            if fits():
                return kind
        except InputError:
            continue
    found = {column.quantity for column in columns}
    if not table.time:
        return "bench" if "mass" in found else "curves"
    if "soiled" in guess_roles("station", table, columns).values():
        return "station"
    if found & {"power", "p_mp"} and found & set(_LIGHT):
        return "plant"
    if found & {"soiling_ratio", "soiling_loss"}:
        return "station"
    return "index" if table.frame[table.time].dt.normalize().is_unique else "plant"


def guess_roles(kind: str, table: FileTable, columns: list[Column]) -> dict[str, str]:
    """By column. Those without a role are left out."""
    found: dict[str, list[str]] = {
        key: [one.name for one in columns if one.quantity in role.quantities] for key, role in KINDS[kind].roles.items()
    }
    numbers = [one for one in columns if table.frame[one.name].dtype.kind == "f"]
    if kind == "station":
        found |= _station_columns(found, numbers)
    elif kind == "plant":
        if found["irradiance"]:
            found["ghi"] = found["dni"] = found["dhi"] = []
        if found["temp_module"]:
            found["temp_air"] = found["wind_speed"] = []
        for key in ("irradiance", "temp_module", "temp_air"):
            found[key] = found[key] if len(found[key]) == len(found["power"]) else found[key][:1]
    elif kind == "index":
        found["insolation"] = [one.name for one in numbers if "insolation" in words_of(one.name)]
        found["power"] = [one.name for one in numbers if one.name not in found["insolation"] + found["rain_column"]]
    elif kind == "curves" and [one.name for one in columns[:2]] == ["column_1", "column_2"]:
        found |= {"voltage": ["column_1"], "current": ["column_2"]}
    elif "wavelength" in found:
        found["wavelength"] = found["wavelength"] or [one.name for one in numbers[:1]]
        if kind == "transmittance":
            found |= _glass_columns(table, found, numbers)
    return {
        name: key for key, names in found.items() for name in (names[:1] if KINDS[kind].roles[key].single else names)
    }


def _station_columns(found: Mapping[str, list[str]], numbers: list[Column]) -> dict[str, list[str]]:
    def side(words: set[str], *, heat: bool) -> list[str]:
        named = [one for one in numbers if words & set(words_of(one.name).split())]
        return [one.name for one in named if str(one.quantity).startswith("temp") == heat]

    sides = {"soiled": {"soiled", "dirty"}, "clean": {"clean"}}
    pair = {key: side(words, heat=False) for key, words in sides.items()}
    # A pair that is logged by both Isc and Pmax is still one station.
    quantity = {one.name: one.quantity for one in numbers}
    first = next((quantity[name] for name in pair["soiled"]), None)
    pair = {key: [name for name in names if quantity[name] == first] or names for key, names in pair.items()}
    heat = {f"temp_{key}": side(words, heat=True) for key, words in sides.items()}
    if found["ratio"] or found["loss"] or not all(pair.values()):
        return {"loss": [] if found["ratio"] else found["loss"], "temp_soiled": [], "temp_clean": []}
    return pair | (heat if all(heat.values()) else {key: [] for key in heat})


def _glass_columns(table: FileTable, found: Mapping[str, list[str]], numbers: list[Column]) -> dict[str, list[str]]:
    def called(*stems: str) -> list[str]:
        return [name] if (name := column_called(table, *stems)) else []

    if all(signals := [called("sample", "signal"), called("dark"), called("reference")]):
        return dict(zip(("signal", "dark", "reference"), signals, strict=True)) | {"sample": [], "clean": []}
    clean = called("clean", "tau_clean")
    others = [one.name for one in numbers if one.name not in found["wavelength"] + found["angle"] + clean]
    sample = called("soiled", "dirty", "tau_soiled") or [name for name in found["sample"] if name not in clean]
    if not sample and len(others) == 1 and table.traits.is_plain_table and table.frame[others[0]].max() <= 110:
        sample = others
    if not sample and not clean and len(others) == 1:
        return {"sample": [], "clean": [], "signal": others}
    return {"sample": sample or clean, "clean": clean if sample else []}


def check_roles(kind: str, table: FileTable, roles: Mapping[str, str]) -> None:
    known, given = KINDS[kind].roles, list(roles.values())
    if kind in EXPORTS and table.time is None:
        raise InputError("No column of times was found. Choose it as the time column.")
    partners = [("soiled", "clean"), ("temp_soiled", "temp_clean")] if kind == "station" else []
    partners += [("string_currents", "voltage")] if kind == "plant" else []
    wanted = [*KINDS[kind].needs, *((key,) for group in partners if set(group) & set(given) for key in group)]
    for group in wanted:
        if not set(group) & set(given):
            raise InputError(f"Choose a column to use as {' or '.join(f'“{known[key].title}”' for key in group)}.")
    for key, role in known.items():
        if role.single and given.count(key) > 1:
            raise InputError(f"Only one column can be used as “{role.title}”.")


def with_roles(
    options: ReadOptions, kind: str, columns: list[Column], roles: Mapping[str, str], units: Mapping[str, str]
) -> ReadOptions:
    """Tells the readers where the user's choice differs from what they would find by themselves."""
    known, told = KINDS[kind].roles, {}
    sought = {quantity for role in known.values() for quantity in role.quantities}
    for column in columns:
        if column.name not in roles:
            told |= {column.name: "skip"} if column.quantity in sought else {}
        elif (fitting := known[roles[column.name]].quantities) and column.quantity not in fitting:
            # An export's settings name its columns, and a fleet has too many to list twice.
            told |= {column.name: fitting[0]} if kind not in EXPORTS or column.name in units else {}
    return dataclasses.replace(options, columns=told, units=dict(units))
