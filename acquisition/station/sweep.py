"""One I-V sweep on a load, from open circuit to open circuit.

Points are aimed by the last sweep's knee and kept within the load's limits. Those that dent the curve are measured
again, and a curve with steps gets extra points about its highest peak.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from ...config.schema import ModuleType, Schedule
from ...instruments.driver import Driver, LoadSettings
from ...instruments.errors import Refused
from ...instruments.roles import DutyLoad, Flag, Load, Point, Tracer
from .sweep_plan import LOWEST_SHARE, Knee, duty_steps, targets

_DIM_SHARE = 0.03  # of the rated current; below it, noise decides the curve's shape
_SHAPE_TOLERANCE = 0.01  # of the scaled curve; a deeper dent is suspect
_MOST_REPEATS = 6
_PEAK_POINTS = 10  # the most that are added in search of a stepped curve's peak
_PEAK_TOLERANCE = 0.02  # the share of power that a gap between points may hide
_LEAST_SUNS = 0.1  # the expected current is never scaled lower than this
_HIGHEST_V_OC_SHARE, _HIGHEST_I_SC_SHARE = 1.5, 2.5  # of the ratings; a point beyond is out of range
_OPEN_CIRCUIT_SHARE = 0.5 * _DIM_SHARE  # of the rated current; below it, the circuit counts as open
_SCALE_RATED_SHARE = 0.5  # of the ratings, added to a curve's scale so that a dim curve's noise stays small
_ROBUST_RANK = 3  # the third highest value stands for the highest, which may be garbled


class Sweeper:
    """Sweeps one module, and remembers its knee for the next time."""

    def __init__(self, driver: Driver[Any], channel: int, rated: ModuleType, schedule: Schedule) -> None:
        self.points: list[Point] = []
        """Of the latest sweep, also if it was cut short."""
        self._driver = driver
        self._load = cast(Load, driver)
        self._channel = channel
        self._rated = rated
        self._schedule = schedule
        self._knee = Knee.rated(rated)
        self._steps: list[Callable[[], Point]] = []
        self._stopping: Callable[[], bool] = lambda: False

    def sweep(self, irradiance: float, stopping: Callable[[], bool]) -> Flag:
        """Fill `points`. `irradiance`, which may be NaN, tells what current to expect. The caller opens the load."""
        self.points = []
        self._steps = []
        self._stopping = stopping
        suns = 1.0 if math.isnan(irradiance) else max(irradiance / 1000, _LEAST_SUNS)
        try:
            flags = self._trace(self._driver, suns) if isinstance(self._driver, Tracer) else self._sweep_load(suns)
        except _Stopped:
            return Flag.INCOMPLETE
        highest_voltage = _HIGHEST_V_OC_SHARE * self._rated.v_oc
        highest_current = _HIGHEST_I_SC_SHARE * self._rated.i_sc
        for point in self.points:
            flags |= point.flags
            if point.voltage > highest_voltage or abs(point.current) > highest_current:
                flags |= Flag.RANGE
        if not flags and self._is_lit():
            voltage, current = self._values().T
            self._knee = Knee.measured(voltage, current)
        return flags

    def _trace(self, tracer: Tracer, suns: float) -> Flag:
        """A tracer chooses its own points."""
        self._enforce_rated(suns)
        self.points = tracer.trace()
        if self._is_lit() and _has_spike(self._values() / self._scale()):
            return Flag.SHAPE
        return Flag.GOOD

    def _sweep_load(self, suns: float) -> Flag:
        self._step_through(suns)
        if not self._is_lit():
            return Flag.GOOD
        flags = self._repeat_strays()
        is_adaptive = self._schedule.sweep == "adaptive"
        if not flags and self._is_lit() and is_adaptive and _dented(self._values() / self._scale()):
            self._seek_peak()
        return flags

    def _step_through(self, suns: float) -> None:
        load, channel, schedule = self._load, self._channel, self._schedule
        load.prepare(channel)
        v_oc = max(self._take(load.measure_open, channel).voltage, 0.0)
        if schedule.sweep == "duty":
            self._enforce_rated(suns)
            for duty in duty_steps(schedule.points)[1:].tolist():
                self._take(cast(DutyLoad, load).measure_at_duty, channel, duty)
            return
        # Both ends come first, so the last knee can be scaled to this moment's light and temperature.
        near_short_circuit = self._take(load.measure_near, channel, LOWEST_SHARE * v_oc, suns * self._rated.i_sc)
        i_sc = max(near_short_circuit.current, 0.0)
        voltages, currents = targets(schedule.points, self._knee, adaptive=schedule.sweep == "adaptive")
        for voltage, current in zip((voltages * v_oc).tolist(), (currents * i_sc).tolist(), strict=True):
            # Current only falls as the voltage rises, so the last point bounds the power of the next.
            self._enforce(voltage, self.points[-1].current)
            self._take(load.measure_near, channel, voltage, current)

    def _seek_peak(self) -> None:
        """A stepped curve may peak far from the last knee. Halve the gaps that could still hide more power."""
        for _ in range(_PEAK_POINTS):
            voltage, current = np.array(sorted((point.voltage, point.current) for point in self.points)).T
            most_power = voltage[1:] * current[:-1]  # as current only falls with voltage
            gap = int(most_power.argmax())
            if most_power[gap] < (1 + _PEAK_TOLERANCE) * (voltage * current).max():
                return
            middle_voltage = float(voltage[gap : gap + 2].mean())
            middle_current = float(current[gap : gap + 2].mean())
            self._enforce(middle_voltage, float(current[gap]))
            self._take(self._load.measure_near, self._channel, middle_voltage, middle_current)

    def _take(self, measure: Callable[..., Point], *arguments: float) -> Point:
        """Measure a point, and keep the step so that it can be repeated."""
        if self._stopping():
            raise _Stopped
        step = functools.partial(measure, *arguments)
        self._steps.append(step)
        point = step()
        self.points.append(point)
        try:
            self._enforce(point.voltage, point.current)
        except Refused:
            if point.current > _OPEN_CIRCUIT_SHARE * self._rated.i_sc:
                raise
            # At open circuit it is safe to rule out a garbled digit before giving up.
            point = step()
            self.points[-1] = point
            self._enforce(point.voltage, point.current)
        return point

    def _enforce(self, voltage: float, current: float) -> None:
        """Raises Refused if the point is beyond the load's limits."""
        settings = self._driver.settings
        if isinstance(settings, LoadSettings):
            settings.enforce(voltage, current)

    def _enforce_rated(self, suns: float) -> None:
        """For sweeps whose points can't be foreseen one by one."""
        self._enforce(0.0, suns * self._rated.i_sc)
        self._enforce(self._rated.v_mp, suns * self._rated.i_mp)

    def _is_lit(self) -> bool:
        currents = sorted(point.current for point in self.points)
        return len(currents) > _ROBUST_RANK and currents[-_ROBUST_RANK] > _DIM_SHARE * self._rated.i_sc

    def _values(self) -> np.ndarray:
        """A row of voltage and current for each point."""
        return np.array([(point.voltage, point.current) for point in self.points])

    def _scale(self) -> np.ndarray:
        """A voltage and a current to divide the points by, which no single point can upset."""
        nearly_highest = np.sort(self._values(), axis=0)[-_ROBUST_RANK]
        return nearly_highest + _SCALE_RATED_SHARE * np.array([self._rated.v_oc, self._rated.i_sc])

    def _repeat_strays(self) -> Flag:
        """Measure again about each dent in the curve. A step from shading repeats; a garbled digit does not."""
        scale = self._scale()
        scaled = self._values() / scale
        suspects = _dented(scaled)
        changed = 0
        for index in suspects[:_MOST_REPEATS]:
            again = self._steps[index]()
            self._enforce(again.voltage, again.current)
            difference = np.array([again.voltage, again.current]) / scale - scaled[index]
            if np.hypot(*difference) > _SHAPE_TOLERANCE:
                self.points[index] = again
                changed += 1
        return Flag.SHAPE if changed > 1 else Flag.GOOD


