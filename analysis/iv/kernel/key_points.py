"""Pmax, Isc and Voc: the model's values, corrected by nearby points where those show that it misses."""

import math

from .diode import PARAMETERS, SECOND, Diode, current_at, linearise, maximum_power, open_circuit
from .jit import Array, compiled
from .normal_equations import RIGHT, SIZE, accumulate, add_priors, back_substitute, eliminate, propagate

# Voltage noise over current noise, each as a share of the curve's span. A sweep weighs the two by their evidence.
LIKE_NOISE, QUIET_VOLTAGE = 1.0, 0.1
LIKE_NOISE_ODDS = 4.0  # before the sweep is seen
KNEE_WINDOW = 0.02  # least half-width, as a share of Voc
ROUNDING = 1e-7  # what the arithmetic can resolve of Pmax
END_WINDOW = 0.1
MISFIT_EVIDENCE = 2.5  # squared standard errors


@compiled
def student_factor(degrees: float) -> float:
    """Student's 97.5 % quantile over the normal one (Abramowitz and Stegun 26.7.5)."""
    return 1 + (1.2104 + (1.440 + 1.304 / degrees) / degrees) / degrees


@compiled
def knee_current(
    diode: Diode,
    v: Array,
    v_mp: float,
    i_mp: float,
    slope: Array,
    voltage_noise: float,
    expected_thermal: float,
    variance: float,
    system: Array,
    step: Array,
    spare: Array,
) -> tuple[float, float, float]:
    """One unbounded step from the sums in `system`.

    Returns the change in current at Vmp, that current's variance, and the log evidence for this `voltage_noise`.
    """
    add_priors(system, diode, expected_thermal, variance)
    eliminate(system)
    free, second_step = PARAMETERS - 1, 0.0
    if diode.second > 0:
        free, second_step = PARAMETERS, system[SECOND * SIZE + RIGHT] / system[SECOND * SIZE + SECOND]
    degrees = v.size - free + 0.5
    variance = max(back_substitute(system, second_step, step), 1e-16) / degrees

    gradient, conductance = linearise(diode, v_mp, i_mp)
    gain = 1 / (1 + diode.series * conductance)
    change = 0.0
    for p in range(PARAMETERS):
        change += gain * gradient[p] * step[p]
    leverage, log_determinant = propagate(system, gradient, free, spare)

    product = 1.0
    for k in range(v.size):
        product *= 1 + (voltage_noise * slope[k]) ** 2
        if product > 1e200:
            log_determinant += math.log(product)
            product = 1.0
    evidence = -0.5 * (degrees * math.log(variance) + log_determinant + math.log(product))
    return change, leverage * gain**2 * variance * student_factor(degrees) ** 2, evidence


@compiled
def fill_residuals(diode: Diode, v: Array, i: Array, residual: Array, slope: Array) -> None:
    """Each point's current above the model's, and the model's -dI/dV there."""
    for k in range(v.size):
        row, conductance = linearise(diode, v[k], i[k])
        gain = 1 / (1 + diode.series * conductance)
        residual[k], slope[k] = row[RIGHT] * gain, conductance * gain


@compiled
def scatter(residual: Array, slope: Array) -> float:
    """The variance of a reading from second differences of the residuals, which a smooth misfit leaves alone."""
    total = 0.0
    for k in range(residual.size - 2):
        difference = residual[k] - 2 * residual[k + 1] + residual[k + 2]
        total += difference**2 / (6 + slope[k] ** 2 + 4 * slope[k + 1] ** 2 + slope[k + 2] ** 2)
    return total / (residual.size - 2)


@compiled
def local_residual(x: Array, residual: Array, centre: float, half_width: float) -> tuple[float, float, float]:
    """A weighted line through the residuals near `centre`: its value, its slope, and the value's variance factor."""
    w = wx = wxx = wr = wxr = ww = wwx = wwxx = 0.0
    for k in range(x.size):
        z = (x[k] - centre) * (1 / half_width)
        weight = 1 - z * z if abs(z) < 1 else 0.0
        w += weight
        wx += weight * z
        wxx += weight * z * z
        wr += weight * residual[k]
        wxr += weight * z * residual[k]
        ww += weight * weight
        wwx += weight * weight * z
        wwxx += weight * weight * z * z
    if w < 0.1:
        return 0.0, 0.0, math.inf
    wxx += 0.02  # keeps the line level where the points can't give it a slope
    determinant = w * wxx - wx * wx
    factor = (wxx * wxx * ww - 2 * wxx * wx * wwx + wx * wx * wwxx) / determinant**2
    return (wxx * wr - wx * wxr) / determinant, (w * wxr - wx * wr) / determinant / half_width, factor


