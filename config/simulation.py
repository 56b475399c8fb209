"""The [simulation] table: the world behind the simulated instruments. Real measurements never use it."""

import datetime as dt
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from .section import Section

NonNegative = Annotated[float, Field(ge=0)]


class SimulatedModuleType(Section):
    """An entry of [simulation.module_types]: how modules of one type are modelled, and how they gather dust."""

    cec_name: str | None = None
    """Its entry in pvlib's CEC database. By default a model is made from the datasheet values."""
    dust_factor: NonNegative = 1
    """Its soiling rate relative to `soiling_rate`."""
    rain_recovery: float = Field(default=1, ge=0, le=1)
    """The share of its dust that heavy rain removes."""


class _Kind(NamedTuple):
    """The keys that a kind of trouble must and may have besides `first_day`, and what its size may be."""

    required_keys: tuple[str, ...]
    optional_keys: tuple[str, ...]
    default_size: float = 0
    size_range: tuple[float, float] = (0, 1)


_KINDS = {
    "overcast": _Kind((), ("last_day", "size"), 0.9),
    "replacement": _Kind(("module", "first_day"), ("size", "logged"), 0, (-0.5, 0.5)),
    "loose_sensor": _Kind(("module",), ("last_day", "size"), 0.6),
    "edge_band": _Kind(("module",), ("last_day", "size"), 5, (0, 100)),
    "ageing": _Kind(("module",), ("last_day", "size"), 0.02, (0, 0.5)),
    "wash_all": _Kind((), ("last_day", "every_days", "logged")),
    "dropping": _Kind(("module",), ("last_day", "size"), 0.2, (0, 0.99)),
    "no_cleaning": _Kind((), ("module", "last_day")),
    "dirty_pyranometer": _Kind(("instrument",), ("last_day", "size"), 0.001, (0, 0.05)),
}


class Trouble(Section):
    """An entry of [[simulation.troubles]]: one field problem, and when it happens."""

    kind: Literal[
        "overcast",
        "replacement",
        "loose_sensor",
        "edge_band",
        "ageing",
        "wash_all",
        "dropping",
        "no_cleaning",
        "dirty_pyranometer",
    ]
    """What happens, such as "overcast" or "edge_band". docs/simulation.md describes each."""
    module: str | None = None
    """The name from [modules] that it happens to."""
    instrument: str | None = None
    """The name from [instruments] that it happens to."""
    first_day: dt.date | None = None
    """As 2026-06-10. By default the campaign's first."""
    last_day: dt.date | None = None
    """The last day that it lasts. By default it never ends."""
    size: float | None = None
    """How bad it is. Its meaning and its default depend on the kind."""
    every_days: int | None = Field(default=None, ge=1)
    """Days between the washes of "wash_all". Without it there is one, on `first_day`."""
    logged: bool = True
    """Whether the simulated operator logs a "replacement" or a "wash_all"."""

    @property
    def size_or_default(self) -> float:
        return _KINDS[self.kind].default_size if self.size is None else self.size

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        kind = _KINDS[self.kind]
        given = {key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default}
        missing = [key for key in kind.required_keys if key not in given]
        if missing:
            raise ValueError(f'"{self.kind}" needs {" and ".join(missing)}. Add it.')
        unused = sorted(given - {"kind", "first_day", *kind.required_keys, *kind.optional_keys})
        if unused:
            raise ValueError(f'"{self.kind}" takes no {" or ".join(unused)}. Leave it out.')
        if self.kind == "wash_all" and not (self.first_day or self.every_days):
            raise ValueError('"wash_all" needs first_day or every_days. Add one.')
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValueError("last_day is before first_day. Swap them.")
        low, high = kind.size_range
        if not low <= self.size_or_default <= high:
            raise ValueError(f'the size of "{self.kind}" must be from {low:g} to {high:g}. Write 2.5 % as 0.025.')
        return self


class SimulationSettings(Section):
    """The [simulation] table: the weather, the dust and the operator of the simulated site."""

    seed: int = Field(default=1, ge=0)
    """The same seed gives the same weather, dust and sensor errors."""
    soiling_rate: float = Field(default=0.1, ge=0, le=5)
    """The light that dust takes from bare glass, in %/day."""
    soiling_by_month: list[NonNegative] = Field(default=[1.0] * 12, min_length=12, max_length=12)
    """Twelve factors on that rate, from January."""
    dust_mg_m2_day: NonNegative = 10
    """The dust that settles on a bench sample."""
    bench_faults: float = Field(default=0, ge=0, le=0.2)
    """The share of the simulated bench's replies that go wrong."""
    coated_factor: NonNegative = 1
    """The soiling rate of coated glass relative to bare."""
    dry_cleaning_recovery: float = Field(default=1, ge=0, le=1)
    """The share of the dust that a dry cleaning removes. A wet one removes all."""
    cleaning_interval_days: int = Field(default=14, ge=1)
    """Days between cleanings of the cleaned groups, counted from the first day."""
    clear_share: float = Field(default=0.55, ge=0, le=1)
    """The share of dry days that have no clouds."""
    rain_mm: dict[str, NonNegative] | None = None
    """Every year's rain by day, as { "07-27" = 21.5 }. By default it rains at random."""
    dust_incidence: float = Field(default=0, ge=0, le=2)
    """How dust's loss grows with the angle of incidence: 0 is not at all, 1 as the light's path through a layer."""
    module_types: dict[str, SimulatedModuleType] = {}
    troubles: list[Trouble] = []
    """What goes wrong, as [{ kind = "edge_band", module = "soiled" }]."""

    @field_validator("rain_mm")
    @classmethod
    def _month_and_day(cls, rain: dict[str, float] | None) -> dict[str, float] | None:
        for day in rain or ():
            try:
                dt.date.fromisoformat(f"2000-{day}")
            except ValueError:
                raise ValueError(f'"{day}" is no day of the year. Write month and day, as "07-27".') from None
        return rain
