"""A campaign's results, as tables or as one JSON-ready document.

The heavy imports wait until there is something to compute, so that a cached summary comes at once.
"""

import json
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...acquisition.store.campaign import Campaign
from ...acquisition.store.layout import SWEEPS
from ...config.analysis import AnalysisSettings
from ...config.schema import Config
from ...config.section import validate
from . import cache
from .browse import keep_outline, outline

if TYPE_CHECKING:
    from ..station import StationResults


def analyze_campaign(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> "StationResults":
    """Fit and analyse a campaign. It may be running.

    Each reading is read by the config of its time, unless `config` replaces them all. `settings` override keys of the
    latest [analysis] table, such as `method="ogaard"` or `reference_day="2016-05-11"`.
    """
    from ..station import analyze_station
    from .adjustments import Adjustments
    from .loading import load

    campaign = Campaign(directory)
    fingerprint, contents = campaign.fingerprint(), campaign.contents()
    keep_outline(campaign, fingerprint, contents)
    adjustments = Adjustments(contents, config)
    config = adjustments.config
    analysis = validate(AnalysisSettings, config.analysis.model_dump() | settings, ["analysis"])
    config = config.model_copy(update={"analysis": analysis})
    loaded = load(campaign, contents, config, adjustments, on_progress)
    results = analyze_station(
        loaded.sweeps,
        config,
        loaded.weather,
        loaded.cleanings,
        earlier_configs=loaded.earlier_configs,
        replacements=loaded.replacements,
        sensors=loaded.sensors,
    )
    if contents.of_kind("measurement") and results.sweeps.empty:
        results.notes.clear()  # a bench lacks no sweeps
    if unknown := [key[1] for key in contents.tables if key[0] == SWEEPS and key[1] not in config.modules]:
        results.notes.append(f"The config does not describe {', '.join(unknown)}, so their sweeps are left out.")
    results.notes[:0] = loaded.notes
    return results


def summarize_campaign(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> dict[str, Any]:
    """What `sundust analyze --json` prints: the findings, and every table of `analyze_campaign` but the sweeps.

    `bench` is None, or the findings and tables of `analyze_bench` but the spectra.
    """
    summary = station_summary(directory, config=config, on_progress=on_progress, **settings)
    if not outline(directory)["measurements"]:
        return summary | {"bench": None}
    return summary | {"bench": _cached(Campaign(directory), "bench", (), lambda: _bench_document(directory))}


def station_summary(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> dict[str, Any]:
    """The same without `bench`, for those who analyse the bench themselves or have no use for it."""
    campaign = Campaign(directory)

    def make() -> dict[str, Any]:
        results = analyze_campaign(directory, config=config, on_progress=on_progress, **settings)
        return {"simulated": campaign.simulated} | _as_document(results)

    return _cached(campaign, "summary", (config and config.model_dump_json(), sorted(settings.items())), make)


def _cached(campaign: Campaign, name: str, choices: object, make: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    path, inputs = campaign.folder.cache / name, (campaign.fingerprint(), choices)
    if kept := cache.recall(path, inputs):
        return json.loads(kept)
    cache.keep(path, inputs, json.dumps(document := make()).encode())
    return document


def _bench_document(directory: str | os.PathLike[str]) -> dict[str, Any]:
    from .._common import as_records
    from ..findings.bench import bench_findings
    from .bench import analyze_bench

    results = analyze_bench(directory)
    tables = {name: as_records(table) for name, table in results.tables().items() if name != "spectra"}
    return {"findings": bench_findings(results), "notes": results.notes} | tables


def _as_document(results: "StationResults") -> dict[str, Any]:
    from .._common import as_records
    from ..findings.station import findings
    from ..fleet.results import SeriesResult
    from .results import station_tables

    reference = results.reference
    statuses = results.sweeps["status"].value_counts()
    weather = results.days.set_index("date") if len(results.days) else {}
    checks = {name: [check.undated() for check in results.checks.get(name, ())] for name in results.series}
    known = {name: weather[name] for name in ("insolation", "rain") if name in weather and weather[name].notna().any()}
    return {
        "name": results.config.name,
        "method": results.config.analysis.method,
        "reference": reference and reference._asdict() | {"day": f"{reference.day:%Y-%m-%d}"},
        "iv_curves": len(results.sweeps),
        "iv_curves_by_status": {str(status): int(count) for status, count in statuses.items() if count},
        "findings": findings(results),
        "notes": results.notes,
        "series": [
            SeriesResult(name, one, checks[name], known.get("insolation"), known.get("rain")).as_document()
            for name, one in results.series.items()
        ],
    } | {name: as_records(table) for name, table in station_tables(results).items()}
