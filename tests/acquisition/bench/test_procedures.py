import functools
import json
import re
import subprocess
import sys

import numpy as np
import pvlib
import pytest

from sundust.acquisition.bench import Aborted, describe_sample, measure, resume, simulated
from sundust.acquisition.bench.samples import samples_in
from sundust.acquisition.demo.bench import Unattended, write_bench_demo
from sundust.acquisition.logbook import Logbook
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign.bench import analyze_bench
from sundust.config import parse_config
from sundust.instruments import Flag
from sundust.instruments.simulators.bench import Glass
from sundust.instruments.simulators.world import World
from support.stations import preset, sundust

AT = "2014-09-15T10:00"
COARSE = ("step_nm = 10", "step_nm = 25")
SUN = pvlib.spectrum.get_reference_spectra()["global"].loc[350:1100]


def by_photons(values):
    nm = SUN.index.to_numpy()
    return np.trapezoid(values(nm) * SUN * nm, nm) / np.trapezoid(SUN * nm, nm)


def true_delta(density, angle=0):
    return by_photons(lambda nm: Glass(density).transmittance(nm, angle) - Glass().transmittance(nm, angle))


def true_densities(directory):
    """On the glass during its scan, by measurement."""
    campaign = Campaign(directory)
    contents = campaign.contents()
    bench = World(contents.config(), campaign.marker["simulation_origin"]).bench
    return {
        entry.id: simulated.STAYS_ON * simulated.true_dust_mg_m2(bench, samples_in(entry)[0], entry.time)
        for entry in contents.of_kind("measurement")
    }


def without(config, *instruments):
    text = config.text
    for name in instruments:
        text = re.sub(rf"(?s)\[instruments.{name}\].*?\n\n", "", text)
    return parse_config(text)


def with_sample(config, directory):
    describe_sample(config, directory, "g", area_m2=0.0289, exposed_from="2014-09-01")
    return config


class Watching(Unattended):
    """Keeps the prompts, and stops at a request to fix something or after some rows."""

    def __init__(self, rows=np.inf):
        self.prompts, self._rows = [], rows

    def confirm(self, prompt):
        self.prompts.append(prompt)
        if prompt.action == "fix":
            raise Aborted(prompt.text)

    def stored(self, record):
        self._rows -= 1
        if self._rows == 0:
            raise Aborted("enough")


@pytest.mark.parametrize("faults", [0, 0.02])
def test_eight_weeks_recover_the_truth(demo, tmp_path, faults):
    directory = tmp_path if faults else demo / "bench"
    if faults:
        swaps = (
            ('"mettler-toledo"', '"radwag"'),
            ('"smc100"', '"ell14"'),
            ("seed = 2014", "seed = 5\nbench_faults = 0.02"),
            COARSE,
        )
        write_bench_demo(preset("kjeller", *swaps), directory, lambda _: None)
    results = analyze_bench(directory)
    weeks, true = results.weeks, results.weeks["measurement"].map(true_densities(directory))
    assert (len(weeks), set(weeks["days"].round()), weeks["rain"].max()) == (16, {7}, 14)
    assert (weeks["delta_tau"] - true.map(true_delta)).abs().max() < 0.001
    errors = (weeks["density_mg_m2"] - true).abs() / weeks["density_u_mg_m2"]
    assert ((errors < 2).mean() >= 0.875, errors.max() < 3, weeks["density_u_mg_m2"].max() < 5) == (True, True, True)
    assert list(results.lines["slope"]) == [pytest.approx(true_delta(100) / 100, rel=0.12)] * 2
    assert results.coatings["difference"][0] > 0


