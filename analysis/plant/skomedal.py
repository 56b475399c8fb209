"""Soiling from production, as in Skomedal, Haug and Marstein (2019)."""

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.solar_days import row_quantile
from ..performance import corrected_power
from ..soiling import SoilingResult
from ..soiling.days import by_day
from ..soiling.lines import LEAST_DAYS, fit_lines, result_of_lines, spans_between
from .settings import Skomedal
from .weather import Weather


def power_from_strings(currents: pd.DataFrame, voltage: pd.Series) -> pd.Series:
    """N times the median current, times the voltage (eq. 4), so that a faulty string does not count."""
    return currents.shape[1] * pd.Series(row_quantile(currents.to_numpy(float)), currents.index) * voltage


def midday_cpr(power: Array, weather: Weather, gamma_pdc: float, settings: Skomedal) -> pd.Series:
    """The median of eq. 1 about solar noon, times the rating."""
    grid = weather.grid
    midday = (abs(grid.hour) <= settings.window_hours / 2) & (weather.light > 0)
    corrected = corrected_power(grid.of(power), grid.of(weather.temp_module), gamma_pdc)
    return weather.days.series(row_quantile(1000 * corrected / np.where(midday, weather.light, np.nan)))


def skomedal_soiling(
    index: pd.Series, *, insolation: pd.Series | None = None, settings: Skomedal | None = None
) -> SoilingResult:
    """From a daily corrected performance ratio (CPR), in any scale."""
    settings, index = settings or Skomedal(), by_day(index)
    usual = index[index > 0].median()
    cpr = index[(index > settings.least_cpr * usual) & (index < settings.most_cpr * usual)]
    if len(cpr) < LEAST_DAYS:
        return SoilingResult("insufficient data")

    def running_median(values: pd.Series) -> pd.Series:
        return values.rolling(settings.window_days, center=True, min_periods=1).median()

    sigma = float((cpr - running_median(cpr)).std())
    snr = float((cpr**2).mean()) / sigma**2 if sigma > 0 else np.inf
    # The printed rule lacks its minus signs, and so would drop most days.
    jump, back, limit = cpr.diff(), cpr.diff().shift(-1), settings.outlier_sigmas * sigma
    cpr = cpr[~(((jump > limit) & (back < -limit)) | ((jump < -limit) & (back > limit)))]
    clean = float(cpr.quantile(settings.clean_percentile / 100))
    ratio = cpr / clean

    change = running_median(ratio).diff()
    lower, upper = change.abs().quantile([0.25, 0.75])
    rising = change > max(settings.factor * (upper + settings.iqr_weight * (upper - lower)), 1e-9)
    # One step lifts the median on several days in a row.
    cleanings = list(ratio.diff()[rising].groupby((~rising).cumsum()).idxmax())
    ratio = ratio.reindex(index.index)
    intervals = fit_lines(ratio, spans_between(ratio, cleanings))
    result = result_of_lines(index, clean, ratio, intervals, cleanings, insolation)
    result.notes.append(
        f"The signal-to-noise ratio is {snr:.3g}. The interval leaves out the choice of the clean level, "
        "which the study puts at 5 % or more; degradation and season count as dust."
    )
    return result
