"""The tables that any soiling series has, be it a campaign's group, a soiling station or an array."""

from collections.abc import Callable, Sequence
from itertools import groupby

import pandas as pd

from ..findings.series import DAY_MEANINGS, loss_interval
from ..fleet.results import SOILING_FIGURES, SeriesResult
from .definition import Column, Table, TableDefinition, percent

NAME = Column("name", "Name")
SPAN = (Column("start", "From"), Column("end", "To"), Column("days", "Days", layout=".0f", stored_unit="day"))
STATUS = Column("status", "Status")
_RATE = Column("soiling_rate", "Rate", "%/day", ".3f", u="soiling_rate_u")
_UNBROKEN_HYPHEN = "\N{NON-BREAKING HYPHEN}"

SERIES = TableDefinition(
    "series",
    "Every series",
    [
        NAME,
        percent("mean_soiling_ratio", "Loss", as_loss=True),
        Column("loss_interval", "95 % interval"),
        _RATE,
        Column("degradation", "Degradation", "%/year", ".2f", u="degradation_u"),
        Column("cleanings", "Cleanings", layout=".0f"),
        Column("quality", "Quality"),
        Column("tag", "Tag"),
        Column("trust", "Trust"),
        Column("error", "Problem"),
    ],
)
INTERVALS = TableDefinition(
    "intervals",
    "From one cleaning to the next",
    [
        NAME,
        *SPAN,
        _RATE,
        percent("start_ratio", "Ratio at start", ".1f"),
        percent("end_ratio", "At end", ".1f"),
        STATUS,
    ],
)
DAY_STATUSES = TableDefinition(
    "day_statuses",
    "Days",
    [STATUS, Column("days", "Days", layout=",.0f"), percent("share", "Share", ".1f"), Column("meaning", "Meaning")],
)
DAYS_LEFT_OUT = TableDefinition("days_left_out", "Days left out", [Column("status", "Why"), Column("dates", "Dates")])
CHECKS = TableDefinition(
    "checks",
    "Checks",
    [
        NAME,
        Column("check", "Check"),
        Column("days", "Days", layout=".0f", stored_unit="day"),
        Column("serious", "May bias the answer"),
    ],
    "The findings explain each.",
)
SERIES_NOTES = TableDefinition("series_notes", "Notes on each series", [NAME, Column("note", "Note")])

DEFINITIONS = (SERIES, INTERVALS, DAY_STATUSES, DAYS_LEFT_OUT, CHECKS, SERIES_NOTES)


def stacked(series: Sequence[SeriesResult], rows_of: Callable[[SeriesResult], pd.DataFrame | None]) -> pd.DataFrame:
    """The rows of all series below one another. With several series, a column `name` says whose they are."""
    parts = []
    for result in series:
        rows = rows_of(result)
        if rows is not None and len(rows):
            parts.append(rows.assign(name=result.name) if len(series) > 1 else rows)
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def series_table(series: Sequence[SeriesResult], title: str | None = None) -> Table:
    """One row a series, in the given order."""
    rows = [
        {name: getattr(result.soiling, name) for name in SOILING_FIGURES}
        | {
            "name": result.name,
            "quality": result.soiling.quality,
            "loss_interval": loss_interval(result),
            "cleanings": len(result.soiling.cleanings),
            "tag": None if result.tag == result.soiling.quality else result.tag,
            "trust": result.trust,
            "error": result.error,
        }
        for result in series
    ]
    return SERIES.fill(pd.DataFrame(rows), title=title)


def interval_table(series: Sequence[SeriesResult]) -> Table:
    return INTERVALS.fill(stacked(series, lambda result: result.soiling.intervals))


def day_status_table(series: Sequence[SeriesResult]) -> Table:
    """How many days have each status."""
    statuses = stacked(series, lambda result: result.soiling.daily[["status"]])
    if statuses.empty:
        return DAY_STATUSES.fill(None)
    rows = statuses["status"].astype(str).value_counts().rename_axis("status").reset_index(name="days")
    rows = rows.assign(share=rows["days"] / len(statuses), meaning=rows["status"].map(DAY_MEANINGS))
    return DAY_STATUSES.fill(rows, title="Days, summed over all series" if len(series) > 1 else None)


def days_left_out_table(statuses: pd.Series, good_status: str = "ok", title: str | None = None) -> Table:
    """For each status but the good one, the spans of dates that have it. `statuses` is indexed by date."""
    spans_by_status: dict[str, list[str]] = {}
    dates = pd.DatetimeIndex(statuses.index).strftime("%Y-%m-%d").str.replace("-", _UNBROKEN_HYPHEN)
    for status, run in groupby(zip(dates, statuses, strict=True), key=lambda day: day[1]):
        if status == good_status:
            continue
        first, *later = (date for date, _ in run)
        spans_by_status.setdefault(status, []).append(f"{first} to {later[-1]}" if later else first)
    rows = [{"status": status, "dates": ", ".join(spans)} for status, spans in spans_by_status.items()]
    return DAYS_LEFT_OUT.fill(pd.DataFrame(rows), title=title)


def check_table(series: Sequence[SeriesResult]) -> Table:
    def checks_of(result: SeriesResult) -> pd.DataFrame:
        rows = [(check.name, check.days or float("nan"), check.serious) for check in result.checks]
        return pd.DataFrame(rows, columns=["check", "days", "serious"])

    return CHECKS.fill(stacked(series, checks_of))


def series_notes_table(series: Sequence[SeriesResult]) -> Table:
    def notes_of(result: SeriesResult) -> pd.DataFrame:
        return pd.DataFrame({"note": [note for note in (result.error, *result.soiling.notes) if note]})

    return SERIES_NOTES.fill(stacked(series, notes_of))
