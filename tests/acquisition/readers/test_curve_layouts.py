"""I-V files as tracers and source meters write them. The true powers are those of pvlib's single-diode model."""

import numpy as np
import pandas as pd
import pytest
from pvlib import pvsystem

from sundust.acquisition.importing import import_files
from sundust.acquisition.readers import ReadOptions, read_curves
from sundust.analysis.files.curves import as_reported, fitted_curves
from sundust.analysis.tables.curves import CURVE_FITS
from sundust.config import InputError
from support.commands import as_json

DIODE = (1e-10, 0.3, 500, 1.8)
P_MP, V_OC = (pvsystem.singlediode(10, *DIODE)[key] for key in ("p_mp", "v_oc"))
V = np.linspace(0, V_OC, 40)
AMPS = pvsystem.i_from_v(V, 10, *DIODE)


def rows(*columns, separator=","):
    return "".join(separator.join(f"{value:.6f}" for value in row) + "\n" for row in zip(*columns, strict=True))


def row(label, values):
    return ",".join([label, *(f"{value:.5f}" for value in values)]) + "\n"


CURVE = "Voltage (V),Current (A)\n" + rows(V, AMPS)
BEYOND_VOC = np.linspace(0, 1.25 * V_OC, 70)
SOLMETRIC = (
    "Array Location,Row 1\nMeasurement Date,6/4/2026\nMeasurement Time,1:30:15 PM (GMT-6)\n\n"
    ",MEASUREMENTS,MODEL PREDICTIONS\nPmax,350,=NA()\n\nIrradiance (W/m^2),950\n"
    "Temperature Thermocouple 1 (Deg C),=NA()\nTemperature Thermocouple 2 (Deg C),45\n\n"
    "IV Measurements:\nVOLTS,AMPS,WATTS\n" + rows(V, AMPS, V * AMPS)
)
MPERT = (
    "PV module,City,Time zone\nm1,Town,-5\nTime Stamp (local standard time),POA irradiance (W/m2),"
    "PV module back surface temperature (degC),Isc (A),Voc (V),Number of I-V curve data pairs (n)\n"
    + row("2026-06-04T14:30:15,950,45,10,45.6,40", [*AMPS, *V])
)
SAMPLE = "Sample No.,{0},\nDate & Time ,14-06-2026 12:3{0},\nVopen (V) ,45.56,\nIshort (A),9.994,\nPmax (W),350.5,\n"
# Each file, and its curves' powers as multiples of P_MP.
FILES = {
    "stacked under fields": (SAMPLE.format(1) + CURVE + SAMPLE.format(2) + CURVE, [1, 1]),
    "one under fields": (SAMPLE.format(1) + CURVE, [1]),
    "modules and strings": (
        ",".join(["Voltage (V),Current (A)"] * 8) + "\n" + rows(*[V, AMPS, 10 * V, AMPS] * 4),
        [1, 10] * 4,
    ),
    "remarks": (CURVE.replace("(A)\n", "(A),\n").replace("\n1", ",37 V\n1", 1).replace("\n2", ",94 mA\n2", 1), [1]),
    "there and back": (CURVE + rows(V[::-1], 0.9 * AMPS[::-1]), [1, 0.9]),
    "twice forward": (CURVE + rows(V, 0.9 * AMPS), [1, 0.9]),
    "shuffled": ("V,I\n" + rows(*np.random.default_rng(0).permutation(np.c_[V, AMPS]).T), [1]),
    "swapped leads": ("V,I\n" + rows(-V, AMPS), [1]),
    "swapped leads and sign": ("V,I\n" + rows(-V, -AMPS), [1]),
    "limit": ("V,I\n" + rows(BEYOND_VOC, np.maximum(pvsystem.i_from_v(BEYOND_VOC, 10, *DIODE), -11)), [1]),
    "shared voltage": ("Voltage,a,b\n[V],[mA],[mA]\n" + rows(V, 1000 * AMPS, 900 * AMPS), [1, 0.9]),
    "raw": ("Vraw,Iraw,Ifit\n" + rows(V, AMPS, 0 * V), [1]),
    "padded lists": (f'v,i\n"{np.array2string(V, separator=", ")}","{np.array2string(AMPS, separator=", ")}"\n', [1]),
    "HT": (2 * (row("VOpc", V) + row("IOpc", AMPS) + row("VStc", V) + row("IStc", 2 * AMPS)), [1, 1]),
    "transposed": (row("Voltage (V)", V) + row("Current (mA)", 1000 * AMPS), [1]),
    "Solmetric": (SOLMETRIC, [1]),
    "LOANA": (
        "[General]\nDate:\t24/06/21\nTime:\t11:16:49\n[Measurement]\nLabel1:\tVoltage\t[V]\nLabel2:\tCurrent\t[A]\n"
        "Label3:\tMonitor\t[V]\n\n**Data**\n" + rows(V, -AMPS, 0 * V, separator="\t"),
        [1],
    ),
    "transposed density": ("Area (cm2),200\n" + row("V", V) + row("J (mA/cm2)", 5 * AMPS), [1]),
    "mPERT": (MPERT, [1]),
    "density and area": ("Area (cm2): 200\nV (V),J (mA/cm²)\n" + rows(V, 5 * AMPS), [1]),
    "density beside current": ("V (V),Current density (A/m2),Current (A)\n" + rows(V, 5 * AMPS, AMPS), [1]),
}


