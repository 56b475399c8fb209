"""The open campaign's results, kept up to date as the user changes the method or the log."""

import datetime as dt
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ....acquisition.logbook import Logbook
from ....acquisition.store.layout import SWEEPS
from ....analysis import campaign as pipeline
from ....analysis.campaign.browse import outline
from ....analysis.campaign.summary import station_summary
from ....analysis.fleet.saved import series_from_documents
from ..shell import Shell
from ..tasks import Job
from ..widgets import empty_state
from .cleaning import CleaningPage
from .day import DayPage
from .details import DetailsPage
from .intervals import IntervalsPage
from .overview import OverviewPage
from .raw import RawPage
from .series import Document, SeriesSet

if TYPE_CHECKING:
    from .view import ReviewView

_NOTHING_YET = "Measure something under Station or Bench, then press F5. Imported files show under Raw data."


def _has_results(key: Sequence[str]) -> bool:
    """Whether a stored table is one that the station analysis takes: sweeps, another system's Pmax, or a sensor's."""
    return key[0] == SWEEPS or key[-1] in ("p_mp", "soiling_ratio")


class CampaignReview(QObject):
    changed = Signal()

    def __init__(self, shell: Shell, view: "ReviewView") -> None:
        super().__init__()
        self.shell, self._view = shell, view
        self.directory = Path(str(shell.directory))
        self.settings: dict[str, Any] = {}
        """What the user changed in the [analysis] table, for as long as the campaign is open."""
        self.bench_method = "default"
        self.summary: Document = {}
        self.outline: Document = {}
        self.series = SeriesSet(shell, absolute=True)
        self._pages_for: object = None
        self.reload()

    def reload(self, **changes: Any) -> None:
        settings, directory, method = self.settings | changes, self.directory, self.bench_method

        def analyse(job: Job) -> tuple[Document, Document, Any]:
            found = outline(directory)
            summary = {}
            if found.has_config and any(_has_results(key) for key in found.contents.tables):
                summary = station_summary(directory, on_progress=job.report, **settings)
            job.report()
            return found, summary, pipeline.analyze_bench(directory, method=method) if found.measurement_count else None

        def show(results: tuple[Document, Document, Any]) -> None:
            self.settings = settings
            self._show(*results)

        self.shell.tasks.run("Analysing", analyse, show, key="review", on_error=self._refused)

    def choose_bench_method(self, method: str) -> None:
        self.bench_method = method
        self.reload()

    def show_day(self, day: dt.date, module: str | None = None) -> None:
        self._view.page("Sweeps").go_to(day, module)

    def log(self, entry: Callable[[Logbook], object]) -> None:
        directory = self.directory
        self.shell.tasks.run(
            "Writing to the log", lambda _: entry(Logbook(directory)), lambda _: self.shell.data_changed.emit()
        )

    def _refused(self, text: str) -> None:
        self.shell.said.emit(text)
        if self._view.campaign is self and self._pages_for is None:
            self._view.present(
                self.directory.name, "", {"Summary": lambda: empty_state("No results", text)}, None, self
            )
        self.changed.emit()  # puts the controls back to what the results were made with

    def _show(self, found: Document, summary: Document, bench: Any) -> None:
        if self._view.campaign is not self:
            return
        self.outline, self.summary = found, summary
        series = {one["name"]: one for one in summary.get("series", [])}
        self.series.fill(dict(zip(series, series_from_documents(list(series.values())), strict=True)))
        self.changed.emit()
        # The station's pages follow by themselves, and so keep the user's place.
        if (
            wanted := (bool(summary.get("days")), bool(series), bench and (bench.method, found.event_count))
        ) != self._pages_for:
            self._pages_for = wanted
            name = self.shell.config.name if self.shell.config else self.directory.name
            self._view.present(
                name, "Simulated data" * found.simulated, self._pages(bench), self._write_report, self
            )

    def _pages(self, bench: Any) -> dict[str, Callable[[], QWidget]]:
        pages: dict[str, Callable[[], QWidget]] = {}
        if self.summary.get("days"):
            pages |= {"Summary": lambda: OverviewPage(self), "Sweeps": lambda: DayPage(self)}
        if self.series.names:
            pages["Intervals"] = lambda: IntervalsPage(self.shell, self.series)
            pages["When to clean"] = lambda: CleaningPage(self.shell, self.series)
        if self.summary.get("days") or self.series.names:
            pages["Findings"] = lambda: DetailsPage(self)
        if bench is not None:
            from .bench import bench_pages

            pages |= bench_pages(self.shell, bench, self.choose_bench_method)
        pages = pages or {"Summary": lambda: empty_state("No results yet", _NOTHING_YET)}
        return pages | {"Raw data": lambda: RawPage(self)}

    def _write_report(self, out: Path) -> None:
        from ...report import campaign_report

        campaign_report(self.directory, out, bench_method=self.bench_method, **self.series.economics, **self.settings)
