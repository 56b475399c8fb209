"""What a fit found wrong with the modules, the pyranometer and the log, and what it did about it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..fleet.checks import Check
from .events import candidates, dropping_loss, size_of
from .model import Fit
from .ratios import SoilingRatios
from .readings import ModuleSet
from .washes import WashRemark, long_spells, routine_washes

_NOTABLE = 0.007
"""A smaller step or loss is allowed for, but not worth a user's time."""
_NOTABLE_ON_SOILED = 0.02
_USUAL_DAILY_GROWTH = 0.15
"""Of the loss so far. Heavy, uneven dirt can grow by that much on a dusty day."""
_NOTABLE_PYRANOMETER_LOSS = 0.035
"""More than season and spectrum explain."""
_PYRANOMETER_SMOOTHING_DAYS = 9
_LEAST_IMPLAUSIBLE_DAYS = 3
_NOTABLE_GAP_DAYS = 7


class DatedCheck(NamedTuple):
    """Something found in the data of one module or instrument."""

    name: str
    subject: str
    start: pd.Timestamp
    end: pd.Timestamp
    """The last day that it touches."""
    text: str
    """What was seen, what was done about it, and what the user can do."""
    serious: bool = False
    """Whether it may still bias the answer."""

    def undated(self) -> Check:
        """As a series of an export lists its checks."""
        return Check(self.name, self.text, self.serious, (self.end - self.start).days + 1)


