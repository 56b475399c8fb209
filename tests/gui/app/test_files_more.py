"""What lies under the file dialog's More gives what the commands' flags do."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from PySide6.QtWidgets import QInputDialog

from sundust.analysis.tables.bench import SYMBOLS
from sundust.config.examples import example_path
from sundust.gui.app.files.dialog import FileDialog
from sundust.gui.app.review.bench_spectra import SpectraPage
from sundust.gui.app.review.bench_tables import TablesPage
from support.app import choose, click, settle
from support.commands import as_json
from support.plants import sawtooth

NM = np.arange(350.0, 1101, 10)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fill(qtbot, window, tmp_path):
    def filled(name, kind=None, method=None, **lines):
        window.shell.open(tmp_path / name)
        settle(qtbot, window)
        (dialog,) = [one for one in window.findChildren(FileDialog) if one.isVisible()]
        if kind:
            choose(dialog.kind, kind)
        if method:
            choose(dialog.facts.boxes["method"], method)
        for key, text in lines.items():
            dialog.facts.lines[key].setText(text)
        return dialog

    return filled


@pytest.fixture
def analyse(qtbot, window):
    def analysed(dialog):
        click(qtbot, dialog, "Analyse")
        settle(qtbot, window)
        assert not any(one.isVisible() for one in window.findChildren(FileDialog)), dialog.problem.text()
        return window.view("Review")

    return analysed


def csv(name, **columns):
    pd.DataFrame({"wavelength_nm": NM, **columns}).to_csv(name, index=False)
    return name


def write(path, head, nm, values):
    path.write_text(head + "".join(f"{x}\t{y:.6f}\n" for x, y in zip(nm, values, strict=True)))


def table(review, title):
    choose((page := review.page("Tables").findChild(TablesPage)).which, title)
    return page.table.frame


def means(review):
    """By the quantity's symbol, as the table shows it."""
    weighted = table(review, "Weighted by sunlight").query("polarisation == 'unpolarised'")
    return weighted.set_index("quantity")["value"].rename(SYMBOLS)


def test_raw_scans_with_a_band_an_eqe_and_theory(fill, analyse):
    for name, tau in (("soiled", 0.89 - 0.02 * (NM < 700)), ("clean", 0.91), ("lamp", 1)):
        csv(f"{name}.csv", signal=(1000 + NM) * tau)
    given = {"clean": "clean.csv", "calibration": "lamp.csv", "eqe": csv("cell.csv", eqe=80.0 * (NM < 800))}
    dialog = fill("soiled.csv", "Transmittance of glass", "pedersen", band="400-1100", theory="20; 70", **given)
    assert not dialog.facts.lines["band"].isVisible()
    dialog.facts.more.click()
    assert dialog.facts.lines["band"].isVisible()
    review = analyse(dialog)
    flags = (f"--{key}={name}" for key, name in given.items())
    (expected,) = as_json("optics", "soiled.csv", *flags, "--band", 400, 1100, "--method=pedersen")["efficiency_loss"]
    assert table(review, "Efficiency lost")["value"].tolist() == pytest.approx([expected["value"]])
    theory = review.page("Glass theory").findChild(SpectraPage).table.frame.query("polarisation == 'unpolarised'")
    assert theory["value"].tolist() == pytest.approx([0.919, 0.726], abs=0.001)


def test_an_ellipsometer_and_a_delta_tau_file(fill, analyse, tmp_path):
    rows = [f"{tag}\t{nm}\t20\t{rho}\t0.001\n" for tag, rho in (("pR", 0.07), ("sR", 0.09)) for nm in NM]
    (tmp_path / "rho.dat").write_text("glass\nRTmethod[Revs=20]\nnm\n" + "".join(rows))
    assert means(analyse(fill("rho.dat", "An ellipsometer's reflectance")))["ρ"] == pytest.approx(0.08)
    change = csv("d.csv", angle=20, **{"delta_tau (%)": -2.0})
    dialog = fill(csv("sum.csv", angle=20, value=0.99), ellipsometer="rho.dat", delta_tau=change)
    assert means(analyse(dialog))["τ soiled"] == pytest.approx(0.89)


def test_the_field_sequence_is_the_files_folder(fill, analyse, tmp_path):
    (folder := tmp_path / "field").mkdir()
    for at, tau in enumerate([1, 0.8, 0.91, 1]):
        write(folder / f"{at}.sed", "Version: 2.0\nData:\nWvl\tIrrad. (Target)\n", NM, tau * NM / 500)
    review = analyse(fill("field/2.sed", "Part of a field sequence", "ogaard"))
    assert means(review)["Δτ"] == pytest.approx(-0.11, abs=1e-5)


def test_two_fibre_spectrometers(qtbot, window, fill, analyse, tmp_path):
    head = "Integration Time (usec): 5000\n>>>>>Begin Spectral Data<<<<<\n"
    for name, nm in (("vis", np.arange(340.0, 1020, 2)), ("nir", np.arange(880.0, 1500, 3))):
        for part, share in (("", 0.85), ("-dark", 0), ("-lamp", 1)):
            write(tmp_path / f"{name}{part}", head, nm, 900 + share * 40 * nm)
    dialog = fill("vis", "Transmittance of glass", files="nir", dark="vis-dark; nir-dark")
    click(qtbot, dialog, "Analyse")
    settle(qtbot, window)
    assert "“Reference spectra”" in dialog.problem.text()
    dialog.facts.lines["reference"].setText("vis-lamp; nir-lamp")
    spectrum = table(analyse(dialog), "Spectra")
    assert spectrum["value"].to_numpy() == pytest.approx(0.85) and spectrum["wavelength"].max() > 1400


