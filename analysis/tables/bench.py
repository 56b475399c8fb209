"""The tables of the bench: dust densities, spectra, and how the two line up over the weeks.

Ratios are stored as fractions. A level such as τ is shown in %, and a change such as Δτ in percentage points.
A campaign's tables are exported as `bench_weeks` and so on; the results hold them without that prefix.
"""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ..notation import SYMBOLS
from .definition import Column, Table, TableDefinition, percent

LOSS_PER_SLOPE = -1000
"""From a slope of Δτ, a fraction per mg/m², to the points of light that 10 mg/m² of dust costs."""

_INTERVAL_NOTE = "± is a 95 % interval."


def _points(key: str, label: str, layout: str = ".2f", u: str | None = None) -> Column:
    """A difference of fractions, shown in percentage points."""
    return Column(key, label, "points", layout, 100, "1", u=u)


def _density(key: str, label: str, u: str | None = None) -> Column:
    return Column(key, label, "mg/m²", ".1f", stored_unit="mg/m2", u=u)


def _exported(key: str, unit: str = "") -> Column:
    """A column that is in JSON and in exported files, but not on screen."""
    return Column(key, key, stored_unit=unit, shown=False)


DUST = _density("density_mg_m2", "Dust", u="density_u_mg_m2")
DELTA_TAU = _points("delta_tau", "Δτ", u="delta_tau_u")
RAIN = Column("rain", "Rain", "mm", ".1f")
WAVELENGTH = Column("wavelength", "Wavelength", "nm", "g")
# A few weeks give few degrees of freedom, so the slope's interval is Student's: its detection limit.
LOSS = Column("slope", "Loss per 10 mg/m²", "points", ".3f", LOSS_PER_SLOPE, "1/(mg/m2)", margin="detection_limit")

_DATE = Column("date", "Date")
_COATING = Column("coating", "Coating")
_STATUS = Column("status", "Status")
_MEASURED_SAMPLE = (_exported("measurement", "1"), _DATE, Column("sample", "Sample"), _COATING)
_LIGHT = (Column("angle", "Angle", "°", "g", stored_unit="degree"), Column("polarisation", "Light"))
_QUANTITY = Column("quantity", "Quantity", derive=lambda frame: frame["quantity"].replace(SYMBOLS))
_DUST_LIMIT = _density("detection_limit_mg_m2", "Detection limit")
_TOTAL_DUST = _density("total_mg_m2", "Total", u="total_u_mg_m2")
_OPTICAL_LIMIT = percent("detection_limit", "Detection limit")

WEEKS = TableDefinition(
    "bench_weeks",
    "By week",
    [
        *_MEASURED_SAMPLE,
        Column("days", "Days", layout=".1f", stored_unit="day"),
        RAIN,
        DUST,
        DELTA_TAU,
        _exported("procedure"),
        _exported("area_m2", "m2"),
        _exported("tilt", "degree"),
        _exported("detection_limit_mg_m2", "mg/m2"),
        _exported("delta_tau_detection_limit", "1"),
    ],
    f"Δτ is soiled minus clean transmittance, weighted by sunlight. {_INTERVAL_NOTE}",
)

DENSITIES = TableDefinition(
    "bench_densities",
    "Dust densities",
    [
        *_MEASURED_SAMPLE,
        Column("blank_mg", "Blank", "mg", ".2f"),
        Column("dust_mg", "Dust", "mg", ".2f"),
        DUST,
        _DUST_LIMIT,
        Column("rate_mg_m2_day", "Per day", "mg/m²", ".1f", stored_unit="mg/m2/day"),
        Column("fell_off_mg", "Fell off", "mg", ".2f"),
        _TOTAL_DUST,
        _STATUS,
        _exported("procedure"),
        _exported("area_m2", "m2"),
        _exported("days", "day"),
        _exported("dust_u_mg", "mg"),
        _exported("rate_u_mg_m2_day", "mg/m2/day"),
        _exported("blanks", "1"),
        _exported("glass_loss_mg", "mg"),
        _exported("rag_gain_mg", "mg"),
    ],
    f"{_INTERVAL_NOTE} For a glass, the total adds the dust that fell off during its scan.",
)

MEANS = TableDefinition(
    "bench_means",
    "Mean by coating",
    [_DATE, _COATING, Column("samples", "Samples", layout=".0f"), DUST, _DUST_LIMIT, _TOTAL_DUST],
)

WEIGHTED = TableDefinition(
    "bench_weighted",
    "Weighted by sunlight",
    [
        *_MEASURED_SAMPLE,
        _QUANTITY,
        *_LIGHT,
        percent("value", "Value", u="u"),
        _OPTICAL_LIMIT,
        _STATUS,
        _exported("setup"),
        _exported("coverage", "1"),
    ],
    f"The weight is the photon flux of AM1.5G. {_INTERVAL_NOTE}",
)

SOILING_RATIOS = TableDefinition(
    "bench_soiling_ratios",
    "Soiling ratio by cell",
    [
        *_MEASURED_SAMPLE,
        Column("technology", "Cell"),
        Column("generic", "Generic EQE", stored_unit="1"),
        *_LIGHT,
        percent("soiling_ratio", "Soiling ratio", u="soiling_ratio_u"),
        _OPTICAL_LIMIT,
        _STATUS,
        _exported("setup"),
        _exported("quantity"),
    ],
    "It is the ratio to expect from Δτ, for even dust under AM1.5G.",
)

