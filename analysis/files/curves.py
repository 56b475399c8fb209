"""Reads a file of I-V curves and fits each, for `sundust fit` and for the app."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...acquisition.readers import ReadOptions, read_curves
from ...acquisition.readers.curves import Curves
from ..iv import fit_curves

_PLAUSIBLE_TEMPERATURES_C = (-60, 120)


class FittedCurves(NamedTuple):
    """A file's curves, and a row for each with the columns of `fit_curves`, of `Curves.metadata` and `file`."""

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
    return FittedCurves(curves, fits.join(curves.metadata).assign(file=str(path)))
