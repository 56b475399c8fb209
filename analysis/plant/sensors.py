"""Checks of the clocks and the pyranometer."""

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.checks import Check
from ..fleet.solar_days import finite_quantile, row_mean
from .settings import Filters, PlantSettings
from .weather import Weather

_CLOCK_DAYS = 9
_STEP_DAYS = 3
_LEAST_WIPES = 4


def clock_steps(weather: Weather, filters: Filters) -> list[Check]:
    """Solar noon that moves on the clock, as it does when a logger keeps summer time."""
    light = weather.light
    whole = np.isfinite(light).sum(axis=1) * weather.days.step >= 7
    above_shoulders = light - 0.7 * weather.midday[:, None]
    noon = weather.days.series(60 * row_mean(weather.grid.hour, above_shoulders))[weather.clear & whole].dropna()
    before = noon.rolling(_CLOCK_DAYS).median()
    steps = before.shift(-_CLOCK_DAYS) - before
    if not (moved := steps.abs() > filters.clock_minutes).any():
        return []
    first = steps.index[moved][0]
    jumps = noon.diff()[first:][: _CLOCK_DAYS + 1] * np.sign(steps[first])
    text = (
        f"Solar noon moves by up to {steps.abs().max():.0f} min on the clock, first about {jumps.idxmax():%Y-%m-%d}. "
        "The midday window is then off centre. If the logger keeps summer time, give its zone with `tz`."
    )
    return [Check("clock shift", text)]


