import datetime as dt
import json
import os
import signal
import subprocess
import sys
import time

import h5py
import pytest

from sundust.acquisition.station.status import campaign_status
from sundust.config import load_config, preset_text
from support.public_data import public_file
from support.stations import SUNDUST, sundust


def as_json(*arguments, code=0):
    done = sundust(*arguments, "--json")
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def config(tmp_path):
    assert sundust("init", "two-module", tmp_path / "station.toml").returncode == 0
    return tmp_path / "station.toml"


def test_help_imports_nothing_heavy():
    code = "import sys, sundust.cli.commands; print({'numpy', 'pandas', 'pydantic', 'h5py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-P", "-c", code], text=True).strip() == "set()"


def test_demo_prints_its_findings(demo):
    done = sundust("demo", demo, "--no-gui")
    assert done.returncode == 0
    assert "simulated data" in done.stdout
    assert "poly-Si: the coating made a significant difference" in done.stdout


def test_a_new_users_path(config, tmp_path):
    campaign = tmp_path / "campaign"
    assert [one["failure"] for one in as_json("check", config, "--simulate")["instruments"]] == [None] * 3
    as_json("run", config, campaign, "--simulate", "--start", "2026-06-01T12:00", "--until", "2026-06-01T13:00")
    assert as_json("status", campaign)["iv_curves"] == 12
    assert as_json("verify", campaign)["ok"]
    assert "[bold]dusty[/bold]" in sundust("log", campaign, "note", "[bold]dusty[/bold]").stdout
    (entry,) = as_json("log", campaign, "cleaning", "--at", "2026-06-01T07:00")["entries"]
    assert (entry["details"], entry["time"]) == ({"modules": ["clean"], "method": "wet"}, "2026-06-01T07:00:00+02:00")
    assert len(as_json("log", campaign, "undo", entry["id"])["entries"]) == 1
    assert "efficiency at 25" in sundust("analyze", campaign).stdout
    assert sundust("status", campaign, "--monitor").returncode == 2
    as_json("log", campaign, "calibration", "pyranometer", "--at", "2020-01-01", "--due", "2022-01-01")
    assert "calibration was due" in as_json("status", campaign, code=1)["problems"][0]


def test_run_acquires_from_simulate_in_another_process(config, tmp_path):
    config.write_text(preset_text("two-module").replace("points = 20", "points = 10"))
    served, campaign = tmp_path / "served.toml", tmp_path / "campaign"
    command = [*SUNDUST, "simulate", config, "--out", served, "--start", "2026-06-01T12:00", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as simulator:
        try:
            addresses = json.loads(simulator.stdout.readline())["addresses"]
            assert addresses["load1"].startswith("TCPIP::") and addresses["pyranometer"].startswith("socket://")
            until = dt.datetime.now(dt.UTC) + dt.timedelta(seconds=12)
            assert as_json("run", served, campaign, "--until", until.isoformat())["problems"] == []
        finally:
            simulator.kill()
    with h5py.File(sorted((campaign / "data").glob("*.h5"))[0]) as file:
        assert file.attrs["simulated"]
        assert (file["sweeps/clean/voltage"][0] * file["sweeps/clean/current"][0]).max() > 5
        assert file["readings/pyranometer/poa_global/value"][0] > 50


@pytest.mark.skipif(os.name == "nt", reason="Windows can't send these signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_a_sweep_leaves_the_loads_open(config, tmp_path, number):
    from sundust.instruments.simulators.serving import readdressed, served_world

    config.write_text(preset_text("two-module").replace("points = 20", "points = 500"))
    with served_world(load_config(config)) as server:
        config.write_text(readdressed(config.read_text(), server.addresses))
        loads = [cable.devices[0] for cable in server.cables[:2]]
        with subprocess.Popen([*SUNDUST, "run", config, tmp_path / "campaign"]) as run:
            while not all(load.drawing for load in loads):
                assert run.poll() is None
                time.sleep(0.02)
            assert campaign_status(tmp_path / "campaign").running
            assert "already writing" in sundust("run", config, tmp_path / "campaign").stderr
            run.send_signal(number)
        assert (run.returncode, [load.drawing for load in loads]) == (0, [False, False])


def test_fit_on_a_real_curve():
    (curve,) = as_json("fit", public_file("iv/single/rtc_france.csv"), "--model", "one-diode")["curves"]
    assert curve["rmse"] == pytest.approx(7.73006e-4, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("init kalkbolt x.toml", "Did you mean 'kalkbult'"),
        ("init kalkbult station.toml", "--force"),
        ("check nothing.toml", "sundust init"),
        ("status .", "not a campaign"),
        ("analyze nowhere", "not a campaign"),
        ("demo .", "not empty"),
        ("run station.toml c --start 2026-01-01 --until 2026-01-02", "--simulate"),
        ("run station.toml c --simulate --start 2026-01-01", "--until"),
        ("run station.toml c --simulate --start 1.1.2026 --until 2026-01-02", "2026-05-11T12:00"),
        ("run station.toml station.toml --simulate", "Choose another folder"),
        ("fit nothing.csv", "nothing.csv"),
    ],
)
def test_bad_input_gets_a_plain_message(tmp_path, arguments, expected):
    (tmp_path / "station.toml").write_text(preset_text("two-module"), encoding="utf-8")
    done = sundust(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert expected in done.stderr
    assert "Traceback" not in done.stderr
