"""What the simulated balances share: a pan that settles, creeps and drifts."""

import math

from .device import LineSimulator

CAPACITY_MG = 220_000
_SWING_S = 0.3  # time constant of the pan after a change of load
_CREEP_S = 2  # time constant of the slow creep that follows
_CREEP_SHARE = 6e-6  # of the change of load
_DRIFT_MG = 0.4
_DRIFT_S = 900  # per radian of its sine
_NOISE_MG = 0.02
_DRAUGHT_NOISE_MG = 3
_STABLE_WITHIN_MG = 0.1


class BalanceSimulator(LineSimulator):
    terminator = "\r\n"
    latency_s = 0.1

    def power_on(self) -> None:
        super().power_on()
        self._noise = self.mounting.world.random(self.mounting.name, str(self.mounting.now())).gauss
        self._zero = self.mounting.world.bench.pan.load_mg  # it zeroes on whatever lies there

    def weight(self) -> tuple[float, bool]:
        """Grams, and whether it calls them stable. As on a real one, that comes before the creep has ended."""
        bench, now = self.mounting.world.bench, self.mounting.now()
        pan = bench.pan
        step = pan.previous_load_mg - pan.load_mg
        swing = step * math.exp((pan.changed_at - now) / _SWING_S)
        creep = step * _CREEP_SHARE * math.exp((pan.changed_at - now) / _CREEP_S)
        noise = self._noise(0, _DRAUGHT_NOISE_MG if bench.draught else _NOISE_MG)
        drift = _DRIFT_MG * math.sin(now / _DRIFT_S) + noise
        milligrams = pan.load_mg - self._zero + swing + creep + drift
        is_stable = abs(swing) < _STABLE_WITHIN_MG and not bench.draught
        return round(milligrams / 1000, 4), is_stable

    @property
    def overloaded(self) -> bool:
        return self.mounting.world.bench.pan.load_mg > CAPACITY_MG
