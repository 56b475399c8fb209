"""Soiling from a corrected performance ratio (CPR), as published by Skomedal, Haug and Marstein (2019)."""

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
    median_current = pd.Series(row_quantile(currents.to_numpy(float)), currents.index)
    return currents.shape[1] * median_current * voltage


def midday_cpr(power: Array, weather: Weather, gamma_pdc: float, settings: Skomedal) -> pd.Series:
    """Each day's median CPR (eq. 1) about solar noon, times the rating."""
    grid, irradiance = weather.grid, weather.grid_irradiance
    midday = (abs(grid.hour) <= settings.window_hours / 2) & (irradiance > 0)
    corrected = corrected_power(grid.of(power), grid.of(weather.temp_module), gamma_pdc)
    return weather.days.series(row_quantile(1000 * corrected / np.where(midday, irradiance, np.nan)))


def skomedal_soiling(
    index: pd.Series, *, insolation: pd.Series | None = None, settings: Skomedal | None = None
) -> SoilingResult:
    """Find cleanings and soiling rates in a daily corrected performance ratio, by the method of [1]_.

    The soiling ratio is the index over its 95th percentile. A cleaning is an outlying rise of its running median, as
    in [2]_. The rate is the least-squares slope between cleanings.

    Parameters
    ----------
    index : pandas.Series
        Corrected performance ratio by date, on any scale.
    insolation : pandas.Series, optional
        Insolation in each row, in any unit, summed by day. It weights the mean ratio.
    settings : Skomedal, optional
        The method's constants.

    Returns
    -------
    SoilingResult
        Soiling ratio [fraction], rate [%/day], cleanings and intervals.

    Notes
    -----
    It needs 15 days. Degradation and season count as dust, and the interval of the mean ratio covers the scatter
    alone. The outlier rule as printed lacks its minus signs, and would drop most days; they are restored here.

    References
    ----------
    .. [1] Å. Skomedal, H. Haug and E. S. Marstein, "Endogenous soiling rate determination and detection of cleaning
       events in utility-scale PV plants", IEEE Journal of Photovoltaics 9(3), 2019.
    .. [2] M. G. Deceglie, M. Muller, Z. Defreitas and S. Kurtz, "A scalable method for extracting soiling rates from
       PV production data", IEEE Photovoltaic Specialists Conference, pp. 2061-2065, 2016.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> cpr = pd.Series(0.8 * (1 - 0.002 * (np.arange(180) % 30)), pd.date_range("2024-01-01", periods=180))
    >>> round(skomedal_soiling(cpr).soiling_rate, 1)
    0.2
    """
    settings = settings or Skomedal()
    index = by_day(index)
    median = index[index > 0].median()
    cpr = index[(index > settings.least_cpr * median) & (index < settings.most_cpr * median)]
    if len(cpr) < LEAST_DAYS:
        return SoilingResult("insufficient data")

    noise = float((cpr - _running_median(cpr, settings)).std())
    signal_to_noise = float((cpr**2).mean()) / noise**2 if noise > 0 else np.inf
    cpr = _without_spikes(cpr, settings.outlier_sigmas * noise)
    clean_level = float(cpr.quantile(settings.clean_percentile / 100))
    ratio = cpr / clean_level
    cleanings = _find_cleanings(ratio, settings)

    ratio = ratio.reindex(index.index)
    intervals = fit_lines(ratio, spans_between(ratio, cleanings))
    result = result_of_lines(index, clean_level, ratio, intervals, cleanings, insolation)
    result.notes.append(
        f"The signal-to-noise ratio is {signal_to_noise:.3g}. The interval leaves out the choice of the clean level, "
        "which the study puts at 5 % or more; degradation and season count as dust."
    )
    return result


def _running_median(values: pd.Series, settings: Skomedal) -> pd.Series:
    return values.rolling(settings.window_days, center=True, min_periods=1).median()


def _without_spikes(cpr: pd.Series, limit: float) -> pd.Series:
    """Drop each day that jumps by more than `limit` and comes back by more than `limit`."""
    jump = cpr.diff()
    next_jump = jump.shift(-1)
    is_peak = (jump > limit) & (next_jump < -limit)
    is_dip = (jump < -limit) & (next_jump > limit)
    return cpr[~(is_peak | is_dip)]


def _find_cleanings(ratio: pd.Series, settings: Skomedal) -> list[pd.Timestamp]:
    change = _running_median(ratio, settings).diff()
    lower_quartile, upper_quartile = change.abs().quantile([0.25, 0.75])
    threshold = settings.factor * (upper_quartile + settings.iqr_weight * (upper_quartile - lower_quartile))
    rising = change > max(threshold, 1e-9)
    # One step lifts the median on several days in a row. The cleaning is the day on which the ratio rises most.
    run_number = (~rising).cumsum()
    return list(ratio.diff()[rising].groupby(run_number).idxmax())
