"""The default daily performance index: power over what irradiance and temperature predict, from trustworthy rows.

Two-dimensional arrays have the shape of the weather's grid: one row for each day, one column for each time about noon.
"""

import numpy as np
import pandas as pd

from .._common import Array, Mask
from ..fleet.checks import Check
from ..fleet.solar_days import finite_quantile, row_mean, row_quantile
from .limits import limited_rows
from .settings import Filters
from .weather import MONTH_DAYS, Weather

USUAL_GAMMA = -0.004
"""The temperature coefficient of power, per K, where it is neither given nor found."""

_OFTEN_LIMITED_SHARE = 0.3  # of the days
_ACCEPTED_ERROR = 0.003  # a day with a smaller standard error is always kept

# A day's mean.
_SD_PER_MAD = 1.48
_OUTLIER_SIGMAS = 3
_LEAST_SPREAD = 1e-4

# The effects of low light within a day, and of overcast days. Cloudiness is the log of irradiance over a clear day's.
_MOST_FITTED_ROWS = 8000
_LEAST_ROWS_PER_REGRESSOR = 20
_CLEAR_QUANTILE = 0.8
_NOTABLE_CLOUDINESS_CHANGE = 0.1
_LEAST_CLOUDINESS_CHANGES = 15
_OVERCAST = -0.3

# The robust fit. Its scales are multiples of the median absolute residual.
_FIT_ITERATIONS = 6
_FIRST_CAUCHY_SCALE = 5
_CAUCHY_SCALE = 3.5

# The temperature coefficient.
_BRIGHT = 600  # W/m²
_BRIGHT_HOURS = 2  # from noon
_LEAST_DAY_PAIRS = 30
_LEAST_TEMPERATURE_CHANGE_SD = 1  # K
_PLAUSIBLE_GAMMA = (-0.007, -0.001)


def daily_index(power: Array, weather: Weather, gamma_pdc: float, filters: Filters) -> tuple[pd.Series, list[Check]]:
    """The power at 1000 W/m² and 25 °C, in its own unit. NaN for a day that is too dim, unsteady or limited."""
    power, irradiance = weather.grid.of(power), weather.grid_irradiance
    expected = irradiance.clip(1) / 1000 * (1 + gamma_pdc * (weather.grid_temp_cell - 25))
    limited, checks = limited_rows(power, expected, weather, filters)
    selected = _selected_rows(power, limited, weather, filters)
    if not selected.any():
        return weather.days.series(np.full(len(selected), np.nan)), checks

    log_ratio = np.log(np.where(selected, power / expected, np.nan))
    log_suns = np.log(np.where(selected, irradiance, np.nan) / 1000)
    # No hour², as it falls with the light on clear days and the two would trade off from season to season.
    log_ratio = log_ratio - _within_day_effect(log_ratio, [log_suns, log_suns**2, weather.grid.hour], selected)
    weights = np.where(selected, irradiance**2, 0)
    log_index, standard_error = _robust_daily_mean(log_ratio, weights)
    largest_error = max(filters.largest_error * finite_quantile(standard_error), _ACCEPTED_ERROR)
    log_index = np.where(standard_error <= largest_error, log_index, np.nan)
    log_index -= _overcast_effect(log_index, row_mean(log_suns, weights))
    return weather.days.series(np.exp(log_index)), checks


def _selected_rows(power: Array, limited: Mask, weather: Weather, filters: Filters) -> Mask:
    """The bright, steady and unlimited rows about noon, on the days that have enough of them."""
    hours_from_noon = abs(weather.grid.hour)
    least_rows = max(2, round(filters.least_hours / weather.days.step))
    good = weather.usable & weather.steady & ~limited & (power > 0)
    selected = good & (hours_from_noon <= filters.window_hours / 2)
    # Mornings and evenings read low, so they serve only where a limit takes the middle of many days.
    lost_to_limit = (selected.sum(axis=1) < least_rows) & (limited & (power > 0)).any(axis=1)
    if lost_to_limit.sum() > _OFTEN_LIMITED_SHARE * weather.usable.any(axis=1).sum():
        rank_from_noon = np.where(good, hours_from_noon, np.inf).argsort(axis=1).argsort(axis=1)
        selected |= good & (rank_from_noon < least_rows) & lost_to_limit[:, None]
    return selected & (selected.sum(axis=1) >= least_rows)[:, None]


