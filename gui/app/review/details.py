"""The Findings page of a campaign: its findings in words, and a choice of the tables behind them."""

from PySide6.QtWidgets import QWidget

from ....analysis.findings.campaign import reference_caveats
from ....analysis.tables.definition import Table as ResultTable
from ....analysis.tables.station import station_tables
from ..table import Table
from ..widgets import Sentences, choice, column, label, refill, row
from .state import CampaignState


class DetailsPage(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self._state = state
        self._tables: dict[str, ResultTable] = {}
        """Those that have rows, by title."""
        self.findings = Sentences()
        self.which = choice([], self._show_table)
        self.note = label(look="faint")
        self.table = Table()
        self.setLayout(
            column(
                row(label("Findings", "heading"), label("± is a 95 % interval", "faint"), None),
                (self.findings, 1),
                row(self.which, self.note, None),
                (self.table, 1),
            )
        )
        state.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        summary = self._state.summary
        notes = [f"Note: {note}" for note in summary.notes]
        self.findings.say([*summary.findings, *reference_caveats(summary), *notes])
        self._tables = {table.title: table for table in station_tables(summary).values() if len(table)}
        refill(self.which, self._tables)
        self._show_table()

    def _show_table(self) -> None:
        table = self._tables.get(self.which.currentText())
        self.which.setVisible(table is not None)
        self.table.setVisible(table is not None)
        if table is not None:
            self.note.setText(table.note)
            self.table.show_table(table)
