"""Which review pages an open campaign gets: those of its station, those of its bench, and its raw data."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ..widgets import empty_state
from .cleaning import CleaningPage
from .day import DayPage
from .details import DetailsPage
from .intervals import IntervalsPage
from .overview import OverviewPage
from .raw import RawPage
from .state import CampaignState, Results

SWEEPS_PAGE = "Sweeps"
_NOTHING_YET = "Measure something under Station or Bench, then press F5. Imported files show under Raw data."


def campaign_pages(state: CampaignState, results: Results) -> dict[str, Callable[[], QWidget]]:
    """What makes each page, by its name."""
    shell = state.shell
    pages: dict[str, Callable[[], QWidget]] = {}
    if _has_days(results):
        pages["Summary"] = lambda: OverviewPage(state)
        pages[SWEEPS_PAGE] = lambda: DayPage(state)
    if _has_series(results):
        pages["Intervals"] = lambda: IntervalsPage(shell, state.series)
        pages["When to clean"] = lambda: CleaningPage(shell, state.series)
    if pages:
        pages["Findings"] = lambda: DetailsPage(state)
    if results.bench is not None:
        from .bench import bench_pages  # it imports the optics, which a station has no use for

        pages |= bench_pages(shell, results.bench, state.choose_bench_method)
    if not pages:
        pages["Summary"] = lambda: empty_state("No results yet", _NOTHING_YET)
    pages["Raw data"] = lambda: RawPage(state)
    return pages


def pages_key(results: Results) -> tuple[object, ...]:
    """The pages must be made anew when this changes.

    The station's pages follow new results by themselves, and so keep the user's place. The bench's do not.
    """
    bench = None if results.bench is None else (results.bench.method, results.outline.event_count)
    return _has_days(results), _has_series(results), bench


def write_report(state: CampaignState, out: Path) -> None:
    """The report with the user's settings and prices."""
    from ...report import campaign_report

    campaign_report(state.directory, out, bench_method=state.bench_method, **state.series.economics, **state.settings)


def _has_days(results: Results) -> bool:
    return results.summary is not None and not results.summary.days.empty


def _has_series(results: Results) -> bool:
    return results.summary is not None and bool(results.summary.series)
