"""Opening a data file: a preview that the user can correct, and then its results."""

from .dialog import preview_file

__all__ = ["preview_file"]