def is_implausible(ratio: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Dust can't raise a module's output above that of spotless glass."""
    return ratio > 1.01 + 3 * u


def long_runs(days: np.ndarray) -> list[tuple[int, int]]:
    """The first and last place of each run of true days that is long enough to be worth a check."""
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [(first, end - 1) for first, end in edges if end - first >= _NOTABLE_GAP_DAYS]


def checks_of(modules: ModuleSet, ratios: SoilingRatios, remarks: list[WashRemark]) -> list[DatedCheck]:
    writer = _CheckWriter(modules, ratios)
    return [
        *writer.of_log(remarks),
        *writer.of_references(),
        *writer.of_events(),
        *writer.of_pyranometer(),
        *writer.of_implausible_days(),
    ]


class _CheckWriter:
    def __init__(self, modules: ModuleSet, ratios: SoilingRatios) -> None:
        self._names, self._dates = modules.names, pd.DatetimeIndex(modules.days.index)
        self._ratios = ratios
        self._fit: Fit = ratios.fit
        self._evidence = ratios.fit.evidence

    def _check(
        self, name: str, module: int | None, first: int, last: int, text: str, *, serious: bool = False
    ) -> DatedCheck:
        """`text` may hold {subject}, {start} and {end}."""
        subject = "the pyranometer" if module is None else self._names[module]
        start, end = self._dates[first], self._dates[last]
        text = text.format(subject=subject, start=f"{start:%Y-%m-%d}", end=f"{end:%Y-%m-%d}")
        return DatedCheck(name, subject, start, end, text, serious)

    def of_log(self, remarks: list[WashRemark]) -> Iterator[DatedCheck]:
        for kind, module, day in remarks:
            if kind == "moved":
                text = "The logged wash of {subject} first shows on {start}, so it counts from that day."
                yield self._check("late wash", module, day, day, text)
            else:
                text = (
                    "No wash of {subject} is logged, so the loss counts from {start}, and any dust of that day is "
                    "missed. Wash every module once and log it: that also corrects the days before."
                )
                yield self._check("no wash", module, day, day, text, serious=kind == "cleanest")

    def of_references(self) -> Iterator[DatedCheck]:
        evidence, kept_clean = self._evidence, self._fit.assumptions.kept_clean
        for module in np.flatnonzero(evidence.is_peer).tolist():
            if evidence.is_unsteady[module]:
                days = np.flatnonzero(evidence.measured[:, module])
                text = (
                    f"The Pmax of the reference {{subject}} jumps by {100 * evidence.shape_scatter[module]:.1f} % "
                    "against its Isc from one day to the next, from {start} to {end}. Check its contacts and its load. "
                    "Until then, the ratio by Isc is the steadier."
                )
                yield self._check("unsteady reference", module, days[0], days[-1], text, serious=True)
            for first, last in self._missing_spells(module):
                text = "The reference {subject} has no usable readings from {start} to {end}."
                if not evidence.measured[first : last + 1, evidence.is_reference].any():
                    text += " The ratios of those days rest on the pyranometer or on the days about them."
                yield self._check("reference missing", module, first, last, text)
            for first, end in long_spells(evidence, module):
                largest = -np.expm1(-self._fit.dust[first:end, module].max())
                found_washes = self._fit.washed_unlogged[first:end, module].sum()
                if kept_clean[first, module]:
                    text = (
                        "No routine wash of the reference {subject} is logged from {start} to {end}, so it is taken "
                        "to have been kept clean. Log its washes, and its own dust will be counted."
                    )
                    yield self._check("unlogged washes", module, first, end - 1, text)
                elif found_washes > 1:
                    text = (
                        f"The reference {{subject}} shows {found_washes} washes from {{start}} to {{end}} that are not "
                        "logged. They are allowed for, but smaller ones may be missed. Log every wash."
                    )
                    yield self._check("unlogged washes", module, first, end - 1, text)
                elif largest > _NOTABLE:
                    text = (
                        "The reference {subject} was neglected: no routine wash is logged from {start} to {end}, and "
                        f"it lost up to {100 * largest:.1f} % to dust. That is added back."
                    )
                    is_ended = end < len(self._dates) and routine_washes(evidence)[:, module].any()
                    text += "" if is_ended else " Its next logged wash will make the figure surer."
                    yield self._check("neglected reference", module, first, end - 1, text)

    def _missing_spells(self, module: int) -> list[tuple[int, int]]:
        """When a reference went unmeasured while other modules were measured."""
        evidence = self._evidence
        spells = long_runs(evidence.in_service[:, module] & ~evidence.measured[:, module])
        return [(first, last) for first, last in spells if evidence.measured[first : last + 1].any(axis=1).mean() > 0.5]

    def of_events(self) -> Iterator[DatedCheck]:
        kinds, evidence = candidates(self._fit), self._evidence
        for event in sorted(self._fit.assumptions.events, key=lambda event: event.day):
            day, module, size = event.day, event.module, size_of(event, kinds)
            if event.kind == "dropping":
                last = (event.end or len(self._dates)) - 1
                size = dropping_loss(self._fit, event)
                text = (
                    f"The reference {{subject}} lost {-100 * np.expm1(-size):.1f} % from {{start}} to {{end}} that "
                    "washing did not remove, as from a dropping or other stuck dirt. That is added back."
                )
                text += " Look at the module." if last == len(self._dates) - 1 else ""
                yield self._check("dirty reference", module, day, last, text)
            elif event.kind == "step" and abs(size) > _NOTABLE:
                text = (
                    f"The output of {{subject}} made an unexplained step of {100 * np.expm1(size):+.1f} % on "
                    "{start}. It is not counted as dust. If the module or its load was replaced, log that."
                )
                yield self._check("unexplained step", module, day, day, text, serious=True)
            elif event.kind == "storm" and day > 0 and size > _NOTABLE_ON_SOILED:
                yield from self._of_storm(day, -np.expm1(-size))
            elif event.kind == "dirt" and size > _NOTABLE:
                yield from self._of_dirt(day, module, -np.expm1(-size), bool(evidence.is_reference[module]))

    def _of_storm(self, day: int, loss: float) -> Iterator[DatedCheck]:
        """Only peers and a pyranometer together can tell a dust storm from a change in one of them."""
        evidence = self._evidence
        if evidence.has_peer and evidence.output.has_irradiance[day]:
            return
        other = "the reference was replaced, log that"
        if not evidence.has_peer:
            other = "the pyranometer was cleaned or replaced then, the loss before that day reads too low"
        for module in np.flatnonzero(~evidence.is_reference & evidence.in_service[day]).tolist():
            if loss > _NOTABLE_ON_SOILED + _USUAL_DAILY_GROWTH * self._fit.dust_before[day, module]:
                text = (
                    f"The output of {{subject}} fell by {100 * loss:.1f} % in one unexplained step on {{start}}. "
                    f"It counts as a dust storm. If {other}."
                )
                yield self._check("unexplained step", module, day, day, text)

    def _of_dirt(self, day: int, module: int, loss: float, is_reference: bool) -> Iterator[DatedCheck]:
        later_washes = day + 1 + np.flatnonzero(self._evidence.washed[day + 1 :, module])
        last = int(later_washes[0]) - 1 if later_washes.size else len(self._dates) - 1
        if self._evidence.washed[day, module]:
            text = f"The logged wash of {{subject}} on {{start}} left {100 * loss:.1f} %, which counts as dust."
            yield self._check("wash without effect", module, day, day, text)
        elif self._evidence.first_day[day, module]:
            return
        elif is_reference:
            text = f"The reference {{subject}} was {100 * loss:.1f} % dirtier from {{start}} to {{end}}."
            text += " That is added back."
            yield self._check("dirty reference", module, day, last, text)
        elif loss > _NOTABLE_ON_SOILED + _USUAL_DAILY_GROWTH * self._fit.dust_before[day, module]:
            text = f"The output of {{subject}} fell by {100 * loss:.1f} % in one unexplained step on {{start}}. "
            text += (
                "It counts as dirt." if later_washes.size else "It counts as dirt; a wash would show if it is a fault."
            )
            yield self._check("unexplained step", module, day, day, text, serious=not later_washes.size)

    def of_pyranometer(self) -> Iterator[DatedCheck]:
        """Against the references, spotless light over the pyranometer's reading rises as its dome gets dirty."""
        evidence = self._evidence
        if not (evidence.has_peer and evidence.is_reference.any() and evidence.output.has_irradiance.any()):
            return
        bias = pd.Series(self._fit.smoothed.state[:, self._fit.layout.pyranometer])
        bias = bias.where(evidence.output.has_irradiance).rolling(_PYRANOMETER_SMOOTHING_DAYS, 1, center=True).median()
        units = bias.groupby(np.cumsum(evidence.pyranometer_replaced))
        loss = (bias - units.transform("quantile", 0.05)).to_numpy()
        dirty = np.flatnonzero(loss > _NOTABLE_PYRANOMETER_LOSS)
        if dirty.size:
            text = (
                f"The pyranometer read up to {-100 * np.expm1(-np.nanmax(loss)):.1f} % low against the references, on "
                f"{dirty.size} days from {{start}} to {{end}}, as a dirty one does. The soiling ratios rest on the "
                "references, but efficiencies and yield ratios are too high on those days. Clean it at every wash."
            )
            yield self._check("dirty pyranometer", None, dirty[0], dirty[-1], text)

    def of_implausible_days(self) -> Iterator[DatedCheck]:
        evidence = self._evidence
        for module in range(len(self._names)):
            ratio, u = self._ratios.daily(evidence.measured & (np.arange(len(self._names)) == module))
            days = np.flatnonzero(is_implausible(ratio, u))
            if days.size >= _LEAST_IMPLAUSIBLE_DAYS:
                suspect = "reference" if evidence.has_peer else "pyranometer"
                text = (
                    f"{{subject}} gave up to {100 * (np.nanmax(ratio) - 1):.1f} % more than it should when spotless, "
                    f"on {days.size} days from {{start}} to {{end}}. Look for a dirty {suspect}, or a clean day or "
                    "calibration that is wrong. The loss reads too low."
                )
                yield self._check("above spotless", module, days[0], days[-1], text, serious=True)
