"""What the analyses of soiling stations and of plants share: many series in one call, and the types of their results.

A campaign's groups of modules have the same result type, `SeriesResult`.
"""

from .checks import Check
from .effects import cleaning_effects, correlation, rainy_periods
from .results import FleetResult, SeriesResult
from .settings import Events
from .summary import plant_mean

__all__ = [
    "Check",
    "Events",
    "FleetResult",
    "SeriesResult",
    "cleaning_effects",
    "correlation",
    "plant_mean",
    "rainy_periods",
]
