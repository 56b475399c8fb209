"""Instrument health and events. The chosen row is spelt out below its table."""

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ..table import Shown, Table
from ..widgets import column, label

_MOST_LETTERS = 400


class Listing(QWidget):
    def __init__(self, headings: dict[str, str], identity: str) -> None:
        """The frames have the `headings`' columns, `identity`, and `whole` for the row in words."""
        super().__init__()
        self._shown = {name: Shown(heading) for name, heading in headings.items()}
        self._identity, self._chosen = identity, None
        self.frame = pd.DataFrame()
        self.table, self.whole = Table(), label(wrap=True)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.setAutoScroll(False)
        self.table.chosen.connect(self._choose)
        self.whole.setMargin(4)
        self.whole.hide()
        self.setLayout(column((self.table, 1), self.whole))

    def show_frame(self, frame: pd.DataFrame) -> None:
        """The user keeps the place and the chosen row."""
        if frame.equals(self.frame):
            return
        self.frame, position = frame, self.table.verticalScrollBar().value()
        self.table.show_frame(frame, self._shown)
        self.table.verticalScrollBar().setValue(position)
        self.whole.setVisible(still_there := self._chosen in (names := list(frame[self._identity])))
        if still_there:
            self.table.selectRow(names.index(self._chosen))

    def _choose(self, row: pd.Series) -> None:
        self._chosen = row[self._identity]
        self.whole.setText(row["whole"][:_MOST_LETTERS])
        self.whole.show()
