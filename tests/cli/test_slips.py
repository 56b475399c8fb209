"""The slips that newcomers make get a message that helps."""

import os
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sundust.analysis.campaign import analyze_bench
from sundust.cli.commands import app
from sundust.config import SundustError
from sundust.config.errors import quoted

RUN = ("--simulate", "--start", "2024-06-01T12:00", "--until", "2024-06-01T12:05")


def said(*arguments: object, typed: str = "") -> str:
    done = CliRunner().invoke(app, list(map(str, arguments)), typed)
    if isinstance(done.exception, SundustError):
        return str(done.exception)
    assert done.exit_code == 0, done.output
    return " ".join(done.output.split())


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="POSIX quoting")
@pytest.mark.parametrize("word", ["plain/é.toml", "a b", "it's", 'a "b"', "$HOME", "a\\b", "a&b", ""])
def test_a_quoted_word_comes_through_a_shell_whole(word):
    assert shlex.split(quoted(word)) == [word]


def test_a_station_in_a_folder_with_spaces():
    assert 'sundust check "my é.toml" --simulate' in said("init", "two-module", "my é.toml")
    assert 'sundust analyze "my data"' in said("run", "my é.toml", "my data", *RUN)
    assert "Give a later --until" in said("run", "my é.toml", "my data", *RUN)
    assert "the config comes first" in said("run", "my data", "my é.toml", *RUN)
    assert "is a folder" in said("init", "two-module", "my data")
    assert "Name an .xlsx" in said("export", "my data", "out.xls")
    assert "slip" not in said("log", "my data", "cleaning")
    assert "in the future" in said("log", "my data", "cleaning", "--at", "2199-06-01")
    assert 'sundust log "my data" undo' in said("log", "my data", "calibration", "pyranometer", "--gain", 100.4)
    assert "too little data" in said("clean-plan", "my data", "--price", 80, "--cost", 1)


def test_a_level_sample_that_is_weighed_before_it_is_put_out():
    said("init", "kjeller", "b.toml")
    where = ("b.toml", "samples", "glass 1")
    assert 'samples "glass 1"' in said(
        "bench", "sample", *where, "--area", 0.03, "--tilt", 0, "--exposed-from", "2024-09-01"
    )
    assert "0.03 0 2024-09-01" in said("bench", "list", "samples")
    said("bench", "cloth", *where, "--simulate", "--at", "2024-08-08T10:00")
    assert analyze_bench("samples").weeks["days"].isna().tolist() == [True]


def test_a_ratio_is_given_as_a_loss_or_as_a_campaign():
    Path("sr.csv").write_text("date,sr\n" + "".join(f"2024-06-{day:02},{100 - day / 10}\n" for day in range(1, 31)))
    assert "Name a ratio with --ratio" in said("station", "sr.csv", "--loss", "sr")
    assert "`sundust station`" in said("analyze", "sr.csv")


def test_a_wind_vector_is_imported_without_a_config():
    Path("wind.csv").write_text("time,WS_WVc(1),WS_WVc(2)\n2024-06-01 12:00,3.5,40\n2024-06-01 12:01,3.1,45\n")
    assert said("import", "wind.csv", "data", "--tz", "+02:00").count("= wind_speed") == 1
    assert "2024-06-01 10:01:00 UTC" in said("status", "data")


def test_a_cleaning_plan_doubts_values_in_the_wrong_unit():
    plan = ("clean-plan", "--daily-yield", 5, "--cost", 0.5, "--horizon", 30)
    notes = said(*plan, "--rate", 0.002, "--price", 0.08, "--discount", 0.07)
    assert all(f"give {meant}." in notes for meant in (0.2, 80, 7))
    assert "give" not in said(*plan, "--rate", 0.2, "--price", 80)
    assert "is in %" in said(*plan, "--rate", 0.2, "--price", 80, "--loss-now", 150)


def test_a_bench_and_a_station_do_not_replace_each_others_config():
    for preset, name in (("two-module", "station.toml"), ("kjeller", "bench.toml")):
        said("init", preset, name)
    said("run", "station.toml", "roof", *RUN)
    assert "Give the bench a folder of its own" in said("bench", "sample", "bench.toml", "roof", "g")
    for config, folder in (("station.toml", "roof"), ("bench.toml", "lab")):
        said("bench", "sample", config, folder, "g", "--area", 0.3, "--exposed-from", "2024-05-25")
        said("bench", "cloth", config, folder, "g", "--simulate", "--at", "2024-06-01T14:00", typed="9 g\n" * 18)
    assert "Give the station a folder of its own" in said("run", "station.toml", "lab", *RUN)
    both = said("analyze", "roof")
    assert "Two-module station" in both and "efficiency at 25 °C" in both and "Dust (mg/m²)" in both
    said("report", "roof")
    assert all(
        part in Path("roof/report.html").read_text("utf-8") for part in ("Means of each module", "Dust on the samples")
    )
