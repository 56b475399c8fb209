"""The baseline: what a clean array would give, as a linear model of the logarithm with normal priors.

A plant's baseline has a level, a yearly trend, a season, slow drift and lasting steps. A station's is one level.
"""

from dataclasses import dataclass

import numpy as np

from .._common import Array
from .days import DAYS_PER_YEAR
from .kernel import add_gram_matrix

TREND_COLUMN = 1

# Prior standard deviations, in the logarithm.
LEVEL_SD = 1.0
TREND_SD = 0.012  # a year
SEASON_SD = (0.015, 0.005, 0.003)  # of three harmonics: spectrum and angle change fastest under a low sun
STEP_SD = 0.2
CALIBRATION_SD = 0.005  # of a station's level

DRIFT_SIZES = np.array([1e-4, 3e-3, 1e-2, 3e-2])
"""The sizes of drift to choose from: how far a random walk strays in a year."""
LEAST_DRIFT = DRIFT_SIZES[:1]
DRIFT_PENALTY = 2.0 * np.arange(len(DRIFT_SIZES))
"""Taken from the log evidence of each size, because a large drift can imitate soiling."""
SHORTEST_WAVE_DAYS = 90
MAX_WAVES = 16

# The first guess is a quantile regression, by iteratively reweighted least squares.
ENVELOPE_ITERATIONS = 6
ENVELOPE_WEIGHT_ABOVE = 0.92  # the quantile
ENVELOPE_WEIGHT_BELOW = 0.08
ENVELOPE_SD = 0.1  # of a day, against the priors
ENVELOPE_RESIDUAL = 0.02  # the residual that has unit weight
ENVELOPE_LEAST_RESIDUAL = 0.002


@dataclass
class BaselineModel:
    """The design matrix, with a row for each day, and the priors of its coefficients."""

    design: Array
    prior_sd: Array
    """Of each coefficient; for a wave, per unit of drift."""
    waves: slice
    """The columns of the drift."""
    steps: slice
    """The columns of the lasting steps."""

    def log_baseline(self, coefficients: Array) -> Array:
        return np.einsum("ij,j", self.design, coefficients)  # not @, which would start BLAS threads

    def baseline(self, coefficients: Array) -> Array:
        return np.exp(self.log_baseline(coefficients))

    def prior_precisions(self, drift_sizes: Array) -> Array:
        """The diagonal of the prior's precision matrix, one row for each size of drift."""
        sd = np.tile(self.prior_sd, (len(drift_sizes), 1))
        sd[:, self.waves] *= drift_sizes[:, None]
        return sd**-2.0

    def upper_envelope(self, values: Array, noise: float) -> Array:
        """A first guess of the coefficients: a curve with the least drift along the top of the series."""
        known = ~np.isnan(values)
        log_values = np.log(np.where(known, values, 1))
        columns = np.column_stack([log_values, self.design])
        prior = np.diag(self.prior_precisions(LEAST_DRIFT)[0])
        weights = np.ones(len(values))
        coefficients = np.zeros(len(self.prior_sd))
        for _ in range(ENVELOPE_ITERATIONS):
            gram = gram_matrix(columns, known * weights / ENVELOPE_SD**2)
            coefficients = np.linalg.solve(gram[1:, 1:] + prior, gram[0, 1:]).astype(float)
            residuals = log_values - self.log_baseline(coefficients)
            side_weights = np.where(residuals > 0, ENVELOPE_WEIGHT_ABOVE, ENVELOPE_WEIGHT_BELOW)
            weights = side_weights * ENVELOPE_RESIDUAL / np.maximum(abs(residuals), max(noise, ENVELOPE_LEAST_RESIDUAL))
        return coefficients


def plant_baseline(day_count: int, step_days: list[int]) -> BaselineModel:
    """A level, a trend, a season, drift, and a step on each of `step_days`, in that order."""
    day = np.arange(day_count)
    years_from_middle = (day - day_count / 2) / DAYS_PER_YEAR
    angle = 2 * np.pi * day / DAYS_PER_YEAR
    season = []
    for harmonic in range(1, len(SEASON_SD) + 1):
        season += [np.sin(harmonic * angle), np.cos(harmonic * angle)]
    # Cosines with amplitudes of 1/order add up to a random walk (its Karhunen-Loève expansion).
    order = np.arange(1, min(2 * day_count // SHORTEST_WAVE_DAYS, MAX_WAVES) + 1)
    waves = np.cos(np.pi * np.outer(day + 0.5, order) / day_count)
    wave_sd = np.sqrt(2 * day_count / DAYS_PER_YEAR) / (np.pi * order)
    steps = [day >= step_day for step_day in step_days]

    design = np.column_stack([np.ones(day_count), years_from_middle, *season, waves, *steps])
    prior_sd = np.concatenate([[LEVEL_SD, TREND_SD], np.repeat(SEASON_SD, 2), wave_sd, np.full(len(steps), STEP_SD)])
    first_wave = TREND_COLUMN + 1 + len(season)
    first_step = first_wave + len(order)
    return BaselineModel(np.asarray(design, float), prior_sd, slice(first_wave, first_step), slice(first_step, None))


def station_baseline(day_count: int) -> BaselineModel:
    """A station reads 1 when clean, but for an error in its calibration."""
    return BaselineModel(np.ones((day_count, 1)), np.array([CALIBRATION_SD]), slice(0, 0), slice(0, 0))


def gram_matrix(columns: Array, weights: Array) -> Array:
    """columns.T @ diag(weights) @ columns."""
    gram = np.zeros((columns.shape[1], columns.shape[1]))
    add_gram_matrix(columns, weights, gram)
    return gram


def ridge_fit(
    normal_matrix: Array, right_side: Array, prior_precisions: Array, prior_mean: Array
) -> tuple[Array, Array, float]:
    """Solve normal equations under the prior with the most evidence. Each row of `prior_precisions` is one prior.

    Returns the coefficients, their covariance, and the log of the Occam factor: the log evidence less the log
    likelihood at those coefficients.
    """
    size = len(right_side)
    posterior_precisions = normal_matrix + prior_precisions[:, :, None] * np.eye(size)
    right_side = right_side - normal_matrix @ prior_mean

    # Bordered with the right side, a matrix has one Cholesky factor that gives both its determinant and its fit.
    bordered = np.empty((len(prior_precisions), size + 1, size + 1))
    bordered[:, :-1, :-1] = posterior_precisions
    bordered[:, -1, :-1] = right_side
    bordered[:, :-1, -1] = right_side
    bordered[:, -1, -1] = 1e30  # anything that keeps it positive definite
    factors = np.linalg.cholesky(bordered)
    diagonals = np.diagonal(factors, axis1=1, axis2=2)[:, :-1]
    log_volume_ratio = np.log(prior_precisions).sum(axis=1) / 2 - np.log(diagonals).sum(axis=1)
    log_volume_ratio -= DRIFT_PENALTY[: len(prior_precisions)]
    explained_squares = (factors[:, -1, :-1] ** 2).sum(axis=1)
    best = int(np.argmax(log_volume_ratio + explained_squares / 2))

    covariance = np.linalg.inv(posterior_precisions[best])
    change = covariance @ right_side
    log_occam_factor = float(log_volume_ratio[best] - prior_precisions[best] @ change**2 / 2)
    return prior_mean + change, covariance, log_occam_factor
