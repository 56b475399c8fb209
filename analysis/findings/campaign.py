"""Sentences on what a station campaign's results rest on: its days, its method and its reference day."""

from ..campaign.results import CampaignSummary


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
