"""The campaign pipeline: the only part of the analysis that touches the store."""

from .summary import analyze_campaign, summarize_campaign

__all__ = ["analyze_campaign", "summarize_campaign"]
