"""No change of config, name or hardware moves an earlier day's readings."""

import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.importing import import_files
from sundust.acquisition.logbook import Logbook
from sundust.acquisition.settings import record_settings
from sundust.acquisition.station import run_station
from sundust.acquisition.station.status import campaign_status
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign import analyze_campaign, export_campaign
from sundust.analysis.campaign.adjustments import Adjustments
from sundust.analysis.campaign.browse import day_sweeps
from sundust.analysis.campaign.loading import load
from sundust.config import ConfigError, InputError, parse_config, preset_text
from sundust.instruments.simulators.device import Mounting
from support.commands import as_json
from support.stations import BASE, preset

STATION = f"""{BASE}
weaker = {{ technology = "Si", v_oc = 22.2, i_sc = 8.39, v_mp = 17.9, i_mp = 7.85, area = 1, gamma_pdc = -0.0043 }}
[schedule]
sample_interval_s = 60
[simulation]
clear_share = 1
[modules]
soiled = {{ type = "panel", group = "soiled", load = "load1", thermometer = "back1" }}
clean = {{ type = "panel", group = "clean", load = "load2" }}
[instruments]
load1 = {{ driver = "siglent-sdl1000x", address = "TCPIP::127.0.0.1::1::SOCKET", max_power = 200 }}
load2 = {{ driver = "siglent-sdl1000x", address = "TCPIP::127.0.0.1::2::SOCKET", max_power = 200 }}
spare = {{ driver = "siglent-sdl1000x", address = "TCPIP::127.0.0.1::3::SOCKET", max_power = 200 }}
back1 = {{ driver = "adt7310", address = "spi:0.0" }}
back2 = {{ driver = "adt7310", address = "spi:0.1" }}
pyranometer = {{ driver = "smp10", address = "socket://127.0.0.1:4" }}
"""
SECOND = 'second = { driver = "smp10", address = "socket://127.0.0.1:5" }\n'
RENAMED = ("pyranometer = {", "smp = {")
WEAKER = ('soiled = { type = "panel"', 'soiled = { type = "weaker"')


def station(*edits, more=""):
    text = STATION + more
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return parse_config(text)


def entry(date, gain):
    return f'[[calibrations]]\ninstrument = "pyranometer"\nquantity = "poa_global"\ndate = {date}\ngain = {gain}\n'


def at(text):
    return pd.Timestamp(f"2031-06-{text}", tz="Africa/Johannesburg").timestamp()


def run(directory, day, config=None):
    """Twenty minutes, in another year than the PC's. Returns what the run prompts for."""
    events = []
    times = {"start": f"2031-06-{day:02d}T12:00", "until": f"2031-06-{day:02d}T12:20"}
    run_station(config or station(), directory, simulate=True, on_event=events.append, **times)
    return [event.text for event in events if event.kind == "change"]


def loaded(directory, override=None):
    campaign = Campaign(directory)
    contents = campaign.contents()
    adjustments = Adjustments(contents, override)
    return load(campaign, contents, adjustments.config, adjustments, lambda _: None)


def changes(directory):
    table = loaded(directory).replacements
    return [(row.kind, row.name, row.logged, round((row.time - at("01")) / 86400 + 1, 1)) for row in table.itertuples()]


def gains(directory, name="pyranometer", override=None, day=None):
    """By day, the analysis's irradiance over that which `name` read. The sweeps' and the series' must agree."""
    campaign, found = Campaign(directory), loaded(directory, override)
    raw = campaign.readings(name, "poa_global")
    raw = raw if day is None else raw[raw.index.day == day]
    middles = raw.index.as_unit("ms").asi8 / 1000 - raw["duration"].to_numpy(float) / 2
    of_series = (found.weather["poa_global"][middles].to_numpy() / raw["value"]).groupby(raw.index.day).mean()
    stored = campaign.sweeps("clean")
    of_sweeps = found.sweeps.query("module == 'clean'")["poa_global"].to_numpy() / (
        (stored["poa_before"] + stored["poa_after"]) / 2
    )
    assert of_sweeps.groupby(stored.index.day).mean()[of_series.index].to_numpy() == pytest.approx(of_series)
    return of_series.round(4).to_dict()


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    run(directory := tmp_path_factory.mktemp("history"), 1)
    return directory


@pytest.fixture
def campaign(template, tmp_path):
    return shutil.copytree(template, tmp_path / "c")


