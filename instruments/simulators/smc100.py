"""Simulates a Newport SMC100 controller with a rotation stage."""

from .device import LineSimulator

_TRAVEL_DEG = 170
_SPEED_DEG_S = 20
_HOMING_S = 2

# The states, as TS reports them.
_NOT_REFERENCED = "0A"
_HOMING = "1E"
_MOVING = "28"
_READY_FROM_HOMING = "32"
_READY_FROM_MOVING = "33"

# The errors, as TE reports them.
_NO_ERROR = "@"
_UNKNOWN_COMMAND = "A"
_BEYOND_LIMITS = "G"
_NOT_ALLOWED_WHEN_READY = "K"
_NOT_ALLOWED_IN_STATE = {_NOT_REFERENCED: "H", _HOMING: "L", _MOVING: "M"}


class Smc100Simulator(LineSimulator):
    terminator = "\r\n"

    def power_on(self) -> None:
        super().power_on()
        self._state = _NOT_REFERENCED
        self._error = _NO_ERROR
        self._position = 0.0
        self._target = 0.0
        self._arrival_time = 0.0

    def answer(self, line: str) -> str | None:
        address = str(self.settings.controller)
        if not line.startswith(address):
            return None
        request = line.removeprefix(address)
        command, value = request[:2], request[2:]
        self._finish_move()
        match command:
            case "TS":
                return f"{line}0000{self._state}"
            case "TP":
                return f"{line}{self._position:.4f}"
            case "TE":
                error, self._error = self._error, _NO_ERROR
                return line + error
            case "OR":
                self._home()
            case "PA":
                self._move_to(value)
            case _:
                self._error = _UNKNOWN_COMMAND
        return None

    def _home(self) -> None:
        if self._state == _NOT_REFERENCED:
            self._start(_HOMING, 0.0, _HOMING_S)
        else:
            self._error = _NOT_ALLOWED_IN_STATE.get(self._state, _NOT_ALLOWED_WHEN_READY)

    def _move_to(self, value: str) -> None:
        if self._state in _NOT_ALLOWED_IN_STATE:
            self._error = _NOT_ALLOWED_IN_STATE[self._state]
            return
        target = float(value)
        if abs(target) <= _TRAVEL_DEG:
            self._start(_MOVING, target, abs(target - self._position) / _SPEED_DEG_S)
        else:
            self._error = _BEYOND_LIMITS

    def _start(self, state: str, target: float, duration_s: float) -> None:
        self._state = state
        self._target = target
        self._arrival_time = self.mounting.now() + duration_s

    def _finish_move(self) -> None:
        if self._state in (_MOVING, _HOMING) and self.mounting.now() >= self._arrival_time:
            self._state = _READY_FROM_MOVING if self._state == _MOVING else _READY_FROM_HOMING
            self._position = self._target
            self.mounting.world.bench.angle = self._position - self.settings.zero_deg
