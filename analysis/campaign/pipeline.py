"""From a campaign's folder to its station results, and from those to the `CampaignSummary` that is shown."""

import os
from collections.abc import Callable
from typing import Any

import pandas as pd

from ...acquisition.store.campaign import Campaign
from ...acquisition.store.layout import SWEEPS
from ...config.analysis import AnalysisSettings
from ...config.schema import Config
from ...config.section import validate
from ..findings.station import findings
from ..fleet.results import SeriesResult
from ..station import StationResults, analyze_station
from ..station.layout import module_table
from .adjustments import Adjustments
from .browse import keep_outline
from .loading import load
from .results import CampaignSummary, ReferenceDay


def analyze_campaign(
    directory: str | os.PathLike[str],
    *,
    config: Config | None = None,
    on_progress: Callable[[float], None] = lambda _: None,
    **settings: Any,
) -> StationResults:
    """Fit the I-V curves of a campaign and analyse its soiling. The campaign may be running.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.
    config : Config, optional
        Replaces the recorded configs for all time. By default each reading is read by the config of its time.
    on_progress : callable, optional
        Receives the fraction of the curves that is fitted.
    **settings
        Keys of the latest [analysis] table to override, such as ``method="ogaard"`` or
        ``reference_day="2016-05-11"``.

    Returns
    -------
    StationResults
        Every sweep with its fit, and the tables by day, month, module and group. Ratios and losses are fractions.

    Notes
    -----
    The fits are cached in the campaign's folder. The rest is computed at each call; `campaign_summary` caches that too.

    Examples
    --------
    >>> from sundust.acquisition.station import run_station
    >>> from sundust.config import parse_config, preset_text
    >>> config = parse_config(preset_text("two-module"))
    >>> _ = run_station(config, "roof", simulate=True, start="2026-06-01T12:00", until="2026-06-01T12:01")
    >>> results = analyze_campaign("roof", noon_window_minutes=90)
    >>> sorted(results.sweeps["module"])
    ['clean', 'soiled']
    """
    campaign = Campaign(directory)
    fingerprint = campaign.fingerprint()
    contents = campaign.contents()
    keep_outline(campaign, fingerprint, contents)
    adjustments = Adjustments(contents, config)
    analysis = validate(AnalysisSettings, adjustments.config.analysis.model_dump() | settings, ["analysis"])
    config = adjustments.config.model_copy(update={"analysis": analysis})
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
        results.notes.clear()  # on a bench, having no sweeps is no fault
    unknown = [key[1] for key in contents.tables if key[0] == SWEEPS and key[1] not in config.modules]
    if unknown:
        results.notes.append(f"The config does not describe {', '.join(unknown)}, so their sweeps are left out.")
    results.notes = loaded.notes + results.notes
    return results


def summarize(results: StationResults, *, simulated: bool) -> CampaignSummary:
    """The results without the single sweeps, and with the findings in words."""
    reference = None
    if results.reference is not None:
        reference = ReferenceDay(results.reference.day.date(), results.reference.reason, results.reference.provisional)
    statuses = results.sweeps["status"].value_counts()
    distinct_checks = dict.fromkeys(check for checks in results.checks.values() for check in checks)
    return CampaignSummary(
        name=results.config.name,
        simulated=simulated,
        method=results.config.analysis.method,
        cleaning_rain_mm=results.config.analysis.cleaning_rain_mm,
        reference=reference,
        iv_curves=len(results.sweeps),
        iv_curves_by_status={str(status): int(count) for status, count in statuses.items() if count},
        findings=findings(results),
        notes=results.notes,
        series=_series(results),
        groups=results.groups,
        modules=results.modules,
        days=results.days,
        group_days=results.group_days,
        module_days=results.module_days,
        months=results.months,
        angles=results.angles,
        treatments=results.treatments,
        washes=results.washes,
        weather_effects=results.weather_effects,
        irradiance_effects=results.irradiance_effects,
        group_yields=_group_yields(results),
        checks=pd.DataFrame(list(distinct_checks)),
    )


def _series(results: StationResults) -> dict[str, SeriesResult]:
    insolation, rain = _daily_weather(results.days, "insolation"), _daily_weather(results.days, "rain")
    series = {}
    for name, soiling in results.series.items():
        checks = [check.undated() for check in results.checks.get(name, ())]
        series[name] = SeriesResult(name, soiling, checks, insolation, rain)
    return series


def _daily_weather(days: pd.DataFrame, quantity: str) -> pd.Series | None:
    """None if it was never measured."""
    if quantity not in days or days[quantity].isna().all():
        return None
    return days.set_index("date")[quantity]


def _group_yields(results: StationResults) -> pd.DataFrame:
    """Each group's daily yield ratio. Its modules share the irradiance's error, so their mean is no surer than one."""
    if results.module_days.empty:
        return pd.DataFrame()
    rows = results.module_days.join(module_table(results.config)[["technology", "group"]], on="module")
    means = rows.groupby(["technology", "group", "date"], sort=False)[["yield_ratio", "yield_ratio_u"]].mean()
    return means.reset_index().join(results.days.set_index("date")["status"], on="date")
