"""The tables of `sundust translate`: the coefficients, and the translated curves."""

import pandas as pd

from ..iv import TranslationCoefficients
from .definition import Column, TableDefinition

# Each coefficient's label, and the factor from its stored value to the shown one.
_COEFFICIENTS = {
    "i_sc": ("Isc at STC (A)", 1),
    "v_oc": ("Voc at STC (V)", 1),
    "alpha_isc": ("α of Isc (%/K)", 100),
    "beta_voc": ("β of Voc (%/K)", 100),
    "resistance_series": ("Rs (Ω)", 1),
    "kappa": ("κ (mΩ/K)", 1000),
    "b1": ("B1", 1),
    "b2": ("B2", 1),
}


def coefficient_rows(coefficients: TranslationCoefficients) -> pd.DataFrame:
    """A row for each, as it is stored. One that was not estimated has no uncertainty."""
    rows = [(name, getattr(coefficients, name), coefficients.uncertainties.get(name)) for name in _COEFFICIENTS]
    return pd.DataFrame(rows, columns=["name", "value", "value_u"])


def _labels(rows: pd.DataFrame) -> list[str]:
    return [_COEFFICIENTS[name][0] for name in rows["name"]]


def _factors(rows: pd.DataFrame) -> list[int]:
    return [_COEFFICIENTS[name][1] for name in rows["name"]]


COEFFICIENTS = TableDefinition(
    "coefficients",
    "Coefficients",
    [
        Column("name", "Coefficient", derive=_labels),
        Column("value", "Value", layout=".4g", derive=lambda rows: rows["value"] * _factors(rows)),
        Column("value_u", "±", layout=".2g", scale=2, derive=lambda rows: rows["value_u"] * _factors(rows)),
    ],
    note="± is a 95 % interval from the scatter. It does not cover the sensors' calibration.",
)

TRANSLATED_CURVES = TableDefinition(
    "curves",
    "Translated curves",
    [
        Column("curve", "Curve"),
        Column("poa_global", "From", "W/m²", ".0f"),
        Column("temp_cell", "From", "°C", ".1f"),
        Column("p_mp_measured", "Measured", "W", ".5g"),
        Column("p_mp", "Pmax", "W", ".5g"),
        Column("p_mp_u", "±", "W", ".2g", scale=2),
        Column("v_oc", "Voc", "V", ".4g"),
        Column("i_sc", "Isc", "A", ".4g"),
        Column("fill_factor", "Fill factor", layout=".3f"),
        Column("status", "Status"),
    ],
    note="± is a 95 % interval from the curve's noise alone.",
)

DEFINITIONS = (COEFFICIENTS, TRANSLATED_CURVES)
