"""The estimator's posterior (sampled paths of the daily loss), and its summary as a `SoilingResult`."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._common import Array
from .days import DAYS_PER_YEAR, SD_PER_MAD, running_mean, scatter
from .events import find_cleanings, find_storms, net_of_recoveries
from .result import COVERAGE_FACTOR, SoilingResult
from .screening import ScreenedSeries
from .steps import Fall

LEAST_TREND_DAYS = 2 * DAYS_PER_YEAR - 1
"""In less, a trend and a season look alike."""
UNSEEN_LOSS = 0.04
"""The standard uncertainty, as a share of the mean loss, for dust that even the fullest cleanings may leave."""

_OUTLIER_SCALES = 5
_LEAST_INTERVAL_DAYS = 5  # usable ones, for the status "ok"

# Shares of a day's noise that a plant's mean ratio may hide.
_UNSEEN_CLEANINGS_DIVISOR = 15  # frequent cleanings that are lost in the noise leave a loss that looks like baseline
_HIDDEN_REMAINS = 0.2  # a partial cleaning that leaves less passes for a full one, which only makes the ratio too high

# The paths share a baseline and a prior, so their spread understates the rate's uncertainty.
_RATE_SPREAD_INFLATION = 1.4
_LEAST_RELATIVE_RATE_U = 0.015

# When a note explains a rate.
_NOTABLE_GROSS_RATE = 1.1  # times the net rate
_NOTABLE_IMPLIED_FALL = 2  # times an interval's fall
_NOTABLE_FALL = 0.02

# Without soiling.
_DETREND_DAYS = 91
_HIDDEN_LOSS_SIGMAS = 3
_STEADY_SHARE = 0.8  # of the baseline's range, that its fall from first to last day must be


@dataclass
class Posterior:
    """Sampled paths, one a row, and the parameters estimated with them. Losses and rates are fractions."""

    loss: Array
    rate: Array
    events: np.ndarray
    """The kind of event on each day; negative for none."""
    baseline: Array
    baseline_u: float
    """Of its mean level."""
    trend: tuple[float, float]
    """Of the baseline, a year, and its standard uncertainty."""
    steps: list[Fall]
    noise: Array
    """Each day's scale of Student's t."""
    log_odds: float
    """Of the soiling model against the no-soiling model."""
    unsoiled_baseline: Array
    unsoiled_trend: tuple[float, float]


def unsoiled_result(series: ScreenedSeries, posterior: Posterior, absolute: bool) -> SoilingResult:
    """The result if the no-soiling model wins. Its interval reaches the loss that could hide in the noise."""
    baseline = posterior.unsoiled_baseline
    ratio = float(np.nanmedian(series.values)) if absolute else 1.0
    fitted = np.full(len(baseline), ratio) if absolute else baseline
    noise = _mark_outliers(series, fitted, posterior.noise)

    mean_path = posterior.loss.mean(axis=0)
    sawtooth = mean_path - running_mean(mean_path, _DETREND_DAYS)
    hidden_loss = float(max(_HIDDEN_LOSS_SIGMAS * sawtooth.std(), noise / 2))
    if len(baseline) < DAYS_PER_YEAR and not absolute:  # a steady fall may then be dust as well as season
        hidden_loss = max(hidden_loss, float(np.quantile(posterior.loss @ series.weights, 0.975)))
    fall = float(1 - baseline[-1] / baseline[0])
    falls_steadily = fall > max(_NOTABLE_FALL, _STEADY_SHARE * np.ptp(baseline) / baseline[0])
    if falls_steadily and not absolute and len(baseline) < LEAST_TREND_DAYS:
        hidden_loss = max(hidden_loss, float(1 - baseline @ series.weights / baseline[0]))
        quality = "no cleaning found"
        note = (
            f"The index falls steadily, by {fall:.1%}. Without a cleaning, dust can't be told from degradation or "
            f"the season, so none is counted. If it is dust, the mean loss is {100 * hidden_loss:.1f} %."
        )
    else:
        quality = "no soiling found"
        note = f"No soiling stands out from the noise, which could hide a mean loss of {100 * hidden_loss:.1f} %."

    highest_ratio = ratio + hidden_loss if absolute else 1.0
    return SoilingResult(
        quality,
        mean_soiling_ratio=ratio,
        mean_soiling_ratio_ci=(ratio - hidden_loss, highest_ratio),
        soiling_rate=0.0,
        soiling_rate_u=float(100 * np.sqrt(np.mean(posterior.rate.mean(axis=1) ** 2))),
        daily=series.daily_table(1.0 if absolute else baseline, ratio, hidden_loss / 2),
        noise=noise,
        notes=[note],
    )


def soiled_result(series: ScreenedSeries, posterior: Posterior, absolute: bool) -> SoilingResult:
    """The result if the soiling model wins: the means and spreads of the paths."""
    ratio_paths = 1 - posterior.loss
    noise = _mark_outliers(series, posterior.baseline * ratio_paths.mean(axis=0), posterior.noise)
    if absolute:
        # A station's ratio is reported as it was measured, with any offset in it.
        ratio_paths = ratio_paths * posterior.baseline
        baseline = 1.0
        ratio = ratio_paths.mean(axis=0).clip(0)
        rate_paths, is_slight_recovery = net_of_recoveries(posterior.loss, posterior.rate)
        events = np.where(is_slight_recovery, -1, posterior.events)
    else:
        baseline = posterior.baseline
        ratio = ratio_paths.mean(axis=0).clip(0, 1)
        rate_paths, events = posterior.rate, posterior.events

    mean_ratio = float(ratio @ series.weights)
    if absolute:
        standard_error = max(noise, scatter(series.values)) / np.sqrt(series.usable.sum())
        level_u = min(posterior.baseline_u, standard_error)
    else:
        unseen_loss_u = UNSEEN_LOSS * (1 - mean_ratio)
        level_u = float(np.linalg.norm([posterior.baseline_u, unseen_loss_u, noise / _UNSEEN_CLEANINGS_DIVISOR]))
    margin = COVERAGE_FACTOR * float(np.hypot((ratio_paths @ series.weights).std(), level_u))
    low, high = mean_ratio - margin, mean_ratio + margin
    if not absolute:
        low, high = low - _HIDDEN_REMAINS * noise, min(high, 1.0)

    mean_rates = 100 * rate_paths.mean(axis=1)
    rate_u = np.hypot(_RATE_SPREAD_INFLATION * mean_rates.std(), _LEAST_RELATIVE_RATE_U * mean_rates.mean())
    dated, undated = find_cleanings(posterior.loss, events, series.usable)
    result = SoilingResult(
        "good",
        mean_soiling_ratio=mean_ratio,
        mean_soiling_ratio_ci=(low, high),
        soiling_rate=float(mean_rates.mean()),
        soiling_rate_u=float(rate_u),
        cleanings=list(series.dates[dated].date),
        intervals=_interval_table(series, sorted(dated + undated), ratio, rate_paths),
        daily=series.daily_table(baseline, ratio, np.hypot(ratio_paths.std(axis=0), level_u)),
        noise=noise,
    )
    result.notes += _notes_on_rates(result, gross_rate=100 * posterior.rate.mean())
    for date in series.dates[undated]:
        result.notes.append(f"Dust went during the gap around {date:%Y-%m-%d}, on a day that is not known.")
    for day, size in find_storms(posterior.loss, posterior.events):
        result.notes.append(f"A sudden loss of {size:.1%} on {series.dates[day]:%Y-%m-%d} was read as a dust storm.")
    if not (absolute or dated or undated):
        result.quality = "no cleaning found"
        result.notes.append("Without a cleaning the clean level is a guess, and the loss may not be dust.")
    return result


def _mark_outliers(series: ScreenedSeries, fitted: Array, noise_scale: Array) -> float:
    """Mark the days far from the fit, which it all but ignored. Returns the robust scatter about the fit."""
    residuals = series.values / fitted - 1
    series.status[abs(residuals) > _OUTLIER_SCALES * noise_scale] = "outlier"
    return float(SD_PER_MAD * np.nanmedian(abs(residuals)))


def _interval_table(series: ScreenedSeries, cleanings: list[int], ratio: Array, rate_paths: Array) -> pd.DataFrame:
    edges = np.unique([0, *cleanings, len(ratio)])
    first_days, last_days, lengths = edges[:-1], edges[1:] - 1, np.diff(edges)
    rates = 100 * np.add.reduceat(rate_paths, first_days, axis=1) / lengths  # a row a path, a column an interval
    usable = series.usable
    usable_counts = [usable[start:end].sum() for start, end in pairwise(edges)]
    columns = {
        "start": series.dates[first_days],
        "end": series.dates[last_days],
        "days": lengths,
        "soiling_rate": rates.mean(axis=0),
        "soiling_rate_u": rates.std(axis=0),
        "start_ratio": ratio[first_days],
        "end_ratio": ratio[last_days],
        "status": ["ok" if count >= _LEAST_INTERVAL_DAYS else "few days" for count in usable_counts],
    }
    return pd.DataFrame(columns)


def _notes_on_rates(result: SoilingResult, gross_rate: float) -> list[str]:
    """Why the rate may not match the fall of the ratio. `gross_rate` is that between all recoveries, in %/day."""
    notes = []
    if gross_rate > _NOTABLE_GROSS_RATE * result.soiling_rate > 0:
        notes.append(
            f"The rate is net of recoveries of under a third of the loss. Between them it is {gross_rate:.3f} %/day."
        )
    intervals = result.intervals
    implied_fall = intervals["soiling_rate"] * intervals["days"] / 100
    fall = intervals["start_ratio"] - intervals["end_ratio"]
    if (implied_fall > _NOTABLE_IMPLIED_FALL * fall + _NOTABLE_FALL).any():
        notes.append(
            "Some intervals hold recoveries too small or too unsure to list, so their ratio falls less than their "
            "rate implies. The rate is that between the recoveries."
        )
    return notes
