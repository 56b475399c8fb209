"""The default estimator: from histories of the loss to a ratio, rates, cleanings and a verdict."""

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._common import Array
from .days import MAX_STORM, YEAR, Days, on_calendar, running_mean, scatter
from .events import find_cleanings, find_storms, net_of_recoveries
from .hints import CLEANING_RAIN, SCHEDULED, find_schedule, sort_days
from .noise import noise_shape
from .result import INTERVAL_COLUMNS, SoilingResult

if TYPE_CHECKING:
    from .sampler import Posterior

LEAST_DAYS = 21
LEAST_EVIDENCE = 8.0
"""The log odds that soiling needs over a year or more. Learning its settings from the same days is worth a few."""
NOISY = 0.025
NOTABLE_FALL = 0.02
UNSEEN_LOSS = 0.04
"""The standard uncertainty, as a share of the mean loss, for dust that even the fullest cleanings may leave."""
HIDDEN_REMAINS = 0.2
"""Of the noise. A partial cleaning that leaves less passes for a full one, which can only make the ratio too high."""


def estimate_soiling(
    index: pd.Series,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Iterable[Any] | None = None,
    absolute: bool = False,
    cleaning_rain_mm: float = CLEANING_RAIN,
    max_storm: float = MAX_STORM,
) -> SoilingResult:
    """The soiling ratio, rates and cleanings of one daily series.

    `index` is a performance index by date, on any scale and with any gaps. With `absolute` it is a station's
    soiled/clean ratio instead (1 or 100 is clean), and no degradation or season is removed. `insolation` weights the
    mean ratio. Logged `cleanings`, and days with `cleaning_rain_mm` of `rain`, make a cleaning likelier but never
    force one. A sudden fall of more than `max_storm` (a fraction) is an outage, not dust.

    A series that can't be analysed gives a result whose `quality` says so.
    """
    days = on_calendar(index, insolation, absolute, max_storm)
    if days is None or np.isfinite(days.values).sum() < LEAST_DAYS:
        return too_short(days, LEAST_DAYS)
    if np.nanmax(days.values) - np.nanmin(days.values) < 1e-9:
        return _constant(days, absolute)
    # numba takes a while to import, and readers of results don't need it.
    from .sampler import sample

    sorts = sort_days(days.dates, rain, cleanings, cleaning_rain_mm)
    if schedule := find_schedule(days.values):
        sorts[schedule[1] :: schedule[0]] = SCHEDULED
    posterior = sample(days.values, noise_shape(days.values, days.weights), sorts, absolute)
    soiled = posterior.evidence > LEAST_EVIDENCE * np.clip(len(days.dates) / YEAR, 0.4, 1)
    result = _soiled(days, posterior, absolute) if soiled else _unsoiled(days, posterior, absolute)
    if soiled and schedule and (posterior.events[:, sorts == SCHEDULED] >= 0).mean() > 0.5:
        result.notes.append(f"The series rises every {schedule[0]} days, which was read as a cleaning schedule.")
    result.notes += _remarks(days, posterior, absolute)
    if len(days.dates) >= 2 * YEAR - 1:  # in less, a trend and a season look alike
        trend, trend_u = posterior.trend if soiled else posterior.clean_trend
        result.degradation, result.degradation_u = -100 * trend, 100 * trend_u
    low, high = result.mean_soiling_ratio_ci
    if result.noise > NOISY or high - low > 0.04:
        result.quality = "noisy"
        result.notes.append(
            f"Days scatter by {result.noise:.1%} and the mean ratio spans {100 * (high - low):.1f} points, "
            "so small cleanings are missed and the rates are rough."
        )
    return result


def too_short(days: Days | None, needed: int) -> SoilingResult:
    usable = 0 if days is None else np.isfinite(days.values).sum()
    result = SoilingResult("insufficient data", notes=[f"The series has {usable} usable days and needs {needed}."])
    if days is not None:
        result.daily = daily_table(days, np.nan, np.nan, np.nan)
    return result


def daily_table(days: Days, baseline: Array | float, ratio: Array | float, ratio_u: Array | float) -> pd.DataFrame:
    columns = {"index": days.index, "baseline": baseline * days.scale, "soiling_ratio": ratio}
    return pd.DataFrame({**columns, "soiling_ratio_u": ratio_u, "status": days.status}, days.dates)


def _constant(days: Days, absolute: bool) -> SoilingResult:
    level = float(np.nanmean(days.values))
    ratio = level if absolute else 1.0
    result = SoilingResult("no soiling found", ratio, (ratio, ratio), 0.0, 0.0, noise=0.0)
    result.daily = daily_table(days, level / ratio, ratio, 0.0)
    result.notes.append("Every day has the same value. Check that the sensor is not stuck.")
    return result


def _noise(days: Days, fit: Array, scale: Array) -> float:
    """The robust scatter about the fit. Marks the days far from it, which the fit all but ignored."""
    error = days.values / fit - 1
    days.status[abs(error) > 5 * scale] = "outlier"
    return float(1.4826 * np.nanmedian(abs(error)))


