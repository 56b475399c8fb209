import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from sundust.acquisition.bench import measure
from sundust.acquisition.bench.samples import describe_sample
from sundust.acquisition.demo.bench import Unattended
from sundust.acquisition.logbook import Logbook
from sundust.acquisition.station import run_station
from sundust.analysis.campaign import analyze_bench, summarize_campaign
from sundust.analysis.findings.bench import bench_findings
from sundust.config import InputError
from sundust.gui.report import campaign_report
from support.stations import preset

ODD = "_$x^$ <img src=x onerror=f()>"
ANSWER = "Lost to dust, each never-cleaned group against spotless glass"


def test_a_station_shows_what_the_analysis_found(demo, read, tmp_path):
    summary, report = summarize_campaign(demo), read(campaign_report(demo, tmp_path / "r.html", price=80, cost=0.1))
    for row, group, series in zip(report.tables[ANSWER], summary["groups"], summary["series"], strict=True):
        loss, u = 100 * (1 - group["mean_soiling_ratio"]), 200 * group["mean_soiling_ratio_u"]
        assert (row["Group"], row["Mean loss (%)"]) == (series["name"], f"{loss:.2f} ± {u:.2f}")
        rate, rate_u = series["soiling_rate"], series["soiling_rate_u"]
        digits = 4 if rate_u < 0.001 else 3
        assert row["Rate (%/day)"] == f"{rate:.{digits}f} ± {2 * rate_u:.{digits}f}"
    worst, u = min((group["mean_soiling_ratio"], group["mean_soiling_ratio_u"]) for group in summary["groups"])
    assert report.texts["strong"][:2] == ["Simulated data.", f"{100 * (1 - worst):.2f} ± {200 * u:.2f} %"]
    assert set(summary["findings"]) <= set(report.texts["li"])
    assert report.texts["h2"][:2] == ["Findings", "When to clean"]
    curves = {row["Status"]: int(row["Curves"].replace(",", "")) for row in report.tables["I-V curves"]}
    assert curves == summary["iv_curves_by_status"]
    assert next(day for day in summary["days"] if day["status"] == "cloudy")["date"] in str(
        report.tables["Days that were not clear"]
    )
    assert {"Soiling ratio (%)", "Rain (mm)", "Cleaning by hand or rain"} <= set(report.figures["Soiling ratio"])
    assert "Yield ratio (%)" in report.figures["Yield ratio"]
    assert len(report.html) < 800_000


def test_the_plan_takes_the_campaigns_own_cleaning_rain(demo, read, tmp_path):
    texts = {}
    for rain in (3.5, 25):
        report = read(campaign_report(demo, tmp_path / "r.html", price=80, cost=0.1, cleaning_rain_mm=rain))
        assert any(
            f"{rain} mm" in line and "clean" in line and "Rain did most" not in line for line in report.texts["li"]
        )
        (texts[rain],) = [line for line in report.texts["li"] if "kWh" in line and "never" in line.lower()][:1]
    assert texts[3.5] != texts[25]


def test_a_bench_shows_what_the_analysis_found(demo, read, tmp_path, monkeypatch):
    results = analyze_bench(demo / "bench")
    monkeypatch.setattr("sundust.gui.report.campaign.bench_summary", lambda *_, **__: results)  # it takes seconds
    report = read(campaign_report(demo / "bench", tmp_path / "r.html"))
    assert [(row["Dust (mg/m²)"], row["Δτ (points)"]) for row in report.tables["By week"]] == [
        (
            f"{week.density_mg_m2:.1f} ± {2 * week.density_u_mg_m2:.1f}",
            f"{100 * week.delta_tau:.2f} ± {200 * week.delta_tau_u:.2f}",
        )
        for week in results.weeks.itertuples()
    ]
    assert set(bench_findings(results)) <= set(report.texts["li"])
    assert {"Dust density (mg/m²)", "Δτ (points)"} <= set(report.figures["Light loss against dust density"])
    assert "Wavelength (nm)" in report.figures["Light loss by wavelength"]
    assert "sweeps" not in report.html


