"""Published curves: measured ones against their sources' figures, and the ivcurves sets against their truth."""

import json

import numpy as np
import pandas as pd
import pytest
from pvlib import pvsystem

from sundust.analysis.iv import USABLE, fit_curves, model_current
from support.public_data import public_file


def single(name):
    points = pd.read_csv(public_file(f"iv/single/{name}.csv"))
    return points.voltage_v.to_numpy(), points.current_a.to_numpy()


def series(name):
    table = pd.read_csv(public_file(f"iv/{name}.csv"))
    voltage, current = ([np.array(row.split(), float) for row in table[key]] for key in ("voltage_v", "current_a"))
    return table, voltage, current


def ivcurves(case, model="two-diode"):
    curves = json.loads(public_file(f"iv/ivcurves_synthetic/case{case}.json").read_text())["IV Curves"]
    truth = pd.read_csv(public_file(f"iv/ivcurves_synthetic/case{case}.csv"))
    voltage, current = (np.array([curve[key] for curve in curves], float) for key in ("Voltages", "Currents"))
    fits = fit_curves(voltage, current, cells_in_series=truth.cells_in_series[0], temp_cell=25, model=model)
    thermal = truth.n * truth.cells_in_series * 0.025692579
    p_mp = pvsystem.singlediode(
        truth.photocurrent, truth.saturation_current, truth.resistance_series, truth.resistance_shunt, thermal
    )["p_mp"]
    return fits, truth, p_mp.to_numpy()


@pytest.mark.parametrize("conditions_known", [False, True])
@pytest.mark.parametrize(
    ("name", "cells", "temp", "optimum", "ideality"),
    [("rtc_france", 1, 33, 7.73006e-4, 1.47727), ("photowatt_pwp201", 36, 45, 2.05296e-3, 1.32217)],
)
def test_benchmark_curves_reach_the_optimum(name, cells, temp, optimum, ideality, conditions_known):
    voltage, current = single(name)
    conditions = {"cells_in_series": cells, "temp_cell": temp} if conditions_known else {}
    one, two = (fit_curves(voltage, current, model=model, **conditions).iloc[0] for model in ("one-diode", "two-diode"))
    assert one.rmse == pytest.approx(optimum, rel=0.001)
    assert two.rmse <= one.rmse
    for fit in one, two:
        assert fit.rmse == pytest.approx(np.sqrt(np.mean((model_current(fit, voltage) - current) ** 2)), rel=1e-5)
    assert one.ideality == pytest.approx(ideality if conditions_known else np.nan, rel=0.003, nan_ok=True)


@pytest.mark.parametrize("name", ["ddiv_step2", "ddiv_step3"])
def test_stepped_curves_take_pmax_from_the_data(name):
    voltage, current = single(name)
    fit = fit_curves(voltage, current).iloc[0]
    assert fit.status == "stepped"
    order = np.argsort(voltage)
    assert np.max(voltage * current) <= fit.p_mp <= np.max(voltage[order][1:] * current[order][:-1])


@pytest.mark.parametrize("name", ["ddiv_step1", "ddiv_5M_1", "ddiv_5M_2", "ddiv_4K", "ddiv_daystar"])
def test_smooth_curves_are_ok(name):
    voltage, current = single(name)
    fit = fit_curves(voltage, current).iloc[0]
    assert fit.status == "ok"
    assert fit.p_mp == pytest.approx(np.max(voltage * current), rel=0.0015)


THINNINGS = {
    "none": lambda v: np.arange(len(v)),
    "by index": lambda v: np.linspace(0, len(v) - 1, 20).round().astype(int),
    "every third": lambda v: np.arange(0, len(v), 3),
    "by voltage": lambda v: np.unique(np.abs(v[:, None] - np.linspace(0, v.max(), 20)).argmin(axis=0)),
}


@pytest.mark.parametrize("thinning", THINNINGS)
def test_sandia_pmax_matches_the_source(thinning):
    table, voltage, current = series("sandia_mitsubishi_outdoor")
    kept = [THINNINGS[thinning](v) for v in voltage]
    fits = fit_curves(*([row[k] for row, k in zip(rows, kept, strict=True)] for rows in (voltage, current)))
    error = np.abs(fits.p_mp / (table.imp_a * table.vmp_v) - 1)
    assert np.percentile(error, 95) <= (0.0006 if thinning == "none" else 0.001)
    assert fits.status.isin(USABLE).mean() > 0.998


def test_outdoor_series_with_twilight_and_shade():
    table, voltage, current = series("sdle_outdoor_2019")
    fits = fit_curves(voltage, current)
    bright = table.poa_wm2 > 200
    usable = fits.status.isin(USABLE)
    assert usable[bright].mean() > 0.9
    best_points = [np.max(v * i) for v, i in zip(voltage, current, strict=True)]
    assert np.abs(fits.p_mp / best_points - 1)[bright & usable].max() < 0.005


def test_passing_clouds_show_in_the_curve():
    _, voltage, current = series("sdle_sunfarm_2013-12-29")
    fits = fit_curves(voltage, current)
    climb = np.array([i.max() / i[v.argmin()] - 1 for v, i in zip(voltage, current, strict=True)])
    assert set(fits.status[climb > 0.04]) == {"light changed"}
    assert set(fits.status[climb < 0.01]) == {"ok"}


@pytest.mark.parametrize("case", ["1", "2"])
def test_exact_ivcurves_give_back_their_parameters(case):
    fits, truth, p_mp = ivcurves(case)
    np.testing.assert_allclose(fits.p_mp, p_mp, rtol=1e-6)
    np.testing.assert_allclose(fits.ideality, truth.n, rtol=1e-5)
    for name in ("photocurrent", "saturation_current", "resistance_series", "resistance_shunt"):
        np.testing.assert_allclose(fits[name], truth[name], rtol=1e-4)


@pytest.mark.parametrize("case", ["3a", "3b", "3c", "3d"])
def test_noisy_ivcurves_are_unbiased(case):
    fits, truth, p_mp = ivcurves(case)
    assert (fits.status == "ok").all()
    assert fits.p_mp.mean() == pytest.approx(p_mp[0], rel=0.0005)
    assert ivcurves(case, "one-diode")[0].ideality.median() == pytest.approx(truth.n[0], rel=0.01)