def power_lag(power: Array, weather: Weather) -> Array:
    """For each day, the minutes by which the power's curve follows the light's."""
    power, hour = weather.grid.of(power), weather.grid.hour
    both = np.isfinite(power + weather.light)
    centres = []
    for values in (power, weather.light):
        values = np.where(both, values, np.nan)
        # Above its own mean, so that the window's edges don't pull the centre.
        centres.append(row_mean(hour, values - row_mean(values, 1.0 * both)[:, None]))
    lag = pd.Series(60 * (centres[0] - centres[1]))
    lag = lag.where((weather.midday > 300) & (both.sum(axis=1) * weather.days.step >= 6)).dropna()
    smooth = lag.rolling(_CLOCK_DAYS, center=True, min_periods=_CLOCK_DAYS // 2 + 1).median()
    return smooth.reindex(range(len(power))).ffill().bfill().fillna(0).to_numpy()


def checked_clock(power: Array, weather: Weather, filters: Filters, align: bool) -> tuple[Array, list[Check]]:
    """The power, shifted onto the light's clock only if `align`."""
    lag, days = power_lag(power, weather), weather.days
    if (off := abs(lag) > filters.clock_minutes).sum() < _CLOCK_DAYS:
        return power, []
    text = (
        f"The power runs about {abs(finite_quantile(lag[off])):.0f} min {'behind' if finite_quantile(lag[off]) > 0 else 'ahead of'} "
        f"the irradiance on {off.sum()} days, from {days.dates[off][0]:%Y-%m-%d}. "
    )
    if not align:
        text += "Either their clocks differ, which `align_clocks` repairs, or the pyranometer faces another way."
        return power, [Check("clock shift", text, True, int(off.sum()))]
    hours, aligned = 24 * days.day + days.hour, power.copy()
    stretch = np.cumsum(np.diff(np.sign(lag) * off, prepend=0) != 0)
    for number in np.unique(stretch[off]):
        rows = np.flatnonzero((stretch == number)[days.day])
        guess, light = round(finite_quantile(lag[stretch == number]) / 60 / days.step), weather.poa_global[rows]
        reach = max(1, round(0.4 / days.step))
        shifted = (
            np.interp(hours[rows] + steps * days.step, hours, power)
            for steps in range(guess - reach, guess + reach + 1)
        )
        aligned[rows] = max(shifted, key=lambda values, light=light: pd.Series(values).corr(pd.Series(light)))
    return aligned, [Check("clock shift", text + "It is shifted, as asked.", days=int(off.sum()))]


def pyranometer_checks(index: pd.Series, weather: Weather, filters: Filters) -> list[Check]:
    """Clear days are the yardstick: dust on the modules leaves their irradiance alone, and a sensor's fault doesn't."""
    day = np.flatnonzero(weather.clear & (index.to_numpy() > 0))
    if len(day) <= 4 * _STEP_DAYS:
        return []
    level, light = np.log(index.to_numpy()[day]), np.log(weather.midday[day])
    return [
        *_wipes(index.index[day], level, light, filters.sensor_step),
        *_drift(day, level, light, filters.sensor_drift),
    ]


def _wipes(dates: pd.Index, level: Array, light: Array, least_step: float) -> list[Check]:
    """Wiping the sensor makes the index step down while the irradiance steps up, and the power goes on as before."""

    def steps(values: Array) -> Array:
        medians = np.median(np.lib.stride_tricks.sliding_window_view(values, _STEP_DAYS), axis=1)
        return medians[_STEP_DAYS:] - medians[:-_STEP_DAYS]

    day, fall, rise = dates.to_numpy("datetime64[D]").astype(int), -steps(level), steps(light)
    after = _STEP_DAYS + np.arange(len(fall))
    sudden = (level[after - 1] - level[after] > 0.6 * fall) & (day[after + _STEP_DAYS - 1] - day[: len(fall)] <= 25)
    falls = np.flatnonzero(sudden & (fall > max(least_step, 4 * finite_quantile(abs(np.diff(level))))))
    falls = falls[np.diff(day[after[falls]], prepend=-np.inf) >= 7]
    wipes = falls[(rise[falls] > 0.5 * fall[falls]) & (rise[falls] < 2 * fall[falls])]
    if len(wipes) < max(_LEAST_WIPES, 0.6 * len(falls)):
        return []
    text = (
        f"The index steps down {len(wipes)} times, by about {100 * finite_quantile(fall[wipes]):.1f} %, just as clear-day "
        f"irradiance steps up, first about {dates[after[wipes[0]]]:%Y-%m-%d}. The pyranometer seems to soil and be "
        "wiped. Its dust hides the modules', so the true loss is larger. Clean it at least weekly."
    )
    return [Check("soiled pyranometer", text, True, len(wipes))]


def _drift(day: np.ndarray, level: Array, light: Array, least_drift: float) -> list[Check]:
    """Each clear day against the clear days a year before it."""
    nearest = day.searchsorted(day - 365).clip(max=len(day) - 1)
    if (paired := abs(day[nearest] - day + 365) <= 5).sum() < 40:
        return []
    levels, lights = ((values - np.interp(day - 365, day, values))[paired] for values in (level, light))
    drift, change = finite_quantile(lights), finite_quantile(levels)
    if not (np.mean(lights * drift > 0) > 0.75 and abs(drift) > least_drift and -change / drift > 0.3):
        return []
    text = (
        f"Clear-day irradiance changes by {100 * drift:+.1f} % a year and the index by {100 * change:+.1f} %. "
        "The pyranometer seems to drift, which makes the degradation wrong. Have it calibrated."
    )
    return [Check("drifting pyranometer", text, True)]


def season_check(index: pd.Series) -> list[Check]:
    """A wide slow swing may be dust, but one year can't show that it is."""
    known = index.dropna()
    if len(known) < 60 or (known.index[-1] - known.index[0]).days > 700:
        return []
    best = known.rolling("45D", center=True, min_periods=10).quantile(0.9)
    if not (swing := 1 - best.min() / best.max()) > 0.1:
        return []
    text = (
        f"Even the best days are {100 * swing:.0f} % lower about {best.idxmin():%Y-%m-%d} than about "
        f"{best.idxmax():%Y-%m-%d}. In under two years, a long dry season can't be told from shade, snow, a fault or "
        "a pyranometer in another plane. Compare with rain and a cleaning log."
    )
    return [Check("seasonal swing", text, True)]


def noon_check(weather: Weather, times: pd.Index, settings: PlantSettings) -> list[Check]:
    """The data's noon against the longitude's, if the times have a zone."""
    if settings.longitude is None or not isinstance(times, pd.DatetimeIndex) or times.tz is None:
        return []
    zone = (times.tz_localize(None) - times.tz_convert(None)).min() / pd.Timedelta(hours=1)
    if abs(late := (weather.days.noon - zone + settings.longitude / 15) % 24 - 12) < 0.75:
        return []
    text = (
        f"The light peaks {abs(late):.1f} h {'after' if late > 0 else 'before'} solar noon at that longitude. "
        "The data's own noon is used. Unless the plane faces east or west, check `longitude` and `tz`."
    )
    return [Check("time zone", text)]
