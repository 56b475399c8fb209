"""Made-up scans of several coupons, from a folder to Δτ."""

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from sundust.cli.commands import app

NM = np.arange(350.0, 1101, 10)
CLEAN = 0.92 - 0.01 * (400 / NM) ** 2
DELTA_TAU = -0.0409  # of one dose, weighted by ASTM G173 photons


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_scans(folder, doses, *, absorbance=False):
    Path(folder).mkdir()
    for name, dose in doses.items():
        tau = CLEAN * (1 - dose * 0.05 * np.sqrt(550 / NM))
        label, values = ("Abs", -np.log10(tau)) if absorbance else ("%T", 100 * tau)
        rows = np.column_stack([NM, values])
        np.savetxt(f"{folder}/{name}.csv", rows, "%.6f", ",", header=f"Wavelength (nm),{label}", comments="")


def run(*arguments):
    result = CliRunner().invoke(app, list(arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def doses_in(*arguments):
    rows = json.loads(run("optics", *arguments, "--json").stdout)["weighted"]
    return {row["sample"]: row["value"] / DELTA_TAU for row in rows if row["quantity"] == "delta_tau"}


@pytest.mark.parametrize(
    "doses",
    [
        {"A1_clean": 0, "A1_soiled": 1, "A2_clean": 0, "A2_soiled": 2},
        {"A1 before": 0, "A1 after": 1, "A2 before": 0, "A2 after": 2},
        {"A1_after_cleaning": 0, "A1_before_cleaning": 1, "A2_wiped": 0, "A2Dirty.Sample.Raw": 2},
        {"reference": 0, "A1": 1, "A2": 2},
        {"clean_glass": 0, "A1_soiled_1": 0.9, "A1_soiled_2": 1.1, "soiled_A2_scan1": 2},
    ],
)
def test_each_coupon_gets_its_delta_tau(doses):
    write_scans("week", doses, absorbance="A1" in doses)
    assert doses_in("week") == pytest.approx({"A1": 1, "A2": 2}, abs=0.005)


def test_a_given_clean_glass_serves_all_and_other_files_are_counted():
    write_scans("week", {"A1_soiled": 1, "A2_soiled": 2})
    write_scans("other", {"glass": 0})
    Path("week/A1_soiled.png").write_bytes(b"\x89PNG\0\0")
    assert doses_in("week", "--clean", "other/glass.csv") == pytest.approx({"A1": 1, "A2": 2}, abs=0.005)
    result = run("optics", "week", "--clean", "other/glass.csv")
    assert "1 other file(s)" in result.stderr
    assert "A2" in result.stdout


def test_an_unclear_pair_is_asked_about():
    write_scans("week", {"A1_clean": 0, "A1_soiled": 1, "A2_soiled": 2})
    result = CliRunner().invoke(app, ["optics", "week"])
    assert result.exit_code != 0
    assert "clean glass of 'A2'" in " ".join(f"{result.output} {result.exception}".split())
