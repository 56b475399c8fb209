import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from sundust.cli.commands import app
from sundust.config import InputError
from support.plants import P_STC, RATE, sawtooth, simulated_plant, true_ratio
from support.public_data import public_file

KEYS = {"name", "quality", "mean_soiling_ratio", "mean_soiling_ratio_ci", "soiling_rate", "soiling_rate_u"}
KEYS |= {"cleanings", "intervals", "daily"}


def run(command, file, flags=""):
    done = CliRunner().invoke(app, [command, str(file), *flags.split()], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def series(command, file, flags=""):
    return json.loads(run(command, file, f"{flags} --json"))["series"]


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(frame, name="export.csv"):
        frame.round(4).to_csv(name)
        return name

    return save


@pytest.fixture(scope="module")
def plant():
    return simulated_plant(minutes=20).drop(columns=["ghi", "dhi", "day"])


@pytest.mark.parametrize(
    ("method", "ratio_error", "rate_error"),
    [("default", 0.001, 0.03), ("skomedal", 0.002, 0.25), ("deceglie", 0.002, 0.15), ("urrejola", 0.004, 0.05)],
)
def test_plant_by_each_method(saved, plant, method, ratio_error, rate_error):
    flags = f"--power power --irradiance poa_global --temp-module temp_module --gamma -0.004 --method {method}"
    (one,) = series("plant", saved(plant), flags)
    assert set(one) >= KEYS
    assert one["mean_soiling_ratio"] == pytest.approx(true_ratio(plant), abs=ratio_error)
    assert one["soiling_rate"] == pytest.approx(RATE, rel=rate_error)
    assert run("plant", "export.csv", flags).splitlines()[2].startswith(" - Dust cost ")


def test_a_fleet_by_pattern_with_a_log_and_a_rating(saved, plant):
    frame = plant[["poa_global", "temp_module"]].assign(
        inv1=plant["power"] / 1e3, inv2="off", inv3=plant["power"] / 1e3
    )
    saved(pd.DataFrame({"array": ["inv3", "all"]}, pd.Index(["2021-02-11", "2021-03-22"], name="date")), "log.csv")
    flags = f"--power inv* --p-stc {P_STC} --cleaning-log log.csv"
    first, bad, third = series("plant", saved(frame), flags)
    assert (bad["quality"], bad["mean_soiling_ratio"], bad["daily"]) == ("failed", None, [])
    assert [len(one["cleaning_effects"]) for one in (first, third)] == [1, 2]
    assert 0.8 < first["performance"]["seasons"][0]["pr"] < 0.95
    assert "2 of the 3 arrays" in run("plant", "export.csv", flags)


def test_strings_known_losses_and_a_station_in_the_same_export(saved, plant):
    lost = plant["power"] * np.where(plant.index.month == 3, 0.2, 0)
    current = (plant["power"] - lost) / 1800
    frame = plant[["poa_global", "temp_module", "ratio"]].assign(s1=current, s2=current, s3=0.0, u=600.0, lost=lost)
    (one,) = series("plant", saved(frame), "--string-current s? --voltage u --add-back lost --soiling-ratio ratio")
    assert one["mean_soiling_ratio"] == pytest.approx(true_ratio(plant), abs=0.005)
    assert one["correlation"][0]["r"] < -0.6


def test_with_index_every_column_of_numbers_is_an_array(saved):
    frame = pd.DataFrame({"a": 80 * sawtooth(), "rain": sawtooth(rate=0.2), "empty": np.nan, "site": "x"})
    found = series("plant", saved(frame), "--index")
    assert [one["name"] for one in found] == ["a", "rain", "empty"]
    assert [one["soiling_rate"] for one in found] == [pytest.approx(0.1, rel=0.1), pytest.approx(0.2, rel=0.1), None]


@pytest.mark.parametrize("method", ["default", "lokkeberg"])
@pytest.mark.parametrize("flags", ["--ratio fraction", "--ratio percent", "--loss si", "--ratio noisy --quality tag"])
def test_station(saved, flags, method):
    ratio, bad = sawtooth(), np.arange(400) % 50 // 5 == 4
    frame = pd.DataFrame(
        {"fraction": ratio, "percent": 100 * ratio, "si": 100 * (1 - ratio), "noisy": ratio - 0.03 * bad}
    )
    (one,) = series("station", saved(frame.assign(tag=np.where(bad, "Bad", "Good"))), f"{flags} --method {method}")
    assert set(one) >= KEYS
    assert (one["mean_soiling_ratio"], one["soiling_rate"]) == (
        pytest.approx(0.9755, abs=0.001),
        pytest.approx(0.1, rel=0.1),
    )
    assert one["cleanings"][0] == "2021-02-20"


def test_a_ratio_that_is_wild_at_night(saved):
    ratio = sawtooth(200).resample("h").ffill()
    wild = np.random.default_rng(0).uniform(0.3, 1.1, len(ratio))
    (one,) = series("station", saved(ratio.where(abs(ratio.index.hour - 12) < 5, wild).to_frame("sr")))
    assert one["mean_soiling_ratio"] == pytest.approx(0.9755, abs=0.001)


def test_a_constant_is_a_setting(saved):
    file, flags = saved(sawtooth().to_frame("sr")), "--method lokkeberg --set lokkeberg.least_mean="
    assert [series("station", file, flags + limit)[0]["quality"] for limit in "23"] == [
        "no faults",
        "too small variations",
    ]


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("plant", "--power powr", "Did you mean 'power'"),
        ("plant", "--power inv*", "no column fits"),
        ("plant", "--gamma -0.4", "-0.004 for -0.4 %/K"),
        ("plant", "--set skomedal.windw_days=3", "skomedal.window_days"),
        ("plant", "--set skomedal.window_days=0", "at least 1"),
        ("plant", "--temp-module temp_*", "2 columns for 1 series"),
        ("station", "", "--ratio"),
        ("station", "--soiled power", "both --soiled and --clean"),
        ("station", "--ratio power", "no soiling ratio"),
        ("station", "--ratio ratio --calibration 1999-01-01", "no ratio on 1999-01-01"),
        ("station", "--ratio ratio --interval 2021-01-01", "is no date"),
        ("station", "--ratio ratio --flip other", "no station 'other'"),
    ],
)
def test_bad_input_names_the_fix(saved, plant, command, flags, message):
    with pytest.raises(InputError, match=message):
        run(command, saved(plant[:500]), flags)


