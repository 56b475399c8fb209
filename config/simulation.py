"""The [simulation] table: the world behind the simulated instruments. Real measurements never use it."""

import datetime as dt
from typing import Annotated

from pydantic import Field, field_validator

from .section import Section

NonNegative = Annotated[float, Field(ge=0)]


class SimulatedModuleType(Section):
    cec_name: str | None = None
    """Its entry in pvlib's CEC database. By default a model is made from the datasheet values."""
    dust_factor: NonNegative = 1
    """Its soiling rate relative to `soiling_rate`."""
    rain_recovery: float = Field(default=1, ge=0, le=1)
    """The share of its dust that heavy rain removes."""


class SimulationSettings(Section):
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
    module_types: dict[str, SimulatedModuleType] = {}

    @field_validator("rain_mm")
    @classmethod
    def _month_and_day(cls, rain: dict[str, float] | None) -> dict[str, float] | None:
        for day in rain or ():
            try:
                dt.date.fromisoformat(f"2000-{day}")
            except ValueError:
                raise ValueError(f'"{day}" is no day of the year. Write month and day, as "07-27".') from None
        return rain
