"""What a release stored opens, whole, in every later one. The fixtures are never made anew."""

import shutil
from pathlib import Path

import pytest

from sundust.acquisition.station import run_station
from sundust.acquisition.status import campaign_status, verify_campaign
from sundust.acquisition.store import Campaign
from sundust.analysis.campaign import analyze_bench, analyze_campaign
from sundust.instruments.wiring import wire


@pytest.fixture
def first(tmp_path):
    return shutil.copytree(Path(__file__).parents[2] / "fixtures" / "format-1", tmp_path / "copy")


def test_a_station_of_format_1_opens_analyses_and_resumes(first):
    station = first / "station"
    campaign, status = Campaign(station), campaign_status(station)
    assert (status["iv_curves"], status["readings"], verify_campaign(station)["ok"]) == (6, 62, True)
    assert "Still in the journal" in list(campaign.events()["text"])
    results = analyze_campaign(station)
    assert (list(results.sweeps["status"]).count("excluded"), results.days["rain"][0]) == (1, 1.5)
    run_station(
        campaign.contents().config(), station, simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:40"
    )
    assert (campaign_status(station)["iv_curves"], verify_campaign(station)["ok"]) == (8, True)


def test_a_bench_of_format_1_opens_and_analyses(first):
    results = analyze_bench(first / "bench")
    assert (set(results.weighted["setup"]), len(wire(Campaign(first / "bench").contents().config()))) == (
        {"front", "fibre"},
        7,
    )
    assert results.weeks["density_mg_m2"][0] == pytest.approx(95, abs=30)
