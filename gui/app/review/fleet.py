"""The results of a soiling station's or a plant's export."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.fleet import FleetResult
from ....analysis.notation import with_interval
from ...colours import BLUE, GREY, VERMILION
from ..plot import Plot
from ..shell import Shell
from ..table import Shown, Table
from ..widgets import Sentences, choice, column, label, row
from .cleaning import CleaningPage
from .fleet_tables import FleetTablesPage, has_tables
from .intervals import IntervalsPage
from .series import Answer, SeriesSet, middays
from .view import Pages, Report

_FLEET = {
    "name": Shown("Name"),
    "loss": Shown("Lost to dust (%)", ".2f", 100),
    "soiling_rate": Shown("Rate (%/day)", ".3f"),
    "soiling_rate_u": Shown("±", ".3f", 2),
    "washes": Shown("Washes"),
    "degradation": Shown("Degradation (%/year)", ".2f"),
    "trust": Shown("Trust"),
    "quality": Shown("Quality"),
    "error": Shown("Problem"),
}
_SEASONS = {
    "season": Shown("Season"),
    "start": Shown("From"),
    "days": Shown("Days"),
    "pr": Shown("PR (%)", ".1f", 100),
    "pr_corrected": Shown("Weather-corrected PR (%)", ".1f", 100),
    "specific_yield": Shown("Yield (kWh/kWp)", ".2f"),
    "decay": Shown("Decay (points a day)", ".3f"),
}


def fleet_review(shell: Shell, result: FleetResult, title: str) -> tuple[Pages, Report]:
    series = SeriesSet(shell, absolute=result.kind == "station")
    series.fill(result.series, functools.lru_cache(8)(lambda name: result.series[name].as_document()))
    pages: dict[str, Any] = {"Summary": lambda: SummaryPage(shell, result, series)}
    if len(result.series) > 1:
        pages["Fleet"] = lambda: FleetPage(shell, result)
    pages["Intervals"] = lambda: IntervalsPage(shell, series)
    if any(one.performance for one in result.series.values()):
        pages["Performance"] = lambda: PerformancePage(shell, result)
    if has_tables(result):
        pages["Tables"] = lambda: FleetTablesPage(result)

    def report(out: Path) -> None:
        from ...report import fleet_report

        fleet_report(result, out, title, **series.economics)

    return pages | {"When to clean": lambda: CleaningPage(shell, series)}, report


class SummaryPage(QWidget):
    def __init__(self, shell: Shell, result: FleetResult, series: SeriesSet) -> None:
        super().__init__()
        self._result = result
        self.answer = Answer(shell, series)
        self.name = choice(result.series, self._draw)
        self.plot = Plot(shell, "Soiling ratio", "Date at the site", "Soiling ratio (%)", time_axis=True)
        self.findings = Sentences()
        self.findings.say([*result.findings, *result.warnings, *result.notes])
        top = row(self.name, label(f"Method: {result.method}. Bands and ± are 95 % intervals.", "faint"), None)
        self.setLayout(column(top, row(*((card, 1) for card in self.answer.cards)), (self.plot, 5), (self.findings, 2)))
        series.changed.connect(self._draw)
        self._draw()

    def _draw(self) -> None:
        one = self._result.series[name := self.name.currentText()]
        soiling, (low, high) = one.soiling, one.soiling.mean_soiling_ratio_ci
        if np.isfinite(soiling.mean_soiling_ratio):
            interval = (
                f"Between {100 * (1 - high):z.2f} and {100 * (1 - low):z.2f} %." if np.isfinite(low + high) else ""
            )
            self.answer.loss.say(f"{100 * (1 - soiling.mean_soiling_ratio):z.2f} %", f"On average. {interval}")
        else:
            self.answer.loss.say("-", one.error or soiling.quality.capitalize())
        checks = ", ".join(dict.fromkeys(check.name for check in one.checks)) or "none"
        self.answer.sure.say(f"Trust: {one.trust}", f"Data quality: {soiling.quality}. Remarks: {checks}.")
        self.answer.show_rate_and_plan(name)
        self.plot.clear()
        if len(days := soiling.daily):
            x = middays(days.index)
            self.plot.points("Measured", x, 100 * days["index"] / days["baseline"], GREY, size=4)
            self.plot.line(name, x, 100 * days["soiling_ratio"], BLUE, u=100 * days["soiling_ratio_u"])
        if len(self._result.series) > 1 and len(plant := self._result.summary.daily):
            self.plot.line("Median of all", middays(plant.index), 100 * plant["median"], VERMILION, dashed=True)
        self.plot.fit_view()


class FleetPage(QWidget):
    def __init__(self, shell: Shell, result: FleetResult) -> None:
        super().__init__()
        rows = [
            {key: getattr(one.soiling, key) for key in ("soiling_rate", "soiling_rate_u", "degradation", "quality")}
            | {"loss": 1 - one.soiling.mean_soiling_ratio, "washes": len(one.soiling.cleanings)}
            | {"name": name, "trust": one.trust, "error": one.error or ""}
            for name, one in result.series.items()
        ]
        self.table = Table()
        self.table.show_frame(fleet := pd.DataFrame(rows), _FLEET)
        self.losses = Plot(shell, "Loss", "", "Lost to dust (%)")
        self.rates = Plot(shell, "Rate", "", "Soiling rate (%/day)")
        _box(self.losses, 100 * fleet["loss"].dropna())
        _box(self.rates, fleet["soiling_rate"].dropna())
        self.setLayout(column((row((self.losses, 1), (self.rates, 1)), 1), (self.table, 1)))


def _box(plot: Plot, values: pd.Series) -> None:
    plot.item.getAxis("bottom").setTicks([[]])
    plot.item.setXRange(-1, 1.4)
    if len(values):
        lowest, lower, median, upper, highest = values.quantile([0, 0.25, 0.5, 0.75, 1])
        half, gap = 0.25, np.nan
        x = [-half, half, half, -half, -half, gap, -half, half, gap, 0, 0, gap, 0, 0]
        y = [lower, lower, upper, upper, lower, gap, median, median, gap, lowest, lower, gap, upper, highest]
        plot.line("Range, quartiles and median", x, y, BLUE)
        plot.points("Each", np.linspace(0.45, 0.85, len(values)), values, GREY, size=5)


class PerformancePage(QWidget):
    def __init__(self, shell: Shell, result: FleetResult) -> None:
        super().__init__()
        self._series = {name: (one.soiling, one.performance) for name, one in result.series.items() if one.performance}
        self.name, self.degradation = choice(self._series, self._draw), label(wrap=True)
        self.plot, self.table = Plot(shell, "Performance ratio", "Date at the site", "PR (%)", time_axis=True), Table()
        self.setLayout(column(row(self.name, (self.degradation, 1)), (self.plot, 2), (self.table, 1)))
        self._draw()

    def _draw(self) -> None:
        soiling, performance = self._series[self.name.currentText()]
        known = np.isfinite(soiling.degradation)
        rate = with_interval(soiling.degradation, soiling.degradation_u, ".2f")
        parts = [f"Degradation without dust: {rate} %/year."] if known else []
        if np.isfinite(performance.year_on_year):
            parts.append(f"Year on year, with dust: {performance.year_on_year:.2f} %/year.")
        self.degradation.setText(" ".join(parts) or "The record is too short for a degradation rate.")
        self.plot.clear()
        self.plot.set_labels("Date at the site", "Relative PR (%)" if performance.relative else "PR (%)")
        x = middays(performance.daily.index)
        self.plot.points("PR", x, 100 * performance.daily["pr"], GREY, size=4, shape=1)
        self.plot.points("Weather-corrected", x, 100 * performance.daily["pr_corrected"], BLUE, size=5)
        self.plot.fit_view()
        self.table.show_frame(performance.seasons, _SEASONS)
