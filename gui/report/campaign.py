"""The report on a campaign: its station results, its bench results, or both, then its logbook and its settings."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ...acquisition.store.campaign import Campaign
from ...analysis.campaign.bench import BenchResults
from ...analysis.campaign.results import CampaignSummary
from ...analysis.campaign.summary import bench_summary, campaign_summary
from ...analysis.findings.bench import bench_findings
from ...analysis.findings.campaign import describe_reference, reference_caveats
from ...analysis.notation import counted
from ...analysis.tables.records import logbook_tables, settings_table
from ...config.analysis import AnalysisSettings
from ...config.schema import Config
from . import bench, station
from .cleaning import cleaning_advice, economics
from .drawing import report_style
from .page import Block, Bullets, Page, Section, checked_target, write
from .tables import report_table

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
    """Analyse a campaign and write its report as one self-contained HTML file.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.
    out : path-like
        The file to write. An existing one is replaced only if it ends in .html or .htm.
    price : float, optional
        What a MWh is worth. With `cost`, the report says when to clean.
    cost : float, optional
        What one cleaning of a kWp costs, in the same currency.
    daily_yield : float, optional
        The yield of a clean day [kWh/kWp]. The plan needs it where the data hold no insolation.
    bench_method : {"default", "pedersen", "ogaard"}
        The method of `analyze_bench`.
    config : Config, optional
        Replaces the recorded configs for all time.
    on_progress : callable, optional
        Receives the fraction of the curves that is fitted.
    **settings
        Keys of the [analysis] table to override, such as ``method="ogaard"``.

    Returns
    -------
    pathlib.Path
        The file.

    Notes
    -----
    The cleaning plan is for the mean rate of all series, and takes the campaign's ``cleaning_rain_mm`` as the daily
    rain that cleans.
    """
    contents = Campaign(directory).contents()
    path, prices = checked_target(out), economics(price, cost, daily_yield)
    summary = campaign_summary(directory, config=config, on_progress=on_progress, **settings)
    bench_results = bench_summary(directory, method=bench_method)
    has_config = config is not None or not contents.needs_no_config
    config = config or contents.config_or_stand_in()
    findings, notes = _findings_and_notes(summary, bench_results)
    log_entries, cleanings = logbook_tables(contents, config.site)
    page = Page(summary.name, _subtitle(summary, bench_results), summary.simulated)
    with report_style():
        cleaning_tiles, cleaning_sections = cleaning_advice(
            list(summary.series.values()), prices if summary.iv_curves else None, summary.cleaning_rain_mm
        )
        page.tiles = [*station.tiles(summary), *cleaning_tiles]
        page.sections = [
            Section("Findings", [station.answer(summary), Bullets("", findings)]),
            *cleaning_sections,
            *station.sections(summary),
        ]
        quality = [Bullets("Notes", notes), *station.quality(summary)]
        if bench_results is not None:
            page.tiles += bench.tiles(bench_results)
            page.sections += bench.sections(bench_results)
            quality += bench.quality(bench_results)
        page.sections += [
            Section("Data quality", [*quality, report_table(log_entries), report_table(cleanings, fold_over=10)]),
        ]
        if has_config:
            blocks = _settings(summary, config, settings, with_bench=bench_results is not None)
            page.sections.append(Section("Settings", blocks))
    return write(page, path)


def _findings_and_notes(summary: CampaignSummary, bench_results: BenchResults | None) -> tuple[list[str], list[str]]:
    """Where there is no result at all, the notes say why, and so take the findings' place."""
    findings, notes = list(summary.findings), list(summary.notes)
    has_bench_rows = False
    if bench_results is not None:
        findings += bench_findings(bench_results)
        notes += bench_results.notes
        has_bench_rows = any(len(table) for table in bench_results.tables().values())
    findings += reference_caveats(summary)
    if findings or has_bench_rows:
        return findings, notes
    if not summary.iv_curves:
        notes.append(_NOTHING)
    return notes, []


def _subtitle(summary: CampaignSummary, bench_results: BenchResults | None) -> str:
    dates, parts = summary.dates, []
    if len(summary.modules):
        parts.append(counted(len(summary.modules), "module"))
    if summary.iv_curves:
        parts += [counted(summary.iv_curves, "I-V curve"), f"{summary.method} method"]
    if bench_results is not None:
        measurements = set()
        for table in (bench_results.weeks, bench_results.weighted):
            if len(table):
                measurements |= set(table["measurement"])
                dates += list(pd.to_datetime(table["date"]).dt.date)
        if measurements:
            parts += [counted(len(measurements), "bench measurement"), f"{bench_results.method} method"]
    if dates:
        first, last = min(dates), max(dates)
        parts.insert(0, str(first) if first == last else f"{first} to {last}")
    return " · ".join(parts) or "No results yet"


def _settings(summary: CampaignSummary, config: Config, changed: dict[str, Any], *, with_bench: bool) -> list[Block]:
    site = config.site
    place = (
        f"Site: latitude {site.latitude:g}°, longitude {site.longitude:g}°, {site.altitude:g} m, tilt {site.tilt:g}°, "
        f"azimuth {site.azimuth:g}°. Dates and times are those of {site.timezone}."
    )
    blocks: list[Block] = [Bullets("", [place, *describe_reference(summary)])]
    if summary.iv_curves:
        analysis = AnalysisSettings.model_validate(config.analysis.model_dump() | changed)
        blocks.append(report_table(settings_table("Analysis", analysis)))
    if with_bench:
        blocks.append(report_table(settings_table("Bench, as last configured", config.bench)))
    return blocks
