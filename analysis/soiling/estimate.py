"""The default soiling estimator: screen a daily series, fit it with and without soiling, and report the likelier."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...config.analysis import CLEANING_RAIN_MM
from .days import DAYS_PER_YEAR
from .hints import SCHEDULED, classify_days, find_schedule
from .noise import relative_noise
from .posterior import LEAST_TREND_DAYS, Posterior, soiled_result, unsoiled_result
from .result import SoilingResult
from .screening import MAX_STORM, ScreenedSeries, insufficient_data, screen

LEAST_DAYS = 21
LEAST_LOG_ODDS = 8.0
"""What soiling needs over a year or more. It is well above 0, as its parameters are fitted to the same days."""
LEAST_LOG_ODDS_SHARE = 0.4
"""A shorter series needs less in proportion, down to this share."""
NOISY_SCATTER = 0.025
NOISY_INTERVAL_WIDTH = 0.04


def estimate_soiling(
    index: pd.Series,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Iterable[Any] | None = None,
    absolute: bool = False,
    cleaning_rain_mm: float = CLEANING_RAIN_MM,
    max_storm: float = MAX_STORM,
) -> SoilingResult:
    """Estimate the soiling ratio, rates and cleanings of one daily series.

    The index is modelled as a baseline times one minus a piecewise linear loss, with heavy-tailed noise. Stochastic EM
    with a particle filter fits the model. Soiling is reported only if it explains the series better than a baseline
    with autocorrelated noise does.

    Parameters
    ----------
    index : pandas.Series
        Performance index by date, on any scale and with any gaps. Several values in a day give their median.
    insolation : pandas.Series, optional
        Insolation in each row, in any unit, summed by day. It weights the mean ratio and marks the overcast days.
    rain : pandas.Series, optional
        Rain in each row [mm], summed by day.
    cleanings : iterable of dates, optional
        Logged cleanings. Like rain, they make a cleaning likelier but never force one.
    absolute : bool, default False
        The index is a station's soiled/clean ratio, where 1 or 100 is clean. No degradation or season is removed.
    cleaning_rain_mm : float, default 3.5
        The rain in a day [mm] that makes a cleaning likely.
    max_storm : float, default 0.18
        A deeper sudden fall [fraction] is an outage, not dust.

    Returns
    -------
    SoilingResult
        Soiling ratio [fraction], rate [%/day], cleanings and intervals. If the series can't be analysed, its
        ``quality`` says so.

    Raises
    ------
    InputError
        If a series is no pandas Series indexed by date.

    Notes
    -----
    It needs 21 usable days, and two years for the degradation. A plant's clean level comes from its fullest cleanings,
    so dust that they all leave is not seen. The random draws are seeded: one series gives one answer.

    References
    ----------
    The default cleaning rain is that of [1]_.

    .. [1] A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
       master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> noise = np.random.default_rng(0).normal(0, 0.002, 180)
    >>> index = pd.Series(1 - 0.002 * (np.arange(180) % 30) + noise, pd.date_range("2024-01-01", periods=180))
    >>> result = estimate_soiling(index)
    >>> print(f"{result.mean_soiling_ratio:.2f}, {result.soiling_rate:.1f} %/day, cleaned {result.cleanings[0]}")
    0.97, 0.2 %/day, cleaned 2024-01-31
    """
    series = screen(index, insolation, absolute, max_storm)
    if series is None or series.usable.sum() < LEAST_DAYS:
        return insufficient_data(series, LEAST_DAYS)
    if np.nanmax(series.values) - np.nanmin(series.values) < 1e-9:
        return _constant_result(series, absolute)
    from .sampler import sample_posterior  # numba takes a while to import, and readers of results don't need it

    day_classes = classify_days(series.dates, rain, cleanings, cleaning_rain_mm)
    schedule = find_schedule(series.values)
    if schedule:
        day_classes[schedule.first_day :: schedule.period] = SCHEDULED
    posterior = sample_posterior(series.values, relative_noise(series.values, series.weights), day_classes, absolute)

    years = len(series.dates) / DAYS_PER_YEAR
    if posterior.log_odds > LEAST_LOG_ODDS * np.clip(years, LEAST_LOG_ODDS_SHARE, 1):
        result = soiled_result(series, posterior, absolute)
        trend, trend_u = posterior.trend
        if schedule and (posterior.events[:, day_classes == SCHEDULED] >= 0).mean() > 0.5:
            result.notes.append(
                f"The series rises every {schedule.period} days, which was read as a cleaning schedule."
            )
    else:
        result = unsoiled_result(series, posterior, absolute)
        trend, trend_u = posterior.unsoiled_trend
    if len(series.dates) >= LEAST_TREND_DAYS:
        result.degradation, result.degradation_u = -100 * trend, 100 * trend_u
    result.notes += _notes_on_what_is_left_out(series, posterior, absolute)

    low, high = result.mean_soiling_ratio_ci
    if result.noise > NOISY_SCATTER or high - low > NOISY_INTERVAL_WIDTH:
        result.quality = "noisy"
        result.notes.append(
            f"Days scatter by {result.noise:.1%} and the mean ratio spans {100 * (high - low):.1f} points, "
            "so small cleanings are missed and the rates are rough."
        )
    return result


def _constant_result(series: ScreenedSeries, absolute: bool) -> SoilingResult:
    level = float(np.nanmean(series.values))
    ratio = level if absolute else 1.0
    return SoilingResult(
        "no soiling found",
        mean_soiling_ratio=ratio,
        mean_soiling_ratio_ci=(ratio, ratio),
        soiling_rate=0.0,
        soiling_rate_u=0.0,
        daily=series.daily_table(level / ratio, ratio, 0.0),
        noise=0.0,
        notes=["Every day has the same value. Check that the sensor is not stuck."],
    )


def _notes_on_what_is_left_out(series: ScreenedSeries, posterior: Posterior, absolute: bool) -> list[str]:
    notes = []
    if not absolute:  # a station's ratio is reported with its steps in it
        for day, size in sorted(posterior.steps):
            notes.append(
                f"The level fell by {size:.1%} on {series.dates[day]:%Y-%m-%d} and no cleaning restored it, "
                "so it was not counted as soiling."
            )
    outage_days = int((series.status == "outage").sum())
    if outage_days:
        notes.append(f"{outage_days} days of outage were left out.")
    usable_share = series.usable.mean()
    if usable_share < 0.5:
        notes.append(f"Only {usable_share:.0%} of the days have a usable value; the ratio on the others is inferred.")
    return notes
