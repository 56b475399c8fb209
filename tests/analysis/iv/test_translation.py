"""Translated curves against pvlib's single-diode model, another package and real curves."""

import numpy as np
import pytest

from sundust.acquisition.readers import read_curves
from sundust.analysis.iv import estimate_coefficients, translate_curves
from sundust.config import InputError
from support.public_data import public_file
from support.translation import ALPHA_ISC, RESISTANCE_SERIES, outdoor_conditions, sweeps, truth

LIGHT, TEMP = outdoor_conditions()
EXACT = (*sweeps(LIGHT, TEMP), LIGHT, TEMP)
both_procedures = pytest.mark.parametrize("procedure", [1, 2])


@both_procedures
@pytest.mark.parametrize(("irradiance", "temp"), [(1000, 25), (800, 45), (500, 25), (1100, 65)])
def test_key_points_are_those_of_the_model_at_the_target(procedure, irradiance, temp):
    coefficients = estimate_coefficients(*EXACT, procedure=procedure)
    result = translate_curves(*EXACT, coefficients, irradiance=irradiance, temp=temp)
    assert result.doubts == ()
    assert set(result.key_points["status"]) <= {"ok", "extrapolated"}
    tolerance = 0.012 if procedure == 1 else 0.005  # 1 keeps the shunt, which in this model follows the light
    for name in ("p_mp", "i_sc", "v_oc"):
        np.testing.assert_allclose(result.key_points[name], truth(irradiance, temp)[name], rtol=tolerance)


def test_coefficients_are_those_of_the_model():
    found = estimate_coefficients(*EXACT, procedure=1)
    assert found.alpha_isc == pytest.approx(ALPHA_ISC, rel=0.02)
    assert found.beta_voc == pytest.approx((truth(1000, 50)["v_oc"] / truth(1000, 25)["v_oc"] - 1) / 25, rel=0.02)
    assert found.resistance_series == pytest.approx(RESISTANCE_SERIES, rel=0.1)


@both_procedures
def test_noisy_sensors_give_no_doubt_and_little_bias(procedure):
    rng = np.random.default_rng(3)
    noisy = (*sweeps(LIGHT, TEMP, 0.01, 20), LIGHT * rng.normal(1, 0.005, 80), TEMP + rng.normal(0, 0.5, 80))
    coefficients = estimate_coefficients(*noisy, procedure=procedure)
    assert coefficients.doubts == ()
    assert abs(coefficients.alpha_isc - ALPHA_ISC) < 3 * coefficients.uncertainties["alpha_isc"]
    p_mp = translate_curves(*noisy, coefficients).key_points["p_mp"]
    assert p_mp.mean() == pytest.approx(truth(1000, 25)["p_mp"], rel=0.005)


@both_procedures
def test_signs_padding_and_bad_curves(procedure):
    coefficients = estimate_coefficients(*EXACT, procedure=procedure)
    voltage, current = (np.pad(values, [(0, 0), (0, 3)]) for values in EXACT[:2])
    light, temp = LIGHT.copy(), TEMP.copy()
    current[0], light[1], temp[2], light[3] = 0, np.nan, 850, 100
    result = translate_curves(voltage, -current, light, temp, coefficients)
    assert list(result.key_points["status"][1:4]) == ["no conditions", "no conditions", "low light"]
    assert result.key_points["p_mp"][:4].isna().all()
    assert np.isnan(result.voltage[:4]).all()
    np.testing.assert_allclose(result.key_points["p_mp"][4:], truth(1000, 25)["p_mp"], rtol=0.005)


@pytest.mark.parametrize(
    ("light", "temp", "reason"),
    [
        (LIGHT[:9], TEMP[:9], "need 10 usable curves"),
        (LIGHT, 45 + TEMP / 10, "temperature coefficients need"),
        (900 + LIGHT / 10, TEMP, "series resistance needs"),
        (LIGHT, 20 + 0.03 * LIGHT, "can't be told apart"),
    ],
)
def test_too_little_to_go_on_is_refused(light, temp, reason):
    with pytest.raises(InputError, match=reason):
        estimate_coefficients(*sweeps(light, temp), light, temp)


@pytest.mark.parametrize(
    "dust", [np.linspace(1, 0.95, 80), np.repeat([0.97, 1], 40), np.tile(np.linspace(1, 0.94, 20), 4)]
)
def test_dust_is_a_doubt_and_stays_out_of_beta(dust):
    dusty = (*sweeps(LIGHT * dust, TEMP), LIGHT, TEMP)
    coefficients = estimate_coefficients(*dusty)
    assert "dust" in coefficients.doubts[0]
    assert coefficients.beta_voc == pytest.approx(estimate_coefficients(*EXACT).beta_voc, rel=0.01)
    assert set(translate_curves(*dusty, coefficients).key_points["status"]) == {"doubtful"}


def test_dust_that_grows_with_the_season_gives_a_doubtful_alpha():
    dusty = sweeps(LIGHT * (1 - 0.001 * (TEMP - 20)), TEMP)
    assert "α comes out" in estimate_coefficients(*dusty, LIGHT, TEMP).doubts[0]


def test_two_modules_or_fahrenheit_are_doubts():
    mixed = EXACT[0] * np.where(np.arange(80) % 5, 1, 1.1)[:, None]
    assert any("one module" in doubt for doubt in estimate_coefficients(mixed, *EXACT[1:]).doubts)
    assert any("in °C" in doubt for doubt in estimate_coefficients(*EXACT[:3], 32 + 1.8 * TEMP).doubts)


def test_a_far_target_is_a_doubt_and_an_impossible_one_is_refused():
    coefficients = estimate_coefficients(*EXACT)
    assert "far from" in translate_curves(*EXACT, coefficients, irradiance=200).doubts[0]
    with pytest.raises(InputError, match="°C"):
        translate_curves(*EXACT, coefficients, temp=298)
    with pytest.raises(InputError, match="fraction"):
        estimate_coefficients(*EXACT, alpha_isc=0.05)


@both_procedures
def test_points_agree_with_ivcorrection(procedure):
    other = pytest.importorskip("ivcorrection.main")
    found = estimate_coefficients(*EXACT, procedure=procedure)
    curves = dict(zip(("v", "i", "G", "T"), EXACT, strict=True))
    shape = (found.resistance_series, found.kappa)
    if procedure == 1:
        theirs = other.get_corrected_IV_P1(curves, found.alpha_isc * found.i_sc, found.beta_voc * found.v_oc, *shape)
    else:
        theirs = other.get_corrected_IV_P2(
            curves, found.alpha_isc, found.beta_voc, found.v_oc, *shape, found.b1, found.b2
        )
    ours = translate_curves(*EXACT, found)
    np.testing.assert_allclose(ours.voltage, list(theirs["v"].values()), atol=1e-3)
    np.testing.assert_allclose(ours.current, list(theirs["i"].values()), atol=1e-3)


@both_procedures
def test_sandia_curves_agree_at_stc(procedure):
    curves = read_curves(public_file("iv/sandia_mitsubishi_outdoor.csv"))
    measured = (curves.voltage, curves.current, curves.metadata["poa_global"], curves.metadata["temp_cell"])
    coefficients = estimate_coefficients(*measured, procedure=procedure, min_irradiance=800)
    result = translate_curves(*measured, coefficients, min_irradiance=800)
    p_mp = result.key_points["p_mp"].dropna()
    assert result.doubts == ()
    assert len(p_mp) > 0.99 * (curves.metadata["poa_global"] > 800).sum()
    assert p_mp.std() / p_mp.mean() < 0.01
