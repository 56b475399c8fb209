"""The headline cards of a station campaign, which lead the app's review and the report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..campaign.results import CampaignSummary
from ..notation import MISSING, counted, number, with_interval
from .headline import Headline

GroupRow = Mapping[Any, Any]
"""A row of the summary's table of groups."""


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
