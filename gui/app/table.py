"""A DataFrame on screen."""

from typing import Any

import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QApplication, QTableView

from ...analysis.tables import definition

_LONGEST_CELL = 300  # characters
_ROOT = QModelIndex()
_BREATHING_ROOM = 8  # pixels


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.table = definition.raw_table(pd.DataFrame())

    def rowCount(self, parent: Any = _ROOT) -> int:
        return len(self.table)

    def columnCount(self, parent: Any = _ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return self.table.columns[section].heading
        return None

    def data(self, index: Any, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            is_number = self.table.columns[index.column()].is_number
            side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
            return side | Qt.AlignmentFlag.AlignVCenter
        if role == Qt.ItemDataRole.DisplayRole:
            return " ".join(self.table.text_at(index.row(), index.column())[:_LONGEST_CELL].split())
        return None


class Table(QTableView):
    """Sorts on a click, and copies as tab-separated text."""

    chosen = Signal(object)
    """The selected row, as a Series."""

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model()
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(22)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(30)
        header.setMaximumSectionSize(520)
        header.setHighlightSections(False)
        header.sectionClicked.connect(self._sort)
        self.selectionModel().currentRowChanged.connect(self._announce)

    @property
    def frame(self) -> pd.DataFrame:
        return self._model.table.frame

    @property
    def shown(self) -> definition.Table:
        return self._model.table

    def show_table(self, table: definition.Table) -> None:
        self._model.beginResetModel()
        self._model.table = table
        self._model.endResetModel()
        self._fit_columns()

    def show_frame(self, frame: pd.DataFrame) -> None:
        """Raw data, under its own column names."""
        self.show_table(definition.raw_table(frame))

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_columns()  # the window's padding is not known before
        super().showEvent(event)

    def _fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for number in range(len(self.shown.columns)):
            self.setColumnWidth(number, self.columnWidth(number) + _BREATHING_ROOM)

    def text_at(self, row: int, column: int) -> str:
        return self._model.data(self._model.index(row, column))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            return super().keyPressEvent(event)
        from ...acquisition.store.spreadsheets import inert

        rows = sorted(index.row() for index in self.selectionModel().selectedRows())[:10_000]
        lines = [self.shown.headings]
        lines += [[self.text_at(row, column) for column in range(len(lines[0]))] for row in rows]
        QApplication.clipboard().setText("\n".join("\t".join(map(inert, line)) for line in lines))

    def _announce(self, index: QModelIndex, _: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self.frame.iloc[index.row()])

    def _sort(self, section: int) -> None:
        values = self.shown.values[section]
        keys = values.astype(str) if values.dtype == object else values
        order = keys.sort_values(ascending=not keys.dropna().is_monotonic_increasing, kind="stable").index
        self.show_table(self.shown.take(order.to_numpy()))
