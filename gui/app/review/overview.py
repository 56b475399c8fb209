"""A campaign's first page: the answer, the ratios over time, and the settings behind them."""

from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from PySide6.QtWidgets import QComboBox, QWidget

from ....analysis.notation import with_interval
from ....config.analysis import AnalysisSettings
from ...colours import GREEN, GREY, RAIN, colour
from ..plot import Plot
from ..widgets import choice, column, label, number_box, refill, row
from .series import DAY, Answer, Document, day_at, frame_of, middays

if TYPE_CHECKING:
    from .campaign import CampaignReview

BY_GROUP, BY_MODULE, YIELD_BY_GROUP, YIELD_BY_MODULE = _VIEWS = (
    "Soiling ratio by group",
    "Soiling ratio by module",
    "Yield ratio by group",
    "Yield ratio by module",
)
_METHODS = {"Default": "default", "Øgaard, as published": "ogaard"}
_AUTOMATIC = "Automatic"


class OverviewPage(QWidget):
    def __init__(self, review: "CampaignReview") -> None:
        super().__init__()
        self._review, shell = review, review.shell
        self.answer = Answer(shell, review.series)
        self.group = choice([], self._show_results)
        self.shown = choice(_VIEWS, self._draw)
        self.method = choice(_METHODS, lambda: review.reload(method=_METHODS[self.method.currentText()]))
        self.reference = choice([], self._choose_reference)
        self.noon_window = number_box(120, 720, 0, " min", self._choose_window)
        self.noon_window.setMinimum(10)
        self.ratios = Plot(shell, BY_GROUP, "", "Soiling ratio (%)", time_axis=True)
        self.rain = Plot(shell, "Rain and cleanings", "Date at the site", "Rain (mm)", time_axis=True)
        self.rain.item.setXLink(self.ratios.item)
        for plot in (self.ratios, self.rain):
            plot.clicked.connect(self._open_day)
        settings = (label("Method"), self.method, label("Reference day"), self.reference)
        self.setLayout(
            column(
                row(label("Group"), self.group, self.shown, None, *settings, label("Midday"), self.noon_window),
                row(*((card, 1) for card in self.answer.cards)),
                (self.ratios, 5),
                (self.rain, 2),
                label("Click a day for its sweeps. Bands and ± are 95 % intervals.", "faint"),
            )
        )
        review.changed.connect(self._refresh)
        review.series.changed.connect(self._show_rate)
        self._refresh()

    def _refresh(self) -> None:
        review, summary = self._review, self._review.summary
        config = review.shell.config
        settings = (config.analysis if config else AnalysisSettings()).model_dump() | review.settings
        self._groups = {one["series"]: one for one in summary["groups"]}
        self._choices = self._groups or {_group_of(one): one for one in summary["modules"]}
        refill(self.group, self._choices)
        if not (self._groups or summary["series"]) and self.shown.currentText() == BY_GROUP:
            self.shown.setCurrentText(YIELD_BY_GROUP)
        self.method.setCurrentIndex(list(_METHODS.values()).index(summary["method"]))
        chosen = [str(settings["reference_day"])] if settings["reference_day"] else []
        clear = {day["date"] for day in summary["days"] if day["status"] == "clear"}
        refill(self.reference, [_AUTOMATIC, *sorted(clear.union(chosen))])
        self.reference.setCurrentText(chosen[0] if chosen else _AUTOMATIC)
        self.noon_window.blockSignals(True)
        self.noon_window.setValue(settings["noon_window_minutes"])
        self.noon_window.blockSignals(False)
        self.noon_window.setEnabled(summary["method"] == "default")  # the published method has a fixed window
        self._show_results()
        self._draw_rain()

    def _modules(self) -> list[Document]:
        """Those of the chosen group."""
        chosen = self._choices.get(self.group.currentText())
        return [one for one in self._review.summary["modules"] if chosen and _group_of(one) == _group_of(chosen)]

    def _show_results(self) -> None:
        summary, group = self._review.summary, self._groups.get(self.group.currentText())
        is_published = summary["method"] == "ogaard"
        if group and group["mean_soiling_ratio"] is not None:
            loss = with_interval(1 - group["mean_soiling_ratio"], group["mean_soiling_ratio_u"], ".2f", 100)
            worst = f"Worst: {100 * (1 - group['lowest_soiling_ratio']):z.1f} % on {group['lowest_date']}."
            basis = f"Mean, against group {group['versus']}" if is_published else "Of the energy of spotless glass"
            self.answer.loss.say(f"{loss} %", f"{basis}. {worst}")
        else:
            self.answer.loss.say("-", "It needs a never-cleaned module, and a cleaned one or a pyranometer.")
        reference, clear = summary["reference"], sum(day["status"] == "clear" for day in summary["days"])
        basis = f"Counted from {reference['day']}" if reference else "There is no reference day yet"
        caveat = ", when the modules may not have been clean" if reference and reference["provisional"] else ""
        notes = f" Findings has {len(summary['notes'])} note(s)." if summary["notes"] else ""
        if group and not is_published:
            counted = "1 day" if group["days"] == 1 else f"{group['days']} days"
            self.answer.sure.say(counted, f"Of {len(summary['days'])}, compared with {group['versus']}.{notes}")
        else:
            counted = "1 clear day" if clear == 1 else f"{clear} clear days"
            self.answer.sure.say(counted, f"Of {len(summary['days'])}. {basis}{caveat}.{notes}")
        self._show_rate()
        self._draw()

    def _show_rate(self) -> None:
        self.answer.show_rate_and_plan(self.group.currentText())

    def _draw(self) -> None:
        plot, view = self.ratios, self.shown.currentText()
        quantity = "soiling_ratio" if view in (BY_GROUP, BY_MODULE) else "yield_ratio"
        plot.clear()
        plot.title.setText(view)
        plot.set_labels("", f"{view.split(' by ')[0]} (%)")
        lines = self._lines(view, quantity)
        for number, (name, days) in enumerate(lines.items()):
            x, y, u = middays(days["date"]), 100 * days[quantity], 100 * days[f"{quantity}_u"]
            every_day_counts = quantity == "soiling_ratio" and self._review.summary["method"] == "default"
            clear = (y.notna() if every_day_counts else days["status"] == "clear").to_numpy()
            banded = len(lines) <= 4 or name == self.group.currentText()
            u = u[clear] if banded else None
            plot.line(name, x[clear], y[clear], colour(number), u=u, dashed=number >= 8)
            if clear.sum() < 30:
                plot.points(f"{name}, days", x[clear], y[clear], colour(number), shape=number, key=False)
            if name == self.group.currentText() and y[~clear].notna().any():
                plot.points(f"{name}, days left out", x[~clear], y[~clear], GREY, size=4)
            if view == BY_GROUP and name == self.group.currentText() and "soiling_ratio_isc" in days:
                by_isc = 100 * days["soiling_ratio_isc"].astype(float)
                plot.line(f"{name}, by Isc", x[clear], by_isc[clear], colour(number), dashed=True)
        plot.fit_view()

    def _lines(self, view: str, quantity: str) -> dict[str, pd.DataFrame]:
        summary, modules = self._review.summary, self._modules()
        if view == BY_GROUP:
            rows, name_of = summary["group_days"], itemgetter("series")
        elif view == YIELD_BY_GROUP:
            technologies = {one["technology"] for one in modules}
            rows, name_of = [one for one in summary["group_yields"] if one["technology"] in technologies], _group_of
        else:
            names = {one["module"] for one in modules}
            rows, name_of = [one for one in summary["module_days"] if one["module"] in names], itemgetter("module")
        groups = frame_of(rows, quantity, f"{quantity}_u").groupby(np.array([*map(name_of, rows)]), sort=False)
        lines = {str(name): days for name, days in groups}
        if view == BY_GROUP:  # an optical sensor is a series without a group
            sensors = [one for one in summary["series"] if one["name"] not in lines and one["daily"]]
            lines |= {one["name"]: frame_of(one["daily"], quantity, f"{quantity}_u") for one in sensors}
        return lines

    def _draw_rain(self) -> None:
        days, config = frame_of(self._review.summary["days"], "rain"), self._review.shell.config
        self.rain.clear()
        known = bool(days["rain"].notna().any())
        self.rain.bars("Rain" if known else "Rain was not measured", middays(days["date"]), days["rain"], DAY, RAIN)
        if (cleanings := self._review.outline.contents.of_kind("cleaning")) and config:
            times = pd.to_datetime([one.time for one in cleanings], unit="s", utc=True).tz_convert(config.site.zone)
            top = 1.1 * max(days["rain"].max() if known else 0, 1)
            x = middays(times.tz_localize(None).normalize())
            self.rain.points("Logged cleaning", x, np.full(len(x), top), GREEN, shape=2, size=8)
        self.ratios.fit_view()

    def _open_day(self, x: float, _: float) -> None:
        self._review.show_day(day_at(x), next((one["module"] for one in self._modules()), None))

    def _choose_reference(self) -> None:
        self._review.reload(reference_day=_unless_automatic(self.reference))

    def _choose_window(self) -> None:
        self._review.reload(noon_window_minutes=self.noon_window.value())


def _group_of(one: Document) -> str:
    return f"{one['technology']} {one['group']}"


def _unless_automatic(box: QComboBox) -> str | None:
    return None if box.currentText() == _AUTOMATIC else box.currentText()
