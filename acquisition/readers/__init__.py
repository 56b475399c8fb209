"""Reading the files that people have. The format is told from the content, and no guess is silent."""

from .curves import read_curves
from .files import read_table
from .options import ReadOptions
from .spectra import read_spectra

__all__ = ["ReadOptions", "read_curves", "read_spectra", "read_table"]
