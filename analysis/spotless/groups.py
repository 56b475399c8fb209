"""The results of a group of soiled modules, or of the one in a pair: its days, its mean, its rates and its checks."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from .._common import Array
from ..soiling import SoilingResult, estimate_soiling
from .checks import DatedCheck, long_runs
from .estimate import Estimate
from .evidence import Evidence, Mask
from .ratios import SoilingRatios
from .weights import counted_days

Quantity = Literal["p_mp", "i_sc"]

_UNEVEN_GAP = 0.015
"""By how much the ratios by Pmax and by Isc must part, and by _UNEVEN_SHARE of the loss more, on _UNEVEN_DAYS days."""
_UNEVEN_GAP_WITHOUT_PEER = 0.04  # temperature and spectrum then move the two apart as well
_UNEVEN_SHARE = 0.2
_UNEVEN_DAYS = 7
_LARGEST_STORM = 0.7
"""Outages are already left out, so the estimator of rates may take any fall for dust."""


class Part(NamedTuple):
    estimate: Estimate
    modules: Mask
    """Which of the estimate's modules belong to the group."""

    @property
    def members(self) -> Mask:
        """The same by day: a module counts on its measured days and in the short gaps between them."""
        measured = self.evidence.measured
        return np.column_stack([counted_days(column) for column in measured.T]) & self.modules

    @property
    def evidence(self) -> Evidence:
        return self.estimate.by_power.fit.evidence

    def ratios(self, quantity: Quantity) -> SoilingRatios | None:
        return self.estimate.by_power if quantity == "p_mp" else self.estimate.by_current