@pytest.mark.parametrize(
    ("command", "flags"),
    [("plant", f"--method {method}") for method in ("default", "skomedal", "urrejola")]
    + [("plant", "--index"), ("station", "--ratio ratio"), ("station", "--ratio ratio --method lokkeberg")],
)
def test_too_few_days_is_an_answer(saved, plant, command, flags):
    assert series(command, saved(plant[:200]), flags)[0]["quality"] == "insufficient data"
    assert "insufficient data" in run(command, "export.csv", flags)


def test_eugene():
    flags = "--power power --irradiance irradiance --temp-module mod_temp --gamma -0.004"
    (one,) = series("plant", public_file("plant/mpert_eugene.csv"), flags)
    assert min(abs(dt.date.fromisoformat(day) - dt.date(2013, 8, 14)).days for day in one["cleanings"]) <= 2
    assert one["mean_soiling_ratio"] == pytest.approx(0.9957, abs=0.003)


def test_nevada_raises_no_false_alarm():
    (one,) = series("plant", public_file("plant/rtc_nevada_15min.csv"), "--gamma -0.004")
    assert one["mean_soiling_ratio"] > 0.99
    assert one["soiling_rate"] < 0.03
    assert not any(check["serious"] for check in one["checks"])


def test_pvod_says_not_to_trust_it():
    flags = "--irradiance lmd_totalirrad --temp-air lmd_temperature"
    text = run("plant", public_file("plant/pvod_station02_15min.csv"), flags)
    assert "Trust is low" in text
    assert "Seasonal swing" in text


def test_atacama():
    file = public_file("station/atacama_module_pair_5min.csv")
    (one,) = series("station", file, "--soiled isc_soiled_a --clean isc_clean_a")
    assert 0.015 <= one["soiling_rate"] <= 0.020
