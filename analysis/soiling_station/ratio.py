"""A station's rows as one soiling ratio a day."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Array
from ..fleet.checks import run_lengths
from ..fleet.solar_days import SolarDays, finite_quantile, solar_days
from ..performance import corrected_power
from .settings import Pair

_LEAST_STALE_ROWS = 6


def pair_ratio(rows: pd.DataFrame, coefficient: float = 0.0, settings: Pair | None = None) -> pd.Series:
    """The daily median of soiled over clean, about noon and in good light, before any calibration.

    `rows` has times as its index, `soiled` and `clean` as Pmax or Isc, and perhaps `temp_soiled` and `temp_clean`.
    `coefficient` is that quantity's, as a fraction per K.
    """
    soiled, clean = (
        corrected_power(rows[side], rows.get(f"temp_{side}", 25.0), coefficient).to_numpy(float)
        for side in ("soiled", "clean")
    )
    days = solar_days(pd.DatetimeIndex(rows.index), clean)
    ratio = soiled / np.where((clean > 0) & (soiled > 0) & ~is_stuck(rows), clean, np.nan)
    return daily_ratio(ratio, days, clean, settings or Pair())


def is_stuck(rows: pd.DataFrame) -> np.ndarray:
    """The rows in which a side has stood still for two hours. Coarse rounding, which does that often, is let be."""
    least_rows = max(_LEAST_STALE_ROWS, 2 / solar_days(pd.DatetimeIndex(rows.index)).step)
    is_lit, stuck = rows["clean"].to_numpy(float) > 0, np.zeros(len(rows), bool)
    for side in ("soiled", "clean"):
        stands_still = run_lengths(rows[side].to_numpy(float)) >= least_rows
        if stands_still[is_lit].sum() < 0.2 * is_lit.sum():
            stuck |= stands_still
    return stuck


def daily_ratio(ratio: Array, days: SolarDays, light: Array | None, settings: Pair) -> pd.Series:
    values = pd.Series(ratio)
    if days.step < 12 and light is not None:
        bright = light > settings.least_light * finite_quantile(light[light > 0], 0.98)
        values = values.where(bright & (abs(days.hour) <= settings.window_hours / 2))
    elif days.step < 12:
        # With nothing to tell night by, leave out the hours at which the ratio is wild.
        off = (values - values.groupby(days.day).transform("median")).abs()
        by_hour = off.groupby(np.floor(days.hour)).transform("median")
        values = values.where(by_hour <= 3 * by_hour.quantile(0.25) + 0.002)
    return days.series(values.groupby(days.day).median().reindex(range(len(days.dates))).to_numpy())


def calibration_factors(ratio: pd.Series, calibrations: Mapping[date, float | None]) -> tuple[pd.Series, list[str]]:
    """Each day's factor, and notes. A factor holds from its date to the next, and the first before its date too."""
    factors, notes = pd.Series(np.nan, ratio.index), []
    for day, factor in sorted(calibrations.items()):
        if factor is None:
            if not (measured := ratio.get(pd.Timestamp(day), np.nan)) > 0:
                raise InputError(f"there is no ratio on {day} to calibrate by. Name a day with data, or add =FACTOR.")
            factor = 1 / measured
        factors[(factors.index >= pd.Timestamp(day)) | factors.isna()] = factor
        notes.append(f"The ratio is calibrated by c = {factor:.4f} on {day}.")
    return factors.fillna(1), notes