EFFICIENCY_LOSS = TableDefinition(
    "bench_efficiency_loss",
    "Efficiency lost",
    [
        _DATE,
        Column("sample", "Sample"),
        Column("cell", "Cell"),
        percent("efficiency", "Efficiency", ".1f"),
        *_LIGHT,
        _points("value", "Lost", ".3f", u="u"),
        _points("detection_limit", "Detection limit", ".3f"),
        _STATUS,
        _exported("coverage", "1"),
    ],
)

PREDICTIONS = TableDefinition(
    "bench_predictions",
    "Predicted Δτ",
    [
        _COATING,
        replace(DUST, layout="g", u=None),
        _points("delta_tau", "Δτ"),
        _points("low", "95 % from"),
        _points("high", "95 % to"),
        Column("extrapolated", "Outside the densities seen", stored_unit="1"),
        _exported("delta_tau_u", "1"),
    ],
)

LINES = TableDefinition(
    "bench_lines",
    "Δτ against dust",
    [
        _COATING,
        LOSS,
        _points("intercept", "Δτ without dust"),
        Column("r_squared", "R²", layout=".3f"),
        Column("points", "Scans", layout=".0f"),
        _STATUS,
        _exported("slope_u", "1/(mg/m2)"),
        _exported("intercept_u", "1"),
        _exported("p_value", "1"),
        _exported("scatter", "1"),
        _exported("degrees_of_freedom", "1"),
        _exported("mean_density_mg_m2", "mg/m2"),
    ],
    f"The loss is that of transmitted light. {_INTERVAL_NOTE}",
)

# Each row of the comparison of coatings is about one of these, and takes its unit.
_COMPARED = {column.key: column for column in (DUST, DELTA_TAU)}
_COMPARED_UNIT = "mg/m2 for density_mg_m2; 1 for delta_tau"


def _compared_headings(coatings: pd.DataFrame) -> list[str]:
    return [_COMPARED[quantity].heading for quantity in coatings["quantity"]]


def _in_unit_of_row(key: str, label: str) -> Column:
    def scaled(coatings: pd.DataFrame) -> pd.Series:
        return coatings[key] * [_COMPARED[quantity].scale for quantity in coatings["quantity"]]

    return Column(key, label, layout=".2f", stored_unit=_COMPARED_UNIT, derive=scaled)


COATINGS = TableDefinition(
    "bench_coatings",
    "Coatings against bare glass",
    [
        _COATING,
        Column("quantity", "Quantity", derive=_compared_headings),
        _in_unit_of_row("reference_mean", "Bare glass"),
        _in_unit_of_row("difference", "Difference"),
        _in_unit_of_row("detection_limit", "±"),
        Column("weeks", "Weeks", layout=".0f"),
        Column("p_value", "p", layout=".3f", is_p_value=True),
        _STATUS,
        _exported("difference_u", _COMPARED_UNIT),
    ],
    f"The samples are paired week by week. {_INTERVAL_NOTE}",
)

ELEMENTS = TableDefinition(
    "bench_elements",
    "Elements",
    [
        Column("element", "Element"),
        percent("mean_share", "Mean share of mass", ".1f", u="mean_share_u"),
        Column("points_above", "Points above 5 %", layout=".0f"),
        Column("points", "Points on dust", layout=".0f"),
        _exported("detection_limit", "1"),
    ],
    _INTERVAL_NOTE,
)

SPECTRA = TableDefinition(
    "bench_spectra",
    "Spectra",
    [
        *_MEASURED_SAMPLE,
        _QUANTITY,
        WAVELENGTH,
        *_LIGHT,
        percent("value", "Value", u="u"),
        _exported("setup"),
        _exported("common_u", "1"),
    ],
    _INTERVAL_NOTE,
)

DEFINITIONS = (
    WEEKS,
    DENSITIES,
    MEANS,
    WEIGHTED,
    SOILING_RATIOS,
    EFFICIENCY_LOSS,
    PREDICTIONS,
    LINES,
    COATINGS,
    ELEMENTS,
    SPECTRA,
)

# What a campaign holds, as against its results.
SAMPLES = TableDefinition(
    "samples",
    "Samples",
    [
        Column("name", "Name"),
        Column("coating", "Coating", derive=lambda samples: samples["coating"].replace("", "bare")),
        Column("area_m2", "Area", "m²", "g"),
        Column("tilt", "Tilt", "°", "g"),
        Column("exposed_from", "Exposed from"),
    ],
)

MEASUREMENTS = TableDefinition(
    "measurements",
    "Measurements",
    [
        Column("number", "Number", layout=".0f"),
        Column("time", "Begun"),
        Column("procedure", "Procedure"),
        Column("samples", "Samples"),
        Column("finished", "Status", derive=lambda rows: rows["finished"].map({True: "finished", False: "unfinished"})),
    ],
)

LIVE_WEIGHINGS = TableDefinition(
    "weighings",
    "Weighings",
    [
        Column("sample", "Sample"),
        Column("label", "Weighed"),
        Column("gross", "Reading", "g", ".4f", 1e-3, "mg"),
        Column("flags", "Status", derive=lambda rows: ["left out" if flags else "ok" for flags in rows["flags"]]),
    ],
)


def bench_tables(frames: Mapping[str, pd.DataFrame]) -> dict[str, Table]:
    """The table of each result that has rows, by the result's name, such as "weeks", in the order of DEFINITIONS."""
    tables = {}
    for definition in DEFINITIONS:
        name = definition.name.removeprefix("bench_")
        if name in frames and len(frames[name]):
            tables[name] = definition.fill(frames[name])
    return tables