class Group:
    """Modules without a peer are fitted one by one, so a group may have several parts.

    Those share their pyranometer, so their uncertainties add up in full. `weights` are those of the days in a mean.
    """

    def __init__(self, name: str, parts: list[Part], weights: Array) -> None:
        self.name, self.parts = name, parts
        self.dates = pd.DatetimeIndex(parts[0].estimate.modules.days.index)
        self._members = [part.members for part in parts]
        counts = np.array([members.sum(axis=1) for members in self._members])
        self._shares = counts / counts.sum(axis=0).clip(1)
        self.counted: Mask = counts.sum(axis=0) > 0
        self.weights = np.where(self.counted, weights + 1e-9, 0)

    def has(self, quantity: Quantity) -> bool:
        return all(part.ratios(quantity) is not None for part in self.parts)

    def daily(self, quantity: Quantity = "p_mp") -> tuple[Array, Array]:
        """The soiling ratio of each day, and its standard uncertainty."""
        ratio, u = np.zeros((2, len(self.dates)))
        for ratios, members, share in self._parts_of(quantity):
            own_ratio, own_u = np.nan_to_num(ratios.daily(members))
            ratio, u = ratio + share * own_ratio, u + share * own_u
        known = self.counted & self.has(quantity)
        return np.where(known, ratio, np.nan), np.where(known, u, np.nan)

    def means(self, periods: Mask, quantity: Quantity = "p_mp") -> tuple[Array, Array]:
        """The weighted mean ratio and its standard uncertainty in each period, which is a column of days."""
        weights = self.weights[:, None] * periods
        ratio, u = np.zeros((2, periods.shape[1]))
        for ratios, members, share in self._parts_of(quantity):
            own_weights = weights * share[:, None]
            own_ratio, own_u = np.nan_to_num(ratios.means(members, own_weights))
            ratio, u = ratio + own_ratio * own_weights.sum(axis=0), u + own_u * own_weights.sum(axis=0)
        total = np.where(weights.any(axis=0) & self.has(quantity), weights.sum(axis=0), np.nan)
        return ratio / total, u / total

    def mean(self, quantity: Quantity = "p_mp") -> tuple[float, float]:
        ratio, u = self.means(self.counted[:, None], quantity)
        return float(ratio[0]), float(u[0])

    def measured(self, quantity: Quantity = "p_mp") -> Array:
        """The ratio as each day alone gives it."""
        columns = [ratios.measured(members) for ratios, members, _ in self._parts_of(quantity)]
        return pd.DataFrame(np.column_stack(columns)).mean(axis=1).to_numpy()

    def soiling_result(
        self, rain: pd.Series | None, cleanings: Iterable[Any], cleaning_rain_mm: float, quantity: Quantity = "p_mp"
    ) -> SoilingResult:
        """The group's own ratios, with the rates and cleanings that the estimator finds in its measured days."""
        measured = pd.Series(self.measured(quantity), self.dates)
        result = estimate_soiling(
            measured,
            rain=rain,
            cleanings=list(cleanings) or None,
            absolute=True,
            cleaning_rain_mm=cleaning_rain_mm,
            max_storm=_LARGEST_STORM,
        )
        ratio, u = self.daily(quantity)
        status = result.daily["status"].reindex(self.dates).fillna("missing")
        columns = {"index": measured, "baseline": 1.0, "soiling_ratio": ratio, "soiling_ratio_u": u, "status": status}
        if self.has("i_sc"):
            columns |= {"soiling_ratio_pmax": self.daily("p_mp")[0], "soiling_ratio_isc": self.daily("i_sc")[0]}
        result.daily = pd.DataFrame(columns).loc[measured.first_valid_index() : measured.last_valid_index()]
        mean, mean_u = self.mean(quantity)
        result.mean_soiling_ratio, result.mean_soiling_ratio_ci = mean, (mean - 2 * mean_u, mean + 2 * mean_u)
        for end in ("start", "end"):
            result.intervals[f"{end}_ratio"] = result.daily["soiling_ratio"].reindex(result.intervals[end]).to_numpy()
        if result.quality == "no soiling found" and mean + 2 * mean_u < 1:
            result.quality = "no rate found"
            result.notes = ["There is a loss, but its growth does not stand out from the noise."]
        return result

    def checks(self) -> list[DatedCheck]:
        """Those of the group's modules, of their references and of the pyranometer, and those of the group itself."""
        found = []
        for estimate, modules in self.parts:
            concerned = modules | estimate.modules.is_reference
            others = {name for name, chosen in zip(estimate.modules.names, concerned, strict=True) if not chosen}
            found += [check for check in estimate.checks if check.subject not in others]
        return [*found, *self._gaps(), *self._uneven_dirt()]

    def _parts_of(self, quantity: Quantity) -> list[tuple[SoilingRatios, Mask, Array]]:
        all_ratios = [part.ratios(quantity) for part in self.parts]
        parts = zip(all_ratios, self._members, self._shares, strict=True)
        return [(ratios, members, share) for ratios, members, share in parts if ratios is not None]

    def _gaps(self) -> list[DatedCheck]:
        measured = [part.evidence.measured[:, part.modules].any(axis=1) for part in self.parts]
        found = []
        for first, last in long_runs(~np.any(measured, axis=0)):
            if first == 0 or last == len(self.dates) - 1:
                continue
            start, end = self.dates[first], self.dates[last]
            text = f"{self.name} has no usable readings from {start:%Y-%m-%d} to {end:%Y-%m-%d}. "
            if self.counted[first]:
                text += f"The means and energies include those {last - first + 1} days, as estimated from the others."
            else:
                text += "That is too long to bridge, so those days are in no mean and no energy."
            found.append(DatedCheck("gap", self.name, start, end, text))
        return found

    def _uneven_dirt(self) -> list[DatedCheck]:
        """Even dust takes the same share of Isc and of Pmax. A difference that was always there is not counted."""
        if not self.has("i_sc"):
            return []
        by_power, by_current = self.daily("p_mp")[0], self.daily("i_sc")[0]
        gap = pd.Series(by_current - by_power).dropna()
        cleanest = pd.Series(by_power).nlargest(_UNEVEN_DAYS).index
        gap = gap - gap.reindex(cleanest).median()
        smaller_loss = (1 - np.maximum(by_power, by_current)).clip(0)[gap.index]
        has_peer = self.parts[0].evidence.has_peer
        uneven = gap[gap > (_UNEVEN_GAP if has_peer else _UNEVEN_GAP_WITHOUT_PEER) + _UNEVEN_SHARE * smaller_loss]
        if len(uneven) < _UNEVEN_DAYS:
            return []
        start, end = self.dates[uneven.index[0]], self.dates[uneven.index[-1]]
        text = (
            f"{self.name} lost {100 * (1 - self.mean('p_mp')[0]):.1f} % of its Pmax but "
            f"{100 * (1 - self.mean('i_sc')[0]):.1f} % of its Isc, with a clear gap between the two from "
            f"{start:%Y-%m-%d} to {end:%Y-%m-%d}. The dirt may be uneven, as a band along the lower edge is, or the "
            "module may have a fault. The loss by Pmax is the loss in energy."
        )
        return [DatedCheck("uneven dirt", self.name, start, end, text)]
