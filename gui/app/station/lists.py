"""Instrument health and events. The chosen row is spelt out below its table."""

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ....analysis.tables.definition import TableDefinition
from ..table import Table
from ..widgets import column, label

_MOST_LETTERS = 400


class Listing(QWidget):
    def __init__(self, definition: TableDefinition, id_column: str) -> None:
        """Besides the definition's columns, the frames have `id_column`, and `whole` for the row in words."""
        super().__init__()
        self._definition = definition
        self._id_column = id_column
        self._chosen_id = None
        self.frame = pd.DataFrame()
        self.table = Table()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setAutoScroll(False)
        self.table.chosen.connect(self._choose)
        self.whole = label(wrap=True)
        self.whole.setMargin(4)
        self.whole.hide()
        self.setLayout(column((self.table, 1), self.whole))

    def show_frame(self, frame: pd.DataFrame) -> None:
        """The user keeps the scroll position and the chosen row."""
        if frame.equals(self.frame):
            return
        self.frame = frame
        scroll_position = self.table.verticalScrollBar().value()
        self.table.show_table(self._definition.fill(frame))
        self.table.verticalScrollBar().setValue(scroll_position)
        ids = list(frame[self._id_column])
        still_listed = self._chosen_id in ids
        self.whole.setVisible(still_listed)
        if still_listed:
            self.table.selectRow(ids.index(self._chosen_id))

    def _choose(self, row: pd.Series) -> None:
        self._chosen_id = row[self._id_column]
        self.whole.setText(row["whole"][:_MOST_LETTERS])
        self.whole.show()
