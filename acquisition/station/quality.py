"""Flags readings that are out of range or stuck. These checks need no knowledge of the instrument."""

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


class QualityCheck:
    """Flags one channel's readings, and records when its trouble begins and ends."""

    def __init__(self, recorder: Recorder, instrument: str, quantity: str, label: str = "") -> None:
        self._recorder = recorder
        self._instrument = instrument
        self._label = label or quantity
        self._limits = limits_of(quantity)
        self._last_value = math.nan
        self._unchanged_since = 0.0

    def check(self, reading: Reading, time: float) -> Reading:
        value, flags = reading
        limits = self._limits
        if not limits.allows(value):
            flags |= Flag.RANGE
        stuck_after_s = limits.stuck_after_s
        if value <= limits.rests_below:  # as irradiance does all night
            stuck_after_s += _DAY_S
        if value != self._last_value:
            self._last_value = value
            self._unchanged_since = time
        elif time - self._unchanged_since > stuck_after_s:
            flags |= Flag.STUCK
        if not flags:
            self._recorder.resolved(self._instrument, self._label)
            return reading
        reason = " and ".join(text for flag, text in _REASONS.items() if flag & flags) or _REASONS[Flag.INSTRUMENT]
        self._recorder.problem(self._instrument, self._label, f"{self._label} = {value:g} {reason}.")
        return Reading(value, flags)
