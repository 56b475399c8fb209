"""A campaign is a folder: new readings go to a journal, and from there into HDF5 files."""

from .campaign import Campaign
from .folder import StoreError

__all__ = ["Campaign", "StoreError"]
