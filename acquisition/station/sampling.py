"""Irradiance and weather: sampled every few seconds, stored as one row a minute."""

import functools
import math
import operator
from collections.abc import Mapping
from typing import Any, cast

from ...config.schema import Schedule
from ...instruments.roles import Logger, Reading, Sensor
from ..store.layout import READINGS, Record
from .bus import Slots
from .connection import Connection
from .quality import Screen

_FRESH_S = 0.1  # sweeps that ask at the same moment share one reading
_MOST_UNSAVED = 50_000
_FURTHEST_AHEAD_S = 1800
_LONGEST_SILENCE_S = 3 * 3600


def aggregate(quantity: str, samples: list[Reading]) -> dict[str, Any]:
    """A row from the good samples. Only if there are none do the bad ones make it, with their flags."""
    used = [sample for sample in samples if not sample.flags] or samples
    values = [sample.value for sample in used]
    if quantity == "rain":
        value = sum(values)
    elif quantity == "wind_direction" and not used[0].flags:
        angles = [math.radians(value) for value in values]
        value = math.degrees(math.atan2(sum(map(math.sin, angles)), sum(map(math.cos, angles)))) % 360
    else:
        value = sum(values) / len(values)
    flags = int(functools.reduce(operator.or_, {sample.flags for sample in used}))
    return {
        "value": value,
        "min": min(values),
        "max": max(values),
        "last": values[-1],
        "count": len(used),
        "flags": flags,
    }


class _Channels:
    def __init__(self, connection: Connection, units: dict[str, str]) -> None:
        self.connection = connection
        self._shift = connection.bus.shift
        self._units = units
        self._screens = {quantity: Screen(self._shift.recorder, connection.name, quantity) for quantity in units}

    def _screened(self, readings: Mapping[str, Reading], time: float) -> dict[str, Reading]:
        screened = {quantity: self._screens[quantity].check(reading, time) for quantity, reading in readings.items()}
        if screened:
            self.connection.note_reading({name: value for name, (value, flags) in screened.items() if not flags})
        return screened

    def _store(self, quantity: str, samples: list[Reading], end: float, duration: float) -> None:
        row = aggregate(quantity, samples) | {"duration": duration, "unit": self._units[quantity]}
        self._shift.recorder.record(Record((READINGS, self.connection.name, quantity), end, row))


class Sampler(_Channels):
    """A row covers the samples after the start of its interval, up to and including its end."""

    def __init__(self, connection: Connection, schedule: Schedule) -> None:
        self._sensor = cast(Sensor, connection.driver)
        super().__init__(connection, self._sensor.quantities())
        self._slots = Slots(schedule.sample_interval_s, done_at=self._shift.clock.now())
        self._row_s = schedule.aggregate_interval_s
        self._samples: dict[str, list[Reading]] = {}
        self._first = self._last = 0.0
        self._latest: tuple[float, dict[str, Reading]] = (-math.inf, {})

    def value_now(self, quantity: str) -> float:
        """For a sweep, between the regular samples. NaN unless it is good."""
        reading = self._read().get(quantity)
        return reading.value if reading and not reading.flags else math.nan

    def wait(self, now: float) -> float:
        return self._slots.wait(now) if now < self._shift.until + min(self._slots.interval, 1) else math.inf

    def run(self, now: float) -> None:
        self._slots.mark_done(now)
        slot = now // self._slots.interval * self._slots.interval
        if slot <= self._last or math.ceil(slot / self._row_s) != math.ceil(self._last / self._row_s):
            self.finish()
        readings = self._read()
        # Retries can outlast the interval. The value then belongs to a later moment, and is left out.
        timely = self._shift.clock.now() - slot < max(self._slots.interval, 2)
        self._latest = (self._latest[0], self._without_rain(readings))
        if not self._samples:
            self._first = slot
        self._last = slot
        for quantity, reading in readings.items():
            if timely or quantity == "rain":
                self._samples.setdefault(quantity, []).append(reading)
        if slot % self._row_s == 0:
            self.finish()

    def finish(self) -> None:
        samples, self._samples = self._samples, {}
        for quantity, readings in samples.items():
            self._store(quantity, readings, self._last, self._last - self._first + self._slots.interval)

    def _read(self) -> dict[str, Reading]:
        clock = self._shift.clock
        taken_at, latest = self._latest
        if clock.monotonic() - taken_at < _FRESH_S:
            return latest
        readings = self._screened(self.connection.call(self._sensor.read) or {}, clock.monotonic())
        if "rain" in latest:  # it fell before a sweep's extra reading, and no sample has counted it yet
            counted = readings.get("rain", Reading(0.0))
            readings["rain"] = Reading(counted.value + latest["rain"].value, counted.flags | latest["rain"].flags)
        self._latest = (clock.monotonic(), readings)
        return readings

    @staticmethod
    def _without_rain(readings: dict[str, Reading]) -> dict[str, Reading]:
        return {quantity: reading for quantity, reading in readings.items() if quantity != "rain"}


class Follower(_Channels):
    """Copies the records of a data logger, with the logger's own times."""

    def __init__(self, connection: Connection, schedule: Schedule, after: dict[str, float]) -> None:
        """`after` is the time of each quantity's last stored row."""
        self._logger = cast(Logger, connection.driver)
        super().__init__(connection, self._logger.quantities())
        self._slots = Slots(schedule.sample_interval_s)
        self._after = after
        self._heard_at = self._shift.clock.monotonic()

    def wait(self, now: float) -> float:
        return self._slots.wait(now) if now < self._shift.until else math.inf

    def run(self, now: float) -> None:
        self._slots.mark_done(now)
        recorder, name = self._shift.recorder, self.connection.name
        if recorder.unsaved > _MOST_UNSAVED:
            return  # its file keeps the records until the disk has room
        for time, duration, readings in (
            self.connection.call(lambda: self._logger.fetch(min(self._after.values()))) or ()
        ):
            if time > now + _FURTHEST_AHEAD_S:  # it would block every rightly dated record after it
                recorder.problem(
                    name, "clock", "Its records are dated in the future. Check its clock and utc_offset_h."
                )
                continue
            recorder.resolved(name, "clock")
            self._heard_at = self._shift.clock.monotonic()
            new = {quantity: reading for quantity, reading in readings.items() if time > self._after[quantity]}
            for quantity, reading in self._screened(new, time).items():
                self._store(quantity, [reading], time, duration)
            self._after = {quantity: max(last, time) for quantity, last in self._after.items()}
        if self._shift.clock.monotonic() - self._heard_at > _LONGEST_SILENCE_S:
            recorder.problem(
                name, "collection", "No new record has come for hours. Check the software that collects them."
            )
        else:
            recorder.resolved(name, "collection")

    def finish(self) -> None:
        """Nothing is held back."""
