"""Driver for Stanford Research SR830 and SR810 lock-in amplifiers, on an external reference.

References
----------
.. [1] Stanford Research Systems, "SR830 manual", pages 3-25, 5-2, 5-15, 5-16 and 5-23.
.. [2] PyMeasure 0.16, instruments/srs/sr830.py.
"""

import math
import statistics
from typing import Literal

from pydantic import Field

from ..bench_roles import Signal
from ..driver import Driver, Terminator, TextSettings, serial_terminator
from ..errors import BadReply
from ..links.link import Link
from ..links.scpi import ScpiLink
from ..links.text import matching
from ..roles import Flag, Identity

# The commands SENS, OFLT, OFSL and ISRC take an index into these four lists.
_FULL_SCALES = [digit * 10.0**power for power in range(-9, 0) for digit in (2, 5, 10)]  # 2 nV to 1 V
_TIME_CONSTANTS = [digit * 10.0**power for power in range(-5, 2) for digit in (1, 3)]  # 10 µs to 30 s
_SLOPES = [6, 12, 18, 24]
_INPUTS = ["A", "A-B", "I1M", "I100M"]

_SETTLING = {6: 9.3, 12: 11.8, 18: 14.0, 24: 16.0}  # by slope, the time constants to settle within 0.01 %
_SAMPLE_SPACING = 4  # time constants, after which a sample is nearly independent of the last
_MAX_RANGING_STEPS = 12
_SCALES_PER_DECADE = 3
_LOWEST_SCALE = 8  # 1 µV; below it, a dark detector's noise would keep the ranging from settling
_HEADROOM = 1.2  # full scale over the signal
_OUTLIER_MADS = 10  # a sample this many median absolute deviations from the median is garbled,
_OUTLIER_MIN_SHARE = 1e-3  # unless it lies within this share of the median
_VOLTS_PER_AMP = 1e6  # on a current input it answers in A, and its 1 V range means 1 µA at either gain
_OVERLOAD_BITS, _UNLOCK_BIT = 0b0111, 0b1000


class Sr830Settings(TextSettings):
    terminator: Terminator = "\r"
    """What ends a line. The default is for RS-232; on other links it is a line feed."""
    time_constant_s: float = Field(default=0.1, ge=1e-5, le=30)
    """The nearest that it has is used."""
    slope: Literal[6, 12, 18, 24] = 24
    """Of its filter, in dB per octave."""
    input: Literal["A", "A-B", "I1M", "I100M"] = "A"
    samples: int = Field(default=5, ge=3, le=1000)
    """Readings that make one value."""

    _terminator = serial_terminator("\r")


class Sr830(Driver[Sr830Settings]):
    settings_type = Sr830Settings

    def __init__(self, link: Link, settings: Sr830Settings) -> None:
        super().__init__(link, settings)
        self._scpi = ScpiLink(link, settings.terminator)

    def identify(self) -> Identity:
        # It answers only on the chosen interface: 0 is RS-232, and 1 is GPIB.
        self._scpi.send("OUTX 0" if self.settings.terminator == "\r" else "OUTX 1")
        identity = self._scpi.identify(r"Stanford.*SR8[13]0", "an SR830 lock-in")
        return identity._replace(serial=identity.serial.removeprefix("s/n"))

    def configure(self) -> None:
        settings = self.settings
        nearest = min(_TIME_CONSTANTS, key=lambda seconds: abs(math.log(seconds / settings.time_constant_s)))
        self._scpi.send("FMOD 0")  # external reference
        self._scpi.send(f"ISRC {_INPUTS.index(settings.input)}")
        self._scpi.send(f"OFSL {_SLOPES.index(settings.slope)}")
        self._scpi.send(f"OFLT {_TIME_CONSTANTS.index(nearest)}")

    def measure_signal(self) -> Signal:
        signal = None
        to_volts = _VOLTS_PER_AMP if self.settings.input.startswith("I") else 1.0
        for _ in range(_MAX_RANGING_STEPS):
            retries = self.link.retries
            scale = self._index("SENS?", _FULL_SCALES)
            time_constant = self._time_constant()
            self.link.timer.sleep(_SETTLING[self.settings.slope] * time_constant)
            self._status()  # its bits latch, so this clears what the change of light caused
            samples, status = [], 0
            for _ in range(self.settings.samples):
                self.link.timer.sleep(_SAMPLE_SPACING * time_constant)
                samples.append(to_volts * self._scpi.number("OUTP? 3"))  # the magnitude R
                status |= self._status()
            if self.link.retries != retries and not status:
                continue  # a lost status reply takes its bits with it
            signal = _mean_signal(samples, status)
            best = scale + _SCALES_PER_DECADE if signal.flags & Flag.OVERLOAD else _scale_for(signal.value)
            best = min(best, len(_FULL_SCALES) - 1)
            if signal.flags & Flag.UNLOCKED or 0 <= scale - best <= 1:
                return signal
            self._scpi.send(f"SENS {best}")
        if signal is None:
            raise BadReply("too many of its replies are faulty")
        return signal._replace(flags=signal.flags | Flag.UNSTABLE)

    def _time_constant(self) -> float:
        """The time constant in force [s]. It is asked for, since the lock-in may raise a short one without notice."""
        reported = _TIME_CONSTANTS[self._index("OFLT?", _TIME_CONSTANTS)]
        return max(reported, 0.5 * self.settings.time_constant_s)  # a garbled reply must not cut the wait short

    def _index(self, query: str, table: list[float]) -> int:
        return min(int(self._scpi.query(query, matching(r"\d\d?"))[0]), len(table) - 1)

    def _status(self) -> int:
        return int(self._scpi.query("LIAS?", matching(r"\d{1,3}"))[0]) & (_OVERLOAD_BITS | _UNLOCK_BIT)


def _scale_for(volts: float) -> int:
    """The index of the lowest full scale that holds a signal with headroom, or else of the highest."""
    for index in range(_LOWEST_SCALE, len(_FULL_SCALES)):
        if _FULL_SCALES[index] >= _HEADROOM * volts:
            return index
    return len(_FULL_SCALES) - 1


def _mean_signal(samples: list[float], status: int) -> Signal:
    """The mean and its standard error. The link has no checksum, so an outlier is dropped as garbled."""
    median = statistics.median(samples)
    mad = statistics.median(abs(sample - median) for sample in samples)
    limit = max(_OUTLIER_MADS * mad, _OUTLIER_MIN_SHARE * abs(median))
    kept = [sample for sample in samples if abs(sample - median) <= limit]
    flags = Flag.GOOD
    if status & _OVERLOAD_BITS:
        flags |= Flag.OVERLOAD
    if status & _UNLOCK_BIT:
        flags |= Flag.UNLOCKED
    return Signal(statistics.fmean(kept), statistics.stdev(kept) / math.sqrt(len(kept)), flags)
