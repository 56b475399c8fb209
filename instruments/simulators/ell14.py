"""Simulates a Thorlabs ELL14 rotation mount. A request is an address, two letters and a value, with no terminator."""

from .device import Simulator

_PULSES_PER_TURN = 143360


class Ell14Simulator(Simulator):
    latency_s = 0.3

    def power_on(self) -> None:
        self._go(0)

    def receive(self, data: bytes) -> list[bytes]:
        request = data.decode("latin-1")
        address, command, value = request[:1], request[1:3], request[3:].strip()
        if address != self.settings.device:
            return []
        if command == "ho":  # home
            self._go(0)
        elif command == "ma":  # move to an absolute position
            self._go(int(value, 16))
        if command in ("ho", "ma", "gp"):
            reply = f"PO{self._pulses:08X}"
        elif command == "in":
            reply = f"IN0E{self.mounting.serial:0<8}202317010168{_PULSES_PER_TURN:08X}"
        else:
            reply = "GS03"  # unknown command
        return [f"{address}{reply}\r\n".encode()]

    def _go(self, pulses: int) -> None:
        self._pulses = pulses
        self.mounting.world.bench.angle = (360 * pulses / _PULSES_PER_TURN - self.settings.zero_deg + 180) % 360 - 180
