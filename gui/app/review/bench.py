"""The pages of a bench's results in the Review tab: findings, spectra, dust by week, and tables."""

from collections.abc import Callable

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ....analysis.campaign.bench import BenchResults
from ....analysis.findings.bench import bench_findings, latest_headlines
from ....analysis.findings.headline import Headline
from ...figures.bench import loss_line_figure, weeks_figure
from ..plot import Plot, clock_seconds
from ..shell import Shell
from ..widgets import Card, choice, column, empty_state, label, panel, row
from .bench_spectra import SpectraPage
from .bench_tables import CampaignTablesPage, TablesPage

OnMethod = Callable[[str], None] | None

_MOST_SENTENCES = 8
_METHODS = {"Default": "default", "Pedersen, as published": "pedersen", "Øgaard, as published": "ogaard"}
_TIME_MARGIN_S = 2 * 86400
_STRETCH_PER_HEIGHT = 10  # Qt's stretch factors are whole numbers


def bench_pages(shell: Shell, results: BenchResults, on_method: OnMethod = None) -> dict[str, Callable[[], QWidget]]:
    """What builds each page, by its title. With `on_method`, the user can ask for the results by another method."""
    pages: dict[str, Callable[[], QWidget]] = {"Bench findings": lambda: _findings_page(shell, results, on_method)}
    if len(results.spectra):
        pages["Spectra"] = lambda: SpectraPage(shell, results.spectra, results.weighted)
    if len(results.weeks) and pd.api.types.is_datetime64_any_dtype(results.weeks["date"]):
        pages["Dust by week"] = lambda: WeeksPage(shell, results.weeks)
    if any(len(table) for table in results.tables().values()):
        pages["Bench tables"] = lambda: _tables_page(shell, results.tables())
    return pages


def _tables_page(shell: Shell, tables: dict[str, pd.DataFrame]) -> TablesPage:
    # A file's results have no measurements, though a campaign may be open beside it.
    if shell.directory and any("measurement" in table for table in tables.values()):
        return CampaignTablesPage(shell, shell.directory, tables)
    return TablesPage(tables)


def _findings_page(shell: Shell, results: BenchResults, on_method: OnMethod) -> QWidget:
    if len(results.weeks):
        return FindingsPage(shell, results, on_method)
    advice = "Dust needs a glass or cloth measurement, and Δτ a sample that was measured both soiled and clean."
    return empty_state("No dust or Δτ yet", "\n".join([advice, *results.notes[:_MOST_SENTENCES]]))


def _card(headline: Headline) -> Card:
    card = Card(headline.label)
    card.say(headline.value, headline.detail)
    return card


class FindingsPage(QWidget):
    def __init__(self, shell: Shell, results: BenchResults, on_method: OnMethod) -> None:
        super().__init__()
        self._on_method = on_method
        self.method = choice(_METHODS, self._choose_method)
        self.method.setCurrentIndex(list(_METHODS.values()).index(results.method))
        self.cost, self.dust, self.light = (_card(headline) for headline in latest_headlines(results))
        sentences = [*bench_findings(results), *results.notes]
        if len(sentences) > _MOST_SENTENCES:
            sentences[_MOST_SENTENCES:] = [f"And {len(sentences) - _MOST_SENTENCES} more: see the tables."]
        self.findings = label("\n".join([*sentences, "Each ±, bar and band is a 95 % interval."]), wrap=True)
        self.findings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.plot = Plot(shell, "", "", "")

        layout = column(row((self.cost, 1), (self.dust, 1), (self.light, 1)), panel(column(self.findings), "card", 12))
        if on_method:
            layout.insertLayout(0, row(None, label("Method"), self.method))
        figure = loss_line_figure(results.weeks, results.fitted_lines())
        if figure is None:
            layout.addStretch(1)
        else:
            self.plot.draw(figure)
            layout.addWidget(self.plot, 1)
        self.setLayout(layout)

    def _choose_method(self) -> None:
        if self._on_method:
            self._on_method(_METHODS[self.method.currentText()])


class WeeksPage(QWidget):
    """A plot for each panel of the weeks' figure, on one time axis."""

    def __init__(self, shell: Shell, weeks: pd.DataFrame) -> None:
        super().__init__()
        self.plots: list[Plot] = []
        layout = column()
        self.setLayout(layout)
        figure = weeks_figure(weeks)
        if figure is None:
            return
        for number, shown in enumerate(figure.panels):
            plot = Plot(shell, "", "", "", time_axis=True)
            plot.draw(figure, number)
            layout.addWidget(plot, round(_STRETCH_PER_HEIGHT * shown.height))
            self.plots.append(plot)
        for plot in self.plots[1:]:
            plot.item.setXLink(self.plots[0].item)
        first, last = clock_seconds([weeks["date"].min(), weeks["date"].max()])
        self.plots[0].item.setXRange(first - _TIME_MARGIN_S, last + _TIME_MARGIN_S)
