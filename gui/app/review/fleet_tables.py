"""A fleet's further tables: what rain and cleaning did, correlations, yearly means and quality tags."""

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.fleet import FleetResult, SeriesResult
from ..table import Shown, Table
from ..widgets import choice, column, label, row

_SPAN = {"start": Shown("From"), "end": Shown("To"), "days": Shown("Days")}
_BEFORE, _AFTER = {"si_before": Shown("Loss before (%)", ".2f")}, {"si_after": Shown("Loss after (%)", ".2f")}
_TABLES = {
    "Logged cleanings": (
        "Seen is where the loss falls most, near the logged date. ± is a 95 % interval.",
        {"logged": Shown("Logged"), "date": Shown("Seen")}
        | _BEFORE
        | _AFTER
        | {"recovery": Shown("Recovery (points)", ".2f"), "recovery_u": Shown("±", ".2f", 2)}
        | {"status": Shown("Status")},
    ),
    "Rainy periods": (
        "From one day of cleaning rain to the last that follows it without a long dry spell.",
        _SPAN
        | {"rain_mm": Shown("Rain (mm)", ".1f"), "rain_mm_per_day": Shown("A day (mm)", ".1f")}
        | _BEFORE
        | {"si_during": Shown("Loss during (%)", ".2f")}
        | _AFTER,
    ),
    "Station against production": (
        "Pearson's r of the loss and the corrected PR. It is near -1 if dust explains the production.",
        {"span": Shown("Span")} | _SPAN | {"r": Shown("r", ".3f"), "p_value": Shown("p", ".2g")},
    ),
    "Yearly means": (
        "The mean of the monthly means, with dust. Without a rating, PR is relative to clean at 25 °C.",
        {"start": Shown("From"), "months": Shown("Months")}
        | {"pr_corrected": Shown("Weather-corrected PR (%)", ".2f", 100)}
        | {"pr_corrected_sd": Shown("Scatter (points)", ".2f", 100)},
    ),
    "Quality tags": ("After Løkkeberg (2022).", {"tag": Shown("Tag")}),
}


def _tables_of(one: SeriesResult) -> dict[str, pd.DataFrame]:
    years = one.performance.years if one.performance else None
    tag = pd.DataFrame({"tag": [one.tag]}) if one.tag else None
    found = zip(_TABLES, (one.cleaning_effects, one.rainy_periods, one.correlation, years, tag), strict=True)
    return {title: table for title, table in found if table is not None and len(table)}


def has_tables(result: FleetResult) -> bool:
    return any(map(_tables_of, result.series.values()))


class FleetTablesPage(QWidget):
    def __init__(self, result: FleetResult) -> None:
        super().__init__()
        self._tables = {name: _tables_of(one) for name, one in result.series.items()}
        titles = [title for title in _TABLES if any(title in own for own in self._tables.values())]
        self.which, self.hint, self.table = choice(titles, self._show), label(look="faint", wrap=True), Table()
        self.setLayout(column(row(label("Table"), self.which, (self.hint, 1)), (self.table, 1)))
        self._show()

    def _show(self) -> None:
        hint, shown = _TABLES[title := self.which.currentText()]
        parts = [own[title].assign(name=name) for name, own in self._tables.items() if title in own]
        self.hint.setText(hint)
        self.table.show_frame(pd.concat(parts), {"name": Shown("Name")} | shown)
