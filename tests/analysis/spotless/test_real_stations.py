"""Stations that other people ran. The reference values are from the files' own daily medians."""

import pytest

from sundust.acquisition.importing import import_files
from sundust.acquisition.logbook import Logbook
from sundust.analysis.campaign import analyze_campaign, summarize_campaign
from sundust.config import parse_config
from support.commands import as_json
from support.public_data import public_file

AMOLF = """
name = "AMOLF"
site = { latitude = 52.356, longitude = 4.95, timezone = "Europe/Amsterdam", tilt = 30, azimuth = 180 }
groups = { a = { cleaning = "never" }, b = { cleaning = "never" } }
modules = { module3 = { type = "three", group = "a" }, module5 = { type = "five", group = "b" } }
[module_types]
three = { technology = "Si", v_oc = 37.5, i_sc = 8.8, v_mp = 30, i_mp = 8.2, area = 1.63, gamma_pdc = -0.0035 }
five = { technology = "Si", v_oc = 52, i_sc = 5.9, v_mp = 43, i_mp = 5.5, area = 1.26, gamma_pdc = -0.003 }
"""
ATACAMA = """
name = "Atacama"
site = { latitude = -23.506, longitude = -69.079, timezone = "America/Santiago", tilt = 20, azimuth = 0 }
groups = { soiled = { cleaning = "never" }, clean = { cleaning = "wet" } }
modules = { soiled = { type = "a", group = "soiled" }, clean = { type = "a", group = "clean" } }
module_types.a = { technology = "PERC", v_oc = 48, i_sc = 9.9, v_mp = 40, i_mp = 9.3, area = 2, gamma_pdc = -0.0036 }
"""


def test_amolf_has_no_cleaned_module_and_one_wash(tmp_path):
    for name, files in (("module3", ["module3", "module3_curves_2016-10.txt"]), ("module5", ["module5"])):
        import_files([public_file(f"amolf/{file}") for file in files], tmp_path, name=name, config=parse_config(AMOLF))
    Logbook(tmp_path).cleaning("all", at="2016-10-13")
    results = analyze_campaign(tmp_path)
    loss = 100 * (1 - results.groups.set_index("group")["mean_soiling_ratio"])
    assert 2.5 <= loss["a"] <= 5.5
    assert 13 <= loss["b"] <= 17.5
    october = (
        results.module_days.query("'2016-10-03' <= date <= '2016-10-10'").groupby("module").mean(numeric_only=True)
    )
    ratio = october["soiling_ratio"].round(2)
    assert 0.90 <= ratio["module3"] <= 0.93
    assert 0.63 <= ratio["module5"] <= 0.67
    assert october["soiling_ratio_isc"].to_numpy() == pytest.approx([0.92, 0.60], abs=0.02)
    assert ("late wash", "module5", "2016-10-14") in [(*one[:2], f"{one.start:%F}") for one in results.checks["Si b"]]


def test_a_campaign_and_an_export_agree_on_the_atacama_pair(tmp_path):
    file = public_file("station/atacama_module_pair_5min.csv")
    import_files(file, tmp_path, config=parse_config(ATACAMA))
    campaign = summarize_campaign(tmp_path, reference_day="2024-08-01")
    flags = ["--soiled", "pmax_soiled_w", "--clean", "pmax_clean_w", "--calibration", "2024-08-01"]
    (export,) = as_json("station", file, *flags)["series"]
    assert export["mean_soiling_ratio"] == pytest.approx(campaign["groups"][0]["mean_soiling_ratio"], abs=0.003)
    assert campaign["series"][0]["mean_soiling_ratio"] == campaign["groups"][0]["mean_soiling_ratio"]
    for checks in (export["checks"], campaign["checks"]):
        assert "unsteady reference" in [check["name"] for check in checks]
        assert "may be uneven" in next(check["text"] for check in checks if check["name"] == "uneven dirt")
