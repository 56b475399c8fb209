"""A table of weighings as dust densities, or one of elements as their summary."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .. import dust


class Dust(NamedTuple):
    tables: dict[str, pd.DataFrame]
    """Either "densities" and "means", or "elements"."""
    readability_mg: float | None
    warnings: list[str]


def dust_results(
    kind: str,
    rows: pd.DataFrame,
    *,
    method: str = "default",
    offset: float | None = None,
    readability: float | None = None,
    area_u: float = 0.0,
) -> Dust:
    """`kind` and `rows` are a bench table's. `offset` is in mg/m², `readability` in mg and `area_u` a fraction."""
    if kind == "weeks":
        raise InputError("it holds weekly results, not weighings. Give it to `sundust optics`.")
    if kind != "cloth" and (offset is not None or (kind != "glass" and method != "default")):
        raise InputError(f"it is a table of {kind}, which takes no {'--method' if offset is None else '--offset'}.")
    if kind == "elements":
        summary = dust.element_summary(rows.drop(columns="on_glass"), rows["on_glass"].to_numpy())
        return Dust({"elements": summary}, None, [])
    step = _last_digit(rows) if readability is None else readability
    if min(step, area_u) < 0:
        raise InputError("neither the balance's last digit nor the area's uncertainty can be negative.")
    weighing = dust.Weighing(readability_mg=step, area_relative_u=area_u)
    if kind == "cloth":
        found = dust.cloth_density(rows, weighing, method=method, offset_mg_m2=offset)
    elif kind == "glass":
        found = dust.glass_density(rows, weighing, method=method)
    else:
        found = dust.tube_density(rows, weighing)
    warnings = []
    if kind != "glass" and method == "default" and (lacking := int((found["blanks"] == 0).sum())):
        warnings = [f"{lacking} of {len(found)} cloths have no blank, so their change with humidity is not taken out."]
    means = dust.mean_by_coating(found) if found["coating"].notna().any() else pd.DataFrame()
    return Dust({"densities": found, "means": means}, step, warnings)


def _last_digit(rows: pd.DataFrame) -> float:
    """The coarsest step, in mg, that all of a table's masses are multiples of."""
    masses = rows.filter(regex="_mg$").to_numpy(float).ravel()
    masses = masses[np.isfinite(masses)]
    steps = (step for step in (1, 0.1, 0.01) if np.allclose(masses, (masses / step).round() * step, 0, 1e-6))
    return next(steps, 0.001)
