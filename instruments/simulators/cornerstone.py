"""A Cornerstone 260 on RS-232, which echoes every character."""

from .device import LineSimulator

_MOTOR_STEP_NM = 0.037
_FURTHEST_NM = 1600


class CornerstoneSimulator(LineSimulator):
    terminator = "\r\n"
    latency_s = 0.05

    def power_on(self) -> None:
        super().power_on()
        self._bench = self.mounting.world.bench
        self._bench.wavelength, self._bench.shutter_open = 500.0, False
        self._positions = {"GRAT": "1", "FILTER": "1"}
        self._error = ""

    def receive(self, data: bytes) -> list[bytes]:
        return [data + b"".join(super().receive(data))]

    def answer(self, line: str) -> str | None:
        word, _, value = line.upper().partition(" ")
        bench, error = self._bench, self._error
        if word == "ERROR?":
            self._error = ""  # reading it clears it
        if word.endswith("?"):
            return {
                "WAVE?": f"{bench.wavelength:.3f}",
                "GRAT?": f"{self._positions['GRAT']},1200,VIS",
                "FILTER?": self._positions["FILTER"],
                "SHUTTER?": "O" if bench.shutter_open else "C",
                "STB?": "20" if error else "00",
                "ERROR?": error,
            }.get(word)
        if word == "GOWAVE" and float(value) > _FURTHEST_NM:
            self._error = "3"
        elif word == "GOWAVE":
            steps = -(-float(value) // _MOTOR_STEP_NM)  # rounded up
            bench.wavelength = steps * _MOTOR_STEP_NM
        elif word == "SHUTTER":
            bench.shutter_open = value == "O"
        elif word in self._positions:
            self._positions[word] = value
        elif word not in ("HANDSHAKE", "UNITS"):
            self._error = "1"
        return None
