"""From files outside a campaign to their results. The commands and the app both come through here."""
