"""A soiled and a clean module from an export, by the same method as a campaign's."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.solar_days import solar_days
from ..performance import corrected_power
from ..spotless.estimate import estimate_ratios
from ..spotless.groups import Group, Part, Quantity
from ..spotless.readings import ModuleSet, Slots, Wash, clean_day
from ..spotless.twin_sensors import mend_by_twin
from ..spotless.weights import day_weights
from .ratio import is_stuck
from .settings import Pair, StationSettings

_LIT = 50.0  # W/m²
_FULL_SUN_QUANTILE = 0.98
_WASH_BEFORE_NOON_S = 12 * 3600  # the log gives dates
_SIDES = ("soiled", "clean")


@dataclass
class PairRows:
    """One pair's columns. The tables have times as their index, and the columns `soiled` and `clean`."""

    clean_name: str
    quantity: Quantity
    """What the user named. The result's ratio is by that."""
    readings: dict[Quantity, pd.DataFrame]
    """The named pair, and the other quantity's if the file has it."""
    coefficients: dict[Quantity, float]
    temperatures: pd.DataFrame | None = None
    irradiance: Array | None = None
    reference_washes: list[pd.Timestamp] = field(default_factory=list)

    def named_rows(self) -> pd.DataFrame:
        """As `pair_ratio` takes them."""
        rows = self.readings[self.quantity]
        if self.temperatures is None:
            return rows
        return rows.assign(**{f"temp_{side}": self.temperatures[side].to_numpy() for side in _SIDES})

    def corrected(self, quantity: Quantity) -> Array:
        """At 25 °C, with NaN for what is stuck or not above zero."""
        rows = self.readings[quantity][list(_SIDES)]
        temperatures = 25.0 if self.temperatures is None else self.temperatures[list(_SIDES)].to_numpy(float)
        values = corrected_power(rows.to_numpy(float), temperatures, self.coefficients[quantity])
        return np.where((values > 0) & ~is_stuck(rows)[:, None], values, np.nan)


def pair_group(
    name: str,
    pair: PairRows,
    settings: StationSettings,
    *,
    scale: pd.Series,
    shift: float,
    clean_days: list[pd.Timestamp],
    washes: list[pd.Timestamp],
    insolation: pd.Series | None,
    rain: pd.Series | None,
) -> tuple[Group, Quantity] | None:
    """The pair's results, and which of the fits is that of the named columns. None if no day is usable.

    Each row's ratio is first taken times its day's `scale`, plus `shift`: the calibrations and repairs. The two sides
    are taken to give the same when clean, unless `clean_days` or logged `washes` show what they give.
    """
    named = pair.corrected(pair.quantity)
    light = pair.irradiance
    if light is None:
        light = 1000 * named[:, 1] / pd.Series(named[:, 1]).quantile(_FULL_SUN_QUANTILE)
    days = solar_days(pd.DatetimeIndex(pair.readings[pair.quantity].index), np.nan_to_num(light))
    sensor_checks = []
    if pair.temperatures is not None:
        temperatures = pair.temperatures[list(_SIDES)].to_numpy(float)
        mended, sensor_checks = mend_by_twin(temperatures, light, days.dates[days.day], (name, pair.clean_name))
        pair = dataclasses.replace(pair, temperatures=pd.DataFrame(mended, columns=list(_SIDES)))
        named = pair.corrected(pair.quantity)
    is_daily = days.step > 12
    hour = np.zeros(len(light)) if is_daily else days.hour
    kept = (light > _LIT) & np.isfinite(named).all(axis=1)
    if settings.pair != Pair():  # a window that the user chose
        kept &= (abs(hour) <= settings.pair.window_hours / 2) & (light > 1000 * settings.pair.least_light)
    if not kept.any():
        return None

    scale_of_row = scale.reindex(days.dates).ffill().bfill().to_numpy()[days.day]

    def repaired(quantity: Quantity) -> Array:
        soiled, clean = pair.corrected(quantity).T
        return np.column_stack([soiled * scale_of_row + shift * clean, clean])[kept]

    # With Isc alone, it takes the place of Pmax.
    has_both = len(pair.readings) == 2
    unknown = np.full(kept.sum(), np.nan)
    calendar = pd.DataFrame({"noon": 86400 * (np.arange(len(days.dates)) + 0.5), "rain": rain}, days.dates)
    slots = Slots(
        time=calendar["noon"].to_numpy()[days.day[kept]] + 3600 * hour[kept],
        day=days.day[kept],
        light=light[kept],
        irradiance=unknown if pair.irradiance is None else light[kept],
        aoi=unknown,
        beam_share=unknown,
        temperature_factor=(pair.readings[pair.quantity]["clean"].to_numpy(float) / named[:, 1])[kept],
        p_mp=repaired("p_mp" if has_both else pair.quantity),
        i_sc=repaired("i_sc") if has_both else np.column_stack([unknown, unknown]),
    )

    def noon_of(day: pd.Timestamp) -> float:
        return 86400 * ((day - days.dates[0]).days + 0.5)

    logged = [Wash(noon_of(day) - _WASH_BEFORE_NOON_S, 0) for day in washes]
    modules = ModuleSet(
        names=[name, pair.clean_name],
        is_reference=np.array([False, True]),
        slots=slots,
        days=calendar.astype(float),
        washes=[
            *logged,
            *(Wash(noon_of(day) - _WASH_BEFORE_NOON_S, 1) for day in pair.reference_washes),
            *(clean_day(noon_of(day), side) for day in clean_days for side in (0, 1)),
        ],
        cleaning_rain_mm=settings.events.cleaning_rain_mm,
    )
    is_anchored = bool(clean_days) or any(days.dates[0] <= day <= days.dates[-1] for day in washes)
    estimate = estimate_ratios(dataclasses.replace(modules, matched=not is_anchored))
    if estimate is None:
        return None
    estimate.checks += sensor_checks
    daily_insolation = np.full(len(days.dates), np.nan) if insolation is None else insolation.reindex(days.dates)
    group = Group(
        name, [Part(estimate, np.array([True, False]))], day_weights(slots, np.asarray(daily_insolation, float))
    )
    return group, pair.quantity if group.has("i_sc") else "p_mp"
