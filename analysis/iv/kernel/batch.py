"""The I-V kernel's entry: fit one curve from its raw points to its results and status, and loop over a batch."""

import math
from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

from ..status import DARK, EXTRAPOLATED, KNEE_NOT_COVERED, LIGHT_CHANGED, OK, POOR_FIT, STEPPED, TOO_FEW_POINTS
from .diode import Diode, solved_rmse
from .jit import OPTIONS, Array, compiled, source_digest
from .key_points import EQUAL_NOISE, ends, fill_residuals, peak, scatter
from .normal_equations import SIZE
from .points import (
    MIN_POINTS,
    best_point,
    count_before_clipping,
    drop_glitch,
    gather,
    open_circuit_voltage,
    orient,
    room_above,
)
from .priors import expected_thermal
from .search import first_guess, gauss_newton
from .shape import interpolated_peak, shape_status

COLUMNS = (
    "p_mp",
    "p_mp_u",
    "v_mp",
    "i_mp",
    "i_sc",
    "v_oc",
    "fill_factor",
    "rmse",
    "photocurrent",
    "saturation_current",
    "saturation_current_2",
    "resistance_series",
    "resistance_shunt",
    "nNsVth",
    "nNsVth_2",
)
P_MP, P_MP_U, V_MP, I_MP, I_SC, V_OC, FILL_FACTOR, RMSE, FIRST_PARAMETER = range(9)

MAX_LIGHT_CHANGE = 0.02
MAX_UNCERTAINTY = 0.02  # of Pmax
MAX_MISFIT = 0.03  # RMS distance from the curve, as a share of Isc and Voc
MAX_RMSE = 0.1  # of Isc; looser, as it counts voltage noise on the steep tail in full
MAX_GAP_TO_ISC = 0.4  # of Voc
MAX_GAP_TO_VOC = 0.2  # of Isc
VOC_REACHED = 0.02  # of Isc

# Points past the knee.
POINTS_WITHOUT_PRIORS = 6
POINTS_FOR_SECOND_DIODE = 4
POINTS_FOR_KNEE = 2
FEW_POINTS_PENALTY = 3  # times Schwarz's, for a second diode

# The knee is covered if the point of highest power lies inside the sweep, and the current falls after it.
KNEE_BEFORE_END = 0.99  # of the last voltage
KNEE_AFTER_START = 0.01  # of Voc
FALL_AFTER_KNEE = 0.97  # the last current over that at the knee

# The weight of the priors and the tolerance in chi-square: for the key points, and for the reported parameters.
PRIOR_WEIGHT, TOLERANCE = 1.0, 0.2
FINAL_PRIOR_WEIGHT, FINAL_TOLERANCE = 0.01, 0.01

DARK_NOISE_SHARE = 0.5  # of a poor fit's variance; with more of it being noise, the sweep is dark


def workspace(width: int) -> Array:
    """Scratch rows for one thread that fits curves of up to `width` points."""
    return np.zeros((8, max(width, SIZE * SIZE)))


@compiled
def second_diode_evidence(points: int, past_knee: int) -> float:
    """The fall in chi-square that earns a second diode: Schwarz's ln n, and more where it would rest on few points."""
    if past_knee >= POINTS_WITHOUT_PRIORS:
        return math.log(points)
    if past_knee >= POINTS_FOR_SECOND_DIODE:
        return FEW_POINTS_PENALTY * math.log(points)
    return math.inf


@compiled
def write_parameters(diode: Diode, volts: float, amps: float, two_diodes: bool, out: Array) -> None:
    """Write the parameters in A, Ω and V, in the order of COLUMNS. `volts` and `amps` are the fit's units."""
    x = math.exp(-0.5 * diode.turn_on / diode.thermal)
    first, second = x * x, diode.second * x
    out[FIRST_PARAMETER] = (diode.photocurrent - first - second) * amps
    out[FIRST_PARAMETER + 1] = first * amps
    out[FIRST_PARAMETER + 2] = second * amps
    out[FIRST_PARAMETER + 3] = diode.series * volts / amps
    out[FIRST_PARAMETER + 4] = volts / amps / diode.shunt if diode.shunt > 0 else math.inf
    out[FIRST_PARAMETER + 5] = diode.thermal * volts
    out[FIRST_PARAMETER + 6] = 2 * diode.thermal * volts if two_diodes else math.nan


