"""The units of the result tables' columns."""

import numpy as np

from ...acquisition.store.layout import TIME_UNIT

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
    "degree": "angle tilt angle_from angle_to",
    "%/year": "extra_ageing",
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


def unit_of(table: str, column: str, values: np.ndarray) -> str:
    name = column.removesuffix("_u")
    if stated := next((unit for end, unit in _ENDINGS.items() if column.endswith(end)), None):
        return stated
    known = next((unit for unit, names in _UNITS.items() if name in names.split()), None)
    return known or (_SLOPES.get(table) if name == "slope" else None) or ("1" if values.dtype.kind in "fiub" else "")
