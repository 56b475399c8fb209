"""The HTML report on the results of a soiling station's or a plant's file."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...analysis.findings.fleet import NO_WARNINGS, RELATIVE_PR, fleet_headlines, series_noun, settings_used
from ...analysis.fleet.results import FleetResult, SeriesResult
from ...analysis.fleet.saved import fleet_from_document
from ...analysis.fleet.summary import dirtiest_first
from ...analysis.notation import counted
from ...analysis.tables.fleet import columns_table, event_tables, pr_fall_table, season_table, year_table
from ...analysis.tables.series import DAYS_LEFT_OUT, check_table, day_status_table, series_notes_table, series_table
from ..figures.fleet import range_figure, seasonal_pr_figure, spread_figure
from ..figures.series import MOST_DRAWN
from .cleaning import cleaning_advice, economics
from .drawing import draw, report_style
from .page import Block, Bullets, Page, Section, Tile, checked_target, write
from .series import interval_table, left_out_table, soiling_picture
from .tables import report_table

_MOST_LISTED = 20
_LEAST_FOR_A_BOX = 5
_MOST_UNFOLDED_NOTES = 10


def fleet_report(
    result: FleetResult | Mapping[str, Any],
    out: str | os.PathLike[str],
    title: str,
    *,
    price: float | None = None,
    cost: float | None = None,
    daily_yield: float | None = None,
) -> Path:
    """Write one self-contained HTML file on a plant or on soiling stations.

    Parameters
    ----------
    result : FleetResult or mapping
        What `analyze_plant` or `analyze_soiling_station` returns, or its `as_document()`.
    out : path-like
        The file to write. An existing file is replaced only if its name ends in .html or .htm.
    title : str
        The report's heading.
    price : float, optional
        What a MWh is worth, in any currency. With `cost`, the report says when to clean.
    cost : float, optional
        What one cleaning costs for each kWp, in that currency.
    daily_yield : float, optional
        The yield of a clean day [kWh/kWp]. The plan needs it if the data hold no insolation.

    Returns
    -------
    pathlib.Path
        The file written.

    Notes
    -----
    The plan is for the mean of all series, and assumes the `cleaning_rain_mm` that the analysis used.
    """
    path = checked_target(out)
    given = economics(price, cost, daily_yield)
    fleet = result if isinstance(result, FleetResult) else fleet_from_document(result)
    series = dirtiest_first(fleet.series.values())
    page = Page(title, _subtitle(fleet))
    with report_style():
        cleaning_tiles, cleaning_sections = cleaning_advice(series, given, fleet.cleaning_rain_mm)
        page.tiles = [*(Tile(*headline) for headline in fleet_headlines(fleet)), *cleaning_tiles]
        settings = Bullets("", [*settings_used(fleet), *fleet.notes])
        page.sections = [
            Section("Findings", [Bullets("", fleet.findings), Bullets("Data checks", fleet.warnings)]),
            *cleaning_sections,
            Section("Soiling", _soiling_of_one(series) if len(series) == 1 else _soiling_of_many(fleet, series)),
            Section("Performance ratio", _performance(series)),
            Section("Data quality", _quality(fleet)),
            Section("Settings", [settings, report_table(columns_table(fleet))]),
        ]
    return write(page, path)


def _subtitle(fleet: FleetResult) -> str:
    parts = [counted(len(fleet.series), series_noun(fleet.kind))]
    calendars = [result.soiling.daily.index for result in fleet.series.values() if len(result.soiling.daily)]
    if calendars:
        first, last = min(days[0] for days in calendars), max(days[-1] for days in calendars)
        parts.append(f"{first:%Y-%m-%d} to {last:%Y-%m-%d}")
    return " · ".join([*parts, f"{fleet.method} method"])


def _soiling_of_one(series: Sequence[SeriesResult]) -> list[Block]:
    return [soiling_picture(series), interval_table(series), *map(report_table, event_tables(series))]


def _soiling_of_many(fleet: FleetResult, series: Sequence[SeriesResult]) -> list[Block]:
    """`series` are the fleet's, dirtiest first. A large fleet gets an overview in place of a panel for each."""
    noun = series_noun(fleet.kind)
    is_large = len(series) > MOST_DRAWN
    blocks: list[Block] = []
    if is_large:
        blocks.append(draw(range_figure(fleet)))
    if len(series) >= _LEAST_FOR_A_BOX:
        blocks.append(draw(spread_figure(fleet)))
    if len(series) > _MOST_LISTED:
        blocks.append(report_table(series_table(series[:_MOST_LISTED], f"The {_MOST_LISTED} dirtiest {noun}s")))
    blocks.append(report_table(series_table(series, f"Every {noun}, dirtiest first"), fold_over=_MOST_LISTED))
    if is_large:
        return [*blocks, soiling_picture(series[:3], f"The three dirtiest {noun}s")]
    return [*blocks, soiling_picture(series), interval_table(series)]


def _performance(series: Sequence[SeriesResult]) -> list[Block]:
    arrays = [result for result in series if result.performance and len(result.performance.seasons)]
    blocks: list[Block] = [draw(seasonal_pr_figure(arrays))]
    if len(arrays) == 1:
        blocks += [report_table(season_table(arrays[0])), report_table(year_table(arrays))]
    elif any(result.performance and result.performance.relative for result in arrays):
        blocks.insert(0, RELATIVE_PR)
    return [*blocks, report_table(pr_fall_table(arrays))]


def _quality(fleet: FleetResult) -> list[Block]:
    series = list(fleet.series.values())
    blocks: list[Block] = [] if fleet.warnings else [NO_WARNINGS]
    blocks.append(report_table(day_status_table(series)))
    if len(series) == 1:
        blocks.append(left_out_table(DAYS_LEFT_OUT.title, series[0].soiling.daily["status"], "ok"))
    blocks.append(report_table(check_table(series)))
    if len(series) > 1:  # a lone series has its notes among the findings
        blocks.append(report_table(series_notes_table(series), fold_over=_MOST_UNFOLDED_NOTES))
    return blocks
