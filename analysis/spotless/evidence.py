"""What is known of a set of like modules in one plane, day by day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._common import Array, Mask
from ..fleet.checks import run_lengths
from ..soiling.days import scatter

SHORT_GAP_DAYS = 3
_PLAINLY_UNEVEN = 0.015
_USUAL_RATE = 0.001  # a day
_RATE_LAG_DAYS = 3
_MOST_DUSTINESS = 10
_UNSTEADY_SHAPE = 0.005
_LEAST_DAYS_TO_JUDGE = 30


@dataclass
class DailyOutput:
    """The modules' outputs, reduced to one value a day. Tables have a row a day and a column a module."""

    log_output: Array
    """The logarithm of a day's output over its light, on any scale. NaN where the module was not measured."""
    log_output_u: Array
    """Its standard error, from the scatter within the day."""
    has_irradiance: Mask
    """The days whose light a pyranometer measured. On the others, only the differences between modules count."""
    irradiance_u: Array
    """The standard error of the set's output against the pyranometer."""
    log_light: Array
    """The day's mean of log(light / 800 W/m²), weighted by light."""
    inverse_light: Array
    """The same mean of 800 W/m² / light - 1. A module's loss to its own shunt resistance goes with it."""
    slant: Array
    """How much longer than usual the light's mean path through the dust was. 0 where the angles are not known."""


@dataclass
class Evidence:
    """The outputs, and what was done to the modules. Tables have a row a day and a column a module."""

    output: DailyOutput
    is_reference: Mask
    """For each module, whether it is cleaned regularly."""
    washed: Mask
    """The first day on which each wash shows."""
    days_since_wash: Array
    """On those days, the part of a day in which dust could settle again before midday."""
    wash_u: Array
    """On those days, the standard uncertainty of the loss that the wash left."""
    mixed_share: Array
    """On the day of a wash itself, the share of the light that fell on the other side of it than midday."""
    dry_washed: Mask
    """The washes without water, which may leave a share of the dust."""
    said_clean: Mask
    """The washes that are only days on which the module is said, or seen, to have been clean."""
    rewired: Mask
    """The days from which another load or thermometer measured the module."""
    pyranometer_replaced: Mask
    rain: Array
    """mm a day. NaN where no gauge tells."""
    cleaning_rain_mm: float
    ageing_u: float
    """How much a module's ageing may differ from the usual, as a fraction a year."""
    log_shape: Array
    """The logarithm of a day's Pmax over its Isc. Even dust leaves it alone, and a dropping lowers it."""
    matched: bool = False
    """Whether the modules give the same output when spotless, as a calibrated pair does."""
    is_transposed: bool = False
    """Whether the irradiance was measured in another plane."""

    @property
    def measured(self) -> Mask:
        return np.isfinite(self.output.log_output)

    @property
    def in_service(self) -> Mask:
        """From each module's first measured day to its last."""
        since_first = np.logical_or.accumulate(self.measured)
        until_last = np.logical_or.accumulate(self.measured[::-1])[::-1]
        return since_first & until_last

    @property
    def in_long_gap(self) -> Mask:
        """The days of each run of more than a few on which no module was measured."""
        is_measured = self.measured.any(axis=1)
        return ~is_measured & (run_lengths(is_measured.astype(float)) > SHORT_GAP_DAYS)

    @property
    def first_day(self) -> Mask:
        """The day on which each module's record begins: its first measured day, or a wash before that."""
        begun = np.logical_or.accumulate(self.measured | self.washed)
        return begun & (np.cumsum(begun, axis=0) == 1)

    @cached_property
    def unevenness(self) -> Array:
        """From 0 to 1: how plainly Pmax has fallen against Isc. Uneven dirt costs more in dim light than in bright."""
        shape = pd.DataFrame(self.log_shape).rolling(5, min_periods=1, center=True).median()
        own_fall = shape.quantile(0.99) - shape
        # What the references show too is the season's.
        fall = own_fall.sub(own_fall.loc[:, self.is_reference].mean(axis=1), axis=0)
        return np.nan_to_num((fall.to_numpy() / _PLAINLY_UNEVEN - 0.5).clip(0, 1))

    @cached_property
    def shape_scatter(self) -> Array:
        """For each module, how much its Pmax over Isc jumps from one day to the next."""
        return np.nan_to_num([scatter(shape) for shape in self.log_shape.T])

    @property
    def is_unsteady(self) -> Mask:
        """The references whose Pmax is too erratic, as from a bad contact, for a dropping to be seen in it."""
        has_enough_days = np.isfinite(self.log_shape).sum(axis=0) >= _LEAST_DAYS_TO_JUDGE
        return self.is_peer & has_enough_days & (self.shape_scatter > _UNSTEADY_SHAPE)

    @cached_property
    def levels(self) -> Array:
        """Each module's log output against the references, or against the pyranometer if it has no peer."""
        log_output = self.output.log_output
        if not self.has_peer:
            return log_output
        return log_output - pd.DataFrame(log_output[:, self.is_reference]).mean(axis=1).to_numpy()[:, None]

    @cached_property
    def dustiness(self) -> float:
        """How many times faster than usual the soiled modules lose output, and at least 1.

        The day's dust varies in proportion to the rate, and a short campaign has too few days to learn that from.
        """
        soiled = pd.DataFrame(self.levels[:, ~self.is_peer]).mean(axis=1)
        rate = (-soiled.diff(_RATE_LAG_DAYS) / _RATE_LAG_DAYS).dropna()
        return float(np.clip(rate.median() / _USUAL_RATE, 1, _MOST_DUSTINESS)) if len(rate) else 1.0

    @property
    def is_peer(self) -> Mask:
        """For each module, whether it is a reference that others are compared with."""
        return self.is_reference & self.has_peer

    @property
    def has_peer(self) -> bool:
        """Whether modules can be compared with one another, and not with a pyranometer alone."""
        return len(self.is_reference) > 1
