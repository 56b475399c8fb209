import datetime as dt

import pytest

from sundust.instruments import WrongDevice
from sundust.instruments.errors import NoPort
from sundust.instruments.wiring import wire
from support.public_data import public_file
from support.stations import one_instrument

HEADER = (
    '"TOA5","CR1000","CR1000","1031","CR1000.Std.00.60","CPU:Test.CR1","4062","Test"\r\n'
    '"TIMESTAMP","RECORD","POA","BP"\r\n"TS","RN","W/m^2","mbar"\r\n"","","Avg","Smp"\r\n'
)
COLUMNS = 'columns = { poa_global = "POA", pressure = { column = "BP", scale = 100 } }'
START = dt.datetime.fromisoformat("2004-11-11T23:58+02:00").timestamp()


def watcher(folder, columns=COLUMNS):
    return wire(one_instrument("campbell-toa5", f"utc_offset_h = 2\n{columns}", address=folder))["it"].make_driver()


def test_it_follows_a_growing_file_through_a_change_of_program(tmp_path):
    path, logger, seen = tmp_path / "station.dat", watcher(tmp_path), []

    def add(text):
        with path.open("a", newline="") as file:
            file.write(text)
        while records := logger.fetch(seen[-1].time if seen else 0):
            seen.extend(records)
        return [(record.time - START, *(reading.value for reading in record.readings.values())) for record in seen]

    assert add(
        HEADER + '"2004-11-11 23:58:00",0,13.7,880\r\n"2004-11-11 23:59:00",1,"NAN",881\r\n"2004-11-11 24:00:00",2,5,8'
    ) == [
        (0, 13.7, 88000),
        (60, 88100),
    ]
    assert add("82\r\nrubbish\r\n")[2:] == [(120, 5, 88200)]
    with path.open("a", newline="") as file:
        file.write('"2004-11-12 00:01:00",3,6,-7999\r\n')
    path.rename(tmp_path / "station.dat.1.backup")
    swapped = HEADER.replace('"POA","BP"', '"BP","POA"').replace('"W/m^2","mbar"', '"mbar","W/m^2"')
    assert add(swapped + '"2004-11-12 00:02:00",0,883,7\r\n')[3:] == [(180, 6), (240, 7, 88300)]
    assert (seen[0].duration, logger.identify().serial) == (60, "1031")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ('columns.pressure = "BP"', "mbar.*scale"),
        ('columns.poa_global = "poa"', "Did you mean 'POA'"),
        (COLUMNS, "Hour, Test"),
    ],
)
def test_what_would_give_wrong_values_is_refused(tmp_path, columns, expected):
    for table in ("Test", "Hour")[: 1 + (columns == COLUMNS)]:
        (tmp_path / f"{table}.dat").write_text(HEADER.replace('"Test"', f'"{table}"') + '"2004-11-11 23:58:00",0,1,2\n')
    with pytest.raises(WrongDevice, match=expected):
        watcher(tmp_path, columns).identify()


def test_text_in_a_record_does_not_split_it(tmp_path):
    (tmp_path / "a.dat").write_bytes(f'{HEADER}"2004-11-11 23:58:00",0,13.7,"Ås"\r\n'.encode())
    (record,) = watcher(tmp_path, 'columns.poa_global = "POA"').fetch(0)
    assert record.readings["poa_global"].value == 13.7


def test_a_file_renamed_in_the_middle_of_a_look_is_read_next_time(tmp_path, monkeypatch):
    (path := tmp_path / "a.dat").write_bytes(f'{HEADER}"2004-11-11 23:58:00",0,13.7,880\r\n'.encode())
    logger = watcher(tmp_path)
    files = logger._files()
    path.rename(tmp_path / "a.dat.backup")
    with monkeypatch.context() as patch, pytest.raises(NoPort):
        patch.setattr(logger, "_files", lambda: files)
        logger.fetch(0)
    assert [record.time for record in logger.fetch(0)] == [START]


def test_a_real_loggers_file():
    logger = watcher(public_file("loggers/cyprus_cr1000_1min.dat"), 'columns.wind_speed = "WS_WVc(1)"')
    records = logger.fetch(0)
    while more := logger.fetch(records[-1].time):
        records += more
    assert (len(records), records[-1].time - records[0].time) == (4320, 4319 * 60)
