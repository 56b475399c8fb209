import csv

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest

from sundust.acquisition.importing import import_files
from sundust.acquisition.logbook import Logbook
from sundust.acquisition.readers import ReadOptions
from sundust.acquisition.station.status import campaign_status, verify_campaign
from sundust.acquisition.store import Campaign, StoreError, imports
from sundust.acquisition.store.writer import Writer
from sundust.analysis.campaign import analyze_campaign
from sundust.analysis.campaign.export import export_campaign
from sundust.config import InputError
from support.public_data import public_file
from support.sample_files import AMPS, FILES, NM, SIGNAL, VOLTS, lines
from support.stations import NOON, preset, race

CONFIG = preset("two-module")
FORMULA = '=HYPERLINK("x","y")'


def series(path, hours, name="POA (kW/m2)"):
    path.write_text(f"time,{name}\n" + "".join(f"2024-03-13 {hour}:00,0.{hour}\n" for hour in hours))
    return path


def everything_in(directory):
    return {path.name: path.read_bytes() for path in directory.rglob("*") if path.suffix in (".h5", ".json")}


def test_values_arrive_in_our_units_and_time_with_their_origin(tmp_path):
    import_files([series(tmp_path / "a.csv", [10, 11])], tmp_path / "c", config=CONFIG)
    campaign = Campaign(tmp_path / "c")
    rows = campaign.readings("POA (kW/m2)", "poa_global")
    assert (list(rows["value"]), list(rows.index.hour), rows.attrs["units"]) == ([100, 110], [8, 9], "W/m2")
    (origin,) = campaign.contents().of_kind("import")
    assert (origin.subject, len(origin.details["sha256"])) == ("a.csv", 64)
    with h5py.File(next((tmp_path / "c" / "data").iterdir())) as file:
        assert list(file["readings/POA (kW%2Fm2)/poa_global/count"]) == [1, 1]


def test_the_same_file_adds_nothing_and_a_longer_one_only_its_new_rows(tmp_path):
    first, longer = series(tmp_path / "a.csv", [10, 11]), series(tmp_path / "b.csv", [10, 11, 12])
    import_files([first], tmp_path / "c", config=CONFIG)
    before = everything_in(tmp_path / "c")
    assert import_files([first], tmp_path / "c", options=ReadOptions(tz="UTC"))[0]["rows_added"] == 0
    assert everything_in(tmp_path / "c") == before
    assert [report["rows_added"] for report in import_files([longer, longer], tmp_path / "c")] == [1, 0]
    assert campaign_status(tmp_path / "c").readings == 3


@pytest.mark.parametrize("how", ["bad file", "full disk", "dry run"])
@pytest.mark.parametrize("existing", [False, True])
def test_a_failed_import_changes_nothing(tmp_path, monkeypatch, how, existing):
    directory, files = tmp_path / "c", [series(tmp_path / "a.csv", [10])]
    if existing:
        import_files([series(tmp_path / "old.csv", [11])], directory, config=CONFIG)
    before = everything_in(directory)
    if how == "dry run":
        assert import_files(files, directory, config=CONFIG, dry_run=True)[0]["rows_added"] == 1
    else:
        files += [series(tmp_path / "b.csv", [])] * (how == "bad file")
        monkeypatch.setattr(imports, "write_datafile", lambda *_: open(tmp_path))  # noqa: PTH123, SIM115
        with pytest.raises((InputError, StoreError)):
            import_files(files, directory, config=CONFIG)
    assert (everything_in(directory), directory.exists()) == (before, existing)


def test_an_import_during_a_run_and_its_undoing(tmp_path):
    race(CONFIG, tmp_path / "c", NOON, 120)
    with Writer(tmp_path / "c"):
        import_files([series(tmp_path / "a.csv", [10])], tmp_path / "c")
    logbook = Logbook(tmp_path / "c")
    logbook.note("after it")
    assert len({entry.id for entry in logbook.entries()}) == 2
    logbook.retract(logbook.entries()[0].id)
    assert (campaign_status(tmp_path / "c").readings, verify_campaign(tmp_path / "c").ok) == (4, True)
    assert import_files([tmp_path / "a.csv"], tmp_path / "c")[0]["rows_added"] == 1


def test_times_without_a_zone_need_one(tmp_path):
    with pytest.raises(InputError, match="`tz="):
        import_files([series(tmp_path / "a.csv", [10])], tmp_path / "c")


def imported(folder, text, **arguments):
    """The values of each channel, after importing one more file."""
    (folder / "file.csv").write_text(text)
    import_files(folder / "file.csv", folder / "c", config=CONFIG, **arguments)
    campaign = Campaign(folder / "c")
    return {"/".join(key): list(campaign.readings(*key)["value"]) for key in campaign.contents().channels}


def test_swapped_arguments_get_a_hint(tmp_path):
    file, campaign = series(tmp_path / "a.csv", [10]), tmp_path / "c"
    import_files(file, campaign, config=CONFIG)
    (folder := tmp_path / "more").mkdir()
    for first, last in ((tmp_path / "new", file), (campaign, file), (campaign, folder)):
        with pytest.raises(InputError, match="files first, and the campaign's folder last"):
            import_files([first], last)
    assert list(folder.iterdir()) == []


