"""The soiling series that a campaign, a station and a plant all have, and the answer that they give."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QObject, Signal

from ....analysis.cleaning import CleaningPlan
from ....analysis.cleaning.measured import NotKnown, measured_plan
from ....analysis.notation import with_interval
from ....config.errors import InputError
from ..plot import clock_seconds
from ..shell import Shell
from ..widgets import Card

Document = dict[str, Any]
DAY = 86400
_PRICES = (("price", 80), ("cost", 0.2))


class SeriesSet(QObject):
    """Each series as `SeriesResult.as_document` gives it, with the user's edits, and the case to plan for."""

    changed = Signal()

    def __init__(self, shell: Shell, *, absolute: bool) -> None:
        """`absolute` says that the index is a soiling ratio already."""
        super().__init__()
        self._shell, self.absolute = shell, absolute
        self.names: list[str] = []
        self.edited: dict[str, Document] = {}
        self._found: Callable[[str], Document] = lambda _: {}
        self.case: dict[str, Any] = {name: float(str(shell.settings.value(name, usual))) for name, usual in _PRICES}
        """The fields of a CleaningCase that the user gives."""

    def __getitem__(self, name: str) -> Document:
        return self.edited.get(name) or self._found(name)

    def fill(self, names: Iterable[str], found: Callable[[str], Document]) -> None:
        self.names, self._found, self.edited = list(names), found, {}
        self.changed.emit()

    def edit(self, name: str, document: Document | None) -> None:
        """None goes back to what was detected."""
        self.edited.pop(name, None)
        self.edited |= {name: document} if document else {}
        self.changed.emit()

    @property
    def economics(self) -> dict[str, Any]:
        """What a report takes of the case."""
        return {name: self.case.get(name) for name in ("price", "cost", "daily_yield")}

    def set_case(self, **fields: Any) -> None:
        self.case = fields
        for name, _ in _PRICES:
            self._shell.settings.setValue(name, fields[name])
        self.changed.emit()

    def plan(self, name: str) -> CleaningPlan:
        """Slow: call it off the UI thread."""
        try:
            return measured_plan([self[name]] if name in self.names else [], **self.case)
        except NotKnown as lack:
            raise InputError(f"{lack} Give it under When to clean.") from None


class Answer:
    """The four cards that lead a review."""

    def __init__(self, shell: Shell, series: SeriesSet) -> None:
        self._shell, self._series = shell, series
        self.loss, self.rate, self.clean, self.sure = self.cards = [
            Card(name) for name in ("Lost to dust", "Soiling rate", "When to clean", "How sure")
        ]

    def show_rate_and_plan(self, name: str) -> None:
        series = self._series
        one = series[name] if name in series.names else {}
        if one.get("soiling_rate") is None:
            self.rate.say("-", "A rate needs more days with a soiling ratio.")
        else:
            by_hand = "; intervals set by hand" * (name in series.edited)
            rate = with_interval(one["soiling_rate"], one["soiling_rate_u"], ".3f")
            self.rate.say(f"{rate} %/day", f"Cleanings by hand or rain: {len(one['cleanings'])}{by_hand}.")
        self._shell.tasks.run(
            "", lambda _: series.plan(name), self._show_plan, key=self, on_error=lambda text: self.clean.say("-", text)
        )

    def _show_plan(self, plan: CleaningPlan) -> None:
        prices = f"At {plan.case.price:g} a MWh and {plan.case.cost:g} a kWp cleaned."
        self.clean.say(
            f"After {plan.best_period} dry days" if plan.best_period else "Not regularly",
            f"{prices} One pays from {plan.next_cleaning}." if plan.next_cleaning else prices,
        )


def middays(dates: Any) -> np.ndarray:
    return clock_seconds(dates) + DAY / 2


def day_at(x: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(days=min(max(x // DAY, -300_000), 300_000))


def frame_of(records: list[Document], *columns: str) -> pd.DataFrame:
    """JSON rows as a table that has at least these columns, as numbers."""
    frame = pd.DataFrame(records)
    return frame.assign(**{name: frame[name].astype(float) if name in frame else np.nan for name in columns})
