"""An SR830 on the sphere's detector. Its output follows the light through its filter, and its status bits latch."""

from scipy.special import gammaincc

from .device import LineSimulator


class Sr830Simulator(LineSimulator):
    def power_on(self) -> None:
        super().power_on()
        self.terminator = self.settings.terminator
        # A real one keeps its settings through a power cut.
        self.state: dict[str, int] = getattr(
            self, "state", {"OUTX": 1, "SENS": 26, "OFLT": 8, "OFSL": 1, "FMOD": 1, "ISRC": 0}
        )
        self._noise = self.mounting.world.random(self.mounting.name, str(self.mounting.now())).gauss
        self._latched = 0
        self._step = (0.0, 0.0, self.mounting.now())

    def answer(self, line: str) -> str | None:
        word, _, value = line.partition(" ")
        output = self._output()
        if word in self.state:
            self.state[word] = int(value)
        if self.state["OUTX"] != (self.terminator != "\r"):
            return None
        if word == "LIAS?":
            status, self._latched = self._latched, 0
            return str(status)
        if word == "*IDN?":
            return f"Stanford_Research_Systems,SR830,s/n{self.mounting.serial},ver1.07 "
        if line == "OUTP? 3":
            return f"{output * (1e-6 if self.state['ISRC'] >= 2 else 1):.6g}"  # in A on a current input
        return str(self.state[word[:-1]]) if word[:-1] in self.state else None

    def _output(self) -> float:
        bench, now, state = self.mounting.world.bench, self.mounting.now(), self.state
        locked = bench.chopper_running and state["FMOD"] == 0
        light = bench.sphere_volts(now) if locked else 0.0
        before, after, changed = self._step
        if abs(light - after) > 2e-4 * after:  # it sees a change when it is next spoken to
            before, changed = after, now
        self._step = (before, light, changed)
        time_constant = (1, 3)[state["OFLT"] % 2] * 10.0 ** (state["OFLT"] // 2 - 5)
        output = light + (before - light) * float(gammaincc(state["OFSL"] + 1, (now - changed) / time_constant))
        full = (2, 5, 10)[state["SENS"] % 3] * 10.0 ** (state["SENS"] // 3 - 9)
        self._latched |= 4 * (output > 1.09 * full) | 8 * (not locked)
        return min(abs(self._noise(output, 2e-4 * output + 2e-7 + 1e-5 * full)), 1.09 * full)
