"""Which module and which sensor an imported column is stored as."""

import pytest

from sundust.acquisition.importing import import_files
from sundust.acquisition.readers import ReadOptions
from sundust.acquisition.store import Campaign
from sundust.config import parse_config
from support.public_data import public_file
from support.sample_files import AMPS, VOLTS, lines

KEY_POINTS = {"p_mp", "v_mp", "i_mp", "i_sc", "v_oc", "temp_module"}


def config_of(first, second, second_plane=""):
    return parse_config(f"""
        name = "Field"
        site = {{ latitude = 52.4, longitude = 4.9, timezone = "Europe/Amsterdam", tilt = 30, azimuth = 180 }}
        groups.a = {{ cleaning = "never" }}
        groups.b = {{ cleaning = "never" {second_plane} }}
        modules.{first} = {{ type = "t", group = "a" }}
        modules.{second} = {{ type = "t", group = "b" }}
        [module_types.t]
        technology = "Si"
        v_oc = 38
        i_sc = 9
        v_mp = 31
        i_mp = 8.4
        area = 1.6
        gamma_pdc = -0.004
    """)


def log(folder, station):
    header = "Station no.;Date;Time;Vmpp;Impp;Pmpp;Voc;Isc;FF;G;Tmodul;G_pyranometer\n"
    units = ";;;[V];[A];[W];[V];[A];[%];[W/m2];[degC];[W/m2]\n"
    rows = (f"{station};13.06.2016;12:{m}0:0{station};30;7;21{station};37;8;75,1;800;40;850\n" for m in range(3))
    (folder / f"log{station}.txt").write_text(header + units + "".join(rows))
    return folder / f"log{station}.txt"


def stored(directory, quantity):
    return [name for name, own in Campaign(directory).contents().channels if own == quantity]


def quantities(directory, name):
    return {quantity for own, quantity in Campaign(directory).contents().channels if own == name}


@pytest.mark.parametrize("names", [("module3", "module5"), ("3", "5"), ("m3", "m5")])
@pytest.mark.parametrize("is_named", [True, False])
def test_each_modules_log_adds_to_one_record_of_irradiance(tmp_path, names, is_named):
    for station in (3, 5):
        name = f"module{station}" if is_named else None
        (report,) = import_files(log(tmp_path, station), tmp_path / "c", config=config_of(*names), name=name)
    campaign = Campaign(tmp_path / "c")
    assert [quantities(tmp_path / "c", name) for name in names] == [KEY_POINTS, KEY_POINTS]
    assert [campaign.readings(name, "p_mp")["value"].mean() for name in names] == [213, 215]
    assert stored(tmp_path / "c", "poa_global") == ["G_pyranometer", "G"]
    assert len(campaign.readings("G_pyranometer", "poa_global")) == 6
    assert stored(tmp_path / "c", "value") == [f"{name} FF" for name in names]
    assert any("'G_pyranometer' is used" in note for note in report["notes"])


@pytest.mark.parametrize(
    ("columns", "sensors"),
    [
        ({"G_pyranometer": "poa_global"}, ["G_pyranometer", "G"]),
        ({"G": "poa_global"}, ["G", "G_pyranometer"]),
        ({"G": "skip"}, ["G_pyranometer"]),
    ],
)
def test_the_user_chooses_the_sensor(tmp_path, columns, sensors):
    import_files(log(tmp_path, 3), tmp_path / "c", config=config_of("m3", "m5"), options=ReadOptions(columns=columns))
    assert stored(tmp_path / "c", "poa_global") == sensors


def test_a_module_in_another_plane_keeps_its_own_irradiance(tmp_path):
    import_files([log(tmp_path, 3), log(tmp_path, 5)], tmp_path / "c", config=config_of("m3", "m5", ", tilt = 90"))
    assert stored(tmp_path / "c", "poa_global") == ["G_pyranometer", "G", "m5 G_pyranometer", "m5 G"]


def test_a_station_number_that_fits_no_module_needs_a_name(tmp_path):
    config = config_of("east", "west")
    (report,) = import_files(log(tmp_path, 3), tmp_path / "c", config=config, dry_run=True)
    assert any("belongs to no module" in note and "east, west" in note for note in report["notes"])
    import_files(log(tmp_path, 3), tmp_path / "c", config=config, name="west")
    assert quantities(tmp_path / "c", "west") == KEY_POINTS


def test_curves_are_of_the_module_in_their_files_name_not_of_a_number_in_its_date(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "README.md").write_text("Measured on the roof.")
    (tmp_path / "in" / "module3_2016-05.txt").write_text("13.05.2016 12:00\nV,I\n" + lines("{},{}", VOLTS, AMPS))
    import_files(tmp_path / "in", tmp_path / "c", config=config_of("3", "5"))
    assert list(Campaign(tmp_path / "c").contents().tables) == [("sweeps", "3")]


def test_the_amolf_field_in_one_command(tmp_path):
    import_files(sorted(public_file("amolf").iterdir()), tmp_path, config=config_of("m3", "m5"))
    campaign = Campaign(tmp_path)
    largest = [campaign.readings(name, "p_mp")["value"].max() for name in ("m3", "m5")]
    assert largest == [341.776, 292.181]  # both on 26 April, at a cloud's edge
    assert (stored(tmp_path, "poa_global"), len(campaign.sweeps("m3"))) == (["G_pyranometer", "G"], 1463)


def test_the_atacama_pair(tmp_path):
    import_files(public_file("station/atacama_module_pair_5min.csv"), tmp_path, config=config_of("soiled", "clean"))
    assert quantities(tmp_path, "soiled") == quantities(tmp_path, "clean") == {"i_sc", "p_mp", "temp_module"}
