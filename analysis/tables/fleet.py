"""The tables that only a soiling station's or a plant's file gives: events, performance ratios and columns read."""

from collections.abc import Sequence

import pandas as pd

from ..findings.fleet import RELATIVE_PR
from ..fleet.results import FleetResult, SeriesResult
from .definition import Column, Table, TableDefinition, percent
from .series import NAME, SPAN, STATUS, stacked

_LOSS_BEFORE = Column("si_before", "Loss before", "%", ".1f")
_LOSS_AFTER = Column("si_after", "After", "%", ".1f")
_CORRECTED_PR = percent("pr_corrected", "Corrected PR", ".1f")

CLEANING_EFFECTS = TableDefinition(
    "cleaning_effects",
    "Logged cleanings",
    [
        NAME,
        Column("logged", "Logged"),
        Column("date", "Seen"),
        _LOSS_BEFORE,
        _LOSS_AFTER,
        Column("recovery", "Recovery", "points", ".1f", u="recovery_u"),
        STATUS,
    ],
    "Seen is where the loss falls most, near the logged date.",
)
RAINY_PERIODS = TableDefinition(
    "rainy_periods",
    "Rainy periods",
    [
        NAME,
        *SPAN,
        Column("rain_mm", "Rain", "mm", ".1f"),
        Column("rain_mm_per_day", "A day", "mm", ".1f"),
        _LOSS_BEFORE,
        Column("si_during", "During", "%", ".1f"),
        _LOSS_AFTER,
    ],
    "From one day of cleaning rain to the last that follows it without a long dry spell.",
)
CORRELATION = TableDefinition(
    "correlation",
    "Station against production",
    [
        NAME,
        Column("span", "Span"),
        *SPAN,
        Column("r", "r", layout=".2f"),
        Column("p_value", "p", layout=".3f", is_p_value=True),
    ],
    "Pearson's r of the station's loss and the corrected PR. It is near -1 if dust explains the production.",
)
SEASONS = TableDefinition(
    "seasons",
    "By season",
    [
        NAME,
        Column("season", "Season"),
        Column("start", "From"),
        Column("days", "Days", layout=".0f", stored_unit="day"),
        percent("pr", "PR", ".1f"),
        _CORRECTED_PR,
        Column("specific_yield", "Yield", "kWh/kWp", ".0f"),
        Column("decay", "Decay", "points/day", ".3f"),
    ],
)
YEARS = TableDefinition(
    "years",
    "Yearly means",
    [
        NAME,
        Column("start", "From"),
        Column("months", "Months", layout=".0f"),
        _CORRECTED_PR,
        Column("pr_corrected_sd", "Scatter of its months", "points", ".1f", 100, stored_unit="1"),
    ],
    "The mean of the monthly means, with dust.",
)
PR_FALL = TableDefinition(
    "performance",
    "Fall of the corrected PR",
    [
        NAME,
        Column("degradation_points", "Fall of the yearly mean", "points/year", ".2f"),
        Column("year_on_year", "Year-on-year median", "%/year", ".2f"),
    ],
    "Dust is part of it.",
)
QUALITY_TAGS = TableDefinition("tags", "Quality tags", [NAME, Column("tag", "Tag")], "After Løkkeberg (2022).")
COLUMNS_READ = TableDefinition(
    "columns",
    "Columns read",
    [Column("name", "Column"), Column("quantity", "Read as"), Column("unit", "Unit"), Column("basis", "Basis")],
)

DEFINITIONS = (CLEANING_EFFECTS, RAINY_PERIODS, CORRELATION, SEASONS, YEARS, PR_FALL, QUALITY_TAGS, COLUMNS_READ)


def event_tables(series: Sequence[SeriesResult]) -> list[Table]:
    """What logged cleanings and rain did, and how a station agrees with the production. Any may be empty."""
    return [
        CLEANING_EFFECTS.fill(stacked(series, lambda result: result.cleaning_effects)),
        RAINY_PERIODS.fill(stacked(series, lambda result: result.rainy_periods)),
        CORRELATION.fill(stacked(series, lambda result: result.correlation)),
    ]


def season_table(series: SeriesResult) -> Table:
    """Without a rating there is no yield per kWp, and a note says so."""
    performance = series.performance
    if performance is None:
        return SEASONS.fill(None)
    if not performance.relative:
        return SEASONS.fill(performance.seasons)
    table = SEASONS.fill(performance.seasons.drop(columns="specific_yield", errors="ignore"))
    table.note = RELATIVE_PR
    return table


def year_table(series: Sequence[SeriesResult]) -> Table:
    return YEARS.fill(stacked(series, lambda result: result.performance.years if result.performance else None))


def pr_fall_table(series: Sequence[SeriesResult]) -> Table:
    """A row for each array whose record is long enough."""

    def fall_of(result: SeriesResult) -> pd.DataFrame | None:
        if result.performance is None:
            return None
        falls = {
            "degradation_points": [result.performance.degradation_points],
            "year_on_year": [result.performance.year_on_year],
        }
        return pd.DataFrame(falls).dropna(how="all")

    return PR_FALL.fill(stacked(series, fall_of))


def quality_tag_table(series: Sequence[SeriesResult]) -> Table:
    return QUALITY_TAGS.fill(
        pd.DataFrame([{"name": result.name, "tag": result.tag} for result in series if result.tag])
    )


def columns_table(fleet: FleetResult) -> Table:
    return COLUMNS_READ.fill(pd.DataFrame(fleet.columns))
