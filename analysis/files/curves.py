"""Reads a file of I-V curves and fits each, for `sundust fit` and for the app."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...acquisition.readers import ReadOptions, read_curves, read_table
from ...acquisition.readers.curves import Curves, curves_in
from ...acquisition.readers.other_files import holds_no_data
from ...acquisition.readers.table import find_column
from ...config.errors import InputError
from ..iv import fit_curves

_PLAUSIBLE_TEMPERATURES_C = (-60, 120)
_CM2_PER_M2, _MILLI = 1e4, 1e3
# The results that a file of current densities also has per area, in mW/cm² and mA/cm².
_DENSITIES = {"p_mp": "p_mp_density", "p_mp_u": "p_mp_density_u", "i_mp": "j_mp", "i_sc": "j_sc"}
_NEEDING_AREA = (
    *_DENSITIES,
    "rmse",
    "photocurrent",
    "saturation_current",
    "saturation_current_2",
    "resistance_series",
    "resistance_shunt",
)


class FittedCurves(NamedTuple):
    """A file's curves, and a row for each with the columns of `fit_curves`, of `Curves.metadata` and `file`.

    Where `curves.are_per_area`, the fits are those of a square centimetre. Show them through `as_reported`.
    """

    curves: Curves
    fits: pd.DataFrame


def fitted_curves(
    path: Path, options: ReadOptions, *, model: str = "two-diode", cells: float | None = None, temp: float | None = None
) -> FittedCurves:
    """`cells` is the number in series. `temp`, in °C, replaces the cell or module temperatures in the file."""
    curves = read_curves(path, options=options)
    temp_cell = temp
    measured = curves.metadata.get("temp_cell", curves.metadata.get("temp_module"))
    if temp is None and measured is not None:
        temp_cell = measured.where(measured.between(*_PLAUSIBLE_TEMPERATURES_C))
    fits = fit_curves(curves.voltage, curves.current, cells_in_series=cells, temp_cell=temp_cell, model=model)
    fits = fits.join(curves.metadata).assign(file=str(path))
    if "area" in fits:
        fits["per_area"] = curves.are_per_area
        square_centimetres = (fits["area"] * _CM2_PER_M2).fillna(1)
        for key, density in _DENSITIES.items():
            fits[density] = fits[key] * _MILLI / square_centimetres
    return FittedCurves(curves, fits)


def as_reported(fits: pd.DataFrame) -> pd.DataFrame:
    """The fits without values in W, A or Ω for the curves that are known only per area."""
    if "per_area" not in fits:
        return fits
    is_per_area = fits["per_area"].eq(True).to_numpy()  # NaN in the rows of other files
    return fits.assign(**{key: fits[key].mask(is_per_area) for key in _NEEDING_AREA})


def holds_no_curves(path: Path, options: ReadOptions) -> bool:
    """Whether a file that gave no curves is of another kind, and so is not a damaged file of curves."""
    if holds_no_data(path):
        return True
    try:
        # The options name the columns of the curves, which another table need not have.
        table = read_table(path, options=dataclasses.replace(options, columns={}, units={}))
        has_named_columns = any(find_column(table, name) for name in options.columns)
        return not has_named_columns and curves_in(table, ReadOptions()) is None
    except InputError:
        return False
