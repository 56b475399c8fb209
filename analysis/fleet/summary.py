"""A fleet's mean soiling ratio and rate, from those of its series."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .results import PlantSummary, SeriesResult

_INTERVAL_WIDTH_IN_U = 3.92
"""The whole width of a 95 % interval, in standard uncertainties."""


def plant_mean(values: Iterable[float]) -> tuple[float, float]:
    """Average a figure over a plant's stations or arrays.

    Parameters
    ----------
    values : iterable of float
        One value a series, such as its soiling rate [%/day]. NaN is left out.

    Returns
    -------
    mean, standard_error : float
        In the unit of `values`. The standard error is NaN for a single value.

    Notes
    -----
    Løkkeberg (2022, eq. 3.7) quotes twice the standard error. It leaves out any error that the series share.

    References
    ----------
    A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
    master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> plant_mean([0.25, 0.75])
    (0.5, 0.25)
    """
    try:
        known = pd.Series(list(values), dtype=float).dropna()
    except (TypeError, ValueError):
        raise InputError("The values must be a list of numbers, one for each series.") from None
    return float(known.mean()), float(known.sem())  # type: ignore[arg-type]


def dirtiest_first(series: Iterable[SeriesResult]) -> list[SeriesResult]:
    """Those without an answer come last."""
    return sorted(series, key=lambda result: np.nan_to_num(result.soiling.mean_soiling_ratio, nan=np.inf))


def series_in_the_mean(series: Iterable[SeriesResult], method: str) -> list[SeriesResult]:
    """Løkkeberg's method keeps only the stations without faults, and no method keeps a reversed one.

    If that leaves none, all that have an answer count.
    """
    answered = [result for result in series if result.trust != "none"]
    if method == "lokkeberg":
        sound = [result for result in answered if result.tag in (None, "no faults")]
    else:
        sound = [result for result in answered if result.tag != "net negative"]
    return sound or answered


def summarise(series: Sequence[SeriesResult], method: str) -> PlantSummary:
    used = [result.soiling for result in series_in_the_mean(series, method)]
    rates = [soiling.soiling_rate for soiling in used]
    ratio, ratio_u = plant_mean(soiling.mean_soiling_ratio for soiling in used)
    rate, rate_u = plant_mean(rates)
    if len(used) == 1:
        ratio_u = float(np.ptp(used[0].mean_soiling_ratio_ci)) / _INTERVAL_WIDTH_IN_U
        rate_u = used[0].soiling_rate_u
    ratios = pd.DataFrame(dict(enumerate(soiling.daily["soiling_ratio"] for soiling in used))).dropna(how="all")
    daily = pd.DataFrame({"lowest": ratios.min(axis=1), "median": ratios.median(axis=1), "highest": ratios.max(axis=1)})
    median_rate = float(pd.Series(rates, dtype=float).dropna().median())
    return PlantSummary(len(series), len(used), ratio, ratio_u, rate, rate_u, median_rate, daily)
