"""Find the rows in which the power does not follow the light: outages, stale values, clipping and curtailment.

Two-dimensional arrays have the shape of the weather's grid: one row for each day, one column for each time about noon.
"""

from typing import NamedTuple

import numpy as np

from .._common import Array, Mask
from ..fleet.checks import Check, run_lengths
from ..fleet.solar_days import finite_quantile, row_quantile
from .settings import Filters
from .weather import LEAST_STALE_ROWS, Weather, stale_check

_OUTAGE_SHARE = 0.1  # of the usual power for that light
_LEAST_OUTAGE_HOURS = 1

# The most that the light could give, over the usual: a factor, and an allowance in suns.
_POSSIBLE_FACTOR = 1.3
_POSSIBLE_ALLOWANCE = 0.03

# Plateaus. A band is the setting `plateau_band`.
_PEAK_QUANTILE = 0.97  # of a day's power
_LEAST_PLATEAU_ROWS = 4
_LEAST_PLATEAU_HOURS = 1
_LEAST_SOLID_SHARE = 0.85  # of the day's brightest rows, that lie on it
_LEAST_RISE_BANDS = 3  # of the light, during it
_LEAST_LOSS_BANDS = 2  # of the power for that light, against the rest of the day

# Clipping is a plateau at the plant's ceiling, and curtailment one below it.
_CEILING_QUANTILE = 0.98  # of the days' peaks
_AT_CEILING_SHARE = 0.97
_CLIPPED_BANDS = 1.5
_LEAST_DAYS = 3
_LEAST_SHARE_OF_DAYS = 0.01
_SERIOUS_CLIPPED_SHARE = 0.5  # of the rows
_SERIOUS_CURTAILED_SHARE = 0.3  # of the days


class _Plateaus(NamedTuple):
    daily_peak_power: Array
    at_peak: Mask
    """The rows that are level with their day's peak."""
    is_held: Mask
    """The days on which the power stayed there while the light went on rising."""


def limited_rows(power: Array, expected: Array, weather: Weather, filters: Filters) -> tuple[Mask, list[Check]]:
    """The rows to leave out, and why. `expected` is the irradiance in suns, corrected for the temperature."""
    ratio = np.where(weather.usable, power / expected, np.nan)
    usual_ratio = finite_quantile(np.where(ratio > 0, ratio, np.nan))
    outage = ratio < _OUTAGE_SHARE * usual_ratio
    checks = _outage_checks(outage, np.isfinite(ratio), weather)

    # A limit holds the power still too, but never above what the light could give.
    runs = run_lengths(power.ravel()).reshape(power.shape)
    unchanged = (runs >= max(LEAST_STALE_ROWS, filters.stale_hours / weather.days.step)) & (power > 0) & ~outage
    impossible = power > usual_ratio * (_POSSIBLE_FACTOR * expected + _POSSIBLE_ALLOWANCE)
    stale_days = np.count_nonzero(unchanged & impossible, axis=1) > 0
    stale = unchanged & stale_days[:, None]
    if stale_days.any():
        checks.append(stale_check("power", weather.days.dates[stale_days]))

    power = np.where(np.isfinite(ratio) & ~outage & ~stale, power, np.nan)
    plateaus = _find_plateaus(power, ratio, expected, weather.days.step, filters.plateau_band)
    held, held_checks = _clipped_or_curtailed(power, plateaus, weather, filters.plateau_band)
    return outage | stale | held, checks + held_checks


def _outage_checks(outage: Mask, measured: Mask, weather: Weather) -> list[Check]:
    """A check for the days that were mostly out."""
    rows = outage.sum(axis=1)
    is_out = (rows > measured.sum(axis=1) / 2) & (rows * weather.days.step >= _LEAST_OUTAGE_HOURS)
    dates = weather.days.dates[is_out]
    if dates.empty:
        return []
    text = (
        f"There is light but no power on {len(dates)} day(s), first on {dates[0]:%Y-%m-%d}, "
        "as in an outage or under snow. Those rows are left out."
    )
    return [Check("outage", text, days=len(dates))]


def _find_plateaus(power: Array, ratio: Array, expected: Array, step_hours: float, band: float) -> _Plateaus:
    daily_peak_power = row_quantile(power, _PEAK_QUANTILE)
    at_peak = power > (1 - band) * daily_peak_power[:, None]
    light_at_peak = np.where(at_peak, expected, np.nan)
    # Quantiles stand in for the extremes, which noise would decide.
    light_rise = row_quantile(light_at_peak, 0.85) / row_quantile(light_at_peak, 0.05) - 1
    ratio_below_peak = row_quantile(np.where(at_peak | np.isnan(power), np.nan, ratio))
    loss_at_peak = 1 - row_quantile(np.where(at_peak, ratio, np.nan), 0.25) / ratio_below_peak
    loses_nothing = loss_at_peak < _LEAST_LOSS_BANDS * band  # False on a day that is all plateau
    # Noise alone leaves a few scattered rows near the top; a limit leaves most of the brightest there.
    brightest = (expected >= row_quantile(light_at_peak, 0.25)[:, None]) & np.isfinite(power)
    is_solid = (at_peak & brightest).sum(axis=1) >= _LEAST_SOLID_SHARE * brightest.sum(axis=1)
    is_long = at_peak.sum(axis=1) >= max(_LEAST_PLATEAU_ROWS, _LEAST_PLATEAU_HOURS / step_hours)
    is_held = is_solid & is_long & (light_rise > _LEAST_RISE_BANDS * band) & ~loses_nothing
    return _Plateaus(daily_peak_power, at_peak, is_held)


def _clipped_or_curtailed(power: Array, plateaus: _Plateaus, weather: Weather, band: float) -> tuple[Mask, list[Check]]:
    """The rows on a held plateau or at the clipping limit, and a check for each cause that is frequent."""
    daily_peak_power, at_peak, is_held = plateaus
    at_ceiling = daily_peak_power > _AT_CEILING_SHARE * finite_quantile(daily_peak_power, q=_CEILING_QUANTILE)
    is_clipped, is_curtailed = is_held & at_ceiling, is_held & ~at_ceiling
    lit_days = max(np.isfinite(daily_peak_power).sum(), 1)
    least_days = max(_LEAST_DAYS, _LEAST_SHARE_OF_DAYS * lit_days)
    limited = at_peak & is_held[:, None]
    checks = []
    if is_clipped.sum() >= least_days:
        limit = finite_quantile(daily_peak_power[is_clipped])
        at_limit = power > (1 - _CLIPPED_BANDS * band) * limit
        limited |= at_limit
        share = at_limit.sum() / np.isfinite(power).sum()
        days = int(at_limit.any(axis=1).sum())
        text = (
            f"The power is clipped at about {limit:.4g} on {days} days, in {100 * share:.0f} % of the bright rows. "
            "The default index leaves those rows out. Clipping hides dust, so it costs less energy than the ratio says."
        )
        checks.append(Check("clipping", text, serious=bool(share > _SERIOUS_CLIPPED_SHARE), days=days))
    dates = weather.days.dates[is_curtailed]
    if len(dates) >= least_days:
        text = (
            f"The power is held below its usual limit on {len(dates)} days, first on {dates[0]:%Y-%m-%d}, as by "
            "curtailment. It would look like dust, so the default index leaves those rows out."
        )
        is_serious = bool(len(dates) > _SERIOUS_CURTAILED_SHARE * lit_days)
        checks.append(Check("curtailment", text, serious=is_serious, days=len(dates)))
    return limited, checks
