"""The two-diode equation, in a form whose parameters are nearly linear in the data.

    I = photocurrent - shunt·U - x² - second·x,    x = exp((U - turn_on) / (2·thermal)),    U = V + I·series

The second diode has twice the ideality of the first, so one exponential serves both.
"""

import math
from typing import NamedTuple

from .jit import Array, compiled, fast_exp


class Diode(NamedTuple):
    """The parameters, in units of the curve's own Voc and Isc."""

    photocurrent: float  # plus both saturation currents
    shunt: float  # conductance
    turn_on: float  # junction voltage at which the first diode carries unit current
    thermal: float  # n·Ns·Vt of the first diode
    series: float  # resistance
    second: float  # current of the second diode at turn_on


PHOTOCURRENT, SHUNT, TURN_ON, THERMAL, SERIES, SECOND = range(6)
PARAMETERS = 6
Row = tuple[float, float, float, float, float, float, float]  # a gradient by each parameter, then a residual

# Newton's method.
MAX_CURRENT_STEPS = 100
MAX_VOLTAGE_STEPS = 50
TOLERANCE = 1e-5
VOC_TOLERANCE = 1e-6
MAX_CURRENT_RISE = 0.5  # in one step; a long one up the exponential would take many to undo
MAX_VOLTAGE_FALL = 0.2  # in one step
UNCONVERGED_SHARE = 1e-4  # of the sum of squares, in the last step


@compiled
def junction(diode: Diode, u: float) -> tuple[float, float, float]:
    """At junction voltage `u`: the terminal current, the conductance of both diodes and x."""
    x = fast_exp((u - diode.turn_on) * (0.5 / diode.thermal))
    current = diode.photocurrent - diode.shunt * u - x * (x + diode.second)
    return current, x * (x + 0.5 * diode.second) * (1 / diode.thermal), x


@compiled
def linearise(diode: Diode, v: float, i: float) -> tuple[Row, float]:
    """The equation's gradient by each parameter, then its residual, at a point; and the junction's conductance.

    Divided by 1 + series·conductance, they are the gradient and the residual of the current solved at `v`.
    """
    u = v + i * diode.series
    current, diode_conductance, x = junction(diode, u)
    conductance = diode_conductance + diode.shunt
    by_thermal = diode_conductance * (u - diode.turn_on) * (1 / diode.thermal)
    return (1.0, -u, diode_conductance, by_thermal, -conductance * i, -x, i - current), conductance


@compiled
def current_at(diode: Diode, v: float, guess: float) -> float:
    """The current solved at `v`, by Newton's method."""
    i = guess
    for _ in range(MAX_CURRENT_STEPS):
        current, diode_conductance, _ = junction(diode, v + i * diode.series)
        step = (current - i) / (1 + diode.series * (diode_conductance + diode.shunt))
        i += min(step, MAX_CURRENT_RISE)
        if not abs(step) > TOLERANCE:
            break
    return i


@compiled
def solved_rmse(diode: Diode, v: Array, i: Array) -> float:
    """Root mean square of the measured current less the current solved at each voltage."""
    total, last_step_squares = 0.0, 0.0
    for k in range(v.size):
        current, diode_conductance, _ = junction(diode, v[k] + i[k] * diode.series)
        gain = 1 / (1 + diode.series * (diode_conductance + diode.shunt))
        step = (current - i[k]) * gain
        current, diode_conductance, _ = junction(diode, v[k] + (i[k] + step) * diode.series)
        last_step = (current - i[k] - step) / (1 + diode.series * (diode_conductance + diode.shunt))
        total += (step + last_step) ** 2
        last_step_squares += last_step**2
    # Two Newton steps, which vectorise, are enough only near the curve.
    if last_step_squares > UNCONVERGED_SHARE * total:
        total = 0.0
        for k in range(v.size):
            total += (current_at(diode, v[k], i[k]) - i[k]) ** 2
    return math.sqrt(total / v.size)


@compiled
def open_circuit(diode: Diode) -> float:
    """Voc, by Newton's method."""
    u = diode.turn_on
    for _ in range(MAX_VOLTAGE_STEPS):
        current, diode_conductance, _ = junction(diode, u)
        step = current / (diode_conductance + diode.shunt)
        u += min(step, diode.thermal)
        if not abs(step) > VOC_TOLERANCE:
            break
    return u


@compiled
def maximum_power(diode: Diode, u: float) -> tuple[float, float, float]:
    """Vmp, Imp and -d²P/dV², by Newton's method from junction voltage `u`."""
    v = i = power_curvature = math.nan
    for _ in range(MAX_VOLTAGE_STEPS):
        i, diode_conductance, x = junction(diode, u)
        v = u - i * diode.series
        conductance = diode_conductance + diode.shunt
        dv_du = 1 + diode.series * conductance
        curvature = x * (x + 0.25 * diode.second) / diode.thermal**2
        power_curvature = 2 * conductance / dv_du + abs(v) * curvature / dv_du**3
        step = (i - v * conductance / dv_du) / (power_curvature * dv_du)
        if not abs(step) > TOLERANCE:
            break
        u += max(-MAX_VOLTAGE_FALL, min(step, diode.thermal))
    return v, i, power_curvature