def test_a_scan_killed_half_way_resumes_without_repeating_a_point(tmp_path):
    config = with_sample(preset("kjeller"), tmp_path)
    script = f"""
import os, sys
from sundust.acquisition.bench import measure
from sundust.acquisition.demo.bench import Unattended
from sundust.config import parse_config, preset_text
class Dying(Unattended):
    def show(self, progress):
        if progress.step.startswith("Scanning") and progress.done == 40:
            os._exit(9)
measure(parse_config(preset_text("kjeller")), sys.argv[1], "glass", ["g"], Dying(), simulate=True, at="{AT}")
"""
    assert subprocess.run([sys.executable, "-P", "-c", script, tmp_path]).returncode == 9
    before = Campaign(tmp_path).bench_rows("scan_points")
    assert (len(before), "unfinished" in analyze_bench(tmp_path).notes[0]) == (76 + 40, True)
    number = resume(config, tmp_path, Unattended(), simulate=True)
    points = Campaign(tmp_path).bench_rows("scan_points")
    assert points[: len(before)].equals(before)
    assert points.groupby(["state", "label"]).size().tolist() == [2 * 76, 76] * 2
    assert len(Campaign(tmp_path).bench_rows("weighings")) == 15
    assert analyze_bench(tmp_path).weeks["delta_tau"][0] == pytest.approx(
        true_delta(true_densities(tmp_path)[number]), abs=0.001
    )


def test_a_calibration_serves_new_angles_but_not_a_new_setup_or_a_late_hour(tmp_path):
    config = with_sample(
        preset("kjeller", COARSE, ("calibration_hours", "closing_calibration = false\ncalibration_hours")), tmp_path
    )

    def calibrates(time, **plan):
        measure(config, tmp_path, "scan", ["g"], operator := Watching(), simulate=True, at=f"2014-09-15T{time}", **plan)
        return any(prompt.text.startswith("Calibration") for prompt in operator.prompts)

    assert calibrates("10:00")
    assert not calibrates("10:30", angles=[20, 30])
    assert calibrates("11:00", state="clean")
    assert calibrates("11:20", mount="centre", angles=[10])
    assert calibrates("13:00")


@pytest.mark.parametrize("fate", ["undone", "abandoned"])
def test_no_calibration_is_borrowed_from_a_measurement_that_does_not_count(tmp_path, fate):
    config = with_sample(preset("kjeller", ("step_nm = 10", "step_nm = 50")), tmp_path)
    scan = functools.partial(measure, config, tmp_path, "scan", "g", state="clean", simulate=True)
    if fate == "undone":
        Logbook(tmp_path).retract(scan(Unattended(), at=AT))
    else:
        with pytest.raises(Aborted):
            scan(Watching(rows=20), at=AT)
    scan(Unattended())
    spectrum = analyze_bench(tmp_path).spectra
    assert list(spectrum["value"]) == pytest.approx(Glass().transmittance(np.arange(350.0, 1101, 50)), abs=0.005)


def test_a_scan_resumed_hours_later_is_calibrated_anew(tmp_path):
    config = with_sample(preset("kjeller"), tmp_path)
    with pytest.raises(Aborted):
        measure(config, tmp_path, "scan", ["g"], Watching(rows=76 + 30), state="clean", simulate=True, at=AT)
    resume(config, tmp_path, Unattended(), simulate=True, at="2014-09-15T13:10")
    spectrum = analyze_bench(tmp_path).spectra
    assert spectrum["value"].to_numpy() == pytest.approx(
        Glass().transmittance(spectrum["wavelength"].to_numpy()), abs=0.003
    )


def test_polarised_scans_at_angles_turned_by_hand(tmp_path):
    config = with_sample(without(preset("kjeller", COARSE, ('= ["none"]', '= ["s", "p"]')), "stage"), tmp_path)
    for mount_name in ("front", "centre"):
        measure(
            config,
            tmp_path,
            "scan",
            ["g"],
            Unattended(),
            state="clean",
            mount=mount_name,
            angles=[0, 30, 60],
            simulate=True,
        )
    found = analyze_bench(tmp_path).weighted.set_index(["quantity", "angle", "polarisation"])["value"]
    for light in ("s", "p", "none"):
        true = by_photons(lambda nm, light=light: Glass().transmittance(nm, 60, light))
        assert found["tau_clean", 60, light.replace("none", "unpolarised")] == pytest.approx(true, abs=0.002)
    upright = by_photons(Glass().transmittance)  # turned back after the first polarisation
    assert found["tau_clean", 0, "p"] == pytest.approx(upright, abs=0.002)
    assert found["alpha_clean", 30, "unpolarised"] == pytest.approx(
        1 - by_photons(lambda nm: Glass().not_absorbed(nm, 30, "none")), abs=0.002
    )


