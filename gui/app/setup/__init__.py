"""Setting up a campaign, and changing its settings."""

from .dialog import edit_settings, new_campaign

__all__ = ["edit_settings", "new_campaign"]
