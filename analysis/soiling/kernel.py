"""The soiling estimator's compiled loops: a particle filter and a backward sampler for the daily soiling loss.

The loss is piecewise linear. It grows at a constant rate until an event (a cleaning, a dust storm or a change of rate)
starts the next segment. Given the day and kind of the last event the model is linear, so each particle is a Kalman
filter over the loss and its rate (a Rao-Blackwellised particle filter). Losses and rates are fractions.

The functions share one file because numba renews its cache only when the file of the cached function changes. They
allocate nothing: the caller passes every output array, and the random numbers.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .._common import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# The kinds of event that start a segment.
NO_EVENT = -1
FULL_CLEANING = 0  # also ends a clean spell
PARTIAL_CLEANING = 1
STORM = 2
RATE_CHANGE = 3  # on the first day, it stands for a series that starts dirty
CLEAN_SPELL = 4  # a cleaning after which no dust gathers for a time, as in a rainy season
EVENT_KINDS = 5

FIRST_DAY_WEIGHT = 0.3  # the prior of each way to start: clean, dirty, or in a clean spell
REMAINING_SHARE = 0.45  # of the loss, after a partial cleaning
REMAINING_SHARE_SD = 0.2
STORM_LOSS = 0.07
STORM_LOSS_SD = 0.035

# The noise is Student's t, plus a flat density of outliers.
DEGREES_OF_FREEDOM = 5.0  # the density's exponent, (5 + 1) / 2, is written out as a product of three
PEAK_DENSITY = 0.3796  # of that t, at zero
OUTLIER_DENSITY = 0.05  # about 1 % of days, spread over 20 points

# The columns of a particle.
WEIGHT, LOSS, RATE, LOSS_VARIANCE, COVARIANCE, RATE_VARIANCE, START_DAY, EVENT = range(8)
PARTICLE_COLUMNS = 8
MAX_PARTICLES = 48  # a day

# Particles lighter than a threshold are resampled. It rises while they are many, and else relaxes to its usual value.
FIRST_THRESHOLD = 1e-3
USUAL_THRESHOLD = 6e-4
THRESHOLD_GROWTH = 1.3
THRESHOLD_RELAXATION = 0.2

TINY = 1e-300  # keeps a denominator from zero


def _compiled(function: Function) -> Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder that the cache could be written to
        return cast(Function, numba.njit(**options)(function))


@_compiled
def filter_particles(
    measured_loss: Array,
    noise_variance: Array,
    event_probabilities: Array,
    onset_probability: float,
    mean_rate: float,
    rate_sd: float,
    first_loss: float,
    cleaning_sd: float,
    uniform: Array,
    particles: Array,
    offsets: NDArray[np.int64],
) -> float:
    """The forward pass. Returns the log likelihood of `measured_loss`, which is NaN on a day without a value.

    Day t's particles go to `particles[offsets[t]:offsets[t + 1]]`. `event_probabilities[t]` is that day's prior for
    each kind of event, and `onset_probability` the daily probability that a clean spell ends. A new segment's rate has
    the prior `mean_rate` ± `rate_sd`. `cleaning_sd` is how far a cleaning may miss the baseline.
    """
    log_likelihood = 0.0
    threshold = FIRST_THRESHOLD
    for t in range(measured_loss.size):
        first = end = offsets[t]
        no_event_probability = 1.0
        for kind in range(EVENT_KINDS):
            no_event_probability -= event_probabilities[t, kind]

        # Predict: continue each of yesterday's segments, and take the moments of the loss outside clean spells.
        soiling_weight = mean_loss = mean_square = 0.0
        yesterday = offsets[t - 1] if t > 0 else first
        for i in range(yesterday, first):
            weight, loss = particles[i, WEIGHT], particles[i, LOSS]
            if particles[i, EVENT] == CLEAN_SPELL:
                _continue_segment(particles, i, end, weight * (1 - onset_probability))
            else:
                _continue_segment(particles, i, end, weight * no_event_probability)
                soiling_weight += weight
                mean_loss += weight * loss
                mean_square += weight * (loss * loss + particles[i, LOSS_VARIANCE])
            end += 1
        mean_loss /= soiling_weight + TINY
        mean_square /= soiling_weight + TINY
        loss_variance = abs(mean_square - mean_loss * mean_loss)

        # Branch: one new particle for each kind of event today.
        for kind in range(EVENT_KINDS):
            weight = soiling_weight * event_probabilities[t, kind]
            loss, variance = 0.0, cleaning_sd * cleaning_sd
            if t == 0:
                weight = FIRST_DAY_WEIGHT if kind in (FULL_CLEANING, RATE_CHANGE, CLEAN_SPELL) else 0.0
                if kind == RATE_CHANGE:
                    loss, variance = first_loss, first_loss * first_loss
            elif kind == FULL_CLEANING:
                weight += (1 - soiling_weight) * onset_probability
            elif kind == PARTIAL_CLEANING:
                loss = REMAINING_SHARE * mean_loss
                variance = variance + REMAINING_SHARE**2 * loss_variance + REMAINING_SHARE_SD**2 * mean_square
            elif kind == STORM:
                weight = event_probabilities[t, kind]  # a storm may come in a clean spell too
                loss = soiling_weight * mean_loss + STORM_LOSS
                variance = loss_variance + STORM_LOSS_SD**2
            elif kind == RATE_CHANGE:
                loss, variance = mean_loss + mean_rate, loss_variance
            particles[end, WEIGHT] = weight
            particles[end, LOSS] = loss
            particles[end, RATE] = 0.0 if kind == CLEAN_SPELL else mean_rate
            particles[end, LOSS_VARIANCE] = variance
            particles[end, COVARIANCE] = 0.0
            particles[end, RATE_VARIANCE] = 0.0 if kind == CLEAN_SPELL else rate_sd * rate_sd
            particles[end, START_DAY] = t
            particles[end, EVENT] = kind
            end += 1

        total_weight = 0.0
        for i in range(first, end):
            if not math.isnan(measured_loss[t]):
                _kalman_update(particles, i, measured_loss[t], noise_variance[t])
            total_weight += particles[i, WEIGHT]
        log_likelihood += math.log(total_weight)

        end = _resample(particles, first, end, total_weight, threshold, uniform[t])
        offsets[t + 1] = end
        if end - first > MAX_PARTICLES // 2:
            threshold *= THRESHOLD_GROWTH
        else:
            threshold = (1 - THRESHOLD_RELAXATION) * threshold + THRESHOLD_RELAXATION * USUAL_THRESHOLD
    return log_likelihood


@_compiled
def _continue_segment(particles: Array, source: int, target: int, weight: float) -> None:
    """The Kalman prediction: write to row `target` the particle of row `source`, one day on."""
    covariance, rate_variance = particles[source, COVARIANCE], particles[source, RATE_VARIANCE]
    particles[target, WEIGHT] = weight
    particles[target, LOSS] = particles[source, LOSS] + particles[source, RATE]
    particles[target, RATE] = particles[source, RATE]
    particles[target, LOSS_VARIANCE] = particles[source, LOSS_VARIANCE] + 2 * covariance + rate_variance
    particles[target, COVARIANCE] = covariance + rate_variance
    particles[target, RATE_VARIANCE] = rate_variance
    particles[target, START_DAY] = particles[source, START_DAY]
    particles[target, EVENT] = particles[source, EVENT]


@_compiled
def _kalman_update(particles: Array, i: int, measured_loss: float, noise_variance: float) -> None:
    """Weigh particle `i` by the day's likelihood and move it towards the measurement, less so for an outlier."""
    loss_variance, covariance = particles[i, LOSS_VARIANCE], particles[i, COVARIANCE]
    innovation = measured_loss - particles[i, LOSS]
    precision = 1 / (loss_variance + noise_variance)
    tail = DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM + innovation * innovation * precision)
    density = PEAK_DENSITY * math.sqrt(precision) * tail * tail * tail
    particles[i, WEIGHT] *= density + OUTLIER_DENSITY
    robust_weight = (1 + 1 / DEGREES_OF_FREEDOM) * tail * density
    gain = robust_weight / (robust_weight * loss_variance + noise_variance * (density + OUTLIER_DENSITY))
    particles[i, LOSS] += gain * loss_variance * innovation
    particles[i, RATE] += gain * covariance * innovation
    particles[i, LOSS_VARIANCE] -= gain * loss_variance * loss_variance
    particles[i, COVARIANCE] -= gain * loss_variance * covariance
    particles[i, RATE_VARIANCE] -= gain * covariance * covariance


