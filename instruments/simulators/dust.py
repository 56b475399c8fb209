"""Dust on each module, day by day: it settles, rain washes it, and an operator cleans some groups."""

import numpy as np

from ...config.schema import Config
from ...config.simulation import SimulatedModuleType
from .sky import Array, Sky, date_of

_WASH_FROM_MM = 2.0
_FULL_WASH_MM = 12.0
_MODULE_SCATTER = 0.06
_MOST_LOSS = 0.5


def washed_off(rain_mm: float) -> float:
    """The share of the loose dust that a day's rain takes."""
    return min(max((rain_mm - _WASH_FROM_MM) / (_FULL_WASH_MM - _WASH_FROM_MM), 0.0), 1.0)


class Dust:
    """Every module is clean on the first day. Within a day the dust is constant."""

    def __init__(self, config: Config, sky: Sky, first_day: int) -> None:
        self._settings = settings = config.simulation
        self._sky = sky
        self._first_day = first_day
        types = [settings.module_types.get(module.type, SimulatedModuleType()) for module in config.modules.values()]
        groups = [config.group_of(name) for name in config.modules]
        scatter = np.random.default_rng([settings.seed, 2]).normal(1, _MODULE_SCATTER, len(groups))
        factors = [
            t.dust_factor * (settings.coated_factor if g.coated else 1) for t, g in zip(types, groups, strict=True)
        ]
        self._rates = settings.soiling_rate / 100 * scatter * factors
        self._rain_recovery = np.array([kind.rain_recovery for kind in types])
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
        loss = np.minimum(self._losses[-1] + self._rates * season * yesterday.dustiness, _MOST_LOSS)
        loss = loss * (1 - washed_off(yesterday.rain_mm) * self._rain_recovery)
        return loss * (1 - self._cleaning_recovery) if self.is_cleaning_day(day) else loss
