"""A DataFrame on screen."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QApplication, QTableView

_ROOT = QModelIndex()
_BREATHING_ROOM = 8  # pixels


class Shown(NamedTuple):
    """How one column appears."""

    heading: str
    layout: str = ".5g"
    scale: float = 1.0


def as_text(value: Any, shown: Shown) -> str:
    if value is None or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value * shown.scale, f"z{shown.layout}")
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    return " ".join(str(value)[:300].split())


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.frame = pd.DataFrame()
        self.shown: dict[str, Shown] = {}

    def rowCount(self, parent: Any = _ROOT) -> int:
        return len(self.frame)

    def columnCount(self, parent: Any = _ROOT) -> int:
        return len(self.shown)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return list(self.shown.values())[section].heading
        return None

    def data(self, index: Any, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.TextAlignmentRole):
            return None
        name = list(self.shown)[index.column()]
        values = self.frame[name]
        if role == Qt.ItemDataRole.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignRight if values.dtype.kind in "fiu" else Qt.AlignmentFlag.AlignLeft
            return side | Qt.AlignmentFlag.AlignVCenter
        value = values.iloc[index.row()]
        return as_text(value.item() if getattr(value, "ndim", None) == 0 else value, self.shown[name])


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
        return self._model.frame

    def show_frame(self, frame: pd.DataFrame, shown: Mapping[str, Shown] | None = None) -> None:
        """`shown` picks the columns. By default all appear under their own names."""
        self._model.beginResetModel()
        self._model.frame = frame.reset_index(drop=True)
        self._model.shown = {
            name: one for name, one in (shown or {str(n): Shown(str(n), ".7g") for n in frame}).items() if name in frame
        }
        self._model.endResetModel()
        self._fit_columns()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_columns()  # the window's padding is not known before
        super().showEvent(event)

    def _fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for number in range(len(self._model.shown)):
            self.setColumnWidth(number, self.columnWidth(number) + _BREATHING_ROOM)

    def text_at(self, row: int, column: int) -> str:
        return self._model.data(self._model.index(row, column))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            return super().keyPressEvent(event)
        from ...acquisition.spreadsheets import inert

        rows = sorted(index.row() for index in self.selectionModel().selectedRows())[:10_000]
        lines = [[one.heading for one in self._model.shown.values()]]
        lines += [[self.text_at(row, column) for column in range(len(lines[0]))] for row in rows]
        QApplication.clipboard().setText("\n".join("\t".join(map(inert, line)) for line in lines))

    def _announce(self, index: QModelIndex, _: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self.frame.iloc[index.row()])

    def _sort(self, section: int) -> None:
        values = self.frame[list(self._model.shown)[section]]
        keys = values.astype(str) if values.dtype == object else values
        order = keys.sort_values(ascending=not keys.dropna().is_monotonic_increasing, kind="stable").index
        self.show_frame(self.frame.loc[order], self._model.shown)
