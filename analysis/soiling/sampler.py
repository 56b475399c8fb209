"""Learn the baseline, the noise and the habits of the dust by turns with histories of the loss (stochastic EM)."""

from dataclasses import dataclass

import numpy as np

from .._common import Array
from . import kernel
from .baseline import DRIFTS, TREND, best_fit, plant_baseline, products, station_baseline
from .days import SHORTEST_STEP, falls, scatter
from .events import find_storms
from .hints import AFTER_RAIN, PRIOR_CHANCE, PRIOR_DAYS, RAIN
from .kernel import BEND, FULL, KINDS, NOTHING, PARTIAL, STORM, WASHED
from .unsoiled import LEAST_NOISE, fit_without_soiling, log_likelihood, trust_in

WARM_UP, ROUNDS, PATHS = 8, 4, 20
MORE_ROUNDS, FAINT, FAINT_LOSS = 32, (5, 35), 0.0125
"""Faint soiling, by its log odds and mean loss, settles slowly and gets more rounds."""
RAIN_SHARES = np.array([0.45, 0.15, 0, 0, 0.4])
LEAST_RATE = 5e-5
FIRST_SLACK, LEAST_SLACK = 0.025, 5e-4
"""How far a cleaning may miss the baseline. It starts wide, or a baseline that starts too low would stay there."""


@dataclass
class Posterior:
    """Histories, one a row, and what was learnt with them. Losses and rates are fractions."""

    loss: Array
    rate: Array
    events: np.ndarray
    baseline: Array
    baseline_u: float
    """Of its mean level."""
    trend: tuple[float, float]
    steps: list[tuple[int, float]]
    noise: Array
    """Each day's scale of Student's t."""
    evidence: float
    """The log odds of soiling against a baseline with noise alone, even noise that wanders."""
    clean_baseline: Array
    """The baseline if there is no soiling."""
    clean_trend: tuple[float, float]


