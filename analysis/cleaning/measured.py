"""What measured series say about a cleaning case."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from .plan import CleaningCase, CleaningPlan, cleaning_plan

_PERFORMANCE_RATIO = 0.8


class NotKnown(InputError):
    """Neither the data nor the caller gave this field of the case. Each front end says how to give it."""

    def __init__(self, field: str) -> None:
        super().__init__(f"The {field.replace('_', ' ')} is not known.")
        self.field = field


def measured_plan(
    series: Sequence[Mapping[str, Any]], name: str | None = None, *, rain: pd.Series | None = None, **given: Any
) -> CleaningPlan:
    """The plan for what `measured_inputs` finds. `rain` and the fields `given` overrule that, unless they are None."""
    inputs, measured_rain, notes = measured_inputs(series, name)
    given = {field: value for field, value in given.items() if value is not None}
    inputs |= ({"rate_u": 0.0} if "rate" in given else {}) | given
    for field in ("rate", "daily_yield"):
        if field not in inputs:
            raise NotKnown(field)
    plan = cleaning_plan(CleaningCase(**inputs), measured_rain if rain is None else rain)
    plan.notes[:0] = [] if "daily_yield" in given else notes
    return plan


def measured_inputs(
    series: Sequence[Mapping[str, Any]], name: str | None = None
) -> tuple[dict[str, Any], pd.Series | None, list[str]]:
    """Fields of a CleaningCase, daily rain and notes, from the `series` of a summary: one by `name`, or their mean."""
    try:
        names = [one["name"] for one in series]
        if name is not None and name not in names:
            raise InputError(f"There is no series '{name}'. {suggest(name, names)}")
        chosen = [one for one in series if name in (None, one["name"]) and one["soiling_rate"] is not None]
        if not chosen:
            return {}, None, []
        rates, spreads = (np.array([one[key] for one in chosen], float) for key in ("soiling_rate", "soiling_rate_u"))
        rows = pd.DataFrame([day for one in chosen for day in one["daily"]])
        daily = (
            rows.reindex(columns=["soiling_ratio", "insolation", "rain"])
            .astype(float)
            .groupby(pd.to_datetime(rows["date"]))
            .mean()
        )
    except (KeyError, TypeError, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError("The results are not whole. Make them again.")
        ) from None
    # Arrays at one site share their weather, so their errors don't average out.
    inputs: dict[str, Any] = {"rate": max(float(rates.mean()), 0.0), "rate_u": float(np.nan_to_num(spreads).mean())}
    notes = []
    if len(ratios := daily["soiling_ratio"].dropna()):
        inputs |= {
            "loss_now": max(1 - float(ratios.iloc[-1]), 0.0),
            "today": dt.date.fromisoformat(str(ratios.index[-1])[:10]),
        }
    if daily["insolation"].notna().any():
        inputs["daily_yield"] = _PERFORMANCE_RATIO * float(daily["insolation"].mean())
        notes.append(f"The daily yield is the mean insolation times {_PERFORMANCE_RATIO}, a usual performance ratio.")
    return inputs, daily["rain"].dropna() if daily["rain"].notna().any() else None, notes
