"""The campaign pipeline: the only part of the analysis that touches the store."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bench import BenchResults, analyze_bench
    from .export import export_campaign
    from .pipeline import analyze_campaign
    from .results import CampaignSummary
    from .summary import campaign_summary, summarize_campaign

__all__ = [
    "BenchResults",
    "CampaignSummary",
    "analyze_bench",
    "analyze_campaign",
    "campaign_summary",
    "export_campaign",
    "summarize_campaign",
]

# Each name is imported at its first use, since a cached summary needs neither pvlib nor the I-V fit.
_MODULE_OF_NAME = {
    "BenchResults": ".bench",
    "CampaignSummary": ".results",
    "analyze_bench": ".bench",
    "analyze_campaign": ".pipeline",
    "campaign_summary": ".summary",
    "export_campaign": ".export",
    "summarize_campaign": ".summary",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF_NAME:
        raise AttributeError(name)
    return getattr(importlib.import_module(_MODULE_OF_NAME[name], __name__), name)
