"""A station campaign's headline cards, and sentences on what they rest on: its days, method and reference day."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..campaign.results import CampaignSummary
from ..notation import MISSING, counted, number, with_interval
from .headline import Headline

GroupRow = Mapping[Any, Any]
"""A row of the summary's table of groups."""


def describe_extent(summary: CampaignSummary) -> list[str]:
    """The dates, the number of curves and of clear days. Nothing for a campaign without days."""
    dates = summary.dates
    if not dates:
        return []
    clear = f"{len(summary.clear_dates)} of {len(dates)} days were clear"
    return [f"{dates[0]} to {dates[-1]}: {summary.iv_curves:,} I-V curves; {clear}."]


def describe_reference(summary: CampaignSummary) -> list[str]:
    """The method, and which day is the reference and why. Nothing if there is none yet."""
    reference = summary.reference
    if reference is None:
        return []
    subject = "Reference day" if summary.is_published_method else "Reference day of the yield ratio"
    return [f"Method: {summary.method}. {subject}: {reference.day}, {reference.reason}."]


def reference_caveats(summary: CampaignSummary) -> list[str]:
    """A warning where the losses count from a day on which the modules may have been dirty."""
    reference = summary.reference
    if reference is None or not (reference.provisional and summary.is_published_method):
        return []
    return [
        f"Losses count from {reference.day}, and nothing shows that every module was clean then. "
        "For a clean start, wash every module and log it: `sundust log DIR cleaning all`."
    ]


def group_loss_headline(summary: CampaignSummary, group: GroupRow | None) -> Headline:
    """The group's mean loss, and its worst day."""
    if group is None or pd.isna(group["mean_soiling_ratio"]):
        reason = "It needs a never-cleaned module, and a cleaned one or a pyranometer, over several days."
        return Headline("Lost to dust", MISSING, reason)
    loss = with_interval(1 - group["mean_soiling_ratio"], group["mean_soiling_ratio_u"], ".2f", 100)
    worst = number(1 - group["lowest_soiling_ratio"], ".1f", 100)
    basis = "Of the energy of spotless glass"
    if summary.is_published_method:
        basis = f"Mean, against group {group['versus']}"
    return Headline("Lost to dust", f"{loss} %", f"{basis}. Worst: {worst} % on {group['lowest_date']:%Y-%m-%d}.")


def evidence_headline(summary: CampaignSummary, group: GroupRow | None) -> Headline:
    """How many days the answer rests on."""
    all_days = f"Of {len(summary.days)}"
    notes = f" Findings has {counted(len(summary.notes), 'note')}." if summary.notes else ""
    if group is not None and not summary.is_published_method:
        detail = f"{all_days}, compared with {group['versus']}.{notes}"
        return Headline("How sure", counted(group["days"], "day"), detail)
    if summary.reference is None:
        basis = "There is no reference day yet"
    elif summary.reference.provisional:
        basis = f"Counted from {summary.reference.day}, when the modules may not have been clean"
    else:
        basis = f"Counted from {summary.reference.day}"
    return Headline("How sure", counted(len(summary.clear_dates), "clear day"), f"{all_days}. {basis}.{notes}")
