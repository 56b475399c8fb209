"""The Kalman filter and smoother of a linear Gaussian state-space model, one step a day.

The recursions are those of Durbin and Koopman (2012), "Time Series Analysis by State Space Methods", chapter 4.
"""

from dataclasses import dataclass

import numpy as np

from .._common import Array

_UNOBSERVED_VARIANCE = 1e6


@dataclass
class StateSpace:
    """state[d] = transition[d] @ state[d - 1] + noise, and observed[d] = design[d] @ state[d] + error.

    The state before the first day is zero, so the first day's `noise` covariance is the prior.
    """

    transition: Array
    noise: Array
    design: Array
    observed: Array
    """NaN where nothing was observed."""
    error_variance: Array


@dataclass
class Smoothed:
    """What all the observations say of each day's state.

    A shock along the direction v on day d, which the model lacks, has the least-squares size s / n and the variance
    1 / n, where s = v @ score[d] and n = v @ information[d] @ v. The same holds for an observation's error.
    """

    state: Array
    score: Array
    information: Array
    error_score: Array
    error_information: Array
    log_likelihood: float
    predicted_covariance: Array
    carry: Array
    """Takes the error of one day's prediction to that of the next."""

    def covariance(self, combinations: Array) -> Array:
        """Each day's covariance matrix of `combinations @ state`."""
        spread = combinations @ self.predicted_covariance
        return spread @ combinations.T - spread @ self.information @ spread.transpose(0, 2, 1)

    def variance_of_sums(self, weights: Array) -> Array:
        """The variance of each sum over days and states, for `weights` of the shape (days, states, sums)."""
        spread = self.predicted_covariance @ weights
        unexplained = weights - self.information @ spread
        from_earlier_days = np.zeros_like(spread)
        for day in range(len(weights) - 1):
            from_earlier_days[day + 1] = self.carry[day] @ (from_earlier_days[day] + spread[day])
        return ((2 * from_earlier_days + spread) * unexplained).sum(axis=(0, 1)).clip(0)


def smooth(model: StateSpace) -> Smoothed:
    """Run the filter forwards and the smoother backwards."""
    days, observations, states = model.design.shape
    is_observed = np.isfinite(model.observed)
    design = model.design * is_observed[:, :, None]
    observed = np.where(is_observed, model.observed, 0.0)
    errors = np.where(is_observed, model.error_variance, _UNOBSERVED_VARIANCE)[:, :, None] * np.eye(observations)

    predicted, predicted_covariance = np.empty((days, states)), np.empty((days, states, states))
    innovation, precision = np.empty((days, observations)), np.empty((days, observations, observations))
    gain = np.empty((days, states, observations))
    state, covariance = np.zeros(states), np.zeros((states, states))
    for day in range(days):
        transition = model.transition[day]
        predicted[day] = state = transition @ state
        covariance = transition @ covariance @ transition.T + model.noise[day]
        predicted_covariance[day] = covariance = (covariance + covariance.T) / 2
        cross = covariance @ design[day].T
        innovation[day] = observed[day] - design[day] @ state
        precision[day] = np.linalg.inv(design[day] @ cross + errors[day])
        gain[day] = cross @ precision[day]
        state = state + gain[day] @ innovation[day]
        covariance = covariance - gain[day] @ cross.T

    onward = np.roll(model.transition, -1, axis=0)
    onward_gain = onward @ gain
    carry = onward - onward_gain @ design
    weighted = np.einsum("dij,dj->di", precision, innovation)
    # One more row, of zeros, for the day after the last.
    score, information = np.zeros((days + 1, states)), np.zeros((days + 1, states, states))
    score[:-1] = np.einsum("dij,di->dj", design, weighted)
    information[:-1] = design.transpose(0, 2, 1) @ precision @ design
    for day in reversed(range(days)):
        score[day] += score[day + 1] @ carry[day]
        information[day] += carry[day].T @ information[day + 1] @ carry[day]

    return Smoothed(
        state=predicted + np.einsum("dij,dj->di", predicted_covariance, score[:-1]),
        score=score[:-1],
        information=information[:-1],
        error_score=weighted - np.einsum("dji,dj->di", onward_gain, score[1:]),
        error_information=np.einsum("dii->di", precision) + (onward_gain * (information[1:] @ onward_gain)).sum(1),
        log_likelihood=float(np.linalg.slogdet(precision)[1].sum() - (weighted * innovation).sum()) / 2,
        predicted_covariance=predicted_covariance,
        carry=carry,
    )
