"""A first guess, from its columns' names and values, at what a file holds and at the role of each column."""

import dataclasses

from ...acquisition.readers.bench_tables import bench_table_in, column_called
from ...acquisition.readers.curves import curves_in, may_be_curves
from ...acquisition.readers.meanings import Column
from ...acquisition.readers.options import ReadOptions
from ...acquisition.readers.quantities import words_of
from ...acquisition.readers.spectra import has_spectra
from ...acquisition.readers.table import FileTable
from ...config.errors import InputError
from .roles import IRRADIANCES, KINDS, columns_of

ColumnsByRole = dict[str, list[str]]

_LARGEST_TRANSMITTANCE_PCT = 110
_FINISHED = ("absorbance", "reflectance", "")  # the last is an instrument's scan that does not say
_SOILED_WORDS = {"soiled", "dirty"}
_CLEAN_WORDS = {"clean"}


def guess_kind(table: FileTable, options: ReadOptions) -> str:
    """A key of KINDS."""
    columns = columns_of(table, options)
    if has_spectra(table):
        roles = guess_roles("transmittance", table, columns).values()
        is_glass = "sample" in roles or "dark" in roles
        return "transmittance" if is_glass and not table.traits.is_ellipsometer else "spectra"

    trial = dataclasses.replace(table, notes=[])  # what a mere trial assumes is not to be shown
    bench_kind = _bench_kind(trial, options)
    if bench_kind not in (None, "elements"):
        return "bench"
    if _holds_curves(trial, options):  # before the elements, as U and I are elements too
        return "curves"
    quantities = {column.quantity for column in columns}
    if not table.time:
        return "bench" if bench_kind or "mass" in quantities else "curves"
    if "soiled" in guess_roles("station", table, columns).values():
        return "station"
    if quantities & {"power", "p_mp"} and quantities & set(IRRADIANCES):
        return "plant"
    if quantities & {"soiling_ratio", "soiling_loss"}:
        return "station"
    has_one_row_a_day = table.frame[table.time].dt.normalize().is_unique
    return "index" if has_one_row_a_day else "plant"


def _bench_kind(table: FileTable, options: ReadOptions) -> str | None:
    try:
        return bench_table_in(table, options).kind
    except InputError:
        return None


def _holds_curves(table: FileTable, options: ReadOptions) -> bool:
    try:
        return may_be_curves(table, options) and curves_in(table, options) is not None
    except InputError:
        return False


def guess_roles(kind: str, table: FileTable, columns: list[Column]) -> dict[str, str]:
    """The role of each column that seems to have one."""
    roles = KINDS[kind].roles
    by_role = {
        key: [column.name for column in columns if column.quantity in role.quantities] for key, role in roles.items()
    }
    numeric = [column for column in columns if table.frame[column.name].dtype.kind == "f"]
    if kind == "station":
        by_role |= _station_columns(by_role, numeric)
    elif kind == "plant":
        by_role |= _plant_columns(by_role)
    elif kind == "index":
        by_role["insolation"] = [column.name for column in numeric if "insolation" in words_of(column.name)]
        taken = by_role["insolation"] + by_role["rain_column"]
        by_role["power"] = [column.name for column in numeric if column.name not in taken]
    elif kind == "curves" and [column.name for column in columns[:2]] == ["column_1", "column_2"]:
        by_role |= {"voltage": ["column_1"], "current": ["column_2"]}
    elif "wavelength" in by_role:
        if numeric and not by_role["wavelength"]:
            by_role["wavelength"] = [numeric[0].name]
        if kind == "transmittance":
            by_role |= _glass_columns(table, by_role, numeric)

    role_of_column = {}
    for key, names in by_role.items():
        for name in names[:1] if roles[key].single else names:
            role_of_column[name] = key
    return role_of_column


def _plant_columns(by_role: ColumnsByRole) -> ColumnsByRole:
    """Measurements in the plane and on the module replace the weather that they could be modelled from."""
    by_role = dict(by_role)
    if by_role["irradiance"]:
        by_role |= {"ghi": [], "dni": [], "dhi": []}
    if by_role["temp_module"]:
        by_role |= {"temp_air": [], "wind_speed": []}
    for key in ("irradiance", "temp_module", "temp_air"):
        if len(by_role[key]) != len(by_role["power"]):  # not one for each array, so one for all
            by_role[key] = by_role[key][:1]
    return by_role


def _station_columns(by_role: ColumnsByRole, numeric: list[Column]) -> ColumnsByRole:
    """A ratio comes before a loss, and both before a pair of modules."""
    temperatures = [column for column in numeric if str(column.quantity).startswith("temp")]
    outputs = [column for column in numeric if not str(column.quantity).startswith("temp")]
    soiled, clean = _named_with(outputs, _SOILED_WORDS), _named_with(outputs, _CLEAN_WORDS)
    guess: ColumnsByRole = {"temp_soiled": [], "temp_clean": []}
    if by_role["ratio"]:
        return guess | {"loss": []}
    if by_role["loss"] or not (soiled and clean):
        return guess

    # A pair that is logged by both Isc and Pmax is still one station.
    for key, side in (("soiled", soiled), ("clean", clean)):
        alike = [column for column in side if column.quantity == soiled[0].quantity]
        guess[key] = [column.name for column in alike or side]
    temp_soiled, temp_clean = _named_with(temperatures, _SOILED_WORDS), _named_with(temperatures, _CLEAN_WORDS)
    if temp_soiled and temp_clean:
        guess["temp_soiled"] = [column.name for column in temp_soiled]
        guess["temp_clean"] = [column.name for column in temp_clean]
    return guess


def _named_with(columns: list[Column], words: set[str]) -> list[Column]:
    return [column for column in columns if words & set(words_of(column.name).split())]


def _glass_columns(table: FileTable, by_role: ColumnsByRole, numeric: list[Column]) -> ColumnsByRole:
    """Raw signals with their dark and reference, or else the transmittance of a sample and of clean glass."""

    def called(*stems: str) -> list[str]:
        name = column_called(table, *stems)
        return [name] if name else []

    signal, dark, reference = called("sample", "signal"), called("dark"), called("reference")
    if signal and dark and reference:
        return {"signal": signal, "dark": dark, "reference": reference, "sample": [], "clean": []}
    clean = called("clean", "tau_clean")
    sample = called("soiled", "dirty", "tau_soiled") or [name for name in by_role["sample"] if name not in clean]
    sample = sample or [name for name, held in table.ordinates.items() if held in _FINISHED and name not in clean]
    if len(sample) > 1:
        scans = [column for column in numeric if column.name in sample and "baseline" not in words_of(column.name)]
        soiled = _named_with(scans, _SOILED_WORDS)
        if soiled and not clean:
            clean = [column.name for column in _named_with(scans, _CLEAN_WORDS) if column not in soiled]
        sample = [column.name for column in soiled or scans]
    if sample:
        return {"sample": sample, "clean": clean}
    taken = by_role["wavelength"] + by_role["angle"] + clean
    others = [column.name for column in numeric if column.name not in taken]
    if len(others) == 1:
        if table.traits.is_plain_table and table.frame[others[0]].max() <= _LARGEST_TRANSMITTANCE_PCT:
            return {"sample": others, "clean": clean}
        if not clean:
            return {"sample": [], "clean": [], "signal": others}
    return {"sample": clean, "clean": []}
