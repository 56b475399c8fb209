"""Dust on a set of modules as a state-space model.

All quantities are logarithms of ratios, so 0.01 is about 1 %. A module's daily output over the light is

    level + low_light * log_light - shunt * inverse_light - dust - transient + pyranometer + sky + error.

Dust settles at a rate that the modules share, give or take a rate of their own. Rain removes the same share from
each, and a wash removes all. The level falls with age. `transient` is the real loss that does not add up from day to
day: that of a dropping, and the day's departure from the usual, since dust takes more of diffuse and slanting light.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._common import Array
from . import priors
from .evidence import Evidence, Mask
from .kalman import Smoothed, StateSpace, smooth

DAYS_A_YEAR = 365.25
_LEAST_LOSS = 0.001
_LEAST_LOSS_OF_SOILED = 0.015
"""The least dust by which the effect of a rain is scaled."""
_DIM_FROM = np.log(500 / 800)
"""The `log_light` under which a day is noisier."""


class Layout:
    """Where each quantity stands in the state vector."""

    def __init__(self, modules: int) -> None:
        per_module = np.arange(6 * modules).reshape(6, modules)
        self.dust, self.transient, self.own_rate, self.level, self.ageing, self.shunt = per_module
        self.size = 6 * modules + 4 + len(priors.TRANSIENT_GAINS)
        self.rate, self.pyranometer, self.sky, self.low_light = range(6 * modules, 6 * modules + 4)
        self.gains = np.arange(6 * modules + 4, self.size)


class Event(NamedTuple):
    """Something that the log does not tell, and that is too large for the usual day-to-day changes."""

    kind: str
    """A key of `events.candidates`, or "dropping"."""
    day: int
    module: int
    """0 for a kind that touches no single module."""
    scale: float
    """The standard deviation of its size."""
    log_odds: float
    """Of such an event on any one day."""
    end: int | None = None
    """For a dropping, the first day without it."""


@dataclass
class Assumptions:
    """What the linear model takes as given, and the search improves."""

    dust: Array
    """The last estimate, about which the model is made linear."""
    rain_share: Array
    kept_clean: Mask
    """The days on which a reference is taken to be washed, though the log does not say so."""
    scales: dict[str, float] = field(default_factory=priors.FIRST_SCALES.copy)
    events: list[Event] = field(default_factory=list)


class Fit:
    """The model under one set of assumptions, and what the data make of it.

    Tables have a row a day and a column a module. A "direction" says how one shock is shared among the modules' dust.
    """

    def __init__(self, evidence: Evidence, assumptions: Assumptions) -> None:
        self.evidence, self.assumptions = evidence, assumptions
        modules = len(evidence.is_reference)
        self.layout = Layout(modules)
        self.washed_unlogged = assumptions.kept_clean.copy()
        for event in self._events("routine wash"):
            self.washed_unlogged[event.day, event.module] = True
        self.under_dropping = np.zeros(evidence.washed.shape, bool)
        for event in self._events("dropping"):
            self.under_dropping[event.day : event.end, event.module] = True

        # The days on which a module's dust starts afresh, and the days of dust that each day adds.
        self.is_reset = evidence.washed | self.washed_unlogged | evidence.first_day
        self.exposure = np.where(evidence.washed, evidence.days_since_wash, np.where(self.washed_unlogged, 0.5, 1))
        self.exposure[evidence.first_day & ~evidence.washed] = 0
        self.deposit_direction = self.exposure.copy()
        self.deposit_direction[0] = evidence.first_day[0] & ~evidence.washed[0]  # the dust from before the first day

        self.dust_before = np.vstack([np.full(modules, priors.FIRST_DUST), assumptions.dust[:-1]]).clip(_LEAST_LOSS)
        # An estimate of no dust must not make a rain look like a wash, after which the dust would be known.
        least_loss = np.where(evidence.is_reference, _LEAST_LOSS, _LEAST_LOSS_OF_SOILED)
        self.rain_direction = np.where(self.is_reset, 0, -np.maximum(self.dust_before, least_loss))
        self.rain_u = self._rain_share_u()

        self.variances = self._learnt_variances()
        model = StateSpace(
            self._transition(), self._noise(), self._design(), evidence.output.log_output, self._error_variance()
        )
        self.smoothed: Smoothed = smooth(model)
        self.log_posterior = self.smoothed.log_likelihood + sum(event.log_odds for event in assumptions.events)

    @property
    def dust(self) -> Array:
        return self.smoothed.state[:, self.layout.dust]

    @property
    def loss(self) -> Array:
        return self.dust + self.smoothed.state[:, self.layout.transient]

    def shock_to_states(self, states: np.ndarray | int) -> tuple[Array, Array]:
        """The score and information of a shock to each of these states, as (days, states)."""
        chosen = np.atleast_1d(states)
        return self.smoothed.score[:, chosen], self.smoothed.information[:, chosen, chosen]

    def shock_to_all_dust(self, direction: Array) -> tuple[Array, Array]:
        """The score and information of one shock a day to the dust of all modules, as (days, 1)."""
        dust = self.layout.dust
        information = self.smoothed.information[:, dust[:, None], dust]
        score = (self.smoothed.score[:, dust] * direction).sum(axis=1)
        return score[:, None], np.einsum("di,dij,dj->d", direction, information, direction)[:, None]

    def _events(self, *kinds: str) -> list[Event]:
        return [event for event in self.assumptions.events if event.kind in kinds]

    def _rain_share_u(self) -> Array:
        u = rain_share_u(self.evidence)
        for event in self._events("rain"):
            # A rain about noon shows in part on that day, and in full on the next.
            around = slice(max(event.day - 1, 0), event.day + 2)
            u[around] = np.maximum(u[around], priors.RAIN_BESIDE_EVENT * event.scale)
        for event in self._events("rain"):
            u[event.day] = event.scale
        return u

    def _learnt_variances(self) -> dict[str, Array]:
        """By day and module, or as (days, 1) for what the modules share."""
        output = self.evidence.output
        each, shared = np.ones(self.exposure.shape), np.ones((len(self.exposure), 1))
        lit = output.has_irradiance[:, None]
        dimness = (_DIM_FROM - output.log_light[:, None]).clip(0)
        shapes = {
            "error": each,
            "dim_error": each * np.expm1(dimness),
            "dropping_error": each * self.under_dropping,  # what it takes changes with the light
            "transient": self.assumptions.dust.clip(0),
            "shared_deposit": shared * self.evidence.dustiness,
            "own_deposit": np.sqrt(self.exposure),
            "shared_rate": shared,
            "own_rate": each,
            "sky": shared * lit,
            "dim_sky": dimness * lit,
            "pyranometer": shared,
        }
        return {name: (self.assumptions.scales[name] * shape) ** 2 for name, shape in shapes.items()}

    def _transition(self) -> Array:
        layout, assumed = self.layout, self.assumptions
        transition = np.tile(np.eye(layout.size), (len(self.exposure), 1, 1))
        transition[:, layout.dust, layout.dust] = np.where(
            self.is_reset, 0, 1 - (assumed.rain_share * (self.rain_u > 0))[:, None]
        )
        transition[:, layout.dust, layout.own_rate] = self.exposure
        transition[:, layout.dust, layout.rate] = self.exposure
        transition[:, layout.own_rate, layout.own_rate] = 1 - 1 / priors.OWN_RATE_MEMORY_DAYS
        transition[:, layout.level, layout.ageing] = -1 / DAYS_A_YEAR
        transition[:, layout.sky, layout.sky] = 0
        transition[:, layout.transient, layout.transient] = 0
        if self.evidence.has_peer:
            transition[:, layout.transient[:, None], layout.gains] = self._transient_causes()
        else:
            transition[:, layout.pyranometer, layout.pyranometer] = 1 - 1 / priors.PYRANOMETER_MEMORY_DAYS
        for event in self._events("dropping"):
            transient = layout.transient[event.module]
            transition[event.day + 1 : event.end, transient, transient] = 1
        return transition

    def _transient_causes(self) -> Array:
        """By day, module and cause: dust in diffuse light, dust at a slant, and uneven dirt in dim light (twice)."""
        output, dust, uneven = self.evidence.output, self.assumptions.dust.clip(0), self.evidence.unevenness
        causes = [
            dust * (output.log_light.mean() - output.log_light)[:, None],
            dust * output.slant[:, None],
            uneven * -output.log_light[:, None],
            uneven * output.inverse_light[:, None],
        ]
        return np.stack(causes, axis=2)

    def _noise(self) -> Array:
        layout, evidence, learnt = self.layout, self.evidence, self.variances
        variance = np.zeros((len(self.exposure), layout.size))
        variance[:, layout.dust] = learnt["own_deposit"] + self._variance_of_washes()
        variance[:, layout.dust] += (priors.OWN_RAIN_SHARE * self.rain_u[:, None] * self.rain_direction) ** 2
        variance[:, layout.transient] = learnt["transient"] + (evidence.mixed_share * self.dust_before) ** 2
        variance[:, layout.own_rate] = learnt["own_rate"]
        variance[:, layout.level] = priors.LEVEL_WALK**2 + priors.REWIRING**2 * evidence.rewired
        variance[:, layout.rate] = learnt["shared_rate"][:, 0]
        sky = learnt["sky"][:, 0] + learnt["dim_sky"][:, 0] + evidence.output.irradiance_u**2
        variance[:, layout.sky] = np.where(evidence.output.has_irradiance, sky, priors.UNKNOWN**2)
        replaced = np.where(evidence.pyranometer_replaced, priors.PYRANOMETER_CHANGE**2, 0.0)
        if evidence.has_peer:
            variance[:, layout.pyranometer] = self._pyranometer_variance() + replaced
        else:  # the bias returns to zero, so the lasting change goes into the module's level
            variance[:, layout.pyranometer] = self._lone_pyranometer_variance()
            variance[:, layout.level] += replaced[:, None]
        self._add_priors(variance[0])

        shocked = {
            "dirt": layout.dust,
            "wash": layout.dust,
            "step": layout.level,
            "ageing": layout.ageing,
            "dropping": layout.transient,
        }
        for event in self._events(*shocked):
            variance[event.day, shocked[event.kind][event.module]] += event.scale**2
        for event in self._events("dropping"):
            variance[event.day + 1 : event.end, layout.transient[event.module]] += (
                priors.DROPPING_CHANGE * event.scale
            ) ** 2
        for event in self._events("pyranometer step", "odd sky"):
            variance[event.day, layout.sky if event.kind == "odd sky" else layout.pyranometer] += event.scale**2

        deposit = learnt["shared_deposit"][:, 0].copy()
        for event in self._events("storm"):
            deposit[event.day] += event.scale**2
        noise = variance[:, :, None] * np.eye(layout.size)
        for direction in (
            self.deposit_direction * np.sqrt(deposit)[:, None],
            self.rain_direction * self.rain_u[:, None],
        ):
            noise[:, layout.dust[:, None], layout.dust] += direction[:, :, None] * direction[:, None, :]
        return noise

    def _variance_of_washes(self) -> Array:
        evidence = self.evidence
        is_anchored = np.asarray(evidence.washed.any(axis=0) | evidence.matched)
        first_dust = np.where(is_anchored, priors.FIRST_DUST, priors.FIRST_DUST_IF_NEVER_WASHED)
        if not is_anchored[~evidence.is_peer].all():  # the losses count from the first day, for the peers too
            first_dust[evidence.is_peer] = priors.KEPT_CLEAN
        first_dust[evidence.said_clean.any(axis=0)] = priors.FIRST_DUST_BEFORE_CLEAN_DAY
        return np.select(
            [evidence.washed, self.washed_unlogged, evidence.first_day],
            [
                evidence.wash_u**2 + (priors.DRY_WASH_REMAINS * self.dust_before * evidence.dry_washed) ** 2,
                priors.KEPT_CLEAN**2,
                first_dust**2,
            ],
        )

    def _lone_pyranometer_variance(self) -> Array:
        """The daily change in its bias where no peer shows it: it wanders about zero."""
        evidence = self.evidence
        bias = priors.TRANSPOSED_LIGHT_BIAS if evidence.is_transposed else priors.PYRANOMETER_BIAS
        variance = np.full(len(self.exposure), 2 * bias**2 / priors.PYRANOMETER_MEMORY_DAYS)
        variance[0] = bias**2
        # A wash may also take the dirt that the pyranometer has gathered since the one before.
        washes = np.flatnonzero(evidence.washed[:, 0])
        seasons = (np.diff(washes, prepend=0) / priors.SEASON_DAYS).clip(0, 1)
        variance[washes] += (priors.PYRANOMETER_SEASONS_DIRT * seasons) ** 2
        return variance

    def _pyranometer_variance(self) -> Array:
        """The daily change in its bias against the references: it drifts freely."""
        evidence = self.evidence
        # Whoever washes a reference is likely to wipe the pyranometer too, and rain rinses it.
        wiped = priors.PYRANOMETER_WASH**2 * evidence.washed.any(axis=1)
        may_have_rained = (evidence.rain != 0) | (rain_share_u(evidence) > 0)
        soiled_are_washed = (evidence.washed & ~evidence.is_reference).any(axis=1)
        recovery = self.assumptions.rain_share * may_have_rained + soiled_are_washed
        dust = self.dust_before.max(axis=1).clip(0, priors.MOST_EVEN_DUST)
        variance = self.variances["pyranometer"][:, 0] + wiped + (priors.PYRANOMETER_SOILING * recovery * dust) ** 2
        variance[0] = priors.UNKNOWN**2
        return variance

    def _add_priors(self, variance: Array) -> None:
        layout, evidence = self.layout, self.evidence
        variance[layout.level] = 0 if evidence.matched else priors.UNKNOWN**2
        variance[layout.ageing] = (evidence.ageing_u if evidence.has_peer else priors.AGEING_WITHOUT_PEER) ** 2
        variance[layout.low_light] = priors.LOW_LIGHT**2
        variance[layout.shunt] = priors.SHUNT**2
        variance[layout.own_rate] *= priors.OWN_RATE_MEMORY_DAYS / 2  # its stationary variance
        variance[layout.rate] = priors.FIRST_RATE**2
        variance[layout.gains] = priors.TRANSIENT_GAINS**2

    def _design(self) -> Array:
        layout, (days, modules) = self.layout, self.exposure.shape
        design, module = np.zeros((days, modules, layout.size)), np.arange(modules)
        design[:, module, layout.level] = 1
        design[:, :, layout.low_light] = self.evidence.output.log_light[:, None]
        design[:, module, layout.shunt] = -self.evidence.output.inverse_light[:, None]
        design[:, module, layout.dust] = -1
        design[:, module, layout.transient] = -1
        design[:, :, layout.pyranometer] = 1
        design[:, :, layout.sky] = 1
        return design

    def _error_variance(self) -> Array:
        variance = self.variances["error"] + self.variances["dim_error"] + self.evidence.output.log_output_u**2
        variance += self.variances["dropping_error"]
        for event in self._events("outlier"):
            variance[event.day, event.module] += event.scale**2
        return variance


def rain_share_u(evidence: Evidence) -> Array:
    """How far the gauge leaves open what share of the dust went, from the midday before to each day's midday."""
    rain = np.nan_to_num(evidence.rain)
    rain_or_yesterdays = np.maximum(rain, np.concatenate([[0], rain[:-1]]))
    by_gauge = priors.RAIN_SHARE * (rain_or_yesterdays / evidence.cleaning_rain_mm).clip(0, 1)
    return np.maximum(by_gauge, priors.UNSEEN_RAIN_SHARE * (evidence.in_long_gap & np.isnan(evidence.rain)))
