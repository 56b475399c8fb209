import datetime as dt
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from sundust.acquisition.readers import read_table
from sundust.acquisition.readers.time_column import in_time_order
from sundust.config import InputError
from support.sample_files import workbook

PLAIN = "time,GHI,Temp °C\n2024-03-13 10:00,1234.5,-3.5\n2024-03-13 10:10,0.25,4\n2024-03-13 10:20,900,5.5\n"
NAN = pytest.approx(np.nan, nan_ok=True)


def times(table):
    return [time.isoformat() for time in table.frame[table.time]]


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", ",,,\n,,,,,\n", "\n\n")),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", ", ")),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        PLAIN.replace(",", ";").replace(".", ",").replace("1234", "1\u00a0234").replace("-3", "−3"),
        PLAIN.replace("1234.5", '"1,234.5"').replace("-3.5", "(3.5)"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Plant report,,\nExported,2024-04-01\n\n" + PLAIN + "Total,2134.75,6\n",
        "Source,Latitude,Longitude\nNSRDB,35.1,-106\n" + PLAIN,
        "# a, comment, with, commas\n#" + PLAIN,
        PLAIN.replace("C\n", "C\nyyyy-mm-dd hh:mm,W/m²,°C\n"),
        PLAIN + "2024-03-13 10:3",
        PLAIN + PLAIN.splitlines()[0],
        workbook(
            [["Notes"]],
            [[], [None, "Title"], [None, "time", "GHI", "Temp °C"]]
            + [
                [None, dt.datetime(2024, 3, 13, 10, m), g, t]
                for m, g, t in ((0, 1234.5, -3.5), (10, "0,25", 4), (20, 900, 5.5))
            ],
        ),
    ],
    ids=lambda content: ascii(content)[:30],
)
def test_one_table_however_it_was_saved(read, content):
    table = read(content)
    assert list(table.frame) == ["time", "GHI", "Temp °C"]
    assert table.frame.iloc[:, 1:].to_numpy().tolist() == [[1234.5, -3.5], [0.25, 4], [900, 5.5]]
    assert times(table) == [f"2024-03-13T10:{minute}0:00" for minute in range(3)]


@pytest.mark.parametrize("cell", ["", "NAN", "n/a", "#DIV/0!", "INF", "-7999", "-9999.0", "-999", "offline", "about 3"])
def test_missing_values(read, cell):
    assert list(read(PLAIN.replace("0.25", cell)).frame["GHI"]) == [1234.5, NAN, 900]


def test_a_code_among_values_like_it_is_a_value(read):
    content = "power\n-10020\n-9999\n-9980\n"
    assert list(read(content).frame["power"]) == [-10020, -9999, -9980]
    assert list(read(content, missing=[-9999]).frame["power"]) == [-10020, NAN, -9980]


@pytest.mark.parametrize("row", ["2024-03-13 10:10,4", "2024-03-13 10:10,0,25,4"])
@pytest.mark.parametrize("position", [1, 400])
def test_a_row_whose_values_may_have_shifted_is_left_out_and_named(read, row, position):
    rows = ["2024-03-13 10:00,1.5,2.5"] * 500
    table = read("\n".join(["time,a,b", *rows[:position], row, *rows[position:]]))
    assert (len(table.frame), set(table.frame["a"])) == (500, {1.5})
    assert f"line {position + 2}" in table.notes[0]


@pytest.mark.parametrize(
    "cell",
    [
        *("13/03/2024 14:05", "3/13/2024 2:05 PM", "13.03.2024 14.05", "13.3.24 14:05:00", "2024/03/13 14:05"),
        *(
            "13 Mar 2024 14:05",
            "13-MAR-24 14:05",
            "March 13th, 2024, 2:05pm",
            "13. März 2024 14:05",
            "14:05 13/03/2024",
        ),
        *("Wed Mar 13 14:05:00 2024", "20240313T140500", "202403131405", "45364.58681", "2024年3月13日 14:05"),
    ],
)
def test_dates_in_any_usual_spelling(read, cell):
    assert times(read(f"date;x\n{cell};1\n")) == ["2024-03-13T14:05:00"]


