"""Prints the results of `station` and `plant`, as tables or as JSON."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from .flags import with_flags
from .output import bullets, say, show_table, warn
from .reading import report_reading

if TYPE_CHECKING:
    from ..analysis.fleet import FleetResult, SeriesResult

_MOST_LISTED = 20


def show(file: Path, result: "FleetResult", *, as_json: bool, daily: bool) -> None:
    """`daily` says whether the JSON lists every day."""
    from ..analysis.findings.fleet import NO_WARNINGS

    _name_flags_in(result)
    report_reading(file, result.notes, result.columns)
    if as_json:
        for warning in result.warnings:
            warn(warning)
        # Not print_json, whose search for NaN would copy a fleet's half a million days.
        print(json.dumps(result.as_document(daily=daily), allow_nan=False), flush=True)
        return
    series = list(result.series.values())
    subject = series[0].name if len(series) == 1 else file.name
    bullets(f"{subject}, by the {result.method} method", result.findings)
    bullets("Data checks", result.warnings or [NO_WARNINGS])
    if len(series) == 1:
        _show_lone_series(series[0])
    else:
        _show_dirtiest(series)


def _name_flags_in(result: "FleetResult") -> None:
    """Word the settings in its sentences as this command's flags, so that the JSON and the report have them too."""
    sentence_lists = [result.findings, result.warnings, result.notes]
    for series in result.series.values():
        sentence_lists.append(series.soiling.notes)
        series.checks = [check._replace(text=with_flags(check.text)) for check in series.checks]
        if series.error:
            series.error = with_flags(series.error)
    for sentences in sentence_lists:
        sentences[:] = [with_flags(sentence) for sentence in sentences]


def _show_dirtiest(series: list["SeriesResult"]) -> None:
    from ..analysis.fleet.summary import dirtiest_first
    from ..analysis.tables.series import series_table

    show_table(series_table(dirtiest_first(series)[:_MOST_LISTED], "Dirtiest first"))
    if len(series) > _MOST_LISTED:
        say(f"and {len(series) - _MOST_LISTED} more, which --json lists.")


def _show_lone_series(series: "SeriesResult") -> None:
    from ..analysis.tables.fleet import event_tables, pr_fall_table, season_table, year_table
    from ..analysis.tables.series import interval_table

    tables = [
        interval_table([series]),
        *event_tables([series]),
        season_table(series),
        year_table([series]),
        pr_fall_table([series]),
    ]
    for table in tables:
        show_table(table, most_rows=_MOST_LISTED)
    if series.performance and series.performance.relative:
        say("--p-stc gives the true performance ratio.", "dim")