@pytest.fixture
def serials(monkeypatch):
    """The serial numbers that instruments answer with from now on, by name."""
    chosen, mount = {}, Mounting.__init__

    def mount_another(self, *arguments, **options):
        mount(self, *arguments, **options)
        self.number = chosen.get(self.name, self.number)
        self.serial = f"{self.serial[:-4]}{self.number:04d}"

    monkeypatch.setattr(Mounting, "__init__", mount_another)
    return chosen


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([('load = "load1"', 'load = "spare"')], [("wiring", "soiled", False, 9.5)]),
        ([('thermometer = "back1"', 'thermometer = "back2"')], [("wiring", "soiled", False, 9.5)]),
        ([RENAMED], [("pyranometer", "pyranometer", False, 9.5)]),
        ([WEAKER], [("module", "soiled", False, 9.5)]),
        ([("panel", "old_stock")], []),
        ([("area = 1,", "area = 1, cells_in_series = 36,")], []),
        ([('soiled = { type = "panel"', 'dusty = { type = "panel"')], []),
    ],
)
def test_a_later_config_leaves_the_first_day_as_it_was(campaign, edits, expected):
    logbook = Logbook(campaign)
    logbook.calibration("load1", quantity="current", gain=1.02, at="2031-05-01")
    logbook.calibration("back1", offset=1.5, at="2031-05-01")
    logbook.calibration("pyranometer", gain=1.03, at="2031-05-01")
    before = loaded(campaign)
    record_settings(campaign, station(*edits).text)
    run(campaign, 9, station(*edits))
    after = loaded(campaign)

    def first_day(sweeps):
        rows = sweeps[sweeps["time"] < at("02")].astype({"module": str})
        return rows.sort_values(["module", "time"], ignore_index=True)

    pd.testing.assert_frame_equal(first_day(after.sweeps), first_day(before.sweeps), check_exact=True)
    pd.testing.assert_series_equal(after.weather["poa_global"].loc[: at("02")], before.weather["poa_global"])
    assert changes(campaign) == expected
    assert [(until, config.text) for until, config in after.earlier_configs] == [(at("09T12:00"), station().text)]


def test_each_sweep_takes_the_calibration_and_exclusions_of_the_load_it_was_on(campaign, tmp_path):
    run(campaign, 9, station(('load = "load1"', 'load = "spare"')))
    raw, logbook = loaded(campaign).sweeps.query("module == 'soiled'"), Logbook(campaign)
    logbook.calibration("load1", quantity="current", gain=1.02, at="2031-05-01")
    logbook.calibration("spare", quantity="current", gain=0.95, channel=1, at="2031-05-01")
    logbook.calibration("back1", offset=1.5, at="2031-05-01")
    logbook.calibration("pyranometer", gain=1.03, at="2031-05-01")
    logbook.exclusion("load1", start="2031-06-01T12:05", until="2031-06-30")
    found = loaded(campaign).sweeps.query("module == 'soiled'")
    assert list(found["p_mp"] / raw["p_mp"]) == pytest.approx([1.02, 1.02, 0.95, 0.95], abs=2e-4)
    assert list(found["status"]) == ["ok", "excluded", "ok", "ok"]

    config = Campaign(campaign).config()
    browsed = pd.concat(day_sweeps(campaign, config, "soiled", dt.date(2031, 6, day)) for day in (1, 9))
    exported = pd.read_csv(*export_campaign(campaign, tmp_path / "out", only=["fits"])).query("module == 'soiled'")
    browsed["poa_global"] = browsed[["poa_before", "poa_after"]].mean(axis=1)
    for other in (browsed, exported):
        for column in ("p_mp", "poa_global", "temp_module"):
            assert list(other[column]) == pytest.approx(list(found[column]))
        assert list(other["status"]) == list(found["status"])


def test_a_pyranometer_under_a_new_name_has_its_own_calibration(campaign):
    logbook = Logbook(campaign)
    logbook.calibration("pyranometer", gain=1.03, at="2031-05-01", due="2020-01-01")
    run(campaign, 9, station(RENAMED))
    logbook.calibration("smp", gain=0.98, at="2031-05-20")
    logbook.replacement("smp", at="2031-06-08")
    assert (gains(campaign), gains(campaign, "smp")) == ({1: 1.03}, {9: 0.98})
    assert changes(campaign) == [("pyranometer", "pyranometer", True, 9.5)]
    assert campaign_status(campaign).calibrations_due == []


def test_a_renamed_instrument_keeps_its_calibration(tmp_path, serials):
    serials |= {"pyranometer": 7, "smp": 7}
    run(tmp_path, 1)
    Logbook(tmp_path).calibration("pyranometer", gain=1.03, at="2031-05-01")
    run(tmp_path, 9, station(RENAMED))
    assert (gains(tmp_path), gains(tmp_path, "smp"), changes(tmp_path)) == ({1: 1.03}, {9: 1.03}, [])


