"""The search for the diode parameters: a start in closed form, then Gauss-Newton steps."""

import math

from .diode import PARAMETERS, PHOTOCURRENT, SECOND, SERIES, SHUNT, THERMAL, TURN_ON, Diode
from .jit import Array, compiled
from .normal_equations import (
    FIXED_WEIGHT,
    RIGHT_SIDE,
    SIZE,
    accumulate,
    add_observation,
    add_priors,
    back_substitute,
    eliminate,
)
from .priors import PRIOR_SERIES, SERIES_SPREAD, THERMAL_SPREAD

FIRST_VARIANCE = 1e-6
LEAST_VARIANCE = 1e-17
PAST_KNEE = 0.03  # share of the photocurrent that the diode takes
MAX_STEPS = 60
THERMAL_RANGE = (0.005, 0.5)

# The first guess.
PLATEAU_END = 0.7  # of the knee's voltage
SHUNT_RIDGE = 1e-3  # keeps the plateau level where its points lie close together
MAX_FIRST_SHUNT = 0.5
HIDDEN_PHOTOCURRENT = 1.02  # times the first point's current, if the diode already conducts there
HALF_WEIGHT_CURRENT_SQUARED = 0.005  # the logarithm of a smaller diode current is mostly noise
UNSEEN_TURN_ON = 1.2  # with no point past the knee
MIN_THERMAL_SHARE = 0.4  # of the prior

# The iteration.
FITTED_PARAMETERS = 4.5  # the priors stand in for part of one
BACKTRACK_FACTOR = 0.3
MIN_STEP_LENGTH = 0.003
MAX_THERMAL_STEP = 0.3  # of the thermal voltage
MAX_TURN_ON_STEP = 0.7  # of the thermal voltage
MAX_VARIANCE_GROWTH = 3  # beyond this, the priors had the wrong weight and the step is repeated


@compiled
def first_guess(v: Array, i: Array, v_knee: float, expected_thermal: float) -> tuple[Diode, int]:
    """One diode from two linear fits, and the number of points past the knee.

    A line through the plateau gives the diode's current D at the other points, where
    V = turn_on + thermal·ln D - series·I.
    """
    count = sum_v = sum_i = sum_vv = sum_vi = 0.0
    for k in range(v.size):
        if k > 0 and v[k] > PLATEAU_END * v_knee:
            break
        count += 1
        sum_v += v[k]
        sum_i += i[k]
        sum_vv += v[k] * v[k]
        sum_vi += v[k] * i[k]
    shunt = max(0.0, (sum_v * sum_i / count - sum_vi) / (sum_vv - sum_v * sum_v / count + SHUNT_RIDGE))
    shunt = min(shunt, MAX_FIRST_SHUNT)
    photocurrent = (sum_i + shunt * sum_v) / count
    if v[0] > PLATEAU_END * v_knee:
        photocurrent *= HIDDEN_PHOTOCURRENT

    past_knee = 0
    # Weighted sums (w) of products of ln D (l), current (i) and voltage (v).
    w = wl = wi = wv = wll = wli = wii = wlv = wiv = 0.0
    for k in range(v.size):
        diode_current = photocurrent - shunt * v[k] - i[k]
        if diode_current > PAST_KNEE and v[k] > PLATEAU_END * v_knee:
            past_knee += 1
            log, weight = math.log(diode_current), diode_current**2 / (diode_current**2 + HALF_WEIGHT_CURRENT_SQUARED)
            w += weight
            wl += weight * log
            wi += weight * i[k]
            wv += weight * v[k]
            wll += weight * log * log
            wli += weight * log * i[k]
            wii += weight * i[k] * i[k]
            wlv += weight * log * v[k]
            wiv += weight * i[k] * v[k]
    if past_knee == 0:
        return Diode(photocurrent, shunt, UNSEEN_TURN_ON, expected_thermal, PRIOR_SERIES, 0.0), 0

    thermal_weight = FIRST_VARIANCE / (THERMAL_SPREAD * expected_thermal) ** 2
    series_weight = FIRST_VARIANCE / SERIES_SPREAD**2
    # The same about their means, with the priors added.
    ll, li, ii = wll - wl * wl / w + thermal_weight, wli - wl * wi / w, wii - wi * wi / w + series_weight
    lv = wlv - wl * wv / w + thermal_weight * expected_thermal
    iv = wiv - wi * wv / w - series_weight * PRIOR_SERIES
    series = max(0.0, (li * lv - ll * iv) / (ll * ii - li * li))
    thermal = max(MIN_THERMAL_SHARE * expected_thermal, min((lv + li * series) / ll, THERMAL_RANGE[1]))
    series = max(0.0, (thermal * li - iv) / ii)
    turn_on = (wv - thermal * wl + series * wi) / w
    return Diode(photocurrent + shunt * series * photocurrent, shunt, turn_on, thermal, series, 0.0), past_knee