@_compiled
def _resample(particles: Array, first: int, end: int, total_weight: float, threshold: float, uniform: float) -> int:
    """Normalise rows `first` to `end` and thin the light ones in place. Returns the new end.

    This is Fearnhead and Liu's stratified resampling: a particle under `threshold` survives with a probability in
    proportion to its weight and then weighs `threshold`, which keeps its expected weight.
    """
    kept = first
    weight_to_next_survivor = uniform * threshold
    for i in range(first, end):
        weight = particles[i, WEIGHT] / total_weight
        if weight < threshold:
            weight_to_next_survivor -= weight
            if weight_to_next_survivor >= 0:
                continue
            weight_to_next_survivor += threshold
            weight = threshold
        if kept == first + MAX_PARTICLES:  # no room, so the last place goes to the heavier of the two
            if particles[kept - 1, WEIGHT] > weight:
                continue
            kept -= 1
        particles[kept, WEIGHT] = weight
        for column in range(WEIGHT + 1, PARTICLE_COLUMNS):
            particles[kept, column] = particles[i, column]
        kept += 1
    return kept


@_compiled
def draw_paths(
    particles: Array,
    offsets: NDArray[np.int64],
    event_probabilities: Array,
    onset_probability: float,
    cleaning_sd: float,
    uniform: Array,
    normal: Array,
    loss: Array,
    rate: Array,
    events: NDArray[np.int8],
) -> None:
    """The backward pass: sample a path into each row of `loss`, `rate` and `events`, one segment at a time.

    The random numbers `uniform` and `normal` (two columns) are reused in a ring.
    """
    draw = 0
    for path in range(loss.shape[0]):
        t = loss.shape[1] - 1
        next_event, next_loss = NO_EVENT, 0.0  # how the segment after day t starts
        while t >= 0:
            draw = (draw + 1) % uniform.size
            # One pass picks a particle in proportion to its weight, rescaling the same random number as it goes.
            chosen, total_weight, random = offsets[t], 0.0, uniform[draw]
            for i in range(offsets[t], offsets[t + 1]):
                weight = particles[i, WEIGHT]
                if particles[i, EVENT] == CLEAN_SPELL and next_event != NO_EVENT and next_event != STORM:
                    if next_event == FULL_CLEANING:
                        weight *= onset_probability / event_probabilities[t + 1, FULL_CLEANING]
                    else:
                        weight = 0.0
                elif next_event in (PARTIAL_CLEANING, STORM, RATE_CHANGE):
                    weight *= _transition_density(particles, i, next_event, next_loss, cleaning_sd)
                if weight > 0:
                    total_weight += weight
                    share = weight / total_weight
                    if random < share or share >= 1:
                        chosen, random = i, random / share
                    else:
                        random = (random - share) / (1 - share)

            # Sample the segment's rate, and then its last loss given that rate.
            covariance, rate_variance = particles[chosen, COVARIANCE], abs(particles[chosen, RATE_VARIANCE])
            rate_deviation = math.sqrt(rate_variance) * normal[draw, 0]
            segment_rate = particles[chosen, RATE] + rate_deviation
            rate_variance += TINY
            conditional_mean = particles[chosen, LOSS] + covariance / rate_variance * rate_deviation
            conditional_variance = abs(particles[chosen, LOSS_VARIANCE] - covariance * covariance / rate_variance)
            last_loss = conditional_mean + math.sqrt(conditional_variance) * normal[draw, 1]

            start = int(particles[chosen, START_DAY])
            for day in range(start, t + 1):
                loss[path, day] = last_loss - segment_rate * (t - day)
                rate[path, day] = segment_rate
                events[path, day] = NO_EVENT
            next_event, next_loss = int(particles[chosen, EVENT]), loss[path, start]
            events[path, start] = next_event
            t = start - 1


