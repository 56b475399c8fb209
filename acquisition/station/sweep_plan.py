"""Where a sweep puts its points, in shares of the open-circuit voltage and the short-circuit current."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...config.schema import ModuleType

Array = NDArray[np.float64]

LOWEST_SHARE = 0.02  # of Voc: where the point nearest to short circuit is aimed
_PLATEAU_POINTS_SHARE, _TAIL_POINTS_SHARE = 0.2, 0.14  # of an adaptive sweep's points, below and above the knee
_PLATEAU_CROWDING = 1.3  # an exponent: above 1, the plateau's points lie closer together towards the knee
_KNEE_POINTS = 3
_KNEE_VOLTAGE_LIMITS, _KNEE_CURRENT_LIMITS = (0.25, 0.9), (0.3, 0.97)
_KNEE_SPAN = (0.92, 1.06)  # of the knee's voltage; power falls faster above it than below


class Knee(NamedTuple):
    """The maximum power point, as Vmp / Voc and Imp / Isc."""

    voltage: float
    current: float

    @classmethod
    def rated(cls, module: ModuleType) -> Self:
        return cls(module.v_mp / module.v_oc, module.i_mp / module.i_sc)

    @classmethod
    def measured(cls, voltage: Array, current: Array) -> Self:
        """The mean of the three best points, because noise decides which one is highest on the flat top."""
        best = np.argsort(voltage * current)[-_KNEE_POINTS:]
        voltage_share = np.clip(voltage[best].mean() / voltage.max(), *_KNEE_VOLTAGE_LIMITS)
        current_share = np.clip(current[best].mean() / current.max(), *_KNEE_CURRENT_LIMITS)
        return cls(float(voltage_share), float(current_share))


def targets(points: int, knee: Knee, *, adaptive: bool) -> tuple[Array, Array]:
    """The expected operating points between the two ends, from low voltage to high.

    Pmax is learnt at the knee, so an adaptive sweep puts over half of its points there. The rest show the slopes
    at both ends, and any step from shading.
    """
    if adaptive:
        plateau_points = round(_PLATEAU_POINTS_SHARE * points)
        tail_points = round(_TAIL_POINTS_SHARE * points)
        knee_points = points - 2 - plateau_points - tail_points  # less the two ends
        low, high = (share * knee.voltage for share in _KNEE_SPAN)
        distance_from_knee = np.arange(plateau_points, 0, -1) / (plateau_points + 1)
        plateau = low * (1 - distance_from_knee**_PLATEAU_CROWDING)
        tail = np.linspace(high, 1, tail_points + 2)[1:-1]
        voltage = np.concatenate([plateau, np.linspace(low, high, knee_points), tail])
    else:
        voltage = np.linspace(LOWEST_SHARE, 1, points)[1:-1]
    # An exponential through the knee and the open circuit, which is close enough to aim a resistance by.
    return voltage, 1 - (1 - knee.current) ** ((1 - voltage) / (1 - knee.voltage))


def duty_steps(points: int) -> Array:
    """Even steps from open circuit down, as Øgaard (2016) describes them."""
    return np.linspace(0, 1, points)
