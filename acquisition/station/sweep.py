"""One I-V sweep on a load, from open circuit to open circuit."""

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
_SHAPE_TOLERANCE = 0.01
_MOST_REPEATS = 6
_PEAK_POINTS = 10
_PEAK_TOLERANCE = 0.02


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
        self._stopping: Callable[[], bool] = bool

    def sweep(self, irradiance: float, stopping: Callable[[], bool]) -> Flag:
        """Fill `points`. `irradiance`, which may be NaN, tells what current to expect. The caller opens the load."""
        self.points, self._steps, self._stopping = [], [], stopping
        suns = 1.0 if math.isnan(irradiance) else max(irradiance / 1000, 0.1)
        flags = Flag.GOOD
        try:
            if isinstance(self._driver, Tracer):
                self._enforce_rated(suns)
                self.points = self._driver.trace()
                flags = Flag.SHAPE if self._is_lit() and _has_spike(self._scaled()[0]) else flags
            else:
                self._step_through(suns)
                flags = self._repeat_strays() if self._is_lit() else flags
                if not flags and self._is_lit() and self._schedule.sweep == "adaptive" and _dented(self._scaled()[0]):
                    self._seek_peak()
        except _Stopped:
            return Flag.INCOMPLETE
        for point in self.points:
            flags |= point.flags
            if point.voltage > 1.5 * self._rated.v_oc or abs(point.current) > 2.5 * self._rated.i_sc:
                flags |= Flag.RANGE
        if not flags and self._is_lit():
            self._knee = Knee.measured(*np.array([point[:2] for point in self.points]).T)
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
        i_sc = max(self._take(load.measure_near, channel, LOWEST_SHARE * v_oc, suns * self._rated.i_sc).current, 0.0)
        voltages, currents = targets(schedule.points, self._knee, adaptive=schedule.sweep == "adaptive")
        for voltage, current in zip((voltages * v_oc).tolist(), (currents * i_sc).tolist(), strict=True):
            # Current only falls as the voltage rises, so the last point bounds the power of the next.
            self._enforce(voltage, self.points[-1].current)
            self._take(load.measure_near, channel, voltage, current)

    def _seek_peak(self) -> None:
        """A stepped curve may peak far from the last knee. Halve the gaps that could still hide more power."""
        for _ in range(_PEAK_POINTS):
            voltage, current = np.array(sorted(point[:2] for point in self.points)).T
            most_power = voltage[1:] * current[:-1]  # as current only falls with voltage
            gap = int(most_power.argmax())
            if most_power[gap] < (1 + _PEAK_TOLERANCE) * (voltage * current).max():
                return
            aim = float(voltage[gap : gap + 2].mean()), float(current[gap : gap + 2].mean())
            self._enforce(aim[0], float(current[gap]))
            self._take(self._load.measure_near, self._channel, *aim)

    def _take(self, measure: Callable[..., Point], *arguments: float) -> Point:
        if self._stopping():
            raise _Stopped
        self._steps.append(step := functools.partial(measure, *arguments))
        self.points.append(point := step())
        try:
            self._enforce(point.voltage, point.current)
        except Refused:
            if point.current > 0.5 * _DIM_SHARE * self._rated.i_sc:
                raise
            # At open circuit it is safe to rule out a garbled digit before giving up.
            self.points[-1] = point = step()
            self._enforce(point.voltage, point.current)
        return point

    def _enforce(self, voltage: float, current: float) -> None:
        if isinstance(settings := self._driver.settings, LoadSettings):
            settings.enforce(voltage, current)

    def _enforce_rated(self, suns: float) -> None:
        """For sweeps whose points can't be foreseen one by one."""
        self._enforce(0.0, suns * self._rated.i_sc)
        self._enforce(self._rated.v_mp, suns * self._rated.i_mp)

    def _is_lit(self) -> bool:
        currents = sorted(point.current for point in self.points)
        return len(currents) > 3 and currents[-3] > _DIM_SHARE * self._rated.i_sc

    def _scaled(self) -> tuple[np.ndarray, np.ndarray]:
        """The points over a scale that no single one of them can upset, and that scale."""
        values = np.array([point[:2] for point in self.points])
        scale = np.sort(values, axis=0)[-3] + 0.5 * np.array([self._rated.v_oc, self._rated.i_sc])
        return values / scale, scale

    def _repeat_strays(self) -> Flag:
        """Measure again about each dent in the curve. A step from shading repeats; a garbled digit does not."""
        scaled, scale = self._scaled()
        suspects = _dented(scaled)
        changed = 0
        for index in suspects[:_MOST_REPEATS]:
            again = self._steps[index]()
            self._enforce(again.voltage, again.current)
            if np.hypot(*(again[:2] / scale - scaled[index])) > _SHAPE_TOLERANCE:
                self.points[index] = again
                changed += 1
        return Flag.SHAPE if changed > 1 else Flag.GOOD


class _Stopped(Exception):
    pass


def _has_spike(points: np.ndarray) -> bool:
    """Whether a point of a trace, in the order taken, lies outside the box between its neighbours."""
    before, middle, after = points[:-2], points[1:-1], points[2:]
    outside = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
    return bool((outside > _SHAPE_TOLERANCE).any())


def _dented(points: np.ndarray) -> list[int]:
    """The points at and beside the places where a scaled curve is not concave, or rises. Worst first."""
    # Along the diagonal, plateau and tail both have a slope of one, so noise in either meter counts alike.
    order = np.argsort(along := points[:, 0] - points[:, 1])
    along, height = along[order], points.sum(axis=1)[order]
    steps, climbs = np.diff(along), np.diff(height)
    share = steps[:-1] / np.maximum(steps[:-1] + steps[1:], 1e-12)
    dent = np.pad(share * (climbs[:-1] + climbs[1:]) - climbs[:-1], 1)
    dent[1:] = np.maximum(dent[1:], np.abs(climbs) - steps)
    worst = [index for index in np.argsort(-dent) if dent[index] > _SHAPE_TOLERANCE]
    near = (index + shift for index in worst for shift in (0, -1, 1))
    return list(dict.fromkeys(int(order[index]) for index in near if 0 <= index < len(order)))
