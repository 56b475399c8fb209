"""Finds the masses that can't be right, as when a decimal point has slipped."""

from typing import NamedTuple

import numpy as np
import pandas as pd

# The columns that hold weighings of one object.
_OBJECTS = (
    ("mass_before_mg", "mass_after_mg"),
    ("glass_before_mg", "glass_scanned_mg", "glass_wiped_mg"),
    ("rag_before_mg", "rag_after_mg"),
)
_LARGEST_FACTOR = 5.0  # between two weighings of one object; a slipped point makes it about 10
_LARGEST_FACTOR_OF_BLANK = 1.5  # which takes up only humidity
_LEAST_WHOLE_MASS_MG = 100.0  # smaller readings may be from a tared balance, and then their ratio says nothing
_USUAL_READABILITIES_MG = (1, 0.1, 0.01)
_FINEST_READABILITY_MG = 0.001
_ROUNDING_MG = 1e-6


class Slip(NamedTuple):
    position: int
    """Of its row, from 0."""
    column: str
    mass_mg: float
    expected_mg: float
    """Another weighing of the same object."""


def slipped_masses(rows: pd.DataFrame) -> list[Slip]:
    """The readings that differ severalfold from the others of their object. Of two, the more usual one is trusted."""
    if "sample" not in rows:
        return []
    keys = rows.reset_index(drop=True).reindex(columns=["date", "sample", "kind"])
    if "date" not in rows and isinstance(rows.index, pd.DatetimeIndex):
        keys["date"] = rows.index
    slips = []
    for names in _OBJECTS:
        masses = rows.reindex(columns=list(names)).apply(pd.to_numeric, errors="coerce").to_numpy(float)
        masses = np.where(masses > 0, masses, np.nan)
        if np.isnan(masses).all() or np.nanmedian(masses) < _LEAST_WHOLE_MASS_MG:
            continue
        usual = np.nanmedian(masses)
        for _, sample in keys.groupby(["date", "sample"], sort=False, dropna=False):
            positions = sample.index.to_numpy()
            readings = masses[positions]
            known = np.sort(readings[np.isfinite(readings)])
            if len(known) < 2:
                continue
            middle = known[[(len(known) - 1) // 2, len(known) // 2]]
            expected = middle[np.abs(np.log(middle / usual)).argmin()]
            factor = _LARGEST_FACTOR_OF_BLANK if (sample["kind"] == "blank").any() else _LARGEST_FACTOR
            for row, column in np.argwhere(np.abs(np.log(readings / expected)) > np.log(factor)):
                slips.append(Slip(int(positions[row]), names[column], float(readings[row, column]), float(expected)))
    return sorted(slips)


def without_slips(rows: pd.DataFrame) -> pd.DataFrame:
    """With NaN for each of the `slipped_masses`."""
    for slip in slipped_masses(rows):
        rows = rows.assign(**{slip.column: rows[slip.column].mask(np.arange(len(rows)) == slip.position)})
    return rows


def last_digit(rows: pd.DataFrame) -> float:
    """The coarsest step, in mg, that all of a table's masses are multiples of."""
    masses = rows.filter(regex="_mg$").to_numpy(float).ravel()
    masses = masses[np.isfinite(masses)]
    for step in _USUAL_READABILITIES_MG:
        if np.allclose(masses, (masses / step).round() * step, rtol=0, atol=_ROUNDING_MG):
            return step
    return _FINEST_READABILITY_MG
