"""Files whose columns don't say what they hold. All numbers are made up."""

import numpy as np
import pytest
from pvlib import pvsystem
from typer.testing import CliRunner

from sundust.acquisition.readers import ReadOptions, read_curves
from sundust.cli.commands import app
from sundust.config import InputError

NM = np.arange(340.0, 1111, 10)
FLAT = np.ones_like(NM)


def written(tmp_path, head, *columns, separator=","):
    path = tmp_path / "file.txt"
    rows = (separator.join(f"{value:.6f}" for value in row) for row in zip(*columns, strict=True))
    path.write_text(head + "\n".join(rows) + "\n")
    return path


def optics(path, *flags):
    result = CliRunner().invoke(app, ["optics", str(path), *flags])
    return f"{result.output} {result.exception}"


@pytest.mark.parametrize("head", ["", "nm, %T\n"])
@pytest.mark.parametrize("values", [90 * FLAT, np.exp(-(((NM - 450) / 100) ** 2))], ids=["glass", "band"])
def test_a_spectrum_is_no_curve(tmp_path, head, values):
    with pytest.raises(InputError, match="seems to hold a spectrum"):
        read_curves(written(tmp_path, head, NM, values))


def test_named_columns_overrule_the_look_of_a_spectrum(tmp_path):
    options = ReadOptions(columns={"column_1": "voltage", "column_2": "current"})
    assert len(read_curves(written(tmp_path, "", NM, 9 * FLAT), options=options).voltage) == 1


@pytest.mark.parametrize("sign", [1, -1])
def test_a_string_swept_from_a_high_voltage_is_a_curve(tmp_path, sign):
    voltage = np.linspace(200, 900, 50)
    current = pvsystem.i_from_v(voltage / 20, 10, 1e-10, 0.3, 500, 1.8)
    assert read_curves(written(tmp_path, "", voltage, sign * current)).voltage[0] == pytest.approx(voltage)


@pytest.mark.parametrize(
    ("technique", "value", "symbol", "result"),
    [("Transmission", 40, "τ", "40.00"), ("Absorbance", 1, "τ", "10.00"), ("Reflectance", 60, "ρ", "60.00")],
)
def test_a_wasatch_file_holds_what_its_technique_says(tmp_path, technique, value, symbol, result):
    head = f"ENLIGHTEN Version,2.2.7\nTechnique,{technique}\nNote,\n\nPixel,Wavelength,Processed,Raw,Dark,Reference\n"
    output = optics(written(tmp_path, head, np.arange(len(NM)), NM, value * FLAT, 5000 * FLAT, 800 * FLAT, 9000 * FLAT))
    assert any(line.startswith(symbol) and result in line for line in output.splitlines())


def test_a_low_jaz_spectrum_may_be_a_reflectance(tmp_path):
    head = "Jaz Data File\n>>>>>Begin Processed Spectral Data<<<<<\nW\tD\tR\tS\tP\n"
    lamp = 20_000 + NM
    path = written(tmp_path, head, NM, 900 * FLAT, 900 + lamp, 900 + 0.08 * lamp, 8 * FLAT, separator="\t")
    assert "may be a transmittance" in " ".join(optics(path).split())
    lines = optics(path, "--quantity", "reflectance").splitlines()
    assert any(line.startswith("ρ") and "8.00" in line for line in lines)
