"""Analyses many series on all cores and gathers them in a FleetResult. One that fails does not stop the rest."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from ...config.errors import InputError
from ..findings.fleet import fleet_findings, fleet_warnings
from ..soiling import SoilingResult
from .effects import cleaning_effects, rainy_periods
from .results import FleetResult, SeriesResult
from .settings import Events, FileSettings
from .summary import summarise

Progress = Callable[[float], None]
Cleanings = Iterable[Any] | Mapping[str, Iterable[Any]]
"""Dates for all series, or for each by its name."""

_MOST_THREADS = 8


def run_fleet(
    kind: str,
    settings: FileSettings,
    names: Sequence[str],
    analyse: Callable[[str], SeriesResult],
    on_progress: Progress | None,
) -> FleetResult:
    """Call `analyse` with each name. `kind` is "plant" or "station"."""
    if not names:
        raise InputError("there is no column to analyse.")
    series: list[SeriesResult] = []
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for result in pool.map(lambda name: _analysed(name, analyse, is_alone=len(names) == 1), names):
            series.append(result)
            if on_progress:
                on_progress(len(series) / len(names))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C doesn't wait for the whole fleet
    if all(result.error for result in series):
        raise InputError(f"{series[0].name}: {series[0].error}")
    summary = summarise(series, settings.method)
    return FleetResult(
        kind=kind,
        method=settings.method,
        series={result.name: result for result in series},
        summary=summary,
        findings=fleet_findings(series, summary, kind, settings.method),
        warnings=fleet_warnings(series),
        cleaning_rain_mm=settings.events.cleaning_rain_mm,
    )


def _analysed(name: str, analyse: Callable[[str], SeriesResult], *, is_alone: bool) -> SeriesResult:
    """In a fleet, an error becomes the result of its series."""
    try:
        result = analyse(name)
    except Exception as error:
        if is_alone:
            raise
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return SeriesResult(name, SoilingResult("failed"), error=reason)
    if result.soiling.quality in ("good", "no soiling found") and any(check.serious for check in result.checks):
        result.soiling.quality = "doubtful"
    return result


def logs_by_name(cleanings: Cleanings | None, names: Iterable[str]) -> dict[str, list[pd.Timestamp]]:
    """The logged cleaning dates of each series, in order."""
    if isinstance(cleanings, Mapping):
        return {name: _sorted_dates(cleanings.get(name)) for name in names}
    return dict.fromkeys(names, _sorted_dates(cleanings))


def _sorted_dates(days: Iterable[Any] | None) -> list[pd.Timestamp]:
    if days is None:
        return []
    return sorted({pd.Timestamp(day).tz_localize(None).normalize() for day in days})


def add_effects(result: SeriesResult, logged: list[pd.Timestamp], events: Events) -> SeriesResult:
    """Fill in what the logged cleanings and the rain did.

    It takes the measured days and not the fit, which was given those dates and so would always step there.
    """
    daily = result.soiling.daily
    if daily.empty or (not logged and result.rain is None):
        return result
    soiling_index = 100 * (1 - daily["index"] / daily["baseline"]).where(daily["status"] != "outlier")
    result.cleaning_effects = cleaning_effects(soiling_index, logged, events) if logged else None
    result.rainy_periods = None if result.rain is None else rainy_periods(soiling_index, result.rain, events)
    return result