@pytest.mark.parametrize(
    "cell", ["2024-03-13T14:05Z", "2024-03-13 19:35:00+0530", "13/03/2024 15:05 CET", "1710338700"]
)
def test_times_with_a_zone(read, cell):
    assert times(read(f"timestamp;x\n{cell};1\n", tz="Asia/Tokyo")) == ["2024-03-13T14:05:00+00:00"]


@pytest.mark.parametrize(
    ("heading", "hour"),
    [
        *(("time_utc", 12), ("Time (UTC+1)", 11), ('"Date Time, GMT-07:00"', 19), ("time (Asia/Tokyo)", 3)),
        *(("time,x\nUTC+02:00,W", 10), ("Date/Time", 9)),
    ],
)
def test_a_zone_in_the_heading(read, heading, hour):
    table = read(f"{heading}{',x' * ('W' not in heading)}\n2024-03-13 12:00,1\n", tz="+03:00")
    assert times(table) == [f"2024-03-13T{hour:02}:00:00+00:00"]


def test_one_time_column_may_be_named_without_a_list(read):
    assert times(read("begun,ended,x\n2024-03-13,2024-03-14,1\n", time="ended")) == ["2024-03-14T00:00:00"]


@pytest.mark.parametrize("text", ["sample,mass\nSTD,1\nSTD,2\n", "n,statistic,mass\n1,min,1\n2,max,2\n"])
def test_a_last_row_of_data_is_no_summary(read, text):
    assert list(read(text).frame["mass"]) == [1, 2]


@pytest.mark.parametrize(
    "content",
    [
        "x,Date,Time\n1,2024-02-29,24:00\n",
        "x,time\n1,2024-02-29 24:00:00\n",
        "Year,Month,Day,Hour,Minute,x\n2024,3,1,0,0,1\n",
        "year,doy,hhmm,x\n2024,60,2400,1\n",
        "date,hour,x\n29.02.2024,24,1\n",
        "Date,Time,x\n2024-02-29,24,1\n",
        "when x\n2024-03-01 00:00 1\n",
    ],
)
def test_split_times_and_the_end_of_a_day(read, content):
    table = read(content)
    assert (times(table), list(table.frame)[1:]) == (["2024-03-01T00:00:00"], ["x"])


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        ("date,x\n01/02/2024,1\n01/03/2024,2\n", "`date_order`"),
        ("date,x\n24-03-13,1\n", "`date_order`"),
        ("a;b\n1,234;2\n3,456;4\n", "`decimal`"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "decimal commas"),
        ("date,x\n13/02/2024,1\n02/14/2024,2\n", "all alike"),
        ("t,x\n2024-03-13 10:00Z,1\n2024-03-13 10:10,2\n", "all alike"),
        ("", "empty"),
        ("time,x\n", "no rows"),
        (bytes(range(256)) * 9, "not a text file"),
    ],
)
def test_what_cant_be_told_is_asked(read, content, flag):
    with pytest.raises(InputError, match=flag):
        read(content)


def test_the_flags_settle_it(read):
    assert times(read("date,x\n01/02/2024,1\n", date_order="mdy")) == ["2024-01-02T00:00:00"]
    assert [read("a;b\n1,234;2\n", decimal=mark).frame["a"][0] for mark in ",."] == [1.234, 1234]


def test_days_that_follow_one_another_tell_the_order(read):
    table = read("t,x\n" + "".join(f"05/0{day}/2024 {hour}:00,1\n" for day in (1, 2) for hour in range(24)))
    assert (times(table)[-1], "mdy" in table.notes[0]) == ("2024-05-02T23:00:00", True)


@pytest.mark.parametrize(("step", "order"), [("30min", 1), ("30min", -1), ("1h", 1)])
def test_the_repeated_hour_of_autumn(read, step, order):
    true = pd.date_range("2024-10-26 22:00Z", "2024-10-27 04:00Z", freq=step)[::order]
    content = "time,x\n" + "".join(
        f"{time:%Y-%m-%d %H:%M},{n}\n" for n, time in enumerate(true.tz_convert("Europe/Oslo"))
    )
    assert list(read(content, tz="Europe/Oslo").frame["time"]) == list(true)