def test_a_value_that_was_empty_arrives_with_a_later_copy(tmp_path):
    text = "time,poa\n2024-03-13 10:00,500\n2024-03-13 11:00,{}\n2024-03-13 12:00,700\n"
    imported(tmp_path, text.format(""))
    assert imported(tmp_path, text.format(600)) == {"poa/poa_global": [500, 600, 700]}


def test_a_row_for_each_module_loses_nothing_and_counts_the_weather_once(tmp_path):
    found = imported(
        tmp_path,
        "time,module,Pmax (W),Power (W),Imp,Rain\n"
        "2024-03-13 10:00,soiled,100,90,1,2\n2024-03-13 10:00,clean,110,95,3,2\n"
        "2024-03-13 11:00,soiled,120,91,2,0\n2024-03-13 11:00,clean,130,96,4,0\n2024-03-13 12:00,,140,,,0\n",
    )
    assert found == {
        "soiled/p_mp": [100, 120],
        "clean/p_mp": [110, 130],
        "Pmax (W)/p_mp": [140],
        "soiled Power (W)/p_mp": [90, 91],
        "clean Power (W)/p_mp": [95, 96],
        "soiled/i_mp": [1, 2],
        "clean/i_mp": [3, 4],
        "Rain/rain": [2, 0, 0],
    }


@pytest.mark.parametrize(
    ("name", "cells"), [("Cell", [801.5, 802.5, 801.5]), ("Sample", [1, 2, 3]), ("Module", [""] * 3)]
)
def test_a_sensor_a_row_count_or_an_empty_column_names_no_module(tmp_path, name, cells):
    rows = "".join(f"2024-03-13 1{hour}:00,{cell},100\n" for hour, cell in enumerate(cells))
    assert imported(tmp_path, f"time,{name},Pmax soiled (W)\n{rows}")["soiled/p_mp"] == [100] * 3


def test_files_that_differ_in_a_columns_unit_are_not_joined(tmp_path):
    for hour, unit in ((10, "mV"), (11, "V")):
        (tmp_path / f"{hour}.csv").write_text(f"time,x\n-,{unit}\n2024-03-13 {hour}:00,5\n")
    with pytest.raises(InputError, match="in 'V' here, but was in 'mV'"):
        import_files(tmp_path / "*.csv", tmp_path / "c", config=CONFIG)


def test_curves_keep_their_own_modules_and_their_temperature_without_irradiance(tmp_path):
    rows = (lines(f"2024-03-13 10:00,{name},45,{{}},{{}}", VOLTS, AMPS) for name in ("soiled", "clean"))
    imported(tmp_path, "time,module,temp_cell,voltage,current\n" + "".join(rows), name="soiled")
    assert [list(Campaign(tmp_path / "c").sweeps(name)["temp_module"]) for name in ("soiled", "clean")] == [[42], [42]]


@pytest.mark.parametrize("cells", [("no", "Yes", ""), (0, 1, 0)])
def test_a_cleaning_log_with_a_row_for_every_day(tmp_path, cells):
    imported(tmp_path, "date,washed\n" + lines("2024-03-1{},{}", range(3), cells))
    (entry,) = Campaign(tmp_path / "c").contents().of_kind("cleaning")
    assert entry.time == pd.Timestamp("2024-03-11", tz=CONFIG.site.timezone).timestamp()


def test_a_logbook_takes_one_name_and_sees_what_others_add(tmp_path):
    imported(tmp_path, "time,poa\n2024-03-13 10:00,500\n")
    logbook = Logbook(tmp_path / "c")
    Logbook(tmp_path / "c").cleaning("soiled")
    assert logbook.entries()[-1].details["modules"] == ["soiled"]


def test_each_kind_is_told_by_its_content(tmp_path):
    log = b"Date;Modules;Method\n13.03.2024;soiled, clean;wet cloth\n27.03.2024;;dry\n"
    for name, content in {"log": log, **{name: FILES[name] for name in ("toa5", "daystar", "sed", "woollam")}}.items():
        (tmp_path / name).write_bytes(content)
    reports = import_files(
        [tmp_path / name for name in ("log", "toa5", "daystar", "sed", "woollam")], tmp_path / "c", config=CONFIG
    )
    assert [report["kind"] for report in reports] == ["cleanings", "series", "curves", "spectra", "spectra"]
    contents = Campaign(tmp_path / "c").contents()
    assert [entry.details for entry in contents.of_kind("cleaning")] == [
        {"modules": ["soiled", "clean"], "method": "wet"},
        {"modules": ["clean"], "method": "dry"},
    ]
    spectra = next(part.read(("spectra",)) for part in Campaign(tmp_path / "c").parts()).columns
    assert (spectra["wavelength"][0], spectra["value"][0]) == (pytest.approx(NM), pytest.approx(SIGNAL / 100))
    origins = {entry.id: entry.subject for entry in contents.of_kind("import")}
    assert [origins[number] for number in spectra["measurement"]] == list(spectra["sample"])


