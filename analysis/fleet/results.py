"""The results of a soiling analysis, for one series and for a fleet of them, and their form as JSON."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...config.analysis import CLEANING_RAIN_MM
from .._common import as_json_value, as_records
from ..soiling import SoilingResult
from .checks import Check

# The limits of trust. Widths are those of the mean soiling ratio's 95 % interval; all but the days are fractions.
_LOW_TRUST_WIDTH = 0.04
_HIGH_TRUST_WIDTH = 0.015
_HIGH_TRUST_NOISE = 0.025
_HIGH_TRUST_COVERAGE = 0.6
_HIGH_TRUST_DAYS = 90

SOILING_FIGURES = ("mean_soiling_ratio", "soiling_rate", "soiling_rate_u", "degradation", "degradation_u", "noise")
"""The plain numbers of a SoilingResult."""
EVENT_TABLES = ("cleaning_effects", "rainy_periods", "correlation")
"""The optional tables of a SeriesResult."""


@dataclass
class Performance:
    """An array's performance ratios (PR), as fractions.

    Attributes
    ----------
    relative : bool
        True without a rating. The PR is then relative to the clean array at 25 °C.
    daily : pandas.DataFrame
        By date: `pr`, `pr_corrected`, `specific_yield` [kWh/kWp] and `insolation` [kWh/m²].
    seasons : pandas.DataFrame
        `season`, `start`, `days`, `pr`, `pr_corrected`, `specific_yield` [kWh/kWp] and `decay` [points/day].
    years : pandas.DataFrame
        `start`, `months`, and the mean and scatter of the months' corrected PR: `pr_corrected`, `pr_corrected_sd`.
    degradation_points : float
        The fall of the yearly mean [points/year]. Dust is part of it.
    year_on_year : float
        The median fall of a day against the same day a year earlier [%].
    """

    relative: bool
    daily: pd.DataFrame
    seasons: pd.DataFrame
    years: pd.DataFrame
    degradation_points: float
    year_on_year: float

    def as_document(self) -> dict[str, Any]:
        """All but the daily table, as JSON holds it."""
        return {
            "relative": self.relative,
            "seasons": as_records(self.seasons),
            "years": as_records(self.years),
            "degradation_points": as_json_value(self.degradation_points),
            "year_on_year": as_json_value(self.year_on_year),
        }


@dataclass
class SeriesResult:
    """The soiling of one array, one soiling station or one group of a campaign's modules.

    Attributes
    ----------
    name : str
        The name of its column or group.
    soiling : SoilingResult
        The soiling ratio [fraction], the rate [%/day], the cleanings and the intervals between them.
    checks : list of Check
        What the data checks found.
    insolation : pandas.Series, optional
        By date [kWh/m²].
    rain : pandas.Series, optional
        By date [mm].
    performance : Performance, optional
        Performance ratios [fraction] by day, season and year. Only an array has them.
    cleaning_effects : pandas.DataFrame, optional
        What `cleaning_effects` returns, if cleanings are logged.
    rainy_periods : pandas.DataFrame, optional
        What `rainy_periods` returns, if the rain is known.
    correlation : pandas.DataFrame, optional
        What `correlation` returns, if both a station and the production are known.
    tag : str, optional
        A station's quality tag after Løkkeberg (2022).
    gamma_pdc : float, optional
        The temperature coefficient of power that was used [1/K].
    error : str, optional
        Why the series could not be analysed.
    """

    name: str
    soiling: SoilingResult
    checks: list[Check] = field(default_factory=list)
    insolation: pd.Series | None = None
    rain: pd.Series | None = None
    performance: Performance | None = None
    cleaning_effects: pd.DataFrame | None = None
    rainy_periods: pd.DataFrame | None = None
    correlation: pd.DataFrame | None = None
    tag: str | None = None
    gamma_pdc: float | None = None
    error: str | None = None

    @property
    def trust(self) -> str:
        """One of "high", "medium", "low" and "none", from the checks, the interval and the days with data."""
        soiling = self.soiling
        if not np.isfinite(soiling.mean_soiling_ratio):
            return "none"
        low, high = soiling.mean_soiling_ratio_ci
        may_be_biased = any(check.serious for check in self.checks)
        if may_be_biased or soiling.quality == "noisy" or high - low > _LOW_TRUST_WIDTH:
            return "low"
        if soiling.noise > _HIGH_TRUST_NOISE or soiling.quality == "no cleaning found":
            return "medium"
        has_data = soiling.daily["index"].notna()
        is_well_covered = has_data.mean() > _HIGH_TRUST_COVERAGE and has_data.sum() >= _HIGH_TRUST_DAYS
        return "high" if is_well_covered and high - low < _HIGH_TRUST_WIDTH else "medium"

    @property
    def daily(self) -> pd.DataFrame:
        """The table `soiling.daily`, with the columns `insolation` [kWh/m²] and `rain` [mm] where they are known."""
        weather = {"insolation": self.insolation, "rain": self.rain}
        known = {name: values for name, values in weather.items() if values is not None}
        return self.soiling.daily.assign(**known).reindex(self.soiling.daily.index)

    def as_document(self, *, daily: bool = True) -> dict[str, Any]:
        """Give the result in the types of JSON.

        Parameters
        ----------
        daily : bool, default True
            Whether to list every day.

        Returns
        -------
        dict
            Dates are ISO text, tables are lists of rows, and what is not known is None.
        """
        soiling = self.soiling
        document: dict[str, Any] = {"name": self.name, "quality": soiling.quality, "trust": self.trust}
        for name in SOILING_FIGURES:
            document[name] = as_json_value(getattr(soiling, name))
        document |= {
            "mean_soiling_ratio_ci": as_json_value(list(soiling.mean_soiling_ratio_ci)),
            "cleanings": [f"{day:%Y-%m-%d}" for day in soiling.cleanings],
            "intervals": as_records(soiling.intervals),
            "daily": _daily_records(self.daily) if daily else [],
            "checks": [check._asdict() for check in self.checks],
            "notes": soiling.notes,
            "tag": self.tag,
            "gamma_pdc": self.gamma_pdc,
            "error": self.error,
            "performance": None if self.performance is None else self.performance.as_document(),
        }
        for name in EVENT_TABLES:
            table = getattr(self, name)
            document[name] = None if table is None else as_records(table)
        return document


@dataclass
class PlantSummary:
    """A fleet's figures, over the series that gave an answer.

    Attributes
    ----------
    series, used : int
        How many series there are, and how many of them count.
    mean_soiling_ratio, mean_soiling_ratio_u : float
        The mean [fraction], and its standard error between the series. A lone series gives its own uncertainty.
    soiling_rate, soiling_rate_u : float
        The same for the rate [%/day].
    median_soiling_rate : float
        [%/day]
    daily : pandas.DataFrame
        By date: the `lowest`, `median` and `highest` soiling ratio [fraction].
    """

    series: int
    used: int
    mean_soiling_ratio: float
    mean_soiling_ratio_u: float
    soiling_rate: float
    soiling_rate_u: float
    median_soiling_rate: float
    daily: pd.DataFrame


@dataclass
class FleetResult:
    """The results for all arrays of a plant, or for all soiling stations of a file.

    Attributes
    ----------
    kind : str
        "station" or "plant".
    method : str
        "default", or the name of a published method.
    series : dict of str to SeriesResult
        Each array or station, by name.
    summary : PlantSummary
        The mean soiling ratio [fraction] and rate [%/day] over the series, with their standard errors.
    findings : list of str
        Plain sentences: the loss, the rate and how sure they are.
    warnings : list of str
        The data checks and failures as sentences, each kind once, the serious ones first.
    notes : list of str
        What was assumed in reading the file.
    columns : list of dict
        The columns read: `name`, `quantity`, `unit` and the `basis` for that unit.
    cleaning_rain_mm : float
        The rain in one day that the analysis took to clean the modules [mm]. A cleaning plan assumes the same.
    """

    kind: str
    method: str
    series: dict[str, SeriesResult]
    summary: PlantSummary
    findings: list[str]
    warnings: list[str]
    notes: list[str] = field(default_factory=list)
    columns: list[dict[str, Any]] = field(default_factory=list)
    cleaning_rain_mm: float = CLEANING_RAIN_MM

    def as_document(self, *, daily: bool = True) -> dict[str, Any]:
        """Give the results in the types of JSON, as `sundust station` and `sundust plant` print them.

        Parameters
        ----------
        daily : bool, default True
            Whether to list every day.

        Returns
        -------
        dict
            Dates are ISO text, tables are lists of rows, and what is not known is None.
        """
        summary = {name: as_json_value(value) for name, value in vars(self.summary).items() if name != "daily"}
        summary["daily"] = _daily_records(self.summary.daily) if daily else []
        return {
            "kind": self.kind,
            "method": self.method,
            "findings": self.findings,
            "warnings": self.warnings,
            "notes": self.notes,
            "columns": self.columns,
            "cleaning_rain_mm": self.cleaning_rain_mm,
            "summary": summary,
            "series": [series.as_document(daily=daily) for series in self.series.values()],
        }


def _daily_records(days: pd.DataFrame) -> list[dict[str, Any]]:
    rows = days.reset_index(drop=True)
    rows.insert(0, "date", np.datetime_as_string(days.index.to_numpy("datetime64[D]")))  # far quicker than strftime
    return as_records(rows)