def _unsoiled(days: Days, posterior: "Posterior", absolute: bool) -> SoilingResult:
    fit = posterior.clean_baseline
    ratio = float(np.nanmedian(days.values)) if absolute else 1.0
    noise = _noise(days, np.full(len(fit), ratio) if absolute else fit, posterior.noise)
    # The histories still tell how much soiling could hide in this noise.
    teeth = posterior.loss.mean(0) - running_mean(posterior.loss.mean(0), 91)
    hidden = float(max(3 * teeth.std(), noise / 2))
    if len(fit) < YEAR and not absolute:  # a steady fall may then be dust as well as season
        hidden = max(hidden, float(np.quantile(posterior.loss @ days.weights, 0.975)))
    fall = float(1 - fit[-1] / fit[0])
    steady = not absolute and len(fit) < 2 * YEAR - 1 and fall > max(NOTABLE_FALL, 0.8 * np.ptp(fit) / fit[0])
    if steady:
        hidden = max(hidden, float(1 - fit @ days.weights / fit[0]))
    interval = (ratio - hidden, ratio + hidden if absolute else 1.0)
    result = SoilingResult("no soiling found", ratio, interval, 0.0, noise=noise)
    result.soiling_rate_u = float(100 * np.sqrt(np.mean(posterior.rate.mean(1) ** 2)))
    result.daily = daily_table(days, 1.0 if absolute else fit, ratio, hidden / 2)
    if steady:
        result.quality = "no cleaning found"
        result.notes.append(
            f"The index falls steadily, by {fall:.1%}. Without a cleaning, dust can't be told from degradation or "
            f"the season, so none is counted. If it is dust, the mean loss is {100 * hidden:.1f} %."
        )
    else:
        result.notes.append(
            f"No soiling stands out from the noise, which could hide a mean loss of {100 * hidden:.1f} %."
        )
    return result


def _soiled(days: Days, posterior: "Posterior", absolute: bool) -> SoilingResult:
    paths = 1 - posterior.loss
    noise = _noise(days, posterior.baseline * paths.mean(0), posterior.noise)
    # A station's ratio is reported as it was measured, with any offset in it.
    paths, baseline = (paths * posterior.baseline, 1.0) if absolute else (paths, posterior.baseline)
    ratio = paths.mean(0).clip(0, None if absolute else 1)
    mean = float(ratio @ days.weights)
    level_u = posterior.baseline_u
    if absolute:
        level_u = min(level_u, max(noise, scatter(days.values)) / np.sqrt(np.isfinite(days.values).sum()))
    else:
        # Frequent cleanings that are lost in the noise leave a loss that looks like baseline.
        level_u = float(np.linalg.norm([level_u, UNSEEN_LOSS * (1 - mean), noise / 15]))
    margin = 1.96 * float(np.hypot((paths @ days.weights).std(), level_u))
    interval = (mean - margin, mean + margin)
    if not absolute:
        interval = (interval[0] - HIDDEN_REMAINS * noise, min(interval[1], 1.0))
    rate, events = posterior.rate, posterior.events
    if absolute:
        rate, slight = net_of_recoveries(posterior.loss, rate)
        events = np.where(slight, -1, events)
    rates = 100 * rate.mean(1)
    rate_u = float(np.hypot(1.4 * rates.std(), 0.015 * rates.mean()))  # the histories share a baseline and a prior
    result = SoilingResult("good", mean, interval, float(rates.mean()), rate_u, noise=noise)
    if (gross := 100 * posterior.rate.mean()) > 1.1 * result.soiling_rate > 0:
        result.notes.append(
            f"The rate is net of recoveries of under a third of the loss. Between them it is {gross:.3f} %/day."
        )

    dated, undated = find_cleanings(posterior.loss, events, np.isfinite(days.values))
    result.cleanings = list(days.dates[dated].date)
    result.intervals = _intervals(days, sorted(dated + undated), ratio, rate)
    result.daily = daily_table(days, baseline, ratio, np.hypot(paths.std(0), level_u))
    lines = result.intervals
    if (lines["soiling_rate"] * lines["days"] / 100 > 2 * (lines["start_ratio"] - lines["end_ratio"]) + 0.02).any():
        result.notes.append(
            "Some intervals hold recoveries too small or too unsure to list, so their ratio falls less than their "
            "rate implies. The rate is that between the recoveries."
        )
    for day in undated:
        result.notes.append(f"Dust went during the gap around {days.dates[day]:%Y-%m-%d}, on a day that is not known.")
    for day, size in find_storms(posterior.loss, posterior.events):
        result.notes.append(f"A sudden loss of {size:.1%} on {days.dates[day]:%Y-%m-%d} was read as a dust storm.")
    if not (absolute or dated or undated):
        result.quality = "no cleaning found"
        result.notes.append("Without a cleaning the clean level is a guess, and the loss may not be dust.")
    return result


def _intervals(days: Days, starts: list[int], ratio: Array, rate: Array) -> pd.DataFrame:
    edges = np.unique([0, *starts, len(ratio)])
    first, last, length = edges[:-1], edges[1:] - 1, np.diff(edges)
    rates = 100 * np.add.reduceat(rate, first, axis=1) / length
    status = ["ok" if np.isfinite(days.values[a:b]).sum() >= 5 else "few days" for a, b in pairwise(edges)]
    columns = days.dates[first], days.dates[last], length, rates.mean(0), rates.std(0), ratio[first], ratio[last]
    return pd.DataFrame(dict(zip(INTERVAL_COLUMNS, (*columns, status), strict=True)))


def _remarks(days: Days, posterior: "Posterior", absolute: bool) -> list[str]:
    notes = [
        f"The level fell by {size:.1%} on {days.dates[day]:%Y-%m-%d} and no cleaning restored it, "
        "so it was not counted as soiling."
        for day, size in sorted(posterior.steps)
        if not absolute  # a station's ratio is reported with its steps in it
    ]
    if outage := int((days.status == "outage").sum()):
        notes.append(f"{outage} days of outage were left out.")
    if (share := np.isfinite(days.values).mean()) < 0.5:
        notes.append(f"Only {share:.0%} of the days have a usable value; the ratio on the others is inferred.")
    return notes
