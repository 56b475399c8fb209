"""Makes a cleaning plan from measured soiling series: their rate, their last loss, their insolation and their rain."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .case import CleaningCase
from .plan import CleaningPlan, cleaning_plan

if TYPE_CHECKING:  # a plan from a given rate need not load the soiling estimator
    from ..fleet.results import SeriesResult

_PERFORMANCE_RATIO = 0.8


class NotKnown(InputError):
    """Neither the data nor the caller gave this field of the case. Each front end says how to give it."""

    def __init__(self, field: str) -> None:
        super().__init__(f"The {field.replace('_', ' ')} is not known.")
        self.field = field


class NoDays(InputError):
    """The results were saved without their days."""

    def __init__(self) -> None:
        super().__init__("The results list no days. Make them again, with their days.")


def measured_plan(
    series: Sequence["SeriesResult"], name: str | None = None, *, rain: pd.Series | None = None, **given: Any
) -> CleaningPlan:
    """The plan for the series called `name`, or for the mean of all.

    `rain`, and the fields of a CleaningCase that are `given`, overrule the measured ones unless they are None.
    """
    fields, measured_rain, yield_notes = measured_inputs(series, name)
    given = {field: value for field, value in given.items() if value is not None}
    if "rate" in given:
        fields["rate_u"] = 0.0
    fields |= given
    for field in ("rate", "daily_yield"):
        if field not in fields:
            raise NotKnown(field)
    plan = cleaning_plan(CleaningCase(**fields), measured_rain if rain is None else rain)
    if "daily_yield" not in given:
        plan.notes = yield_notes + plan.notes
    return plan


def measured_inputs(
    series: Sequence["SeriesResult"], name: str | None = None
) -> tuple[dict[str, Any], pd.Series | None, list[str]]:
    """The arguments of a CleaningCase that the series give, their daily rain in mm, and notes on the daily yield."""
    if name is not None:
        names = [result.name for result in series]
        if name not in names:
            raise InputError(f"There is no series '{name}'. {suggest(name, names)}")
        series = [series[names.index(name)]]
    series = [result for result in series if np.isfinite(result.soiling.soiling_rate)]
    if not series:
        return {}, None, []
    daily = _mean_by_day(series)
    rates = np.array([result.soiling.soiling_rate for result in series])
    uncertainties = np.array([result.soiling.soiling_rate_u for result in series])
    fields: dict[str, Any] = {
        "rate": max(float(rates.mean()), 0.0),
        # Arrays at one site share their weather, so their errors don't average out.
        "rate_u": float(np.nan_to_num(uncertainties, posinf=0).mean()),
    }
    ratios = daily["soiling_ratio"].dropna()
    if len(ratios):
        fields["loss_now"] = max(1 - float(ratios.iloc[-1]), 0.0)
        fields["today"] = ratios.index[-1].date()
    notes = []
    if daily["insolation"].notna().any():
        fields["daily_yield"] = _PERFORMANCE_RATIO * float(daily["insolation"].mean())
        notes.append(f"The daily yield is the mean insolation times {_PERFORMANCE_RATIO}, a usual performance ratio.")
    rain = daily["rain"].dropna()
    return fields, rain if len(rain) else None, notes


def _mean_by_day(series: Sequence["SeriesResult"]) -> pd.DataFrame:
    columns = ["soiling_ratio", "insolation", "rain"]
    tables = [result.daily.reindex(columns=columns).astype(float) for result in series if len(result.soiling.daily)]
    if not tables:
        raise NoDays
    return pd.concat(tables).groupby(level=0).mean()
