"""Check a soiling station's daily ratio for faults, and apply the repairs that the user asked for."""

import fnmatch
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError, suggest
from ..fleet.checks import Check, run_lengths
from .settings import StationSettings

PLAUSIBLE_RATIO = (0.05, 1.5)
"""Of a day. Others are left out."""

_PLAUSIBLE_MEDIAN = (0.3, 1.5)
_MEDIAN_DAYS = 5
_LEAST_MEDIAN_DAYS = 3
# How far the best level may lie from 1 before the calibration is in doubt.
_MOST_ABOVE_ONE = 0.005
_NOISE_ALLOWANCE = 2  # times the median change between days, on top of that
_MOST_BELOW_ONE = 0.01


class Repair(NamedTuple):
    """The repaired ratio is sign × ratio + shift."""

    sign: int
    shift: float
    checks: list[Check]


def check_repaired_names(names: Sequence[str], settings: StationSettings) -> None:
    """Refuse a flip or an offset that fits no station."""
    for pattern in (*settings.flip, *settings.offsets):
        if not any(_matches(name, pattern) for name in names):
            raise InputError(f"there is no station '{pattern}' to repair. {suggest(pattern, names)}")


def repair_of(name: str, settings: StationSettings) -> Repair:
    """The flip and the offsets that apply to this station."""
    sign, shift, checks = 1, 0.0, []
    if any(_matches(name, pattern) for pattern in settings.flip):
        sign, shift = -1, 2.0  # a mirror image about a ratio of 1
        checks.append(Check("repair", "The loss has its sign reversed, as asked."))
    offset = sum(points for pattern, points in settings.offsets.items() if _matches(name, pattern))
    if offset:
        checks.append(Check("repair", f"Its loss is moved by {offset:+g} points, as asked."))
    return Repair(sign, shift - offset / 100, checks)


def check_is_ratio(name: str, ratio: pd.Series, settings: StationSettings) -> None:
    """Refuse a series that is empty, or plainly some other quantity."""
    if ratio.isna().all():
        raise InputError(f"'{name}' gives no ratio above 0 on any day. Check the columns that it comes from.")
    if _PLAUSIBLE_MEDIAN[0] < ratio[ratio > 0].median() < _PLAUSIBLE_MEDIAN[1]:
        return
    if any(_matches(name, pattern) for pattern in settings.loss):
        raise InputError(
            f"'{name}' is no soiling loss: its median is {100 * (1 - ratio.median()):.3g} %, where 0 is clean. "
            "Name a ratio with `ratio`."
        )
    raise InputError(
        f"'{name}' is no soiling ratio: its median is {ratio.median():.3g}, where 1 is clean. "
        "Name a loss with `loss`, and give a pair of unlike modules a clean day with `calibrations`."
    )


def fault_checks(ratio: pd.Series, tag: str, settings: StationSettings, *, is_calibrated: bool) -> list[Check]:
    """Reversed sides, a wrong calibration and a capped ratio. `tag` is Løkkeberg's quality tag."""
    known = ratio.dropna()
    best_level = known.rolling(_MEDIAN_DAYS, center=True, min_periods=_LEAST_MEDIAN_DAYS).median().max()
    noise = known.diff().abs().median()
    checks = []
    if tag == "net negative":
        text = "The soiled side reads above the clean one. If swapped, give `flip`; if unlike, `calibrations`."
        checks.append(Check("net negative", text, serious=True))
    elif best_level - 1 > _MOST_ABOVE_ONE + _NOISE_ALLOWANCE * noise:
        text = (
            f"The ratio stays as high as {best_level:.3f} for days, so its level is off or its clean side is dirty. "
            "The loss reads too low. Give `calibrations` a day on which both sides were clean, or give `offsets`."
        )
        checks.append(Check("calibration", text, serious=True))
    elif 1 - best_level > _MOST_BELOW_ONE and not is_calibrated:
        text = (
            f"The ratio never rises above {best_level:.3f}. If the two sides differ by that when clean, the loss reads "
            f"{100 * (1 - best_level):.1f} points too high; the rate is hardly affected. "
            "`calibrations` takes a clean day."
        )
        checks.append(Check("calibration", text, serious=True))
    if tag == "too small variations" and settings.method == "lokkeberg":
        text = "The mean loss is too near zero to tell its sign, so the study would leave this station out."
        checks.append(Check("too small variations", text, serious=True))
    values = known.to_numpy()
    days = int(np.sum((values == 1) & (run_lengths(values) >= settings.events.stale_days)))
    if days:
        text = f"The loss is exactly 0 in runs of {days} days in all. They count as clean, but may be a cap or a fault."
        checks.append(Check("stale values", text, days=days))
    return checks


def _matches(name: str, pattern: str) -> bool:
    """By * and ?, in any case. Brackets hold units here, and stand for themselves."""
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))
