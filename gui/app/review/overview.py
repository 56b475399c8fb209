"""The Summary page of a campaign: the answer, the ratios over time, and the settings behind them."""

from typing import Any

import pandas as pd
from PySide6.QtWidgets import QWidget

from ....analysis.findings.campaign import evidence_headline, group_loss_headline
from ....config.analysis import AnalysisSettings
from ...figures.definition import Figure
from ...figures.station import group_soiling_figure, group_yield_figure, module_figure, rain_figure
from ..plot import Plot
from ..widgets import choice, column, label, number_box, refill, row
from .series import Answer, day_at
from .state import CampaignState

BY_GROUP = "Soiling ratio by group"
BY_MODULE = "Soiling ratio by module"
YIELD_BY_GROUP = "Yield ratio by group"
YIELD_BY_MODULE = "Yield ratio by module"
_METHODS = {"Default": "default", "Øgaard, as published": "ogaard"}
_AUTOMATIC = "Automatic"


class OverviewPage(QWidget):
    def __init__(self, state: CampaignState) -> None:
        super().__init__()
        self._state, shell = state, state.shell
        self._soiled_groups: dict[str, dict[Any, Any]] = {}
        """The row of the summary's `groups` for each never-cleaned group."""
        self._choices: dict[str, tuple[str, str]] = {}
        """The technology and the group behind each entry of the Group box."""
        self.answer = Answer(shell, state.series)
        self.group = choice([], self._show_results)
        self.shown = choice([BY_GROUP, BY_MODULE, YIELD_BY_GROUP, YIELD_BY_MODULE], self._draw_ratios)
        self.method = choice(_METHODS, self._choose_method)
        self.reference = choice([], self._choose_reference)
        self.noon_window = number_box(120, 720, 0, " min", self._choose_window)
        self.noon_window.setMinimum(10)
        self.ratios = Plot(shell, BY_GROUP, "", "", time_axis=True)
        self.rain = Plot(shell, "", "", "", time_axis=True)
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
        state.changed.connect(self._refresh)
        state.series.changed.connect(self._show_rate)
        self._refresh()

    def _refresh(self) -> None:
        self._list_groups()
        self._show_settings()
        self.rain.draw(rain_figure(self._state.summary, self._logged_cleanings()))
        self._show_results()

    def _list_groups(self) -> None:
        """The never-cleaned groups, or every group if there is no such one."""
        summary = self._state.summary
        self._soiled_groups = {group["series"]: group for group in summary.groups.to_dict("records")}
        rows = self._soiled_groups
        if not rows:
            rows = {
                f"{module['technology']} {module['group']}": module for module in summary.modules.to_dict("records")
            }
        self._choices = {name: (member["technology"], member["group"]) for name, member in rows.items()}
        refill(self.group, self._choices)
        has_soiling = self._soiled_groups or summary.series
        if not has_soiling and self.shown.currentText() == BY_GROUP:
            self.shown.setCurrentText(YIELD_BY_GROUP)

    def _show_settings(self) -> None:
        summary, config = self._state.summary, self._state.shell.config
        recorded = config.analysis if config else AnalysisSettings()
        settings = recorded.model_dump() | self._state.settings
        self.method.setCurrentIndex(list(_METHODS.values()).index(summary.method))
        reference = str(settings["reference_day"] or _AUTOMATIC)
        candidates = {str(date) for date in summary.clear_dates} | {reference}
        refill(self.reference, [_AUTOMATIC, *sorted(candidates - {_AUTOMATIC})])
        self.reference.setCurrentText(reference)
        self.noon_window.blockSignals(True)
        self.noon_window.setValue(settings["noon_window_minutes"])
        self.noon_window.blockSignals(False)
        self.noon_window.setEnabled(not summary.is_published_method)  # that has a fixed window

    def _show_results(self) -> None:
        group = self._soiled_groups.get(self.group.currentText())
        loss, evidence = group_loss_headline(self._state.summary, group), evidence_headline(self._state.summary, group)
        self.answer.loss.say(loss.value, loss.detail)
        self.answer.sure.say(evidence.value, evidence.detail)
        self._show_rate()
        self._draw_ratios()

    def _show_rate(self) -> None:
        self.answer.show_rate_and_plan(self.group.currentText())

    def _draw_ratios(self) -> None:
        figure = self._chosen_figure()
        self.ratios.draw(figure)
        self.ratios.title.setText(self.shown.currentText())
        self.ratios.set_labels("", figure.panels[0].y_label)  # the rain's plot below names the dates

    def _chosen_figure(self) -> Figure:
        summary, view, selected = self._state.summary, self.shown.currentText(), self.group.currentText()
        if view == BY_GROUP:
            return group_soiling_figure(summary, selected)
        if view == YIELD_BY_GROUP:
            technology, _ = self._choices.get(selected, ("", ""))
            return group_yield_figure(summary, technology, selected)
        quantity = "soiling_ratio" if view == BY_MODULE else "yield_ratio"
        return module_figure(summary, quantity, self._chosen_modules())

    def _chosen_modules(self) -> list[str]:
        chosen = self._choices.get(self.group.currentText())
        modules = self._state.summary.modules.to_dict("records")
        return [module["module"] for module in modules if (module["technology"], module["group"]) == chosen]

    def _logged_cleanings(self) -> pd.DatetimeIndex:
        """On the site's clock."""
        config = self._state.shell.config
        if config is None:
            return pd.DatetimeIndex([])
        seconds = [event.time for event in self._state.outline.contents.of_kind("cleaning")]
        return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(config.site.zone).tz_localize(None)

    def _open_day(self, x: float, _: float) -> None:
        modules = self._chosen_modules()
        self._state.show_day(day_at(x), modules[0] if modules else None)

    def _choose_method(self) -> None:
        self._state.reload(method=_METHODS[self.method.currentText()])

    def _choose_reference(self) -> None:
        chosen = self.reference.currentText()
        self._state.reload(reference_day=None if chosen == _AUTOMATIC else chosen)

    def _choose_window(self) -> None:
        self._state.reload(noon_window_minutes=self.noon_window.value())
