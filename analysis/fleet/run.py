"""Many series on all cores, where one that fails does not stop the rest."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from ...config.errors import InputError
from ..soiling import SoilingResult
from .effects import cleaning_effects, rainy_periods
from .results import FleetResult, SeriesResult
from .settings import Events
from .summary import findings, summarise, warnings_of

Progress = Callable[[float], None]
Cleanings = Iterable[Any] | Mapping[str, Iterable[Any]]
"""Dates for all series, or for each by its name."""

_MOST_THREADS = 8


def run_fleet(
    kind: str, method: str, names: Sequence[str], analyse: Callable[[str], SeriesResult], on_progress: Progress | None
) -> FleetResult:
    def guarded(name: str) -> SeriesResult:
        try:
            result = analyse(name)
        except Exception as error:
            if len(names) == 1:
                raise
            reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            return SeriesResult(name, SoilingResult("failed"), error=reason)
        if result.soiling.quality in ("good", "no soiling found") and any(check.serious for check in result.checks):
            result.soiling.quality = "doubtful"
        return result

    series, pool = [], ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for result in pool.map(guarded, names):
            series.append(result)
            if on_progress:
                on_progress(len(series) / len(names))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C doesn't wait for the whole fleet
    if not series or all(one.error for one in series):
        raise InputError(f"{series[0].name}: {series[0].error}" if series else "there is no column to analyse.")
    summary = summarise(series, method)
    said = findings(series, summary, kind, method)
    return FleetResult(kind, method, {one.name: one for one in series}, summary, said, warnings_of(series))


def logs_by_name(cleanings: Cleanings | None, names: Iterable[str]) -> dict[str, list[pd.Timestamp]]:
    def dates(days: Iterable[Any] | None) -> list[pd.Timestamp]:
        return sorted({pd.Timestamp(day).tz_localize(None).normalize() for day in ([] if days is None else days)})

    if isinstance(cleanings, Mapping):
        return {name: dates(cleanings.get(name)) for name in names}
    return dict.fromkeys(names, dates(cleanings))


def add_effects(result: SeriesResult, logged: list[pd.Timestamp], events: Events) -> SeriesResult:
    """From the measured days, since a fitted line would show the steps that it was told of."""
    daily = result.soiling.daily
    if len(daily) and (logged or result.rain is not None):
        index = 100 * (1 - daily["index"] / daily["baseline"]).where(daily["status"] != "outlier")
        result.cleaning_effects = cleaning_effects(index, logged, events) if logged else None
        result.rainy_periods = None if result.rain is None else rainy_periods(index, result.rain, events)
    return result
