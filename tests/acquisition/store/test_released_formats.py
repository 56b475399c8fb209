"""What a release stored opens, whole, in every later one. The fixtures are never made anew."""

import shutil
from pathlib import Path

import h5py
import pytest

from sundust.acquisition.station import run_station
from sundust.acquisition.station.status import campaign_status, verify_campaign
from sundust.acquisition.store import Campaign
from sundust.acquisition.store.datafile import open_datafile, write_datafile
from sundust.acquisition.store.layout import COLUMNS, IN_FORCE
from sundust.analysis.campaign import analyze_bench, analyze_campaign
from sundust.instruments.wiring import wire


@pytest.fixture
def first(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "fixtures" / "format-1", tmp_path / "copy")


def test_a_station_of_format_1_opens_analyses_and_resumes(first):
    station = first / "station"
    campaign, status = Campaign(station), campaign_status(station)
    assert (status.iv_curves, status.readings, verify_campaign(station).ok) == (6, 62, True)
    assert "Still in the journal" in list(campaign.events()["text"])
    results = analyze_campaign(station)
    assert (list(results.sweeps["status"]).count("excluded"), results.days["rain"][0]) == (1, 1.5)
    run_station(campaign.config(), station, simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:40")
    assert (campaign_status(station).iv_curves, verify_campaign(station).ok) == (8, True)


def test_a_bench_of_format_1_opens_and_analyses(first):
    results = analyze_bench(first / "bench")
    campaign = Campaign(first / "bench")
    assert (set(results.weighted["setup"]), len(wire(campaign.config()))) == ({"front", "fibre"}, 7)
    tables = campaign.scan_points(), campaign.weighings(), campaign.spectra()
    assert [(len(table), str(table.index[0].date())) for table in tables] == [(n, "2014-09-08") for n in (24, 5, 6)]
    assert results.weeks["density_mg_m2"][0] == pytest.approx(95, abs=30)


def as_plain_hdf5(path):
    """All that another program sees of a file."""
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = (item.dtype, item.shape, item.chunks, dict(item.attrs), repr(item[()]))

    with h5py.File(path) as file:
        file.visititems(note)
        return dict(file.attrs), file.userblock_size, file.id.get_create_plist().get_version()[0], found


def test_format_1_is_what_is_written_and_its_fixtures_hold_every_table(first):
    kinds = set()
    for path in first.glob("*/data/*.h5"):
        attributes, *_, datasets = released = as_plain_hdf5(path)
        with open_datafile(path) as file, h5py.File(path) as plain:
            keys = file.table_keys() + [(IN_FORCE,)] * (f"{IN_FORCE}/time" in datasets)
            own = {name: attributes[name] for name in ("month", "last_sequence", "simulated")}
            write_datafile(first / "new.h5", [(key, file.read(key)) for key in keys], own, plain["config"].asstr()[()])
        assert as_plain_hdf5(first / "new.h5") == released
        kinds |= {key[0] for key in keys}
    assert kinds == set(COLUMNS)
