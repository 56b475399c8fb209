"""Reviewing results, with the answer first."""

from .view import ReviewView as ReviewView
