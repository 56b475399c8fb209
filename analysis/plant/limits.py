"""Rows in which the power does not follow the light: clipping, curtailment, outages and stale values."""

import numpy as np

from .._common import Array, Mask
from ..fleet.checks import Check, run_lengths
from ..fleet.solar_days import finite_quantile, row_quantile
from .settings import Filters
from .weather import Weather, stale_check

_LEAST_DAYS = 3


def limited_rows(power: Array, expected: Array, weather: Weather, filters: Filters) -> tuple[Mask, list[Check]]:
    """`power`, and `expected` in proportion to it, have the shape of the weather's grid."""
    dates, step, checks = weather.days.dates, weather.days.step, []
    ratio = np.where(weather.usable, power / expected, np.nan)
    usual = finite_quantile(np.where(ratio > 0, ratio, np.nan))
    off = ratio < 0.1 * usual
    if (out := (off.sum(axis=1) > 0.5 * np.isfinite(ratio).sum(axis=1)) & (off.sum(axis=1) * step >= 1)).any():
        text = (
            f"There is light but no power on {out.sum()} day(s), first on {dates[out][0]:%Y-%m-%d}, "
            "as in an outage or under snow. Those rows are left out."
        )
        checks.append(Check("outage", text, days=int(out.sum())))

    # A limit holds the power still too, but never above what the light could give.
    runs = run_lengths(power.ravel()).reshape(power.shape)
    still = (runs >= max(4, filters.stale_hours / step)) & (power > 0) & ~off
    stuck = np.count_nonzero(still & (power > usual * (1.3 * expected + 0.03)), axis=1) > 0
    stale = still & stuck[:, None]
    if stuck.any():
        checks.append(stale_check("power", dates[stuck]))

    power = np.where(np.isfinite(ratio) & ~off & ~stale, power, np.nan)
    top, level, held = _plateaus(power, ratio, expected, step, filters.plateau_band)
    ceiling, lit = finite_quantile(top, 0.98), max(np.isfinite(top).sum(), 1)
    clipped, curtailed = held & (top > 0.97 * ceiling), held & (top <= 0.97 * ceiling)
    limited = level & held[:, None]
    if clipped.sum() >= max(_LEAST_DAYS, 0.01 * lit):
        limit = finite_quantile(top[clipped])
        limited |= (at_limit := power > (1 - 1.5 * filters.plateau_band) * limit)
        share, days = at_limit.sum() / np.isfinite(power).sum(), int(at_limit.any(axis=1).sum())
        text = (
            f"The power is clipped at about {limit:.4g} on {days} days, in {100 * share:.0f} % of the bright rows. "
            "The default index leaves those rows out. Clipping hides dust, so it costs less energy than the ratio says."
        )
        checks.append(Check("clipping", text, bool(share > 0.5), days))
    if (days := int(curtailed.sum())) >= max(_LEAST_DAYS, 0.01 * lit):
        text = (
            f"The power is held below its usual limit on {days} days, first on {dates[curtailed][0]:%Y-%m-%d}, as by "
            "curtailment. It would look like dust, so the default index leaves those rows out."
        )
        checks.append(Check("curtailment", text, bool(days > 0.3 * lit), days))
    return off | stale | limited, checks


def _plateaus(power: Array, ratio: Array, expected: Array, step: float, band: float) -> tuple[Array, Mask, Mask]:
    """Each day's highest power, the rows level with it, and the days on which the light went on rising there."""
    top = row_quantile(power, 0.97)
    level = power > (1 - band) * top[:, None]
    offered = np.where(level, expected, np.nan)
    rise = row_quantile(offered, 0.85) / row_quantile(offered, 0.05) - 1
    below = row_quantile(np.where(level | np.isnan(power), np.nan, ratio))
    lost = 1 - row_quantile(np.where(level, ratio, np.nan), 0.25) / below
    # Noise alone leaves a few scattered rows near the top; a limit leaves most of the brightest there.
    brightest = (expected >= row_quantile(offered, 0.25)[:, None]) & np.isfinite(power)
    count = level.sum(axis=1)
    solid = ((level & brightest).sum(axis=1) >= 0.85 * brightest.sum(axis=1)) & (count >= max(4, 1 / step))
    return top, level, solid & (rise > 3 * band) & ~(lost < 2 * band)
