"""The priors of the diode parameters, in units of Voc and Isc. They matter only where few points lie past the knee."""

import math

from .jit import compiled

VOLTS_PER_KELVIN = 8.617333262e-5  # k/q

PRIOR_THERMAL = 1 / 23.0  # n·Ns·Vt / Voc in operation
THERMAL_SPREAD = 0.12  # relative
PRIOR_IDEALITY = 1.15
PRIOR_SERIES, SERIES_SPREAD = 0.06, 0.1  # Rs·Isc / Voc
SHUNT_SPREAD = 0.05  # Voc / (Rsh·Isc)
TAIL_DEGREES = 6.0  # the priors are Student t, which lets clear data overrule them

CELL_VOC_RANGE = (0.48, 1.2)  # V at 25 °C, for any single junction
CELL_VOC_PER_KELVIN = -0.002
ASSUMED_TEMP_CELL = 45.0


@compiled
def expected_thermal(v_oc: float, cells: float, temp_cell: float) -> float:
    """The likeliest n·Ns·Vt / Voc. A cell count that can't give this Voc (parallel strings, say) is ignored."""
    if math.isnan(temp_cell):
        temp_cell = ASSUMED_TEMP_CELL
    cell_voc = v_oc / cells - CELL_VOC_PER_KELVIN * (temp_cell - 25)
    if CELL_VOC_RANGE[0] < cell_voc < CELL_VOC_RANGE[1]:
        return PRIOR_IDEALITY * cells * VOLTS_PER_KELVIN * (temp_cell + 273.15) / v_oc
    return PRIOR_THERMAL


@compiled
def precision(deviation: float, spread: float) -> float:
    """One over the variance of the normal prior that pulls at this `deviation` as a Student t does."""
    return 1 / (spread**2 + deviation**2 / TAIL_DEGREES)