def _within_day_effect(log_ratio: Array, regressors: list[Array], selected: Mask) -> Array:
    """The effect of low light and of the sun's angle. It is fitted within days, where the dust is constant."""
    day_stride = max(1, int(selected.sum()) // _MOST_FITTED_ROWS)
    fitted = selected[::day_stride]

    def less_daily_mean(values: Array) -> Array:
        values = values[::day_stride]
        return (values - row_mean(values, fitted.astype(float))[:, None])[fitted]

    if fitted.sum() < _LEAST_ROWS_PER_REGRESSOR * len(regressors):
        return np.zeros_like(log_ratio)
    design = np.column_stack([less_daily_mean(regressor) for regressor in regressors])
    coefficients = robust_fit(design, less_daily_mean(log_ratio))
    effects = [coefficient * regressor for coefficient, regressor in zip(coefficients, regressors, strict=True)]
    return np.sum(effects, axis=0)


def _robust_daily_mean(values: Array, weights: Array) -> tuple[Array, Array]:
    """Each day's mean without its outliers, and its standard error."""
    median = row_quantile(values)
    deviations = values - median[:, None]
    spread = _SD_PER_MAD * row_quantile(abs(deviations))
    usual_spread = max(finite_quantile(spread), _LEAST_SPREAD)
    weights = np.where(abs(deviations) < _OUTLIER_SIGMAS * np.fmax(spread, usual_spread)[:, None], weights, 0)
    row_counts = (weights > 0).sum(axis=1).clip(1)
    return median + row_mean(deviations, weights), np.hypot(spread, usual_spread) / np.sqrt(row_counts)


def _overcast_effect(log_index: Array, log_suns: Array) -> Array:
    """Overcast days differ in spectrum and angle. Fitted from one day to the next, where dust seldom changes much."""
    log_suns = np.where(np.isfinite(log_index), log_suns, np.nan)
    clear_level = pd.Series(log_suns).rolling(MONTH_DAYS, center=True, min_periods=1).quantile(_CLEAR_QUANTILE)
    cloudiness = (log_suns - clear_level.to_numpy()).clip(max=0)
    regressors = np.column_stack([cloudiness, cloudiness**2])
    index_change, regressor_change = np.diff(log_index), np.diff(regressors, axis=0)
    known = np.isfinite(index_change)
    if (abs(regressor_change[known, 0]) > _NOTABLE_CLOUDINESS_CHANGE).sum() < _LEAST_CLOUDINESS_CHANGES:
        return np.where(cloudiness < _OVERCAST, np.nan, 0.0)  # too few to fit, so they are left out
    design = np.column_stack([regressor_change[known], np.ones(known.sum())])  # the constant is the soiling rate
    return regressors @ robust_fit(design, index_change[known])[:-1]


def robust_fit(design: Array, response: Array) -> Array:
    """The coefficients of a linear fit, by iteratively reweighted least squares with Cauchy weights."""
    coefficients = np.zeros(design.shape[1])
    weights = _cauchy_weights(response, _FIRST_CAUCHY_SCALE)
    for _ in range(_FIT_ITERATIONS):
        weighted = design.T * weights
        coefficients = np.linalg.lstsq(weighted @ design, weighted @ response, rcond=1e-10)[0]
        weights = _cauchy_weights(response - design @ coefficients, _CAUCHY_SCALE)
    return coefficients.astype(float)


def _cauchy_weights(residuals: Array, scale: float) -> Array:
    return 1 / (1 + (residuals / (scale * np.median(abs(residuals)) + 1e-9)) ** 2)


def estimate_gamma(power: Array, weather: Weather) -> float:
    """The temperature coefficient of power, per K, or NaN if the data can't tell it.

    It is the slope of PR against temperature (Skomedal et al. 2019), taken between neighbouring days to leave dust out.
    """
    power, irradiance = weather.grid.of(power), weather.grid_irradiance
    near_noon = abs(weather.grid.hour) <= _BRIGHT_HOURS
    bright = (irradiance > _BRIGHT) & weather.usable & weather.steady & (power > 0) & near_noon

    def daily_median(values: Array) -> Array:
        return row_quantile(np.where(bright, values, np.nan))

    temp_cell = daily_median(weather.grid_temp_cell)
    temperature_change = np.diff(temp_cell)
    ratio_change = np.diff(np.log(daily_median(power / irradiance.clip(1))))
    irradiance_change = np.diff(np.log(daily_median(irradiance)))
    known = np.isfinite(ratio_change)
    if known.sum() < _LEAST_DAY_PAIRS or np.std(temperature_change[known]) < _LEAST_TEMPERATURE_CHANGE_SD:
        return np.nan
    design = np.column_stack([temperature_change, irradiance_change, np.ones(len(ratio_change))])
    slope = robust_fit(design[known], ratio_change[known])[0]
    gamma = float(slope / (1 - slope * (finite_quantile(temp_cell) - 25)))  # from the usual temperature to 25 °C
    return gamma if _PLAUSIBLE_GAMMA[0] < gamma < _PLAUSIBLE_GAMMA[1] else np.nan
