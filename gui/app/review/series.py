"""The soiling series that a campaign, a station and a plant all have, and the answer that they give."""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from PySide6.QtCore import QObject, Signal

from ....analysis.cleaning import CleaningCase, CleaningPlan, cleaning_plan
from ....analysis.cleaning_inputs import measured_inputs
from ....config.errors import InputError
from ..plot import clock_seconds
from ..shell import Shell
from ..widgets import Card

Document = dict[str, Any]
DAY = 86400


class SeriesSet(QObject):
    """Each series as `SeriesResult.as_document` gives it, with the user's edits, and the prices to plan with."""

    changed = Signal()

    def __init__(self, shell: Shell, *, absolute: bool) -> None:
        """`absolute` says that the index is a soiling ratio already."""
        super().__init__()
        self._shell, self.absolute = shell, absolute
        self.names: list[str] = []
        self.edited: dict[str, Document] = {}
        self._found: Callable[[str], Document] = lambda _: {}
        self.price, self.cost = (
            float(str(shell.settings.value(name, usual))) for name, usual in (("price", 80), ("cost", 0.2))
        )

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

    def set_prices(self, price: float, cost: float) -> None:
        self.price, self.cost = price, cost
        self._shell.settings.setValue("price", price)
        self._shell.settings.setValue("cost", cost)
        self.changed.emit()

    def plan(self, name: str, daily_yield: float | None = None) -> CleaningPlan:
        """Slow: call it off the UI thread."""
        inputs, rain, notes = measured_inputs([self[name]] if name in self.names else [])
        inputs |= {"daily_yield": daily_yield} if daily_yield else {}
        if "rate" not in inputs:
            raise InputError("No soiling rate is known yet.")
        if "daily_yield" not in inputs:
            raise InputError("The data has no insolation. Give the daily yield under When to clean.")
        plan = cleaning_plan(CleaningCase(price=self.price, cost=self.cost, **inputs), rain)
        plan.notes[:0] = [] if daily_yield else notes
        return plan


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
            rate = plus_minus(one["soiling_rate"], one["soiling_rate_u"], ".3f", 1)
            self.rate.say(f"{rate} %/day", f"Washes seen: {len(one['cleanings'])}{by_hand}.")
        self._shell.tasks.run(
            "", lambda _: series.plan(name), self._show_plan, key=self, on_error=lambda text: self.clean.say("-", text)
        )

    def _show_plan(self, plan: CleaningPlan) -> None:
        prices = f"At {plan.case.price:g} a MWh and {plan.case.cost:g} a kWp cleaned."
        self.clean.say(
            f"After {plan.best_period} dry days" if plan.best_period else "Not regularly",
            f"{prices} One pays from {plan.next_cleaning}." if plan.next_cleaning else prices,
        )


def plus_minus(value: float, u: float | None, layout: str, scale: float = 100) -> str:
    """With its 95 % interval."""
    return format(scale * value, f"z{layout}") + ("" if u is None else f" ± {2 * scale * u:{layout}}")


def middays(dates: Any) -> np.ndarray:
    return clock_seconds(dates) + DAY / 2


def day_at(x: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(days=min(max(x // DAY, -300_000), 300_000))


def frame_of(records: list[Document], *columns: str) -> pd.DataFrame:
    """JSON rows as a table that has at least these columns, as numbers."""
    frame = pd.DataFrame(records)
    return frame.assign(**{name: frame[name].astype(float) if name in frame else np.nan for name in columns})