@compiled
def trust(misfit: float, variance: float) -> float:
    """The share of an apparent misfit to believe: none within the noise, nearly all when far outside it."""
    return 1 - MISFIT_EVIDENCE * variance / misfit**2 if misfit**2 > MISFIT_EVIDENCE * variance else 0.0


@compiled
def knee_window(v: Array, v_mp: float) -> float:
    """A half-width that takes in the four points nearest Vmp, within limits."""
    right = 0
    while right < v.size and v[right] < v_mp:
        right += 1
    left, reach = right - 1, 0.0
    for _ in range(4):
        if left >= 0 and (right == v.size or v_mp - v[left] < v[right] - v_mp):
            reach, left = v_mp - v[left], left - 1
        else:
            reach, right = v[right] - v_mp, right + 1
    return max(KNEE_WINDOW, min(1.1 * reach, 4 * KNEE_WINDOW))


@compiled
def peak(
    diode: Diode,
    v: Array,
    i: Array,
    start: float,
    expected_thermal: float,
    variance: float,
    noise: float,
    residual: Array,
    slope: Array,
    sums: Array,
    system: Array,
    step: Array,
    spare: Array,
) -> tuple[float, float, float]:
    """Vmp, Pmax and its standard uncertainty. `sums` holds the fit's normal equations; `noise` is from `scatter`."""
    v_mp, i_mp, bend = maximum_power(diode, start)
    like, like_variance, like_evidence = knee_current(
        diode, v, v_mp, i_mp, slope, LIKE_NOISE, expected_thermal, variance, sums, step, spare
    )
    accumulate(diode, v, i, QUIET_VOLTAGE, system)
    quiet, quiet_variance, quiet_evidence = knee_current(
        diode, v, v_mp, i_mp, slope, QUIET_VOLTAGE, expected_thermal, variance, system, step, spare
    )
    share = 1 / (1 + LIKE_NOISE_ODDS * math.exp(like_evidence - quiet_evidence))
    change = like + share * (quiet - like)
    spread = like_variance + share * (quiet_variance - like_variance) + share * (1 - share) * (quiet - like) ** 2

    misfit, tilt, factor = local_residual(v, residual, v_mp, knee_window(v, v_mp))
    local_variance = factor * noise * (1 + (i_mp / v_mp) ** 2)
    believed = trust(misfit - change, local_variance)
    if believed > 0:
        change += believed * (misfit - change)
        spread += believed * max(local_variance - spread, 0.0)
    push = believed * (misfit + v_mp * tilt)  # dP/dV of the corrected curve at the model's peak
    shift = max(-KNEE_WINDOW, min(push / bend, KNEE_WINDOW))
    power = v_mp * (i_mp + change) + shift * (push - 0.5 * bend * shift)
    return v_mp + shift, power, v_mp * math.sqrt(spread) + ROUNDING


@compiled
def ends(diode: Diode, v: Array, i: Array, noise: float, residual: Array, slope: Array) -> tuple[float, float]:
    """Isc and Voc."""
    i_sc, v_oc = current_at(diode, 0.0, diode.light), open_circuit(diode)
    misfit, _, factor = local_residual(v, residual, 0.0, END_WINDOW)
    i_sc += trust(misfit, factor * noise) * misfit

    misfit, _, factor = local_residual(i, residual, 0.0, END_WINDOW)
    nearest = v.size - 1
    while nearest > 0 and i[nearest - 1] < -i[nearest]:
        nearest -= 1
    v_oc += trust(misfit, factor * noise * (1 + slope[nearest] ** 2)) * misfit / slope[nearest]
    return i_sc, v_oc
