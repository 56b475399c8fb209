import numpy as np
import pandas as pd
import pytest
from pvlib.spectrum import get_reference_spectra

from sundust.analysis import optics
from sundust.config import InputError

NM = np.arange(350.0, 1101, 10)


def glass(nm):
    return 0.92 - 0.012 * (400 / nm) ** 2


def dimming(nm):
    return 0.012 * (550 / nm) ** 1.2


def true_delta():
    sun = get_reference_spectra()["global"].loc[350:1100]
    nm, photons = sun.index.to_numpy(), sun.to_numpy() * sun.index.to_numpy()
    return -np.trapezoid(photons * glass(nm) * dimming(nm), nm) / np.trapezoid(photons, nm)


def spectrum(value, nm=NM, **columns):
    return pd.DataFrame({"wavelength": nm, "value": value, **columns})


def scan(rng, value):
    lamp = np.exp(-(((NM - 800) / 500) ** 2))
    signal = spectrum(lamp * value * rng.normal(1, 0.001, len(NM)), u=0.001 * lamp * value, angle=20.0)
    return signal[rng.random(len(NM)) > 0.04]


def test_weighted_delta_is_true_and_honest_with_drift_steps_and_missing_points():
    rng, rows = np.random.default_rng(3), []
    for _ in range(40):
        soiled, clean = (
            optics.sphere_ratio(
                scan(rng, tau * rng.normal(1, 2e-4) * (1 + rng.normal(0.015, 0.005) * (NM < 550))),
                scan(rng, 1),
                drift_u=2e-4,
            )
            for tau in (glass(NM) * (1 - dimming(NM)), glass(NM))
        )
        rows.append(optics.weighted(optics.delta_transmittance(soiled, clean)))
    found = pd.concat(rows)
    error = found["value"] - true_delta()
    assert np.quantile(error.abs(), 0.9) < 0.001
    assert abs(error.mean()) < 2e-4
    assert 0.6 < (error / found["u"]).std() < 1.3


def test_a_second_calibration_takes_the_drift_out():
    def timed(value, start):
        time = start + np.arange(len(NM))
        return spectrum(value * (1 - 1e-4 * time), time=time, u=0.0)

    found = optics.sphere_ratio(timed(0.9, 80), timed(1, 0), timed(1, 400))
    assert found["value"].to_numpy() == pytest.approx(0.9)
    with pytest.raises(InputError, match="Calibrate"):
        optics.sphere_ratio(timed(0.9, 80).assign(polarisation="s"), timed(1, 0).assign(polarisation="p"))


@pytest.mark.parametrize("edge", [540, 550, 560])
def test_the_step_is_found_near_its_place_and_the_slope_is_kept(edge):
    truth = glass(NM) * (1 - 5 * dimming(NM))
    found = optics.correct_step(spectrum(truth * (1 + 0.016 * (edge > NM))))
    assert found["value"].to_numpy() == pytest.approx(truth, abs=2e-4)


def test_the_published_step_levels_two_points():
    found = optics.correct_step(spectrum(NM / 2000 + 0.016 * (NM < 550)), method="pedersen")
    assert found["value"].to_numpy() == pytest.approx(NM / 2000 + 0.005 * (NM < 550))


def test_weighting_is_by_photons_and_knows_its_gaps():
    assert optics.band_irradiance() == pytest.approx(790.8, abs=0.1)
    assert optics.band_irradiance((400, 1100)) == pytest.approx(758.5, abs=0.1)
    delta = spectrum(-glass(NM) * dimming(NM))
    for method, tolerance in (("default", 2e-6), ("pedersen", 1e-4)):
        assert optics.weighted(delta, method=method)["value"][0] == pytest.approx(true_delta(), abs=tolerance)
    (part,) = optics.weighted(delta[(NM < 500) | (NM > 800)]).itertuples()
    assert part.status == "partial band"
    assert abs(part.value - true_delta()) < 2 * part.u
    assert optics.weighted(spectrum(0.9, NM + 2000))["status"][0] == "outside the band"


