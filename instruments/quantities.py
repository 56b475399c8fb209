"""The measured quantities that Sundust understands, under pvlib's names, with their units and plausible ranges."""

import math
from typing import NamedTuple

_HOUR = 3600.0


class Quantity(NamedTuple):
    """A quantity's unit, and the limits from which a reading is flagged as out of range or stuck."""

    unit: str
    low: float = -math.inf
    high: float = math.inf
    stuck_after_s: float = math.inf
    """How long a working sensor can stay at one value."""
    rests_below: float = -math.inf
    """A value up to this, as at night or in a calm, may stay a whole day longer before it counts as stuck."""

    def allows(self, value: float) -> bool:
        return math.isfinite(value) and self.low <= value <= self.high


_IRRADIANCE = Quantity("W/m2", -30, 2000, 0.75 * _HOUR, rests_below=20)

QUANTITIES = {
    "poa_global": _IRRADIANCE,
    "poa_rear": _IRRADIANCE,
    "ghi": _IRRADIANCE,
    "temp_module": Quantity("degC", -60, 120, 6 * _HOUR),
    "temp_air": Quantity("degC", -70, 65, 6 * _HOUR),
    "temp_sensor": Quantity("degC", -70, 100),
    "relative_humidity": Quantity("%", 0, 103, 48 * _HOUR),
    "pressure": Quantity("Pa", 45_000, 110_000, 12 * _HOUR),
    "wind_speed": Quantity("m/s", 0, 75, 2 * _HOUR, rests_below=0.5),
    "wind_direction": Quantity("degree", 0, 360, 24 * _HOUR),
    "rain": Quantity("mm", 0, 100),  # since the previous reading
    "soiling_ratio": Quantity("1", 0, 1.1),
}


def limits_of(name: str) -> Quantity:
    """A quantity that Sundust doesn't know may have any finite value."""
    return QUANTITIES.get(name, Quantity(""))


def units_of(*names: str) -> dict[str, str]:
    return {name: QUANTITIES[name].unit for name in names}


class RainCounter:
    """Turns a gauge's running total into the rain since the last reading."""

    def __init__(self) -> None:
        self._total: float | None = None

    def since_last(self, total: float) -> float:
        if not math.isfinite(total):
            return total  # it gets flagged, and must not take the next reading's rain with it
        previous, self._total = self._total, total
        if previous is None:
            return 0.0
        # A total that falls was reset, by a restart or at its limit.
        return max(round(total - previous, 6), 0.0)
