"""A soiling station's outlier filter, quality tag and rates, as published by Løkkeberg (2022).

The study works on the soiling index, SI = 100 × (1 - soiling ratio).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..soiling import SoilingResult
from ..soiling.days import by_day
from ..soiling.lines import LEAST_DAYS, Span, fit_lines, result_of_lines
from .settings import Lokkeberg

_COMPARED_DAYS = 3  # on each side of a cleaning
_LEAST_FALL_CHANGES = 3  # times the median change between days
_EXTRA_SEARCH_DAYS = 2  # for a cleaning, beyond half the window of the running mean


def lokkeberg_soiling(
    ratio: pd.Series,
    *,
    intervals: Sequence[tuple[Any, Any]] = (),
    insolation: pd.Series | None = None,
    settings: Lokkeberg | None = None,
) -> SoilingResult:
    """Filter and tag a station's daily soiling ratio and fit its rates, by the method of [1]_.

    Parameters
    ----------
    ratio : pandas.Series
        Soiling ratio by date [fraction].
    intervals : sequence of (date, date), optional
        The first and last day of each soiling interval. Without them, the method of chapter 6 finds them between the
        extrema of the soiling index, and weights them by their fit.
    insolation : pandas.Series, optional
        Insolation in each row, in any unit, summed by day. It weights the mean ratio.
    settings : Lokkeberg, optional
        The method's constants.

    Returns
    -------
    SoilingResult
        Soiling ratio [fraction] and rate [%/day]. Its ``quality`` is the study's tag, and ``daily`` gains ``si_mean``,
        the running mean of the soiling index [%].

    Notes
    -----
    With N intervals, ``soiling_rate_u`` is (max - min) / (2√N) of their rates. Eq. 3.4 reads as the intercept's
    variance; the slope's is used. The study detects no cleanings. Here an interval's start counts as one if the soiling
    index falls there by more than its noise.

    References
    ----------
    .. [1] A. T. Løkkeberg, "Analysis of soiling data and its effects on the performance of utility-scale PV plants",
       master's thesis, Norwegian University of Life Sciences, 2022.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> ratio = pd.Series(1 - 0.001 * np.arange(60), pd.date_range("2024-01-01", periods=60))
    >>> result = lokkeberg_soiling(ratio, intervals=[("2024-01-01", "2024-02-29")])
    >>> result.quality, round(result.soiling_rate, 3)
    ('no faults', 0.1)
    """
    settings = settings or Lokkeberg()
    ratio = by_day(ratio)
    soiling_index = without_outliers(100 * (1 - ratio), settings)
    tag = quality_tag(soiling_index, settings)
    if tag == "insufficient data":
        note = f"After the outlier filter, {soiling_index.isna().sum()} of {len(soiling_index)} days are missing."
        return SoilingResult(tag, notes=[note])
    filled = soiling_index.interpolate(limit_area="inside")
    table = fit_lines(1 - filled / 100, intervals or _automatic_intervals(filled, settings))

    trailing_median = filled.rolling(_COMPARED_DAYS).median()
    fall = trailing_median.shift(1) - trailing_median.shift(1 - _COMPARED_DAYS)
    has_fallen = fall > _LEAST_FALL_CHANGES * soiling_index.diff().abs().median()
    cleanings = [start for start in table["start"] if has_fallen[start]]
    result = result_of_lines(ratio, 1.0, 1 - soiling_index / 100, table, cleanings, insolation)
    result.quality = tag
    result.daily["soiling_ratio"] = 1 - filled / 100
    result.daily["si_mean"] = filled.rolling(settings.mean_days).mean()

    fitted = table[table["status"] == "ok"]
    if len(fitted):
        weights = None if intervals else _interval_weights(fitted["scatter"], settings)
        result.soiling_rate, rate_u = station_mean(fitted["soiling_rate"], weights)
        if len(fitted) > 1:
            result.soiling_rate_u = rate_u
    return result


def without_outliers(soiling_index: pd.Series, settings: Lokkeberg) -> pd.Series:
    """NaN beyond Tukey's fences (eq. 3.2): first those of the whole series, and then those of a rolling window."""

    def within_fences(values: pd.Series, lower_quartile: Any, upper_quartile: Any) -> pd.Series:
        margin = settings.iqr_weight * (upper_quartile - lower_quartile)
        return values.where((values >= lower_quartile - margin) & (values <= upper_quartile + margin))

    kept = within_fences(soiling_index, soiling_index.quantile(0.25), soiling_index.quantile(0.75))
    window = kept.rolling(settings.outlier_days, center=True, min_periods=1)
    return within_fences(kept, window.quantile(0.25), window.quantile(0.75))


def quality_tag(soiling_index: pd.Series, settings: Lokkeberg) -> str:
    """Table 3.3, for an SI without outliers. The signed area is taken as the mean, as in section 4.1.2."""
    if soiling_index.count() < LEAST_DAYS or soiling_index.isna().mean() > settings.most_missing:
        return "insufficient data"
    if abs(soiling_index.mean()) <= settings.least_mean:
        return "too small variations"
    return "net negative" if soiling_index.sum() < 0 else "no faults"


def station_mean(rates: pd.Series, weights: pd.Series | None = None) -> tuple[float, float]:
    """Eq. 3.5 and 3.6: the mean, and half the range over the root of the count."""
    return float(np.average(rates, weights=weights)), float((rates.max() - rates.min()) / (2 * np.sqrt(len(rates))))


def _interval_weights(scatter: pd.Series, settings: Lokkeberg) -> pd.Series:
    """1 for a good fit, and half as much for each doubling of the scatter beyond that."""
    excess = (100 * scatter / max(settings.good_scatter, 1e-9)).clip(lower=1)
    return pd.Series(0.5 ** np.ceil(np.log2(excess)))


def _automatic_intervals(soiling_index: pd.Series, settings: Lokkeberg) -> list[Span]:
    """From each local minimum of the running mean to the next maximum (chapter 6)."""
    soiling_index = soiling_index.dropna()
    running_mean = soiling_index.rolling(settings.mean_days, center=True, min_periods=1).mean()
    daily_fall = -soiling_index.diff().fillna(0).to_numpy()
    search_days = settings.mean_days // 2 + _EXTRA_SEARCH_DAYS
    spans = []
    for minimum, maximum in _rises(running_mean, settings.extremum_days):
        # The mean's minimum comes some days after the cleaning itself.
        earliest = max(minimum - search_days, 0)
        start = earliest + int(daily_fall[earliest : minimum + 1].argmax())
        if maximum - start + 1 >= settings.least_days:
            spans.append((soiling_index.index[start], soiling_index.index[maximum]))
    return spans


def _rises(series: pd.Series, window_days: int) -> list[tuple[int, int]]:
    """The positions of each local minimum and the maximum after it. Of several in a row, the most extreme counts."""
    window = series.rolling(window_days, center=True, min_periods=1)
    is_minimum, is_maximum = (series == window.min()).to_numpy(), (series == window.max()).to_numpy()
    values = series.to_numpy()
    rises: list[tuple[int, int]] = []
    minimum = None
    for day in np.flatnonzero(is_minimum != is_maximum).tolist():
        if is_minimum[day]:
            if minimum is None or values[day] < values[minimum]:
                minimum = day
        elif minimum is not None:
            rises.append((minimum, day))
            minimum = None
        elif rises:
            last_minimum, last_maximum = rises[-1]
            if values[day] > values[last_maximum]:
                rises[-1] = (last_minimum, day)
    return rises
