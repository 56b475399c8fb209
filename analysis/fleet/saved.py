"""Turns results that a user saved as JSON back into typed results, for a later report or cleaning plan."""

import contextlib
import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...config.analysis import CLEANING_RAIN_MM
from ...config.errors import InputError
from ..soiling import SoilingResult
from .checks import Check
from .results import EVENT_TABLES, SOILING_FIGURES, FleetResult, Performance, PlantSummary, SeriesResult

Document = Mapping[str, Any]

_DATE_COLUMNS = ["date", "start", "end", "logged"]
_DAILY_NUMBERS = ["index", "baseline", "soiling_ratio", "soiling_ratio_u"]
_REQUIRED_KEYS = ("name", "soiling_rate", "soiling_rate_u", "daily")
_SUMMARY_FIGURES = (
    "mean_soiling_ratio",
    "mean_soiling_ratio_u",
    "soiling_rate",
    "soiling_rate_u",
    "median_soiling_rate",
)


@dataclass
class _SavedSeries(SeriesResult):
    """Keeps the trust that was saved, as it can't be judged again from a document that lists no days."""

    saved_trust: str | None = None

    @property
    def trust(self) -> str:
        return self.saved_trust or super().trust


def fleet_from_document(document: Document) -> FleetResult:
    """The reverse of `FleetResult.as_document`. Daily performance ratios are not saved, and so are empty."""
    with _refusing_broken_results():
        series = series_from_documents(document["series"])
        saved_summary = document["summary"]
        summary = PlantSummary(
            series=saved_summary["series"],
            used=saved_summary["used"],
            daily=_by_date(saved_summary["daily"]).reindex(columns=["lowest", "median", "highest"]).astype(float),
            **{name: _float(saved_summary[name]) for name in _SUMMARY_FIGURES},
        )
        return FleetResult(
            kind=document["kind"],
            method=document["method"],
            series={result.name: result for result in series},
            summary=summary,
            findings=list(document["findings"]),
            warnings=list(document["warnings"]),
            notes=list(document["notes"]),
            columns=list(document["columns"]),
            cleaning_rain_mm=saved_cleaning_rain_mm(document),
        )


def series_from_documents(documents: Sequence[Document]) -> list[SeriesResult]:
    """The reverse of `SeriesResult.as_document`, for each."""
    with _refusing_broken_results():
        return [_series(document) for document in documents]


def saved_cleaning_rain_mm(document: Document) -> float:
    """The cleaning rain of the saved analysis, or the default if the document does not name it."""
    with _refusing_broken_results():
        return float(document.get("cleaning_rain_mm", CLEANING_RAIN_MM))


@contextlib.contextmanager
def _refusing_broken_results() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The results are incomplete ({error!r}). Make them again.") from None


def _series(document: Document) -> SeriesResult:
    for key in _REQUIRED_KEYS:
        if key not in document:
            raise KeyError(key)
    days = _by_date(document["daily"])
    return _SavedSeries(
        name=document["name"],
        soiling=_soiling(document, days),
        checks=[Check(**check) for check in document.get("checks", ())],
        insolation=days["insolation"].astype(float) if "insolation" in days else None,
        rain=days["rain"].astype(float) if "rain" in days else None,
        performance=_performance(document.get("performance")),
        tag=document.get("tag"),
        gamma_pdc=document.get("gamma_pdc"),
        error=document.get("error"),
        saved_trust=document.get("trust"),
        **{name: _table(document[name]) for name in EVENT_TABLES if document.get(name) is not None},
    )


def _soiling(document: Document, days: pd.DataFrame) -> SoilingResult:
    soiling = SoilingResult(document.get("quality", ""), notes=list(document.get("notes", ())))
    for name in SOILING_FIGURES:
        setattr(soiling, name, _float(document.get(name)))
    low, high = document.get("mean_soiling_ratio_ci", (None, None))
    soiling.mean_soiling_ratio_ci = (_float(low), _float(high))
    soiling.cleanings = [dt.date.fromisoformat(day) for day in document.get("cleanings", ())]
    if document.get("intervals"):
        soiling.intervals = _table(document["intervals"])
    if len(days):
        soiling.daily = days.reindex(columns=_DAILY_NUMBERS).astype(float).assign(status=days.get("status"))
    return soiling


def _performance(document: Document | None) -> Performance | None:
    if document is None:
        return None
    return Performance(
        relative=document["relative"],
        daily=pd.DataFrame(),
        seasons=_table(document["seasons"]),
        years=_table(document["years"]),
        degradation_points=_float(document["degradation_points"]),
        year_on_year=_float(document["year_on_year"]),
    )


def _table(rows: Sequence[Document]) -> pd.DataFrame:
    table = pd.DataFrame(list(rows))
    for name in table.columns.intersection(_DATE_COLUMNS):
        table[name] = pd.to_datetime(table[name], format="ISO8601")
    return table


def _by_date(rows: Sequence[Document]) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame(index=pd.DatetimeIndex([], name="date"))
    return _table(rows).set_index("date")


def _float(value: float | None) -> float:
    return np.nan if value is None else float(value)
