"""What a clean array would give: a level, degradation, season, slow drift and lasting steps, all in logarithms."""

from dataclasses import dataclass

import numpy as np

from .._common import Array
from .days import YEAR
from .kernel import add_products

TREND = 1
"""The column of the yearly trend."""
DRIFTS = np.array([1e-4, 3e-3, 1e-2, 3e-2])
"""The sizes of drift to choose from: how far a random walk strays in a year."""
DRIFT_PENALTY = np.arange(len(DRIFTS)) * 2.0  # a larger drift must earn its place, as it can also imitate soiling
SEASON_SD = (0.015, 0.005, 0.003)
"""Of the yearly harmonics. Spectrum and angle change fastest under a low sun, so a season is no pure sine."""
SHORTEST_WAVE = 90  # days
MAX_WAVES = 16


@dataclass
class Baseline:
    columns: Array
    prior_sd: Array
    """Of each coefficient; for a wave, per unit of drift."""
    waves: slice
    steps: slice

    def logs(self, coefficients: Array) -> Array:
        return np.einsum("ij,j", self.columns, coefficients)  # not @: see `add_products`

    def precisions(self, drifts: Array = DRIFTS) -> Array:
        """The prior's diagonal, one row for each size of drift."""
        sd = np.tile(self.prior_sd, (len(drifts), 1))
        sd[:, self.waves] *= drifts[:, None]
        return sd**-2.0

    def envelope(self, values: Array, noise: float) -> Array:
        """First coefficients, from a stiff curve along the top of the series."""
        used = ~np.isnan(values)
        logs, weights = np.log(np.where(used, values, 1)), np.ones(len(values))
        columns = np.column_stack([logs, self.columns])
        prior, coefficients = np.diag(self.precisions(DRIFTS[:1])[0]), np.zeros(len(self.prior_sd))
        for _ in range(6):
            sums = products(columns, used * weights / 0.1**2)
            coefficients = np.linalg.solve(sums[1:, 1:] + prior, sums[0, 1:]).astype(float)
            error = logs - self.logs(coefficients)
            weights = np.where(error > 0, 0.92, 0.08) * 0.02 / np.maximum(abs(error), max(noise, 0.002))
        return coefficients


def plant_baseline(days: int, steps: list[int]) -> Baseline:
    day = np.arange(days)
    angle = 2 * np.pi * day / YEAR
    order = np.arange(1, min(2 * days // SHORTEST_WAVE, MAX_WAVES) + 1)
    # Cosines with amplitudes of 1/order add up to a random walk.
    waves = np.cos(np.pi * np.outer(day + 0.5, order) / days)
    season = [wave(harmonic * angle) for harmonic in (1, 2, 3) for wave in (np.sin, np.cos)]
    columns = np.column_stack([np.ones(days), (day - days / 2) / YEAR, *season, waves, *(day >= s for s in steps)])
    wave_sd = np.sqrt(2 * days / YEAR) / (np.pi * order)
    prior_sd = np.concatenate([[1, 0.012], np.repeat(SEASON_SD, 2), wave_sd, np.full(len(steps), 0.2)])
    return Baseline(np.asarray(columns, float), prior_sd, slice(8, 8 + len(order)), slice(8 + len(order), None))


def station_baseline(days: int) -> Baseline:
    """A station reads 1 when clean, but for an error in its calibration."""
    return Baseline(np.ones((days, 1)), np.array([0.005]), slice(0, 0), slice(0, 0))


def products(columns: Array, weights: Array) -> Array:
    sums = np.zeros((columns.shape[1], columns.shape[1]))
    add_products(columns, weights, sums)
    return sums


def best_fit(normal: Array, target: Array, precisions: Array, centre: Array) -> tuple[Array, Array, float]:
    """Ridge regression under the likeliest row of `precisions`, each a prior about `centre`.

    Returns the coefficients, their covariance, and the log of the Occam factor that they cost.
    """
    matrices = normal + precisions[:, :, None] * np.eye(len(target))
    target = target - normal @ centre
    # Bordering each matrix with the target makes one Cholesky factor give both its determinant and its fit.
    bordered = np.empty((len(precisions), len(target) + 1, len(target) + 1))
    bordered[:, :-1, :-1], bordered[:, -1, :-1], bordered[:, :-1, -1], bordered[:, -1, -1] = (
        matrices, target, target, 1e30
    )  # fmt: skip
    factors = np.linalg.cholesky(bordered)
    volume = np.log(precisions).sum(1) / 2 - np.log(np.diagonal(factors, 0, 1, 2)[:, :-1]).sum(1)
    volume -= DRIFT_PENALTY[: len(precisions)]
    best = int(np.argmax(volume + (factors[:, -1, :-1] ** 2).sum(1) / 2))
    covariance = np.linalg.inv(matrices[best])
    change = covariance @ target
    return centre + change, covariance, float(volume[best] - precisions[best] @ change**2 / 2)
