"""The Review tab: a list of pages, for a campaign or for a file."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QFileDialog, QListWidget, QStackedWidget, QWidget

from ..shell import Shell, View
from ..tasks import Job
from ..widgets import button, column, empty_state, label, panel, row
from .pages import Pages, Report

if TYPE_CHECKING:
    from .state import CampaignState, Results

_EXPORTS = {
    "Results as a workbook (*.xlsx)": (".xlsx", ["results"]),
    "Everything as HDF5 (*.h5)": (".h5", []),
    "Everything as CSV (*.csv)": (".csv", []),
}
"""The file's suffix and the tables, by the filter of the file dialog."""


class ReviewView(View):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._makers: Pages = {}
        self._pages: dict[str, QWidget] = {}
        self._report: Report | None = None
        self.navigation, self._stack = QListWidget(), QStackedWidget()
        self.navigation.setObjectName("navigation")
        self.navigation.currentTextChanged.connect(self._turn_to)
        self.subject, self.remark = label(look="heading", wrap=True), label(look="faint", wrap=True)
        self._save = button("Save a report…", self.save_report)
        self._side = panel(column(self.subject, self.remark, (self.navigation, 1), self._save))
        self._side.setFixedWidth(150)
        self._empty = empty_state("Nothing is open", "Open a campaign or a file under Start, or drop one here.")
        self._waiting = empty_state(
            "Analysing…", "The first time, every I-V curve is fitted. If you cancel, F5 starts again."
        )
        for state in (self._empty, self._waiting):
            self._stack.addWidget(state)
        self.setLayout(row(self._side, (self._stack, 1)))
        self._side.hide()
        self.campaign: CampaignState | None = None
        self._campaign_pages_key: object = None
        shell.opened.connect(self._load_campaign)
        shell.data_changed.connect(self._reload_campaign)
        if shell.directory:
            self._load_campaign()

    def present(
        self, subject: str, remark: str, pages: Pages, report: Report | None, campaign: "CampaignState | None" = None
    ) -> None:
        """Show these pages in place of what was there. `campaign` is the state that keeps them up to date."""
        self.campaign = campaign
        for page in self._pages.values():
            self._stack.removeWidget(page)
            page.deleteLater()
        self._makers, self._pages, self._report = pages, {}, report
        self.subject.setText(subject)
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self._side.setVisible(bool(pages))
        self._save.setVisible(report is not None)
        self.navigation.clear()
        self.navigation.addItems(list(pages))
        self.navigation.setCurrentRow(0)

    def page(self, name: str) -> Any:
        """Turn to a page, and return it."""
        self.navigation.setCurrentRow(list(self._makers).index(name))
        return self._pages[name]

    def save_report(self) -> None:
        report = self._report
        if report is None:
            self.shell.said.emit("There are no results to report yet. Open a campaign, or a station or plant file.")
            return
        name, _ = QFileDialog.getSaveFileName(self, "Save a report", "report.html", "Web page (*.html)")
        if name:
            self.shell.tasks.run("Writing the report", lambda _: report(Path(name)), lambda _: self._saved(name))

    def export_campaign(self) -> None:
        directory = self.shell.directory
        if directory is None:
            self.shell.said.emit("No campaign is open. Open one under Start.")
            return
        name, kind = QFileDialog.getSaveFileName(self, "Export the campaign", "export", ";;".join(_EXPORTS))
        if not name:
            return
        suffix, only = _EXPORTS[kind]

        def write(job: Job) -> list[Path]:
            from ....analysis.campaign import export_campaign

            return export_campaign(directory, Path(name).with_suffix(suffix), only=only, on_progress=job.report)

        self.shell.tasks.run(
            "Exporting", write, lambda files: self._saved(f"{len(files)} file(s) in {files[0].parent}")
        )

    def _saved(self, what: str) -> None:
        self.shell.said.emit(f"Saved {what}.")

    def _turn_to(self, name: str) -> None:
        if name and name not in self._pages:
            self._pages[name] = self._makers[name]()
            self._stack.addWidget(self._pages[name])
        self._stack.setCurrentWidget(self._pages.get(name, self._empty))

    def _load_campaign(self) -> None:
        from .state import CampaignState  # the analysis is imported late, so that the window opens quickly

        self.present("", "", {}, None)
        self._stack.setCurrentWidget(self._waiting)
        state = CampaignState(self.shell)
        self.campaign, self._campaign_pages_key = state, None
        state.analysed.connect(lambda results: self._show_campaign(state, results))
        state.failed.connect(lambda text: self._show_failure(state, text))
        state.day_wanted.connect(self._show_day)
        state.reload()

    def _reload_campaign(self) -> None:
        if self.campaign is not None:
            self.campaign.reload()

    def _show_campaign(self, state: "CampaignState", results: "Results") -> None:
        from .campaign import campaign_pages, pages_key, write_report

        if state is not self.campaign or pages_key(results) == self._campaign_pages_key:
            return
        self._campaign_pages_key = pages_key(results)
        name = self.shell.config.name if self.shell.config else state.directory.name
        remark = "Simulated data" if results.outline.simulated else ""
        self.present(name, remark, campaign_pages(state, results), lambda out: write_report(state, out), state)

    def _show_failure(self, state: "CampaignState", text: str) -> None:
        """Earlier results stay on show, if there are any."""
        if state is self.campaign and self._campaign_pages_key is None:
            self.present(state.directory.name, "", {"Summary": lambda: empty_state("No results", text)}, None, state)

    def _show_day(self, day: dt.date, module: str | None) -> None:
        from .campaign import SWEEPS_PAGE

        self.page(SWEEPS_PAGE).go_to(day, module)
