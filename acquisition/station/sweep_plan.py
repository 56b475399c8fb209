"""Where a sweep puts its points, in shares of the open-circuit voltage and the short-circuit current."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...config.schema import ModuleType

Array = NDArray[np.float64]

LOWEST_SHARE = 0.02
_KNEE_SPAN = (0.92, 1.06)  # of the knee's voltage; power falls faster above it than below


class Knee(NamedTuple):
    voltage: float
    current: float

    @classmethod
    def rated(cls, module: ModuleType) -> Self:
        return cls(module.v_mp / module.v_oc, module.i_mp / module.i_sc)

    @classmethod
    def measured(cls, voltage: Array, current: Array) -> Self:
        """The mean of the three best points, because noise decides which one is highest on the flat top."""
        best = np.argsort(voltage * current)[-3:]
        shares = voltage[best].mean() / voltage.max(), current[best].mean() / current.max()
        return cls(float(np.clip(shares[0], 0.25, 0.9)), float(np.clip(shares[1], 0.3, 0.97)))


def targets(points: int, knee: Knee, *, adaptive: bool) -> tuple[Array, Array]:
    """The expected operating points between the two ends, from low voltage to high.

    Pmax is learnt at the knee, so an adaptive sweep puts over half of its points there. The rest show the slopes
    at both ends, and any step from shading.
    """
    if adaptive:
        plateau, tail = round(0.2 * points), round(0.14 * points)
        about_knee = points - 2 - plateau - tail
        low, high = (share * knee.voltage for share in _KNEE_SPAN)
        voltage = np.concatenate(
            [
                low * (1 - (np.arange(plateau, 0, -1) / (plateau + 1)) ** 1.3),
                np.linspace(low, high, about_knee),
                np.linspace(high, 1, tail + 2)[1:-1],
            ]
        )
    else:
        voltage = np.linspace(LOWEST_SHARE, 1, points)[1:-1]
    # An exponential through the knee and the open circuit, which is close enough to aim a resistance by.
    return voltage, 1 - (1 - knee.current) ** ((1 - voltage) / (1 - knee.voltage))


def duty_steps(points: int) -> Array:
    """Even steps from open circuit down, as Øgaard (2016) describes them."""
    return np.linspace(0, 1, points)
