"""The Station tab."""

from .view import StationView

__all__ = ["StationView"]
