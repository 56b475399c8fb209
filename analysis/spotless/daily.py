"""From the readings through each day to one output a day for each module.

A slot is one round of the schedule, in which each module is measured once. The readings are modelled as

    output[slot, module] = fitted_light[slot] * level[day, module]

so that a slot which one module missed does not shift it against the others. The fitted light is what the modules
themselves saw. Its ratio to the pyranometer then ties each day's levels to the irradiance.
"""

import numpy as np
import pandas as pd

from .._common import Array
from .evidence import DailyOutput, Mask
from .readings import ModuleSet, Slots

GOOD_LIGHT = 400.0
"""W/m². In less, or at a larger angle than GOOD_AOI, a pyranometer says little about what a module should give."""
GOOD_AOI = 45.0
_LEAST_GOOD_SLOTS = 3
_LARGEST_AOI = 85.0
_LONGEST_PATH_AOI = 80.0
_DIFFUSE_PATH = 1.9  # as that of a beam at 58°
_STRAY_MADS = 7.0
_STRAY_MARGIN = 0.03
"""A reading strays if it is this much, and _STRAY_MADS median deviations more, from its day's median."""
_OUTAGE_SHARE = 0.25
"""Of a module's usual output. Less is snow, a cover or a fault, and not dust."""
_ROUNDS = 2
_USUAL_LIGHT = 800.0  # W/m², against which a day is called dim or bright
_USUAL_OUTPUT_QUANTILE = 0.75
_DIFFUSE_BEAM_SHARE = 0.2  # under which the sun's angle does not matter


def daily_output(modules: ModuleSet, readings: Array) -> DailyOutput:
    """Each module's energy over the light of the same slots. `readings` are `slots.p_mp` or `slots.i_sc`."""
    slots = modules.slots
    by_day = _Days(slots.day, len(modules.days))
    output = _comparable_output(modules, readings, by_day)
    level, level_u, fitted_light = _fit_levels(output, slots, by_day)
    against_pyranometer, irradiance_u = _against_pyranometer(fitted_light, slots, by_day)

    def mean_by_light(values: Array) -> Array:
        weight = np.where(np.isfinite(fitted_light), slots.light, np.nan)
        return by_day.ratio(weight * values, weight)[0]

    # The model needs each day's kind of light, since modules and dust act differently in dim or slanting light.
    beam_path = 1 / np.cos(np.radians(slots.aoi.clip(0, _LONGEST_PATH_AOI)))
    path_through_dust = mean_by_light(slots.beam_share * beam_path + (1 - slots.beam_share) * _DIFFUSE_PATH)
    return DailyOutput(
        log_output=np.log(level * np.nan_to_num(against_pyranometer, nan=1)[:, None]),
        log_output_u=np.nan_to_num(level_u),
        has_irradiance=np.isfinite(against_pyranometer),
        irradiance_u=np.nan_to_num(irradiance_u),
        log_light=np.nan_to_num(mean_by_light(np.log(slots.light / _USUAL_LIGHT))),
        inverse_light=np.nan_to_num(mean_by_light(_USUAL_LIGHT / slots.light - 1)),
        slant=np.nan_to_num(path_through_dust - pd.Series(path_through_dust).mean()),
    )


def _comparable_output(modules: ModuleSet, readings: Array, by_day: "_Days") -> Array:
    """The readings on one scale for all modules, with NaN for those that are not to be used."""
    slots = modules.slots
    output = np.where(_wanted_slots(modules, by_day)[:, None] & (readings > 0), readings, np.nan)
    output = _without_outages(output / usual_output(modules, output), slots, by_day)
    output *= slots.temperature_factor[:, None]  # so that each slot counts by its real energy
    # A slot with one module compares nothing, unless its day has no other kind.
    is_shared = np.isfinite(output).sum(axis=1) > 1
    output[~is_shared & (by_day.total(is_shared)[slots.day] > 0)] = np.nan
    return output


def _fit_levels(output: Array, slots: Slots, by_day: "_Days") -> tuple[Array, Array, Array]:
    """Solve for the levels and the light by turns. Returns levels with a mean of 1, their errors, and the light."""
    level = by_day.median(output / slots.light[:, None])
    is_stray = _strays(output / (_fitted_light(output, level, slots)[:, None] * level[slots.day]), by_day)
    output = np.where(is_stray & ~_like_next_or_last_day(output, by_day), np.nan, output)
    for _ in range(_ROUNDS):
        level, _ = by_day.ratio(output, _fitted_light(output, level, slots)[:, None])
    level, level_u = by_day.ratio(output, _fitted_light(output, level, slots)[:, None])
    level = level / pd.DataFrame(level).mean(axis=1).to_numpy()[:, None]
    return level, level_u, _fitted_light(output, level, slots)


def _against_pyranometer(fitted_light: Array, slots: Slots, by_day: "_Days") -> tuple[Array, Array]:
    """Each day's fitted light over the measured one, with a median of 1, and its relative standard error."""
    measured_light = slots.irradiance * slots.temperature_factor
    is_stray = _strays(fitted_light / measured_light, by_day)
    ratio, ratio_u = by_day.ratio(np.where(is_stray, np.nan, fitted_light), measured_light)
    return ratio / pd.Series(ratio).median(), ratio_u


