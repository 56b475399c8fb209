"""Soiling from one daily series: its ratio, its rates and the days on which it was cleaned."""

from .estimate import estimate_soiling
from .intervals import fit_intervals
from .result import SoilingResult

__all__ = ["SoilingResult", "estimate_soiling", "fit_intervals"]
