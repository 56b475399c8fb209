"""The Review tab: the results of a campaign or a file, on pages that lead with the answer."""

from .view import ReviewView as ReviewView
