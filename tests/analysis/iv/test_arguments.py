"""The forms that curves may arrive in, and the errors for those that they may not."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from sundust.analysis.iv import USABLE, fit_curves
from sundust.config.errors import InputError
from support.cec_sweeps import cec_sweeps


@pytest.fixture(scope="module")
def sweeps():
    return cec_sweeps("poly-Si", "adaptive", 30)


def read_only(rows):
    rows = rows.copy()
    rows.flags.writeable = False
    return rows


FORMS = {
    "reversed": lambda rows: rows[:, ::-1],
    "shuffled": lambda rows: rows[:, np.random.default_rng(0).permutation(20)],
    "float32": lambda rows: rows.astype(np.float32),
    "column-major": np.asfortranarray,
    "read-only": read_only,
    "frame": pd.DataFrame,
    "series of arrays": lambda rows: pd.Series(list(rows)),
    "ragged": lambda rows: [[*row, *[None] * k] for k, row in enumerate(rows)],
    "gaps": lambda rows: np.insert(rows, [0, 5, 20], [np.nan, np.inf, np.nan], axis=1),
    "masked": lambda rows: np.ma.masked_equal(np.insert(rows, 5, -999, axis=1), -999),
    "zero-padded": lambda rows: np.pad(rows, [(0, 0), (0, 5)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_does_not_matter(sweeps, form):
    fits = fit_curves(FORMS[form](sweeps.voltage), FORMS[form](sweeps.current))
    np.testing.assert_allclose(fits.p_mp, fit_curves(sweeps.voltage, sweeps.current).p_mp, rtol=1e-5)


@pytest.mark.parametrize(("volts", "amps"), [(1, -1), (-1, 1), (-1, -1), (25, 1e-6)])
def test_sign_and_scale_do_not_matter(sweeps, volts, amps):
    fits = fit_curves(sweeps.voltage * volts, sweeps.current * amps)
    np.testing.assert_allclose(fits.p_mp / abs(volts * amps), fit_curves(sweeps.voltage, sweeps.current).p_mp)


def test_inputs_are_left_alone(sweeps):
    voltage, current = sweeps.voltage[:, ::-1].copy(), -sweeps.current[:, ::-1]
    fit_curves(voltage, current)
    np.testing.assert_array_equal(voltage[:, ::-1], sweeps.voltage)
    np.testing.assert_array_equal(-current[:, ::-1], sweeps.current)


def test_a_result_depends_on_neither_batch_nor_thread():
    many = cec_sweeps("CdTe", "even duty", 3500)
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda _: fit_curves(many.voltage, many.current), range(3))
    for other in others:
        pd.testing.assert_frame_equal(first, other, check_exact=True)
    for row in (0, 999, 1000, 3499):
        assert fit_curves(many.voltage[row], many.current[row]).p_mp[0] == first.p_mp[row]


@pytest.mark.parametrize("empty", [[], np.empty((0, 20))])
def test_no_curves_give_an_empty_frame(sweeps, empty):
    expected = fit_curves(sweeps.voltage, sweeps.current).iloc[:0]
    pd.testing.assert_frame_equal(fit_curves(empty, empty, cells_in_series=60), expected)


def test_a_failed_thermometer_counts_as_unknown(sweeps):
    fits = fit_curves(sweeps.voltage[:3], sweeps.current[:3], cells_in_series=60, temp_cell=[40, -273, np.nan])
    assert list(fits.ideality.isna()) == [False, True, True]
    assert set(fits.status) == {"ok"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "two_diode"}, "Did you mean 'two-diode'"),
        ({"current": np.ones((3, 20))}, "2 curves but current holds 3"),
        ({"current": [np.ones(20), np.ones(19)]}, "Curve 1 has 20 voltages but 19 currents"),
        ({"voltage": ["a", "b"]}, "voltage is not a list of numbers"),
        ({"voltage": None}, "voltage has 0 dimensions"),
        ({"voltage": np.ones((2, 2, 20))}, "voltage has 3 dimensions"),
        ({"cells_in_series": 0}, "whole number"),
        ({"cells_in_series": [60, 60.5]}, "60.5"),
        ({"temp_cell": 298.15}, "Give it in °C"),
        ({"temp_cell": [25, 25, 25]}, "one per curve"),
        ({"irradiance_change": "some"}, "irradiance_change is not numeric"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_curves(**{"voltage": np.ones((2, 20)), "current": np.ones((2, 20)), **arguments})


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(arrays(float, (2, 20), elements=st.floats() | st.floats(-1, 40)), arrays(bool, (2, 20)))
def test_a_corrupt_curve_harms_no_other(sweeps, garbage, corrupt):
    voltage, current = sweeps.voltage[:2].copy(), sweeps.current[:2].copy()
    voltage[0], current[0] = np.where(corrupt, garbage, [voltage[0], current[0]])
    fits = fit_curves(voltage, current)
    assert fits.p_mp[1] == fit_curves(voltage[1], current[1]).p_mp[0]
    if fits.status[0] in USABLE:
        assert 0 < fits.fill_factor[0] < 1
        assert fits.p_mp_u[0] > 0
