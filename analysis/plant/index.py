"""The default daily performance index: power over light and temperature, from the rows that can be trusted."""

import numpy as np
import pandas as pd

from .._common import Array, Mask
from ..fleet.checks import Check
from ..fleet.solar_days import finite_quantile, row_mean, row_quantile
from .limits import limited_rows
from .settings import Filters
from .weather import Weather

USUAL_GAMMA = -0.004
_MOST_FITTED_ROWS = 8000
_LEAST_PAIRS = 30


def daily_index(power: Array, weather: Weather, gamma_pdc: float, filters: Filters) -> tuple[pd.Series, list[Check]]:
    """In the unit of `power`, at 1000 W/m² and 25 °C. NaN for a day that is too dim, unsteady or limited."""
    power, hour = weather.grid.of(power), weather.grid.hour
    expected = weather.light.clip(1) / 1000 * (1 + gamma_pdc * (weather.temp_cell - 25))
    limited, checks = limited_rows(power, expected, weather, filters)
    good = weather.usable & weather.steady & ~limited & (power > 0)
    least = max(2, round(filters.least_hours / weather.days.step))
    near = good & (abs(hour) <= filters.window_hours / 2)
    # The day's shoulders read low, so they serve only where a limit takes the middle of many days.
    taken = (near.sum(axis=1) < least) & (limited & (power > 0)).any(axis=1)
    if taken.sum() > 0.3 * weather.usable.any(axis=1).sum():
        rank = np.where(good, abs(hour), np.inf).argsort(axis=1).argsort(axis=1)
        near |= good & (rank < least) & taken[:, None]
    good = near
    good &= (good.sum(axis=1) >= least)[:, None]
    if not good.any():
        return weather.days.series(np.full(len(good), np.nan)), checks

    level = np.log(np.where(good, power / expected, np.nan))
    dimness = np.log(np.where(good, weather.light, np.nan) / 1000)
    # No hour², as it falls with the light on clear days and the two would trade off from season to season.
    level = level - _daily_shape(level, [dimness, dimness**2, hour], good)
    weights = np.where(good, weather.light**2, 0)
    daily, error = _robust_mean(level, weights)
    daily = np.where(error <= max(filters.largest_error * finite_quantile(error), 0.003), daily, np.nan)
    daily -= _weather_effect(daily, row_mean(dimness, weights))
    return weather.days.series(np.exp(daily)), checks


def _daily_shape(level: Array, causes: list[Array], good: Mask) -> Array:
    """The effect of low light and of the sun's angle. Learnt within days, where the dust is constant."""
    every = max(1, int(good.sum()) // _MOST_FITTED_ROWS)
    chosen = good[::every]
    response, *columns = (
        (values[::every] - row_mean(values[::every], 1.0 * chosen)[:, None])[chosen] for values in (level, *causes)
    )
    if len(response) < 20 * len(causes):
        return np.zeros_like(level)
    effects = robust_fit(np.column_stack(columns), response)
    return np.sum([effect * cause for effect, cause in zip(effects, causes, strict=True)], axis=0)


def _robust_mean(level: Array, weights: Array) -> tuple[Array, Array]:
    """Each day's mean without its stray rows, and its standard error."""
    centre = row_quantile(level)
    off = level - centre[:, None]
    spread = 1.48 * row_quantile(abs(off))
    usual = max(finite_quantile(spread), 1e-4)
    weights = np.where(abs(off) < 3 * np.fmax(spread, usual)[:, None], weights, 0)
    return centre + row_mean(off, weights), np.hypot(spread, usual) / np.sqrt((weights > 0).sum(axis=1).clip(1))


def _weather_effect(daily: Array, dimness: Array) -> Array:
    """Overcast days differ in spectrum and angle. Learnt from one day to the next, where dust seldom changes much."""
    dimness = np.where(np.isfinite(daily), dimness, np.nan)
    cloud = (dimness - pd.Series(dimness).rolling(31, center=True, min_periods=1).quantile(0.8).to_numpy()).clip(max=0)
    causes = np.column_stack([cloud, cloud**2])
    change, cause_change = np.diff(daily), np.diff(causes, axis=0)
    known = np.isfinite(change)
    if (abs(cause_change[known, 0]) > 0.1).sum() < _LEAST_PAIRS / 2:
        return np.where(cloud < -0.3, np.nan, 0.0)  # too few to learn from, so they are left out
    return causes @ robust_fit(np.column_stack([cause_change[known], np.ones(known.sum())]), change[known])[:2]


def robust_fit(causes: Array, response: Array) -> Array:
    """Least squares with Cauchy's weights."""
    effects, weights = np.zeros(causes.shape[1]), 1 / (1 + (response / (5 * np.median(abs(response)) + 1e-9)) ** 2)
    for _ in range(6):
        weighted = causes.T * weights
        effects = np.linalg.lstsq(weighted @ causes, weighted @ response, rcond=1e-10)[0]
        misfit = response - causes @ effects
        weights = 1 / (1 + (misfit / (3.5 * np.median(abs(misfit)) + 1e-9)) ** 2)
    return effects.astype(float)


def estimate_gamma(power: Array, weather: Weather) -> float:
    """The slope of PR against temperature (Skomedal et al. 2019), taken between neighbouring days to leave dust out.

    NaN if the data can't tell it.
    """
    power = weather.grid.of(power)
    bright = (weather.light > 600) & weather.usable & weather.steady & (power > 0) & (abs(weather.grid.hour) <= 2)
    level, heat, light = (
        row_quantile(np.where(bright, values, np.nan))
        for values in (power / weather.light.clip(1), weather.temp_cell, weather.light)
    )
    change = np.diff(np.log(level))
    if (known := np.isfinite(change)).sum() < _LEAST_PAIRS or np.std(np.diff(heat)[known]) < 1:
        return np.nan
    causes = np.column_stack([np.diff(heat), np.diff(np.log(light)), np.ones(len(change))])
    slope = robust_fit(causes[known], change[known])[0]
    gamma = float(slope / (1 - slope * (finite_quantile(heat) - 25)))  # from the usual temperature to 25 °C
    return gamma if -0.007 < gamma < -0.001 else np.nan
