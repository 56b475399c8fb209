"""The economics of cleaning."""

from PySide6.QtWidgets import QWidget

from ....analysis.cleaning import CleaningPlan, plan_findings
from ...colours import BLUE, GREY, VERMILION
from ..plot import Plot
from ..shell import Shell
from ..table import Shown, Table
from ..widgets import choice, column, label, number_box, panel, refill, row
from .series import SeriesSet


class CleaningPage(QWidget):
    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        super().__init__()
        self._shell, self._series = shell, series
        self.name = choice([], self._plan)
        self.price = number_box(series.price, 1e7, 1, " a MWh", self._set_prices)
        self.cost = number_box(series.cost, 1e6, 2, " a kWp", self._set_prices)
        self.daily_yield = number_box(0, 24, 1, " kWh/kWp", self._plan)
        self.daily_yield.setSpecialValueText("from the data")
        self.verdict, self.detail = label(look="figure", wrap=True), label(wrap=True)
        self.plot = Plot(shell, "Gain over never cleaning", "Cleaning period (days)", "Gain (money a kWp)")
        self.grid = Table()
        grid = column(label("Best period in days, by cost a kWp and price a MWh", "heading"), (self.grid, 1))
        inputs = (label("Price"), self.price, label("One cleaning"), self.cost, label("Daily yield"), self.daily_yield)
        self.setLayout(
            column(
                row(self.name, None, *inputs),
                panel(column(self.verdict, self.detail), "card", 12),
                (row((self.plot, 3), (panel(grid, "card", 10), 2)), 1),
            )
        )
        series.changed.connect(self._plan)
        self._plan()

    def _set_prices(self) -> None:
        self._series.set_prices(self.price.value(), self.cost.value())

    def _plan(self) -> None:
        refill(self.name, self._series.names)
        name, daily_yield = self.name.currentText(), self.daily_yield.value()
        self._shell.tasks.run(
            "Planning", lambda _: self._series.plan(name, daily_yield), self._show, key="plan", on_error=self._refuse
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
