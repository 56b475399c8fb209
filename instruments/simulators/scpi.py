"""The bases of the simulated SCPI instruments, and of the electronic loads among them."""

from collections import deque
from typing import ClassVar

from .device import LineSimulator


class ScpiSimulator(LineSimulator):
    """Takes short-form headers. A setting is remembered as text; a model adds its queries in `query`."""

    identity: ClassVar[str]
    no_error: ClassVar[str] = '0,"No error"'
    defaults: ClassVar[dict[str, str]] = {}
    """Every setting that it knows, with its value at power-on."""

    def power_on(self) -> None:
        super().power_on()
        self.terminator = self.settings.terminator
        self.state = dict(self.defaults)
        self.errors: deque[str] = deque(maxlen=16)

    def query(self, header: str, argument: str) -> str | None:
        return self.state.get(header.removesuffix("?"))

    def undefined_header(self, line: str) -> str:
        return '-113,"Undefined header"'

    def is_on(self, setting: str) -> bool:
        return self.state[setting] == "1"

    def answer(self, line: str) -> str | None:
        header, _, argument = line.strip().lstrip(":").upper().partition(" ")
        match header:
            case "*IDN?":
                return self.identity.format(serial=self.mounting.serial)
            case "*OPC?":
                return "1"
            case "SYST:ERR?":
                return self.errors.popleft() if self.errors else self.no_error
            case "*CLS":
                self.errors.clear()
            case _ if header in self.state:
                self.state[header] = {"ON": "1", "OFF": "0"}.get(argument, argument)
            case _:
                reply = self.query(header, argument) if header.endswith("?") else None
                if reply is None:
                    self.errors.append(self.undefined_header(line))
                return reply
        return None

    def number(self, setting: str) -> float:
        try:
            return float(self.state[setting])
        except ValueError:
            return float(self.defaults[setting])


class ScpiLoadSimulator(ScpiSimulator):
    defaults: ClassVar[dict[str, str]] = {"FUNC": "CURR", "VOLT": "150", "INP": "0"}
    _LEAST_RESISTANCE = 0.06  # Ω, so it can't reach 0 V

    @property
    def drawing(self) -> bool:
        return self.is_on("INP")

    def query(self, header: str, argument: str) -> str | None:
        if header in ("MEAS:VOLT?", "MEAS:CURR?"):
            voltage, current = self.mounting.metered(1, *self._operating_point())
            value = voltage if header == "MEAS:VOLT?" else current
            return f"{value:.6f}"
        return super().query(header, argument)

    def _operating_point(self) -> tuple[float, float]:
        curve = self.mounting.curve()
        if curve is None:
            return 0.0, 0.0
        if not self.drawing or self.state["FUNC"] != "VOLT" or self.number("VOLT") >= curve.v_oc:
            return curve.v_oc, 0.0
        voltage = max(self.number("VOLT"), curve.at_conductance(1 / self._LEAST_RESISTANCE)[0])
        return voltage, curve.current_at(voltage)
