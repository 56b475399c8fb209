"""A procedure that is one new file shows in the terminal, the app and the results, with no other edit."""

import dataclasses
import sys

import pytest
from typer.testing import CliRunner

from sundust.acquisition.bench import describe_sample, measure, procedures
from sundust.acquisition.bench.samples import samples_of
from sundust.acquisition.demo.bench import Unattended
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign import analyze_bench
from sundust.analysis.campaign.bench_procedures import ANALYSES
from sundust.cli.commands import app
from sundust.config import InputError
from sundust.gui.app.bench import operator
from support.app import click, settle
from support.stations import preset

CONFIG = preset("kjeller", ("step_nm = 10", "step_nm = 75"), ("weighings = 3", "weighings = 1"))
AT = "2014-09-15T10:00"
SERIES = '''"""Scan a soiled sample, wipe it, and scan it again, without weighing."""

from ....instruments.bench_roles import Detector, Monochromator
from ...store.layout import SCAN_POINTS
from ..options import SPHERE_ANGLES, Choice, OptionValues
from ..procedure import Procedure
from ..session import Session
from ..sphere import scan, scan_stages


def run(session: Session, samples: list[str], options: OptionValues) -> None:
    (sample,) = samples
    if not session.rows(SCAN_POINTS, state="clean"):
        scan(session, sample, "soiled", "front", options["angles"])
        session.wipe([sample], f"Clean {sample} with a {options['tool']}.")
    scan(session, sample, "clean", "front", options["angles"])


PROCEDURE = Procedure(
    name="series",
    title="Scan, wipe and scan",
    summary="Scan a sample before and after it is wiped.",
    run=run,
    steps={
        **dict.fromkeys(scan_stages("soiled"), "Scan it"),
        "wipe": "Wipe it",
        **dict.fromkeys(scan_stages("clean"), "Scan it again"),
    },
    stores=(SCAN_POINTS,),
    needs=(Monochromator, Detector),
    options=(SPHERE_ANGLES, Choice("tool", "Tool", "rag or brush.", {"rag": "Rag", "brush": "Brush"})),
    wipes=True,
)
'''
SWAB = """import dataclasses

from .cloth import PROCEDURE as CLOTH

PROCEDURE = dataclasses.replace(CLOTH, name="swab", title="Swabs")
"""


@pytest.fixture(autouse=True)
def new_files(tmp_path, monkeypatch):
    folder = tmp_path / "procedures"
    folder.mkdir()
    (folder / "series.py").write_text(SERIES, encoding="utf-8")
    (folder / "swab.py").write_text(SWAB, encoding="utf-8")
    monkeypatch.setattr(procedures, "__path__", [*procedures.__path__, str(folder)])
    yield
    for name in ("series", "swab"):
        sys.modules.pop(f"{procedures.__name__}.{name}", None)


@pytest.fixture
def campaign(tmp_path):
    describe_sample(CONFIG, tmp_path / "bench", "g", area_m2=0.0289, exposed_from="2014-09-01")
    return tmp_path / "bench"


def test_it_is_a_command_with_its_own_flags_and_gives_results(campaign, tmp_path):
    config = tmp_path / "bench.toml"
    config.write_text(CONFIG.text, encoding="utf-8")
    assert "Scan a sample before and after" in CliRunner().invoke(app, ["bench", "--help"]).stdout
    arguments = ["bench", "series", str(config), str(campaign), "g", "--simulate", "--at", AT]
    with pytest.raises(InputError, match="Did you mean 'brush'"):
        CliRunner().invoke(app, [*arguments, "--tool", "brash"], catch_exceptions=False)
    done = CliRunner().invoke(app, [*arguments, "--tool", "brush", "--angle", "20"], catch_exceptions=False)
    assert "Clean g with a brush." in done.output
    results = analyze_bench(campaign)
    assert results.weeks["delta_tau"].item() < -0.003
    assert set(results.weighted["angle"]) == {20}
    contents = Campaign(campaign).contents()
    assert samples_of(contents)["g"].exposed_from == contents.of_kind("finished")[0].time


def test_it_runs_in_the_app(qtbot, window, campaign, monkeypatch):
    monkeypatch.setattr(operator, "SIMULATED_PACE_S", 0)
    window.shell.open(campaign, "Bench")
    settle(qtbot, window)
    view = window.view("Bench")
    view.plan.procedure.setCurrentText("Scan, wipe and scan")
    view.plan.simulate.click()
    assert view.plan.field("tool").isVisible()
    view.plan.field("tool").setCurrentText("Brush")
    click(qtbot, view, "Start")
    assert [step.text() for step in view.run.steps] == ["1.  Scan it", "2.  Wipe it", "3.  Scan it again"]
    assert view.run.live.plot.isVisible() and not view.run.balance.isVisible()
    view.run.automatic.setChecked(True)
    qtbot.waitUntil(lambda: view.run.operator is None, timeout=60_000)
    settle(qtbot, window)
    assert [view.measurements.text_at(0, column) for column in (2, 4)] == ["Scan, wipe and scan", "finished"]
    assert Campaign(campaign).contents().of_kind("measurement")[0].details["tool"] == "brush"


def test_weighings_give_a_density_once_the_procedure_has_its_analysis(campaign, monkeypatch):
    measure(CONFIG, campaign, "swab", "g", Unattended(), simulate=True, at=AT)
    assert analyze_bench(campaign).densities.empty
    monkeypatch.setitem(ANALYSES, "swab", dataclasses.replace(ANALYSES["cloth"], study="default"))
    assert analyze_bench(campaign).densities["density_mg_m2"].item() > 30


def test_an_option_that_the_procedure_lacks_is_refused(campaign):
    with pytest.raises(InputError, match="'tool' is no option"):
        measure(CONFIG, campaign, "scan", "g", Unattended(), simulate=True, tool="rag")
