"""Check a plant's daily index for what imitates or hides soiling: a soiled or drifting pyranometer, and a season."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from .._common import Array
from ..fleet.checks import Check
from ..fleet.solar_days import finite_quantile
from .settings import Filters
from .weather import Weather

# A wiped pyranometer.
_STEP_DAYS = 3  # clear days on each side of a step
_LONGEST_STEP_SPAN_DAYS = 25  # calendar days from the first of those to the last
_SUDDEN_SHARE = 0.6  # of a step, between two neighbouring clear days
_LEAST_STEP_CHANGES = 4  # times the median change between clear days
_LEAST_DAYS_BETWEEN_STEPS = 7
_MATCHING_RISE = (0.5, 2)  # of the irradiance, over the fall of the index
_LEAST_WIPES = 4
_LEAST_WIPE_SHARE = 0.6  # of the falls

# A drifting pyranometer.
_YEAR_DAYS = 365
_PAIRING_DAYS = 5
_LEAST_PAIRS = 40
_LEAST_AGREEING_SHARE = 0.75  # of the pairs, that change in the same direction
_LEAST_MIRRORED_SHARE = 0.3  # of the drift, that the index shows the other way

# A seasonal swing.
_SWING_LEAST_DAYS = 60
_SWING_LONGEST_SPAN_DAYS = 700
_SWING_WINDOW = "45D"
_SWING_WINDOW_LEAST_DAYS = 10
_BEST_DAYS_QUANTILE = 0.9
_LEAST_SWING = 0.1


def pyranometer_checks(index: pd.Series, weather: Weather, filters: Filters) -> list[Check]:
    """Judge by clear days: dust on the modules leaves their irradiance alone, and a fault of the sensor does not."""
    clear_days = np.flatnonzero(weather.is_clear & (index.to_numpy() > 0))
    if len(clear_days) <= _LEAST_WIPES * _STEP_DAYS:
        return []
    log_index = np.log(index.to_numpy()[clear_days])
    log_irradiance = np.log(weather.midday_irradiance[clear_days])
    return [
        *_wipe_checks(index.index[clear_days], log_index, log_irradiance, filters.sensor_step),
        *_drift_checks(clear_days, log_index, log_irradiance, filters.sensor_drift),
    ]


def _median_steps(values: Array) -> Array:
    """The median of each _STEP_DAYS values less that of the ones before."""
    medians = np.median(sliding_window_view(values, _STEP_DAYS), axis=1)
    return medians[_STEP_DAYS:] - medians[:-_STEP_DAYS]


def _wipe_checks(dates: pd.Index, log_index: Array, log_irradiance: Array, least_step: float) -> list[Check]:
    """Wiping the sensor makes the index step down while the irradiance steps up, and the power goes on as before."""
    day = dates.to_numpy("datetime64[D]").astype(int)
    fall, rise = -_median_steps(log_index), _median_steps(log_irradiance)
    first_after = _STEP_DAYS + np.arange(len(fall))
    is_sudden = log_index[first_after - 1] - log_index[first_after] > _SUDDEN_SHARE * fall
    is_compact = day[first_after + _STEP_DAYS - 1] - day[first_after - _STEP_DAYS] <= _LONGEST_STEP_SPAN_DAYS
    is_large = fall > max(least_step, _LEAST_STEP_CHANGES * finite_quantile(abs(np.diff(log_index))))
    falls = np.flatnonzero(is_sudden & is_compact & is_large)
    falls = falls[np.diff(day[first_after[falls]], prepend=-np.inf) >= _LEAST_DAYS_BETWEEN_STEPS]
    least, most = _MATCHING_RISE
    wipes = falls[(rise[falls] > least * fall[falls]) & (rise[falls] < most * fall[falls])]
    if len(wipes) < max(_LEAST_WIPES, _LEAST_WIPE_SHARE * len(falls)):
        return []
    text = (
        f"The index steps down {len(wipes)} times, by about {100 * finite_quantile(fall[wipes]):.1f} %, just as "
        f"clear-day irradiance steps up, first about {dates[first_after[wipes[0]]]:%Y-%m-%d}. The pyranometer seems to "
        "soil and be wiped. Its dust hides the modules', so the true loss is larger. Clean it at least weekly."
    )
    return [Check("soiled pyranometer", text, serious=True, days=len(wipes))]


def _drift_checks(day: np.ndarray, log_index: Array, log_irradiance: Array, least_drift: float) -> list[Check]:
    """Compare each clear day with the clear days a year before it."""
    year_before = day - _YEAR_DAYS
    next_clear_day = day[day.searchsorted(year_before).clip(max=len(day) - 1)]
    is_paired = abs(next_clear_day - year_before) <= _PAIRING_DAYS
    if is_paired.sum() < _LEAST_PAIRS:
        return []
    index_changes = (log_index - np.interp(year_before, day, log_index))[is_paired]
    irradiance_changes = (log_irradiance - np.interp(year_before, day, log_irradiance))[is_paired]
    drift, index_change = finite_quantile(irradiance_changes), finite_quantile(index_changes)
    is_consistent = np.mean(irradiance_changes * drift > 0) > _LEAST_AGREEING_SHARE
    if not (is_consistent and abs(drift) > least_drift and -index_change / drift > _LEAST_MIRRORED_SHARE):
        return []
    text = (
        f"Clear-day irradiance changes by {100 * drift:+.1f} % a year and the index by {100 * index_change:+.1f} %. "
        "The pyranometer seems to drift, which makes the degradation wrong. Have it calibrated."
    )
    return [Check("drifting pyranometer", text, serious=True)]


def season_checks(index: pd.Series) -> list[Check]:
    """A check for a wide, slow swing. It may be dust, but one year can't show that it is."""
    known = index.dropna()
    if len(known) < _SWING_LEAST_DAYS or (known.index[-1] - known.index[0]).days > _SWING_LONGEST_SPAN_DAYS:
        return []
    best = known.rolling(_SWING_WINDOW, center=True, min_periods=_SWING_WINDOW_LEAST_DAYS).quantile(_BEST_DAYS_QUANTILE)
    swing = 1 - best.min() / best.max()
    if not swing > _LEAST_SWING:
        return []
    text = (
        f"Even the best days are {100 * swing:.0f} % lower about {best.idxmin():%Y-%m-%d} than about "
        f"{best.idxmax():%Y-%m-%d}. In under two years, a long dry season can't be told from shade, snow, a fault or "
        "a pyranometer in another plane. Compare with rain and a cleaning log."
    )
    return [Check("seasonal swing", text, serious=True)]
