"""Reading the files that people have."""

from .curves import read_curves

__all__ = ["read_curves"]
