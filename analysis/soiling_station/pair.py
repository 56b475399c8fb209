"""Analyse a soiled and a clean module from a file as a campaign's modules are: against spotless glass."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.checks import Check
from ..fleet.solar_days import SolarDays, solar_days
from ..performance import corrected_power
from ..soiling import SoilingResult
from ..spotless.ageing import ageing_of
from ..spotless.estimate import estimate_ratios
from ..spotless.groups import Group, Part, Quantity
from ..spotless.readings import ModuleSet, Slots, Wash, clean_day
from ..spotless.twin_sensors import mend_by_twin
from ..spotless.weights import day_weights
from .faults import Repair
from .ratio import DAILY_STEP_HOURS, FULL_SUN_QUANTILE, SIDES, is_stuck
from .settings import Pair, StationSettings

_DAYLIGHT = 50.0  # W/m²
_DAY_SECONDS = 86400
_SOILED, _CLEAN = 0, 1  # their places in SIDES


@dataclass
class PairRows:
    """One pair's columns. The tables have times as their index, and the columns `soiled` and `clean`."""

    clean_name: str
    quantity: Quantity
    """Pmax or Isc: that of the columns which the user named, and of the result's ratio."""
    readings: dict[Quantity, pd.DataFrame]
    """The named pair, and the other quantity's if the file has it."""
    coefficients: dict[Quantity, float]
    """Of temperature, per K."""
    temperatures: pd.DataFrame | None = None
    irradiance: Array | None = None
    reference_washes: list[pd.Timestamp] = field(default_factory=list)

    def named_rows(self) -> pd.DataFrame:
        """The named columns and their temperatures, as `pair_ratio` takes them."""
        rows = self.readings[self.quantity]
        if self.temperatures is None:
            return rows
        return rows.assign(**{f"temp_{side}": self.temperatures[side].to_numpy() for side in SIDES})

    def corrected(self, quantity: Quantity) -> Array:
        """At 25 °C, with NaN for what is stuck or not above zero."""
        rows = self.readings[quantity][SIDES]
        temperatures = 25.0 if self.temperatures is None else self.temperatures[SIDES].to_numpy(float)
        values = corrected_power(rows.to_numpy(float), temperatures, self.coefficients[quantity])
        return np.where((values > 0) & ~is_stuck(rows)[:, None], values, np.nan)


def pair_soiling(
    name: str,
    pair: PairRows,
    settings: StationSettings,
    factors: pd.Series,
    repair: Repair,
    washes: list[pd.Timestamp],
    insolation: pd.Series | None,
    rain: pd.Series | None,
) -> tuple[SoilingResult, list[Check]] | None:
    """The pair's result and checks, or None if no day is usable. `factors` is each day's calibration factor.

    The two sides are taken to give the same when clean, unless a calibration's clean day or the logged `washes` of
    the soiled side show what they give.
    """
    light = pair.irradiance
    if light is None:
        clean_output = pair.corrected(pair.quantity)[:, _CLEAN]
        light = 1000 * clean_output / pd.Series(clean_output).quantile(FULL_SUN_QUANTILE)
    days = solar_days(pd.DatetimeIndex(pair.readings[pair.quantity].index), np.nan_to_num(light))
    sensor_checks = []
    if pair.temperatures is not None:
        temperatures = pair.temperatures[SIDES].to_numpy(float)
        mended, sensor_checks = mend_by_twin(temperatures, light, days.dates[days.day], (name, pair.clean_name))
        pair = dataclasses.replace(pair, temperatures=pd.DataFrame(mended, columns=SIDES))

    # Clean days go to the fit as such. But if any calibration gives its factor, all of them count as factors.
    clean_days = []
    if all(factor is None for factor in settings.calibrations.values()):
        clean_days = [pd.Timestamp(day) for day in settings.calibrations]
        factors = pd.Series(1.0, factors.index)
    slots = _slots(pair, light, days, settings.pair, repair.sign * factors, repair.shift)
    if slots is None:
        return None

    noons = _DAY_SECONDS * (np.arange(len(days.dates)) + 0.5)
    has_known_clean_level = bool(clean_days) or any(days.dates[0] <= day <= days.dates[-1] for day in washes)
    modules = ModuleSet(
        names=[name, pair.clean_name],
        is_reference=np.array([False, True]),
        slots=slots,
        days=pd.DataFrame({"noon": noons, "rain": rain}, days.dates).astype(float),
        washes=_wash_events(days.dates[0], washes, pair.reference_washes, clean_days),
        cleaning_rain_mm=settings.events.cleaning_rain_mm,
        matched=not has_known_clean_level,
    )
    estimate = estimate_ratios(modules)
    if estimate is None:
        return None
    estimate.checks += sensor_checks

    daily_insolation = np.full(len(days.dates), np.nan) if insolation is None else insolation.reindex(days.dates)
    weights = day_weights(slots, np.asarray(daily_insolation, float))
    group = Group(name, [Part(estimate, np.array([True, False]))], weights)
    quantity = pair.quantity if group.has("i_sc") else "p_mp"
    soiling = group.soiling_result(rain, washes, settings.events.cleaning_rain_mm, quantity)
    ageing_note = ageing_of(group).sentence
    if ageing_note:
        soiling.notes.append(ageing_note)
    return soiling, [check.undated() for check in group.checks()]


