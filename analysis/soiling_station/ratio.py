"""Reduce a soiling station's rows to one soiling ratio a day, and calibrate it."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Array, Mask, check_time_frame
from ..fleet.checks import run_lengths
from ..fleet.solar_days import SolarDays, finite_quantile, solar_days
from ..performance import corrected_power
from .settings import Pair

SIDES = ["soiled", "clean"]
FULL_SUN_QUANTILE = 0.98
DAILY_STEP_HOURS = 12
"""Rows that lie further apart are daily values."""

_LEAST_STALE_ROWS = 6
_LEAST_STALE_HOURS = 2
_MOST_STALE_SHARE = 0.2  # of the lit rows; with more, the readings are just coarsely rounded

# An hour of the day counts as night if its ratios scatter more than this factor times a quiet hour's, plus a margin.
_NIGHT_SCATTER_FACTOR = 3
_NIGHT_SCATTER_MARGIN = 0.002
_QUIET_HOUR_QUANTILE = 0.25


def pair_ratio(rows: pd.DataFrame, coefficient: float = 0.0, settings: Pair | None = None) -> pd.Series:
    """Compute each day's median of soiled over clean, about noon and in good light, before any calibration.

    Parameters
    ----------
    rows : pandas.DataFrame
        Indexed by time, with ``soiled`` and ``clean`` as Pmax or Isc in one unit, and perhaps ``temp_soiled`` and
        ``temp_clean`` [°C].
    coefficient : float, default 0
        The temperature coefficient of that quantity [1/K].
    settings : Pair, optional
        The window about noon and the least light.

    Returns
    -------
    pandas.Series
        Soiling ratio by date [fraction]. NaN for a day without a usable row.

    Raises
    ------
    InputError
        If a column is missing, or the rows are not indexed by time.

    Notes
    -----
    Rows in which a side has stood still for two hours are left out.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> clean = 9 * np.sin(np.pi * (np.arange(48) - 6) / 12).clip(0)
    >>> times = pd.date_range("2024-03-20", periods=48, freq="h")
    >>> pair_ratio(pd.DataFrame({"soiled": 0.97 * clean, "clean": clean}, times)).dropna().round(3).tolist()
    [0.97, 0.97]
    """
    check_time_frame(rows, "rows", SIDES)
    soiled = corrected_power(rows["soiled"], rows.get("temp_soiled", 25.0), coefficient).to_numpy(float)
    clean = corrected_power(rows["clean"], rows.get("temp_clean", 25.0), coefficient).to_numpy(float)
    days = solar_days(pd.DatetimeIndex(rows.index), clean)
    ratio = soiled / np.where((clean > 0) & (soiled > 0) & ~is_stuck(rows), clean, np.nan)
    return daily_ratio(ratio, days, clean, settings or Pair())


def is_stuck(rows: pd.DataFrame) -> Mask:
    """The rows in which the soiled or the clean side stands still, unless coarse rounding explains that."""
    least_rows = max(_LEAST_STALE_ROWS, _LEAST_STALE_HOURS / solar_days(pd.DatetimeIndex(rows.index)).step)
    is_lit = rows["clean"].to_numpy(float) > 0
    stuck = np.zeros(len(rows), bool)
    for side in SIDES:
        stands_still = run_lengths(rows[side].to_numpy(float)) >= least_rows
        if stands_still[is_lit].sum() < _MOST_STALE_SHARE * is_lit.sum():
            stuck |= stands_still
    return stuck


def daily_ratio(ratio: Array, days: SolarDays, light: Array | None, settings: Pair) -> pd.Series:
    """Each day's median of the bright rows about noon. `light` is anything that follows the sun."""
    values = pd.Series(ratio)
    is_subdaily = days.step < DAILY_STEP_HOURS
    if is_subdaily and light is not None:
        is_bright = light > settings.least_light * finite_quantile(light[light > 0], FULL_SUN_QUANTILE)
        values = values.where(is_bright & (abs(days.hour) <= settings.window_hours / 2))
    elif is_subdaily:
        # With no light to tell night by, leave out the hours of the day at which the ratio scatters widely.
        deviations = (values - values.groupby(days.day).transform("median")).abs()
        scatter = deviations.groupby(np.floor(days.hour)).transform("median")
        limit = _NIGHT_SCATTER_FACTOR * scatter.quantile(_QUIET_HOUR_QUANTILE) + _NIGHT_SCATTER_MARGIN
        values = values.where(scatter <= limit)
    return days.series(values.groupby(days.day).median().reindex(range(len(days.dates))).to_numpy())


def calibration_factors(ratio: pd.Series, calibrations: Mapping[date, float | None]) -> tuple[pd.Series, list[str]]:
    """Each day's factor, and notes. A factor holds from its date to the next, and the first before its date too.

    A date without a factor is a day on which both sides were clean.
    """
    factors = pd.Series(np.nan, ratio.index)
    notes = []
    for day, factor in sorted(calibrations.items()):
        if factor is None:
            measured = ratio.get(pd.Timestamp(day), np.nan)
            if not measured > 0:
                raise InputError(f"there is no ratio on {day} to calibrate by. Name a day with data, or add =FACTOR.")
            factor = 1 / measured
        factors[(factors.index >= pd.Timestamp(day)) | factors.isna()] = factor
        notes.append(f"The ratio is calibrated by c = {factor:.4f} on {day}.")
    return factors.fillna(1), notes
