import numpy as np
import pandas as pd
import pvlib
import pytest

from sundust.acquisition.readers import ReadOptions, read_table
from sundust.analysis.files.guessing import guess_kind
from sundust.config.examples import example_path
from sundust.gui.app.files import analysing
from sundust.gui.app.files.dialog import FileDialog
from sundust.gui.app.files.wording import with_field_titles
from sundust.gui.app.plot import Plot
from sundust.gui.app.review.bench_spectra import SpectraPage
from sundust.gui.app.review.bench_tables import TablesPage
from sundust.gui.colours import BLUE, GREEN, VERMILION
from support.app import click, pixels_of, settle
from support.commands import as_json
from support.plants import P_STC, sawtooth, simulated_plant, true_ratio
from support.sample_files import FILES, SPECTRA

DIODE = (8.5, 1e-10, 0.3, 400, 1.6)


def opened(qtbot, window, path):
    window.shell.open(path)
    settle(qtbot, window)
    (dialog,) = [one for one in window.findChildren(FileDialog) if one.isVisible()]
    return dialog


def pick(box, text):
    box.setCurrentIndex(index := box.findText(text))
    assert index >= 0
    box.activated.emit(index)


def analysed(qtbot, window, dialog):
    click(qtbot, dialog, "Analyse")
    settle(qtbot, window)
    review = window.view("Review")
    assert review.isVisible(), dialog.problem.text()
    return review


@pytest.fixture
def fleets(monkeypatch):
    """The results that were handed to the review."""
    seen, review = [], analysing.fleet_review
    monkeypatch.setattr(analysing, "fleet_review", lambda *given: seen.append(given[1]) or review(*given))
    return seen


@pytest.mark.parametrize("name", sorted(set(FILES) - {"csv", "toa5"}))
def test_each_format_is_recognised_and_drawn(qtbot, window, tmp_path, name):
    (path := tmp_path / name).write_bytes(FILES[name])
    dialog = opened(qtbot, window, path)
    if name == "jaz":  # its made-up dark is brighter than its reference
        assert dialog.kind.currentText() == "Transmittance of glass"
        pick(dialog.kind, "Spectra, as they are")
    review = analysed(qtbot, window, dialog)
    page = review.page("Spectra" if name in SPECTRA else "I-V curves")
    (plot, *_) = page.findChildren(Plot)
    assert {len(one) for one in plot.series.values()} >= {13}


def test_a_loggers_voltage_is_no_curve(tmp_path):
    (path := tmp_path / "log.dat").write_bytes(FILES["toa5"])
    assert guess_kind(read_table(path), ReadOptions()) == "plant"


def test_curves_with_corrected_columns_and_units(qtbot, window, tmp_path):
    volts = np.linspace(0, 40, 60)
    amps = pvlib.pvsystem.i_from_v(volts, *DIODE)
    curves = [
        pd.DataFrame({"curve": name, "<i>x": volts, "y": -1000 * amps * lit}) for name, lit in (("a", 1), ("b", 0))
    ]
    pd.concat(curves).to_csv(path := tmp_path / "sweeps.csv", index=False)
    dialog = opened(qtbot, window, path)
    assert "120 rows" in dialog.summary.text() and dialog.rows.text_at(59, 1) == "40"
    click(qtbot, dialog, "Analyse")
    assert dialog.problem.text() == "Choose a column to use as “Voltage”."
    pick(dialog.columns.boxes["<i>x"][0], "Voltage")
    pick(dialog.columns.boxes["y"][0], "Current")
    pick(dialog.columns.boxes["y"][1], "mA")
    page = analysed(qtbot, window, dialog).page("I-V curves")
    assert float(page.table.text_at(0, 1)) == pytest.approx(pvlib.pvsystem.singlediode(*DIODE)["p_mp"], rel=1e-3)
    assert page.current_plot.series["Measured"]["y"].to_numpy() == pytest.approx(amps)
    assert pixels_of(page.current_plot, BLUE) > 100 and pixels_of(page.power_plot, GREEN) > 100
    page.table.selectRow(1)
    assert page.status.figure.text() == "dark" and "Fit" not in page.current_plot.series