def test_a_clock_that_ignores_summer_time_is_pointed_out(read):
    with pytest.raises(InputError, match=r"`tz=\+01:00`"):
        read("time,x\n2024-03-31 02:30,1\n", tz="Europe/Oslo")


def test_unsorted_and_repeated_rows(read):
    header, *rows = PLAIN.splitlines()
    in_time_order(table := read("\n".join([header, rows[2], rows[0], rows[1], rows[0]])))
    assert table.frame.equals(read(PLAIN).frame)


def repacked(name, change):
    source, target = zipfile.ZipFile(io.BytesIO(workbook([["a", "b"], [1, 2]]))), io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in source.namelist():
            archive.writestr(member, change(source.read(member)) if name in member else source.read(member))
    return target.getvalue()


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><IV_Curves>&b;</IV_Curves>', "entities"),
        (lambda: '<!DOCTYPE a [<!ENTITY b "c">]><IV_Curves/>'.encode("utf-16"), "entities"),
        (lambda: repacked("sheet1", lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml), "entities"),
        (lambda: repacked("sheet1", lambda xml: xml + b" " * 60_000_000), "too large"),
        (lambda: repacked("sheet1", lambda xml: xml.replace(b'r="B2"', b'r="XFD1048576"')), "too large"),
        (lambda: b"1," * 20_000, "too large"),
        (lambda: b"1" * 5_000_000, "too large"),
    ],
)
def test_what_would_swell_is_refused(read, make, expected):
    with pytest.raises(InputError, match=expected):
        read(make())


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2_000_000_001)
    with pytest.raises(InputError, match="2,000,000,000 bytes"):
        read_table(tmp_path / "huge")


@pytest.mark.parametrize("zone", ["", "+02:00"])
@pytest.mark.parametrize("flaw", [None, "rubbish,1", "0001-01-01 00:00:00{},1", "2025-01-01 00:00:00{},oops"])
def test_a_large_file_is_read_like_a_small_one(read, zone, flaw, monkeypatch):
    monkeypatch.setattr("sundust.acquisition.readers.chunks._CHUNK_BYTES", 300_000)
    monkeypatch.setattr("sundust.acquisition.readers.files._MAPPED_FROM_BYTES", 300_000)
    index = pd.date_range("2024-01-01", periods=60_000, freq="min")
    rows = [f"{time}{zone},{number}.5" for number, time in enumerate(index.astype(str))]
    table = read("\n".join(["time,x", *rows[:50_000], *([flaw.format(zone)] if flaw else []), *rows[50_000:]]))
    frame = table.frame.dropna()
    assert (frame["time"].to_numpy("datetime64[s]") == index - pd.Timedelta(hours=2 * bool(zone))).all()
    assert (list(frame["x"]), len(table.notes)) == (list(np.arange(60_000) + 0.5), bool(flaw))


@pytest.mark.parametrize("zone", ["Europe/Oslo", "America/Santiago", "Australia/Lord_Howe"])
def test_a_year_of_clock_times(read, zone):
    true = pd.date_range("2024-01-01", "2025-01-01", freq="10min", tz="UTC", unit="us")
    table = read(pd.Series(1, true.tz_convert(zone).tz_localize(None).rename("time"), name="x").to_csv(), tz=zone)
    assert pd.DatetimeIndex(table.frame["time"]).equals(true)


@pytest.mark.filterwarnings("error")
def test_a_wide_table_is_read_without_a_warning(tmp_path):
    names = [f"inv{number}" for number in range(150)]
    (file := tmp_path / "wide.csv").write_text(f"time,{','.join(names)}\n" + f"2021-01-01 12:00{',1.5' * 150}\n" * 3)
    assert list(read_table(file).frame) == ["time", *names]
