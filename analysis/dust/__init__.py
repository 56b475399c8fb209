"""Dust by weighing, and its elements. Masses are in mg, areas in m², and `_u` is a standard uncertainty."""

from .density import cloth_density, glass_density, mean_by_coating, tube_density
from .elements import element_summary
from .weighing import Weighing

__all__ = ["Weighing", "cloth_density", "element_summary", "glass_density", "mean_by_coating", "tube_density"]
