"""A campaign's bench tables, in which a measurement can be taken back."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ....acquisition.logbook import Logbook
from ..shell import Shell
from ..widgets import ask, button
from .bench_tables import TablesPage


class CampaignTablesPage(TablesPage):
    def __init__(self, shell: Shell, directory: Path, tables: Mapping[str, pd.DataFrame]) -> None:
        super().__init__(tables)
        self._shell, self._directory = shell, directory
        self.top.addWidget(button("Undo the measurement…", self._ask))

    def _ask(self) -> None:
        frame, selected = self.table.frame, self.table.selectionModel().selectedRows()
        if len(selected) != 1 or "measurement" not in frame:
            return self._shell.said.emit("Select one row of a table that lists measurements, such as By week.")
        number = int(frame["measurement"].iloc[selected[0].row()])
        samples = ", ".join(frame.loc[frame["measurement"] == number, "sample"].astype(str).unique())
        text = f"Undo measurement {number}, of {samples}? Its readings stay stored, but no longer count."
        if ask(self, text, "Undo it", "Cancel") == "Undo it":
            self._undo(number)

    def _undo(self, number: int) -> None:
        shell, directory = self._shell, self._directory
        shell.tasks.run("Undoing it", lambda _: Logbook(directory).retract(number), lambda _: shell.data_changed.emit())
