"""`CampaignSummary`: the typed results of a station campaign, which the terminal, the app and the report all show."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from .._common import as_records
from ..fleet.results import SeriesResult


class ReferenceDay(NamedTuple):
    """The day that the yield ratios, and the published method's losses, count from.

    Attributes
    ----------
    day : datetime.date
        The date at the site.
    reason : str
        Why this day was taken.
    provisional : bool
        Whether nothing shows that every module was clean then.
    """

    day: dt.date
    reason: str
    provisional: bool


@dataclass(kw_only=True)
class CampaignSummary:
    """All results of a station campaign but the single sweeps.

    Ratios, losses and efficiencies are fractions, and `_u` marks a standard uncertainty. A table that the data can't
    fill is empty, and may lack its columns. `sundust.analysis.tables.station` gives each column's unit.

    Attributes
    ----------
    name : str
        The campaign's name in its config.
    simulated : bool
        Whether the data come from the simulator.
    method : str
        "default" or "ogaard".
    cleaning_rain_mm : float
        The daily rain that the analysis took to clean a module [mm].
    reference : ReferenceDay or None
        None until there is a usable sweep.
    iv_curves : int
        The number of sweeps.
    iv_curves_by_status : dict of str to int
        The same by status, the commonest first.
    findings, notes : list of str
        The results, and the remarks on the data, as sentences.
    series : dict of str to SeriesResult
        The soiling rate, cleanings and daily ratios of each never-cleaned group and each soiling sensor.
    groups, modules, months, angles : pandas.DataFrame
        The means and losses of each never-cleaned group, module, month and angle of incidence.
    days, group_days, module_days : pandas.DataFrame
        Each day's weather, and its ratios by group and by module.
    treatments, washes, weather_effects, irradiance_effects : pandas.DataFrame
        The tests of coatings and ways of cleaning, of each rain and cleaning, of the weather and of the light.
    group_yields : pandas.DataFrame
        The daily mean yield ratio of each group.
    checks : pandas.DataFrame
        What was found wrong with modules, sensors and the log, each once.
    """

    name: str
    simulated: bool
    method: str
    cleaning_rain_mm: float
    reference: ReferenceDay | None
    iv_curves: int
    iv_curves_by_status: dict[str, int]
    findings: list[str]
    notes: list[str]
    series: dict[str, SeriesResult]
    groups: pd.DataFrame
    modules: pd.DataFrame
    days: pd.DataFrame
    group_days: pd.DataFrame
    module_days: pd.DataFrame
    months: pd.DataFrame
    angles: pd.DataFrame
    treatments: pd.DataFrame
    washes: pd.DataFrame
    weather_effects: pd.DataFrame
    irradiance_effects: pd.DataFrame
    group_yields: pd.DataFrame
    checks: pd.DataFrame

    @property
    def is_published_method(self) -> bool:
        """Whether losses are against the cleaned peers, as Øgaard published them, and not against spotless glass."""
        return self.method == "ogaard"

    @property
    def dates(self) -> list[dt.date]:
        """Every day of the campaign at the site."""
        return list(self.days["date"].dt.date) if len(self.days) else []

    @property
    def clear_dates(self) -> list[dt.date]:
        """The days that had steady light at midday."""
        if self.days.empty:
            return []
        return list(self.days.loc[self.days["status"] == "clear", "date"].dt.date)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by its name in JSON and in exported files."""
        return {name: table for name, table in vars(self).items() if isinstance(table, pd.DataFrame)}

    def as_document(self) -> dict[str, Any]:
        """The summary in JSON's types: tables as lists of rows, dates as ISO text, and None for what is missing."""
        reference = None
        if self.reference is not None:
            reference = self.reference._asdict() | {"day": self.reference.day.isoformat()}
        return {
            "simulated": self.simulated,
            "name": self.name,
            "method": self.method,
            "reference": reference,
            "iv_curves": self.iv_curves,
            "iv_curves_by_status": self.iv_curves_by_status,
            "findings": self.findings,
            "notes": self.notes,
            "series": [series.as_document() for series in self.series.values()],
            **{name: as_records(table) for name, table in self.tables().items()},
        }
