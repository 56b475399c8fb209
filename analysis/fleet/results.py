"""The results of a station's or a plant's export. Whatever shows them computes nothing."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._common import as_records
from ..soiling import SoilingResult
from .checks import Check


@dataclass
class Performance:
    """Performance ratios (PR), as fractions. Without a rating they are relative to clean at 25 °C."""

    relative: bool
    daily: pd.DataFrame
    """`pr`, `pr_corrected`, `specific_yield` in kWh/kWp and `insolation` in kWh/m²."""
    seasons: pd.DataFrame
    """`season`, `start`, `days`, `pr`, `pr_corrected`, `specific_yield`, and `decay` in points a day."""
    years: pd.DataFrame
    """`start`, `months`, and the mean and scatter of their corrected PR: `pr_corrected`, `pr_corrected_sd`."""
    degradation_points: float
    """The fall of the yearly mean, in points a year. Dust is in it."""
    year_on_year: float
    """The median fall of a day against the same one a year earlier, in %."""


@dataclass
class SeriesResult:
    """One array or station."""

    name: str
    soiling: SoilingResult
    checks: list[Check] = field(default_factory=list)
    insolation: pd.Series | None = None
    """kWh/m² a day."""
    rain: pd.Series | None = None
    """mm a day."""
    performance: Performance | None = None
    cleaning_effects: pd.DataFrame | None = None
    rainy_periods: pd.DataFrame | None = None
    correlation: pd.DataFrame | None = None
    tag: str | None = None
    """A station's quality tag after Løkkeberg."""
    gamma_pdc: float | None = None
    """The temperature coefficient that was used."""
    error: str | None = None
    """Why the series could not be analysed."""

    @property
    def trust(self) -> str:
        """ "high", "medium", "low" or "none", from the checks, the interval and the days with data."""
        soiling, (low, high) = self.soiling, self.soiling.mean_soiling_ratio_ci
        if not np.isfinite(soiling.mean_soiling_ratio):
            return "none"
        if any(check.serious for check in self.checks) or soiling.quality == "noisy" or high - low > 0.04:
            return "low"
        seen = soiling.daily["index"].notna()
        sharp = high - low < 0.015 and not soiling.noise > 0.025 and soiling.quality != "no cleaning found"
        return "high" if sharp and seen.mean() > 0.6 and seen.sum() >= 90 else "medium"

    def as_document(self, *, daily: bool = True) -> dict[str, Any]:
        soiling, performance = self.soiling, self.performance
        days = soiling.daily.assign(
            **{name: values for name in ("insolation", "rain") if (values := getattr(self, name)) is not None}
        ).reindex(soiling.daily.index)
        figures = ("mean_soiling_ratio", "soiling_rate", "soiling_rate_u", "degradation", "degradation_u", "noise")
        tables = {name: getattr(self, name) for name in ("cleaning_effects", "rainy_periods", "correlation")}
        return {
            "name": self.name,
            "quality": soiling.quality,
            "trust": self.trust,
            **{name: _number(getattr(soiling, name)) for name in figures},
            "mean_soiling_ratio_ci": [_number(bound) for bound in soiling.mean_soiling_ratio_ci],
            "cleanings": [f"{day:%Y-%m-%d}" for day in soiling.cleanings],
            "intervals": as_records(soiling.intervals),
            "daily": _daily_records(days) if daily else [],
            "checks": [check._asdict() for check in self.checks],
            "notes": soiling.notes,
            "tag": self.tag,
            "gamma_pdc": self.gamma_pdc,
            "error": self.error,
            "performance": performance
            and {
                "relative": performance.relative,
                "seasons": as_records(performance.seasons),
                "years": as_records(performance.years),
                "degradation_points": _number(performance.degradation_points),
                "year_on_year": _number(performance.year_on_year),
            },
            **{name: None if table is None else as_records(table) for name, table in tables.items()},
        }


@dataclass
class PlantSummary:
    """Over the series that gave an answer. `_u` is the standard error between them, or a lone series' own."""

    series: int
    used: int
    mean_soiling_ratio: float
    mean_soiling_ratio_u: float
    soiling_rate: float
    soiling_rate_u: float
    median_soiling_rate: float
    daily: pd.DataFrame
    """The `lowest`, `median` and `highest` soiling ratio."""


@dataclass
class FleetResult:
    kind: str
    """ "station" or "plant"."""
    method: str
    series: dict[str, SeriesResult]
    summary: PlantSummary
    findings: list[str]
    """Plain sentences: the loss, the rate and how sure they are."""
    warnings: list[str]
    """The data checks and failures as sentences, each kind once, the serious ones first."""
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading the file."""
    columns: list[dict[str, Any]] = field(default_factory=list)
    """The columns read: `name`, `quantity`, `unit` and its `basis`."""

    def as_document(self, *, daily: bool = True) -> dict[str, Any]:
        """What --json prints."""
        summary = {name: _number(value) for name, value in vars(self.summary).items() if name != "daily"}
        return {
            **{name: getattr(self, name) for name in ("kind", "method", "findings", "warnings", "notes", "columns")},
            "summary": summary | {"daily": _daily_records(self.summary.daily) if daily else []},
            "series": [series.as_document(daily=daily) for series in self.series.values()],
        }


def _number(value: Any) -> Any:
    return value if isinstance(value, int) else float(value) if np.isfinite(value) else None


def _daily_records(days: pd.DataFrame) -> list[dict[str, Any]]:
    """By column, as `as_records` is too slow for a fleet's half a million days."""
    columns = {"date": np.datetime_as_string(days.index.to_numpy("datetime64[D]")).tolist()}
    for name, column in days.items():
        values = column.to_numpy()
        columns[str(name)] = np.where(np.isfinite(values) if values.dtype.kind == "f" else True, values, None).tolist()  # type: ignore[call-overload]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
