import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sundust.analysis.optics import compare_coatings, loss_lines


def test_noisy_densities_do_not_flatten_the_line():
    rng = np.random.default_rng(5)
    true = rng.uniform(0, 100, 3000)
    weeks = pd.DataFrame({"density_mg_m2": rng.normal(true, 15), "density_u_mg_m2": 15, "delta_tau": -1e-4 * true})
    assert loss_lines(weeks)[0].slope == pytest.approx(-1e-4, rel=0.03)
    assert loss_lines(weeks, method="pedersen")[0].slope > -0.85e-4


def test_intervals_cover_when_a_weeks_samples_share_an_error():
    rng, slopes, predictions = np.random.default_rng(6), [], []
    for _ in range(200):
        density = np.repeat(rng.uniform(10, 100, 8), 4) + rng.normal(0, 3, 32)
        delta = -1e-4 * density + np.repeat(rng.normal(0, 1e-3, 8), 4) + rng.normal(0, 3e-4, 32)
        (line,) = loss_lines(pd.DataFrame({"date": np.arange(32) // 4, "density_mg_m2": density, "delta_tau": delta}))
        (new,) = line.predict(50).itertuples()
        slopes.append(abs(line.slope + 1e-4) < line.detection_limit)
        predictions.append(new.low < rng.normal(-5e-3, np.hypot(1e-3, 3e-4)) < new.high)
    assert 0.88 < np.mean(slopes) < 0.995
    assert 0.88 < np.mean(predictions) < 0.995


def test_coatings_are_paired_by_week():
    bare, coated = [10.0, 50, 90, 30], [13.0, 55, 92, 36]
    weeks = pd.DataFrame({"date": [1, 2, 3, 4, 1, 2, 3, 4, 5], "density_mg_m2": [*bare, *coated, 500]})
    (found,) = compare_coatings(weeks.assign(coating=["bare"] * 4 + ["x"] * 5)).itertuples()
    assert (found.weeks, found.difference, found.status) == (4, pytest.approx(4), "ok")
    assert found.p_value == pytest.approx(stats.ttest_rel(coated, bare).pvalue)


def test_too_few_points_is_an_answer():
    weeks = pd.DataFrame({"date": 1, "coating": ["bare", "x"], "density_mg_m2": [1, 2], "delta_tau": [-0.01, np.nan]})
    assert {line.status for line in loss_lines(weeks)} == {"too few points"}
    assert loss_lines(weeks)[0].predict(5)["delta_tau"].isna().all()
    assert set(compare_coatings(weeks)["status"]) == {"too few weeks"}