def written(folder, text, name="curve.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_each_layout_gives_the_true_power(name, tmp_path):
    text, multiples = FILES[name]
    fits = fitted_curves(written(tmp_path, text), ReadOptions()).fits
    assert fits["p_mp"].tolist() == pytest.approx([P_MP * multiple for multiple in multiples], rel=1e-3)
    assert set(fits["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("voltage in V,current density in mA/cm²\n", {}),
        ("Area: 5\nV,J [mA cm-2]\n", {}),
        ("V,Current (mA/sq.cm)\n", {}),
        ("V,J\n", {"units": {"J": "mA/cm2"}}),
        ("V,x (mA/cm^2)\n", {"columns": {"x (mA/cm^2)": "current"}}),
    ],
)
def test_a_result_per_area_is_never_in_watts(heading, options, tmp_path):
    path = written(tmp_path, heading + rows(V, AMPS))
    fits = as_reported(fitted_curves(path, ReadOptions(**options)).fits)
    assert fits["p_mp_density"][0] == pytest.approx(P_MP, rel=1e-3)
    assert not {"W", "A"} & {column.unit for column in CURVE_FITS.fill(fits).columns}
    with pytest.raises(InputError, match="State the area"):
        import_files(path, tmp_path / "campaign", options=ReadOptions(**options))


def test_stacked_densities_in_different_units_are_refused(tmp_path):
    text = "V (V),J (mA/cm2)\n" + rows(V, AMPS) + "V (V),J (A/m2)\n" + rows(V, 10 * AMPS)
    with pytest.raises(InputError, match="other columns or units"):
        read_curves(written(tmp_path, text))


def test_a_density_without_a_unit_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="its unit can't be told"):
        read_curves(written(tmp_path, "Voltage,Current density\n" + rows(V, AMPS)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", SOLMETRIC),
        ("a.csv", MPERT),
        ("a.csv", "Date: 2026-06-04\nTime: 19:30:15\nIrradiance: 0.95 kW/m2\nModule temperature (°F): 113\n" + CURVE),
        ("a.csv", "Date,2026-06-04\nTime,19:30:15\nIrradiance (W/m2),950\nTmod,45\nAmbient temperature,20\n" + CURVE),
        ("m1_2026-06-04_19-30-15_950Wm2_45C.csv", CURVE),
    ],
    ids=range(5),
)
def test_conditions_come_from_the_header_or_the_name(name, text, tmp_path):
    curve = read_curves(written(tmp_path, text, name), options=ReadOptions(tz="UTC")).metadata.iloc[0]
    assert curve["time"] == pd.Timestamp("2026-06-04 19:30:15Z")
    assert [curve["poa_global"], curve["temp_module"]] == pytest.approx([950, 45])


def test_other_facts_are_not_taken_for_the_curves(tmp_path):
    heading = "Exported on: 2026-06-04 10:00\nReference irradiance: 1000\nIntensity: 100\nTemperature: 999\n"
    assert list(read_curves(written(tmp_path, heading + CURVE, "cell_3C.csv")).metadata) == ["curve"]


def test_a_doubtful_date_stops_only_the_import(tmp_path):
    path = written(tmp_path, "Date: 06/04/2026\nTime: 12:00\n" + CURVE)
    assert "time" not in read_curves(path).metadata
    with pytest.raises(InputError, match="date order"):
        import_files(path, tmp_path / "campaign", name="m1")


def test_both_scans_are_imported(tmp_path):
    path = written(tmp_path, FILES["there and back"][0], "20260604_1200.csv")
    (report,) = import_files(path, tmp_path / "campaign", name="m1", options=ReadOptions(tz="UTC"))
    assert report["rows_added"] == 2


def test_a_folder_of_swinger_runs(tmp_path):
    runs, stamp = tmp_path / "runs", "260614_12_30_15"
    run = runs / stamp
    run.mkdir(parents=True)
    written(run, "Volts, Amps\n" + rows(V, AMPS), f"iv_swinger2_{stamp}.csv")
    written(run, "CH0 (voltage), CH1 (current)\n" + rows(V, AMPS), f"adc_pairs_{stamp}.csv")
    written(run, "Irradiance: 950 W/m^2\nTemperature at sensor #1 is 45.00 degrees Celsius\n", f"run_info_{stamp}.txt")
    picture = written(run, "GIF89a", f"iv_swinger2_{stamp}.gif")
    (curve,) = as_json("fit", str(runs))["curves"]
    assert [curve["p_mp"], curve["poa_global"], curve["temp_module"]] == pytest.approx([P_MP, 950, 45], rel=1e-3)

    settings = {"name": "m1", "options": ReadOptions(tz="UTC"), "dry_run": True}
    (report,) = import_files(run, tmp_path / "campaign", **settings)
    assert report["rows_added"] == 1
    assert report["notes"][-1].startswith("3 other file(s)")
    with pytest.raises(InputError, match="gif"):
        import_files([run, picture], tmp_path / "campaign", **settings)
    written(run, "Volts, Amps\n", "damaged.csv")
    with pytest.raises(InputError, match="damaged"):
        import_files(run, tmp_path / "campaign", **settings)
