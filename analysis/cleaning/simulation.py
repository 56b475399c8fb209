"""Simulates the dust day by day, for every cleaning period at once, under replays of the site's rain record.

The loss grows along a line up to the case's `largest_loss`, and a cleaning or a cleaning rain removes all of it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._common import Array, Mask
from .case import CleaningCase

_SCENARIOS = 40
_LEAST_SHIFTS_A_YEAR = 3
_LARGEST_SHIFT_DAYS = 20
_LEAST_RAIN_DAYS = 28
_LONGEST_PERIOD_DAYS = 365
_YEAR_DAYS = 365.25


class Outcomes(NamedTuple):
    """For one kWp over the horizon, by cleaning period, as means over the rain scenarios. Energy is in kWh.

    The last period is longer than the horizon, and so stands for never cleaning.
    """

    periods: np.ndarray
    discounted_energy: Array
    energy_lost: Array
    cleanings: Array
    discounted_cleanings: Array

    def gains(self, price: float, cost: float) -> Array:
        """The discounted money that each period earns over never cleaning, at this price a MWh and cost a kWp."""
        extra_energy = self.discounted_energy - self.discounted_energy[-1]
        return extra_energy * price / 1000 - self.discounted_cleanings * cost


def rain_scenarios(case: CleaningCase, rain: pd.Series | None) -> tuple[Mask, list[str]]:
    """Whether rain washes the modules, by scenario and by day from the case's `today`; and notes on the record."""
    if rain is None or case.method == "urrejola" or rain.count() < _LEAST_RAIN_DAYS:
        note = "No rain is assumed. Where rain cleans the modules, cleaning pays less than this."
        return np.zeros((1, case.days), bool), [note]
    rain = rain.dropna().sort_index()
    dates = pd.DatetimeIndex(rain.index).normalize()
    daily_rain = rain.groupby(dates).sum().reindex(pd.date_range(dates[0], dates[-1]), fill_value=0)
    is_wet = daily_rain.to_numpy() >= case.cleaning_rain_mm
    notes = []
    if len(is_wet) < 365:
        notes.append(f"The rain record has only {len(is_wet)} days, and is taken as typical of the whole year.")
        starts = np.linspace(0, len(is_wet), _SCENARIOS, endpoint=False).astype(int)
    else:
        years = int(len(is_wet) / _YEAR_DAYS + 0.01)  # so that 365 days make a whole year
        is_wet = is_wet[: round(years * _YEAR_DAYS)]
        starts = _same_time_of_year((pd.Timestamp(case.today) - dates[0].tz_localize(None)).days, years)
    return is_wet[(starts[:, None] + np.arange(case.days)) % len(is_wet)], notes


def _same_time_of_year(day: int, years: int) -> np.ndarray:
    """The days of a record of whole years that lie at the time of year of `day`, or a little before or after."""
    shifts = np.linspace(-_LARGEST_SHIFT_DAYS, _LARGEST_SHIFT_DAYS, max(_SCENARIOS // years, _LEAST_SHIFTS_A_YEAR))
    anniversaries = day % _YEAR_DAYS + _YEAR_DAYS * np.arange(years)
    return (anniversaries[:, None] + shifts).ravel().round().astype(int)


def simulate(case: CleaningCase, washes: Mask) -> Outcomes:
    """`washes` is what `rain_scenarios` gives. The modules start clean."""
    periods = np.append(np.arange(1, min(case.days, _LONGEST_PERIOD_DAYS + 1)), case.days + 1)
    dusty_days = np.zeros((len(washes), len(periods)))
    discounted_energy, energy_lost, cleanings, discounted_cleanings = np.zeros((4, len(periods)))
    for day in range(case.days):
        discount = (1 + case.discount_rate) ** (-day / 365)
        is_due = dusty_days >= periods
        dusty_days[is_due] = 0
        loss = case.daily_yield * np.minimum(dusty_days * case.rate / 100, case.largest_loss).mean(axis=0)
        share_cleaned = is_due.mean(axis=0)
        discounted_energy += discount * (case.daily_yield - loss)
        energy_lost += loss
        cleanings += share_cleaned
        discounted_cleanings += discount * share_cleaned
        dusty_days = np.where(washes[:, day, None], 0, dusty_days + 1)
    return Outcomes(periods, discounted_energy, energy_lost, cleanings, discounted_cleanings)
