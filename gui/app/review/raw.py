"""The stored tables, as they are."""

import datetime as dt
import re
from typing import TYPE_CHECKING, Any

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from ....acquisition.site_time import iso_time
from ....acquisition.store.layout import EVENTS, READINGS, SWEEPS, month_of, path_of
from ....analysis.campaign.browse import raw_rows
from ...colours import BLUE
from ..plot import Plot, clock_seconds
from ..table import Shown, Table
from ..widgets import choice, column, label, refill, row

if TYPE_CHECKING:
    from .campaign import CampaignReview

_LOG: dict[str, Any] = {"key": [EVENTS]}


class RawPage(QWidget):
    def __init__(self, review: "CampaignReview") -> None:
        super().__init__()
        self._review, self._shell = review, review.shell
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setFixedWidth(220)
        self.heading, self.about = label(look="heading"), label(look="faint", wrap=True)
        self.month = choice([], self._load)
        self.plot, self.table = Plot(self._shell, "Values", "Site time", "", time_axis=True), Table()
        top = row(self.heading, None, label("Month (UTC)"), self.month)
        self.setLayout(row(self.tree, (column(top, self.about, (self.plot, 1), (self.table, 1)), 1)))
        self._tables: list[dict[str, Any]] = []
        self._chosen = _LOG
        self.tree.currentItemChanged.connect(lambda item, _: item and self._choose(item))
        review.changed.connect(self._list_tables)
        self._list_tables()

    def _list_tables(self) -> None:
        self._tables = [
            _LOG,
            *sorted(
                ({"key": k, **e._asdict()} for k, e in self._review.outline.contents.tables.items()),
                key=_in_counting_order,
            ),
        ]
        wanted, items = self._chosen["key"], {}
        self.tree.clear()
        for number, table in enumerate(self._tables):
            key = tuple(table["key"])
            for depth in range(1, len(key) + 1):
                if key[:depth] not in items:
                    items[key[:depth]] = QTreeWidgetItem(items.get(key[: depth - 1], self.tree), [key[depth - 1]])
            items[key].setData(0, Qt.ItemDataRole.UserRole, number)
        self.tree.expandToDepth(0)
        self.tree.setCurrentItem(items.get(tuple(wanted), items[EVENTS,]))

    def _choose(self, item: QTreeWidgetItem) -> None:
        if (number := item.data(0, Qt.ItemDataRole.UserRole)) is None:
            return
        self._chosen = table = self._tables[number]
        months = (
            pd.period_range(month_of(table["first"]), month_of(table["last"]), freq="M") if "first" in table else []
        )
        refill(self.month, [str(month) for month in months][::-1] or ["All"])
        self._load()

    def _load(self) -> None:
        table, directory, between = self._chosen, self._review.directory, None
        if "first" in table:
            start = pd.Timestamp(self.month.currentText(), tz="UTC")
            between = (start.timestamp(), (start + pd.DateOffset(months=1)).timestamp())
        self._shell.tasks.run(
            "Reading", lambda _: raw_rows(directory, tuple(table["key"]), between), self._show, key="raw"
        )

    def _show(self, rows: pd.DataFrame) -> None:
        table, site = self._chosen, self._shell.config.site if self._shell.config else None
        units, files = rows.attrs.get("units", {}), rows.attrs.get("files", [])
        self.heading.setText(f"/{path_of(tuple(table['key']))}")
        extent = ""
        if "first" in table:
            extent = f" of {table['rows']:,}, which run from {iso_time(table['first'], site)} to "
            extent += iso_time(table["last"], site)
        self.about.setText(f"{len(rows):,} rows{extent}. Uncalibrated, as stored in: {', '.join(files) or '-'}.")
        times = pd.to_datetime(rows["time"], unit="s", utc=True).dt.tz_convert(site.zone if site else dt.UTC)
        rows = rows.assign(time=times.dt.tz_localize(None))
        shown = {
            str(n): Shown(f"{n} ({units[n]})" if units.get(n, "") not in ("", "1") else str(n), ".7g") for n in rows
        }
        self.table.show_frame(rows, shown | {"time": Shown("time (site)" if site else "time (UTC)")})
        self.plot.clear()
        drawn = {READINGS: "value", SWEEPS: "temp_module"}.get(table["key"][0])
        self.plot.setVisible(drawn is not None)
        if drawn:
            self.plot.title.setText(table["key"][-1])
            self.plot.set_labels("Site time" if site else "UTC", shown[drawn].heading)
            line = self.plot.line(drawn, clock_seconds(rows["time"]), rows[drawn], BLUE, key=False)
            line.setDownsampling(auto=True, method="peak")
            self.plot.fit_view()


def _in_counting_order(table: dict[str, Any]) -> list[str]:
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(8), name) for name in table["key"]]
