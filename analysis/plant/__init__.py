"""Soiling and performance ratios of a plant's arrays, from their power and the weather."""

from .arrays import analyze_arrays, analyze_indices
from .from_file import analyze_plant
from .planes import plane_irradiance
from .settings import Filters, PlantSettings, Skomedal, Urrejola
from .skomedal import skomedal_soiling
from .urrejola import performance_ratios, urrejola_soiling

__all__ = [
    "Filters",
    "PlantSettings",
    "Skomedal",
    "Urrejola",
    "analyze_arrays",
    "analyze_indices",
    "analyze_plant",
    "performance_ratios",
    "plane_irradiance",
    "skomedal_soiling",
    "urrejola_soiling",
]
