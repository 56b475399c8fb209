import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from sundust.analysis.cleaning import CleaningCase, cleaning_plan
from sundust.analysis.cleaning.measured import measured_inputs
from sundust.analysis.plant import PlantSettings, analyze_plant
from sundust.cli.commands import app
from sundust.config import InputError
from sundust.gui.report import fleet_report
from support.plants import P_STC, sawtooth, simulated_plant

NAMES = ["_hidden", r"$\frac$ & $5", "<script>f()</script>", "逆变器\x07"]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "plant.csv"
    simulated_plant(130, minutes=30)[["power", "poa_global", "temp_module"]].to_csv(file)
    return analyze_plant(file, settings=PlantSettings(power=["power"], gamma_pdc=-0.004, p_stc=P_STC))


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "fleet.csv"
    columns = {name: sawtooth(120, rate=0.2 - 0.04 * at, period=40, seed=at) for at, name in enumerate(NAMES)}
    pd.DataFrame(columns | {"short": sawtooth(120).where(np.arange(120) < 3)}).to_csv(file)
    return analyze_plant(file, settings=PlantSettings(index=True))


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_one_array(plant, read, tmp_path):
    report, (one,) = read(fleet_report(plant, tmp_path / "r.html", "Roof", price=90, cost=0.3)), plant.series.values()
    inputs, rain, _ = measured_inputs([one])
    period = cleaning_plan(CleaningCase(price=90, cost=0.3, **inputs), rain).best_period
    loss, rate, trust, advice = report.texts["strong"]
    assert loss == f"{100 * (1 - one.soiling.mean_soiling_ratio):.2f} %"
    assert (trust, advice) == (f"Trust: {one.trust}", f"After {period} dry days")
    assert float(rate.split()[0]) == pytest.approx(one.soiling.soiling_rate, abs=5e-4)
    assert [row["Rate (%/day)"].split()[0] for row in report.tables["From one cleaning to the next"]] == [
        f"{rate:.3f}" for rate in one.soiling.intervals["soiling_rate"]
    ]
    assert [row["PR (%)"] for row in report.tables["By season"]] == [
        f"{100 * ratio:.1f}" for ratio in one.performance.seasons["pr"]
    ]
    assert "PR (%)" in report.figures["Performance ratio by season"]
    assert "Simulated" not in report.html


def test_names_stay_text_and_a_failed_array_comes_last(fleet, read, tmp_path):
    report = read(fleet_report(fleet, tmp_path / "r.html", NAMES[2]))
    rows = report.tables["Every array, dirtiest first"]
    assert report.texts["h1"] == [NAMES[2]]
    assert [row["Name"] for row in rows] == [*NAMES, "short"]
    assert [row["Loss (%)"] for row in rows] == [
        *(f"{100 * (1 - fleet.series[name].soiling.mean_soiling_ratio):.2f}" for name in NAMES),
        "–",
    ]
    assert {*NAMES[:3], "逆变器 "} <= set(report.figures["Soiling ratio"])


def test_a_large_fleet_stays_small(plant, read, tmp_path):
    document = plant.as_document()
    document["series"] = [document["series"][0] | {"name": f"inv{number}"} for number in range(583)]
    report = read(fleet_report(document, tmp_path / "r.html", "Fleet"))
    assert len(report.tables["Every array, dirtiest first"]) == 583
    assert {"Loss (%)", "Soiling rate (%/day)"} <= set(report.figures["How the arrays differ"])
    assert "Corrected PR (%)" in report.figures["Performance ratio by season"]
    assert len(report.html) < 1_000_000


def test_a_plan_says_what_it_lacks(fleet, read, tmp_path):
    out = tmp_path / "r.html"
    assert "hold no insolation" in read(fleet_report(fleet, out, "", price=90, cost=0.3)).html
    assert "list no days" in read(fleet_report(fleet.as_document(daily=False), out, "", price=90, cost=0.3)).html
    with pytest.raises(InputError, match="give both"):
        fleet_report(fleet, out, "", price=90)
    with pytest.raises(InputError, match="price must be"):
        fleet_report(fleet, out, "", price=-1, cost=1)


def test_the_command_reads_what_powershell_wrote(plant, read, tmp_path):
    (source := tmp_path / "roof.json").write_text(json.dumps(plant.as_document()), encoding="utf-16")
    done, out = run("report", source, "--json"), tmp_path / "roof.html"
    assert json.loads(done.stdout) == {"report": str(out), "bytes": out.stat().st_size}
    assert read(out).tables == read(fleet_report(plant, tmp_path / "direct.html", "roof")).tables


@pytest.mark.parametrize("command", [("station", "--ratio", "sr"), ("plant", "--index")])
def test_an_export_is_reported_in_one_step(command, read, tmp_path):
    (name, *flags), file, out = command, tmp_path / "daily.csv", tmp_path / "r.html"
    sawtooth(120).rename("sr").to_csv(file)
    (series,) = json.loads(run(name, file, *flags, "--report", out, "--json").stdout)["series"]
    report = read(out)
    assert report.texts["h1"] == ["daily.csv"]
    assert report.texts["strong"][0] == f"{100 * (1 - series['mean_soiling_ratio']):.2f} %"
    with pytest.raises(InputError, match="not replaced"):
        run(name, file, *flags, "--report", file)


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (None, [], "There is no"),
        ("time,power\n", [], "holds no results"),
        ("[]", [], "holds no results"),
        ('{"kind": "plant", "series": [{}]}', [], "incomplete"),
        ("{}", ["--method", "ogaard"], "are for a campaign"),
    ],
)
def test_the_command_names_what_is_wrong(tmp_path, content, flags, cause):
    if content:
        (tmp_path / "a.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        run("report", tmp_path / "a.json", *flags)
    assert not (tmp_path / "a.html").exists()
