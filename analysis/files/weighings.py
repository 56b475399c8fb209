"""A table of weighings as dust densities, or one of elements as their summary."""

from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError, Setting
from .. import dust
from ..dust.slips import last_digit, without_slips
from ..findings.bench import implausible_masses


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
    if offset is not None and kind != "cloth":
        raise InputError(f"it is a table of {kind}, which takes no {Setting('offset')}.")
    if method != "default" and kind not in ("cloth", "glass"):
        raise InputError(f"it is a table of {kind}, which takes no {Setting('method')}.")
    if kind == "elements":
        summary = dust.element_summary(rows.drop(columns="on_glass"), rows["on_glass"].to_numpy())
        return Dust({"elements": summary}, None, [])
    if readability is None:
        readability = last_digit(without_slips(rows))
    if min(readability, area_u) < 0:
        raise InputError("neither the balance's last digit nor the area's uncertainty can be negative.")
    weighing = dust.Weighing(readability_mg=readability, area_relative_u=area_u)
    if kind == "cloth":
        densities = dust.cloth_density(rows, weighing, method=method, offset_mg_m2=offset)
    elif kind == "glass":
        densities = dust.glass_density(rows, weighing, method=method)
    else:
        densities = dust.tube_density(rows, weighing)
    warnings = implausible_masses(rows)
    without_blank = int((densities["blanks"] == 0).sum())
    if without_blank and kind != "glass" and method == "default":
        warnings.append(
            f"{without_blank} of {len(densities)} cloths have no blank, so their change with humidity is not taken out."
        )
    means = dust.mean_by_coating(densities) if densities["coating"].notna().any() else pd.DataFrame()
    return Dust({"densities": densities, "means": means}, readability, warnings)
