"""The soiling series under review, with the user's edits and prices, and the four cards that give their answer."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, Signal

from ....analysis.cleaning import CleaningPlan
from ....analysis.cleaning.measured import NotKnown, measured_plan
from ....analysis.findings.cleaning import WHEN_TO_CLEAN, plan_headline
from ....analysis.findings.headline import Headline
from ....analysis.findings.series import loss_headline, series_rate_headline, trust_headline
from ....analysis.fleet.results import SeriesResult
from ....analysis.notation import MISSING
from ....config.analysis import CLEANING_RAIN_MM
from ....config.errors import InputError
from ...figures.series import at_midday
from ..plot import clock_seconds
from ..shell import Shell
from ..widgets import Card

DAY = 86400
"""In seconds, the unit of a time axis."""

_DEFAULT_PRICES = {"price": 80, "cost": 0.2}
_FARTHEST_DAY = 300_000
"""From 1970. A plot can be zoomed out beyond the dates that Python holds."""


class SeriesSet(QObject):
    """The series by name, and the cleaning case to plan for. An edited series stands in for the detected one."""

    changed = Signal()

    def __init__(self, shell: Shell, *, absolute: bool) -> None:
        """`absolute` says that the index is a soiling ratio already."""
        super().__init__()
        self._shell = shell
        self.absolute = absolute
        self.edited: dict[str, SeriesResult] = {}
        self._detected: dict[str, SeriesResult] = {}
        self.cleaning_rain_mm = CLEANING_RAIN_MM
        """The one that the analysis used."""
        self.case: dict[str, Any] = {
            name: float(str(shell.settings.value(name, default))) for name, default in _DEFAULT_PRICES.items()
        }
        """The fields of a CleaningCase that the user gives."""

    def __getitem__(self, name: str) -> SeriesResult:
        return self.edited.get(name) or self._detected[name]

    @property
    def names(self) -> list[str]:
        return list(self._detected)

    @property
    def economics(self) -> dict[str, Any]:
        """What a report takes of the case."""
        return {name: self.case.get(name) for name in ("price", "cost", "daily_yield")}

    def fill(self, series: Mapping[str, SeriesResult], cleaning_rain_mm: float = CLEANING_RAIN_MM) -> None:
        """Take the results of a new analysis, and drop the edits."""
        self._detected = dict(series)
        self.cleaning_rain_mm = cleaning_rain_mm
        self.edited = {}
        self.changed.emit()

    def edit(self, name: str, series: SeriesResult | None) -> None:
        """None goes back to what was detected."""
        if series is None:
            self.edited.pop(name, None)
        else:
            self.edited[name] = series
        self.changed.emit()

    def set_case(self, **fields: Any) -> None:
        """The price and the cost are remembered for the next session."""
        self.case = fields
        for name in _DEFAULT_PRICES:
            self._shell.settings.setValue(name, fields[name])
        self.changed.emit()

    def plan(self, name: str) -> CleaningPlan:
        """Slow: call it off the UI thread."""
        series = [self[name]] if name in self._detected else []
        fields: dict[str, Any] = {"cleaning_rain_mm": self.cleaning_rain_mm} | self.case
        try:
            return measured_plan(series, **fields)
        except NotKnown as error:
            raise InputError(f"{error} Give it under {WHEN_TO_CLEAN}.") from None


class Answer:
    """The four cards that lead a review."""

    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        self._shell = shell
        self._series = series
        self.loss = Card("Lost to dust")
        self.rate = Card("Soiling rate")
        self.clean = Card(WHEN_TO_CLEAN)
        self.sure = Card("How sure")
        self.cards = [self.loss, self.rate, self.clean, self.sure]

    def show_loss_and_trust(self, series: SeriesResult) -> None:
        _show(self.loss, loss_headline(series))
        _show(self.sure, trust_headline(series))

    def show_rate_and_plan(self, name: str) -> None:
        """These two follow the user's edits and prices."""
        series = self._series[name] if name in self._series.names else None
        _show(self.rate, series_rate_headline(series, set_by_hand=name in self._series.edited))
        self._shell.tasks.run(
            "",
            lambda _: self._series.plan(name),
            lambda plan: _show(self.clean, plan_headline(plan)),
            key=self,
            on_error=lambda reason: self.clean.say(MISSING, reason),
        )


def _show(card: Card, headline: Headline) -> None:
    card.say(headline.value, headline.detail)


def middays(dates: Any) -> np.ndarray:
    """The places of these dates on a time axis."""
    return clock_seconds(at_midday(dates))


def day_at(x: float) -> dt.date:
    """The date at a place on a time axis."""
    days = min(max(x // DAY, -_FARTHEST_DAY), _FARTHEST_DAY)
    return dt.date(1970, 1, 1) + dt.timedelta(days=days)
