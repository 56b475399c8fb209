"""The Review tab: a list of pages, for a campaign or for a file."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QListWidget, QStackedWidget, QWidget

from ..shell import Shell, View
from ..tasks import Job
from ..widgets import button, column, empty_state, label, panel, row

Pages = Mapping[str, Callable[[], QWidget]]
"""By name. Each is made when it is first shown."""
Report = Callable[[Path], object]
"""Writes the report of what is shown. It is called off the UI thread."""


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
        self.campaign: Any = None
        shell.opened.connect(self._load_campaign)
        shell.data_changed.connect(lambda: self.campaign and self.campaign.reload())
        if shell.directory:
            self._load_campaign()

    def present(self, subject: str, remark: str, pages: Pages, report: Report | None, campaign: Any = None) -> None:
        """Show these pages in place of what was there. `campaign` is the review that keeps them up to date."""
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
        """Turns to it."""
        self.navigation.setCurrentRow(list(self._makers).index(name))
        return self._pages[name]

    def save_report(self) -> None:
        if (report := self._report) is None:
            self.shell.said.emit("There are no results to report yet. Open a campaign, or a station or plant file.")
        elif name := QFileDialog.getSaveFileName(self, "Save a report", "report.html", "Web page (*.html)")[0]:
            self.shell.tasks.run("Writing the report", lambda _: report(Path(name)), lambda _: self._saved(name))

    def export_campaign(self) -> None:
        kinds = {
            "Results as a workbook (*.xlsx)": ["results"],
            "Everything as HDF5 (*.h5)": [],
            "Everything as CSV (*.csv)": [],
        }
        if (directory := self.shell.directory) is None:
            return self.shell.said.emit("No campaign is open. Open one under Start.")
        name, kind = QFileDialog.getSaveFileName(self, "Export the campaign", "export", ";;".join(kinds))

        def write(job: Job) -> list[Path]:
            from ....analysis.campaign import export_campaign

            out = Path(name).with_suffix(kind[kind.rindex(".") : -1])
            return export_campaign(directory, out, only=kinds[kind], on_progress=job.report)

        if name:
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
        from .campaign import CampaignReview

        self.present("", "", {}, None)
        self._stack.setCurrentWidget(self._waiting)
        self.campaign = CampaignReview(self.shell, self)
