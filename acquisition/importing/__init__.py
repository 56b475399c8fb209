"""Files that another system recorded, into a campaign."""

from .campaign_import import import_files

__all__ = ["import_files"]
