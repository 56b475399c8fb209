import contextlib
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sundust.acquisition.readers import read_curves, read_spectra, read_table
from sundust.config import InputError
from support.public_data import public_file
from support.sample_files import AMPS, FILES, NM, SIGNAL, SPECTRA, TIMES, VOLTS, lines

REUSED_FOLDER = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def pairs(name, content, folder):
    """The (x, y) points that a sample file gives, and those that it holds."""
    (path := folder / "file").write_bytes(content)
    if name in SPECTRA:
        first = read_spectra(path)[0]
        return np.column_stack([first.wavelength, first.value * (100 if first.unit == "fraction" else 1)])
    curves = read_curves(path)
    return np.column_stack([np.concatenate(curves.voltage), np.concatenate(curves.current)])


def truth(name):
    return np.column_stack([NM, SIGNAL] if name in SPECTRA else [VOLTS, AMPS])


@pytest.mark.parametrize("name", FILES)
def test_each_format(name, tmp_path):
    assert pairs(name, FILES[name], tmp_path) == pytest.approx(truth(name))


@pytest.mark.parametrize("name", sorted(FILES.keys() - {"xlsx"}))
@REUSED_FOLDER
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    ends=st.lists(st.sampled_from(["\n", "\r\n", "\r", " \n", "\n\n", "\n  \n"]), min_size=1, max_size=3),
    case=st.sampled_from([str, str.lower]),
    tail=st.sampled_from(["", "\n\n\n", "\0\0\0"]),
)
def test_saving_it_another_way_changes_nothing(name, tmp_path, encoding, ends, case, tail):
    rows = (case if name != "ivcurves" else str)(FILES[name].decode()).splitlines()
    text = "".join(row + ends[number % len(ends)] for number, row in enumerate(rows)) + tail
    assert pairs(name, text.encode(encoding), tmp_path) == pytest.approx(truth(name))


@pytest.mark.parametrize("name", FILES)
@REUSED_FOLDER
@given(data=st.data())
def test_a_mangled_file_gives_its_intact_points_or_our_own_error(name, tmp_path, data):
    content = FILES[name]
    start = data.draw(st.integers(0, len(content)))
    length = data.draw(st.sampled_from([0, 1, 2, 9, len(content)]))
    junk = data.draw(
        st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b"\t", b";", b"<", b"e999", b"\0", b"-"])
    )
    with contextlib.suppress(InputError):
        found = pairs(name, content[:start] + junk + content[start + length :], tmp_path)
        found = found[np.isfinite(found).all(axis=1)]
        foreign = [point for point in found if not np.isclose(truth(name), point).all(axis=1).any()]
        # The damage may have made new numbers in the lines that it touched, or a new unit in the header.
        assert len(foreign) <= 2 or start < content.find(b"0.0" if name not in SPECTRA else b"400") + 3


TWO = np.tile(VOLTS, 2), np.concatenate([AMPS, AMPS / 2])
LISTED = [" ".join(map(str, values)) for values in (VOLTS, AMPS, AMPS / 2)]


@pytest.mark.parametrize(
    "text",
    [
        "curve,U (V),I (A)\n" + lines("{},{},{}", ["a"] * 13 + ["b"] * 13, *TWO),
        "time,V,I\n" + lines("{},{},{}", [TIMES[0]] * 13 + [TIMES[9]] * 13, *TWO),
        "time,V,I\n" + lines("2024-03-13 10:{:02d}:{:06.3f},{},{}", [0] * 13 + [5] * 13, np.arange(26) / 10, *TWO),
        "module,voltage_mV,current_mA\n"
        + lines("{},{:.1f},{:.3f}", ["007"] * 13 + ["008"] * 13, *(1000 * v for v in TWO)),
        "id,voltage_v,current_a\n" + lines("{},{},{}", "ab", LISTED[:1] * 2, LISTED[1:]),
        "id;voltage;current\n" + lines("{};[{}];[{}]", "ab", LISTED[:1] * 2, LISTED[1:]).replace(" ", ", "),
        ",".join(f"{name}{n}" for name in "VI" for n in range(1, 14))
        + "\n"
        + lines("{} {}", LISTED[:1] * 2, LISTED[1:]).replace(" ", ","),
        "left,,right,\nV,I,V,I\n" + lines("{},{},{},{}", VOLTS, AMPS, VOLTS, AMPS / 2),
    ],
)
def test_two_curves_in_each_layout(tmp_path, text):
    (tmp_path / "file").write_text(text)
    curves = read_curves(tmp_path / "file")
    assert np.array(curves.voltage) == pytest.approx(np.array([VOLTS, VOLTS]))
    assert np.array(curves.current) == pytest.approx(np.array([AMPS, AMPS / 2]))


def test_the_public_spectra_hold_the_values_that_their_notes_give():
    notes = public_file("spectra/SOURCES.md")
    sections = notes.read_text(encoding="utf-8").split("\n## ")[1:]
    for section in sections:
        frame = read_table(notes.parent / section.split()[0]).frame
        for count, kind, rows in re.findall(r"- (\d+) (?:numeric|`(\w+)`) rows\. (.*)", section):
            own = (
                frame[frame["type"] == (kind or "E")].drop(columns="type").dropna(axis=1) if "type" in frame else frame
            )
            assert len(own) == int(count)
            for number, values in re.findall(r"Row (\d+): ([^;]*?)\.?(?:;|$)", rows):
                assert list(own.iloc[int(number) - 1]) == pytest.approx([float(v) for v in values.split(",")], rel=1e-6)
    assert len(sections) == 14


@pytest.mark.parametrize(
    ("name", "rows", "first", "last"),
    [
        ("loggers/sandia_baseline6kw_resaved.dat", 1351, "2015-11-11 00:00", "2015-11-11 22:30"),
        ("loggers/sandia_met_utf16.dat", 60, "2015-11-11 00:00", "2015-11-11 00:59"),
        ("loggers/cyprus_cr1000_1min.dat", 4320, "2019-06-16 00:00", "2019-06-18 23:59"),
        ("loggers/gcnet_cr1000x_10min.dat", 500, "2022-05-16", "2022-05-19"),
        ("loggers/pytoa5_hourly.dat", 3, "2021-06-18 21", "2021-06-18 23"),
        ("loggers/bumbuna_weather_1min.csv", 10000, "2021-10-30 00:01", "2021-11-05 22:40"),
        ("plant/mpert_eugene.csv", 41670, "2012-12-20", "2014-01-20"),
        ("plant/rtc_nevada_15min.csv", 49906, "2015-11-24", "2018-05-09"),
        ("plant/pvod_station02_15min.csv", 30432, "2018-07-22", "2019-06-"),
        ("station/atacama_module_pair_5min.csv", 17328, "2024-08-01", "2025-07-31"),
    ],
)
def test_the_public_time_series(name, rows, first, last):
    table = read_table(public_file(name))
    times = table.frame[table.time].astype(str)
    assert (len(times), times.iloc[0][: len(first)], times.iloc[-1][: len(last)], table.notes) == (
        rows,
        first,
        last,
        [],
    )


@pytest.mark.parametrize(
    ("folder", "count", "key"), [("native_daystar", 8, "peakpower"), ("native_pvstand", 15, "pmax")]
)
def test_the_native_curves_peak_where_their_tracer_says(folder, count, key):
    files = sorted(public_file(f"iv/{folder}").iterdir())
    for path in files:
        curves = read_curves(path)
        assert max(curves.voltage[0] * curves.current[0]) == pytest.approx(
            float(read_table(path).metadata[key]), rel=0.005, abs=0.01
        )
    assert len(files) == count
