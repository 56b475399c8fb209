"""The two-diode equation, in a form whose parameters are nearly linear in the data.

    I = light - shunt·U - x² - second·x,    x = exp((U - turn_on) / (2·thermal)),    U = V + I·series

The second diode has twice the ideality of the first, so one exponential serves both.
"""

import math
from typing import NamedTuple

from .jit import Array, compiled, fast_exp


class Diode(NamedTuple):
    light: float  # photocurrent plus both saturation currents
    shunt: float  # conductance
    turn_on: float  # junction voltage at which the first diode carries unit current
    thermal: float  # n·Ns·Vt of the first diode
    series: float  # resistance
    second: float  # current of the second diode at turn_on


LIGHT, SHUNT, TURN_ON, THERMAL, SERIES, SECOND = range(6)
PARAMETERS = 6
Row = tuple[float, float, float, float, float, float, float]


@compiled
def junction(diode: Diode, u: float) -> tuple[float, float, float]:
    """At junction voltage `u`: the terminal current, the diodes' conductance and x."""
    x = fast_exp((u - diode.turn_on) * (0.5 / diode.thermal))
    current = diode.light - diode.shunt * u - x * (x + diode.second)
    return current, x * (x + 0.5 * diode.second) * (1 / diode.thermal), x


@compiled
def linearise(diode: Diode, v: float, i: float) -> tuple[Row, float]:
    """The equation's gradient by each parameter, then its shortfall, at a point; and the junction's conductance.

    Divided by 1 + series·conductance, they are the gradient and the residual of the current solved at `v`.
    """
    u = v + i * diode.series
    current, diodes, x = junction(diode, u)
    conductance = diodes + diode.shunt
    by_thermal = diodes * (u - diode.turn_on) * (1 / diode.thermal)
    return (1.0, -u, diodes, by_thermal, -conductance * i, -x, i - current), conductance


@compiled
def current_at(diode: Diode, v: float, guess: float) -> float:
    """The current solved at `v`, by Newton's method."""
    i = guess
    for _ in range(100):
        current, diodes, _ = junction(diode, v + i * diode.series)
        step = (current - i) / (1 + diode.series * (diodes + diode.shunt))
        i += min(step, 0.5)  # a long step up the exponential would take many to undo
        if not abs(step) > 1e-5:
            break
    return i


@compiled
def solved_rmse(diode: Diode, v: Array, i: Array) -> float:
    """Root mean square of the measured current less the current solved at each voltage."""
    total, unsettled = 0.0, 0.0
    for k in range(v.size):
        current, diodes, _ = junction(diode, v[k] + i[k] * diode.series)
        gain = 1 / (1 + diode.series * (diodes + diode.shunt))
        step = (current - i[k]) * gain
        current, diodes, _ = junction(diode, v[k] + (i[k] + step) * diode.series)
        last_step = (current - i[k] - step) / (1 + diode.series * (diodes + diode.shunt))
        total += (step + last_step) ** 2
        unsettled += last_step**2
    if unsettled > 1e-4 * total:  # two Newton steps, which vectorise, are enough only near the curve
        total = 0.0
        for k in range(v.size):
            total += (current_at(diode, v[k], i[k]) - i[k]) ** 2
    return math.sqrt(total / v.size)


@compiled
def open_circuit(diode: Diode) -> float:
    """Voc."""
    u = diode.turn_on
    for _ in range(50):
        current, diodes, _ = junction(diode, u)
        step = current / (diodes + diode.shunt)
        u += min(step, diode.thermal)
        if not abs(step) > 1e-6:
            break
    return u


@compiled
def maximum_power(diode: Diode, u: float) -> tuple[float, float, float]:
    """Vmp, Imp and -d²P/dV², by Newton's method from junction voltage `u`."""
    v = i = bend = math.nan
    for _ in range(50):
        i, diodes, x = junction(diode, u)
        v = u - i * diode.series
        conductance = diodes + diode.shunt
        stretch = 1 + diode.series * conductance  # dV/dU
        curvature = x * (x + 0.25 * diode.second) / diode.thermal**2
        bend = 2 * conductance / stretch + abs(v) * curvature / stretch**3
        step = (i - v * conductance / stretch) / (bend * stretch)
        if not abs(step) > 1e-5:
            break
        u += max(-0.2, min(step, diode.thermal))
    return v, i, bend
