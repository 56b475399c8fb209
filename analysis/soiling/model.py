"""The soiling model of one daily series, with the two halves of a stochastic EM iteration.

A day's value is baseline × (1 - loss), plus noise. `draw_paths` is the E step: it samples paths of the daily loss with
the particle filter. The `update_...` methods are the M step: they re-estimate the parameters from those paths.
"""

from typing import NamedTuple

import numpy as np

from .._common import Array
from . import kernel
from .baseline import gram_matrix, plant_baseline, ridge_fit, station_baseline
from .days import scatter
from .hints import AFTER_RAIN, PRIOR_CLEANING_PROBABILITY, PRIOR_DAYS, RAIN
from .kernel import CLEAN_SPELL, EVENT_KINDS, FULL_CLEANING, NO_EVENT, PARTIAL_CLEANING, RATE_CHANGE, STORM
from .screening import SHORTEST_STEP_DAYS
from .steps import MOST_FALLS, Fall, sudden_falls
from .unsoiled import LEAST_NOISE, log_likelihood, robust_weights

CLEANING_KINDS = [FULL_CLEANING, PARTIAL_CLEANING, CLEAN_SPELL]

# Where the iteration starts. Losses are fractions; rates and probabilities are per day.
FIRST_RATE = 1.2e-3
FIRST_RATE_SD = 8e-4
FIRST_LEAST_NOISE = 0.003
FIRST_CLEANING_SHARES = np.array([0.65, 0.3, 0.05])  # of CLEANING_KINDS
FIRST_STORM_PROBABILITY = 3e-4
FIRST_RATE_CHANGE_PROBABILITY = 1e-3
FIRST_ONSET_PROBABILITY = 0.03
FIRST_DAY_LOSS = 0.02  # the prior mean and standard deviation, for a series that starts dirty

# Priors of the event probabilities, as pseudo-counts: so many events in so many days.
PRIOR_CLEANING_COUNTS = (4, 3, 0.3)  # of CLEANING_KINDS
PRIOR_STORMS, PRIOR_STORM_DAYS = 0.3, 1000
PRIOR_RATE_CHANGES, PRIOR_RATE_CHANGE_DAYS = 0.3, 300
PRIOR_ONSETS, PRIOR_CLEAN_SPELL_DAYS = 0.5, 30
PRIOR_SEGMENTS, PRIOR_RELATIVE_RATE_SD = 2, 0.5
RAIN_CLEANING_SHARES = np.array([0.45, 0.15, 0.4])
"""Of CLEANING_KINDS, and not learnt. Rain that cleans at all mostly cleans well, and often comes in spells."""

# Bounds on what is learnt.
CLEANING_PROBABILITY_RANGE = (1e-4, 0.97)
MAX_STORM_PROBABILITY = 0.005
MAX_RATE_CHANGE_PROBABILITY = 0.02
LEAST_RATE = 5e-5
RELATIVE_RATE_SD_RANGE = (0.15, 0.7)
MAX_AUTOCORRELATION = 0.7
AUTOCORRELATION_CLIP_SCALES = 2.5
NOISE_ITERATIONS = 2

# Steps of the baseline.
STEP_SEPARATION_DAYS = 5
LASTING_SHARE = 0.6  # of a fall, that the fitted step must keep
CLEAN_SHARE = 0.25  # of a fall; with less loss than this on an earlier day, the level before the fall is known

RANDOM_RING_SIZE = 997  # a prime, so that no two paths fall into step


class Paths(NamedTuple):
    """Samples from the posterior, with one row for each path and one column for each day."""

    loss: Array
    rate: Array
    events: np.ndarray
    """The kind of event that starts a segment on that day, or NO_EVENT."""


