"""Soiling from the exports of soiling stations: a ratio, or a soiled and a clean module."""

from .from_file import analyze_soiling_station
from .lokkeberg import lokkeberg_soiling
from .ratio import pair_ratio
from .settings import Lokkeberg, Pair, StationSettings
from .stations import analyze_ratios

__all__ = [
    "Lokkeberg",
    "Pair",
    "StationSettings",
    "analyze_ratios",
    "analyze_soiling_station",
    "lokkeberg_soiling",
    "pair_ratio",
]
