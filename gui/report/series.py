"""The report's tiles, figure and tables for soiling series, which a campaign and a fleet share."""

import math
from collections.abc import Sequence

import pandas as pd

from ...analysis.findings.series import rate_headline, trust_headline
from ...analysis.fleet.results import SeriesResult
from ...analysis.tables import series as series_tables
from ..figures.series import soiling_figure
from .drawing import Picture, draw
from .page import Tile
from .tables import Table, report_table

_MOST_UNFOLDED_SPANS = 60


def soiling_picture(series: Sequence[SeriesResult], title: str = "Soiling ratio") -> Picture | None:
    return draw(soiling_figure(series, title))


def rate_tile(rate: float | None, rate_u: float | None, subject: str = "") -> list[Tile]:
    """No tile if the rate is not known. `subject` follows the label, to say which of several series is meant."""
    if rate is None or math.isnan(rate):
        return []
    headline = rate_headline(rate, math.nan if rate_u is None else rate_u)
    return [Tile(headline.label + subject, headline.value, headline.detail)]


def trust_tile(series: SeriesResult, subject: str = "") -> Tile:
    headline = trust_headline(series)
    return Tile(headline.label + subject, headline.value, headline.detail)


def interval_table(series: Sequence[SeriesResult]) -> Table:
    return report_table(series_tables.interval_table(series))


def left_out_table(title: str, statuses: pd.Series, good_status: str) -> Table:
    """The dates of each status but the good one. `statuses` is indexed by date."""
    span_starts = (statuses != good_status) & (statuses != statuses.shift())
    table = report_table(series_tables.days_left_out_table(statuses, good_status, title))
    return table._replace(folded=bool(span_starts.sum() > _MOST_UNFOLDED_SPANS))
