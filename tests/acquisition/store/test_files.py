"""What HDF5 and the file system would refuse, or get wrong."""

import shutil
import threading

import h5py
import numpy as np
import pytest

from sundust.acquisition.station.status import verify_campaign
from sundust.acquisition.store import Campaign, StoreError, datafile
from sundust.acquisition.store.folder import replacing, write_atomically
from sundust.acquisition.store.imports import add_import, importing
from sundust.acquisition.store.layout import READINGS, WEIGHINGS, Record, event, table_from_rows
from sundust.acquisition.store.writer import Writer
from support.stations import NOON

KEY = (READINGS, "meter", "x")


def reading(value, unit="V"):
    return dict.fromkeys(("value", "min", "max", "last"), value) | {"duration": 1, "count": 1, "flags": 0, "unit": unit}


def publish(directory, *records):
    with Writer(directory) as writer:
        writer.append(records)
        writer.publish()
    return directory / "data" / "2016-05.h5"


def stored(directory):
    return list(Campaign(directory).readings("meter", "x")["value"])


@pytest.mark.parametrize("text", ["a\0b", "a\udcf8b"], ids=["NUL", "a file name that is not UTF-8"])
def test_text_that_hdf5_refuses_does_not_block_publishing(tmp_path, text):
    weighing = dict.fromkeys(("measurement", "gross", "empty_before", "empty_after", "flags"), 0)
    weighing |= {"sample": text, "label": "", "instrument": ""}
    publish(tmp_path, Record((READINGS, text, "x"), NOON, reading(1, text)), Record((WEIGHINGS,), NOON, weighing))
    assert Campaign(tmp_path).readings(text, "x").attrs["units"] == "a\ufffdb"
    assert list(Campaign(tmp_path).weighings()["sample"]) == ["a\ufffdb"]


def test_a_config_may_be_longer_than_an_attribute(tmp_path):
    with h5py.File(publish(tmp_path, event(NOON, "config", text="# Ø\n" * 40_000))) as file:
        assert file["config"].asstr()[()] == "# Ø\n" * 40_000


def test_a_driver_may_give_numpy_numbers(tmp_path):
    publish(tmp_path, Record(KEY, NOON, reading(np.float32(1.5))))
    assert stored(tmp_path) == [1.5]


def test_a_copy_beside_a_file_is_not_counted(tmp_path):
    path = publish(tmp_path, Record(KEY, NOON, reading(1)))
    for name in ("2016-05 - Copy.h5", "._2016-05.h5"):
        shutil.copy(path, path.with_name(name))
    assert (stored(tmp_path), verify_campaign(tmp_path).ok) == ([1], True)


def test_one_file_of_a_newer_format_is_refused_and_kept(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(datafile, "FORMAT_VERSION", 2)
        path = publish(tmp_path, Record(KEY, NOON, reading(1)))
    before = path.read_bytes()
    for use in (stored, Writer):
        with pytest.raises(StoreError, match=r"2016-05\.h5 has format version 2.*Upgrade Sundust"):
            use(tmp_path)
    assert path.read_bytes() == before


def test_a_failed_publication_names_the_disk_and_leaves_no_file_open(tmp_path, monkeypatch):
    def fail(*_):
        monkeypatch.setattr(datafile._ForgivingFile, "failure", OSError(28, "No space left on device"))
        raise KeyError("HDF5 has read back what was never written")

    publish(tmp_path, Record(KEY, NOON, reading(1)))
    open_before = h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE)
    monkeypatch.setattr(datafile, "_write_table", fail)
    with pytest.raises(StoreError, match="No space left") as kept:
        publish(tmp_path, Record(KEY, NOON + 1, reading(2)))
    assert (kept.value.__cause__.errno, h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE)) == (28, open_before)
    assert stored(tmp_path) == [1, 2]


def test_two_threads_may_replace_one_file(tmp_path):
    with replacing(path := tmp_path / "cached") as temporary:
        temporary.write_bytes(b"last")
        (other := threading.Thread(target=write_atomically, args=(path, b"first"))).start()
        other.join()
    assert path.read_bytes() == b"last"


def test_imported_rows_are_found_by_their_time(tmp_path):
    table = table_from_rows(READINGS, [reading(7) | {"time": NOON}])
    with importing(tmp_path) as campaign:
        add_import(campaign, lambda _: [event(NOON, "note")], lambda _: {KEY: table}, "")
    found = [part.read(KEY) for part in campaign.parts((NOON - 1, NOON + 1)) if KEY in part.table_keys()]
    assert [list(one.columns["value"]) for one in found] == [[7]]


def test_a_config_that_came_with_an_import_is_in_force(tmp_path):
    with importing(tmp_path) as campaign:
        add_import(campaign, lambda _: [event(NOON, "config", text="name = 'x'")], lambda _: {}, "")
    with h5py.File(publish(tmp_path, Record(KEY, NOON, reading(1)))) as file:
        assert file["config"].asstr()[()] == "name = 'x'"
