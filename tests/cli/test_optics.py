import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from sundust.cli.commands import app
from sundust.config import InputError
from sundust.config.examples import example_path

NM = np.arange(350.0, 1101, 10)
# Pedersen (2015), table 16: τ in % at 400, 500, 600, 900 and 1100 nm.
TABLE_16 = dict.fromkeys((0, 3, 5, 7, 10), (91.5, 91.8, 92.0, 92.1, 92.1)) | {
    15: (91.5, 91.8, 91.9, 92.0, 92.1),
    20: (91.5, 91.8, 91.9, 92.0, 92.1),
    25: (91.4, 91.7, 91.8, 92.0, 92.0),
    30: (91.3, 91.6, 91.7, 91.8, 91.9),
    40: (90.6, 90.9, 91.1, 91.2, 91.2),
    50: (88.8, 89.1, 89.2, 89.3, 89.4),
    60: (84.0, 84.3, 84.5, 84.6, 84.6),
    70: (72.2, 72.4, 72.6, 72.7, 72.7),
    80: (45.5, 45.6, 45.7, 45.7, 45.8),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    """The JSON document, after checking that the tables can be shown too."""
    for flags in ([], ["--json"]):
        done = CliRunner().invoke(app, ["optics", *map(str, arguments), *flags], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        assert "± is a 95 % interval" in done.stdout or flags
    return json.loads(done.stdout)


def mean(result, quantity):
    (row,) = (row for row in result["weighted"] if (row["quantity"], row["polarisation"]) == (quantity, "unpolarised"))
    return row


def csv(name, **columns):
    pd.DataFrame({"wavelength_nm": NM, **columns}).to_csv(name, index=False)
    return name


def rows(path, head, nm, values):
    path.write_text(head + "".join(f"{x}\t{y:.6f}\n" for x, y in zip(nm, values, strict=True)))
    return path


@pytest.mark.parametrize("method", ["default", "pedersen"])
def test_pedersen_tables_2_and_16(method):
    result = run(*(f"--theory={angle}" for angle in TABLE_16), "--method", method)
    which = "quantity == 'tau' and polarisation == 'unpolarised'"
    tau = pd.DataFrame(result["spectra"]).query(which).set_index(["angle", "wavelength"])["value"] * 100
    for angle, published in TABLE_16.items():
        assert tau[angle].loc[[400, 500, 600, 900, 1100]].tolist() == pytest.approx(published, abs=0.15)
    means = pd.DataFrame(result["weighted"]).query(which).set_index("angle")["value"] * 100
    assert means.loc[[20, 70]].tolist() == pytest.approx([91.9, 72.6], abs=0.05)


@pytest.mark.parametrize("method", ["default", "pedersen"])
def test_pedersen_lines(method):
    result = run(example_path("weeks"), "--method", method, "--predict", 200)
    assert [round(line["loss_points_per_10_mg_m2"], 3) for line in result["lines"]] == [0.086, 0.101]
    assert [round(line["r_squared"], 2) for line in result["lines"]] == [0.82, 0.54]
    assert all(row["extrapolated"] and row["low"] < row["delta_tau"] < -0.02 for row in result["predictions"])
    assert result["coatings"][0]["difference"] == pytest.approx((421 - 314) / 7)


def test_raw_polarised_scans_with_steps():
    lamp, files = 1000 + NM, []
    for name, tau, step in (("soiled", 0.89, 0.01), ("clean", 0.91, 0.02)):
        for polarisation, shift in (("s", -0.02), ("p", 0.02)):
            signal = lamp * (tau + shift) * (1 + step * (NM < 550))
            files += ["--clean"] * (name == "clean")
            files += [csv(f"{name}-{polarisation}.csv", angle=20, polarisation=polarisation, signal=signal)]
    calibrations = [f"--calibration={csv(f'{name}.csv', polarisation=name, signal=lamp)}" for name in "sp"]
    result = run(*files, *calibrations, "--out", "out.csv")
    assert mean(result, "delta_tau")["value"] == pytest.approx(-0.02, abs=1e-5)
    assert result["soiling_ratios"][0]["soiling_ratio"] == pytest.approx(0.89 / 0.91, abs=1e-5)
    assert len(pd.read_csv("out.csv")) == 9 * len(NM)
    with pytest.raises(InputError, match="--calibration"):
        run(*files)


def test_one_file_in_percent_and_a_measured_eqe():
    scans = csv("both.csv", soiled=np.where(NM < 700, 81.0, 90), clean=90.0)
    result = run(scans, "--step", 0, "--eqe", csv("cell.csv", eqe=80.0 * (NM < 650)), "--efficiency", 20)
    assert result["efficiency_loss"][0]["value"] == pytest.approx(0.02)
    assert mean(result, "delta_tau")["u"] == pytest.approx(0.0012, abs=2e-4)  # the lamp's drift
    assert [row["generic"] for row in result["soiling_ratios"]] == [True] * 5 + [False]


def test_the_centre_mount_with_an_ellipsometer(tmp_path):
    head = "glass\nRTmethod[Revs=20]\nnm\n"
    lines = [
        f"{tag}\t{nm}\t20\t{rho}\t0.001\n" for tag, rho in (("pR", 0.07), ("sR", 0.09)) for nm in range(300, 1200, 25)
    ]
    (tmp_path / "rho.dat").write_text(head + "".join(lines))
    assert mean(run("rho.dat"), "rho")["value"] == pytest.approx(0.08)
    result = run(csv("sum.csv", angle=20, value=0.99), "--centre-mount", "--ellipsometer", "rho.dat")
    assert [mean(result, name)["value"] for name in ("tau_clean", "alpha")] == pytest.approx([0.91, 0.01])
    change = ("--delta-tau", csv("d.csv", angle=20, delta_tau=-0.02), "--unit", "delta_tau=fraction")
    result = run("sum.csv", "--ellipsometer", "rho.dat", *change)
    assert mean(result, "tau_soiled")["value"] == pytest.approx(0.89)
    (tmp_path / "psi.dat").write_text(head + "".join(f"{nm}\t70\t20.1\t170.2\t0.01\t0.1\n" for nm in NM))
    with pytest.raises(InputError, match="only the ratio"):
        run("psi.dat")


@pytest.mark.parametrize(("dirty", "status"), [(0.9, "within the uncertainty"), (0.8, "ok")])
def test_the_field_sequence(tmp_path, dirty, status):
    (folder := tmp_path / "field").mkdir()
    for at, tau in enumerate(np.repeat([1, dirty * 1.003, 0.91 * 1.006, 1.009], 3)):
        rows(folder / f"{at:02}.sed", "Version: 2.0\nData:\nWvl\tIrrad. (Target)\n", NM, tau * NM / 500)
    result = run("--field", folder)
    assert result["drift"] == pytest.approx(0.009, abs=1e-5)
    assert mean(result, "delta_tau")["value"] == pytest.approx(dirty - 0.91, abs=1e-5)
    assert mean(result, "delta_tau")["status"] == status
    assert mean(run("--field", folder, "--method", "ogaard"), "delta_tau")["status"] == status
    with pytest.raises(InputError, match="4, 8 or 12"):
        run("--field", folder / "00.sed")


def test_two_fibre_spectrometers(tmp_path):
    def ocean(name, nm, share, microseconds=5000):
        head = f"Integration Time (usec): {microseconds}\n>>>>>Begin Spectral Data<<<<<\n"
        return rows(tmp_path / name, head, nm, np.minimum(900 + share * 40 * nm, 65535))

    arguments = []
    for name, nm in (("vis", np.arange(340.0, 1020, 2)), ("nir", np.arange(880.0, 1700, 3))):
        arguments += [ocean(name, nm, 0.85), "--clean", ocean(f"{name}-clean", nm, 0.9)]
        arguments += ["--dark", ocean(f"{name}-dark", nm, 0), "--reference", ocean(f"{name}-lamp", nm, 1)]
    result = run(*arguments)
    delta = pd.DataFrame(result["spectra"]).query("quantity == 'delta_tau'")
    assert delta["value"].to_numpy() == pytest.approx(-0.05)
    assert (delta["wavelength"].min(), delta["wavelength"].max()) == (340, 1615)  # the lamp saturates beyond
    ocean("nir-dark", nm, 0, 9000)
    with pytest.raises(InputError, match="integration time"):
        run(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--example"),
        (["--theory", 90], "under 90"),
        (["--example", "cloths"], "sundust dust"),
        (["--example", "weeks", "--centre-mount"], "no use"),
        (["tau.csv", "--eqe", "GaAs"], "CdTe"),
        (["tau.csv", "--out", "tau.csv"], "overwrite"),
        (["tau.csv", "--band", 900, 400], "must rise"),
        (["tau.csv", "--clean", "other.csv"], "share no angle"),
    ],
)
def test_bad_input_names_the_cause(arguments, message):
    csv("tau.csv", angle=20, tau=0.9), csv("other.csv", angle=30, tau=0.9)
    with pytest.raises(InputError, match=message):
        run(*arguments)
