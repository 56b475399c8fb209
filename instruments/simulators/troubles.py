"""The field problems of [[simulation.troubles]], such as ageing or a loose sensor: how large each is on a given day.

Days are counted from 1970.
"""

import datetime as dt
import math
from typing import NamedTuple

from ...config.errors import ConfigError, suggest
from ...config.schema import Config
from ...config.simulation import Trouble

_EPOCH = dt.date(1970, 1, 1)
_DAYS_PER_YEAR = 365.25
_DARKEST_BAND = 0.9
_MAX_LOSS = 0.5


class Spell(NamedTuple):
    """A trouble with its defaults filled in. It lasts from `first` to `last`, both included."""

    trouble: Trouble
    first: int
    last: float
    size: float

    def covers(self, day: int) -> bool:
        return self.first <= day <= self.last


class Troubles:
    def __init__(self, config: Config, first_day: int) -> None:
        _check_names(config)
        self._spells: dict[tuple[str, str | None], list[Spell]] = {}
        for trouble in config.simulation.troubles:
            first = (trouble.first_day - _EPOCH).days if trouble.first_day else first_day + (trouble.every_days or 0)
            last = (trouble.last_day - _EPOCH).days if trouble.last_day else math.inf
            spell = Spell(trouble, first, last, trouble.size_or_default)
            self._spells.setdefault((trouble.kind, trouble.module or trouble.instrument), []).append(spell)

    def cloudiness(self, day: int) -> float:
        """The lowest cloudiness that the day may have, from 0 to 1."""
        return max((spell.size for spell in self._active(day, "overcast")), default=0.0)

    def washes_of_all(self, day: int) -> list[Trouble]:
        """The washes of every module that take place on that day."""
        return [
            spell.trouble
            for spell in self._active(day, "wash_all")
            if day == spell.first or (spell.trouble.every_days and (day - spell.first) % spell.trouble.every_days == 0)
        ]

    def is_neglected(self, module: str, day: int) -> bool:
        return bool(self._active(day, "no_cleaning", module) or self._active(day, "no_cleaning"))

    def replacement(self, module: str, day: int) -> Spell | None:
        """The latest replacement of the module up to that day, if any."""
        return max(self._active(day, "replacement", module), key=lambda spell: spell.first, default=None)

    def is_replaced_on(self, module: str, day: int) -> bool:
        replacement = self.replacement(module, day)
        return replacement is not None and replacement.first == day

    def strength(self, module: str, day: int) -> float:
        """The module's current and power over those of the first one when it was new."""
        replacement = self.replacement(module, day)
        aged = 0.0
        for spell in self._spells.get(("ageing", module), ()):
            since = max(spell.first, replacement.first) if replacement else spell.first
            aged += spell.size * max(min(day, spell.last) - since, 0) / _DAYS_PER_YEAR
        return (1 + (replacement.size if replacement else 0)) * (1 - min(aged, _MAX_LOSS))

    def band(self, module: str, day: int, dust_loss: float) -> float:
        """The share of their light that the cells along the lower edge lose, on top of the dust."""
        return min(dust_loss * sum(spell.size for spell in self._active(day, "edge_band", module)), _DARKEST_BAND)

    def dropping(self, module: str, day: int) -> float:
        """The share of their light that the cells under a dropping lose. It leaves with a replaced module."""
        replacement = self.replacement(module, day)
        spells = self._active(day, "dropping", module)
        return max((spell.size for spell in spells if not replacement or spell.first >= replacement.first), default=0.0)

    def looseness(self, module: str, day: int) -> float:
        """How far the back sensor reads from the module towards the air, from 0 to 1."""
        return max((spell.size for spell in self._active(day, "loose_sensor", module)), default=0.0)

    def dome_transmittance(self, instrument: str, day: int) -> float:
        spells = self._active(day, "dirty_pyranometer", instrument)
        return 1 - min(sum(spell.size * (day - spell.first) for spell in spells), _MAX_LOSS)

    def _active(self, day: int, kind: str, name: str | None = None) -> list[Spell]:
        return [spell for spell in self._spells.get((kind, name), ()) if spell.covers(day)]


def _check_names(config: Config) -> None:
    problems = []
    for number, trouble in enumerate(config.simulation.troubles, 1):
        for key, defined in (("module", config.modules), ("instrument", config.instruments)):
            name = getattr(trouble, key)
            if name is not None and name not in defined:
                problems.append(
                    f"simulation.troubles.#{number}.{key}: '{name}' is not defined. {suggest(name, defined)}"
                )
    if problems:
        raise ConfigError("\n".join(problems))
