import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.readers import ReadOptions
from sundust.acquisition.readers.meanings import describe, values_of
from sundust.config import InputError


@pytest.mark.parametrize(
    ("name", "cell", "quantity", "value"),
    [
        ("AC Power (kW)", 2, "power", 2000),
        ("pmax_soiled_w", 2, "p_mp", 2),
        ("POA [kW/m²]", 0.9, "poa_global", 900),
        ("GHI", 0.9, "ghi", 900),
        ("ModTemp1_Avg", 318.15, "temp_module", 45),
        ("Air temperature °F", 50, "temp_air", 10),
        ("mass_before_g", 1.5, "mass", 1500),
        ("Soiling ratio", 98.5, "soiling_ratio", 0.985),
        ("soiling_ratio_pct", 1.5, "soiling_ratio", 0.015),
        ("I/mA", 250, "current", 0.25),
        ("BP", 1002, "pressure", 100200),
        ("Wind km/h", 36, "wind_speed", 10),
        ("Energy (mWh)", 2000, "energy", 2),
        ("POA (east/west)", 800, "poa_global", 800),
        ("GHI_final_min", 800, "ghi", 800),
        ("poa_rear", 80, "poa_rear", 80),
        ("Rear irradiance (W/m2)", 80, "poa_rear", 80),
        ("G_back", 80, "poa_rear", 80),
        ("backside", 80, "poa_rear", 80),
        ("POArear", 80, "poa_rear", 80),
        ("Pyranometer 2 rear side", 80, "poa_rear", 80),
        ("POA_backup", 800, "poa_global", 800),
        ("Backside temperature", 40, "temp_module", 40),
        ("Wind chill", 3, None, 3),
        ("Rain duration", 30, None, 30),
        ("WS_Std", 1, None, 1),
        ("Global_mV_Avg", 7, None, 7),
    ],
)
def test_columns_and_units(read, name, cell, quantity, value):
    table = read(f"n,{name}\n1,{cell}\n")
    column = describe(table, name, ReadOptions())
    assert (column.quantity, values_of(table, column, ReadOptions())[0]) == (quantity, pytest.approx(value))


@pytest.mark.parametrize("name", ["power", "power_mw", "mass"])
def test_a_unit_that_cant_be_told_names_its_flag(read, name):
    table, told = read(f"n,{name}\n1,2\n"), ReadOptions(units={name.upper(): "g" if name == "mass" else "kW"})
    with pytest.raises(InputError, match="`units="):
        values_of(table, describe(table, name, ReadOptions()), ReadOptions())
    assert values_of(table, describe(table, name, told), told)[0] == 2000


@pytest.mark.parametrize("name", ["Current (nA)", "Voltage [µV]", "Wind (ft/s)", "Rain (in/hr)", "Rain rate (in)"])
def test_a_unit_that_we_lack_is_not_taken_for_the_usual_one(read, name):
    table = read(f"n,{name}\n1,2\n")
    with pytest.raises(InputError, match="`units="):
        values_of(table, describe(table, name, ReadOptions()), ReadOptions())


@pytest.mark.parametrize("kept_as", ["interval", "since midnight", "running total", "rate"])
def test_rain_however_it_is_kept(read, kept_as):
    index = pd.date_range("2024-03-01", periods=24 * 20, freq="h")
    random = np.random.default_rng(1)
    true = pd.Series(random.integers(1, 9, len(index)) * (random.random(len(index)) < 0.2) / 4, index)
    true.iloc[0] = 0
    written = {"since midnight": true.groupby(index.date).cumsum(), "running total": 100 + true.cumsum()}.get(
        kept_as, true
    )
    table = read(written.rename_axis("time").rename("Rain (mm/h)" if kept_as == "rate" else "Rain").to_csv())
    assert values_of(table, describe(table, table.frame.columns[1], ReadOptions()), ReadOptions()) == pytest.approx(
        true.to_numpy()
    )


def rain_in(table):
    return values_of(table, describe(table, table.frame.columns[-1], ReadOptions()), ReadOptions())


@pytest.mark.parametrize("name", ["Rain Rate", "rain_intensity", "Rain rate (mm)"])
def test_a_rain_rate_is_no_amount_even_if_dry_rows_are_empty(read, name):
    rows = "".join(f"2024-03-01 10:{tens}0,1,{rate}\n" for tens, rate in enumerate([6, "", "", 12]))
    assert np.nansum(rain_in(read(f"time,n,{name}\n{rows}"))) == pytest.approx(3)


def test_rain_that_is_repeated_for_each_module_counts_once(read):
    rows = "".join(f"2024-03-01 1{hour}:00,m{n},{mm}\n" for hour, mm in enumerate([1, 2, 0]) for n in range(20))
    assert np.nansum(rain_in(read(f"time,module,rain\n{rows}"))) == 3
