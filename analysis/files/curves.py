"""A file of I-V curves, fitted."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...acquisition.readers import ReadOptions, read_curves
from ...acquisition.readers.curves import Curves
from ..iv import fit_curves


class FittedCurves(NamedTuple):
    curves: Curves
    fits: pd.DataFrame


def fitted_curves(
    path: Path, options: ReadOptions, *, model: str = "two-diode", cells: float | None = None, temp: float | None = None
) -> FittedCurves:
    curves = read_curves(path, options=options)
    known = curves.about.get("temp_cell", curves.about.get("temp_module"))
    temperature = known.where(known.between(-60, 120)) if temp is None and known is not None else temp
    fits = fit_curves(curves.voltage, curves.current, cells_in_series=cells, temp_cell=temperature, model=model)
    return FittedCurves(curves, fits.join(curves.about))
