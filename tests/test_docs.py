"""What the manual shows, works."""

import contextlib
import os
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from sundust.acquisition.station import run_station
from sundust.acquisition.store import Campaign
from sundust.cli.commands import app
from sundust.config import parse_config, preset_text
from sundust.instruments.wiring import wire
from support.stations import BASE, preset, sundust

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def having(language, *, but=()):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language) and page.name not in but]


@pytest.mark.parametrize("page", having("console"))
def test_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "console")).splitlines():
        if line.startswith("$ "):
            program, *arguments = shlex.split(line[2:], comments=True)
            done = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert (program, done.exit_code) == ("sundust", 0), f"{line}\n{done.output}"


@pytest.mark.parametrize("page", having("python", but=["add-a-driver.md"]))
def test_snippets(page, tmp_path, capsys):
    """Each page runs as a reader would run it. It prints what its comments say, and none of its tables is empty."""
    campaign = tmp_path / "campaign"
    run_station(preset("two-module"), campaign, simulate=True, start="2026-06-01T12:00", until="2026-06-01T13:00")
    code, names = "\n".join(blocks(page, "python")), {}
    with contextlib.chdir(tmp_path):
        exec(code, names)
    printed = capsys.readouterr().out.splitlines()
    assert [line for line in re.findall(r"# prints: (.*)", code) if line not in printed] == []
    results = {name: value for name, value in names.items() if isinstance(value, pd.DataFrame | pd.Series | np.ndarray)}
    assert results or printed
    assert [name for name, value in results.items() if not np.any(pd.notna(value))] == []


def test_the_instrument_examples_are_valid():
    assert len(wire(parse_config(BASE + "".join(blocks(ROOT / "docs" / "instruments.md", "toml"))))) == 3


def test_the_example_driver_runs_a_station_as_a_plug_in(tmp_path):
    page = ROOT / "docs" / "add-a-driver.md"
    (code,), (project,) = blocks(page, "python"), blocks(page, "toml")
    assert len(code.splitlines()) < 60
    (tmp_path / "sun1.py").write_text(code, encoding="utf-8")
    (installed := tmp_path / "sun1-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: sun1\nVersion: 1\n")
    groups = tomllib.loads(project)["project"]["entry-points"].items()
    (installed / "entry_points.txt").write_text(
        "".join(f"[{group}]\nsun-1 = {names['sun-1']}\n" for group, names in groups)
    )
    config = preset_text("two-module").replace('"smp10"', '"sun-1"').replace("unit = 1", "")
    (tmp_path / "station.toml").write_text(config, encoding="utf-8")
    command = "run station.toml campaign --simulate --faults 0.02 --start 2026-06-01T12:00 --until 2026-06-01T12:30"
    done = sundust(*command.split(), cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0, done.stderr
    assert Campaign(tmp_path / "campaign").readings("pyranometer", "poa_global")["value"].between(20, 1300).sum() == 30


def test_the_config_page_is_up_to_date():
    made = runpy.run_path(str(ROOT / "docs" / "make_config_page.py"))
    assert made["page"]() == made["PAGE"].read_text(encoding="utf-8"), "run docs/make_config_page.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
