"""A back sensor checked against that of a like module, for where there is no Voc to check it by."""

import numpy as np
import pandas as pd

from .._common import Array
from .checks import DatedCheck

_TELLING_LIGHT = 400.0  # W/m²
_LARGEST_SOUND_DIFFERENCE_K = 5.0
_LEAST_FAULT_K = 4.0
_LEAST_DAYS = 3


def mend_by_twin(
    temperatures: Array, light: Array, dates: pd.DatetimeIndex, names: tuple[str, str]
) -> tuple[Array, list[DatedCheck]]:
    """The two modules' temperatures, as columns, with a loose sensor's replaced by its twin's. `dates` are the rows'.

    A loose sensor reads too cold in the sun, so of two that part, the colder is the one at fault.
    """
    is_telling = light > _TELLING_LIGHT
    difference = pd.Series(temperatures[is_telling, 0] - temperatures[is_telling, 1])
    daily = difference.groupby(dates[is_telling]).median().dropna()
    usual = daily[daily.abs() < _LARGEST_SOUND_DIFFERENCE_K].median()
    mended, checks = temperatures.copy(), []
    for side, sign in enumerate((-1, 1)):
        excess = sign * (daily - usual)
        # A spell goes on through the days of dull or windy weather in it.
        runs = (excess < _LEAST_FAULT_K / 2).cumsum()[excess >= _LEAST_FAULT_K / 2]
        for _, spell in excess.groupby(runs):
            if (spell > _LEAST_FAULT_K).sum() < _LEAST_DAYS:
                continue
            before, after = daily.index[daily.index < spell.index[0]], daily.index[daily.index > spell.index[-1]]
            inside = np.ones(len(dates), bool)
            inside &= dates > before[-1] if len(before) else True
            inside &= dates < after[0] if len(after) else True
            mended[inside, side] = temperatures[inside, 1 - side] - sign * usual
            start, end = dates[inside].min(), dates[inside].max()
            text = (
                f"The back sensor of {names[side]} read {spell.median():.1f} K colder than usual against that of "
                f"{names[1 - side]} from {start:%Y-%m-%d} to {end:%Y-%m-%d}. The other sensor stands in for it on "
                "those days. Check whether it has come loose."
            )
            checks.append(DatedCheck("back sensor", names[side], start, end, text))
    return mended, checks
