"""`sundust translate`, on files and on a campaign."""

import pandas as pd
import pytest
from typer.testing import CliRunner

from sundust.cli.commands import app
from sundust.config import InputError
from support.commands import as_json
from support.translation import curve_table, truth

P_STC = truth(1000, 25)["p_mp"]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(autouse=True)
def curves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curve_table().to_csv("curves.csv", index=False)


def test_the_written_curves_read_back_at_the_target():
    result = as_json("translate", "curves.csv", "--irradiance", 800, "--temp", 45, "--out", "out.csv")
    assert result["mean_p_mp"] == pytest.approx(truth(800, 45)["p_mp"], rel=0.003)
    again = pd.DataFrame(as_json("fit", "out.csv")["curves"])
    assert list(again["p_mp"]) == pytest.approx([curve["p_mp"] for curve in result["curves"]], rel=1e-3)
    assert (set(again["poa_global"]), set(again["temp_cell"])) == ({800}, {45})
    with pytest.raises(InputError, match="--force"):
        run("translate", "curves.csv", "--out", "out.csv")


def test_the_terminal_names_the_method():
    assert "follows the method of IEC 60891, procedure 1" in run("translate", "curves.csv", "--procedure", 1).stdout


def test_missing_conditions_and_several_modules_are_refused():
    table = curve_table()
    table.drop(columns="poa (W/m2)").to_csv("bare.csv", index=False)
    with pytest.raises(InputError, match=r"No irradiance.*--column"):
        run("translate", "bare.csv")
    table.assign(module=(table["curve"] % 2).map({0: "a", 1: "b"})).to_csv("two.csv", index=False)
    with pytest.raises(InputError, match="--module a"):
        run("translate", "two.csv")
    assert as_json("translate", "two.csv", "--module", "b")["translated"] == 15


def test_a_campaign_with_an_exclusion_and_a_replacement():
    table = curve_table()
    table["time"] = pd.Timestamp("2026-06-01T12:00Z") + pd.to_timedelta(table.pop("curve"), "D")
    table["temp_module (degC)"] = table.pop("temp_cell (degC)") - 0.003 * table["poa (W/m2)"]
    table.to_csv("timed.csv", index=False)
    run("init", "two-module", "station.toml")
    run("import", "timed.csv", "campaign", "--name", "clean", "--config", "station.toml")
    run("log", "campaign", "exclusion", "clean", "--from", "2026-06-02", "--until", "2026-06-03")
    result = as_json("translate", "campaign")
    assert result["translated"] == 28
    assert result["mean_p_mp"] == pytest.approx(P_STC, rel=0.003)
    run("log", "campaign", "replacement", "clean", "--at", "2026-06-11")
    with pytest.raises(InputError, match="was replaced"):
        run("translate", "campaign")
    assert as_json("translate", "campaign", "--from", "2026-06-11")["translated"] == 20


def test_a_current_density_is_not_taken_for_amperes():
    curve_table().rename(columns={"current (A)": "J (mA/cm2)"}).to_csv("density.csv", index=False)
    with pytest.raises(InputError, match="no area"):
        run("translate", "density.csv")
