"""The Station tab."""

from .view import StationView as StationView