def test_a_new_serial_number_ends_the_old_gain_and_prompts_for_the_log(campaign, serials):
    logbook = Logbook(campaign)
    logbook.calibration("pyranometer", gain=1.03, at="2031-05-01", due="2020-01-01")
    assert len(campaign_status(campaign).calibrations_due) == 1
    serials["pyranometer"] = 7
    (prompt,) = run(campaign, 20)
    command = "replacement pyranometer --at 2031-06-20T12:00"
    assert command in prompt
    assert command in loaded(campaign).notes[0]
    assert (gains(campaign), changes(campaign)) == ({1: 1.03, 20: 1}, [("pyranometer", "pyranometer", False, 20.5)])
    assert campaign_status(campaign).calibrations_due == []

    number = logbook.calibration("pyranometer", gain=0.98, at="2031-06-20")
    assert gains(campaign) == {1: 1.03, 20: 0.98}
    logbook.retract(number)
    logbook.replacement("pyranometer", at="2031-06-05")
    logbook.calibration("pyranometer", gain=0.97, at="2031-06-06")
    assert (gains(campaign), changes(campaign)) == ({1: 1.03, 20: 0.97}, [("pyranometer", "pyranometer", True, 5)])
    assert loaded(campaign).notes == []


def test_a_logged_replacement_ends_the_old_gain_until_it_is_undone(campaign):
    Logbook(campaign).calibration("pyranometer", gain=1.03, at="2031-05-01")
    run(campaign, 2)
    (logged,) = as_json("log", campaign, "replacement", "pyranometer", "--at", "2031-06-02")["entries"]
    as_json("log", campaign, "replacement", "load2", "--at", "2031-06-02")
    assert gains(campaign) == {1: 1.03, 2: 1}
    assert changes(campaign) == [("wiring", "clean", True, 2), ("pyranometer", "pyranometer", True, 2)]
    Logbook(campaign).retract(logged["id"])
    assert gains(campaign) == {1: 1.03, 2: 1.03}
    with pytest.raises(InputError, match="Did you mean 'soiled'"):
        Logbook(campaign).replacement("soild")


def test_a_new_type_prompts_until_the_replacement_is_logged(campaign):
    (prompt,) = run(campaign, 9, station(WEAKER))
    assert "replacement soiled --at 2031-06-09T12:00" in prompt
    assert "from 'panel' to 'weaker' on 2031-06-09" in analyze_campaign(campaign).notes[0]
    assert run(campaign, 10, station(WEAKER)) == []
    Logbook(campaign).replacement("soiled", at="2031-06-08")
    assert (changes(campaign), loaded(campaign).notes) == ([("module", "soiled", True, 8)], [])


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (entry("2031-06-09", 1.06), {1: 1.05, 9: 1.06}),
        ("", {1: 1.05, 9: 1}),
        (entry("2031-05-01", 1.06), {1: 1.06, 9: 1.06}),
        (entry("2031-04-01", 1.06), {1: 1.06, 9: 1.06}),
        (entry("2031-05-20", 1.06), {1: 1.06, 9: 1.06}),
    ],
)
def test_a_calibration_that_a_later_config_edits(tmp_path, later, expected):
    run(tmp_path, 1, station(more=entry("2031-05-01", 1.05)))
    run(tmp_path, 9, station(more=later))
    assert gains(tmp_path) == expected


def test_a_given_config_holds_for_all_time_and_the_analysis_table_is_the_latest(tmp_path):
    run(tmp_path, 1, station(more=entry("2031-05-01", 1.05)))
    record_settings(tmp_path, station(WEAKER, more='[analysis]\nmethod = "ogaard"').text)
    assert (gains(tmp_path), changes(tmp_path)) == ({1: 1.05}, [])
    assert analyze_campaign(tmp_path).config.analysis.method == "ogaard"
    assert (gains(tmp_path, override=station()), loaded(tmp_path, station()).earlier_configs) == ({1: 1}, [])


def test_a_calibration_of_one_input_works_or_is_refused_or_noted(campaign):
    Logbook(campaign).calibration("pyranometer", gain=1.1, channel=1, at="2031-05-01")
    assert gains(campaign) == {1: 1.1}
    for name, quantity in (("pyranometer", "poa_global"), ("load1", "current")):
        with pytest.raises(InputError, match=f"'{name}' has no input 2"):
            Logbook(campaign).calibration(name, quantity=quantity, gain=1.1, channel=2)
    (note,) = loaded(campaign, station(more=entry("2031-05-01", 1.05) + "channel = 2")).notes
    assert "input 2 of pyranometer changes nothing" in note


