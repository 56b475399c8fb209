"""The result tables by name, and the units of their columns."""

import os

import numpy as np
import pandas as pd

from ...acquisition.store.layout import TIME_UNIT
from ..station import StationResults
from ..station.findings import findings, group_summary, group_yields, module_summary
from .bench import analyze_bench
from .summary import analyze_campaign

_TABLES = (
    "days",
    "group_days",
    "module_days",
    "months",
    "treatments",
    "washes",
    "weather_effects",
    "irradiance_effects",
)
_FITS = [
    *("time", "module", "status", "p_mp", "p_mp_u", "v_mp", "i_mp", "v_oc", "i_sc", "fill_factor", "rmse"),
    *("poa_global", "temp_module", "temp_cell", "p_star", "efficiency"),
]
_UNITS = {
    TIME_UNIT: "time",
    "W": "p_mp p_star",
    "V": "v_mp v_oc",
    "A": "i_mp i_sc rmse",
    "W/m2": "poa_global poa_scatter",
    "degC": "temp_module temp_cell temp_air",
    "kWh": "energy_loss",
    "kWh/m2": "insolation",
    "mm": "rain",
    "nm": "wavelength",
    "degree": "angle tilt",
    "day": "days",
    "m/s": "wind_speed",
    "%": "relative_humidity",
}
_ENDINGS = {"_mg_m2_day": "mg/m2/day", "_mg_m2": "mg/m2", "_mg": "mg", "_m2": "m2"}
_SLOPES = {
    "bench_lines": "1/(mg/m2)",
    "irradiance_effects": "1/(W/m2)",
    "weather_effects": "1/mm for rain; else 1/day per m/s or per %",
}


def station_tables(results: StationResults) -> dict[str, pd.DataFrame]:
    means = {"groups": group_summary, "modules": module_summary, "group_yields": group_yields}
    return {name: make(results) for name, make in means.items()} | {name: getattr(results, name) for name in _TABLES}


def result_tables(directory: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """Those that have rows."""
    results = analyze_campaign(directory)
    fits = results.sweeps.reindex(columns=_FITS).sort_values("time", kind="stable")
    rounded = {name: fits[name].astype(float).round(6) for name in _FITS[3:]}  # they are kept to seven digits
    tables = {"findings": pd.DataFrame({"finding": [*findings(results), *results.notes]})} | station_tables(results)
    tables |= {f"bench_{name}": table for name, table in analyze_bench(directory).tables().items()}
    return {name: table for name, table in (tables | {"fits": fits.assign(**rounded)}).items() if len(table)}


def unit_of(table: str, column: str, values: np.ndarray) -> str:
    name = column.removesuffix("_u")
    if stated := next((unit for end, unit in _ENDINGS.items() if column.endswith(end)), None):
        return stated
    known = next((unit for unit, names in _UNITS.items() if name in names.split()), None)
    return known or (_SLOPES.get(table) if name == "slope" else None) or ("1" if values.dtype.kind in "fiub" else "")
