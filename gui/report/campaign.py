"""The report on a campaign: its station results, its bench results, or both."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...acquisition.site_time import iso_time
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents
from ...analysis._common import as_records
from ...analysis.campaign.bench import analyze_bench
from ...analysis.campaign.summary import station_summary
from ...analysis.findings.bench import bench_findings
from ...analysis.fleet.saved import series_from_documents
from ...config.analysis import AnalysisSettings
from ...config.schema import Config
from . import bench, station
from .cleaning import cleaning_advice, economics
from .drawing import report_style
from .page import Block, Bullets, Page, Section, checked_target, write
from .tables import Row, Table, counted, table, text

_NOTHING = (
    "There are no results yet. `sundust run` records a station, `sundust bench` guides a measurement, and "
    "`sundust import` adds files."
)


def campaign_report(
    directory: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    price: float | None = None,
    cost: float | None = None,
    daily_yield: float | None = None,
    bench_method: str = "default",
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> Path:
    """Analyse a campaign and write its report. `config`, `on_progress` and `settings` are `summarize_campaign`'s.

    With the `price` of a MWh and the `cost` of cleaning a kWp, it says when to clean. `daily_yield`, in kWh per kWp,
    is needed for that where the data hold no insolation. `bench_method` is the method of `analyze_bench`.
    """
    contents = Campaign(directory).contents()
    path, given = checked_target(out), economics(price, cost, daily_yield)
    summary = station_summary(directory, config=config, on_progress=on_progress, **settings)
    config = config or contents.config()
    findings, notes, tables = list(summary["findings"]), list(summary["notes"]), {}
    if contents.of_kind("measurement"):
        results = analyze_bench(directory, method=bench_method)
        tables = {name: as_records(frame) for name, frame in results.tables().items()}
        findings += bench_findings(results)
        notes += results.notes
    if (reference := summary["reference"]) and reference["provisional"] and summary["method"] == "ogaard":
        findings.append(f"Losses count from {reference['day']}, and nothing shows that every module was clean then.")
    if not findings and not any(tables.values()):
        findings, notes = notes if summary["iv_curves"] else [*notes, _NOTHING], []
    page = Page(summary["name"], _subtitle(summary, tables, bench_method), summary["simulated"])
    with report_style():
        cleaning_tiles, cleaning = cleaning_advice(
            series_from_documents(summary["series"]),
            given if summary["iv_curves"] else None,
            settings.get("cleaning_rain_mm", config.analysis.cleaning_rain_mm),
        )
        page.tiles = [*station.tiles(summary), *cleaning_tiles, *(bench.tiles(tables) if tables else ())]
        quality = [Bullets("Notes", notes), *station.quality(summary), *(bench.quality(tables) if tables else ())]
        page.sections = [
            Section("Findings", [station.answer(summary), Bullets("", findings)]),
            *cleaning,
            *station.sections(summary),
            *(bench.sections(tables) if tables else ()),
            Section("Data quality", [*quality, *_logbook(contents, config)]),
            Section("Settings", _settings(summary, config, settings, with_bench=bool(tables))),
        ]
    return write(page, path)


def _subtitle(summary: Row, tables: Row, bench_method: str) -> str:
    measured = {row["measurement"]: row["date"] for name in ("weeks", "weighted") for row in tables.get(name, ())}
    days = [*(day["date"] for day in summary["days"]), *measured.values()]
    parts = [
        days and " to ".join(dict.fromkeys((min(days), max(days)))),
        summary["modules"] and counted(len(summary["modules"]), "module"),
        summary["iv_curves"] and f"{counted(summary['iv_curves'], 'I-V curve')} · {summary['method']} method",
        measured and f"{counted(len(measured), 'bench measurement')} · {bench_method} method",
    ]
    return " · ".join(filter(None, parts)) or "No results yet"


def _logbook(contents: Contents, config: Config) -> list[Table]:
    def when(time: float | None) -> str | None:
        # An exclusion may end in the year 9999, which a time zone can push out of range.
        return iso_time(time, config.site)[:16].replace("T", " ") if time is not None and abs(time) < 1e11 else None

    def rows(*kinds: str) -> list[Row]:
        events = sorted(event for kind in kinds for event in contents.of_kind(kind))
        return [
            one._asdict() | one.details | {"time": when(one.time), "until": when(one.details.get("until"))}
            for one in events
        ]

    entries = {"Time": "time", "Until": "until", "Kind": "kind", "Of": "subject", "Text": "text"}
    cleanings = {"Time": "time", "Method": "method", "Modules": "subject", "Text": "text"}
    return [
        table(
            "Exclusions, calibrations, replacements and notes",
            rows("exclusion", "calibration", "replacement", "note"),
            entries,
        ),
        table("Logged cleanings", rows("cleaning"), cleanings, fold_over=10),
    ]


def _settings(summary: Row, config: Config, changed: Row, *, with_bench: bool) -> list[Block]:
    site, reference = config.site, summary["reference"]
    facts = [
        f"Site: latitude {site.latitude:g}°, longitude {site.longitude:g}°, {site.altitude:g} m, tilt {site.tilt:g}°, "
        f"azimuth {site.azimuth:g}°. Dates and times are those of {site.timezone}."
    ]
    if reference:
        facts.append(f"Reference day: {reference['day']}, {reference['reason']}.")
    analysis = AnalysisSettings.model_validate(config.analysis.model_dump() | dict(changed))
    return [
        Bullets("", facts),
        _setting_table("Analysis", analysis) if summary["iv_curves"] else None,
        _setting_table("Bench, as last configured", config.bench) if with_bench else None,
    ]


def _setting_table(title: str, section: Any) -> Table:
    rows = [
        {"name": name, "value": _setting(value), "meaning": type(section).model_fields[name].description}
        for name, value in section.model_dump(mode="json").items()
    ]
    return table(title, rows, {"Setting": "name", "Value": "value", "Meaning": "meaning"})


def _setting(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_setting(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_setting, value))
    return f"{value:g}" if isinstance(value, float) else text(value)