@compiled
def fit_curve(
    voltage: Array, current: Array, cells: float, temp_cell: float, two_diodes: bool, work: Array, out: Array
) -> int:
    """Fit one curve into `out`, which arrives full of NaN. Returns the status."""
    n, finite = gather(voltage, current, work[0], work[1])
    if n < MIN_POINTS:
        mostly_zeros = finite >= MIN_POINTS and 2 * n <= finite
        return DARK if mostly_zeros else TOO_FEW_POINTS
    amps = orient(work[0][:n], work[1][:n])
    if amps == 0:
        return DARK
    n = drop_glitch(work[0][:n], work[1][:n], amps)
    n = count_before_clipping(work[0][:n], work[1][:n])
    if n < MIN_POINTS:
        return TOO_FEW_POINTS
    v, i, residual, slope = work[0][:n], work[1][:n], work[2][:n], work[3][:n]
    sums, system, step, scratch = work[4], work[5], work[6], work[7]
    volts = open_circuit_voltage(v, i)
    if not volts > 0:
        return DARK
    for k in range(n):
        v[k] *= 1 / volts
        i[k] *= 1 / amps

    best = best_point(v, i)
    if (
        v[best] > KNEE_BEFORE_END * v[n - 1]
        or v[best] < v[0] + KNEE_AFTER_START
        or i[n - 1] > FALL_AFTER_KNEE * i[best]
    ):
        return KNEE_NOT_COVERED

    prior_thermal = expected_thermal(volts, cells, temp_cell)
    diode, past_knee = first_guess(v, i, v[best], prior_thermal)
    evidence = second_diode_evidence(n, past_knee) if two_diodes else math.inf
    diode, variance = gauss_newton(
        diode, v, i, EQUAL_NOISE, prior_thermal, PRIOR_WEIGHT, TOLERANCE, evidence, sums, system, step
    )
    fill_residuals(diode, v, i, residual, slope)
    status = shape_status(v, i, residual, slope, step, scratch)
    noise = scatter(residual, slope)
    start = v[best] + i[best] * diode.series
    v_mp, p_mp, p_mp_u = peak(
        diode, v, i, start, prior_thermal, variance, noise, residual, slope, sums, system, step, scratch
    )
    i_sc, v_oc = ends(diode, v, i, noise, residual, slope)

    if status == OK and past_knee >= POINTS_WITHOUT_PRIORS:
        # These points fix the parameters alone, so report the customary ones: those of least solved RMSE.
        diode, _ = gauss_newton(
            diode, v, i, 0.0, prior_thermal, FINAL_PRIOR_WEIGHT, FINAL_TOLERANCE, evidence, sums, system, step
        )
    rmse = solved_rmse(diode, v, i)

    plausible = variance < MAX_MISFIT**2 and rmse < MAX_RMSE and 0 < p_mp < i_sc * v_oc and p_mp_u >= 0
    if status == OK and not plausible:
        if noise > max(DARK_NOISE_SHARE * variance, (MAX_MISFIT / 2) ** 2):
            return DARK
        status = POOR_FIT
    if status != OK:
        v_mp, p_mp = interpolated_peak(v, i, best) if status == STEPPED else (v[best], v[best] * i[best])
        # The noise of a voltage and a current, and a uniform error up to what the neighbouring points allow.
        p_mp_u = math.sqrt(2 * noise + room_above(v, i, best) ** 2 / 12)
        i_sc = i[0] if v[0] < MAX_GAP_TO_ISC else math.nan
        v_oc = 1.0 if i[n - 1] < VOC_REACHED else v_oc
    elif past_knee < POINTS_FOR_KNEE or p_mp_u > MAX_UNCERTAINTY * p_mp:
        status = KNEE_NOT_COVERED
    elif v[0] > MAX_GAP_TO_ISC * v_oc or i[n - 1] > MAX_GAP_TO_VOC * i_sc:
        status = EXTRAPOLATED

    out[P_MP], out[P_MP_U] = p_mp * volts * amps, p_mp_u * volts * amps
    out[V_MP], out[I_MP] = v_mp * volts, p_mp / v_mp * amps
    out[I_SC], out[V_OC] = i_sc * amps, v_oc * volts
    out[FILL_FACTOR] = p_mp / (i_sc * v_oc)
    out[RMSE] = rmse * amps
    if rmse < MAX_RMSE:
        write_parameters(diode, volts, amps, two_diodes, out)
    return status


def _build(digest: str) -> Callable[..., object]:
    def fit_rows(
        voltage: Array,
        current: Array,
        conditions: Array,
        two_diodes: bool,
        work: Array,
        results: Array,
        statuses: NDArray[np.int8],
    ) -> None:
        """Fit each row. The columns of `conditions` are cells in series, cell temperature and irradiance change."""
        # numba keys its cache on this file and on the closure, so the digest renews it when any callee changes.
        _ = digest
        for row in range(voltage.shape[0]):
            out = results[row]
            cells, temp_cell, light_change = conditions[row, 0], conditions[row, 1], conditions[row, 2]
            for column in range(out.size):
                out[column] = math.nan
            status = fit_curve(voltage[row], current[row], cells, temp_cell, two_diodes, work, out)
            if abs(light_change) > MAX_LIGHT_CHANGE and status != DARK and status != TOO_FEW_POINTS:
                status = LIGHT_CHANGED
            statuses[row] = status

    try:
        return numba.njit(nogil=True, cache=True, **OPTIONS)(fit_rows)
    except RuntimeError:  # no folder that the cache could be written to
        return numba.njit(nogil=True, **OPTIONS)(fit_rows)


fit_rows = _build(source_digest())
