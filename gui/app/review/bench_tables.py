"""The page that shows one of the bench's result tables at a time. In a campaign it can also undo a measurement."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....acquisition.logbook import Logbook
from ....analysis.tables.bench import bench_tables
from ..shell import Shell
from ..table import Table
from ..widgets import ask, button, choice, column, label, row


class TablesPage(QWidget):
    """`frames` are the results by name, such as "weeks"."""

    def __init__(self, frames: Mapping[str, pd.DataFrame]) -> None:
        super().__init__()
        self._tables = list(bench_tables(frames).values())
        self.which = choice((table.title for table in self._tables), self._show)
        self.table = Table()
        hint = label("± is a 95 % interval. Ctrl+C copies the selected rows.", "faint")
        self.top = row(label("Table"), self.which, None, hint)
        self.setLayout(column(self.top, (self.table, 1)))
        if self._tables:
            self._show()

    def _show(self) -> None:
        self.table.show_table(self._tables[self.which.currentIndex()])


class CampaignTablesPage(TablesPage):
    def __init__(self, shell: Shell, directory: Path, frames: Mapping[str, pd.DataFrame]) -> None:
        super().__init__(frames)
        self._shell, self._directory = shell, directory
        self.top.addWidget(button("Undo the measurement…", self._ask_to_undo))

    def _ask_to_undo(self) -> None:
        frame, selected = self.table.frame, self.table.selectionModel().selectedRows()
        if len(selected) != 1 or "measurement" not in frame:
            self._shell.said.emit("Select one row of a table that lists measurements, such as By week.")
            return
        number = int(frame["measurement"].iloc[selected[0].row()])
        samples = ", ".join(frame.loc[frame["measurement"] == number, "sample"].astype(str).unique())
        text = f"Undo measurement {number}, of {samples}? Its readings stay stored, but no longer count."
        if ask(self, text, "Undo it", "Cancel") == "Undo it":
            self._undo(number)

    def _undo(self, number: int) -> None:
        shell, directory = self._shell, self._directory
        shell.tasks.run("Undoing it", lambda _: Logbook(directory).retract(number), lambda _: shell.data_changed.emit())