def test_grey_dust_costs_all_cells_alike_and_blue_dust_the_wide_gaps_more():
    grey = optics.delta_transmittance(spectrum(glass(NM) * 0.97), spectrum(glass(NM)), step_nm=None)
    assert optics.soiling_ratios(grey)["soiling_ratio"].to_numpy() == pytest.approx(0.97)
    assert optics.efficiency_loss(grey)["value"][0] == pytest.approx(0.03 * 0.169)
    assert optics.efficiency_loss(spectrum(-0.015), method="pedersen")["value"][0] == pytest.approx(0.015 * 0.169)
    blue = optics.soiling_ratios(spectrum(-dimming(NM))).set_index("technology")["soiling_ratio"]
    assert blue["a-Si"] < blue["CdTe"] < blue["c-Si"] < blue["CIGS"]


def test_theory_at_normal_incidence_and_brewsters_angle():
    tau, rho, _ = optics.glass_theory([0, np.degrees(np.arctan(1.5))], 600, index=1.5, absorption_per_m=0)
    assert tau["value"][0] == pytest.approx(2 * 1.5 / (1.5**2 + 1))
    assert rho.query("angle > 0 and polarisation == 'p'")["value"].item() == pytest.approx(0, abs=1e-12)


def test_the_centre_mount_and_specular_reflectance_give_soiled_transmittance():
    tau, rho, alpha = optics.glass_theory([20, 60], absorption_per_m=10)
    both = tau.assign(value=tau["value"] + rho["value"])
    assert optics.weighted(optics.absorptance(both))["value"].tolist() == pytest.approx(optics.weighted(alpha)["value"])
    clean = optics.difference(both.query("polarisation == 'unpolarised'"), rho.query("polarisation != 'unpolarised'"))
    soiled = optics.soiled_transmittance(clean, spectrum(-0.01, angle=20))
    assert soiled["value"].to_numpy() == pytest.approx(optics.unpolarised(tau).query("angle == 20")["value"] - 0.01)
    with pytest.raises(InputError, match="both s and p"):
        optics.unpolarised(tau.query("polarisation == 's'"))


def test_field_errors_match_their_uncertainty_under_a_changing_sky():
    rng, z = np.random.default_rng(4), []
    for _ in range(40):
        steps = [
            tau * (1 + 0.002 * at) * rng.normal(1, 0.003, (3, 1)) * rng.normal(1, 0.002, (3, len(NM)))
            for at, tau in enumerate((1, glass(NM) * (1 - dimming(NM)), glass(NM), 1))
        ]
        delta = optics.field_transmittance(NM, *steps, placement_u=0).summary.iloc[-1]
        z.append((delta["value"] - true_delta()) / delta["u"])
    assert abs(np.mean(z)) < 0.4
    assert 0.5 < np.std(z) < 1.4


def test_saturated_and_dark_pixels_are_left_out():
    lamp = np.where(NM < 400, 1.0, 1000)
    reference = np.array([lamp + 100] * 2)
    reference[0, 30] = np.nan
    found = optics.fibre_transmittance(NM, np.full(len(NM), 100), reference, 100 + 0.9 * lamp)
    assert set(NM) - set(found["wavelength"]) == {*NM[:5], NM[30]}
    assert found["value"].to_numpy() == pytest.approx(0.9)


def test_two_spectrometers_fade_into_each_other():
    joined = optics.join_spectra(spectrum(0.92, NM + 500), spectrum(0.9, NM[NM <= 1020])).set_index("wavelength")
    assert joined["value"][[800, 950, 1200]].tolist() == pytest.approx([0.9, 0.91, 0.92])
    assert joined["u"][800] == pytest.approx(0.01)
    with pytest.raises(InputError, match="overlap"):
        optics.join_spectra(spectrum(0.9, NM[NM < 800]), spectrum(0.92, NM + 500))
