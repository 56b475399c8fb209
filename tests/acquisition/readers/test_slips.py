"""Words that look like units, and slips of the hand in otherwise good files."""

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.readers import ReadOptions
from sundust.acquisition.readers.bench_tables import bench_table_in
from sundust.acquisition.readers.meanings import describe
from sundust.acquisition.readers.stray_times import drop_stray_times
from sundust.acquisition.store.spreadsheets import inert
from sundust.analysis.fleet.columns import SourceFile
from sundust.config import InputError


@pytest.mark.parametrize(
    ("name", "cell", "unit", "basis"),
    [
        ("Rain in last 24 h", 0.4, "mm", "assumed"),
        ("Rain in 15 min", 0.4, "mm", "assumed"),
        ("Rain in mm", 0.4, "mm", "stated"),
        ("Rain_in_Tot", 0.4, "in", "stated"),
        ("rain_in", 0.4, "in", "stated"),
        ("rain_mm_h", 0.4, "mm/h", "stated"),
        ("temp_module_k", 45, "degC", "assumed"),
        ("temp_module_k", 318, "K", "stated"),
        ("Module temperature of string 1", 45, "degC", "assumed"),
        ("temp_module_f_east", 100, "degF", "stated"),
        ("power_w_inv1", 100, "W", "stated"),
        ("inv1_kW_power", 100, "kW", "stated"),
        ("POA sun side", 800, "W/m2", "from its values"),
        ("poa_w_m2", 800, "W/m2", "stated"),
        ("wind_m_s", 3, "m/s", "stated"),
        ("BATCH_A_c1__I", 16, "A", "assumed"),
    ],
)
def test_a_unit_comes_from_where_units_stand(read, name, cell, unit, basis):
    column = describe(read(f"n,{name}\n1,{cell}\n"), name, ReadOptions())
    assert (column.unit, column.basis) == (unit, basis)


@pytest.mark.parametrize(
    "name",
    [
        *("current_fA", "I/fA", "Current (A cm-2)", "Current_A (fA)", "voltage_nV", "wind_bft", "Wind ft/s"),
        *("rain_in_hr", "rain_in_hourly", "Rain (0.1 mm)", "Module temperature (K)"),
    ],
)
def test_a_doubtful_unit_is_not_assumed(read, name):
    assert describe(read(f"n,{name}\n1,45\n"), name, ReadOptions()).unit is None


def test_a_letter_that_tells_modules_apart_is_no_unit(read):
    table = read("temp_module_E,temp_module_F,temp_air_C,temp_air_F\n45,45,10,50\n")
    assert [describe(table, name, ReadOptions()).unit for name in table.frame] == ["degC", "degC", "degC", "degF"]


def series_text(dates):
    return "date,ratio\n" + "".join(f"{date},0.97\n" for date in dates)


DATES = list(pd.date_range("2025-01-01", periods=200).strftime("%Y-%m-%d"))


@pytest.mark.parametrize(("row", "year"), [(59, 2052), (59, 1900), (59, 2024), (59, 2026), (0, 2024), (199, 2026)])
def test_a_mistyped_year_is_named_and_left_out(tmp_path, row, year):
    dates = DATES.copy()
    dates[row] = f"{year}{dates[row][4:]}"
    (tmp_path / "file").write_text(series_text(dates))
    source = SourceFile(tmp_path / "file", ReadOptions())
    assert list(source.times.strftime("%Y-%m-%d")) == DATES[:row] + DATES[row + 1 :]
    assert f"{dates[row]} in data row {row + 1}" in source.notes[0]


@pytest.mark.parametrize(
    "dates",
    [
        [*DATES, "2027-01-01", "2027-01-02", "2027-01-03"],
        [f"{year}-06-01" for year in range(2000, 2020)],
        np.random.default_rng(0).permutation(pd.date_range("2025-01-01", periods=400).strftime("%Y-%m-%d")),
    ],
    ids=["outage", "yearly", "shuffled"],
)
def test_true_dates_are_kept(read, dates):
    table = read(series_text(dates))
    drop_stray_times(table)
    assert len(table.frame) == len(dates)


@pytest.mark.parametrize(("year", "has_note"), [(2024, True), (2025, False)])
def test_a_cleaning_log_outside_the_data_gets_a_note(tmp_path, year, has_note):
    (tmp_path / "file").write_text(series_text(DATES))
    (tmp_path / "log").write_text(f"date,note\n{year}-02-20,brush\n{year}-03-22,truck\n")
    source = SourceFile(tmp_path / "file", ReadOptions())
    source.cleanings(tmp_path / "log", ["ratio"])
    assert any("No logged cleaning" in note for note in source.notes) == has_note


def test_an_exports_apostrophe_is_taken_off(read):
    names = ["+30 deg", "=A", "'t Hof", "'-5'"]
    table = read("module,power\n" + "".join(f"{inert(name)},1\n" for name in names))
    assert table.frame["module"].tolist() == names


@pytest.mark.parametrize(("name", "encoding"), [("健陡狐卡", "gbk"), ("玻璃样品", "gbk"), ("Образец стекла", "cp1251")])
def test_a_few_words_in_a_code_page(read, name, encoding):
    rows = "".join(f"2015-03-0{day},{name},coated,0.0289,7,-0.6,-1.1,1.1,no\n" for day in range(1, 8))
    table = read(f"date,sample,coating,a,b,c,d,e,f\n{rows}".encode(encoding))
    assert table.frame["sample"][0] == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,area_m2,rag_change_mg,glass_settled\nA,1,1,yes\nB,1,1,nei\n", "'nei' in data row 2"),
        ("density_mg_m2,delta_tau_pct\n20,-0.2\n100,-120\n", "-120 points in data row 2"),
    ],
)
def test_a_bad_cell_of_a_bench_table_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        bench_table_in(read(text), ReadOptions())