class SoilingModel:
    """`values` is near 1, or NaN on a day left out. `day_classes` are from `classify_days`; `absolute` is a station."""

    def __init__(self, values: Array, relative_noise: Array, day_classes: np.ndarray, absolute: bool) -> None:
        day_count = len(values)
        self.values = values
        self.known = ~np.isnan(values)
        self.relative_noise = relative_noise
        self.day_classes = day_classes
        self.rainy_days = np.flatnonzero((day_classes == RAIN) | (day_classes == AFTER_RAIN))
        self.random = np.random.default_rng(0)  # the same series always gives the same answer

        self.noise = max(scatter(values), FIRST_LEAST_NOISE)
        self.variance_inflation = 1.0
        if absolute:
            self.falls: list[Fall] = []
            self.baseline_model = station_baseline(day_count)
            self.set_coefficients(np.zeros(1))
            self.first_loss = max(FIRST_DAY_LOSS, 1 - values[self.known][0])
        else:
            self._set_falls(sudden_falls(values))
            self.set_coefficients(self.baseline_model.upper_envelope(values, self.noise))
            self.first_loss = FIRST_DAY_LOSS
        self.covariance = np.zeros((1, 1))
        self.log_occam_factor = 0.0
        self.log_likelihood = 0.0

        self.mean_rate = FIRST_RATE
        self.rate_sd = FIRST_RATE_SD
        self.cleaning_sd = 0.0  # how far a cleaning may miss the baseline; the sampler sets it for each iteration
        self.onset_probability = FIRST_ONSET_PROBABILITY  # that a clean spell ends
        self.event_probabilities = np.empty((day_count, EVENT_KINDS))
        self._set_event_probabilities(
            PRIOR_CLEANING_PROBABILITY, FIRST_CLEANING_SHARES, FIRST_STORM_PROBABILITY, FIRST_RATE_CHANGE_PROBABILITY
        )

        self._particles = np.empty(((day_count + 1) * kernel.MAX_PARTICLES + EVENT_KINDS, kernel.PARTICLE_COLUMNS))
        self._offsets = np.zeros(day_count + 1, np.int64)

    @property
    def noise_variance(self) -> Array:
        """Each day's, inflated for autocorrelation."""
        return (self.noise * self.relative_noise) ** 2 * self.variance_inflation

    def set_coefficients(self, coefficients: Array) -> None:
        """Set the baseline."""
        self.coefficients = coefficients
        self.baseline = self.baseline_model.baseline(coefficients)

    def _set_falls(self, falls: list[Fall]) -> None:
        """Give the baseline a step at each fall."""
        self.falls = falls
        self.baseline_model = plant_baseline(len(self.values), [fall.day for fall in falls])

    def _set_event_probabilities(
        self, cleaning_by_class: Array, cleaning_shares: Array, storm: float, rate_change: float
    ) -> None:
        cleaning = np.outer(cleaning_by_class.clip(*CLEANING_PROBABILITY_RANGE), cleaning_shares)[self.day_classes]
        cleaning[self.rainy_days] = cleaning[self.rainy_days].sum(axis=1)[:, None] * RAIN_CLEANING_SHARES
        self.event_probabilities[:, CLEANING_KINDS] = cleaning
        self.event_probabilities[:, STORM] = min(storm, MAX_STORM_PROBABILITY)
        self.event_probabilities[:, RATE_CHANGE] = min(rate_change, MAX_RATE_CHANGE_PROBABILITY)

    def _residuals(self, loss: Array) -> Array:
        return self.values / self.baseline - 1 + loss

    def draw_paths(self, count: int) -> Paths:
        """Run the particle filter forwards, and sample `count` paths backwards."""
        day_count = len(self.values)
        self.log_likelihood = kernel.filter_particles(
            1 - self.values / self.baseline,
            self.noise_variance,
            self.event_probabilities,
            self.onset_probability,
            self.mean_rate,
            self.rate_sd,
            self.first_loss,
            self.cleaning_sd,
            self.random.random(day_count),
            self._particles,
            self._offsets,
        )
        # The Jacobian makes it a density of the logarithms, as that of the no-soiling model is.
        self.log_likelihood += np.nansum(np.log(self.values / self.baseline))
        shape = (count, day_count)
        paths = Paths(np.empty(shape), np.empty(shape), np.empty(shape, np.int8))
        kernel.draw_paths(
            self._particles,
            self._offsets,
            self.event_probabilities,
            self.onset_probability,
            self.cleaning_sd,
            self.random.random(RANDOM_RING_SIZE),
            self.random.standard_normal((RANDOM_RING_SIZE, 2)),
            paths.loss,
            paths.rate,
            paths.events,
        )
        return paths

    def log_evidence(self, loss: Array) -> float:
        """The log evidence for this model, given one path from the last draw."""
        residuals, relative_noise = self._residuals(loss)[self.known], self.relative_noise[self.known]
        # The no-soiling model fits autocorrelated noise; this filter only inflates its variance.
        # Add the log-likelihood difference to compare them fairly.
        inflated_noise = self.noise * self.variance_inflation**0.5
        as_autocorrelated = log_likelihood(residuals, relative_noise, autocorrelated=True)
        as_inflated = log_likelihood(residuals, relative_noise, autocorrelated=False, noise=inflated_noise)
        return self.log_likelihood + self.log_occam_factor + max(as_autocorrelated - as_inflated, 0)

    def update_events(self, rate: Array, events: np.ndarray) -> None:
        """Re-estimate the event probabilities and the spread of the rates, from the mean counts in some paths."""
        path_count, day_count = events.shape
        path, day = np.nonzero(events != NO_EVENT)
        kind = events[path, day]
        ends_clean_spell = (day > 0) & (rate[path, day - 1] == 0)
        while_soiling = (day > 0) & ~ends_clean_spell
        is_cleaning = while_soiling & (kind != STORM) & (kind != RATE_CHANGE)
        soiling_share = (rate != 0).mean(axis=0)  # of the paths, on each day

        counts = np.bincount(kind[while_soiling], minlength=EVENT_KINDS) / path_count
        cleanings_by_class = np.bincount(self.day_classes[day[is_cleaning]], minlength=len(PRIOR_DAYS)) / path_count
        days_by_class = np.bincount(self.day_classes[1:], weights=soiling_share[:-1], minlength=len(PRIOR_DAYS))
        prior_cleanings = PRIOR_CLEANING_PROBABILITY * PRIOR_DAYS
        cleanings_by_kind = counts[CLEANING_KINDS] + PRIOR_CLEANING_COUNTS
        self._set_event_probabilities(
            cleaning_by_class=(cleanings_by_class + prior_cleanings) / (days_by_class + PRIOR_DAYS),
            cleaning_shares=cleanings_by_kind / cleanings_by_kind.sum(),
            storm=(counts[STORM] + PRIOR_STORMS) / (day_count + PRIOR_STORM_DAYS),
            rate_change=(counts[RATE_CHANGE] + PRIOR_RATE_CHANGES) / (soiling_share.sum() + PRIOR_RATE_CHANGE_DAYS),
        )
        onsets, clean_spell_days = ends_clean_spell.sum() / path_count, (1 - soiling_share).sum()
        self.onset_probability = float((onsets + PRIOR_ONSETS) / (clean_spell_days + PRIOR_CLEAN_SPELL_DAYS))

        segment_rates = rate[path, day][kind != CLEAN_SPELL]
        squares = ((segment_rates - self.mean_rate) ** 2).sum() / path_count
        prior_squares = PRIOR_SEGMENTS * (PRIOR_RELATIVE_RATE_SD * self.mean_rate) ** 2
        rate_sd = np.sqrt((squares + prior_squares) / (len(segment_rates) / path_count + PRIOR_SEGMENTS))
        least, most = RELATIVE_RATE_SD_RANGE
        self.rate_sd = float(np.clip(rate_sd, least * self.mean_rate, most * self.mean_rate))

    def update_noise(self, loss: Array) -> None:
        """Re-estimate the scale of the noise and its autocorrelation, from the residuals about one path."""
        residuals = (self._residuals(loss) / self.relative_noise)[self.known]
        for _ in range(NOISE_ITERATIONS):
            weights = robust_weights(residuals, self.noise**2)
            self.noise = max(float(np.sqrt(weights @ residuals**2 / weights.sum())), LEAST_NOISE)
        # Weather errs the same way for days on end. With AR(1) noise, (1 + r) / (1 - r) days are worth one.
        limit = AUTOCORRELATION_CLIP_SCALES * self.noise
        clipped = residuals.clip(-limit, limit)
        autocorrelation = np.clip(clipped[1:] @ clipped[:-1] / (clipped @ clipped + 1e-18), 0, MAX_AUTOCORRELATION)
        self.variance_inflation = float((1 + autocorrelation) / (1 - autocorrelation))

    def update_baseline(self, loss: Array, events: np.ndarray, drift_sizes: Array) -> None:
        """Refit the baseline and the mean rate by generalised least squares, given the events of one path."""
        measured_loss = np.where(self.known, 1 - self.values / self.baseline, 0)
        variance = self.noise_variance
        precision = self.known * robust_weights(measured_loss - loss, variance) / variance
        # The response, linearised about the present baseline; the regressor of the mean rate; those of the baseline.
        columns = np.empty((len(loss), 2 + len(self.coefficients)))
        columns[:, 0] = measured_loss - (1 - loss) * np.log(self.baseline)
        columns[:, 1] = 0
        np.multiply(self.baseline_model.design, (1 - loss)[:, None], out=columns[:, 2:])
        state = np.zeros((2, columns.shape[1]))
        kernel.whiten(columns, precision, events, loss, self.rate_sd, self.first_loss, self.cleaning_sd, state)
        gram = gram_matrix(columns, np.ones(len(loss)))

        # The rate's prior is its last value ± 100 %, which keeps it defined in a path without soiling.
        rate_precision = np.full(len(drift_sizes), self.mean_rate**-2)
        precisions = np.column_stack([rate_precision, self.baseline_model.prior_precisions(drift_sizes)])
        prior_mean = np.concatenate([[self.mean_rate], np.zeros(len(self.coefficients))])
        fit, covariance, self.log_occam_factor = ridge_fit(gram[1:, 1:], -gram[0, 1:], precisions, prior_mean)
        self.mean_rate = max(float(fit[0]), LEAST_RATE)
        self.covariance = covariance[1:, 1:]
        self.set_coefficients(fit[1:])

    def add_steps(self, storms: list[Fall]) -> None:
        """Let the baseline step down at each of the storms that `sudden_falls` missed, in case it was a fault."""
        last_day = len(self.values) - SHORTEST_STEP_DAYS
        new_falls = []
        for storm in storms:
            is_known = any(abs(storm.day - fall.day) <= STEP_SEPARATION_DAYS for fall in self.falls)
            if not is_known and STEP_SEPARATION_DAYS < storm.day <= last_day:
                new_falls.append(storm)
        new_falls = new_falls[:MOST_FALLS]
        if new_falls:
            self._set_falls(self.falls + new_falls)
            self.coefficients = np.concatenate([self.coefficients, np.zeros(len(new_falls))])

    def prune_steps(self, loss: Array, least_sigmas: float) -> None:
        """Keep the steps that later cleanings did not undo. The other falls were dust."""
        steps = self.baseline_model.steps
        step_sizes = -self.coefficients[steps]
        step_sizes_u = np.sqrt(np.diag(self.covariance)[steps])
        lasting = []
        for number, fall in enumerate(self.falls):
            remains = step_sizes[number] > max(LASTING_SHARE * fall.size, least_sigmas * step_sizes_u[number])
            was_clean_before = loss[: fall.day].min() < CLEAN_SHARE * fall.size
            if remains and was_clean_before:
                lasting.append(number)
        if len(lasting) == len(self.falls):
            return
        self._set_falls([self.falls[number] for number in lasting])
        coefficients = np.concatenate([self.coefficients[: steps.start], self.coefficients[steps][lasting]])
        # The mean level stays as it was.
        coefficients[0] += np.mean(np.log(self.baseline) - self.baseline_model.log_baseline(coefficients))
        self.set_coefficients(coefficients)
