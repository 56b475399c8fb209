"""What the simulated balances share: a pan that settles, creeps and drifts."""

import math

from .device import LineSimulator

CAPACITY_MG = 220_000


class BalanceSimulator(LineSimulator):
    terminator = "\r\n"
    latency_s = 0.1

    def power_on(self) -> None:
        super().power_on()
        self._noise = self.mounting.world.random(self.mounting.name, str(self.mounting.now())).gauss
        self._zero = self.mounting.world.bench.pan[0]  # it zeroes on whatever lies there

    def weight(self) -> tuple[float, bool]:
        """Grams, and whether it calls them stable. As on a real one, that comes before the creep has ended."""
        bench, now = self.mounting.world.bench, self.mounting.now()
        load, before, changed = bench.pan
        swing, creep = (
            (before - load) * share * math.exp((changed - now) / lag) for share, lag in ((1, 0.3), (6e-6, 2))
        )
        drift = 0.4 * math.sin(now / 900) + self._noise(0, 3 if bench.draught else 0.02)
        return round((load - self._zero + swing + creep + drift) / 1000, 4), abs(swing) < 0.1 and not bench.draught

    @property
    def overloaded(self) -> bool:
        return self.mounting.world.bench.pan[0] > CAPACITY_MG
