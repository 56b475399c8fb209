"""What rain and cleaning did to a soiling series, and whether a soiling station agrees with the production.

The soiling index (SI) is the loss in %, 100 × (1 - soiling ratio), with one value a day. The methods follow
Løkkeberg (2022), sections 3.3.2 and 3.4.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ..soiling.days import by_day, sum_by_day
from ..statistics import p_value
from .settings import Events

_SCATTER_PER_MEDIAN_STEP = 1.05
"""For white noise: its standard deviation over the median absolute step from one day to the next."""
_LEAST_RECOVERY_IN_U = 3
"""Three rather than two, as the best of several days is picked."""
_LEAST_CORRELATED_DAYS = 4
_NO_VARIATION = 1e-12


def cleaning_effects(soiling_index: pd.Series, cleanings: Iterable[Any], events: Events | None = None) -> pd.DataFrame:
    """Find how far the loss fell at each logged cleaning.

    Parameters
    ----------
    soiling_index : pandas.Series
        The loss [%], with a DatetimeIndex. Several values on one day give their median.
    cleanings : iterable of date-like
        The logged dates.
    events : Events, optional
        Its `compared_days` on each side are averaged, and a logged date may be off by its `log_slack_days`.

    Returns
    -------
    pandas.DataFrame
        One row a cleaning: `logged`, the `date` near it on which the loss falls most, `si_before` and `si_after` [%],
        `recovery` and `recovery_u` [points], and a `status` of "recovered", "no effect seen" or "no data".

    Notes
    -----
    A recovery counts if it passes three standard uncertainties. Otherwise the row describes the logged date itself.

    References
    ----------
    A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
    master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> import pandas as pd
    >>> loss = pd.Series([4.0] * 10 + [1.0] * 10, pd.date_range("2024-01-01", periods=20))
    >>> cleaning_effects(loss, ["2024-01-10"])[["date", "recovery", "status"]]
            date  recovery     status
    0 2024-01-11       3.0  recovered
    """
    events = events or Events()
    loss = by_day(soiling_index)
    before = loss.rolling(events.compared_days, min_periods=1).mean().shift(1)
    after = loss[::-1].rolling(events.compared_days, min_periods=1).mean()[::-1]
    fall = before - after
    daily_scatter = _SCATTER_PER_MEDIAN_STEP * loss.dropna().diff().abs().median()
    fall_u = daily_scatter * np.sqrt(2 / events.compared_days)
    slack = pd.Timedelta(days=events.log_slack_days)
    rows = []
    for logged in _logged_dates(cleanings):
        falls_nearby = fall[logged - slack : logged + slack].dropna()
        if falls_nearby.empty:
            rows.append((logged, pd.NaT, np.nan, np.nan, np.nan, np.nan, "no data"))
            continue
        day: Any = falls_nearby.idxmax()
        has_recovered = fall[day] > _LEAST_RECOVERY_IN_U * fall_u
        if not has_recovered and logged in falls_nearby.index:
            day = logged
        status = "recovered" if has_recovered else "no effect seen"
        rows.append((logged, day, before[day], after[day], fall[day], fall_u, status))
    return pd.DataFrame(rows, columns=["logged", "date", "si_before", "si_after", "recovery", "recovery_u", "status"])


def _logged_dates(cleanings: Iterable[Any]) -> list[pd.Timestamp]:
    try:
        return sorted({pd.Timestamp(day).tz_localize(None).normalize() for day in cleanings})
    except (TypeError, ValueError, AttributeError):
        raise InputError("The cleanings must be a list of dates, such as ['2026-05-11'].") from None


def rainy_periods(soiling_index: pd.Series, rain: pd.Series, events: Events | None = None) -> pd.DataFrame:
    """Find the rainy periods, and the loss before, during and after each.

    A period runs from one day of cleaning rain to the last that follows it without a long dry spell.

    Parameters
    ----------
    soiling_index : pandas.Series
        The loss [%], with a DatetimeIndex. Several values on one day give their median.
    rain : pandas.Series
        The rain in each row [mm], with a DatetimeIndex. Several values on one day are summed.
    events : Events, optional
        Its `cleaning_rain_mm` makes a day wet, its `rainy_gap_days` end a period, and its `compared_days` on each
        side are averaged.

    Returns
    -------
    pandas.DataFrame
        One row a period: `start`, `end`, `days`, `rain_mm`, `rain_mm_per_day`, and the mean loss `si_before`,
        `si_during` and `si_after` [%].

    References
    ----------
    A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
    master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> import pandas as pd
    >>> days = pd.date_range("2024-01-01", periods=9)
    >>> loss, rain = pd.Series([4.0] * 4 + [1.0] * 5, days), pd.Series([0.0] * 4 + [8.0] + [0.0] * 4, days)
    >>> rainy_periods(loss, rain)[["start", "rain_mm", "si_before", "si_after"]]
           start  rain_mm  si_before  si_after
    0 2024-01-05      8.0        4.0       1.0
    """
    events = events or Events()
    loss, daily_rain = by_day(soiling_index), sum_by_day(rain)
    day = pd.Timedelta(days=1)
    compared = events.compared_days * day
    wet_days = daily_rain.index[daily_rain >= events.cleaning_rain_mm].to_series()
    starts_a_period = wet_days.diff() > events.rainy_gap_days * day
    rows = []
    for _, period in wet_days.groupby(starts_a_period.cumsum()):
        start, end = period.iloc[0], period.iloc[-1]
        fallen = daily_rain[start:end]
        before = loss[start - compared : start - day].mean()
        after = loss[end + day : end + compared].mean()
        rows.append((start, end, len(fallen), fallen.sum(), fallen.mean(), before, loss[start:end].mean(), after))
    names = ["start", "end", "days", "rain_mm", "rain_mm_per_day", "si_before", "si_during", "si_after"]
    return pd.DataFrame(rows, columns=names)


def correlation(soiling_index: pd.Series, cpr: pd.Series, intervals: pd.DataFrame | None = None) -> pd.DataFrame:
    """Correlate a station's loss with the plant's corrected performance ratio.

    Parameters
    ----------
    soiling_index : pandas.Series
        The station's loss [%], with a DatetimeIndex. Several values on one day give their median.
    cpr : pandas.Series
        The corrected performance ratio, in any unit, indexed in the same way.
    intervals : pandas.DataFrame, optional
        Spans to correlate one by one, with the columns `start` and `end`, such as a SoilingResult's `intervals`.

    Returns
    -------
    pandas.DataFrame
        A row for the whole series and one for each interval: `span`, `start`, `end`, `days`, Pearson's `r` and its
        `p_value`. `r` is near -1 if dust explains the production, and NaN with under four days.

    Notes
    -----
    The p-value takes the days as independent, and so is too small for slowly changing series.

    References
    ----------
    A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
    master's thesis, Norwegian University of Life Sciences, 2022.
    """
    days = pd.DataFrame({"si": by_day(soiling_index), "cpr": by_day(cpr)})
    if days.empty:
        raise InputError("There are no days to correlate.")
    spans = [("whole", days.index[0], days.index[-1])]
    if intervals is not None:
        if not isinstance(intervals, pd.DataFrame) or not {"start", "end"} <= set(intervals.columns):
            raise InputError("The intervals must be a DataFrame with the columns 'start' and 'end'.")
        spans += [("interval", start, end) for start, end in zip(intervals["start"], intervals["end"], strict=True)]
    rows = []
    for span, start, end in spans:
        pairs = days[start:end].dropna()
        rows.append((span, start, end, len(pairs), *_pearson(pairs)))
    return pd.DataFrame(rows, columns=["span", "start", "end", "days", "r", "p_value"])


def _pearson(pairs: pd.DataFrame) -> tuple[float, float]:
    """r and its p-value."""
    if len(pairs) < _LEAST_CORRELATED_DAYS or not (pairs.std() > _NO_VARIATION).all():
        return np.nan, np.nan
    r = float(pairs["si"].corr(pairs["cpr"]))
    degrees_of_freedom = len(pairs) - 2
    t = r * np.sqrt(degrees_of_freedom / max(1 - r**2, _NO_VARIATION))
    return r, p_value(t, degrees_of_freedom)
