"""Fit I-V curves: check the arguments, share the curves among threads of the compiled kernel, and tabulate the fits."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...config.errors import InputError, suggest
from .arguments import as_conditions, as_curves
from .status import STATUS_REASONS

MODELS = ("one-diode", "two-diode")
POINTS_PER_TASK = 20_000  # a few milliseconds: long enough to pay for a hand-over, short enough to share evenly
STATUS_TYPE = pd.CategoricalDtype(list(STATUS_REASONS))


def fit_curves(
    voltage: ArrayLike | Sequence[ArrayLike],
    current: ArrayLike | Sequence[ArrayLike],
    *,
    cells_in_series: ArrayLike | None = None,
    temp_cell: ArrayLike | None = None,
    model: str = "two-diode",
    irradiance_change: ArrayLike | None = None,
) -> pd.DataFrame:
    """Fit I-V curves on all cores. Each result depends on its own curve only.

    Parameters
    ----------
    voltage, current : array-like
        In V and A: one curve, or one per row (ragged, or padded with NaN). Points may come in any order and with
        either sign of current. A curve needs 7 points, some on each side of the knee.
    cells_in_series, temp_cell : array-like, optional
        One value, or one per curve with NaN for unknown; the temperature in °C. They centre the prior that sparse
        sweeps lean on, and give ``ideality``.
    model : {"two-diode", "one-diode"}
        ``"two-diode"`` adds a diode of twice the ideality where the points call for it; ``"one-diode"`` never does.
    irradiance_change : array-like, optional
        The relative change of irradiance across each sweep, as a fraction. Beyond ±0.02 the status is
        ``"light changed"``.

    Returns
    -------
    pandas.DataFrame
        One row per curve, with NaN for what a curve can't give:

        - ``p_mp`` and its standard uncertainty ``p_mp_u`` (W; ±1.96 of it is the 95 % interval, calibration aside),
          ``v_mp``, ``v_oc`` (V), ``i_mp``, ``i_sc`` (A) and ``fill_factor``;
        - ``rmse`` (A), of the current solved at each voltage;
        - ``status``, a key of `STATUS_REASONS`. Trust ``p_mp`` where it is in `USABLE`;
        - ``photocurrent``, ``saturation_current``, ``saturation_current_2`` (A), ``resistance_series``,
          ``resistance_shunt`` (Ω), ``nNsVth``, ``nNsVth_2`` (V) and the first diode's ``ideality``.

    Raises
    ------
    InputError
        If the arguments are not numeric, or their shapes differ. A bad curve gets a status instead.

    References
    ----------
    The model is eq. 7 of [1]_, with its signs corrected as in `model_current`.

    .. [1] M. B. Øgaard, "Effect of soiling on the performance of photovoltaic modules in Kalkbult, South Africa",
       master's thesis, Norwegian University of Life Sciences, 2016.

    Examples
    --------
    >>> import numpy as np
    >>> voltage = np.linspace(0, 37.8, 50)
    >>> current = 9 - 1e-10 * np.expm1(voltage / 1.5)
    >>> fit = fit_curves(voltage, current).iloc[0]
    >>> print(f"{fit['p_mp']:.0f} W, {fit['status']}")
    285 W, ok
    """
    if model not in MODELS:
        raise InputError(f"There is no model '{model}'. {suggest(str(model), MODELS)}")
    volts, amps = as_curves(voltage, current)
    count, width = volts.shape
    conditions = as_conditions(count, cells_in_series, temp_cell, irradiance_change)

    # numba takes a while to import, and readers of results need only the statuses.
    from .kernel.batch import COLUMNS, fit_rows, workspace
    from .kernel.priors import VOLTS_PER_KELVIN

    results = np.empty((count, len(COLUMNS)))
    codes = np.empty(count, dtype=np.int8)

    def fit_task(rows: slice) -> None:
        two_diodes = model == "two-diode"
        fit_rows(volts[rows], amps[rows], conditions[rows], two_diodes, workspace(width), results[rows], codes[rows])

    rows_per_task = max(1, POINTS_PER_TASK // max(width, 1))
    tasks = [slice(start, start + rows_per_task) for start in range(0, count, rows_per_task)]
    if len(tasks) == 1:
        fit_task(tasks[0])
    elif tasks:
        with ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="iv-fit") as pool:
            list(pool.map(fit_task, tasks))

    frame = pd.DataFrame(results, columns=list(COLUMNS), copy=False)
    status = pd.Series(pd.Categorical.from_codes(codes, dtype=STATUS_TYPE))
    frame.insert(COLUMNS.index("rmse") + 1, "status", status)
    ideal_thermal = conditions[:, 0] * VOLTS_PER_KELVIN * (conditions[:, 1] + 273.15)
    frame["ideality"] = results[:, COLUMNS.index("nNsVth")] / ideal_thermal
    return frame
