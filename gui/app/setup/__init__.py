"""Setting up a campaign, and changing its settings."""

from .dialog import edit_settings as edit_settings
from .dialog import new_campaign as new_campaign