def daily_shape(modules: ModuleSet) -> Array:
    """The logarithm of each module's Pmax over its Isc by day, less the part that follows the light."""
    slots, by_day = modules.slots, _Days(modules.slots.day, len(modules.days))
    log_light = np.log(slots.light / _USUAL_LIGHT)
    shapes = pd.DataFrame(np.log(slots.p_mp / np.where(slots.i_sc > 0, slots.i_sc, np.nan)))
    for module, shape in shapes.items():
        # Within the days, so that a lasting change can't bend the curve.
        known = np.flatnonzero(shape.notna())
        table = pd.DataFrame({"shape": shape, "first": log_light, "second": log_light**2}).iloc[known]
        table -= table.groupby(slots.day[known]).transform("mean")
        slopes = np.linalg.lstsq(table[["first", "second"]].to_numpy(), table["shape"].to_numpy())[0]
        shapes[module] = shape - slopes[0] * log_light - slopes[1] * log_light**2
    return by_day.median(shapes.to_numpy())


def usual_output(modules: ModuleSet, output: Array) -> Array:
    """Each module's output in 1 W/m², as a scale. Matched modules share the reference's."""
    usual = pd.DataFrame(output / modules.slots.light[:, None]).quantile(_USUAL_OUTPUT_QUANTILE).to_numpy()
    return np.full(len(usual), usual[modules.is_reference].mean()) if modules.matched else usual


class _Days:
    """Sums and medians by day, of one value or one row for each slot."""

    def __init__(self, day: np.ndarray, days: int) -> None:
        self.day, self._days = day, days

    def total(self, values: np.ndarray) -> Array:
        if values.ndim == 2:
            return np.column_stack([self.total(column) for column in values.T])
        return np.bincount(self.day, np.nan_to_num(values.astype(float)), self._days).astype(float)

    def median(self, values: Array) -> Array:
        table = pd.DataFrame(values).groupby(self.day).median().reindex(range(self._days))
        return table.to_numpy().reshape(self._days, *values.shape[1:])

    def ratio(self, numerator: Array, denominator: Array) -> tuple[Array, Array]:
        """The ratio of the day's sums over the slots that have both, and its relative standard error."""
        known = np.isfinite(numerator * denominator)
        numerator, denominator = np.where(known, numerator, 0), np.where(known, denominator, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = self.total(numerator) / self.total(denominator)
            # From one slot to the next, since a smooth course through the day is no noise.
            residual = np.where(known, numerator - ratio[self.day] * denominator, np.nan)
            change = np.diff(residual, axis=0, prepend=np.nan)
            return ratio, np.sqrt(self.total(change**2) / 2) / abs(self.total(numerator))


def _wanted_slots(modules: ModuleSet, by_day: _Days) -> Mask:
    """All but grazing sunshine where modules are compared with each other, and only good light for a lone module."""
    slots = modules.slots
    wanted = ~(slots.aoi > _LARGEST_AOI) | (slots.beam_share < _DIFFUSE_BEAM_SHARE)
    if len(modules.names) > 1:
        return wanted
    wanted &= np.isfinite(slots.irradiance * slots.p_mp[:, 0])
    good = wanted & (slots.light > GOOD_LIGHT) & ~(slots.aoi > GOOD_AOI)
    brighter_half = slots.light >= by_day.median(np.where(wanted, slots.light, np.nan))[slots.day]
    return np.where(by_day.total(good)[slots.day] >= _LEAST_GOOD_SLOTS, good, wanted & brighter_half)


def _without_outages(output: Array, slots: Slots, by_day: _Days) -> Array:
    share = by_day.median(output / slots.light[:, None])
    return np.where((share < _OUTAGE_SHARE)[slots.day], np.nan, output)


def _fitted_light(output: Array, level: Array, slots: Slots) -> Array:
    """Each slot's light as the modules saw it, given their levels on that day."""
    known = np.isfinite(output * level[slots.day])
    levels = np.where(known, level[slots.day], 0).sum(axis=1)
    return np.where(known, output, 0).sum(axis=1) / np.where(levels > 0, levels, np.nan)


def _like_next_or_last_day(output: Array, by_day: _Days) -> Mask:
    """A rain or a wash splits a day in two. The smaller part is no stray, since it agrees with the day beside it."""
    share = output / pd.DataFrame(output).mean(axis=1).to_numpy()[:, None]
    usual = np.pad(by_day.median(share), ((1, 1), (0, 0)), constant_values=np.nan)
    deviations = [abs(share / usual[by_day.day + 1 + shift] - 1) for shift in (-1, 0, 1)]
    return np.fmin(deviations[0], deviations[2]) < np.minimum(deviations[1] / 2, _STRAY_MARGIN)


def _strays(ratio: Array, by_day: _Days) -> Mask:
    """Shade, or a cloud's edge that passed between two readings."""
    deviation = abs(ratio / by_day.median(ratio)[by_day.day] - 1)
    return deviation > _STRAY_MARGIN + _STRAY_MADS * by_day.median(deviation)[by_day.day]