def test_a_current_density_is_shown_per_area(qtbot, window, tmp_path):
    volts = np.linspace(0, 40, 60)
    curve = pd.DataFrame({"V (V)": volts, "Current density (mA/cm2)": pvlib.pvsystem.i_from_v(volts, *DIODE)})
    curve.to_csv(path := tmp_path / "cell.csv", index=False)
    page = analysed(qtbot, window, opened(qtbot, window, path)).page("I-V curves")
    power = page.power.figure.text()
    assert power.endswith("mW/cm²")
    assert float(power.split()[0]) == pytest.approx(pvlib.pvsystem.singlediode(*DIODE)["p_mp"], rel=1e-3)


def test_a_station_export_gives_what_the_command_does(qtbot, window, tmp_path, fleets, monkeypatch):
    pd.DataFrame({"north": sawtooth(150), "south": sawtooth(150, rate=0.2)}).to_csv(path := tmp_path / "station.csv")
    dialog = opened(qtbot, window, path)
    pick(dialog.kind, "A soiling station's export")
    click(qtbot, dialog, "Use the other columns as soiling ratios")
    review = analysed(qtbot, window, dialog)
    rates = [one.soiling.soiling_rate for one in fleets[0].series.values()]
    assert rates == pytest.approx([0.1, 0.2], abs=0.02)
    expected = as_json("station", path, "--ratio", "north", "--ratio", "south")["series"]
    assert rates == pytest.approx([one["soiling_rate"] for one in expected], rel=1e-3)

    out = tmp_path / "report.html"
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(out), ""))
    click(qtbot, review, "Save a report…")
    settle(qtbot, window)
    assert "station.csv" in out.read_text(encoding="utf-8")


def test_a_plant_export_takes_its_rating(qtbot, window, tmp_path, fleets):
    plant = simulated_plant(100, minutes=30)
    plant[["power", "poa_global", "temp_module"]].tz_localize(None).to_csv(path := tmp_path / "plant.csv")
    dialog = opened(qtbot, window, path)
    assert dialog.kind.currentText() == "A plant's power and weather"
    assert [box.currentText() for box in dialog.columns.boxes["poa_global"]] == ["Irradiance in the plane", "W/m2"]
    dialog.facts.lines["gamma_pdc"].setText("steep")
    click(qtbot, dialog, "Analyse")
    assert "'steep' is no number" in dialog.problem.text()
    dialog.facts.lines["gamma_pdc"].setText("-0,4")
    dialog.facts.lines["p_stc"].setText(str(P_STC / 1000))
    pick(dialog.columns.boxes["power"][1], "W")
    analysed(qtbot, window, dialog)
    (array,) = fleets[0].series.values()
    assert array.soiling.mean_soiling_ratio == pytest.approx(true_ratio(plant), abs=0.01)
    assert not array.performance.relative


def test_transmittance_against_a_clean_file(qtbot, window, tmp_path):
    nm = np.arange(350, 1101, 10)
    for name, percent in (("soiled", 89.0), ("clean", 91.0)):
        pd.DataFrame({"wavelength_nm": nm, "transmittance_%": percent}).to_csv(tmp_path / f"{name}.csv", index=False)
    dialog = opened(qtbot, window, tmp_path / "soiled.csv")
    dialog.facts.lines["clean"].setText(str(tmp_path / "clean.csv"))
    review = analysed(qtbot, window, dialog)
    page = review.page("Spectra").findChild(SpectraPage)
    assert page.by_wavelength.series["Δτ"]["y"].to_numpy() == pytest.approx(-2)
    assert pixels_of(page.by_wavelength, BLUE) > 200
    tables = review.page("Tables").findChild(TablesPage)
    expected = as_json("optics", tmp_path / "soiled.csv", "--clean", tmp_path / "clean.csv")["weighted"]
    for key in ("value", "u"):
        assert tables.table.frame[key].tolist() == pytest.approx([row[key] for row in expected])