class _Stopped(Exception):
    """The run was asked to stop in the middle of a sweep."""


def _has_spike(points: np.ndarray) -> bool:
    """Whether a point of a trace, in the order taken, lies outside the box between its neighbours."""
    before, middle, after = points[:-2], points[1:-1], points[2:]
    outside = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
    return bool((outside > _SHAPE_TOLERANCE).any())


def _dented(points: np.ndarray) -> list[int]:
    """The points at and beside the places where a scaled curve is not concave, or rises. Worst first."""
    # Along the diagonal, plateau and tail both have a slope of one, so noise in either meter counts alike.
    along = points[:, 0] - points[:, 1]
    order = np.argsort(along)
    height = points.sum(axis=1)[order]
    steps = np.diff(along[order])
    climbs = np.diff(height)

    # How far each inner point lies below the chord between its neighbours.
    share_of_chord = steps[:-1] / np.maximum(steps[:-1] + steps[1:], 1e-12)
    dent = np.pad(share_of_chord * (climbs[:-1] + climbs[1:]) - climbs[:-1], 1)
    # A slope steeper than one means that the current rises with the voltage.
    dent[1:] = np.maximum(dent[1:], np.abs(climbs) - steps)

    worst_first = [position for position in np.argsort(-dent) if dent[position] > _SHAPE_TOLERANCE]
    suspects: list[int] = []
    for position in worst_first:
        for neighbour in (position, position - 1, position + 1):
            if 0 <= neighbour < len(order) and order[neighbour] not in suspects:
                suspects.append(int(order[neighbour]))
    return suspects
