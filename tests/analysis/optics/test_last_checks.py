"""A step is taken out only where there is one, and what can't be true is never ok."""

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.readers import ReadOptions
from sundust.analysis import optics
from sundust.analysis.files.optics import optics_results
from sundust.analysis.files.optics_request import OpticsRequest
from sundust.analysis.files.weighings import dust_results


def red_dust(nm, width_nm):
    """Glass under dust that absorbs below a smooth edge at 560 nm."""
    return (0.92 - 0.01 * (400 / nm) ** 2) * (0.96 - 0.08 / (1 + np.exp((nm - 560) / width_nm)))


@pytest.mark.parametrize("noise", [0, 2e-4, 1e-3])
@pytest.mark.parametrize("width_nm", [15, 25, 50])
@pytest.mark.parametrize("spacing_nm", [1, 2, 10])
def test_a_smooth_edge_is_no_step(spacing_nm, width_nm, noise):
    nm = np.arange(350.0, 1101, spacing_nm)
    value = red_dust(nm, width_nm) + np.random.default_rng(0).normal(0, noise, len(nm))
    found = optics.correct_step(pd.DataFrame({"wavelength": nm, "value": value}))
    assert found["value"].to_numpy() == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("step", [0.016, -0.008])
@pytest.mark.parametrize(("spacing_nm", "tolerance"), [(1, 0.001), (2, 0.001), (10, 0.004)])
def test_a_step_on_a_smooth_edge_is_taken_out(spacing_nm, tolerance, step):
    nm = np.arange(350.0, 1101, spacing_nm)
    truth = red_dust(nm, 25) + np.random.default_rng(0).normal(0, 2e-4, len(nm))
    found = optics.correct_step(pd.DataFrame({"wavelength": nm, "value": truth * (1 + step * (nm < 550))}))
    assert found["value"].to_numpy() == pytest.approx(truth, abs=tolerance)


@pytest.mark.parametrize(
    ("soiled", "clean", "status", "cause"),
    [(88, 92, "ok", ""), (92, 88, "brighter than clean", "swapped"), (5.8, 3.8, "impossible", "absorbance")],
)
def test_dust_adds_no_light(tmp_path, soiled, clean, status, cause):
    for name, value in (("soiled.csv", soiled), ("clean.csv", clean)):
        pd.DataFrame({"wavelength": range(350, 1101, 10), "transmittance (%)": value}).to_csv(
            tmp_path / name, index=False
        )
    request = OpticsRequest(files=[tmp_path / "soiled.csv"], clean=[tmp_path / "clean.csv"])
    result, _ = optics_results(request, ReadOptions())
    assert set(result.tables["soiling_ratios"]["status"]) == {status}
    assert cause in " ".join(result.warnings)


@pytest.mark.parametrize("tau", [-10, 115])
def test_transmittance_lies_between_none_and_all(tmp_path, tau):
    pd.DataFrame({"wavelength": range(350, 1101, 10), "transmittance (%)": tau}).to_csv(tmp_path / "t", index=False)
    result, _ = optics_results(OpticsRequest(files=[tmp_path / "t"]), ReadOptions())
    assert result.tables["weighted"]["status"].tolist() == ["impossible"]
    assert "between 0 and 100 %" in result.warnings[-1]


@pytest.mark.parametrize(
    ("row", "column", "mass", "densities"),
    [
        (2, "mass_after_mg", 71.4, [20, 40]),
        (2, "mass_before_mg", 7200, [20, 40]),
        (1, "mass_after_mg", 7150, [20, np.nan]),
        (0, "mass_before_mg", 68.5, [np.nan, 40]),
    ],
)
def test_a_slipped_decimal_point_is_named_and_left_out(row, column, mass, densities):
    rows = pd.DataFrame({"sample": list("ABCD"), "kind": ["cloth", "cloth", "blank", "blank"], "area_m2": 0.5})
    rows = rows.assign(mass_before_mg=[685.0, 701, 720, 690], mass_after_mg=[689.0, 715, 714, 684])
    rows.loc[row, column] = mass
    result = dust_results("cloth", rows)
    assert result.tables["densities"]["density_mg_m2"].tolist() == pytest.approx(densities, nan_ok=True)
    assert f"{column} of '{'ABCD'[row]}' in data row {row + 1}" in result.warnings[0]
