"""Stochastic EM: alternately sample daily loss paths, then re-estimate the baseline, noise and event probabilities.

This file is the schedule of the iterations. The paths drawn after the burn-in make up the posterior.
"""

from typing import NamedTuple

import numpy as np

from .._common import Array
from .baseline import DRIFT_SIZES, LEAST_DRIFT, TREND_COLUMN
from .events import find_storms
from .model import Paths, SoilingModel
from .posterior import Posterior
from .steps import Fall
from .unsoiled import UnsoiledFit, fit_without_soiling

BURN_IN_ITERATIONS = 8
KEPT_ITERATIONS = 4
KEPT_PATHS = 20  # from each iteration after the burn-in
UPDATE_PATHS = 3  # from each iteration, for the event probabilities

# During the burn-in of a plant.
ADD_STEPS_ITERATION = 1
FIRST_DRIFT_ITERATION = 4  # sooner, before the events are placed, drift would absorb the soiling
PRUNE_STEPS_SIGMAS = {4: 0, 6: 3}  # by iteration: the standard errors that a step needs to stay

# How far a cleaning may miss the baseline. It is annealed, or a baseline that starts too low would stay there.
FIRST_PLANT_CLEANING_SD = 0.025
FIRST_STATION_CLEANING_SD = 0.005
CLEANING_SD_DECAY = 0.6  # an iteration
LEAST_CLEANING_SD = 5e-4

LOSS_RANGE = (-0.5, 0.9)  # in which the baseline's fit can be linearised

# Faint soiling converges slowly, and gets more iterations.
FAINT_LOG_ODDS = (5, 35)
FAINT_MEAN_LOSS = 0.0125
FAINT_ITERATIONS = 32
FAINT_KEPT_ITERATIONS = 24

# The baseline's covariance given one path is too small, and so is its spread over a few iterations.
WITHIN_ITERATION_INFLATION = 1.5
BETWEEN_ITERATION_INFLATION = 3


class _Sample(NamedTuple):
    """One iteration's paths, and the baseline coefficients that they were drawn under."""

    paths: Paths
    coefficients: Array
    log_evidence: float


def sample_posterior(values: Array, relative_noise: Array, day_classes: np.ndarray, absolute: bool) -> Posterior:
    """Fit the soiling and the no-soiling model. `values` has one entry a calendar day, near 1 or NaN."""
    model = SoilingModel(values, relative_noise, day_classes, absolute)
    iterations = BURN_IN_ITERATIONS + KEPT_ITERATIONS
    samples = _iterate(model, range(iterations), absolute)
    # A plant's noise may be autocorrelated, but a station whose level wanders is soiling.
    unsoiled = fit_without_soiling(values, relative_noise, model.baseline_model, autocorrelated=not absolute)

    first_mean_loss = float(np.mean([sample.paths.loss.mean() for sample in samples]))
    is_faint = (
        FAINT_LOG_ODDS[0] < _log_odds(samples, unsoiled) < FAINT_LOG_ODDS[1] and first_mean_loss < FAINT_MEAN_LOSS
    )
    if is_faint and not absolute:
        # Restarting from the no-soiling baseline leaves to dust only what a smooth curve can't explain.
        model.set_coefficients(unsoiled.coefficients)
        samples = _iterate(model, range(iterations, iterations + FAINT_ITERATIONS), absolute)[-FAINT_KEPT_ITERATIONS:]
    return _pool(model, samples, unsoiled, first_mean_loss)


def _iterate(model: SoilingModel, iterations: range, absolute: bool) -> list[_Sample]:
    """Run these iterations, and return a sample from each that is past the burn-in."""
    first_cleaning_sd = FIRST_STATION_CLEANING_SD if absolute else FIRST_PLANT_CLEANING_SD
    samples = []
    for iteration in iterations:
        model.cleaning_sd = max(first_cleaning_sd * CLEANING_SD_DECAY**iteration, LEAST_CLEANING_SD)
        if iteration < BURN_IN_ITERATIONS:
            paths = model.draw_paths(UPDATE_PATHS)
        else:
            paths = model.draw_paths(KEPT_PATHS)
            samples.append(_Sample(paths, model.coefficients, model.log_evidence(paths.loss[iteration % KEPT_PATHS])))

        model.update_events(paths.rate[:UPDATE_PATHS], paths.events[:UPDATE_PATHS])
        model.update_noise(paths.loss[0])
        if not absolute and iteration == ADD_STEPS_ITERATION:
            model.add_steps(find_storms(paths.loss, paths.events))
        may_drift = not absolute and iteration >= FIRST_DRIFT_ITERATION
        drift_sizes = DRIFT_SIZES if may_drift else LEAST_DRIFT
        model.update_baseline(paths.loss[0].clip(*LOSS_RANGE), paths.events[0], drift_sizes)
        if not absolute and iteration in PRUNE_STEPS_SIGMAS:
            model.prune_steps(paths.loss.mean(axis=0), PRUNE_STEPS_SIGMAS[iteration])
    return samples


def _log_odds(samples: list[_Sample], unsoiled: UnsoiledFit) -> float:
    return float(np.mean([sample.log_evidence for sample in samples]) - unsoiled.log_evidence)


def _pool(model: SoilingModel, samples: list[_Sample], unsoiled: UnsoiledFit, first_mean_loss: float) -> Posterior:
    """The samples as one posterior. `first_mean_loss` is from before any restart."""
    baseline_model = model.baseline_model
    loss = np.concatenate([sample.paths.loss for sample in samples])
    all_coefficients = np.array([sample.coefficients for sample in samples])
    coefficients = all_coefficients.mean(axis=0)
    between_iterations = np.atleast_2d(np.cov(all_coefficients.T))
    covariance = WITHIN_ITERATION_INFLATION * model.covariance + BETWEEN_ITERATION_INFLATION * between_iterations
    mean_row = baseline_model.design.mean(axis=0)
    restart_variance = (first_mean_loss - loss.mean()) ** 2 / 2
    log_steps = coefficients[baseline_model.steps]
    return Posterior(
        loss=loss,
        rate=np.concatenate([sample.paths.rate for sample in samples]),
        events=np.concatenate([sample.paths.events for sample in samples]),
        baseline=baseline_model.baseline(coefficients),
        baseline_u=float(np.sqrt(mean_row @ covariance @ mean_row + restart_variance)),
        trend=_trend(coefficients, covariance),
        steps=[Fall(fall.day, float(-np.expm1(step))) for fall, step in zip(model.falls, log_steps, strict=True)],
        noise=model.noise * model.relative_noise,
        log_odds=_log_odds(samples, unsoiled),
        unsoiled_baseline=baseline_model.baseline(unsoiled.coefficients),
        unsoiled_trend=_trend(unsoiled.coefficients, unsoiled.covariance),
    )


def _trend(coefficients: Array, covariance: Array) -> tuple[float, float]:
    """The yearly trend and its standard uncertainty. A station's baseline has none."""
    if len(coefficients) <= TREND_COLUMN:
        return np.nan, np.nan
    return float(coefficients[TREND_COLUMN]), float(np.sqrt(covariance[TREND_COLUMN, TREND_COLUMN]))
