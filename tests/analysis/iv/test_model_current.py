"""The diode model: the fit finds it again, and model_current draws it."""

import numpy as np
import pytest
from pvlib import pvsystem

from sundust.analysis.iv import fit_curves, model_current
from sundust.config.errors import InputError

TWO_DIODES = {
    "photocurrent": 9.0,
    "saturation_current": 2e-10,
    "saturation_current_2": 8e-6,
    "resistance_series": 0.3,
    "resistance_shunt": 400.0,
    "nNsVth": 1.55,
    "nNsVth_2": 3.1,
}


def two_diode_curve(points):
    """Exact points, from the equation as a function of the junction voltage."""
    u = np.linspace(2.7, 37.8, points)
    current = 9.0 - 2e-10 * np.expm1(u / 1.55) - 8e-6 * np.expm1(u / 3.1) - u / 400
    return u - 0.3 * current, current


def test_two_diodes_are_recovered():
    fit = fit_curves(*two_diode_curve(60)).iloc[0]
    assert fit[list(TWO_DIODES)].to_dict() == pytest.approx(TWO_DIODES, rel=1e-3)
    assert fit.p_mp == pytest.approx(np.max(np.multiply(*two_diode_curve(100_000))), rel=1e-6)


def test_dense_points_overrule_the_wrong_model():
    fit = fit_curves(*two_diode_curve(200), model="one-diode").iloc[0]
    voltage, current = two_diode_curve(100_000)
    p_mp = np.max(voltage * current)
    assert fit.saturation_current_2 == 0
    assert abs(fit.p_mp - p_mp) < 0.2 * abs(np.max(voltage * model_current(fit, voltage)) - p_mp)


def test_model_current_solves_the_two_diode_equation():
    voltage, current = two_diode_curve(50)
    np.testing.assert_allclose(model_current(TWO_DIODES, voltage), current, atol=1e-9)


@pytest.mark.parametrize(("series", "shunt"), [(0.3, 400.0), (0.0, 400.0), (2.0, np.inf)])
def test_model_current_matches_pvlib_far_beyond_both_ends(series, shunt):
    changes = {"saturation_current_2": 0, "nNsVth_2": np.nan, "resistance_series": series, "resistance_shunt": shunt}
    voltage = np.linspace(-40, 80, 61)
    expected = pvsystem.i_from_v(voltage, 9.0, 2e-10, series, shunt, 1.55)
    np.testing.assert_allclose(model_current(TWO_DIODES | changes, voltage), expected, rtol=1e-8, atol=1e-9)


def test_model_current_takes_any_kind_of_row():
    voltage, current = two_diode_curve(60)
    fits = fit_curves(voltage, current)
    for row in (fits, fits.iloc[0], next(fits.itertuples()), fits.iloc[0].to_dict()):
        assert model_current(row, voltage[40]) == pytest.approx(current[40])


def test_a_dark_row_has_no_curve():
    assert np.isnan(model_current(fit_curves(np.zeros(20), np.zeros(20)), [0, 10])).all()


def test_model_current_wants_one_whole_row():
    with pytest.raises(InputError, match="Pick one"):
        model_current(fit_curves(np.zeros((2, 20)), np.zeros((2, 20))), 0)
    with pytest.raises(InputError, match="photocurrent"):
        model_current({"p_mp": 1}, 0)