@pytest.mark.parametrize(("procedure", "tolerance"), [("fibre", 0.001), ("field", 0.003)])
def test_delta_tau_from_whole_spectra(tmp_path, procedure, tolerance):
    config = with_sample(preset("kjeller"), tmp_path)
    number = measure(config, tmp_path, procedure, ["g"], Unattended(), simulate=True, at=AT)
    if procedure == "fibre":
        measure(config, tmp_path, procedure, ["g"], Unattended(), state="clean", simulate=True)
    (found,) = analyze_bench(tmp_path).weeks["delta_tau"]
    assert found == pytest.approx(true_delta(true_densities(tmp_path)[number]), abs=tolerance)


def test_cloths_with_blanks(tmp_path):
    config = with_sample(preset("kjeller"), tmp_path)
    describe_sample(config, tmp_path, "g", area_m2=0.29)
    number = measure(config, tmp_path, "cloth", ["g"], Unattended(), blanks=3, simulate=True, at=AT)
    (row,) = analyze_bench(tmp_path).densities.to_dict("records")
    assert (row["blanks"], row["blank_mg"] < -1) == (3, True)
    assert row["density_mg_m2"] == pytest.approx(
        true_densities(tmp_path)[number] / simulated.STAYS_ON, abs=2 * row["density_u_mg_m2"]
    )


@pytest.mark.parametrize(
    ("procedure", "table", "trouble", "flag", "advice"),
    [
        ("cloth", "weighings", lambda bench: vars(bench).update(draught=True), Flag.UNSTABLE, "draught"),
        ("cloth", "weighings", lambda bench: bench.put_on_pan(3e5, 0), Flag.OVERLOAD, "overloaded"),
        ("scan", "scan_points", lambda bench: vars(bench).update(chopper_running=False), Flag.UNLOCKED, "chopper"),
        ("fibre", "spectra", lambda bench: vars(bench).update(lamp_power=1e4), Flag.OVERLOAD, "saturated"),
    ],
)
def test_trouble_never_yields_a_good_value(tmp_path, monkeypatch, procedure, table, trouble, flag, advice):
    confirm = simulated.Hands.confirm
    monkeypatch.setattr(
        simulated.Hands, "confirm", lambda hands, prompt: (confirm(hands, prompt), trouble(hands._bench))
    )
    config = with_sample(preset("kjeller", COARSE), tmp_path)
    with pytest.raises(Aborted, match=advice):
        measure(config, tmp_path, procedure, ["g"], Watching(), simulate=True, at=AT)
    assert set(Campaign(tmp_path).bench_rows(table)["flags"]) == {flag}
    monkeypatch.undo()
    resume(config, tmp_path, Watching(), simulate=True)
    assert analyze_bench(tmp_path).notes == []


def test_masses_typed_at_the_terminal_with_a_stop_between(tmp_path):
    config = without(preset("kjeller", ("weighings = 3", "weighings = 1")), "balance")
    (path := tmp_path / "bench.toml").write_text(config.text, encoding="utf-8")
    assert sundust("bench", "sample", path, tmp_path / "c", "g", "--area", "0.5").returncode == 0
    stopped = sundust("bench", "cloth", path, tmp_path / "c", "g", "--blanks", "1", input="2.5\n2,5 g\n2600 mg\nq\n")
    assert (stopped.returncode, "bench resume" in stopped.stderr, "no number with g" in stopped.stderr) == (
        1,
        True,
        True,
    )
    assert sundust("bench", "resume", path, tmp_path / "c", input="\n2.5150 g\n2.595 g\n").returncode == 0
    (sample,) = json.loads(sundust("dust", tmp_path / "c", "--json").stdout)["samples"]
    assert sample["density_mg_m2"] == pytest.approx(40)


def test_a_wipe_in_an_abandoned_measurement_starts_the_next_exposure(tmp_path):
    config = with_sample(preset("kjeller", ("weighings = 3", "weighings = 1")), tmp_path)
    with pytest.raises(Aborted):
        measure(config, tmp_path, "cloth", "g", Watching(rows=2), blanks=0, simulate=True, at=AT)
    measure(config, tmp_path, "cloth", "g", Unattended(), blanks=0, simulate=True, at="2014-09-22T10:00")
    assert analyze_bench(tmp_path).weeks["days"].item() == pytest.approx(7, abs=0.01)
