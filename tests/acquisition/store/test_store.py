import contextlib
import json
import os
import threading
from pathlib import Path, PureWindowsPath

import h5py
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sundust.acquisition.station.status import verify_campaign
from sundust.acquisition.store import Campaign, StoreError
from sundust.acquisition.store.imports import add_import, importing, set_import_aside
from sundust.acquisition.store.journal import Journal, _uri
from sundust.acquisition.store.layout import READINGS, Record, event, key_of, month_of, path_of
from sundust.acquisition.store.writer import Writer, record_event
from support.stations import NOON

DAY = 86400


def rows(numbers, instrument="meter", spacing=DAY):
    def values(number):
        return dict.fromkeys(("value", "min", "max", "last"), number) | {"duration": 1, "count": 1, "flags": 0}

    return [Record((READINGS, instrument, "x"), NOON + n * spacing, values(n) | {"unit": "V"}) for n in numbers]


def stored(directory, instrument="meter"):
    return list(Campaign(directory).readings(instrument, "x")["value"])


@pytest.fixture
def two_months(tmp_path):
    """May holds rows 0 to 20, and June the rest."""
    with Writer(tmp_path) as writer:
        writer.append(rows(range(30)))
        writer.publish()
    return tmp_path


def test_files_and_journal_read_as_one(two_months):
    with Writer(two_months) as writer:
        writer.append(rows(range(30, 35)))
        assert stored(two_months) == list(range(35))
    assert [path.name for path in Campaign(two_months).folder.data_files()] == ["2016-05.h5", "2016-06.h5"]


def test_dying_between_the_rename_and_the_trim_repeats_nothing(tmp_path, monkeypatch):
    with Writer(tmp_path) as writer, monkeypatch.context() as patch:
        writer.append(rows(range(5)))
        patch.setattr(Journal, "trim", lambda *_: None)
        writer.publish()
    assert stored(tmp_path) == list(range(5))
    with Writer(tmp_path) as writer:
        writer.append(rows([5]))
        writer.publish()
    assert stored(tmp_path) == list(range(6))


def test_a_blocked_rename_is_tried_again_later(two_months, monkeypatch):
    def blocked(*_):
        raise PermissionError(13, "The process cannot access the file")

    with Writer(two_months) as writer:
        writer.append(rows([30]))
        with monkeypatch.context() as patch, pytest.raises(StoreError, match="safe in the journal"):
            patch.setattr(Path, "replace", blocked)
            writer.publish()
        assert stored(two_months) == list(range(31))
        writer.publish()
    with h5py.File(two_months / "data" / "2016-06.h5") as file:
        assert file["readings/meter/x/value"][-1] == 30
    assert len(list((two_months / "data").iterdir())) == 2


def test_readers_see_every_row_once_at_any_moment(tmp_path):
    done = threading.Event()

    def write(writer):
        for number in range(1, 120):
            writer.append(rows([number], spacing=DAY / 3))
            writer.publish() if number % 3 == 0 else None
        done.set()

    with Writer(tmp_path) as writer, contextlib.ExitStack() as stack:
        writer.append(rows([0]))
        (thread := threading.Thread(target=write, args=(writer,))).start()
        stack.callback(thread.join)
        seen = [0]
        while not done.is_set():
            values = stored(tmp_path)
            assert values == list(range(len(values)))
            assert len(values) >= seen[-1]
            seen.append(len(values))
    assert len(set(seen)) > 3


def test_a_second_writer_is_refused_but_the_log_gets_through(tmp_path):
    with Writer(tmp_path):
        with pytest.raises(StoreError, match="already writing"):
            Writer(tmp_path, lock_wait_s=0.1)
        record_event(tmp_path, event(NOON, "note", text="hello"))
        assert Campaign(tmp_path).is_running()
    assert list(Campaign(tmp_path).events()["text"]) == ["hello"]
    assert not Campaign(tmp_path).is_running()