def test_a_bench_from_empty_to_scans_by_angle(read, tmp_path):
    config, campaign, out = preset("kjeller", ("step_nm = 10", "step_nm = 150")), tmp_path / "c", tmp_path / "r.html"
    describe_sample(config, campaign, ODD, area_m2=0.0289, exposed_from="2026-09-01")
    empty = read(campaign_report(campaign, out))
    assert any("no results yet" in line for line in empty.texts["li"])
    assert not empty.figures
    for hour, state in ((10, "soiled"), (11, "clean")):
        at = f"2026-09-08T{hour}:00"
        measure(config, campaign, "scan", [ODD], Unattended(), state=state, angles=[0, 30, 60], simulate=True, at=at)
    describe_sample(config, campaign, "outdoors", exposed_from="2026-09-01")
    measure(config, campaign, "field", ["outdoors"], Unattended(), simulate=True, at="2026-09-08T13:00")
    report = read(campaign_report(campaign, out))
    assert "Under the sky" in report.figures["The latest spectra of outdoors"]
    assert {"At 0°", "At 60°", "Δτ (points)"} <= set(report.figures[f"The latest spectra of {ODD}"])
    assert {"Angle of incidence (°)", ODD} <= set(report.figures["Transmittance by angle of incidence"])


@pytest.fixture(scope="module")
def one_day(tmp_path_factory):
    campaign = tmp_path_factory.mktemp("report") / "campaign"
    config = preset("two-module", ("Two-module station", ODD))
    run_station(config, campaign, simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:40")
    Logbook(campaign).note(ODD, at="2026-06-01T12:10")
    return campaign


def test_one_day_gives_efficiencies_and_no_loss(one_day, read, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        paths = list(pool.map(lambda name: campaign_report(one_day, tmp_path / name, price=80, cost=1), "ab"))
    report = read(paths[0])
    assert report.html == read(paths[1]).html
    assert report.texts["h1"] == [ODD]
    assert "no answer yet" in report.texts["strong"]
    assert ANSWER not in report.tables
    efficiencies = [f"{100 * module['efficiency']:.2f}" for module in summarize_campaign(one_day)["modules"]]
    assert [row["Efficiency at 25 °C (%)"].split()[0] for row in report.tables["Means of each module"]] == efficiencies
    assert report.tables["Exclusions, calibrations, replacements and notes"] == [
        {"Time": "2026-06-01 12:10", "Kind": "note", "Text": ODD}
    ]


def test_two_days_by_the_published_method(one_day, read, tmp_path):
    campaign = shutil.copytree(one_day, tmp_path / "campaign")
    run_station(preset("two-module"), campaign, simulate=True, start="2026-06-02T12:00", until="2026-06-02T12:40")
    settings = {"method": "ogaard", "reference_day": "2026-06-02", "clear_std_limit": 1000}
    report = read(campaign_report(campaign, tmp_path / "r.html", **settings))
    shown = {row["Setting"]: row["Value"] for row in report.tables["Analysis"]}
    assert {name: shown[name] for name in settings} == {name: str(value) for name, value in settings.items()}
    (series,) = summarize_campaign(campaign, **settings)["series"]
    answer = report.tables["Lost to dust, each never-cleaned group against its cleaned peers"]
    assert [row["Group"] for row in answer] == [series["name"]]
    assert series["name"] in report.figures["Soiling ratio"]


@pytest.mark.parametrize(
    ("out", "cause"), [("missing/r.html", "no folder"), (".", "is a folder"), ("campaign.json", "not replaced")]
)
def test_a_bad_path_is_refused(one_day, out, cause):
    with pytest.raises(InputError, match=cause):
        campaign_report(one_day, one_day / out)


def test_a_failed_write_keeps_the_old_report(one_day, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    summarize_campaign(one_day)
    (out := tmp_path / "r.html").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match=r"r\.html: No space"):
        campaign_report(one_day, out)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.html", "old")]