def test_dust_and_weeks_as_published(fill, analyse):
    page = analyse(fill(example_path("cloths"), method="ogaard")).page("Dust")
    expected = as_json("dust", example_path("cloths"), "--method", "ogaard")["samples"]
    assert page.tables.table.frame["density_mg_m2"].tolist() == pytest.approx([r["density_mg_m2"] for r in expected])
    page = analyse(fill(example_path("weeks"), method="pedersen", predict="50")).page("Predicted Δτ")
    expected = as_json("optics", example_path("weeks"), "--method", "pedersen", "--predict", 50)["predictions"]
    assert page.table.frame["low"].tolist() == pytest.approx([row["low"] for row in expected])


def test_a_repaired_station_and_its_tables(qtbot, window, fill, analyse, tmp_path):
    ratio = sawtooth(150)
    rain = np.where(np.arange(150) == 70, 3.0, 0)
    pd.DataFrame({"soiling_ratio": 2.01 - ratio, "made": 0.8 * ratio, "rain_mm": rain}).to_csv("station.csv")
    (tmp_path / "log.csv").write_text(f"date\n{ratio.diff().idxmax():%Y-%m-%d}\n")
    dialog = fill("station.csv", flip="*", offsets="-1", cleaning_log="log.csv", constants="events.rain=2")
    choose(dialog.columns.boxes["made"][0], "Plant's corrected PR, to correlate")
    click(qtbot, dialog, "Analyse")
    settle(qtbot, window)
    assert "no setting 'events.rain'" in dialog.problem.text()
    dialog.facts.lines["constants"].setText("events.cleaning_rain_mm=2; events.compared_days = 2")
    page = analyse(dialog).page("Tables")
    assert page.table.frame["status"].tolist() == ["recovered"]
    assert page.table.frame["si_after"].tolist() == pytest.approx([0], abs=0.6)
    choose(page.which, "Rainy periods")
    assert page.table.frame["rain_mm"].tolist() == [3]
    choose(page.which, "Station against production")
    assert page.table.frame["r"][0] == pytest.approx(-1, abs=0.01)
    choose(page.which, "Quality tags")
    assert page.table.text_at(0, 1) == "no faults"


def test_a_folder_of_curves_with_a_stray_file(fill, analyse, tmp_path):
    volts, diodes = np.linspace(0, 40, 60), {f"{amps}.csv": (amps, 1e-10, 0.3, 400, 1.6) for amps in (4, 8)}
    for name, diode in diodes.items():
        pd.DataFrame({"voltage": volts, "current": pvlib.pvsystem.i_from_v(volts, *diode)}).to_csv(name, index=False)
    (tmp_path / "notes.txt").write_text("Windy.")
    fits = analyse(fill("8.csv", folder=".")).page("I-V curves").table.frame.set_index("file")["p_mp"].to_dict()
    truth = {name: pvlib.pvsystem.singlediode(*diode)["p_mp"] for name, diode in diodes.items()}
    assert fits == pytest.approx(truth, rel=1e-3)


def test_weekly_results_in_two_files_are_those_of_one(fill, analyse):
    weeks = pd.read_csv(example_path("weeks"), comment="#")
    weeks[:6].to_csv("early.csv", index=False)
    weeks[6:].to_csv("late.csv", index=False)
    page = analyse(fill("early.csv", files="late.csv")).page("Bench findings")
    bare = as_json("optics", "--example", "weeks")["lines"][0]
    assert page.cost.figure.text().startswith(f"{bare['loss_points_per_10_mg_m2']:.3f} ±")


def test_glass_theory_needs_no_file(qtbot, window, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("20; 70", True))
    next(
        one for menu in window.menuBar().actions() for one in menu.menu().actions() if "theory" in one.text()
    ).trigger()
    settle(qtbot, window)
    table = window.view("Review").page("Glass theory").findChild(SpectraPage).table.frame
    assert table.query("polarisation == 'unpolarised'")["value"].tolist() == pytest.approx([0.919, 0.726], abs=5e-4)


def test_the_data_checks_name_fields_and_no_flags(fill, analyse):
    (2 - sawtooth(150)).rename("soiling_ratio").to_csv("swapped.csv")
    said = analyse(fill("swapped.csv")).page("Summary").findings.toPlainText()
    assert "give “Flip the loss of”" in said and "--" not in said


def test_a_code_for_no_value_is_left_out(qtbot, window, fill):
    pd.DataFrame({"soiling_ratio": sawtooth(30).mask(np.arange(30) == 1, 77)}).to_csv("coded.csv")
    dialog = fill("coded.csv")
    assert dialog.rows.text_at(1, 1) == "77"
    dialog.reading.lines["missing"].setText("77")
    dialog.reading.changed.emit()
    settle(qtbot, window)
    assert dialog.rows.text_at(1, 1) == "-"


def test_a_pair_logged_by_isc_and_pmax_is_one_station(fill):
    ratio = sawtooth(30)
    pair = {"isc_soiled_a": 8 * ratio, "isc_clean_a": 8.0, "pmax_soiled_w": 250 * ratio, "pmax_clean_w": 250.0}
    pd.DataFrame(pair).to_csv("pair.csv")
    assert fill("pair.csv").columns.roles == {"isc_soiled_a": "soiled", "isc_clean_a": "clean"}
