"""A back sensor checked against the open-circuit voltage, which follows the cells' own temperature."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._common import Array
from ..soiling.days import scatter

_TELLING_LIGHT = 400.0
"""W/m². In less, even a loose sensor is near the truth."""
_SEED_DAYS = 20
_LEAST_DAYS = 12
_MOST_ROUNDS = 12
_LEAST_TOLERANCE_K = 2.0
_TOLERANCE_IN_SCATTERS = 4.0
_CLEARLY_WARMER_K = 2.0
_LARGEST_FAULT_K = 45.0
"""A larger disagreement is the voltage's, as from a shorted bypass diode."""
_LEAST_SPELL_DAYS = 3
_MOST_FITTED_SWEEPS = 4000


class SensorFault(NamedTuple):
    sweeps: NDArray[np.bool_]
    error_k: float
    """What the sensor read less what the voltage says, in good light."""
    follows_light: bool
    """Whether the error grows with the light, as that of a loose sensor does. A fixed one may be the voltage's."""


def check_back_sensor(sweeps: pd.DataFrame) -> tuple[Array, list[SensorFault]]:
    """The cell temperature by the voltage, calibrated on the days when the sensor agrees, and the sensor's faults.

    `sweeps` are one module's, with `day`, `light`, `temp_cell` from the sensor, and `v_oc` and `i_sc` over rated.
    """
    voltage, log_current = sweeps["v_oc"].to_numpy() - 1, np.log(sweeps["i_sc"].to_numpy())
    light, sensor, day = (sweeps[name].to_numpy() for name in ("light", "temp_cell", "day"))
    terms = np.column_stack([np.ones(len(sweeps)), voltage, log_current, voltage * log_current, light / 1000])
    is_telling = light > _TELLING_LIGHT
    days, day_of_telling = np.unique(day[is_telling], return_inverse=True)
    if len(days) < _LEAST_DAYS or voltage.std() < 1e-4:
        return sensor, []

    def daily_error(by_voltage: Array) -> Array:
        return np.bincount(day_of_telling, (sensor - by_voltage)[is_telling]) / np.bincount(day_of_telling)

    def grown_from(seed: NDArray[np.bool_]) -> tuple[Array, NDArray[np.bool_]]:
        """Calibrate on some days, take in all others that then agree, and repeat."""
        by_voltage, agrees = sensor, seed
        for _ in range(_MOST_ROUNDS):
            rows = np.flatnonzero(np.isin(day, days[agrees]))
            rows = rows[:: len(rows) // _MOST_FITTED_SWEEPS + 1]
            by_voltage = terms @ np.linalg.lstsq(terms[rows], sensor[rows])[0]
            error = daily_error(by_voltage)
            # From the changes between days, so that a fault among them can't widen its own tolerance.
            tolerance = max(_LEAST_TOLERANCE_K, _TOLERANCE_IN_SCATTERS * scatter(error[agrees]))
            within = abs(error) < tolerance
            if np.array_equal(within, agrees) or within.sum() < seed.sum() / 2:
                break
            agrees = within
        return by_voltage, agrees

    seed_days = min(_SEED_DAYS, len(days) // 3)
    places = np.arange(len(days))
    by_voltage, agrees = grown_from(places < seed_days)
    for first in (len(days) // 2, len(days) - seed_days):
        if agrees.all():
            break
        other, other_agrees = grown_from((first <= places) & (places < first + seed_days))
        # A loose sensor reads too cold, so a clearly warmer calibration is the right one.
        warmer = (other - by_voltage)[is_telling].mean()
        if warmer > _CLEARLY_WARMER_K or (warmer > -_CLEARLY_WARMER_K and other_agrees.sum() > agrees.sum()):
            by_voltage, agrees = other, other_agrees

    faults = []
    for after_day, before_day in _spells(days, agrees):
        inside = (after_day < day) & (day < before_day)
        error = (sensor - by_voltage)[inside]
        error_k = float(np.median(error[is_telling[inside]]))
        growth = np.polyfit(light[inside], error, 1)[0] * light[inside & is_telling].mean()
        if abs(error_k) < _LARGEST_FAULT_K:
            faults.append(SensorFault(inside, error_k, bool(growth / error_k > 0.4)))
    return by_voltage, faults


def _spells(days: np.ndarray, agrees: NDArray[np.bool_]) -> Iterator[tuple[float, float]]:
    """The agreeing days on each side of a run of disagreeing ones. One agreeing day does not end a run."""
    disagrees = ~agrees
    disagrees[1:-1] |= ~agrees[:-2] & ~agrees[2:]
    edges = np.flatnonzero(np.diff(disagrees, prepend=False, append=False))
    bounds = np.concatenate([[-np.inf], days, [np.inf]])
    for first, end in edges.reshape(-1, 2).tolist():
        if end - first >= _LEAST_SPELL_DAYS:
            yield bounds[first], bounds[end + 1]
