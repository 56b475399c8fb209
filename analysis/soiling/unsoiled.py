"""The no-soiling model, which the soiling model must beat: a baseline, and noise that may be autocorrelated.

The likelihood of the noise, Student's t plus outliers, is that of the particle filter, and both models use it.
"""

from typing import NamedTuple

import numpy as np

from .._common import Array
from .baseline import DRIFT_SIZES, LEAST_DRIFT, BaselineModel, gram_matrix, ridge_fit
from .kernel import DEGREES_OF_FREEDOM, OUTLIER_DENSITY, PEAK_DENSITY

LEAST_NOISE = 2e-4

_FIRST_PRECISION = 1e4  # of a day: noise of 1 %
_STUDENT_QUARTILE = 0.727  # the median absolute value of Student's t with 5 degrees of freedom
_FORECAST_WEIGHTS = 0.7 ** np.arange(12)  # of the earlier days, in a running forecast of the noise
_FORECAST_CLIP_SCALES = 3.5


class UnsoiledFit(NamedTuple):
    """The baseline's coefficients and their covariance, if there is no soiling."""

    coefficients: Array
    covariance: Array
    log_evidence: float


def fit_without_soiling(
    values: Array, relative_noise: Array, model: BaselineModel, autocorrelated: bool
) -> UnsoiledFit:
    """Fit the baseline alone, by iteratively reweighted least squares. Only the last iteration may drift freely."""
    known = ~np.isnan(values)
    log_values = np.log(np.where(known, values, 1))
    columns = np.column_stack([log_values, model.design])
    prior_mean = np.zeros(len(model.prior_sd))
    weights = known * _FIRST_PRECISION
    coefficients, covariance, log_evidence = prior_mean, np.zeros((1, 1)), -np.inf
    for drift_sizes in (LEAST_DRIFT, LEAST_DRIFT, DRIFT_SIZES):
        gram = gram_matrix(columns, weights)
        precisions = model.prior_precisions(drift_sizes)
        coefficients, covariance, log_occam_factor = ridge_fit(gram[1:, 1:], gram[0, 1:], precisions, prior_mean)
        scaled_residuals = (log_values - model.log_baseline(coefficients)) / relative_noise
        noise = _noise_scale(scaled_residuals[known])
        weights = known * robust_weights(scaled_residuals, noise**2) / (noise * relative_noise) ** 2
        residuals = scaled_residuals * relative_noise
        likelihood = log_likelihood(residuals[known], relative_noise[known], autocorrelated=autocorrelated)
        log_evidence = max(log_evidence, likelihood + log_occam_factor)
    return UnsoiledFit(coefficients, covariance, log_evidence)


def robust_weights(residuals: Array, variance: Array | float) -> Array:
    """The weight of each residual in a least-squares fit: about 1 within the noise, and near 0 for an outlier."""
    tail, density = _student_t(residuals, variance)
    return (1 + 1 / DEGREES_OF_FREEDOM) * tail * density / (density + OUTLIER_DENSITY)


def log_likelihood(
    residuals: Array, relative_noise: Array, *, autocorrelated: bool, noise: float | None = None
) -> float:
    """Of residuals whose scale is `noise` times `relative_noise`. Without a `noise`, it is estimated from them."""
    scaled = residuals / relative_noise
    if autocorrelated:
        scaled = _innovations(scaled)
    if noise is None:
        noise = _noise_scale(scaled)
    _, density = _student_t(scaled * relative_noise, (noise * relative_noise) ** 2)
    return float(np.log(density + OUTLIER_DENSITY).sum())


def _student_t(residuals: Array, variance: Array | float) -> tuple[Array, Array]:
    """The factor ν / (ν + t²) of each residual, and its density."""
    tail = DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM + residuals**2 / variance)
    return tail, PEAK_DENSITY * tail * tail * tail / np.sqrt(variance)


def _noise_scale(residuals: Array) -> float:
    return max(float(np.median(abs(residuals))) / _STUDENT_QUARTILE, LEAST_NOISE)


def _innovations(residuals: Array) -> Array:
    """What is left after an autoregression on yesterday's residual and on a weighted sum of the days before."""
    noise = _noise_scale(residuals)
    clipped = residuals.clip(-_FORECAST_CLIP_SCALES * noise, _FORECAST_CLIP_SCALES * noise)
    yesterday = np.convolve(clipped, [0, 1])[: len(residuals)]
    earlier_days = np.convolve(clipped, [0, *_FORECAST_WEIGHTS])[: len(residuals)]
    predictors = np.array([yesterday, earlier_days])
    coefficients = np.linalg.solve(predictors @ predictors.T + noise**2 * np.eye(2), predictors @ clipped)
    return residuals - coefficients @ predictors
