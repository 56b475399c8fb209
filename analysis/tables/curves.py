"""The table of fitted I-V curves, for `sundust fit` and for curve files that the app opens."""

from pathlib import Path

import pandas as pd

from .definition import Column, TableDefinition


def _file_names(fits: pd.DataFrame) -> list[str]:
    """Empty if all curves are from one file, which leaves the column out."""
    if "file" not in fits or fits["file"].nunique() == 1:
        return [""] * len(fits)
    return [Path(file).name for file in fits["file"]]


def _curve_names(fits: pd.DataFrame) -> list[str]:
    """A file's only curve has no label. If no other column names the file, this one does."""
    if "file" in fits and len(fits) == 1:
        return [fits["curve"].iloc[0] or Path(fits["file"].iloc[0]).name]
    return list(fits["curve"])


CURVE_FITS = TableDefinition(
    "curves",
    "I-V curves",
    [
        Column("file", "File", derive=_file_names),
        Column("curve", "Curve", derive=_curve_names),
        Column("p_mp", "Pmax", "W", ".5g"),
        Column("p_mp_u", "±", "W", ".2g", scale=2),
        Column("p_mp_density", "Pmax", "mW/cm²", ".4g"),
        Column("p_mp_density_u", "±", "mW/cm²", ".2g", scale=2),
        Column("v_mp", "Vmp", "V", ".4g"),
        Column("i_mp", "Imp", "A", ".4g"),
        Column("v_oc", "Voc", "V", ".4g"),
        Column("i_sc", "Isc", "A", ".4g"),
        Column("j_sc", "Jsc", "mA/cm²", ".4g"),
        Column("fill_factor", "Fill factor", layout=".3f"),
        Column("rmse", "RMSE", "A", ".2g"),
        Column("status", "Status"),
    ],
    note="± is a 95 % interval.",
)

DEFINITIONS = (CURVE_FITS,)
