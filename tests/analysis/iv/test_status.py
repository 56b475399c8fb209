"""Each status, on sweeps built to deserve it and on sweeps that don't."""

import numpy as np
import pytest

from sundust.analysis.iv import STATUS_REASONS, USABLE, fit_curves
from support.cec_sweeps import KINDS, MODULES, cec_sweeps
from support.field_station import module_curve, sampled


def statuses(voltage, current, **options):
    return set(fit_curves(voltage, current, **options).status)


def test_every_status_has_a_reason():
    assert list(fit_curves([], []).status.cat.categories) == list(STATUS_REASONS)
    assert set(USABLE) < set(STATUS_REASONS)


@pytest.mark.parametrize("scale", [(0.04, 0.009), (0.5, 1e-5), (1e-4, 1e-6), (0, 0)])
@pytest.mark.parametrize("offset", [0, 1])
def test_night_is_dark(scale, offset):
    noise = np.random.default_rng(1).normal(offset, 1, (2, 2000, 20))
    fits = fit_curves(noise[0] * scale[0], noise[1] * scale[1], irradiance_change=0.5)
    assert set(fits.status) == {"dark"}
    assert fits.p_mp.isna().all()


def test_a_tiny_cell_is_not_dark():
    sweeps = cec_sweeps("poly-Si", "even voltage", 100)
    fits = fit_curves(sweeps.voltage / 70, sweeps.current / 5000)
    assert set(fits.status) == {"ok"}
    np.testing.assert_allclose(fits.p_mp * 70 * 5000, sweeps.p_mp, rtol=0.005)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shade", [0.1, 0.4])
def test_a_shaded_substring_is_stepped(kind, shade):
    sweeps = cec_sweeps("poly-Si", kind, 200)
    shelf = (1 - shade) * sweeps.i_sc[:, None] + np.random.default_rng(2).normal(0, 0.009, sweeps.current.shape)
    current = np.where(sweeps.voltage > 0.55 * sweeps.v_oc[:, None], np.minimum(sweeps.current, shelf), sweeps.current)
    fits = fit_curves(sweeps.voltage, current)
    assert set(fits.status) == {"stepped"}
    assert (fits.p_mp >= np.max(sweeps.voltage * current, axis=1) * (1 - 1e-9)).all()


@pytest.mark.parametrize("cover", [0.2, 0.6])
def test_the_peak_of_a_stepped_curve_is_found_between_its_points(cover):
    random = np.random.default_rng(0)
    light, module = random.uniform(300, 1000, 100), {"strength": np.ones(100), "shunt": 15, "series": 0.005}
    dirty_light = light * (1 - cover * random.uniform(0.7, 1.2, 100))
    exact = module_curve(light, dirty_light, 10, random.uniform(10, 60, 100), module)
    voltage, current = sampled(*exact, random, points=20)
    true = np.multiply(*exact).max(axis=1)
    assert np.mean(np.max(voltage * current, axis=1) / true) < 0.997
    assert np.mean(fit_curves(voltage, current).p_mp / true) == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("kind", KINDS)
def test_heavy_noise_seldom_raises_a_false_alarm(module, kind):
    sweeps = cec_sweeps(module, kind, 2000, current_noise=0.005, voltage_noise=0.005)
    assert fit_curves(sweeps.voltage, sweeps.current).status.isin(["stepped", "light changed"]).mean() < 0.01


def test_rising_light_shows_in_the_points():
    sweeps = cec_sweeps("poly-Si", "even voltage", 100)
    assert statuses(sweeps.voltage, sweeps.current * np.linspace(1, 1.1, 20)) == {"light changed"}


def test_a_measured_change_of_light_is_believed():
    sweeps = cec_sweeps("poly-Si", "adaptive", 4)
    fits = fit_curves(sweeps.voltage, sweeps.current, irradiance_change=[0.005, 0.03, -0.03, np.nan])
    assert list(fits.status) == ["ok", "light changed", "light changed", "ok"]


@pytest.mark.parametrize("kept", [slice(0, 30), slice(0, 45), slice(52, 60)])
def test_a_sweep_that_misses_the_knee(kept):
    sweeps = cec_sweeps("poly-Si", "even voltage", 200, points=60)
    assert statuses(sweeps.voltage[:, kept], sweeps.current[:, kept]) == {"knee not covered"}


@pytest.mark.parametrize("kept", [slice(0, 54), slice(36, 60), slice(36, 54)])
def test_missing_ends_leave_pmax_sound(kept):
    sweeps = cec_sweeps("poly-Si", "even voltage", 200, points=60)
    fits = fit_curves(sweeps.voltage[:, kept], sweeps.current[:, kept])
    assert set(fits.status) == {"extrapolated"}
    np.testing.assert_allclose(fits.p_mp, sweeps.p_mp, rtol=0.005)
    assert np.percentile(np.abs(fits.i_sc / sweeps.i_sc - 1), 95) < 0.04
    assert np.percentile(np.abs(fits.v_oc / sweeps.v_oc - 1), 95) < 0.04


def test_too_few_points():
    assert statuses([[0, 20, 30, 37], [], [np.nan] * 20], [[9, 9, 8, 0], [], [1] * 20]) == {"too few points"}


def test_scattered_readings_are_never_usable():
    rng = np.random.default_rng(3)
    fits = fit_curves(rng.uniform(0, 30, (2000, 20)), rng.uniform(0, 9, (2000, 20)))
    assert not fits.status.isin(USABLE).any()


def test_one_glitch_is_dropped():
    sweeps = cec_sweeps("poly-Si", "even voltage", 14)
    sweeps.current[np.arange(14), np.arange(14)] *= 0.5
    fits = fit_curves(sweeps.voltage, sweeps.current)
    assert set(fits.status) == {"ok"}
    np.testing.assert_allclose(fits.p_mp, sweeps.p_mp, rtol=0.005)


def test_set_voltages_beyond_voc_are_dropped():
    sweeps = cec_sweeps("poly-Si", "even voltage", 50)
    beyond = sweeps.v_oc[:, None] * [1.05, 1.1, 1.15]
    fits = fit_curves(np.hstack([sweeps.voltage, beyond]), np.hstack([sweeps.current, 0 * beyond]))
    np.testing.assert_allclose(fits.v_oc, sweeps.v_oc, rtol=0.005)
    assert set(fits.status) == {"ok"}
