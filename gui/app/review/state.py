"""What the pages of an open campaign share: its results, and the user's choices that they were made with."""

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from ....acquisition.logbook import Logbook
from ....acquisition.store.layout import SWEEPS
from ....analysis.campaign.browse import Outline, outline
from ....analysis.campaign.results import CampaignSummary
from ....analysis.campaign.summary import bench_summary, campaign_summary
from ..shell import Shell
from ..tasks import Job
from .series import SeriesSet

if TYPE_CHECKING:
    from ....analysis.campaign.bench import BenchResults


class Results(NamedTuple):
    """`summary` is None for a campaign without a station, and `bench` for one without a bench."""

    outline: Outline
    summary: CampaignSummary | None
    bench: "BenchResults | None"


class CampaignState(QObject):
    """Analyses the campaign off the UI thread, and again whenever the user changes a setting or the log."""

    analysed = Signal(object)
    """New Results, after `changed`."""
    failed = Signal(str)
    changed = Signal()
    """The pages should show the results and the settings again."""
    day_wanted = Signal(object, object)
    """The user asks for the sweeps of a date, and perhaps of one module."""

    outline: Outline
    summary: CampaignSummary
    """Both are set before any page that needs them is made."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.directory = Path(str(shell.directory))
        self.settings: dict[str, Any] = {}
        """What the user changed in the [analysis] table, for as long as the campaign is open."""
        self.bench_method = "default"
        self.series = SeriesSet(shell, absolute=True)

    def reload(self, **changes: Any) -> None:
        """Analyse with these changes to the settings. They are dropped if the analysis refuses them."""
        settings, directory, bench_method = self.settings | changes, self.directory, self.bench_method

        def analyse(job: Job) -> Results:
            held = outline(directory)
            summary = None
            if _has_station_data(held):
                summary = campaign_summary(directory, on_progress=job.report, **settings)
            job.report()
            return Results(held, summary, bench_summary(directory, method=bench_method))

        def take(results: Results) -> None:
            self.settings = settings
            self._take(results)

        self.shell.tasks.run("Analysing", analyse, take, key="review", on_error=self._refuse)

    def choose_bench_method(self, method: str) -> None:
        self.bench_method = method
        self.reload()

    def show_day(self, day: dt.date, module: str | None = None) -> None:
        self.day_wanted.emit(day, module)

    def log(self, entry: Callable[[Logbook], object]) -> None:
        """Write to the logbook off the UI thread, and then have every view read the campaign again."""
        directory = self.directory
        self.shell.tasks.run(
            "Writing to the log", lambda _: entry(Logbook(directory)), lambda _: self.shell.data_changed.emit()
        )

    def _take(self, results: Results) -> None:
        self.outline = results.outline
        if results.summary is not None:
            self.summary = results.summary
            self.series.fill(self.summary.series, self.summary.cleaning_rain_mm)
        self.changed.emit()
        self.analysed.emit(results)

    def _refuse(self, text: str) -> None:
        self.shell.said.emit(text)
        self.failed.emit(text)
        self.changed.emit()  # puts the controls back to what the results were made with


def _has_station_data(held: Outline) -> bool:
    """Whether the station analysis has a config and something to take: sweeps, another system's Pmax, or a sensor."""
    keys = held.contents.tables
    return held.has_config and any(key[0] == SWEEPS or key[-1] in ("p_mp", "soiling_ratio") for key in keys)
