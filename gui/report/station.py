"""A station campaign's part of the report: which of its tables and figures go in which section."""

import pandas as pd

from ...analysis.campaign.results import CampaignSummary
from ...analysis.findings.campaign import group_loss_headline
from ...analysis.findings.reasons import DAY_STATUS_MEANINGS, explain_sweep
from ...analysis.tables.station import soiled_groups, station_tables
from ..figures.station import group_soiling_figure, yield_figure
from .drawing import draw
from .page import Block, Bullets, Section, Tile
from .series import interval_table, left_out_table, rate_tile, soiling_picture, trust_tile
from .tables import Table, report_table, status_table


def tiles(summary: CampaignSummary) -> list[Tile]:
    """The loss, the rate and the trust of the dirtiest group."""
    groups = soiled_groups(summary)
    if groups.empty:
        headline = group_loss_headline(summary, None)
        return [Tile(headline.label, "no answer yet", headline.detail)] if summary.iv_curves else []
    dirtiest = groups.sort_values("mean_soiling_ratio", kind="stable").iloc[0].to_dict()
    headline = group_loss_headline(summary, dirtiest)
    if len(groups) > 1:
        subject = f", {dirtiest['series']}"
        loss = Tile(
            headline.label + subject, headline.value, f"The dirtiest of {len(groups)} groups. {headline.detail}"
        )
    else:
        subject, loss = "", Tile(*headline)
    if pd.isna(dirtiest["soiling_rate"]):
        return [loss]
    rate = rate_tile(dirtiest["soiling_rate"], dirtiest["soiling_rate_u"], subject)
    return [loss, *rate, trust_tile(summary.series[dirtiest["series"]], subject)]


def answer(summary: CampaignSummary) -> Table:
    """The loss of each never-cleaned group."""
    return report_table(station_tables(summary)["groups"])


def sections(summary: CampaignSummary) -> list[Section]:
    tables, series = station_tables(summary), list(summary.series.values())
    soiling = soiling_picture(series)
    if soiling is None and len(tables["groups"]):  # the campaign is too short for a rate
        soiling = draw(group_soiling_figure(summary))
    months, angles = report_table(tables["months"]), report_table(tables["angles"], fold_over=10)
    effects = ("treatments", "weather_effects", "irradiance_effects", "washes")
    return [
        Section("Soiling", [soiling, interval_table(series), months, angles]),
        Section("Modules", [draw(yield_figure(summary)), report_table(tables["modules"])]),
        Section("Treatments and weather", [report_table(tables[name]) for name in effects]),
    ]


def quality(summary: CampaignSummary) -> list[Block]:
    """The checks, and how many days and curves were of use."""
    tables = station_tables(summary)
    notes = [f"{name}: {note}" for name, series in summary.series.items() for note in series.soiling.notes]
    blocks: list[Block] = [Bullets("Notes on the rates", notes), report_table(tables["checks"])]
    if len(summary.days):
        statuses = summary.days.set_index("date")["status"]
        blocks.append(status_table("Days", "Days", statuses, DAY_STATUS_MEANINGS))
        blocks.append(left_out_table("Days that were not clear", statuses, "clear"))
        blocks.append(report_table(tables["days"], fold_over=10))
    curves = summary.iv_curves_by_status
    blocks.append(status_table("I-V curves", "Curves", curves, {status: explain_sweep(status) for status in curves}))
    return blocks
