"""The station analysis of Øgaard (2016), as published or with better defaults."""

from .results import StationResults, analyze_station

__all__ = ["StationResults", "analyze_station"]