@pytest.mark.parametrize("damage", ["first byte", "padding", "middle", "last byte", "cut", "emptied", "deleted"])
def test_damage_is_named_hides_nothing_else_and_is_never_written_over(two_months, damage):
    path = two_months / "data" / "2016-06.h5"
    whole = path.read_bytes()
    content = bytearray(whole)
    if (
        position := {"first byte": 0, "padding": 400, "middle": len(whole) // 2, "last byte": -1}.get(damage)
    ) is not None:
        content[position] ^= 1
    else:
        content = content[: len(whole) // 2 * (damage == "cut")]
    path.unlink() if damage == "deleted" else path.write_bytes(content)
    assert [one.file for one in verify_campaign(two_months).damage] == ["data/2016-06.h5"]
    with Writer(two_months) as writer:
        for number in (30, 31):
            writer.append(rows([number]))
            writer.publish()
    assert stored(two_months) == [*range(21), 30, 31]
    assert not path.exists() if damage == "deleted" else path.read_bytes() == content
    path.write_bytes(whole)
    assert (stored(two_months), verify_campaign(two_months).ok) == (list(range(32)), True)


def test_an_old_copy_of_a_file_is_noticed(two_months):
    path = two_months / "data" / "2016-06.h5"
    old = path.read_bytes()
    record_event(two_months, event(NOON + 25 * DAY, "note"))
    path.write_bytes(old)
    assert "older copy" in verify_campaign(two_months).damage[0].reason


@pytest.mark.parametrize("content", [None, b"not a database" * 999])
def test_a_run_carries_on_without_its_journal(two_months, content):
    journal = two_months / "journal.sqlite"
    journal.write_bytes(content) if content else journal.unlink()
    assert stored(two_months) == list(range(30))
    with Writer(two_months) as writer:
        writer.append(rows([30]))
        assert stored(two_months) == list(range(31))
        writer.publish()
    assert stored(two_months) == list(range(31))
    assert verify_campaign(two_months).ok == (content is None)


def test_a_newer_format_is_refused_untouched(two_months):
    (two_months / "campaign.json").write_text(json.dumps({"format_version": 2}))
    before = {path: path.read_bytes() for path in two_months.rglob("*") if path.is_file()}
    for opening in (Campaign, Writer):
        with pytest.raises(StoreError, match="Upgrade Sundust"):
            opening(two_months)
    assert {path: path.read_bytes() for path in two_months.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("name", ["a/b", ".", "..", "50%2F", "x'); DROP TABLE records;--", "Ø <b>"])
def test_names_stay_text(tmp_path, name):
    directory = tmp_path / "a b#?%20é".replace("?", "" if os.name == "nt" else "?")
    with Writer(directory) as writer:
        writer.append([*rows([0], name), event(NOON, "note", name, "nul\0")])
        assert stored(directory, name) == [0]
        writer.publish()
    assert stored(directory, name) == [0]
    assert list(Campaign(directory).events()["subject"]) == [name]


@given(st.lists(st.text(st.characters(), min_size=1), min_size=1, max_size=3))
def test_any_name_survives_as_a_path(names):
    assert key_of(path_of(tuple(names))) == tuple(names)


@pytest.mark.parametrize(("time", "month"), [(-1e8, "1966-10"), (-0.5, "1969-12"), (0, "1970-01"), (NOON, "2016-05")])
def test_months_on_either_side_of_1970(time, month):
    assert month_of(time) == month


@pytest.mark.parametrize(
    ("path", "uri"), [(r"C:\a b\j", "file:///C%3A/a%20b/j"), (r"\\server\share\j", "file:////server/share/j")]
)
def test_windows_paths_as_sqlite_takes_them(path, uri):
    assert _uri(PureWindowsPath(path)) == uri


def test_a_briefly_blocked_rename_is_outwaited(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError(13, "Access is denied")] * 2

    def blocked(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", blocked)
    with Writer(tmp_path):
        assert not refusals


def test_a_new_writer_spares_the_file_of_an_import_under_way(two_months):
    (partial := two_months / "data" / "import-31.h5.7.partial").touch()
    with importing(two_months), Writer(two_months):
        assert partial.exists()
    with Writer(two_months):
        assert not partial.exists()


def test_an_import_that_is_open_elsewhere_stays_whole(two_months, monkeypatch):
    def blocked(*_):
        raise PermissionError(13, "The process cannot access the file")

    with importing(two_months) as campaign:
        add_import(campaign, lambda _: [event(NOON, "note")], lambda _: {}, "")
    (path,) = (two_months / "data").glob("import-*")
    monkeypatch.setattr(Path, "replace", blocked)
    with pytest.raises(StoreError, match="Close the program"):
        set_import_aside(two_months, path.name)
    path.unlink()
    assert verify_campaign(two_months).damage[0].reason == "it is missing"