@pytest.mark.parametrize("example", ["cloths", "glass"])
def test_weighings_give_what_the_command_does(qtbot, window, example):
    page = analysed(qtbot, window, opened(qtbot, window, example_path(example))).page("Dust")
    expected = as_json("dust", example_path(example))["samples"]
    for key in ("density_mg_m2", "density_u_mg_m2"):
        assert page.tables.table.frame[key].tolist() == pytest.approx([row[key] for row in expected])
    assert pixels_of(page.plot, BLUE) > 50


def test_masses_without_a_unit_are_given_one(qtbot, window, tmp_path):
    (path := tmp_path / "cloths.csv").write_text("sample,kind,mass_before,mass_after,area_m2\na,cloth,2.5,2.51,0.1\n")
    dialog = opened(qtbot, window, path)
    click(qtbot, dialog, "Analyse")
    settle(qtbot, window)
    assert "unit of 'mass_before'" in dialog.problem.text()
    for name in ("mass_before", "mass_after"):
        pick(dialog.columns.boxes[name][1], "g")
    page = analysed(qtbot, window, dialog).page("Dust")
    assert page.plot.series["Samples"]["y"].tolist() == pytest.approx([100])


def test_weekly_results_and_elements(qtbot, window):
    review = analysed(qtbot, window, opened(qtbot, window, example_path("weeks")))
    bare = as_json("optics", example_path("weeks"))["lines"][0]
    assert review.page("Bench findings").cost.figure.text().startswith(f"{bare['loss_points_per_10_mg_m2']:.3f}")
    assert pixels_of(review.page("Dust by week").plots[0], VERMILION) > 50
    review = analysed(qtbot, window, opened(qtbot, window, example_path("elements")))
    first = as_json("dust", example_path("elements"))["elements"][0]
    table = review.page("Tables").findChild(TablesPage).table
    share = f"{100 * first['mean_share']:.1f} ± {200 * first['mean_share_u']:.1f}"
    assert [table.text_at(0, 0), table.text_at(0, 1)] == [first["element"], share]


def test_reading_can_be_corrected(qtbot, window, tmp_path):
    (path := tmp_path / "days.csv").write_text("date;sr\n" + "".join(f"0{n}/02/2024;0,9{n}\n" for n in range(1, 10)))
    dialog = opened(qtbot, window, path)
    for order, second in (("Month first", "2024-03-02"), ("Day first", "2024-02-03")):
        pick(dialog.reading.boxes["date_order"], order)
        settle(qtbot, window)
        assert [dialog.rows.text_at(2, 0), dialog.rows.text_at(2, 1)] == [second, "0.93"]
    dialog.reading.lines["tz"].setText("Mars/Olympus")
    dialog.reading.lines["tz"].editingFinished.emit()
    settle(qtbot, window)
    assert "Mars/Olympus" in dialog.problem.text() and not dialog.go.isEnabled()


def test_an_unreadable_file_is_explained(qtbot, window, tmp_path):
    (path := tmp_path / "empty.csv").write_bytes(b"")
    dialog = opened(qtbot, window, path)
    assert "empty" in dialog.problem.text() and not dialog.go.isEnabled()
    click(qtbot, dialog, "Cancel")
    assert not window.view("Review").isVisible()


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give `tz=Europe/Oslo`.", "Give “Time zone”: Europe/Oslo."),
        ("Say so (`rain=total`).", "Say so (“Rain”: A running total)."),
        ("Give `gamma_pdc=-0.004`.", "Give “Power coefficient (%/K)”."),
        ("Choose it (`units=P=kW`) and `temp_module`.", "Choose it (“Unit”: kW) and “Module temperature”."),
    ],
)
def test_a_setting_is_worded_as_its_field(message, shown):
    assert with_field_titles("plant", message) == shown


def test_the_notes_on_a_file_name_fields(qtbot, window, tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("date;sr\n01.02.2024;0,99\n05.02.2024;0,98\n")
    assert "choose the date order (“Dates”)" in opened(qtbot, window, path).notes.text()
