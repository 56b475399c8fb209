"""The campaign pipeline: the only part of the analysis that touches the store."""

import importlib
from typing import TYPE_CHECKING, Any

from .summary import analyze_campaign, summarize_campaign

if TYPE_CHECKING:
    from .bench import BenchResults, analyze_bench
    from .export import export_campaign

__all__ = ["BenchResults", "analyze_bench", "analyze_campaign", "export_campaign", "summarize_campaign"]

# These import pandas and pvlib, which a cached summary has no use for.
_LATE = {"BenchResults": ".bench", "analyze_bench": ".bench", "export_campaign": ".export"}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(name)
    return getattr(importlib.import_module(_LATE[name], __name__), name)
