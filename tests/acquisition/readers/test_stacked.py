import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.readers import ReadOptions, read_curves, read_table
from sundust.config import InputError
from support.public_data import public_file
from support.sample_files import AMPS, VOLTS

TIMES = list(pd.to_datetime(["2024-03-13 10:00:29", "2024-03-13 10:05:29", "2024-03-13 10:10:29"]))
LIGHT = 800.0 + np.arange(len(VOLTS))
HEADER, UNITS = "V|I|G\n", "[V]|[A]|[W/m²]\n"


def points(number):
    return "".join(f"{v:.4f}|{i / number:.6f}|{g / number:.4f}\n" for v, i, g in zip(VOLTS, AMPS, LIGHT, strict=True))


def stacked(path, above, top="", separator="\t", decimal=".", encoding="utf-8"):
    blocks = (above.format(n=n, t=time) + points(n).replace(".", decimal) for n, time in enumerate(TIMES, 1))
    path.write_bytes((top + "".join(blocks)).replace("|", separator).replace("\n", "\r\n").encode(encoding))
    return path


def assert_three_curves(curves):
    assert np.array(curves.voltage) == pytest.approx(np.array([VOLTS] * 3), abs=1e-4)
    assert np.array(curves.current) == pytest.approx(np.array([AMPS, AMPS / 2, AMPS / 3]), abs=1e-6)


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding"),
    [("\t", ",", "latin-1"), (";", ",", "utf-16"), (",", ".", "utf-8"), (" ", ".", "utf-8")],
)
@pytest.mark.parametrize(
    ("top", "above", "is_dated"),
    [
        ("", "\n{t:%d.%m.%Y}|{t:%H:%M:%S}\n" + HEADER + UNITS, True),
        ("Exported 2025-01-01 08:00\n", "# Sweep {n} at {t:%Y-%m-%dT%H:%M:%S}\n" + HEADER, True),
        ("", "Date:|{t:%d %b %Y}\nTime:|{t:%I:%M:%S %p}\n\n" + HEADER + "\n", True),
        ("2024-03-13\n" + HEADER, "{t:%H:%M:%S}\n", True),
        ("", "{t}\n", True),
        ("", HEADER + UNITS, False),
        ("", "Isc|Voc\n8|36\n" + HEADER, False),
        (HEADER, "\n", False),
        ("", "Curve {n}\n", False),
        ("", "\n\n", False),
    ],
)
def test_each_block_is_a_curve(tmp_path, top, above, is_dated, separator, decimal, encoding):
    curves = read_curves(stacked(tmp_path / "file", above, top, separator, decimal, encoding))
    assert_three_curves(curves)
    assert list(curves.about.get("time", [])) == (TIMES if is_dated else [])
    if HEADER in top + above:
        assert list(curves.about["poa_global"]) == pytest.approx(LIGHT.mean() / np.array([1, 2, 3]), abs=1e-3)


def test_titles_name_the_curves_and_their_modules(tmp_path):
    about = read_curves(stacked(tmp_path / "file", "Module: m{n}\nAfter wash {n}\n" + HEADER)).about
    assert list(about["module"]) == ["m1", "m2", "m3"]
    assert about["curve"][1].startswith("After wash 2")


def test_columns_that_the_user_names(tmp_path):
    options = ReadOptions(columns={"x": "voltage", "y": "current"})
    assert_three_curves(read_curves(stacked(tmp_path / "file", "x|y|z\n"), options=options))


@pytest.mark.parametrize("stray", ["\n", "overload\n"])
def test_a_stray_line_does_not_cut_a_curve(tmp_path, stray):
    rows = points(1).splitlines(keepends=True)
    (tmp_path / "file").write_text("".join([HEADER, *rows[:6], stray, *rows[6:]]))
    assert [len(voltage) for voltage in read_curves(tmp_path / "file").voltage] == [len(VOLTS)]


def test_one_curve_under_its_time(tmp_path):
    (tmp_path / "file").write_text(f"13.03.2024|10:00:29\n{HEADER}{points(1)}")
    assert list(read_curves(tmp_path / "file").about["time"]) == TIMES[:1]


@pytest.mark.parametrize("second", ["I|V|G\n" + UNITS, HEADER + "[V]|[mA]|[W/m²]\n"])
def test_a_block_with_other_columns_is_refused(tmp_path, second):
    (tmp_path / "file").write_text(HEADER + UNITS + points(1) + second + points(2), encoding="utf-8")
    with pytest.raises(InputError, match="line 18 has other columns or units"):
        read_curves(tmp_path / "file")


def test_a_log_with_empty_lines_stays_a_table(tmp_path):
    rows = "".join(f"{1710324000 + 60 * n},{n % 10},1\n" + ("\n" if n % 10 == 9 else "") for n in range(30))
    (tmp_path / "file").write_text("time,V,I\n" + rows)
    assert list(read_table(tmp_path / "file").frame) == ["time", "V", "I"]


def test_the_amolf_curves():
    curves = read_curves(public_file("amolf/module3_curves_2016-10.txt"))
    assert (len(curves.voltage), curves.about["time"][0]) == (1463, pd.Timestamp("2016-10-03 14:10:29"))
    powers = [max(voltage * current) for voltage, current in zip(curves.voltage, curves.current, strict=True)]
    assert max(powers) == pytest.approx(237.6, abs=0.1)
    assert list(curves.about["poa_global"][:2]) == pytest.approx([53.3, 831], abs=0.5)
