"""Irradiance and weather: a sensor is sampled every few seconds into one row a minute, and a logger is copied."""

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
from .quality import QualityCheck

_FRESH_S = 0.1  # sweeps that ask at the same moment share one reading
_LAST_SAMPLE_GRACE_S = 1  # the sample that is due at the run's very end is still taken
_SHORTEST_DEADLINE_S = 2  # a sample may take this long, however short the interval
_MOST_UNSAVED = 50_000  # rows in memory, above which a logger is not copied
_FURTHEST_AHEAD_S = 1800  # how far a logger's clock may lead the PC's
_LONGEST_SILENCE_S = 3 * 3600  # without a new record from a logger


def aggregate(quantity: str, samples: list[Reading]) -> dict[str, Any]:
    """A row from the good samples. Only if there are none do the bad ones make it, with their flags."""
    used = [sample for sample in samples if not sample.flags] or samples
    values = [sample.value for sample in used]
    if quantity == "rain":
        value = sum(values)
    elif quantity == "wind_direction" and not used[0].flags:
        value = _circular_mean(values)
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


def _circular_mean(directions: list[float]) -> float:
    """In degrees, so that 350 and 10 give 0."""
    angles = [math.radians(direction) for direction in directions]
    east = sum(math.sin(angle) for angle in angles)
    north = sum(math.cos(angle) for angle in angles)
    return math.degrees(math.atan2(east, north)) % 360


class _Channels:
    """Checks and stores the quantities of one instrument."""

    def __init__(self, connection: Connection, units: dict[str, str]) -> None:
        self.connection = connection
        self._context = connection.bus.context
        self._units = units
        self._quality_checks = {
            quantity: QualityCheck(self._context.recorder, connection.name, quantity) for quantity in units
        }

    def _checked(self, readings: Mapping[str, Reading], time: float) -> dict[str, Reading]:
        checked = {
            quantity: self._quality_checks[quantity].check(reading, time) for quantity, reading in readings.items()
        }
        if checked:
            self.connection.note_reading({name: value for name, (value, flags) in checked.items() if not flags})
        return checked

    def _store(self, quantity: str, samples: list[Reading], end: float, duration: float) -> None:
        row = aggregate(quantity, samples) | {"duration": duration, "unit": self._units[quantity]}
        self._context.recorder.record(Record((READINGS, self.connection.name, quantity), end, row))


class Sampler(_Channels):
    """A row covers the samples after the start of its interval, up to and including its end."""

    def __init__(self, connection: Connection, schedule: Schedule) -> None:
        self._sensor = cast(Sensor, connection.driver)
        super().__init__(connection, self._sensor.quantities())
        self._slots = Slots(schedule.sample_interval_s, done_at=self._context.clock.now())
        self._row_s = schedule.aggregate_interval_s
        self._samples: dict[str, list[Reading]] = {}
        self._first_slot = 0.0
        self._last_slot = 0.0
        self._latest_readings: dict[str, Reading] = {}
        self._latest_read_at = -math.inf

    def value_now(self, quantity: str) -> float:
        """For a sweep, between the regular samples. NaN unless it is good."""
        reading = self._read().get(quantity)
        return reading.value if reading and not reading.flags else math.nan

    def wait(self, now: float) -> float:
        end = self._context.until + min(self._slots.interval, _LAST_SAMPLE_GRACE_S)
        return self._slots.wait(now) if now < end else math.inf

    def run(self, now: float) -> None:
        self._slots.mark_done(now)
        slot = now // self._slots.interval * self._slots.interval
        clock_went_back = slot <= self._last_slot
        begins_new_row = math.ceil(slot / self._row_s) != math.ceil(self._last_slot / self._row_s)
        if clock_went_back or begins_new_row:
            self.finish()
        readings = self._read()
        # Retries can outlast the interval. The value then belongs to a later moment, and is left out.
        timely = self._context.clock.now() - slot < max(self._slots.interval, _SHORTEST_DEADLINE_S)
        # Rain is an amount since the last reading. This sample counts it, so it must not be carried on.
        self._latest_readings = {quantity: reading for quantity, reading in readings.items() if quantity != "rain"}
        if not self._samples:
            self._first_slot = slot
        self._last_slot = slot
        for quantity, reading in readings.items():
            if timely or quantity == "rain":
                self._samples.setdefault(quantity, []).append(reading)
        if slot % self._row_s == 0:
            self.finish()

    def finish(self) -> None:
        """Store the row of the samples so far."""
        samples = self._samples
        self._samples = {}
        duration = self._last_slot - self._first_slot + self._slots.interval
        for quantity, readings in samples.items():
            self._store(quantity, readings, self._last_slot, duration)

    def _read(self) -> dict[str, Reading]:
        clock = self._context.clock
        latest = self._latest_readings
        if clock.monotonic() - self._latest_read_at < _FRESH_S:
            return latest
        readings = self._checked(self.connection.call(self._sensor.read) or {}, clock.monotonic())
        if "rain" in latest:  # it fell before a sweep's extra reading, and no sample has counted it yet
            counted = readings.get("rain", Reading(0.0))
            readings["rain"] = Reading(counted.value + latest["rain"].value, counted.flags | latest["rain"].flags)
        self._latest_read_at = clock.monotonic()
        self._latest_readings = readings
        return readings


class LoggerFollower(_Channels):
    """Copies the records of a data logger, with the logger's own times."""

    def __init__(self, connection: Connection, schedule: Schedule, after: dict[str, float]) -> None:
        """`after` is the time of each quantity's last stored row."""
        self._logger = cast(Logger, connection.driver)
        super().__init__(connection, self._logger.quantities())
        self._slots = Slots(schedule.sample_interval_s)
        self._stored_until = after
        self._last_record_at = self._context.clock.monotonic()

    def wait(self, now: float) -> float:
        return self._slots.wait(now) if now < self._context.until else math.inf

    def run(self, now: float) -> None:
        self._slots.mark_done(now)
        recorder, name = self._context.recorder, self.connection.name
        if recorder.unsaved > _MOST_UNSAVED:
            return  # its file keeps the records until the disk has room
        records = self.connection.call(lambda: self._logger.fetch(min(self._stored_until.values())))
        for time, duration, readings in records or ():
            if time > now + _FURTHEST_AHEAD_S:  # it would block every rightly dated record after it
                recorder.problem(
                    name, "clock", "Its records are dated in the future. Check its clock and utc_offset_h."
                )
                continue
            recorder.resolved(name, "clock")
            self._last_record_at = self._context.clock.monotonic()
            new = {quantity: reading for quantity, reading in readings.items() if time > self._stored_until[quantity]}
            for quantity, reading in self._checked(new, time).items():
                self._store(quantity, [reading], time, duration)
            self._stored_until = {quantity: max(last, time) for quantity, last in self._stored_until.items()}
        if self._context.clock.monotonic() - self._last_record_at > _LONGEST_SILENCE_S:
            recorder.problem(
                name, "collection", "No new record has come for hours. Check the software that collects them."
            )
        else:
            recorder.resolved(name, "collection")

    def finish(self) -> None:
        """Nothing is held back."""
