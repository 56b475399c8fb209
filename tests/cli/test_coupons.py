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


def weighings(*rows):
    lines = [f"{date},{sample},1000.0,{1000 + mg},0.01,7\n" for date, sample, mg in rows]
    return "date,sample,mass_before_mg,mass_after_mg,area_m2,days\n" + "".join(lines)


def weeks_in(command):
    document = json.loads(run(command, "campaign", "--json").stdout)
    rows = document.get("bench", document)["weeks"]
    return [
        (row["date"][:10], row["sample"], round(row["density_mg_m2"]), round((row["delta_tau"] or 0) / DELTA_TAU, 2))
        for row in rows
    ]


def test_weeks_of_scans_stand_beside_their_weighings_without_a_config():
    write_scans("2026-09-08", {"A1_clean": 0, "A1_soiled": 1, "A2_clean": 0, "A2_soiled": 0.5})
    write_scans("2026-09-15", {"A1_clean": 0, "A1_soiled": 1.5}, absorbance=True)
    rows = [("2026-09-08", "A1", 10), ("2026-09-08", "A2", 5), ("2026-09-15", "A1", 15)]
    Path("masses.csv").write_text(weighings(*rows, ("2026-09-22", "A1", 1), ("2026-09-29", "A1", 2)))
    run("import", "2026-09-08", "campaign")
    run("import", "2026-09-15", "masses.csv", "campaign")
    run("import", "2026-09-15", "masses.csv", "campaign")
    expected = [(date, sample, 100 * mg, mg / 10) for date, sample, mg in rows]
    expected += [("2026-09-22", "A1", 100, 0), ("2026-09-29", "A1", 200, 0)]
    for command in ("optics", "dust", "analyze"):
        assert weeks_in(command) == expected
        assert "By week" in run(command, "campaign").stdout
    run("report", "campaign")
    page = Path("campaign/report.html").read_text(encoding="utf-8")
    assert "By week" in page
    assert "latitude" not in page
    run("verify", "campaign")


def test_undated_scans_take_the_date_of_the_weighing_that_came_with_them():
    for folder, date, dose in (("one", "2020-09-08", 1), ("two", "2020-09-15", 0.5)):
        write_scans(folder, {"clean": 0, "A1_soiled": dose})
        Path(folder, "masses.csv").write_text(weighings((date, "a1", 10 * dose)))
        run("import", folder, "campaign")
    assert weeks_in("optics") == [("2020-09-08", "A1", 1000, 1), ("2020-09-15", "A1", 500, 0.5)]
