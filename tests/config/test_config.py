import pytest

from sundust.config import ConfigError, InputError, load_config, parse_config, preset_names, preset_text
from sundust.instruments.wiring import wire
from support.stations import preset


@pytest.mark.parametrize("name", preset_names())
def test_presets_are_valid_and_talk_only_to_loopback(name):
    wired = wire(preset(name))
    assert wired
    assert all(
        "127.0.0.1" in one.settings.address or one.driver_name in ("psr-folder", "ocean-optics")
        for one in wired.values()
    )


def test_a_wrong_argument_raises_our_own_error():
    config = preset("two-module")
    for function, argument in ((load_config, None), (parse_config, b""), (config.type_of, "x"), (config.group_of, 1)):
        with pytest.raises(InputError):
            function(argument)
    with pytest.raises(ConfigError, match="no preset"):
        preset_text(None)


def test_kalkbult_has_the_published_groups():
    config = preset("kalkbult")
    numbers = {}
    for name, module in config.modules.items():
        numbers.setdefault(module.group, []).append(int(name.strip("polytf")))
    assert numbers == {
        "A": [1, 2, 15, 16, 23, 24],
        "B": [7, 8, 9, 10, 17, 18],
        "E": [3, 14, 22],
        "F": [6, 11, 19],
        "G": [4, 13, 21],
        "H": [5, 12, 20],
    }
    assert len({module.load for module in config.modules.values()}) == 20


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("latitude =", "lattitude =", ["site.lattitude", "Did you mean 'latitude'", "site.latitude: missing"]),
        ("-30.2", "-130.2", ["site.latitude", "greater than or equal to -90"]),
        ("-30.2", "nan", ["site.latitude", "finite"]),
        ("Africa/Johannesburg", "Africa", ["site.timezone", "Europe/Oslo"]),
        ("-0.0043", "-0.43", ["module_types.panel.gamma_pdc", "-0.40 %/K is -0.004"]),
        ("area = 1.0", "aera = 1.0", ["module_types.panel.aera", "Did you mean 'area'"]),
        ("area = 1.0", "area = 100.0", ["module_types.panel", "efficiency of 0.1%"]),
        ("cells_in_series = 36", "cells_in_series = 3600", ["module_types.panel", "Check the count"]),
        ("v_mp = 17.9", "v_mp = 27.9", ["module_types.panel", "below v_oc"]),
        ('load = "load2"', 'load = "lod2"', ["modules.clean.load", "Did you mean 'load2'"]),
        ('load = "load2"', 'load = "load1"', ["modules.clean.channel", "already on channel 1"]),
        ('load = "load2"', 'load = "pyranometer"', ["modules.clean.load", "can't sweep"]),
        ('load = "load2"', 'load = "load2", channel = 2', ["modules.clean.channel", "1 input"]),
        ('load = "load2"', 'load = "load2", thermometer = "load1"', ["modules.clean.thermometer", "no temperature"]),
        ('"smp10"', '"smp-10"', ["instruments.pyranometer.driver", "Did you mean 'smp10'"]),
        ("unit = 1", "unti = 1", ["instruments.pyranometer.unti", "Did you mean 'unit'"]),
        ("max_power = 200\n", "max_power = 100\n", ["instruments.load2", "too large", "max_power = 100"]),
        ("15202", "15201", ["instruments.load2.address", "'load1' uses it too"]),
        ('sweep = "adaptive"', 'sweep = "duty"', ["schedule.sweep", "no duty"]),
        ("sample_interval_s = 5", "sample_interval_s = 7", ["schedule", "multiple"]),
        ("tilt = 30", "tilt = 30,5", ["line 11", "point in decimals"]),
        ('"socket://127.0.0.1:15203"', r'"\\.\COM12"', ["single quotes"]),
    ],
)
def test_an_error_names_the_key_and_the_fix(old, new, expected):
    with pytest.raises(ConfigError) as caught:
        wire(preset("two-module", (old, new)))
    assert [part for part in expected if part not in str(caught.value)] == []


def test_a_calibration_must_name_something_that_is_measured():
    entry = '[[calibrations]]\ninstrument = "pyranometer"\nquantity = "poa"\ndate = 2026-01-01\n'
    with pytest.raises(ConfigError, match=r"calibrations.#1.quantity.*poa_global"):
        wire(parse_config(preset_text("two-module") + entry))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    path = tmp_path / "station.toml"
    path.write_text(preset_text("kalkbult"), encoding=encoding, newline="\r\n")
    assert load_config(path) == preset("kalkbult")


def test_another_code_page_matters_only_outside_comments(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text(preset_text("kalkbult"), encoding="cp1252")
    assert load_config(path).model_dump() == preset("kalkbult").model_dump()
    path.write_text(preset_text("kalkbult").replace('"Kalkbult"', '"#1 Ås"'), encoding="cp1252")
    with pytest.raises(ConfigError, match="Line 3 is not UTF-8"):
        load_config(path)


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(ConfigError, match="sundust init"):
        load_config(tmp_path / "none.toml")


def test_a_date_in_another_form_gets_an_example():
    with pytest.raises(ConfigError, match="Write it as 2026-05-11"):
        preset("kalkbult", ("reference_day = 2016-05-11", 'reference_day = "11.5.2016"'))


@pytest.mark.parametrize("name", preset_names())
def test_a_config_that_was_changed_in_python_has_a_text_that_says_so(name):
    changed = preset(name).model_copy(update={"name": "another"})
    assert parse_config(changed.text).model_dump() == changed.model_dump()


def test_an_imported_columns_clock_can_be_corrected():
    config = parse_config(preset_text("kjeller") + "\n[analysis]\nclock_offsets_s = { POA_Avg = 60 }\n")
    assert config.analysis.clock_offsets_s == {"POA_Avg": 60}
