"""What measured series say about a cleaning case."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..config.errors import InputError, suggest

_PERFORMANCE_RATIO = 0.8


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
