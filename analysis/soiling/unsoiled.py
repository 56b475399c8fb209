"""The rival explanation: no dust, only a baseline and noise that may err the same way for days on end."""

import numpy as np

from .._common import Array
from .baseline import DRIFTS, Baseline, best_fit, products
from .kernel import FREEDOM, OUTLIER_DENSITY, PEAK_DENSITY

LEAST_NOISE = 2e-4
MEMORY = 0.7 ** np.arange(12)
"""The weights of the earlier days in a running forecast of the noise."""


def trust_in(error: Array, variance: Array | float) -> Array:
    """The weight of each error in a fit, as in `kernel.filter_lines`."""
    tail, density = _student(error, variance)
    return (1 + 1 / FREEDOM) * tail * density / (density + OUTLIER_DENSITY)


def fit_without_soiling(values: Array, shape: Array, model: Baseline, wanders: bool) -> tuple[Array, Array, float]:
    """The baseline's coefficients, their covariance, and the log evidence."""
    used = ~np.isnan(values)
    logs = np.log(np.where(used, values, 1))
    columns, centre = np.column_stack([logs, model.columns]), np.zeros(len(model.prior_sd))
    weights, fit, covariance, evidence = used * 1e4, centre, np.zeros((1, 1)), -np.inf
    for drifts in (DRIFTS[:1], DRIFTS[:1], DRIFTS):
        sums = products(columns, weights)
        fit, covariance, occam = best_fit(sums[1:, 1:], sums[0, 1:], model.precisions(drifts), centre)
        error = (logs - model.logs(fit)) / shape
        noise = _scale(error[used])
        weights = used * trust_in(error, noise**2) / (noise * shape) ** 2
        evidence = max(evidence, log_likelihood((error * shape)[used], shape[used], wanders=wanders) + occam)
    return fit, covariance, evidence


def log_likelihood(error: Array, shape: Array, *, wanders: bool, noise: float | None = None) -> float:
    """Of errors whose scale is `noise` times `shape`; at the best `noise` if none is given."""
    error = _unforeseen(error / shape) if wanders else error / shape
    density = _student(error * shape, ((noise or _scale(error)) * shape) ** 2)[1]
    return float(np.log(density + OUTLIER_DENSITY).sum())


def _student(error: Array, variance: Array | float) -> tuple[Array, Array]:
    tail = FREEDOM / (FREEDOM + error**2 / variance)
    return tail, PEAK_DENSITY * tail * tail * tail / np.sqrt(variance)


def _scale(error: Array) -> float:
    return max(float(np.median(abs(error))) / 0.727, LEAST_NOISE)  # the quartile of Student's t


def _unforeseen(error: Array) -> Array:
    """What is left after a forecast from yesterday's error and from the days before it."""
    noise = _scale(error)
    tame = error.clip(-3.5 * noise, 3.5 * noise)
    past = np.array([np.convolve(tame, [0, *weights])[: len(error)] for weights in ([1], MEMORY)])
    return error - np.linalg.solve(past @ past.T + noise**2 * np.eye(2), past @ tame) @ past
