"""Reviewing results, with the answer first."""

from .view import ReviewView

__all__ = ["ReviewView"]
