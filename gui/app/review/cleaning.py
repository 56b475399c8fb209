"""The economics of cleaning."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ....analysis.cleaning import CleaningPlan
from ....analysis.findings.cleaning import plan_findings
from ...colours import BLUE, GREY, VERMILION
from ..plot import Plot
from ..shell import Shell
from ..table import Shown, Table
from ..widgets import choice, column, label, number_box, panel, refill, row
from .series import SeriesSet

_METHODS = {"Default": "default", "Urrejola, as published": "urrejola"}


class CleaningPage(QWidget):
    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        super().__init__()
        self._shell, self._series = shell, series
        self.name = choice([], self._plan)
        self.method = choice(_METHODS, self._set_case)
        self.price = number_box(series.case["price"], 1e7, 1, " a MWh", self._set_case)
        self.cost = number_box(series.case["cost"], 1e6, 2, " a kWp", self._set_case)
        self.rate = number_box(0, 20, 3, " %/day", self._set_case)
        self.daily_yield = number_box(0, 24, 1, " kWh/kWp", self._set_case)
        self.horizon = number_box(0, 3660, 0, " days", self._set_case)
        self.discount = number_box(10, 100, 1, " % a year", self._set_case)
        self.cleaning_rain = number_box(3.5, 1000, 1, " mm a day", self._set_case)
        for box, text in (
            (self.rate, "from the data"),
            (self.daily_yield, "from the data"),
            (self.horizon, "the method's"),
        ):
            box.setSpecialValueText(text)
        self.verdict, self.detail = label(look="figure", wrap=True), label(wrap=True)
        self.plot = Plot(shell, "Gain over never cleaning", "Cleaning period (days)", "Gain (money a kWp)")
        self.grid = Table()
        grid = column(label("Best period in days, by cost a kWp and price a MWh", "heading"), (self.grid, 1))
        inputs = QGridLayout()
        titled = {
            "Price": self.price,
            "One cleaning": self.cost,
            "Soiling rate": self.rate,
            "Daily yield": self.daily_yield,
            "Method": self.method,
            "Horizon": self.horizon,
            "Discount rate": self.discount,
            "Rain that cleans": self.cleaning_rain,
        }
        for position, (title, box) in enumerate(titled.items()):
            line, place = divmod(position, 4)
            inputs.addWidget(label(title), line, 2 * place, Qt.AlignmentFlag.AlignRight)
            inputs.addWidget(box, line, 2 * place + 1)
        self.setLayout(
            column(
                row(column(self.name, None), None, inputs),
                panel(column(self.verdict, self.detail), "card", 12),
                (row((self.plot, 3), (panel(grid, "card", 10), 2)), 1),
            )
        )
        series.changed.connect(self._plan)
        self._plan()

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
            "Planning", lambda _: self._series.plan(name), self._show, key="plan", on_error=self._refuse
        )

    def _refuse(self, text: str) -> None:
        self.verdict.setText("No plan yet")
        self.detail.setText(text)
        self.plot.clear()
        self.grid.show_frame(self.grid.frame[:0], {})

    def _show(self, plan: CleaningPlan) -> None:
        first, *rest = plan_findings(plan)
        self.verdict.setText(first)
        self.detail.setText("\n".join([*rest, *plan.notes]))
        self.plot.clear()
        # Cleaning every few days loses so much that it would flatten the rest of the curve.
        periods = plan.periods[plan.periods["gain"] > -max(plan.gain, plan.money_lost_uncleaned / 2, 1e-3)]
        periods = periods[periods["period"] <= 1.3 * plan.periods["period"][plan.periods["cleanings"] > 0].max()]
        self.plot.line("Never cleaning", periods["period"], 0 * periods["gain"], GREY, dashed=True, key=False)
        self.plot.line(f"In {plan.case.days} days", periods["period"], periods["gain"], BLUE)
        if plan.best_period:
            self.plot.points("Best", [plan.best_period], [plan.gain], VERMILION, shape=3, size=12)
        self.plot.fit_view()
        best = plan.grid.pivot(index="cost", columns="price", values="best_period").rename(columns="{:g}".format)
        headings = {"cost": Shown("Cost", "g")} | {str(price): Shown(str(price), ".0f") for price in best}
        self.grid.show_frame(best.reset_index(), headings)
