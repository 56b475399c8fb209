"""What rain and cleaning did, and whether a station agrees with production (Løkkeberg 2022, 3.3.2 and 3.4).

The soiling index (SI) is 100 × (1 - soiling ratio), one value a day.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..soiling.days import by_day
from ..statistics import p_value
from .settings import Events


def cleaning_effects(soiling_index: pd.Series, cleanings: Iterable[Any], events: Events | None = None) -> pd.DataFrame:
    """SI before and after each logged cleaning. `date` is where SI falls most within the slack of the `logged` one."""
    events, index, rows = events or Events(), by_day(soiling_index), []
    before = index.rolling(events.compared_days, min_periods=1).mean().shift(1)
    after = index[::-1].rolling(events.compared_days, min_periods=1).mean()[::-1]
    fall, slack = before - after, pd.Timedelta(days=events.log_slack_days)
    u = 1.05 * index.dropna().diff().abs().median() * np.sqrt(2 / events.compared_days)
    for logged in sorted({pd.Timestamp(day).normalize() for day in cleanings}):
        near = fall[logged - slack : logged + slack].dropna()
        if near.empty:
            rows.append((logged, pd.NaT, np.nan, np.nan, np.nan, np.nan, "no data"))
            continue
        day: Any = near.idxmax()
        seen = fall[day] > 3 * u  # three, as the best of several days is picked
        day = day if seen or logged not in near.index else logged
        rows.append((logged, day, before[day], after[day], fall[day], u, "recovered" if seen else "no effect seen"))
    return pd.DataFrame(rows, columns=["logged", "date", "si_before", "si_after", "recovery", "recovery_u", "status"])


def rainy_periods(soiling_index: pd.Series, rain: pd.Series, events: Events | None = None) -> pd.DataFrame:
    """From one day of cleaning rain to the last that follows it without a long dry spell. `rain` is mm a day."""
    events, index, rain, day = events or Events(), by_day(soiling_index), by_day(rain), pd.Timedelta(days=1)
    wet, rows, reach = rain.index[rain >= events.cleaning_rain_mm].to_series(), [], events.compared_days * day
    for _, days in wet.groupby((wet.diff() > events.rainy_gap_days * day).cumsum()):
        start, end = days.iloc[0], days.iloc[-1]
        parts = index[start - reach : start - day], index[start:end], index[end + day : end + reach]
        fallen = rain[start:end]
        rows.append((start, end, len(fallen), fallen.sum(), fallen.mean(), *(part.mean() for part in parts)))
    names = ["start", "end", "days", "rain_mm", "rain_mm_per_day", "si_before", "si_during", "si_after"]
    return pd.DataFrame(rows, columns=names)


def correlation(soiling_index: pd.Series, cpr: pd.Series, intervals: pd.DataFrame | None = None) -> pd.DataFrame:
    """Pearson's r over the whole series, and then in each interval. Near -1 if dust explains the production."""
    both, rows = pd.DataFrame({"si": by_day(soiling_index), "cpr": by_day(cpr)}), []
    spans = [] if intervals is None else zip(intervals["start"], intervals["end"], strict=True)
    for number, (start, end) in enumerate([(both.index[0], both.index[-1]), *spans]):
        part, r, p = both[start:end].dropna(), np.nan, np.nan
        if len(part) > 3 and (part.std() > 1e-12).all():
            r = float(part["si"].corr(part["cpr"]))
            p = p_value(r * np.sqrt((len(part) - 2) / max(1 - r**2, 1e-12)), len(part) - 2)
        rows.append(("interval" if number else "whole", start, end, len(part), r, p))
    return pd.DataFrame(rows, columns=["span", "start", "end", "days", "r", "p_value"])
