"""Opening a data file: a preview that the user can correct, and then its results."""

from .dialog import preview_file as preview_file
from .theory import ask_for_theory as ask_for_theory
