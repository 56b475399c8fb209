"""An ELL14. Its requests have no terminator."""

from .device import Simulator

_PULSES = 143360


class Ell14Simulator(Simulator):
    latency_s = 0.3

    def power_on(self) -> None:
        self._go(0)

    def receive(self, data: bytes) -> list[bytes]:
        address, command, value = (
            data[part].decode("latin-1").strip() for part in (slice(1), slice(1, 3), slice(3, None))
        )
        if address != self.settings.device:
            return []
        if command in ("ho", "ma"):
            self._go(int(value, 16) if command == "ma" else 0)
        information = f"IN0E{self.mounting.serial:0<8}202317010168{_PULSES:08X}"
        reply = f"PO{self._pulses:08X}" if command in ("ho", "ma", "gp") else information if command == "in" else "GS03"
        return [f"{address}{reply}\r\n".encode()]

    def _go(self, pulses: int) -> None:
        self._pulses = pulses
        self.mounting.world.bench.angle = (360 * pulses / _PULSES - self.settings.zero_deg + 180) % 360 - 180
