"""Dust on each module, day by day: it settles, rain washes it, and an operator cleans some groups."""

import numpy as np

from ...config.schema import Config
from ...config.simulation import SimulatedModuleType
from .sky import Array, Sky, date_of
from .troubles import Troubles

_WASH_FROM_MM = 2.0
_FULL_WASH_MM = 12.0
_MODULE_SCATTER = 0.06  # relative standard deviation of the modules' soiling rates
_MAX_LOSS = 0.5
_GRAZING_COSINE = 0.05
DIFFUSE_COSINE = 0.5  # diffuse light acts as a beam at about 60°


def washed_off(rain_mm: float) -> float:
    """The share of the loose dust that a day's rain takes."""
    return min(max((rain_mm - _WASH_FROM_MM) / (_FULL_WASH_MM - _WASH_FROM_MM), 0.0), 1.0)


def oblique_transmittance(normal: float, cos_aoi: Array | float, growth: float) -> Array:
    """What passes dust at an angle, by Beer's law. With a `growth` of 1 the path through it is 1 / cos(aoi)."""
    path = 1 + growth * (1 / np.maximum(cos_aoi, _GRAZING_COSINE) - 1)
    return np.asarray(normal**path)


class Dust:
    """Every module is clean on the first day. Within a day the dust is constant."""

    def __init__(self, config: Config, sky: Sky, first_day: int, troubles: Troubles) -> None:
        self._troubles = troubles
        self._modules = list(config.modules)
        self._settings = settings = config.simulation
        self._sky = sky
        self._first_day = first_day
        types = [settings.module_types.get(module.type, SimulatedModuleType()) for module in config.modules.values()]
        groups = [config.group_of(name) for name in config.modules]
        scatter = np.random.default_rng([settings.seed, 2]).normal(1, _MODULE_SCATTER, len(groups))
        factors = []
        for module_type, group in zip(types, groups, strict=True):
            coating_factor = settings.coated_factor if group.coated else 1
            factors.append(module_type.dust_factor * coating_factor)
        self._rates = settings.soiling_rate / 100 * scatter * factors
        self._rain_recovery = np.array([module_type.rain_recovery for module_type in types])
        recovery = {"never": 0.0, "wet": 1.0, "dry": settings.dry_cleaning_recovery}
        self._cleaning_recovery = np.array([recovery[group.cleaning] for group in groups])
        self._losses = [np.zeros(len(groups))]

    def is_cleaning_day(self, day: int) -> bool:
        return day > self._first_day and (day - self._first_day) % self._settings.cleaning_interval_days == 0

    def transmittance(self, day: int) -> Array:
        """The share of the light that passes the dust, for each module in config order."""
        while len(self._losses) <= day - self._first_day:
            self._losses.append(self._next_loss(self._first_day + len(self._losses)))
        return 1 - self._losses[max(day - self._first_day, 0)]

    def _next_loss(self, day: int) -> Array:
        yesterday = self._sky.outlook(day - 1)
        season = self._settings.soiling_by_month[date_of(day - 1).month - 1]
        loss = np.minimum(self._losses[-1] + self._rates * season * yesterday.dustiness, _MAX_LOSS)
        loss = loss * (1 - washed_off(yesterday.rain_mm) * self._rain_recovery)
        return loss * (1 - self._removed_by_operator(day))

    def _removed_by_operator(self, day: int) -> Array:
        removed = self._cleaning_recovery if self.is_cleaning_day(day) else np.zeros(len(self._modules))
        if not self._settings.troubles:
            return removed
        if self._troubles.washes_of_all(day):
            removed = np.ones(len(self._modules))
        neglected = [self._troubles.is_neglected(name, day) for name in self._modules]
        replaced = [self._troubles.is_replaced_on(name, day) for name in self._modules]
        removed = np.where(neglected, 0.0, removed)
        return np.where(replaced, 1.0, removed)
