"""A campaign's results from its cache, or freshly computed: as typed results, or as one JSON-ready document.

The analysis is imported only when there is something to compute, so that a cached summary comes quickly.
"""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...acquisition.store.campaign import Campaign
from ...config.schema import Config
from .._common import as_records
from ..fleet.checks import Check
from ..fleet.results import SeriesResult
from ..soiling.result import SoilingResult
from . import cache
from .browse import outline
from .results import CampaignSummary, ReferenceDay

if TYPE_CHECKING:
    from .bench import BenchResults

_SUMMARY_CLASSES = (CampaignSummary, ReferenceDay, SeriesResult, SoilingResult, Check)


def campaign_summary(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> CampaignSummary:
    """The findings and result tables of a station campaign, cached until its data or the settings change.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.
    config : Config, optional
        Replaces the recorded configs for all time.
    on_progress : callable, optional
        Receives the fraction of the curves that is fitted.
    **settings
        Keys of the [analysis] table to override, such as ``method="ogaard"``.

    Returns
    -------
    CampaignSummary
        What `analyze_campaign` gives, without the single sweeps and with the findings in words.

    Examples
    --------
    >>> from sundust.acquisition.station import run_station
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("two-module"))
    >>> _ = run_station(config, "roof", simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:01")
    >>> summary = campaign_summary("roof")
    >>> summary.iv_curves, summary.dates
    (2, [datetime.date(2026, 6, 1)])
    """
    campaign = Campaign(directory)
    path = campaign.folder.cache / "summary"
    inputs = (campaign.fingerprint(), config.model_dump_json() if config else None, sorted(settings.items()))
    cached = cache.recall(path, inputs, _SUMMARY_CLASSES)
    if isinstance(cached, CampaignSummary):
        return cached
    from .pipeline import analyze_campaign, summarize

    if config is None and outline(directory).contents.needs_no_config:
        config = outline(directory).contents.config_or_stand_in()
    results = analyze_campaign(directory, config=config, on_progress=on_progress, **settings)
    summary = summarize(results, simulated=campaign.simulated)
    cache.keep(path, inputs, summary)
    return summary


def bench_summary(directory: str | os.PathLike[str], *, method: str = "default") -> "BenchResults | None":
    """What `analyze_bench` gives, cached. None for a campaign without bench measurements."""
    held = outline(directory)
    if not (held.measurement_count or held.contents.bench_imports):
        return None
    from .bench import BenchResults, analyze_bench

    campaign = Campaign(directory)
    path, inputs = campaign.folder.cache / "bench", (campaign.fingerprint(), method)
    cached = cache.recall(path, inputs, [BenchResults])
    if isinstance(cached, BenchResults):
        return cached
    results = analyze_bench(directory, method=method)
    cache.keep(path, inputs, results)
    return results


def summarize_campaign(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> dict[str, Any]:
    """A campaign's results as the JSON document of `sundust analyze`.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.
    config : Config, optional
        Replaces the recorded configs for all time.
    on_progress : callable, optional
        Receives the fraction of the curves that is fitted.
    **settings
        Keys of the [analysis] table to override, such as ``method="ogaard"``.

    Returns
    -------
    dict
        The findings and tables of `campaign_summary`, each table as a list of rows. Under "bench" is None, or the
        findings and tables of `analyze_bench` without the spectra. Ratios and losses are fractions.

    Notes
    -----
    To work with the results in Python, take the DataFrames of `campaign_summary`.
    """
    summary = campaign_summary(directory, config=config, on_progress=on_progress, **settings)
    return campaign_document(summary, bench_summary(directory))


def campaign_document(summary: CampaignSummary, bench: "BenchResults | None") -> dict[str, Any]:
    """The station's and the bench's results in JSON's types."""
    if bench is None:
        return summary.as_document() | {"bench": None}
    from ..findings.bench import bench_findings

    tables = {name: as_records(table) for name, table in bench.tables().items() if name != "spectra"}
    return summary.as_document() | {"bench": {"findings": bench_findings(bench), "notes": bench.notes} | tables}
