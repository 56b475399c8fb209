"""Arguments of the wrong kind, and messages that name settings as Python does."""

import datetime as dt

import pytest

from sundust.acquisition.logbook import Logbook
from sundust.acquisition.settings import create_campaign
from sundust.acquisition.station import run_station
from sundust.acquisition.store import Campaign
from sundust.config import InputError, parse_config, preset_text

TEXT = preset_text("two-module")


@pytest.mark.parametrize(
    "call",
    [
        lambda folder: Logbook(folder).cleaning(3),
        lambda folder: Logbook(folder).cleaning(at=dt.datetime(2026, 5, 11)),
        lambda folder: Logbook(folder).exclusion(start=20260511),
        lambda folder: Logbook(folder).calibration("pyranometer", gain="1.1"),
        lambda folder: Logbook(folder).calibration("pyranometer", channel="one"),
        lambda folder: Campaign(folder).sweeps(1),
        lambda folder: run_station("station.toml", folder, simulate=True),
    ],
)
def test_a_wrong_type_is_our_own_error_and_records_nothing(tmp_path, call):
    create_campaign(tmp_path, TEXT)
    with pytest.raises(InputError):
        call(tmp_path)
    assert list(Campaign(tmp_path).events()["kind"]) == ["config"]


@pytest.mark.parametrize(
    ("arguments", "setting"),
    [
        ({"start": "2026-06-01"}, "simulate"),
        ({"simulate": True, "start": "2026-06-01"}, "until"),
        ({"simulate": True, "start": "2026-06-02", "until": "2026-06-01"}, "until"),
    ],
)
def test_a_run_names_the_setting_and_no_flag(tmp_path, arguments, setting):
    with pytest.raises(InputError) as caught:
        run_station(parse_config(TEXT), tmp_path, **arguments)
    assert [named.name for named in caught.value.settings] == [setting]
    assert "--" not in str(caught.value)
