"""The pages of a bench's results: the findings first."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ....analysis.campaign.bench import BenchResults
from ....analysis.findings.bench import bench_findings
from ....analysis.notation import with_interval, with_margin
from ....analysis.optics.weeks import LossLine
from ...colours import RAIN, colour
from ..plot import Plot, clock_seconds
from ..shell import Shell
from ..widgets import Card, choice, column, empty_state, label, panel, row
from .bench_spectra import SpectraPage
from .bench_tables import TablesPage
from .bench_undo import CampaignTablesPage
from .pages import Pages

OnMethod = Callable[[str], None] | None
_MOST_SENTENCES = 8
_METHODS = {"Default": "default", "Pedersen, as published": "pedersen", "Øgaard, as published": "ogaard"}


def bench_pages(shell: Shell, results: BenchResults, on_method: OnMethod = None) -> Pages:
    """With `on_method`, the user can ask for the results by another method."""
    pages: dict[str, Callable[[], QWidget]] = {"Bench findings": lambda: _findings(shell, results, on_method)}
    if len(results.spectra):
        pages["Spectra"] = lambda: SpectraPage(shell, results.spectra, results.weighted)
    if len(results.weeks) and results.weeks["date"].dtype.kind == "M":
        pages["Dust by week"] = lambda: WeeksPage(shell, results.weeks)
    if any(map(len, results.tables().values())):
        pages["Bench tables"] = lambda: _tables(shell, results.tables())
    return pages


def _tables(shell: Shell, tables: dict[str, pd.DataFrame]) -> TablesPage:
    # A file's results have no measurements, though a campaign may be open beside it.
    if shell.directory and any("measurement" in table for table in tables.values()):
        return CampaignTablesPage(shell, shell.directory, tables)
    return TablesPage(tables)


def _findings(shell: Shell, results: BenchResults, on_method: OnMethod) -> QWidget:
    if len(results.weeks):
        return FindingsPage(shell, results, on_method)
    advice = "Dust needs a glass or cloth measurement, and Δτ a sample that was measured both soiled and clean."
    return empty_state("No dust or Δτ yet", "\n".join([advice, *results.notes[:_MOST_SENTENCES]]))


class FindingsPage(QWidget):
    def __init__(self, shell: Shell, results: BenchResults, on_method: OnMethod) -> None:
        super().__init__()
        weeks = results.weeks
        self.cost, self.dust, self.light = map(Card, ("10 mg/m² of dust costs", "Latest dust", "Latest Δτ"))
        lines = [LossLine(**one) for one in results.lines.rename(columns=str).to_dict("records")]  # pyright: ignore[reportCallIssue]
        fitted = {line.coating: line for line in lines if line.status != "too few points"}
        if line := fitted.get("bare", next(iter(fitted.values()), None)):
            figure = f"{with_margin(line.slope, line.detection_limit, '.3f', -1000)} points"
            self.cost.say(figure, f"of light, on {line.coating} glass" + f": {line.status}" * (line.status != "ok"))
        else:
            self.cost.say("-", "It takes three weeks with both a weighing and a scan.")
        _say_latest(self.dust, weeks, "density_mg_m2", "density_u_mg_m2", 1, ".1f", "mg/m²")
        _say_latest(self.light, weeks, "delta_tau", "delta_tau_u", 100, ".2f", "points")
        sentences = [*bench_findings(results), *results.notes]
        if len(sentences) > _MOST_SENTENCES:
            sentences[_MOST_SENTENCES:] = [f"And {len(sentences) - _MOST_SENTENCES} more: see the tables."]
        self.findings = label("\n".join([*sentences, "Each ±, bar and band is a 95 % interval."]), wrap=True)
        self.findings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.plot = Plot(shell, "Δτ against dust", "Dust density (mg/m²)", "Δτ (points)")
        paired = weeks.dropna(subset=["density_mg_m2", "delta_tau"])
        for number, (coating, own) in enumerate(paired.groupby("coating", sort=False)):
            density, tint = own["density_mg_m2"], colour(number)
            if line := fitted.get(str(coating)):
                grid = np.linspace(density.min(), density.max(), 30)
                found = line.predict(grid)
                y, u = 100 * found["delta_tau"], 50 * (found["high"] - found["delta_tau"])
                self.plot.line(f"{coating}, fitted", grid, y, tint, u=u)
            y, u = 100 * own["delta_tau"], 100 * own["delta_tau_u"]
            self.plot.points(str(coating), density, y, tint, u=u, shape=number, size=8)
        cards = row((self.cost, 1), (self.dust, 1), (self.light, 1))
        self.method = choice(_METHODS, lambda: on_method and on_method(_METHODS[self.method.currentText()]))
        self.method.setCurrentIndex(list(_METHODS.values()).index(results.method))
        top = [row(None, label("Method"), self.method)] if on_method else []
        self.setLayout(
            column(*top, cards, panel(column(self.findings), "card", 12), (self.plot, 1) if len(paired) else None)
        )


def _say_latest(card: Card, weeks: pd.DataFrame, value: str, u: str, scale: float, layout: str, unit: str) -> None:
    if (known := weeks.dropna(subset=[value])).empty:
        return card.say("-", "Not measured yet.")
    last = known.iloc[-1]
    about = [str(last[key]).removesuffix(" 00:00:00") for key in ("sample", "date") if pd.notna(last[key])]
    card.say(f"{with_interval(last[value], last[u], layout, scale)} {unit}", ", ".join(about))


class WeeksPage(QWidget):
    def __init__(self, shell: Shell, weeks: pd.DataFrame) -> None:
        super().__init__()
        self.density = Plot(shell, "Dust density", "", "Dust (mg/m²)", time_axis=True)
        self.delta_tau = Plot(shell, "Δτ, weighted by sunlight", "", "Δτ (points)", time_axis=True)
        self.rain = Plot(shell, "Rain during the exposure", "", "Rain (mm)", time_axis=True)
        weeks = weeks.dropna(subset=["date"])
        for number, (sample, own) in enumerate(weeks.groupby("sample", sort=False)):
            for plot, value, u, scale in (
                (self.density, "density_mg_m2", "density_u_mg_m2", 1),
                (self.delta_tau, "delta_tau", "delta_tau_u", 100),
            ):
                if len(known := own.dropna(subset=[value])):
                    x, y = clock_seconds(known["date"]), scale * known[value]
                    plot.line(str(sample), x, y, colour(number), dashed=True, key=False)
                    plot.points(str(sample), x, y, colour(number), u=scale * known[u], shape=number, size=8)
        if len(rain := weeks.groupby("date")["rain"].max().dropna()):
            self.rain.bars("Rain", clock_seconds(rain.index), rain, 86400, RAIN, key=False)
        drawn = [one for one in ((self.density, 3), (self.delta_tau, 3), (self.rain, 2)) if one[0].series]
        self.setLayout(column(*drawn))
        for plot, _ in drawn[1:]:
            plot.item.setXLink(drawn[0][0].item)
        for plot, _ in drawn[:1]:
            first, last = clock_seconds([weeks["date"].min(), weeks["date"].max()])
            plot.item.setXRange(first - 2 * 86400, last + 2 * 86400)
