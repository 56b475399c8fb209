"""A file's columns, each with its use and its unit, for the user to correct."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem

from ....acquisition.readers.bench_tables import bench_quantities
from ....acquisition.readers.current_density import names_a_density
from ....acquisition.readers.meanings import Column, describe, units_of
from ....acquisition.readers.options import ReadOptions
from ....acquisition.readers.table import FileTable
from ....analysis.files.guessing import guess_roles
from ....analysis.files.roles import KINDS
from ..widgets import choice
from .fields import UNIT_TITLE, USE_TITLE

MOST_LISTED = 150
_UNIT_SOURCES = {"given": "your choice", "stated": "the file", "from its values": "its values", "assumed": "assumed"}


class ColumnTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, 4)
        self.roles: dict[str, str] = {}
        self.units: dict[str, str] = {}
        """Only those that the user chose."""
        self.boxes: dict[str, tuple[QComboBox, QComboBox]] = {}
        self._columns: list[Column] = []
        self._table: FileTable | None = None
        self._kind = ""
        self._bench_quantities: dict[str, str] = {}
        self.setHorizontalHeaderLabels(["Column", USE_TITLE, UNIT_TITLE, "Unit from"])
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(26)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for number, width in ((1, 240), (2, 110), (3, 110)):
            self.setColumnWidth(number, width)

    def show_columns(self, kind: str, table: FileTable, columns: list[Column]) -> None:
        """The user's choices stay for as long as the kind and the columns do."""
        if (kind, columns) != (self._kind, self._columns):
            self.roles, self.units = guess_roles(kind, table, columns), {}
        self._kind, self._table, self._columns = kind, table, columns
        self._bench_quantities = bench_quantities(table) if kind == "bench" else {}
        self._fill()

    def use_the_rest(self) -> None:
        """As the kind's first role, for a fleet whose columns' names say nothing."""
        for column in self._columns:
            if self._table and not column.quantity and self._table.frame[column.name].dtype.kind == "f":
                self.roles.setdefault(column.name, next(iter(KINDS[self._kind].roles)))
        self._fill()

    def forget(self) -> None:
        self.setRowCount(0)
        self.boxes = {}

    def _fill(self) -> None:
        self.forget()
        roles = KINDS[self._kind].roles
        unused = "Values" if self._kind == "spectra" else "Not used"
        self.setColumnHidden(1, not roles)  # a bench table's columns are told by their names
        listed = self._columns[:MOST_LISTED]
        self.setRowCount(len(listed))
        for number, column in enumerate(listed):
            use = choice([unused, *(role.title for role in roles.values())], lambda n=number: self._on_use(n))
            use.setCurrentIndex(list(roles).index(self.roles[column.name]) + 1 if column.name in self.roles else 0)
            self.boxes[column.name] = use, choice((), lambda n=number: self._on_unit(n))
            self._write(number, 0, column.name)
            for place, box in enumerate(self.boxes[column.name], 1):
                box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                box.wheelEvent = lambda event: event.ignore()  # scrolling the list must not change a choice
                self.setCellWidget(number, place, box)
            self._show_unit(number)

    def _on_use(self, number: int) -> None:
        name = self._columns[number].name
        self.units.pop(name, None)
        self.roles.pop(name, None)
        index = self.boxes[name][0].currentIndex()
        if index > 0:
            self.roles[name] = list(KINDS[self._kind].roles)[index - 1]
        self._show_unit(number)

    def _on_unit(self, number: int) -> None:
        name = self._columns[number].name
        unit = self.boxes[name][1].currentText()
        if unit != "?":
            self.units[name] = unit
        self._show_unit(number)

    def _show_unit(self, number: int) -> None:
        column, roles = self._columns[number], KINDS[self._kind].roles
        quantity = self._bench_quantities.get(column.name)
        if column.name in self.roles:
            quantity = next(iter(roles[self.roles[column.name]].quantities), None)
        if quantity == "current" and column.unit and names_a_density(column.unit):
            quantity = None  # so that its unit stays, and no unit of current is offered
        if self._table and quantity:
            column = describe(self._table, column.name, ReadOptions(), quantity)
        if column.name in self.units:
            column = column._replace(unit=self.units[column.name], basis="given")
        units = units_of(quantity) if quantity else []
        box = self.boxes[column.name][1]
        box.clear()
        if not units:
            box.addItem(column.unit or "")
        elif column.unit in units:
            box.addItems(units)
        else:
            box.addItems(["?", *units])
        box.setCurrentText(column.unit or "?")
        box.setEnabled(bool(units))
        source = ""
        if column.unit:
            source = _UNIT_SOURCES.get(column.basis, "")
        elif units:
            source = "not known"
        self._write(number, 3, source)

    def _write(self, number: int, place: int, text: str) -> None:
        item = QTableWidgetItem(" ".join(text.split()))
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.setItem(number, place, item)