def test_exported_curves_analyse_the_same_in_another_campaign(demo, tmp_path):
    files = export_campaign(demo, tmp_path / "out", only=["sweeps"], start="2016-05-11", until="2016-05-16")
    options = ReadOptions(columns={"poa_after (W/m2)": "skip"})
    import_files(files, tmp_path / "c", options=options, config=preset("kalkbult"))
    found, original = analyze_campaign(tmp_path / "c").group_days, analyze_campaign(demo).group_days
    both = found.query("status == 'clear'").merge(original, on=["date", "technology", "group"])
    assert len(both) >= 8
    assert both["peer_ratio_x"].to_numpy() == pytest.approx(both["peer_ratio_y"], abs=3e-4)


@pytest.mark.parametrize("extra", [[], ["poa"], ["poa", "temp_soiled", "temp_clean"]])
def test_pmax_from_another_system_gives_the_soiling_ratio(tmp_path, extra):
    index = pd.date_range("2024-03-01", periods=10 * 288, freq="5min", name="time")
    light = 1000 * np.cos((index.hour + index.minute / 60 - 12.5) / 24 * 2 * np.pi).to_numpy().clip(0)
    table = pd.DataFrame({"Pmax clean [W]": 0.14 * light, "poa": light, "temp_soiled": 45.0, "temp_clean": 45.0}, index)
    table["Pmax soiled [W]"] = 0.138 * light * (1 - 0.002 * (index.day - 1))
    table[["Pmax clean [W]", "Pmax soiled [W]", *extra]].to_csv(tmp_path / "pair.csv")
    import_files([tmp_path / "pair.csv"], tmp_path / "c", config=CONFIG)
    days, truth = analyze_campaign(tmp_path / "c").group_days, 1 - 0.002 * np.arange(10)
    assert days["peer_ratio"].to_numpy() == pytest.approx(truth, abs=1e-5)
    assert days["soiling_ratio"].to_numpy() == pytest.approx(truth, abs=1e-3)  # the clean one has half a day's dust


@pytest.mark.parametrize(
    ("name", "column", "total"),
    [("cyprus_cr1000_1min.dat", "Rain_mm_Tot", 4.7), ("bumbuna_weather_1min.csv", "Precipitation", 57.3)],
)
def test_the_public_loggers_rain(tmp_path, name, column, total):
    import_files([public_file(f"loggers/{name}")], tmp_path / "c", options=ReadOptions(tz="UTC"))
    assert Campaign(tmp_path / "c").readings(column, "rain")["value"].sum() == pytest.approx(total, abs=0.05)


def test_eugenes_accumulated_rain_matches_its_daily_totals(tmp_path):
    import_files([public_file("plant/mpert_eugene.csv")], tmp_path / "c", options=ReadOptions(tz="-08:00"))
    rain = Campaign(tmp_path / "c").readings("precipitation", "rain")["value"].tz_convert("Etc/GMT+8")
    daily = pd.read_csv(public_file("station/mpert_eugene_daily.csv"), index_col="date")["rain_mm"]
    assert rain.groupby(rain.index.strftime("%Y-%m-%d")).sum()[daily.index].to_numpy() == pytest.approx(daily, abs=0.11)


@pytest.fixture(scope="module")
def hour(tmp_path_factory):
    race(
        preset("two-module", ("\nclean = { type", "\n'@clean' = { type")),
        directory := tmp_path_factory.mktemp("hour"),
        NOON,
        3600,
    )
    Logbook(directory).note(FORMULA)
    return directory


def test_csv_export(hour, tmp_path):
    names = {path.stem for path in export_campaign(hour, tmp_path)}
    assert {"readings_pyranometer", "sweeps", "events", "fits", "module_days"} <= names
    readings = pd.read_csv(tmp_path / "readings_pyranometer.csv")
    assert readings["time"][0] == "2016-05-11T12:01:00+02:00"
    assert readings["poa_global (W/m2)"].to_numpy() == pytest.approx(
        Campaign(hour).readings("pyranometer", "poa_global")["value"]
    )
    cells = {
        cell
        for name in names
        for row in csv.reader((tmp_path / f"{name}.csv").read_text("utf-8-sig").splitlines(True))
        for cell in row
    }
    assert {f"'{FORMULA}", "'@clean"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_xlsx_export(hour, tmp_path):
    book = openpyxl.load_workbook(*export_campaign(hour, tmp_path / "all.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert (
        {cell.data_type for cell in cells if cell.value == FORMULA},
        {cell.data_type for cell in cells} & {"f"},
    ) == ({"s"}, set())
    assert f"{book['readings pyranometer']['A2'].value:%F %H:%M}" == "2016-05-11 12:01"


def test_hdf5_export(hour, tmp_path):
    with h5py.File(*export_campaign(hour, tmp_path / "all.h5")) as file:
        assert file["sweeps/soiled/voltage"].shape == (6, 20)
        assert (file["results/fits/p_mp"].shape, file["results/fits/p_mp"].attrs["units"]) == ((12,), "W")