def test_the_past_keeps_its_pyranometer_when_the_site_names_another(tmp_path):
    run(tmp_path, 1, station(more=SECOND))
    Logbook(tmp_path).calibration("second", gain=1.2, at="2031-05-01")
    run(tmp_path, 9, station(("azimuth = 0 }", 'azimuth = 0, pyranometer = "second" }'), more=SECOND))
    assert (gains(tmp_path, day=1), gains(tmp_path, "second", day=9)) == ({1: 1}, {9: 1.2})
    assert changes(tmp_path) == [("pyranometer", "pyranometer", False, 9.5)]


@pytest.mark.parametrize(("key", "quantity"), [("pyranometer", "poa_global"), ("rear_pyranometer", "poa_rear")])
def test_a_groups_pyranometer_is_never_taken_for_the_sites(tmp_path, key, quantity):
    run(tmp_path, 1, station(('cleaning = "never"', f'cleaning = "never", {key} = "pyranometer"'), more=SECOND))
    campaign, logbook = Campaign(tmp_path), Logbook(tmp_path)
    logbook.calibration("pyranometer", gain=0.5, at="2031-05-01")
    assert gains(tmp_path, "second") == {1: 1}
    read = {name: campaign.readings(name, "poa_global")["value"] for name in ("pyranometer", "second")}
    with_sweep = campaign.sweeps("clean")["poa_before"].iloc[1]
    assert min(read, key=lambda name: abs(read[name].iloc[9] - with_sweep)) == "second"
    logbook.exclusion("second", start="2031-06-01T12:10", until="2031-06-02")
    weather = loaded(tmp_path).weather
    assert weather["poa_global"].index[-1] < at("01T12:10")
    assert list(weather[f"{quantity}:pyranometer"]) == pytest.approx(list(0.5 * read["pyranometer"]))


def test_the_only_pyranometer_serves_the_site_and_a_missing_one_is_noted(campaign):
    own = 'cleaning = "never", pyranometer = "pyranometer", rear_pyranometer = "rear"'
    found = loaded(campaign, station(('cleaning = "never"', own)))
    pd.testing.assert_series_equal(found.weather["poa_global"], found.weather["poa_global:pyranometer"])
    assert "groups.soiled.rear_pyranometer names 'rear'" in found.notes[0]


def tracer(area=1, more="", pyranometer="G_pyranometer", type_name="panel"):
    text = BASE.replace("azimuth = 0 }", f'azimuth = 0, pyranometer = "{pyranometer}" }}')
    text = text.replace("area = 1,", f"area = {area},").replace("panel", type_name)
    return parse_config(f'{text}\n[modules]\nm = {{ type = "{type_name}", group = "soiled" }}\n{more}')


def tracer_log(folder, day, rows=12):
    times = pd.date_range(f"2031-06-{day:02d}T12:00", periods=rows, freq="5min", name="time")
    columns = {"Pmpp [W]": 100.0, "Vmpp [V]": 16.0, "Impp [A]": 6.25, "Tmodul [°C]": 40.0 + np.arange(rows)}
    columns |= {"G [W/m2]": 760.0, "G_pyranometer [W/m2]": 800.0}
    pd.DataFrame(columns, times).to_csv(path := folder / f"log{day}.csv")
    return path


