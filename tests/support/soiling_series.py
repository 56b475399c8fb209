"""Daily performance series with known soiling, from two unlike generators, and the score of an estimate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .public_data import public_file

DAYS = 1095


@dataclass
class Truth:
    index: pd.Series
    insolation: pd.Series
    ratio: np.ndarray
    rate: float
    """%/day."""
    gains: dict[int, float]
    """What each cleaning restored, by day number."""
    degradation: float

    @property
    def mean_ratio(self):
        return float(np.average(self.ratio, weights=self.insolation))

    @property
    def cleanings(self):
        return self.index.index[list(self.gains)]


def _truth(index, insolation, ratio, rates, gains, degradation):
    dates = pd.date_range("2020-01-01", periods=len(index))
    rate = 100 * float(np.mean(rates))
    return Truth(pd.Series(index, dates), pd.Series(insolation, dates), ratio, rate, gains, 100 * degradation)


def showers(seed, days=DAYS, *, rate=None, noise=None, period=None, storm=None):
    """The tuning family: memoryless cleanings, log-normal rates, Student's t, a sine season, scattered gaps.

    `rate` is in %/day, `period` makes the cleanings regular and full, and `storm` is (day, loss).
    """
    random = np.random.default_rng([1, seed])
    typical, spacing, sigma = random.uniform(0.05, 0.3), random.uniform(14, 50), random.uniform(0.004, 0.015)
    typical, sigma = (typical if rate is None else rate) / 100, sigma if noise is None else noise
    loss, now, ratio, rates, gains = 0.0, typical, np.ones(days), np.zeros(days), {}
    for day in range(1, days):
        if day % period == 0 if period else random.random() < 1 / spacing:
            left = random.uniform(0.2, 0.7) if not period and random.random() < 0.3 else 0
            gains[day], loss, now = loss * (1 - left), loss * left, typical * random.lognormal(-0.06, 0.35)
        else:
            loss = min(loss + now, 0.6)
        if storm and day == storm[0]:
            loss += storm[1]
        ratio[day], rates[day] = 1 - loss, now
    years, degradation = np.arange(days) / 365.25, random.uniform(0, 0.015)
    season = 1 + random.uniform(0, 0.03) * np.sin(2 * np.pi * (years + random.random()))
    index = ratio * season * (1 - degradation * years) * (1 + sigma * random.standard_t(4, days) / np.sqrt(2))
    wild = random.random(days) < 0.02
    index[wild] *= 1 + random.normal(0, 0.07, wild.sum())
    index[random.random(days) < 0.07] = np.nan
    insolation = (5.5 + 1.5 * np.sin(2 * np.pi * years)) * random.uniform(0.7, 1.1, days)
    return _truth(index, insolation, ratio, rates, gains, degradation)


def crews(seed, days=DAYS, *, rate=None):
    """The reporting family: evenly drawn spacings and rates, compounding loss, a dirty start, up to half of the
    cleanings partial, additive Laplace noise with some memory, a skewed season, low outliers and blocks of gaps."""
    random = np.random.default_rng([2, seed])
    typical, spacing, sigma = random.uniform(0.05, 0.3), random.uniform(14, 50), random.uniform(0.004, 0.015)
    typical, partial = (typical if rate is None else rate) / 100, random.uniform(0.2, 0.5)
    ratio, rates, gains = np.empty(days), np.empty(days), {}
    start, level = 0, 1 - typical * random.uniform(0, spacing)
    while start < days:
        end = min(start + round(spacing * random.uniform(0.2, 1.8)), days)
        now = typical * random.uniform(0.4, 1.6)
        ratio[start:end] = level * (1 - now) ** np.arange(end - start)
        rates[start:end] = now * ratio[start:end]
        level = 1 - (1 - ratio[end - 1]) * (random.uniform(0.1, 0.7) if random.random() < partial else 0)
        if end < days:
            gains[end] = level - ratio[end - 1]
        start = end
    years, degradation = np.arange(days) / 365.25, random.uniform(0, 0.015)
    angle = 2 * np.pi * (years + random.random())
    season = 1 + random.uniform(0, 0.03) * np.cos(angle + 0.3 * np.sin(angle))
    noise = np.convolve(random.laplace(0, sigma / np.sqrt(2), days + 1), [0.99, 0.14], "valid")
    index = 0.82 * (ratio * season * (1 - degradation) ** years + noise)
    wild = random.random(days) < random.uniform(0.01, 0.03)
    index[wild] *= random.uniform(0.75, 0.97, wild.sum())
    index[random.random(days) < 0.04] = np.nan
    for first in random.integers(10, days - 30, 3):
        index[first : first + random.integers(3, 15)] = np.nan
    insolation = (5 + 2 * np.cos(angle)) * random.beta(6, 1.5, days)
    return _truth(index, insolation, ratio, rates, gains, degradation)


def match_cleanings(truth, found):
    """Hits, false alarms and misses within 2 days. A true cleaning under 1 point counts neither way."""
    left = [(pd.Timestamp(day) - truth.index.index[0]).days for day in found]
    hits = misses = 0
    for day, gain in sorted(truth.gains.items(), key=lambda item: (item[1] < 0.01, item[0])):
        near = [other for other in left if abs(other - day) <= 2]
        if near:
            left.remove(min(near, key=lambda other: abs(other - day)))
        hits, misses = hits + (gain >= 0.01 and bool(near)), misses + (gain >= 0.01 and not near)
    return hits, len(left), misses


def score(truths, results):
    """F1 as the mean over series; the rate's error in %, and the ratio's in points."""
    hits, false, misses = np.transpose([match_cleanings(t, r.cleanings) for t, r in zip(truths, results, strict=True)])
    ratio, rate = np.array([(truth.mean_ratio, truth.rate) for truth in truths]).T
    error = 100 * (np.array([result.mean_soiling_ratio for result in results]) - ratio)
    low, high = np.transpose([result.mean_soiling_ratio_ci for result in results])
    return {
        "f1": float(np.mean(2 * hits / np.maximum(2 * hits + false + misses, 1))),
        "rate_error": float(100 * np.nanmedian(abs(np.array([result.soiling_rate for result in results]) / rate - 1))),
        "ratio_error": float(np.nanmean(abs(error))),
        "ratio_bias": float(np.nanmean(error)),
        "coverage": float(np.mean((low <= ratio) & (ratio <= high))),
        "ci_width": float(100 * np.nanmean(high - low)),
    }


def measured_index(name, power, irradiance, gamma=-0.004):
    """Daily temperature-corrected performance and insolation of a public plant file, about its solar noon."""
    data = pd.read_csv(public_file(f"plant/{name}"), index_col=0, parse_dates=True)
    light, hour = data[irradiance], data.index.hour + data.index.minute / 60
    performance = data[power] / light / (1 + gamma * (data.mod_temp - 25))
    noon = np.average(hour, weights=light.fillna(0).clip(0))
    kept = performance[(abs(hour - noon) <= 2) & (light > 300) & (light.diff().abs() < 0.1 * light)].resample("D")
    return kept.median()[kept.count() >= 4], light.resample("D").sum(min_count=1)
