"""Simulates an SR830 lock-in on the sphere's detector. Its output lags the light, and its status bits latch."""

from scipy.special import gammaincc

from .device import LineSimulator

_FULL_SCALES = [digit * 10.0**power for power in range(-9, 0) for digit in (2, 5, 10)]  # V, by SENS
_TIME_CONSTANTS = [digit * 10.0**power for power in range(-5, 5) for digit in (1, 3)]  # s, by OFLT
_FIRST_CURRENT_INPUT = 2  # of ISRC
_AMPS_PER_VOLT = 1e-6
_OVERLOADS_AT = 1.09  # of full scale
_OVERLOAD_BIT = 4
_UNLOCK_BIT = 8
_SMALLEST_STEP = 2e-4  # a smaller relative change of the light passes the filter at once
_NOISE_OF_SIGNAL = 2e-4
_NOISE_OF_FULL_SCALE = 1e-5
_NOISE_FLOOR_V = 2e-7


class Sr830Simulator(LineSimulator):
    def power_on(self) -> None:
        super().power_on()
        self.terminator = self.settings.terminator
        if not hasattr(self, "state"):  # a real one keeps its settings through a power cut
            self.state = {"OUTX": 1, "SENS": 26, "OFLT": 8, "OFSL": 1, "FMOD": 1, "ISRC": 0}
        self._noise = self.mounting.world.random(self.mounting.name, str(self.mounting.now())).gauss
        self._latched = 0
        self._step = (0.0, 0.0, self.mounting.now())

    def answer(self, line: str) -> str | None:
        word, _, value = line.partition(" ")
        output = self._output()
        if word in self.state:
            self.state[word] = int(value)
        interface = 0 if self.terminator == "\r" else 1  # RS-232 or GPIB
        if self.state["OUTX"] != interface:
            return None
        if word == "LIAS?":
            status, self._latched = self._latched, 0
            return str(status)
        if word == "*IDN?":
            return f"Stanford_Research_Systems,SR830,s/n{self.mounting.serial},ver1.07 "
        if line == "OUTP? 3":
            if self.state["ISRC"] >= _FIRST_CURRENT_INPUT:
                output *= _AMPS_PER_VOLT
            return f"{output:.6g}"
        return str(self.state[word[:-1]]) if word[:-1] in self.state else None

    def _output(self) -> float:
        bench, now, state = self.mounting.world.bench, self.mounting.now(), self.state
        locked = bench.chopper_running and state["FMOD"] == 0
        light = bench.sphere_volts(now) if locked else 0.0
        before, after, changed = self._step
        if abs(light - after) > _SMALLEST_STEP * after:  # it sees a change when it is next spoken to
            before, changed = after, now
        self._step = (before, light, changed)
        # What is left of a step behind a chain of equal low-pass stages is the upper incomplete gamma function.
        stages = state["OFSL"] + 1
        unsettled = float(gammaincc(stages, (now - changed) / _TIME_CONSTANTS[state["OFLT"]]))
        output = light + (before - light) * unsettled
        full_scale = _FULL_SCALES[state["SENS"]]
        if output > _OVERLOADS_AT * full_scale:
            self._latched |= _OVERLOAD_BIT
        if not locked:
            self._latched |= _UNLOCK_BIT
        noise = _NOISE_OF_SIGNAL * output + _NOISE_FLOOR_V + _NOISE_OF_FULL_SCALE * full_scale
        return min(abs(self._noise(output, noise)), _OVERLOADS_AT * full_scale)
