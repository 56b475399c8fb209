"""Noisy 20-point sweeps of the two Kalkbult module types, against the truth."""

import numpy as np
import pytest

from sundust.analysis.iv import USABLE, fit_curves
from support.cec_sweeps import CELLS_IN_SERIES, KINDS, MODULES, cec_sweeps

COUNT = 4000


def error_limit(module, kind):
    duty = {"poly-Si": 0.003, "CdTe": 0.015}[module]
    return {"even voltage": 0.0025, "even duty": duty, "adaptive": 0.002}[kind]


def error_95(fits, sweeps):
    return np.percentile(np.abs(fits.p_mp / sweeps.p_mp - 1), 95)


def coverage(fits, sweeps):
    return np.mean(np.abs(fits.p_mp - sweeps.p_mp) < 1.96 * fits.p_mp_u)


def with_and_without_conditions(module, sweeps):
    yield fit_curves(sweeps.voltage, sweeps.current)
    yield fit_curves(
        sweeps.voltage, sweeps.current, cells_in_series=CELLS_IN_SERIES[module], temp_cell=sweeps.temp_cell
    )


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize(("kind", "first_duty"), [*((kind, 0) for kind in KINDS), ("even duty", 0.05)])
class TestPmax:
    def test_with_noise_on_both_readings(self, module, kind, first_duty):
        sweeps = cec_sweeps(module, kind, COUNT, own_scale=True, first_duty=first_duty)
        for fits in with_and_without_conditions(module, sweeps):
            assert fits.status.isin(USABLE).all()
            assert error_95(fits, sweeps) <= error_limit(module, kind)
            assert 0.90 <= coverage(fits, sweeps) <= 0.98

    def test_with_noise_on_current_alone(self, module, kind, first_duty):
        sweeps = cec_sweeps(module, kind, COUNT, voltage_noise=0, first_duty=first_duty)
        for fits in with_and_without_conditions(module, sweeps):
            assert fits.status.isin(USABLE).all()
            assert error_95(fits, sweeps) <= error_limit(module, kind)
            assert coverage(fits, sweeps) >= 0.90  # a sparse tail can't show that the voltage is exact

    def test_intervals_follow_the_noise(self, module, kind, first_duty):
        sweeps = cec_sweeps(module, kind, COUNT, current_noise=0.0012, voltage_noise=0.0012, first_duty=first_duty)
        for fits in with_and_without_conditions(module, sweeps):
            assert fits.status.isin(USABLE).all()
            assert 0.90 <= coverage(fits, sweeps) <= 0.98


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("kind", KINDS)
def test_isc_and_voc_are_as_good_as_a_few_readings(module, kind):
    sweeps = cec_sweeps(module, kind, 1000)
    fits = fit_curves(sweeps.voltage, sweeps.current)
    assert np.percentile(np.abs(fits.i_sc / sweeps.i_sc - 1), 95) < 0.004
    assert np.percentile(np.abs(fits.v_oc / sweeps.v_oc - 1), 95) < 0.003
    np.testing.assert_allclose(fits.v_mp * fits.i_mp, fits.p_mp)
    np.testing.assert_allclose(fits.fill_factor * fits.i_sc * fits.v_oc, fits.p_mp)


def test_cell_count_helps_a_sparse_sweep_unless_it_is_impossible():
    sweeps = cec_sweeps("CdTe", "even duty", 1000)
    unknown, right, doubled = (
        fit_curves(sweeps.voltage, sweeps.current, cells_in_series=cells, temp_cell=sweeps.temp_cell)
        for cells in (None, 108, 216)
    )
    assert error_95(right, sweeps) < 0.85 * error_95(unknown, sweeps)
    np.testing.assert_array_equal(doubled.p_mp, unknown.p_mp)


@pytest.mark.parametrize(("points", "limit"), [(10, 0.005), (4000, 0.0005)])
def test_few_and_many_points(points, limit):
    sweeps = cec_sweeps("poly-Si", "even voltage", 100, points=points)
    fits = fit_curves(sweeps.voltage, sweeps.current)
    assert (fits.status == "ok").all()
    assert error_95(fits, sweeps) < limit
