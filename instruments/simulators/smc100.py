"""An SMC100 with a rotation stage that turns 20° a second."""

from .device import LineSimulator

_TRAVEL = 170


class Smc100Simulator(LineSimulator):
    terminator = "\r\n"

    def power_on(self) -> None:
        super().power_on()
        self._state, self._error = "0A", "@"
        self._position, self._target, self._arrives = 0.0, 0.0, 0.0

    def answer(self, line: str) -> str | None:
        head, now = f"{self.settings.controller}", self.mounting.now()
        if not line.startswith(head):
            return None
        letters, value = line[len(head) :][:2], line[len(head) + 2 :]
        if self._state in ("28", "1E") and now >= self._arrives:
            self._state, self._position = "33" if self._state == "28" else "32", self._target
            self.mounting.world.bench.angle = self._position - self.settings.zero_deg
        if letters in ("TS", "TP", "TE"):
            reply = {"TS": f"0000{self._state}", "TP": f"{self._position:.4f}", "TE": self._error}[letters]
            self._error = "@" if letters == "TE" else self._error
            return line + reply
        if letters == "OR" and self._state == "0A":
            self._state, self._target, self._arrives = "1E", 0.0, now + 2
        elif letters == "PA" and self._state in ("32", "33") and abs(float(value)) <= _TRAVEL:
            self._state, self._target = "28", float(value)
            self._arrives = now + abs(self._target - self._position) / 20
        elif letters in ("OR", "PA"):
            self._error = {"0A": "H", "28": "M", "1E": "L"}.get(self._state, "G" if letters == "PA" else "K")
        else:
            self._error = "A"
        return None
