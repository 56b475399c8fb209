"""The review pages for the results of a soiling station's or a plant's file."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....analysis.findings.series import performance_findings
from ....analysis.fleet import FleetResult
from ....analysis.tables.fleet import event_tables, pr_fall_table, quality_tag_table, season_table, year_table
from ....analysis.tables.series import series_table
from ...figures.fleet import daily_pr_figure, spread_figure
from ...figures.series import DATE_LABEL, RATIO_LABEL, soiling_figure
from ..plot import Plot
from ..shell import Shell
from ..table import Table
from ..widgets import Sentences, choice, column, label, row
from .cleaning import CleaningPage
from .intervals import IntervalsPage
from .pages import Pages, Report
from .series import Answer, SeriesSet


def fleet_review(shell: Shell, result: FleetResult, title: str) -> tuple[Pages, Report]:
    """The pages that the result has something for, and what writes its report under this title."""
    series = SeriesSet(shell, absolute=result.kind == "station")
    series.fill(result.series, result.cleaning_rain_mm)
    pages: dict[str, Callable[[], QWidget]] = {"Summary": lambda: SummaryPage(shell, result, series)}
    if len(result.series) > 1:
        pages["Fleet"] = lambda: FleetPage(shell, result)
    pages["Intervals"] = lambda: IntervalsPage(shell, series)
    if any(array.performance for array in result.series.values()):
        pages["Performance"] = lambda: PerformancePage(shell, result)
    if TablesPage.is_needed(result):
        pages["Tables"] = lambda: TablesPage(result)
    pages["When to clean"] = lambda: CleaningPage(shell, series)

    def report(out: Path) -> None:
        from ...report import fleet_report

        fleet_report(result, out, title, **series.economics)

    return pages, report


class SummaryPage(QWidget):
    """One series' answer and soiling ratio, above the findings on all."""

    def __init__(self, shell: Shell, result: FleetResult, series: SeriesSet) -> None:
        super().__init__()
        self._result = result
        self.answer = Answer(shell, series)
        self.name = choice(result.series, self._draw)
        self.plot = Plot(shell, "Soiling ratio", DATE_LABEL, RATIO_LABEL, time_axis=True)
        self.findings = Sentences()
        self.findings.say([*result.findings, *result.warnings, *result.notes])
        top = row(self.name, label(f"Method: {result.method}. Bands and ± are 95 % intervals.", "faint"), None)
        cards = row(*((card, 1) for card in self.answer.cards))
        self.setLayout(column(top, cards, (self.plot, 5), (self.findings, 2)))
        series.changed.connect(self._draw)
        self._draw()

    def _draw(self) -> None:
        name = self.name.currentText()
        series = self._result.series[name]
        self.answer.show_loss_and_trust(series)
        self.answer.show_rate_and_plan(name)
        fleet_days = self._result.summary.daily
        is_compared = len(self._result.series) > 1 and len(fleet_days) > 0
        figure = soiling_figure([series], fleet_median=fleet_days["median"] if is_compared else None)
        if figure is None:
            self.plot.clear()
        else:
            self.plot.draw(figure)


class FleetPage(QWidget):
    """How the series differ: box plots, and a row for each."""

    def __init__(self, shell: Shell, result: FleetResult) -> None:
        super().__init__()
        self.table = Table()
        self.table.show_table(series_table(list(result.series.values())))
        self.plots: dict[str, Plot] = {}
        figure = spread_figure(result)
        if figure is not None:
            for number, panel in enumerate(figure.panels):
                self.plots[panel.title] = Plot(shell, panel.title, "", panel.y_label)
                self.plots[panel.title].draw(figure, number)
        self.setLayout(column((row(*((plot, 1) for plot in self.plots.values())), 1), (self.table, 1)))


class PerformancePage(QWidget):
    """One array's performance ratio, by day and by season."""

    def __init__(self, shell: Shell, result: FleetResult) -> None:
        super().__init__()
        self._arrays = {name: array for name, array in result.series.items() if array.performance}
        self.name = choice(self._arrays, self._draw)
        self.degradation = label(wrap=True)
        self.plot = Plot(shell, "Performance ratio", DATE_LABEL, "", time_axis=True)
        self.table = Table()
        self.setLayout(column(row(self.name, (self.degradation, 1)), (self.plot, 2), (self.table, 1)))
        self._draw()

    def _draw(self) -> None:
        array = self._arrays[self.name.currentText()]
        self.degradation.setText(" ".join(performance_findings(array)))
        self.table.show_table(season_table(array))
        if array.performance is not None:
            self.plot.draw(daily_pr_figure(array.performance))


class TablesPage(QWidget):
    """The further tables, one at a time: what rain and cleaning did, correlations, yearly means and quality tags."""

    def __init__(self, result: FleetResult) -> None:
        super().__init__()
        series = list(result.series.values())
        tables = [*event_tables(series), year_table(series), pr_fall_table(series), quality_tag_table(series)]
        self._tables = {table.title: table for table in tables if len(table)}
        self.which = choice(self._tables, self._show)
        self.hint = label(look="faint", wrap=True)
        self.table = Table()
        self.setLayout(column(row(label("Table"), self.which, (self.hint, 1)), (self.table, 1)))
        self._show()

    @staticmethod
    def is_needed(result: FleetResult) -> bool:
        """Whether any of the tables has a row. It builds none, as that is slow for a large fleet."""
        for series in result.series.values():
            years = series.performance.years if series.performance else None
            frames = (series.cleaning_effects, series.rainy_periods, series.correlation, years)
            if series.tag or any(frame is not None and len(frame) for frame in frames):
                return True
        return False

    def _show(self) -> None:
        table = self._tables[self.which.currentText()]
        self.hint.setText(table.note)
        self.table.show_table(table)