@compiled
def moved(diode: Diode, step: Array, length: float) -> Diode:
    """The parameters after `length` times `step`, kept within their bounds."""
    turn_on, second = diode.turn_on + length * step[TURN_ON], max(diode.second + length * step[SECOND], 0.0)
    if second > 0:
        # Two diodes trade current linearly, so follow the step in their amplitudes rather than in turn_on.
        fall = length * step[TURN_ON] / diode.thermal
        turn_on = diode.turn_on - diode.thermal * math.log(1 - fall)
        second = max(second - 0.5 * diode.second * fall, 0.0) / math.sqrt(1 - fall)
    return Diode(
        diode.photocurrent + length * step[PHOTOCURRENT],
        max(diode.shunt + length * step[SHUNT], 0.0),
        turn_on,
        max(THERMAL_RANGE[0], min(diode.thermal + length * step[THERMAL], THERMAL_RANGE[1])),
        max(diode.series + length * step[SERIES], 0.0),
        second,
    )


@compiled
def bounded_step(
    diode: Diode, sums: Array, expected_thermal: float, variance: float, evidence: float, system: Array, step: Array
) -> tuple[float, float]:
    """Fill `step`, keeping the shunt, series and second diode from going negative.

    An absent second diode enters only if it lowers the sum of squares by `evidence`. Returns that sum, priors
    included, before the step and as predicted after it.
    """
    hold_shunt = hold_series = False
    while True:
        for k in range(SIZE * SIZE):
            system[k] = sums[k]
        add_priors(system, diode, expected_thermal, variance)
        before = system[RIGHT_SIDE * SIZE + RIGHT_SIDE]
        # Move to the bound first and then fix the step at zero. A huge weight on a nonzero step would lose the sum of
        # squares to rounding.
        for parameter, held, value in ((SHUNT, hold_shunt, diode.shunt), (SERIES, hold_series, diode.series)):
            if held:
                shift(system, parameter, -value)
                add_observation(system, parameter, 0.0, FIXED_WEIGHT)
        eliminate(system)
        right = system[SECOND * SIZE + RIGHT_SIDE]
        second_step = max(right / system[SECOND * SIZE + SECOND], -diode.second)
        if diode.second == 0 and not second_step * right > evidence:
            second_step = 0.0
        after = back_substitute(system, second_step, step)
        if not hold_series and diode.series + step[SERIES] < 0:
            hold_series = True
        elif not hold_shunt and diode.shunt + step[SHUNT] < 0:
            hold_shunt = True
        else:
            if hold_shunt:
                step[SHUNT] = -diode.shunt
            if hold_series:
                step[SERIES] = -diode.series
            return before, after


@compiled
def shift(system: Array, parameter: int, step: float) -> None:
    """Move the point about which `system` is linearised."""
    diagonal, right = system[parameter * SIZE + parameter], system[parameter * SIZE + RIGHT_SIDE]
    system[RIGHT_SIDE * SIZE + RIGHT_SIDE] += step * (step * diagonal - 2 * right)
    for r in range(PARAMETERS):
        system[r * SIZE + RIGHT_SIDE] -= step * system[min(r, parameter) * SIZE + max(r, parameter)]


@compiled
def gauss_newton(
    diode: Diode,
    v: Array,
    i: Array,
    voltage_noise: float,
    expected_thermal: float,
    prior_weight: float,
    tolerance: float,
    second_evidence: float,
    sums: Array,
    system: Array,
    step: Array,
) -> tuple[Diode, float]:
    """Iterate until a step would lower chi-square by less than `tolerance`.

    Once one diode has settled, the second enters if it would lower chi-square by `second_evidence`.
    Returns the parameters and the variance of a current reading, and leaves their normal equations in `sums`.
    """
    degrees = v.size - FITTED_PARAMETERS
    variance, length = FIRST_VARIANCE, 0.0
    previous, previous_cost = diode, math.inf
    second_allowed = stuck = False
    for attempt in range(MAX_STEPS + 2):
        accumulate(diode, v, i, voltage_noise, sums)
        cost = sums[RIGHT_SIDE * SIZE + RIGHT_SIDE]
        if stuck:
            break
        if not cost < previous_cost:
            stuck = length < MIN_STEP_LENGTH or attempt >= MAX_STEPS
            length *= BACKTRACK_FACTOR
            diode = previous if stuck else moved(previous, step, length)
            continue
        if attempt >= MAX_STEPS:
            break
        variance = min(variance, cost / degrees + LEAST_VARIANCE)
        evidence = second_evidence * variance if second_allowed else math.inf
        before, after = bounded_step(diode, sums, expected_thermal, prior_weight * variance, evidence, system, step)
        assumed_variance, variance = variance, max(after / degrees, LEAST_VARIANCE)
        if not before - after > tolerance * variance and variance < MAX_VARIANCE_GROWTH * assumed_variance:
            right = system[SECOND * SIZE + RIGHT_SIDE]
            second_helps = right > 0 and right**2 > second_evidence * variance * system[SECOND * SIZE + SECOND]
            if second_allowed or not second_helps:
                break
            second_allowed = True
            bounded_step(diode, sums, expected_thermal, prior_weight * variance, 0.0, system, step)
        previous, previous_cost = diode, before + 2 * variance
        length = min(
            1.0,
            MAX_THERMAL_STEP * diode.thermal / abs(step[THERMAL]),
            MAX_TURN_ON_STEP * diode.thermal / abs(step[TURN_ON]),
        )
        diode = moved(diode, step, length)
    return diode, variance
