"""The review page on when to clean: the user's prices, and the plan that follows from them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from ....analysis.cleaning import CleaningPlan
from ....analysis.findings.cleaning import plan_findings
from ....analysis.tables.cleaning import GRID, PERIODS, grid_table, periods_table
from ...figures.cleaning import GAIN_LABEL, GAIN_TITLE, PERIOD_LABEL, gain_figure
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import choice, column, label, number_box, panel, refill, row
from .series import SeriesSet

_METHODS = {"Default": "default", "Urrejola, as published": "urrejola"}
_INPUTS_PER_LINE = 4


class CleaningPage(QWidget):
    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        super().__init__()
        self._shell = shell
        self._series = series
        self.name = choice([], self._plan)
        self.method = choice(_METHODS, self._set_case)
        self.price = number_box(series.case["price"], 1e7, 1, " a MWh", self._set_case)
        self.cost = number_box(series.case["cost"], 1e6, 2, " a kWp", self._set_case)
        self.rate = number_box(0, 20, 3, " %/day", self._set_case)
        self.daily_yield = number_box(0, 24, 1, " kWh/kWp", self._set_case)
        self.horizon = number_box(0, 3660, 0, " days", self._set_case)
        self.discount = number_box(10, 100, 1, " % a year", self._set_case)
        self.cleaning_rain = number_box(series.cleaning_rain_mm, 1000, 1, " mm a day", self._set_case)
        self.rate.setSpecialValueText("from the data")
        self.daily_yield.setSpecialValueText("from the data")
        self.horizon.setSpecialValueText("the method's")
        self.verdict = label(look="figure", wrap=True)
        self.detail = label(wrap=True)
        self.plot = Plot(shell, GAIN_TITLE, PERIOD_LABEL, GAIN_LABEL)
        self.grid = Table()
        self.periods = Table()
        self._grid_note = label(look="faint", wrap=True)
        self.setLayout(
            column(
                row(column(self.name, None), None, self._inputs()),
                panel(column(self.verdict, self.detail), "card", 12),
                (row((self.plot, 3), (self._tables(), 2)), 1),
            )
        )
        series.changed.connect(self._plan)
        self._plan()

    def _inputs(self) -> QGridLayout:
        boxes_by_title = {
            "Price": self.price,
            "One cleaning": self.cost,
            "Soiling rate": self.rate,
            "Daily yield": self.daily_yield,
            "Method": self.method,
            "Horizon": self.horizon,
            "Discount rate": self.discount,
            "Rain that cleans": self.cleaning_rain,
        }
        inputs = QGridLayout()
        for position, (title, box) in enumerate(boxes_by_title.items()):
            line, place = divmod(position, _INPUTS_PER_LINE)
            inputs.addWidget(label(title), line, 2 * place, Qt.AlignmentFlag.AlignRight)
            inputs.addWidget(box, line, 2 * place + 1)
        return inputs

    def _tables(self) -> QTabWidget:
        grid = column(label(GRID.title, "heading", wrap=True), (self.grid, 1), self._grid_note)
        periods = column(
            label(PERIODS.title, "heading", wrap=True), (self.periods, 1), label(PERIODS.note, "faint", wrap=True)
        )
        tabs = QTabWidget()
        tabs.addTab(panel(grid, "card", 10), "Other prices")
        tabs.addTab(panel(periods, "card", 10), "Other periods")
        return tabs

    def _set_case(self) -> None:
        self._series.set_case(
            price=self.price.value(),
            cost=self.cost.value(),
            rate=self.rate.value() or None,
            daily_yield=self.daily_yield.value() or None,
            method=_METHODS[self.method.currentText()],
            horizon_days=round(self.horizon.value()) or None,
            discount_rate=self.discount.value() / 100,
            cleaning_rain_mm=self.cleaning_rain.value(),
        )

    def _plan(self) -> None:
        refill(self.name, self._series.names)
        name = self.name.currentText()
        self._shell.tasks.run(
            "Planning", lambda _: self._series.plan(name), self._show, key="plan", on_error=self._show_refusal
        )

    def _show_refusal(self, reason: str) -> None:
        self.verdict.setText("No plan yet")
        self.detail.setText(reason)
        self.plot.clear()
        self.grid.show_table(GRID.fill(None))
        self.periods.show_table(PERIODS.fill(None))
        self._grid_note.clear()

    def _show(self, plan: CleaningPlan) -> None:
        verdict, *details = plan_findings(plan)
        self.verdict.setText(verdict)
        self.detail.setText("\n".join([*details, *plan.notes]))
        self.plot.draw(gain_figure(plan))
        grid = grid_table(plan)
        self.grid.show_table(grid)
        self._grid_note.setText(grid.note)
        self.periods.show_table(periods_table(plan))
