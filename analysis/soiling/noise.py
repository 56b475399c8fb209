"""Estimate how the noise of a daily series varies from day to day, with cloud and through the year."""

import numpy as np

from .._common import Array
from .days import running_mean, running_median

_LOCAL_DAYS = 45  # the window of the local noise
_LARGEST_CHANGE = 4  # times the mean change between days; a larger one is a cleaning, and is clipped
_CHANCE_VARIANCE = 2.5 / _LOCAL_DAYS  # a generous bound on how far chance alone varies the log of the local noise

_USUAL_INSOLATION_DAYS = 31
_BRIGHTNESS_RANGE = (0.3, 1.2)  # of the usual insolation
_MEDIAN_DAYS = 11
_LEAST_DIMNESS_SD = 0.01
_LEAST_CLOUD_SIGMAS = 3
_SLOPE_CORRECTION = 1.5  # the floor under the residuals flattens their slope by about this much


def relative_noise(values: Array, insolation: Array) -> Array:
    """Each day's noise over the usual noise. `values` is NaN on the days left out; `insolation` is on any scale."""
    usable_days = np.flatnonzero(~np.isnan(values))
    brightness = insolation / (running_mean(insolation, _USUAL_INSOLATION_DAYS) + 1e-12)
    cloud_factor = _cloud_factor(values[usable_days], brightness[usable_days])
    changes = abs(np.diff(values[usable_days])) / np.hypot(cloud_factor[1:], cloud_factor[:-1]) + 1e-4
    log_noise = np.log(running_mean(np.minimum(changes, _LARGEST_CHANGE * changes.mean()), _LOCAL_DAYS))
    # Shrink towards the mean by the share of the variance that chance explains.
    shrinkage = max(0.0, 1 - _CHANCE_VARIANCE / (log_noise.var() + 1e-12))
    factor = np.exp(shrinkage * np.interp(np.arange(len(values)), usable_days[1:], log_noise - log_noise.mean()))
    factor[usable_days] *= cloud_factor
    return factor


def _cloud_factor(values: Array, brightness: Array) -> Array:
    """The noise as a power of the day's brightness, or all ones if it does not rise significantly on dim days.

    Overcast days err more, and for days on end, which would otherwise pass for dust and its cleaning.
    """
    residuals = abs(values - running_median(values, _MEDIAN_DAYS))
    log_residuals = np.log(residuals + np.median(residuals) / 2 + 1e-5)  # the floor keeps zeros finite
    dimness = -np.log(brightness.clip(*_BRIGHTNESS_RANGE))
    dimness -= dimness.mean()
    cross_products, squares = dimness @ log_residuals, dimness @ dimness
    least_significant = _LEAST_CLOUD_SIGMAS * log_residuals.std() * np.sqrt(squares)
    if dimness.std() < _LEAST_DIMNESS_SD or cross_products < least_significant:
        return np.ones(len(values))
    return np.exp(_SLOPE_CORRECTION * cross_products / squares * dimness)
