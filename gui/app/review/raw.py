"""The Raw data page of a campaign: any stored table as it is, a month at a time, with a plot of its values."""

import datetime as dt
import re
from dataclasses import replace

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from ....acquisition.site_time import iso_time
from ....acquisition.store.contents import Extent
from ....acquisition.store.layout import EVENTS, READINGS, SWEEPS, Key, month_of, path_of
from ....analysis.campaign.browse import raw_rows
from ....analysis.tables import definition
from ...colours import BLUE
from ..plot import Plot, clock_seconds
from ..table import Table
from ..widgets import choice, column, label, refill, row
from .state import CampaignState

_LOG: Key = (EVENTS,)
_PLOTTED_COLUMN = {READINGS: "value", SWEEPS: "temp_module"}


class RawPage(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self._state, self._shell = state, state.shell
        self._keys: list[Key] = []
        self._chosen = _LOG
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setFixedWidth(220)
        self.heading = label(look="heading")
        self.description = label(look="faint", wrap=True)
        self.month = choice([], self._load)
        self.plot = Plot(self._shell, "Values", "Site time", "", time_axis=True)
        self.table = Table()
        top = row(self.heading, None, label("Month (UTC)"), self.month)
        self.setLayout(row(self.tree, (column(top, self.description, (self.plot, 1), (self.table, 1)), 1)))
        self.tree.currentItemChanged.connect(self._choose)
        state.changed.connect(self._list_tables)
        self._list_tables()

    @property
    def _extent(self) -> Extent | None:
        """That of the chosen table. The log has none, and is shown whole."""
        return self._state.outline.contents.tables.get(self._chosen)

    def _list_tables(self) -> None:
        self._keys = [_LOG, *sorted(self._state.outline.contents.tables, key=_natural_order)]
        chosen = self._chosen
        items: dict[Key, QTreeWidgetItem] = {}
        self.tree.clear()
        for number, key in enumerate(self._keys):
            for depth in range(1, len(key) + 1):
                branch = key[:depth]
                if branch not in items:
                    items[branch] = QTreeWidgetItem(items.get(branch[:-1], self.tree), [branch[-1]])
            items[key].setData(0, Qt.ItemDataRole.UserRole, number)
        self.tree.expandToDepth(0)
        self.tree.setCurrentItem(items.get(chosen, items[_LOG]))

    def _choose(self, item: QTreeWidgetItem | None, _: QTreeWidgetItem | None) -> None:
        number = None if item is None else item.data(0, Qt.ItemDataRole.UserRole)
        if number is None:
            return
        self._chosen = self._keys[number]
        if self._extent is None:
            refill(self.month, ["All"])
        else:
            months = pd.period_range(month_of(self._extent.first), month_of(self._extent.last), freq="M")
            refill(self.month, [str(month) for month in reversed(months)])
        self._load()

    def _load(self) -> None:
        key, directory, between = self._chosen, self._state.directory, None
        if self._extent is not None:
            start = pd.Timestamp(self.month.currentText(), tz="UTC")
            between = (start.timestamp(), (start + pd.DateOffset(months=1)).timestamp())
        self._shell.tasks.run("Reading", lambda _: raw_rows(directory, key, between), self._show, key="raw")

    def _show(self, rows: pd.DataFrame) -> None:
        site = self._shell.config.site if self._shell.config else None
        self.heading.setText(f"/{path_of(self._chosen)}")
        count = f"{len(rows):,} rows"
        if self._extent is not None:
            first, last = iso_time(self._extent.first, site), iso_time(self._extent.last, site)
            count += f" of {self._extent.rows:,}, which run from {first} to {last}"
        files = ", ".join(rows.attrs.get("files", [])) or "-"
        self.description.setText(f"{count}. Uncalibrated, as stored in: {files}.")

        units = rows.attrs.get("units", {}) | {"time": "site" if site else "UTC"}
        times = pd.to_datetime(rows["time"], unit="s", utc=True).dt.tz_convert(site.zone if site else dt.UTC)
        table = _with_units(definition.raw_table(rows.assign(time=times.dt.tz_localize(None))), units)
        self.table.show_table(table)
        self._draw(table, "Site time" if site else "UTC")

    def _draw(self, table: definition.Table, x_label: str) -> None:
        plotted = _PLOTTED_COLUMN.get(self._chosen[0])
        self.plot.clear()
        self.plot.setVisible(plotted is not None)
        if plotted is None:
            return
        headings = {shown.key: shown.heading for shown in table.columns}
        self.plot.title.setText(self._chosen[-1])
        self.plot.set_labels(x_label, headings[plotted])
        line = self.plot.line(plotted, clock_seconds(table.frame["time"]), table.frame[plotted], BLUE, key=False)
        line.setDownsampling(auto=True, method="peak")
        self.plot.fit_view()


def _with_units(table: definition.Table, units: dict[str, str]) -> definition.Table:
    units = {name: unit for name, unit in units.items() if unit != "1"}
    columns = [replace(shown, unit=units.get(shown.key, "")) for shown in table.columns]
    return definition.Table(table.title, columns, table.frame)


def _natural_order(key: Key) -> list[str]:
    """Sorts poly2 before poly10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(8), name) for name in key]