class _Chain:
    def __init__(self, values: Array, shape: Array, sorts: np.ndarray, absolute: bool) -> None:
        self.values, self.sorts, self.absolute, days = values, sorts, absolute, len(values)
        self.used = ~np.isnan(values)
        self.random = np.random.default_rng(0)  # the same series always gives the same answer
        self.falls = [] if absolute else falls(values)
        self.model = station_baseline(days) if absolute else plant_baseline(days, [day for day, _ in self.falls])
        self.noise, self.shape, self.inflation = max(scatter(values), 0.003), shape, 1.0
        self.coefficients = np.zeros(1) if absolute else self.model.envelope(values, self.noise)
        self.baseline = np.exp(self.model.logs(self.coefficients))
        self.covariance, self.occam, self.likelihood = np.zeros((1, 1)), 0.0, 0.0
        self.rate, self.rate_sd, self.onset = 1.2e-3, 8e-4, 0.03
        self.first_loss = max(0.02, 1 - values[self.used][0]) if absolute else 0.02
        self.slack, self.wet = LEAST_SLACK, np.flatnonzero((sorts == RAIN) | (sorts == AFTER_RAIN))
        self.chances = np.empty((days, KINDS))
        self._set_chances(PRIOR_CHANCE, np.array([0.65, 0.3, 0.05]), 3e-4, 1e-3)
        self.lines = np.empty(((days + 1) * kernel.MAX_LINES + KINDS, kernel.FIELDS))
        self.offsets = np.zeros(days + 1, np.int64)

    @property
    def variance(self) -> Array:
        return (self.noise * self.shape) ** 2 * self.inflation

    def _set_chances(self, cleaning: Array, shares: Array, storm: float, bend: float) -> None:
        self.chances[:, [FULL, PARTIAL, WASHED]] = np.outer(cleaning.clip(1e-4, 0.97), shares)[self.sorts]
        # Rain that cleans at all mostly cleans well, and often comes in spells.
        self.chances[self.wet, :] = self.chances[self.wet][:, [FULL, PARTIAL, WASHED]].sum(1)[:, None] * RAIN_SHARES
        self.chances[:, STORM], self.chances[:, BEND] = min(storm, 0.005), min(bend, 0.02)

    def draw(self, paths: int) -> tuple[Array, Array, np.ndarray]:
        days, random = len(self.values), self.random
        self.likelihood = kernel.filter_lines(
            1 - self.values / self.baseline, self.variance, self.chances, self.onset, self.rate, self.rate_sd,
            self.first_loss, self.slack, random.random(days), self.lines, self.offsets,
        )  # fmt: skip
        self.likelihood += np.nansum(np.log(self.values / self.baseline))  # as a density of the logarithms
        loss, rate, events = np.empty((paths, days)), np.empty((paths, days)), np.empty((paths, days), np.int8)
        uniform, normal = random.random(997), random.standard_normal((997, 2))
        kernel.draw_paths(
            self.lines, self.offsets, self.chances, self.onset, self.slack, uniform, normal, loss, rate, events
        )
        return loss, rate, events

    def evidence(self, loss: Array) -> float:
        """The log evidence for soiling, given one history from the last draw."""
        error, shape = (self.values / self.baseline - 1 + loss)[self.used], self.shape[self.used]
        # The filter only widened its noise for the wandering that the rival forecasts, so it is owed the difference.
        owed = log_likelihood(error, shape, wanders=True)
        owed -= log_likelihood(error, shape, wanders=False, noise=self.noise * self.inflation**0.5)
        return self.likelihood + self.occam + max(owed, 0)

    def learn_events(self, rate: Array, events: np.ndarray) -> None:
        paths = len(events)
        path, day = np.nonzero(events != NOTHING)
        kind, rates = events[path, day], rate[path, day]
        from_washed = (day > 0) & (rate[path, day - 1] == 0)
        counted = (day > 0) & ~from_washed
        counts = np.bincount(kind[counted], minlength=KINDS) / paths
        exposure = (rate != 0).mean(0)
        cleaned = np.bincount(self.sorts[day[counted & (kind != STORM) & (kind != BEND)]], minlength=len(PRIOR_DAYS))
        exposed = np.bincount(self.sorts[1:], exposure[:-1], len(PRIOR_DAYS))
        shares = counts[[FULL, PARTIAL, WASHED]] + [4, 3, 0.3]
        self._set_chances(
            (cleaned / paths + PRIOR_CHANCE * PRIOR_DAYS) / (exposed + PRIOR_DAYS),
            shares / shares.sum(),
            (counts[STORM] + 0.3) / (len(exposure) + 1000),
            (counts[BEND] + 0.3) / (exposure.sum() + 300),
        )
        self.onset = float((from_washed.sum() / paths + 0.5) / ((1 - exposure).sum() + 30))
        squares = ((rates[kind != WASHED] - self.rate) ** 2).sum() / paths + 2 * (0.5 * self.rate) ** 2
        spread = np.sqrt(squares / ((kind != WASHED).sum() / paths + 2))
        self.rate_sd = float(np.clip(spread, 0.15 * self.rate, 0.7 * self.rate))

    def learn_noise(self, loss: Array) -> None:
        error = ((self.values / self.baseline - 1 + loss) / self.shape)[self.used]
        for _ in range(2):
            trust = trust_in(error, self.noise**2)
            self.noise = max(float(np.sqrt(trust @ error**2 / trust.sum())), LEAST_NOISE)
        # Weather errs the same way for days on end, and such days are worth fewer independent ones.
        error = error.clip(-2.5 * self.noise, 2.5 * self.noise)
        correlation = np.clip(error[1:] @ error[:-1] / (error @ error + 1e-18), 0, 0.7)
        self.inflation = float((1 + correlation) / (1 - correlation))

    def learn_baseline(self, loss: Array, events: np.ndarray, drifts: Array) -> None:
        measured = np.where(self.used, 1 - self.values / self.baseline, 0)
        precision = self.used * trust_in(measured - loss, self.variance) / self.variance
        columns = np.empty((len(loss), len(self.coefficients) + 2))
        np.multiply(self.model.columns, (1 - loss)[:, None], out=columns[:, 2:])
        columns[:, 0], columns[:, 1] = measured - (1 - loss) * np.log(self.baseline), 0
        kernel.whiten(
            columns, precision, events, loss, self.rate_sd, self.first_loss, self.slack, np.zeros((2, columns.shape[1]))
        )
        sums = products(columns, np.ones(len(loss)))
        # A weak pull to the last rate holds it in a history without soiling.
        precisions = np.column_stack([np.full(len(drifts), self.rate**-2), self.model.precisions(drifts)])
        centre = np.concatenate([[self.rate], np.zeros(len(self.coefficients))])
        fit, covariance, self.occam = best_fit(sums[1:, 1:], -sums[0, 1:], precisions, centre)
        self.rate, self.coefficients, self.covariance = max(float(fit[0]), LEAST_RATE), fit[1:], covariance[1:, 1:]
        self.baseline = np.exp(self.model.logs(self.coefficients))

    def propose_steps(self, storms: list[tuple[int, float]]) -> None:
        """Let the baseline fall with any storm that `falls` missed."""
        days, known = len(self.values), [day for day, _ in self.falls]
        new = [(day, size) for day, size in storms if all(abs(day - other) > 5 for other in known)]
        if new := [(day, size) for day, size in new if 5 < day <= days - SHORTEST_STEP][:6]:
            self.falls += new
            self.model = plant_baseline(days, [day for day, _ in self.falls])
            self.coefficients = np.concatenate([self.coefficients, np.zeros(len(new))])

    def settle_steps(self, loss: Array, errors: float) -> None:
        """Keep the falls that later cleanings did not undo. The others were dust."""
        sizes, first = self.coefficients[self.model.steps], self.model.steps.start
        sizes_u = np.sqrt(np.diag(self.covariance)[self.model.steps])
        lasting = [
            i
            for i, (day, fall) in enumerate(self.falls)
            if -sizes[i] > max(0.6 * fall, errors * sizes_u[i]) and loss[:day].min() < fall / 4  # seen clean before
        ]
        if len(lasting) < len(self.falls):
            self.falls = [self.falls[i] for i in lasting]
            self.model = plant_baseline(len(self.values), [day for day, _ in self.falls])
            self.coefficients = self.coefficients[[*range(first), *(first + i for i in lasting)]]
            self.coefficients[0] += np.mean(np.log(self.baseline) - self.model.logs(self.coefficients))
            self.baseline = np.exp(self.model.logs(self.coefficients))


