"""The normal equations of one Gauss-Newton step of the diode fit: building them, adding priors, and solving them.

A system is a flattened 7 x 7 upper triangle: the six parameters' normal matrix, with the right-hand side as its
last column and the sum of squares in the corner.
"""

import math

from .diode import PARAMETERS, SERIES, SHUNT, THERMAL, Diode, Row, linearise
from .jit import Array, compiled
from .priors import PRIOR_SERIES, SERIES_SPREAD, SHUNT_SPREAD, THERMAL_SPREAD, precision

RIGHT_SIDE = PARAMETERS
SIZE = PARAMETERS + 1
FIXED_WEIGHT = 1e20  # the weight that holds a parameter at a value


@compiled
def relative_variance(diode: Diode, conductance: float, voltage_noise: float) -> float:
    """The variance of the equation's residual over that of a current reading (Orear's effective variance)."""
    return (1 + diode.series * conductance) ** 2 + (voltage_noise * conductance) ** 2


@compiled
def _add(total: Row, scale: float, row: Row) -> Row:
    """total + scale × row."""
    return (
        total[0] + scale * row[0],
        total[1] + scale * row[1],
        total[2] + scale * row[2],
        total[3] + scale * row[3],
        total[4] + scale * row[4],
        total[5] + scale * row[5],
        total[6] + scale * row[6],
    )


@compiled
def accumulate(diode: Diode, v: Array, i: Array, voltage_noise: float, system: Array) -> None:
    """Fill `system` from the points. `voltage_noise` is relative to the current's noise."""
    # Sums held in tuples stay in registers, so the loop vectorises.
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(v.size):
        row, conductance = linearise(diode, v[k], i[k])
        weight = 1 / relative_variance(diode, conductance, voltage_noise)
        s0 = _add(s0, weight * row[0], row)
        s1 = _add(s1, weight * row[1], row)
        s2 = _add(s2, weight * row[2], row)
        s3 = _add(s3, weight * row[3], row)
        s4 = _add(s4, weight * row[4], row)
        s5 = _add(s5, weight * row[5], row)
        s6 = _add(s6, weight * row[6], row)
    upper = s0 + s1[1:] + s2[2:] + s3[3:] + s4[4:] + s5[5:] + s6[6:]
    place = 0
    for r in range(SIZE):
        for c in range(r, SIZE):
            system[r * SIZE + c] = upper[place]
            place += 1


@compiled
def add_observation(system: Array, parameter: int, step: float, weight: float) -> None:
    """Add the observation that `parameter` should move by `step`."""
    system[parameter * SIZE + parameter] += weight
    system[parameter * SIZE + RIGHT_SIDE] += weight * step
    system[RIGHT_SIDE * SIZE + RIGHT_SIDE] += weight * step * step


@compiled
def add_priors(system: Array, diode: Diode, expected_thermal: float, variance: float) -> None:
    """Add the priors, weighed against points whose current has this `variance`."""
    for parameter, deviation, spread in (
        (THERMAL, expected_thermal - diode.thermal, THERMAL_SPREAD * expected_thermal),
        (SERIES, PRIOR_SERIES - diode.series, SERIES_SPREAD),
        (SHUNT, -diode.shunt, SHUNT_SPREAD),
    ):
        add_observation(system, parameter, deviation, variance * precision(deviation, spread))


@compiled
def eliminate(system: Array) -> None:
    """Gaussian elimination of all but the last parameter, the second diode, so that the caller can decide on it."""
    for p in range(PARAMETERS - 1):
        inverse = 1 / system[p * SIZE + p]
        for r in range(p + 1, SIZE):
            factor = system[p * SIZE + r] * inverse
            for c in range(r, SIZE):
                system[r * SIZE + c] -= factor * system[p * SIZE + c]


@compiled
def back_substitute(system: Array, second_step: float, step: Array) -> float:
    """Fill `step` from an eliminated system and the second diode's step. Returns the sum of squares left."""
    last = PARAMETERS - 1
    step[last] = second_step
    for r in range(last - 1, -1, -1):
        rest = system[r * SIZE + RIGHT_SIDE]
        for c in range(r + 1, PARAMETERS):
            rest -= system[r * SIZE + c] * step[c]
        step[r] = rest / system[r * SIZE + r]
    change = second_step * (system[last * SIZE + last] * second_step - 2 * system[last * SIZE + RIGHT_SIDE])
    return system[RIGHT_SIDE * SIZE + RIGHT_SIDE] + change


@compiled
def propagate(system: Array, gradient: Row, free: int, scratch: Array) -> tuple[float, float]:
    """gradient·inverse·gradient and the log determinant, over the first `free` parameters of an eliminated system."""
    for p in range(PARAMETERS):
        scratch[p] = gradient[p]
    total, determinant = 0.0, 1.0
    for p in range(free):
        scaled = scratch[p] / system[p * SIZE + p]
        total += scaled * scratch[p]
        determinant *= system[p * SIZE + p]
        for c in range(p + 1, PARAMETERS):
            scratch[c] -= scaled * system[p * SIZE + c]
    return total, math.log(determinant)
