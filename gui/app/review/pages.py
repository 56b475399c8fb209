"""What a campaign's or a file's results hand to the Review tab: their pages, and a way to write their report."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QWidget

Pages = Mapping[str, Callable[[], QWidget]]
"""What makes each page, by its name. A page is made when it is first shown."""
Report = Callable[[Path], object]
"""Writes the report of what is shown. It is called off the UI thread."""