def sample(values: Array, shape: Array, sorts: np.ndarray, absolute: bool) -> Posterior:
    """`values` has one entry a calendar day, near 1 or NaN; `shape` is its `noise_shape`, `sorts` its `sort_days`."""
    chain = _Chain(values, shape, sorts, absolute)
    draws, fits, evidence = [], [], []

    def advance(turn: int) -> None:
        chain.slack = max((0.005 if absolute else FIRST_SLACK) * 0.6**turn, LEAST_SLACK)
        loss, rate, events = draw = chain.draw(PATHS if turn >= WARM_UP else 3)
        if turn >= WARM_UP:
            draws.append(draw)
            fits.append(chain.coefficients)
            evidence.append(chain.evidence(loss[turn % PATHS]))
        chain.learn_events(rate[:3], events[:3])
        chain.learn_noise(loss[0])
        if turn == 1 and not absolute:
            chain.propose_steps(find_storms(loss, events))
        # The baseline stays stiff until the lines have found their places.
        chain.learn_baseline(loss[0].clip(-0.5, 0.9), events[0], DRIFTS[:1] if absolute or turn < 4 else DRIFTS)
        if turn in (4, 6) and not absolute:
            chain.settle_steps(loss.mean(0), 0 if turn == 4 else 3)

    for turn in range(WARM_UP + ROUNDS):
        advance(turn)
    # A plant's level may wander, but a station's that does so is soiling.
    clean_fit, clean_covariance, clean_evidence = fit_without_soiling(values, shape, chain.model, wanders=not absolute)
    mean_loss = np.mean([loss.mean() for loss, _, _ in draws])
    if FAINT[0] < np.mean(evidence) - clean_evidence < FAINT[1] and mean_loss < FAINT_LOSS and not absolute:
        # Starting again from the rival's baseline leaves to dust only what a smooth curve can't take.
        chain.coefficients, chain.baseline = clean_fit, np.exp(chain.model.logs(clean_fit))
        for turn in range(MORE_ROUNDS):
            advance(WARM_UP + ROUNDS + turn)
        draws, fits, evidence = (kept[-MORE_ROUNDS * 3 // 4 :] for kept in (draws, fits, evidence))
    model, fit, centre = chain.model, np.mean(fits, 0), chain.model.columns.mean(0)
    # The last fit knew its events, and a few rounds show only part of the doubt about them.
    covariance = 1.5 * chain.covariance + 3 * np.atleast_2d(np.cov(np.transpose(fits)))
    loss, rate, events = (np.concatenate(part) for part in zip(*draws, strict=True))
    return Posterior(
        loss,
        rate,
        events,
        np.exp(model.logs(fit)),
        float(np.sqrt(centre @ covariance @ centre + (mean_loss - loss.mean()) ** 2 / 2)),
        _trend(fit, covariance),
        [(day, float(-np.expm1(size))) for (day, _), size in zip(chain.falls, fit[model.steps], strict=True)],
        chain.noise * chain.shape,
        float(np.mean(evidence) - clean_evidence),
        np.exp(model.logs(clean_fit)),
        _trend(clean_fit, clean_covariance),
    )


def _trend(fit: Array, covariance: Array) -> tuple[float, float]:
    return (float(fit[TREND]), float(np.sqrt(covariance[TREND, TREND]))) if len(fit) > TREND else (np.nan, np.nan)
