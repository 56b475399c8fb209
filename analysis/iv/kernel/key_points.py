"""Pmax, Isc and Voc: the model's values, corrected by nearby points where those show that it misses."""

import math

from .diode import PARAMETERS, SECOND, Diode, current_at, linearise, maximum_power, open_circuit
from .jit import Array, compiled
from .normal_equations import RIGHT_SIDE, SIZE, accumulate, add_priors, back_substitute, eliminate, propagate

# Voltage noise over current noise, each as a share of the curve's span. A sweep weighs the two by their evidence.
EQUAL_NOISE = 1.0
QUIET_VOLTAGE = 0.1
EQUAL_NOISE_ODDS = 4.0  # before the sweep is seen
KNEE_WINDOW = 0.02  # least half-width, as a share of Voc
ROUNDING = 1e-7  # what the arithmetic can resolve of Pmax
END_WINDOW = 0.1  # half-width about Isc and Voc, as a share of the other
KNEE_POINTS = 4
KNEE_WINDOW_MARGIN = 1.1  # times the distance of the farthest of them
MAX_KNEE_WINDOW = 4 * KNEE_WINDOW
MIN_LOCAL_WEIGHT = 0.1
SLOPE_RIDGE = 0.02  # keeps a local line level where the points can't give it a slope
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
    scratch: Array,
) -> tuple[float, float, float]:
    """One unbounded step from the sums in `system`.

    Returns the change in current at Vmp, that current's variance, and the log evidence for this `voltage_noise`.
    """
    add_priors(system, diode, expected_thermal, variance)
    eliminate(system)
    free, second_step = PARAMETERS - 1, 0.0
    if diode.second > 0:
        free, second_step = PARAMETERS, system[SECOND * SIZE + RIGHT_SIDE] / system[SECOND * SIZE + SECOND]
    degrees = v.size - free + 0.5
    variance = max(back_substitute(system, second_step, step), 1e-16) / degrees

    gradient, conductance = linearise(diode, v_mp, i_mp)
    gain = 1 / (1 + diode.series * conductance)
    change = 0.0
    for p in range(PARAMETERS):
        change += gain * gradient[p] * step[p]
    leverage, log_determinant = propagate(system, gradient, free, scratch)

    product = 1.0
    for k in range(v.size):
        product *= 1 + (voltage_noise * slope[k]) ** 2
        if product > 1e200:  # before it overflows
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
        residual[k], slope[k] = row[RIGHT_SIDE] * gain, conductance * gain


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
    # Sums of products of the Epanechnikov weight (w), the scaled distance (x) and the residual (r).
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
    if w < MIN_LOCAL_WEIGHT:
        return 0.0, 0.0, math.inf
    wxx += SLOPE_RIDGE
    determinant = w * wxx - wx * wx
    factor = (wxx * wxx * ww - 2 * wxx * wx * wwx + wx * wx * wwxx) / determinant**2
    return (wxx * wr - wx * wxr) / determinant, (w * wxr - wx * wr) / determinant / half_width, factor


@compiled
def shrinkage(misfit: float, variance: float) -> float:
    """The share of a local misfit that is applied: none within the noise, and nearly all far outside it."""
    return 1 - MISFIT_EVIDENCE * variance / misfit**2 if misfit**2 > MISFIT_EVIDENCE * variance else 0.0


@compiled
def knee_window(v: Array, v_mp: float) -> float:
    """A half-width that takes in the four points nearest Vmp, within limits."""
    right = 0
    while right < v.size and v[right] < v_mp:
        right += 1
    left, distance = right - 1, 0.0
    for _ in range(KNEE_POINTS):
        if left >= 0 and (right == v.size or v_mp - v[left] < v[right] - v_mp):
            distance, left = v_mp - v[left], left - 1
        else:
            distance, right = v[right] - v_mp, right + 1
    return max(KNEE_WINDOW, min(KNEE_WINDOW_MARGIN * distance, MAX_KNEE_WINDOW))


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
    scratch: Array,
) -> tuple[float, float, float]:
    """Vmp, Pmax and its standard uncertainty. `sums` holds the fit's normal equations; `noise` is from `scatter`."""
    v_mp, i_mp, power_curvature = maximum_power(diode, start)
    # Average the two noise models by their posterior probabilities.
    equal_change, equal_variance, equal_evidence = knee_current(
        diode, v, v_mp, i_mp, slope, EQUAL_NOISE, expected_thermal, variance, sums, step, scratch
    )
    accumulate(diode, v, i, QUIET_VOLTAGE, system)
    quiet_change, quiet_variance, quiet_evidence = knee_current(
        diode, v, v_mp, i_mp, slope, QUIET_VOLTAGE, expected_thermal, variance, system, step, scratch
    )
    share = 1 / (1 + EQUAL_NOISE_ODDS * math.exp(equal_evidence - quiet_evidence))
    change = equal_change + share * (quiet_change - equal_change)
    current_variance = (
        equal_variance
        + share * (quiet_variance - equal_variance)
        + share * (1 - share) * (quiet_change - equal_change) ** 2
    )

    # Correct the model by the points about the knee, as far as they differ from it significantly.
    misfit, misfit_slope, factor = local_residual(v, residual, v_mp, knee_window(v, v_mp))
    local_variance = factor * noise * (1 + (i_mp / v_mp) ** 2)
    applied_share = shrinkage(misfit - change, local_variance)
    if applied_share > 0:
        change += applied_share * (misfit - change)
        current_variance += applied_share * max(local_variance - current_variance, 0.0)
    dp_dv = applied_share * (misfit + v_mp * misfit_slope)  # of the corrected curve, at the model's peak
    shift = max(-KNEE_WINDOW, min(dp_dv / power_curvature, KNEE_WINDOW))
    power = v_mp * (i_mp + change) + shift * (dp_dv - 0.5 * power_curvature * shift)
    return v_mp + shift, power, v_mp * math.sqrt(current_variance) + ROUNDING


@compiled
def ends(diode: Diode, v: Array, i: Array, noise: float, residual: Array, slope: Array) -> tuple[float, float]:
    """Isc and Voc of the model, each corrected by the points near it."""
    i_sc, v_oc = current_at(diode, 0.0, diode.photocurrent), open_circuit(diode)
    misfit, _, factor = local_residual(v, residual, 0.0, END_WINDOW)
    i_sc += shrinkage(misfit, factor * noise) * misfit

    misfit, _, factor = local_residual(i, residual, 0.0, END_WINDOW)
    nearest = v.size - 1
    while nearest > 0 and i[nearest - 1] < -i[nearest]:
        nearest -= 1
    v_oc += shrinkage(misfit, factor * noise * (1 + slope[nearest] ** 2)) * misfit / slope[nearest]
    return i_sc, v_oc
