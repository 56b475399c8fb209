"""Stanford Research SR830 and SR810 lock-in amplifiers, on an external reference."""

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

_FULL_SCALES = [(2, 5, 10)[index % 3] * 10.0 ** (index // 3 - 9) for index in range(27)]
_TIME_CONSTANTS = [(1, 3)[index % 2] * 10.0 ** (index // 2 - 5) for index in range(14)]
_SETTLING = {6: 9.3, 12: 11.8, 18: 14.0, 24: 16.0}  # time constants to within 0.01 %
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
        self._scpi.send(f"OUTX {self.settings.terminator != chr(13):d}")  # it answers only on the chosen interface
        identity = self._scpi.identify(r"Stanford.*SR8[13]0", "an SR830 lock-in")
        return identity._replace(serial=identity.serial.removeprefix("s/n"))

    def configure(self) -> None:
        settings = self.settings
        nearest = min(_TIME_CONSTANTS, key=lambda one: abs(math.log(one / settings.time_constant_s)))
        self._scpi.send("FMOD 0")
        self._scpi.send(f"ISRC {('A', 'A-B', 'I1M', 'I100M').index(settings.input)}")
        self._scpi.send(f"OFSL {settings.slope // 6 - 1}")
        self._scpi.send(f"OFLT {_TIME_CONSTANTS.index(nearest)}")

    def measure_signal(self) -> Signal:
        signal = None
        to_volts = _VOLTS_PER_AMP if self.settings.input.startswith("I") else 1.0
        for _ in range(12):
            retries = self.link.retries
            scale, time_constant = self._index("SENS?", _FULL_SCALES), self._time_constant()
            self.link.timer.sleep(_SETTLING[self.settings.slope] * time_constant)
            self._status()  # its bits latch, so this clears what the change of light caused
            samples, status = [], 0
            for _ in range(self.settings.samples):
                self.link.timer.sleep(4 * time_constant)  # far enough apart to be nearly independent
                samples.append(to_volts * self._scpi.number("OUTP? 3"))
                status |= self._status()
            if self.link.retries != retries and not status:
                continue  # a lost status reply takes its bits with it
            signal = _combined(samples, status)
            best = scale + 3 if signal.flags & Flag.OVERLOAD else _scale_for(signal.value)
            best = min(best, len(_FULL_SCALES) - 1)
            if signal.flags & Flag.UNLOCKED or 0 <= scale - best <= 1:
                return signal
            self._scpi.send(f"SENS {best}")
        if signal is None:
            raise BadReply("too many of its replies are faulty")
        return signal._replace(flags=signal.flags | Flag.UNSTABLE)

    def _time_constant(self) -> float:
        """It may raise a short one without notice."""
        return max(_TIME_CONSTANTS[self._index("OFLT?", _TIME_CONSTANTS)], 0.5 * self.settings.time_constant_s)

    def _index(self, query: str, table: list[float]) -> int:
        return min(int(self._scpi.query(query, matching(r"\d\d?"))[0]), len(table) - 1)

    def _status(self) -> int:
        return int(self._scpi.query("LIAS?", matching(r"\d{1,3}"))[0]) & (_OVERLOAD_BITS | _UNLOCK_BIT)


def _scale_for(volts: float) -> int:
    """With room to spare, but not below 1 µV, where a dark detector's noise would keep it hunting."""
    return next(
        (index for index, full in enumerate(_FULL_SCALES) if index >= 8 and full >= 1.2 * volts), len(_FULL_SCALES)
    )


def _combined(samples: list[float], status: int) -> Signal:
    """The link has no checksum, so a sample far from the others is taken for garbled."""
    middle = statistics.median(samples)
    reach = max(10 * statistics.median(abs(sample - middle) for sample in samples), 1e-3 * abs(middle))
    kept = [sample for sample in samples if abs(sample - middle) <= reach]
    flags = Flag.OVERLOAD * bool(status & _OVERLOAD_BITS) | Flag.UNLOCKED * bool(status & _UNLOCK_BIT)
    return Signal(statistics.fmean(kept), statistics.stdev(kept) / math.sqrt(len(kept)), Flag(flags))
