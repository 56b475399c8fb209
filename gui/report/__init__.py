"""The report: one self-contained HTML file. It shows what the analysis returns, and imports no Qt."""

from .campaign import campaign_report
from .fleet import fleet_report

__all__ = ["campaign_report", "fleet_report"]