def _slots(
    pair: PairRows, light: Array, days: SolarDays, settings: Pair, scale: pd.Series, shift: float
) -> Slots | None:
    """The usable rows, or None. Each row's ratio is taken times its day's `scale`, plus `shift`."""
    corrected = pair.corrected(pair.quantity)
    hour = np.zeros(len(light)) if days.step > DAILY_STEP_HOURS else days.hour
    kept = (light > _DAYLIGHT) & np.isfinite(corrected).all(axis=1)
    if settings != Pair():  # the whole day counts, unless the user chose a window
        kept &= (abs(hour) <= settings.window_hours / 2) & (light > 1000 * settings.least_light)
    if not kept.any():
        return None
    scale_of_row = scale.reindex(days.dates).ffill().bfill().to_numpy()[days.day]

    def repaired(quantity: Quantity) -> Array:
        soiled, clean = pair.corrected(quantity).T
        return np.column_stack([soiled * scale_of_row + shift * clean, clean])[kept]

    unknown = np.full(kept.sum(), np.nan)
    if len(pair.readings) == 2:
        p_mp, i_sc = repaired("p_mp"), repaired("i_sc")
    else:  # a lone Isc takes the place of Pmax
        p_mp, i_sc = repaired(pair.quantity), np.column_stack([unknown, unknown])
    measured_clean = pair.readings[pair.quantity]["clean"].to_numpy(float)
    return Slots(
        time=_DAY_SECONDS * (days.day[kept] + 0.5) + 3600 * hour[kept],
        day=days.day[kept],
        light=light[kept],
        irradiance=unknown if pair.irradiance is None else light[kept],
        aoi=unknown,
        beam_share=unknown,
        temperature_factor=(measured_clean / corrected[:, _CLEAN])[kept],
        p_mp=p_mp,
        i_sc=i_sc,
    )


def _wash_events(
    first_date: pd.Timestamp,
    soiled_washes: list[pd.Timestamp],
    reference_washes: list[pd.Timestamp],
    clean_days: list[pd.Timestamp],
) -> list[Wash]:
    """Timed in seconds from the start of `first_date`. A log gives only dates, so a wash comes at the day's start."""

    def start_of(day: pd.Timestamp) -> float:
        return float(_DAY_SECONDS * (day - first_date).days)

    events = [Wash(start_of(day), _SOILED) for day in soiled_washes]
    events += [Wash(start_of(day), _CLEAN) for day in reference_washes]
    for day in clean_days:
        noon = start_of(day) + _DAY_SECONDS / 2
        events += [clean_day(noon, _SOILED), clean_day(noon, _CLEAN)]
    return events
