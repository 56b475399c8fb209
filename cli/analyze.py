"""The command `sundust analyze`: a campaign's findings and its shorter tables, or all its results as JSON."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .arguments import Directory
from .output import Json, bullets, print_json, progress, say, show_table

if TYPE_CHECKING:
    from ..analysis.campaign import BenchResults, CampaignSummary

_MOST_MONTH_ROWS = 48
_FEW_MODULES = 4
_SHORT_TABLE_ROWS = 8
_SHOWN_IF_SHORT = ("angles", "treatments", "washes", "weather_effects", "irradiance_effects", "checks")


def analyze(
    directory: Directory,
    method: Annotated[str | None, typer.Option(help="default, or ogaard for the method as published.")] = None,
    reference_day: Annotated[str | None, typer.Option(help="A clear day on which every module was clean.")] = None,
    config_file: Annotated[Path | None, typer.Option("--config", help="Use this config, not the recorded one.")] = None,
    modules: Annotated[bool, typer.Option("--modules", help="Also list every module.")] = False,
    as_json: Json = False,
) -> None:
    """Fit and analyse a campaign: soiling ratios, losses and what made a difference."""
    from ..analysis.campaign.summary import bench_summary, campaign_document, campaign_summary
    from ..config import InputError, load_config

    if directory.is_file():
        raise InputError(
            f"{directory} is a file, and `analyze` takes a campaign's folder. "
            "For an export, use `sundust plant` or `sundust station`; for I-V curves, `sundust fit`."
        )
    settings: dict[str, Any] = {"method": method, "reference_day": reference_day}
    with progress() as report:
        summary = campaign_summary(
            directory,
            config=load_config(config_file) if config_file else None,
            on_progress=lambda share: report("Fitting I-V curves", share),
            **{name: value for name, value in settings.items() if value is not None},
        )
        bench = bench_summary(directory)
    if as_json:
        print_json(campaign_document(summary, bench))
        return
    _show_station(summary, list_modules=modules)
    if bench is not None:
        _show_bench(bench)


def _show_station(summary: "CampaignSummary", *, list_modules: bool) -> None:
    from ..analysis.findings.campaign import describe_extent, describe_reference, reference_caveats
    from ..analysis.tables.station import station_tables

    say(f"{summary.name} (simulated data)" if summary.simulated else summary.name, "bold")
    for sentence in (*describe_extent(summary), *describe_reference(summary), *reference_caveats(summary)):
        say(sentence)
    bullets("Findings (± is a 95 % interval)", summary.findings)
    tables = station_tables(summary)
    show_table(tables["groups"])
    show_table(tables["months"], most_rows=_MOST_MONTH_ROWS)
    if list_modules or len(tables["modules"]) <= _FEW_MODULES:
        show_table(tables["modules"])
    for name in _SHOWN_IF_SHORT:
        if len(tables[name]) <= _SHORT_TABLE_ROWS:
            show_table(tables[name])
    bullets("Notes", summary.notes)


def _show_bench(bench: "BenchResults") -> None:
    from ..analysis.findings.bench import bench_findings
    from ..analysis.tables.bench import WEEKS

    show_table(WEEKS.fill(bench.weeks))
    bullets("On the bench (± is a 95 % interval)", [*bench_findings(bench), *bench.notes])
    say("\n`sundust optics` and `sundust dust` show more of the bench.")
