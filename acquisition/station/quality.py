"""Checks on each reading that need no knowledge of the instrument."""

import math

from ...instruments.quantities import limits_of
from ...instruments.roles import Flag, Reading
from .recorder import Recorder

_DAY_S = 86400
_REASONS = {
    Flag.INSTRUMENT: "is marked faulty by the instrument",
    Flag.RANGE: "is outside its possible range",
    Flag.STUCK: "has not changed for too long",
}


class Screen:
    """Flags one channel's readings, and records when its trouble begins and ends."""

    def __init__(self, recorder: Recorder, instrument: str, quantity: str, label: str = "") -> None:
        self._recorder = recorder
        self._instrument = instrument
        self._label = label or quantity
        self._limits = limits_of(quantity)
        self._steady = (math.nan, 0.0)

    def check(self, reading: Reading, time: float) -> Reading:
        value, flags = reading
        limits = self._limits
        if not limits.allows(value):
            flags |= Flag.RANGE
        if value != self._steady[0]:
            self._steady = (value, time)
        elif time - self._steady[1] > limits.stuck_after_s + _DAY_S * (value <= limits.rests_below):
            flags |= Flag.STUCK
        if not flags:
            self._recorder.resolved(self._instrument, self._label)
            return reading
        reason = " and ".join(text for flag, text in _REASONS.items() if flag & flags) or _REASONS[Flag.INSTRUMENT]
        self._recorder.problem(self._instrument, self._label, f"{self._label} = {value:g} {reason}.")
        return Reading(value, flags)