@_compiled
def _transition_density(particles: Array, i: int, event: int, next_loss: float, cleaning_sd: float) -> float:
    """In proportion to the density of `next_loss` tomorrow, if `event` follows particle `i`. Never quite zero."""
    loss, loss_variance = particles[i, LOSS], particles[i, LOSS_VARIANCE]
    if event == PARTIAL_CLEANING:
        mean = REMAINING_SHARE * loss
        mean_square = loss * loss + loss_variance
        variance = cleaning_sd**2 + REMAINING_SHARE**2 * loss_variance + REMAINING_SHARE_SD**2 * mean_square
    elif event == STORM:
        mean, variance = loss + STORM_LOSS, loss_variance + STORM_LOSS_SD**2
    else:
        mean, variance = loss + particles[i, RATE], loss_variance + particles[i, RATE_VARIANCE]
    variance += 1e-10
    return math.exp(-0.5 * (next_loss - mean) ** 2 / variance) / math.sqrt(variance) + 1e-30


@_compiled
def whiten(
    columns: Array,
    noise_precision: Array,
    events: NDArray[np.int8],
    loss: Array,
    rate_sd: float,
    first_loss: float,
    cleaning_sd: float,
    state: Array,
) -> None:
    """Replace each column by its standardised Kalman innovations, given the `events` and `loss` of one path.

    Least squares on the result fits the baseline with every segment's level and rate integrated out. Column 0 is the
    measured loss. Column 1 arrives all zero and becomes the regressor of the mean rate. `state` is scratch space, all
    zero, for the filtered loss (row 0) and rate (row 1) of each column.
    """
    loss_variance = covariance = rate_variance = 0.0
    for t in range(columns.shape[0]):
        kind = events[t]
        if kind == NO_EVENT:
            days_of_growth = 1.0
            loss_variance = loss_variance + 2 * covariance + rate_variance
            covariance += rate_variance
        else:
            days_of_growth = 0.0
            if kind in (STORM, RATE_CHANGE):
                remaining = 1.0
            else:
                remaining = REMAINING_SHARE if kind == PARTIAL_CLEANING else 0.0
                loss_variance = remaining * remaining * loss_variance + cleaning_sd * cleaning_sd
            covariance = rate_variance = 0.0
            for j in range(columns.shape[1]):
                state[0, j] *= remaining
                state[1, j] = 0.0
            if kind != CLEAN_SPELL:
                state[1, 1] = 1.0
                rate_variance = rate_sd * rate_sd
            if kind == PARTIAL_CLEANING:
                loss_variance += (REMAINING_SHARE_SD * loss[t - 1]) ** 2
            elif kind == STORM:
                state[0, 0] += STORM_LOSS
                loss_variance += STORM_LOSS_SD**2
            elif kind == RATE_CHANGE and t == 0:
                state[0, 0] = first_loss
                loss_variance = first_loss * first_loss

        gain = noise_precision[t] / (noise_precision[t] * loss_variance + 1)  # one over the innovation's variance
        inverse_sd = math.sqrt(gain)
        for j in range(columns.shape[1]):
            predicted = state[0, j] + days_of_growth * state[1, j]
            innovation = columns[t, j] - predicted
            state[0, j] = predicted + gain * loss_variance * innovation
            state[1, j] += gain * covariance * innovation
            columns[t, j] = inverse_sd * innovation
        rate_variance -= gain * covariance * covariance
        covariance -= gain * loss_variance * covariance
        loss_variance -= gain * loss_variance * loss_variance


@_compiled
def add_gram_matrix(columns: Array, weights: Array, gram: Array) -> None:
    """Add columns.T @ diag(weights) @ columns. BLAS would start threads, which on a busy PC costs 50 times the sum."""
    days, width = columns.shape
    for a in range(0, days, 4):  # days a, b, c and d at once, for fewer writes; one past the end weighs nothing
        b, c, d = min(a + 1, days - 1), min(a + 2, days - 1), min(a + 3, days - 1)
        weight_b = weights[b] if b > a else 0.0
        weight_c = weights[c] if c > b else 0.0
        weight_d = weights[d] if d > c else 0.0
        for i in range(width):
            wa, wb = weights[a] * columns[a, i], weight_b * columns[b, i]
            wc, wd = weight_c * columns[c, i], weight_d * columns[d, i]
            for j in range(width):
                gram[i, j] += wa * columns[a, j] + wb * columns[b, j] + wc * columns[c, j] + wd * columns[d, j]
