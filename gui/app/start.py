"""The first view: open something, set something up, or try the demo."""

from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QListWidget, QListWidgetItem, QWidget

from .shell import Shell, View
from .tasks import Job
from .widgets import button, column, label, panel, row


class StartView(View):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.recent = QListWidget()
        self.recent.setObjectName("navigation")
        self.recent.itemClicked.connect(lambda item: shell.open(item.data(Qt.ItemDataRole.UserRole)))
        self._none_yet = label("None yet. Try the demo, or set up a station.", "faint")
        self.demo_button = button("Try the demo", self._run_demo, primary=True)
        choices = row(
            _choice_card(
                "Review",
                "Open a campaign, or a logger, plant, I-V or spectrum file. You can also drop it on this window.",
                button("Open a campaign…", self.choose_campaign),
                button("Open a file…", self.choose_file),
            ),
            _choice_card(
                "Measure",
                "Start from a preset. It works on simulated instruments until yours are connected.",
                button("New station…", lambda: self.set_up("station")),
                button("New bench…", lambda: self.set_up("bench")),
            ),
            _choice_card(
                "Look around",
                "Half a year of a simulated 24-module station. It takes about half a minute.",
                self.demo_button,
            ),
        )
        recent = panel(column(label("Recent campaigns", "heading"), self._none_yet, (self.recent, 1)), "card", 14)
        heading = label("Sundust", "title"), label("Measure what dust costs solar modules.", "faint")
        layout = column(*heading, choices, (recent, 1))
        self.setLayout(layout)
        layout.setContentsMargins(60, 30, 60, 30)
        layout.setSpacing(14)
        shell.opened.connect(self._list_recent)
        self._list_recent()

    def choose_campaign(self) -> None:
        name = QFileDialog.getExistingDirectory(self, "Open a campaign's folder")
        if name:
            self.shell.open(Path(name))

    def choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open a data file")
        if name:
            self.shell.open(Path(name))

    def set_up(self, kind: str) -> None:
        from .setup import new_campaign

        new_campaign(self, self.shell, kind)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.shell.recent:
            item = QListWidgetItem(f"{path.name}    ({path.parent})", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, path)
        self._none_yet.setVisible(not self.recent.count())

    def _run_demo(self) -> None:
        cache_folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericCacheLocation)
        directory = Path(str(self.shell.settings.value("demo", Path(cache_folder) / "sundust" / "demo")))

        def write(job: Job) -> None:
            from ...acquisition.demo.station import write_demo

            write_demo(directory, lambda text, share: job.report(share, text))

        self.shell.tasks.run("Making the demo", write, lambda _: self.shell.open(directory), key="demo")


def _choice_card(heading: str, text: str, *buttons: QWidget) -> tuple[QWidget, int]:
    """A card with its stretch factor, so that the cards of a row are equally wide."""
    content = column(label(heading, "figure"), label(text, "faint", wrap=True), None, row(*buttons, None))
    return panel(content, "card", 14), 1