def areas(directory):
    """The module's area on each day that has rows."""
    found, latest = loaded(directory), Campaign(directory).config()
    configs = [*found.earlier_configs, (np.inf, latest)]
    noons = found.sweeps["time"].groupby(found.sweeps["time"] // 86400).min()
    return [next(config for until, config in configs if time < until).type_of("m").area for time in noons]


def test_imports_keep_their_config_until_it_is_corrected(tmp_path):
    first, second, third = (tracer_log(tmp_path, day) for day in (1, 2, 9))
    import_files(third, tmp_path / "c", config=tracer(1.3), name="m")
    import_files(first, tmp_path / "c", config=tracer(1.1), name="m")
    import_files(second, tmp_path / "c", name="m")
    assert areas(tmp_path / "c") == [1.1, 1.1, 1.3]
    assert "The ratings of m changed on 2031-06-09" in loaded(tmp_path / "c").notes[0]
    (report,) = import_files(first, tmp_path / "c", config=tracer(1.2), name="m")
    assert "replaces the one that it was imported with" in report["notes"][0]
    assert areas(tmp_path / "c") == [1.2, 1.2, 1.3]
    record_settings(tmp_path / "c", tracer(1.3).text)
    assert areas(tmp_path / "c") == [1.3, 1.3, 1.3]


def test_a_config_that_is_imported_with_data_of_the_same_time_corrects_the_earlier(tmp_path):
    import_files(tracer_log(tmp_path, 1), tmp_path / "c", config=tracer(1.1), name="m")
    for day, area, expected in ((20, 1.2, 1.1), (1, 1.3, 1.3)):
        (rain := tmp_path / "rain.csv").write_text(
            f"time,rain_mm\n2031-06-{day:02d}T00:00,0\n2031-06-{day + 1:02d}T00:00,2\n"
        )
        import_files(rain, tmp_path / "c", config=tracer(area))
        assert areas(tmp_path / "c") == [expected]


def test_an_imports_config_does_not_reach_the_sweeps_of_runs(campaign, tmp_path):
    Logbook(campaign).calibration("load1", quantity="current", gain=1.02, at="2031-05-01")
    before = loaded(campaign).sweeps
    (rain := tmp_path / "rain.csv").write_text("time,rain_mm\n2031-05-30T00:00,0\n2031-06-03T00:00,2\n")
    with pytest.raises(InputError, match="holds the station 'Test'"):
        import_files(rain, campaign, config=parse_config(preset_text("kjeller")))
    import_files(rain, campaign, config=station(('load = "load1"', 'load = "spare"'), ("-30.2", "-24")))
    pd.testing.assert_frame_equal(loaded(campaign).sweeps, before)
    assert "recorded at -30.2, 24.1, but the latest config puts the site at -24" in loaded(campaign).notes[0]


def test_a_curve_that_is_in_the_log_too_counts_once_with_the_logs_light_and_temperature(tmp_path):
    volts = np.linspace(0, 21, 30)
    stamps = [f"2031-06-01T12:{minute:02d}:02" for minute in range(0, 35, 5)] + [
        "2031-06-01T12:37:30",
        "2031-06-02T12:00:00",
    ]
    curve = pd.DataFrame({"voltage": volts, "current": 7 - 7 * np.exp((volts - 21) / 1.2), "G [W/m2]": 760.0})
    pd.concat(curve.assign(time=stamp) for stamp in stamps).to_csv(tmp_path / "curves.csv", index=False)
    import_files([tracer_log(tmp_path, 1), tmp_path / "curves.csv"], tmp_path / "c", config=tracer(), name="m")
    found = loaded(tmp_path / "c")
    curves, logged = (found.sweeps[rows] for rows in (found.sweeps["p_mp"] != 100, found.sweeps["p_mp"] == 100))
    assert list(curves["temp_module"]) == pytest.approx([40, 41, 42, 43, 44, 45, 46, 47.5, np.nan], nan_ok=True)
    assert list(logged["temp_module"]) == [47, 48, 49, 50, 51]
    assert list(found.sweeps["poa_global"]) == pytest.approx([800] * 14)
    assert (set(logged["v_mp"]), set(logged["i_mp"])) == ({16}, {6.25})
    assert "covers 1 imported curves of m, so they have their own irradiance × 1.0526" in found.notes[0]


def test_the_site_may_name_an_imported_column(tmp_path):
    import_files(tracer_log(tmp_path, 1), tmp_path / "c", config=tracer(pyranometer="G"), name="m")
    Logbook(tmp_path / "c").calibration("m", quantity="p_mp", gain=1.1, at="2031-05-01")
    found = loaded(tmp_path / "c")
    assert (set(found.weather["poa_global"]), set(found.sweeps["p_mp"])) == ({760}, {110})
    assert "site.pyranometer names 'G_pyrano'" in loaded(tmp_path / "c", tracer(pyranometer="G_pyrano")).notes[0]
    with pytest.raises(ConfigError, match=r"site\.pyranometer: 'pyrano' is not defined"):
        preset("two-module", ("tilt = 30", 'tilt = 30\npyranometer = "pyrano"'))


def test_soiling_sensors_rear_light_and_cleaning_methods_reach_the_analysis(campaign, tmp_path):
    (log := tmp_path / "dust.csv").write_text(
        "time,soiling ratio (%),poa_rear (W/m2)\n2031-06-01T12:00,98,90\n2031-06-01T12:10,97,95\n"
    )
    import_files(log, campaign)
    sensor = next(name for name, quantity in Campaign(campaign).channels() if quantity == "soiling_ratio")
    Logbook(campaign).calibration(sensor, offset=0.01, at="2031-05-01")
    Logbook(campaign).cleaning("all", at="2031-06-01", method="dry")
    found = loaded(campaign)
    assert found.sensors[sensor].to_dict() == pytest.approx({at("01T12:00"): 0.99, at("01T12:10"): 0.98})
    assert (list(found.weather["poa_rear"]), list(found.cleanings["method"])) == ([90, 95], ["dry"])
