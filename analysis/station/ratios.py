"""Daily efficiency, yield ratio and soiling ratio (Øgaard 2016, eq. 14 to 16), with standard uncertainties."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.analysis import AnalysisSettings
from ..iv import USABLE
from .layout import GROUP, clean_peers, comparisons

GROUP_COLUMNS = ["date", *GROUP, "soiling_ratio", "soiling_ratio_u", "status"]


class Daily(NamedTuple):
    mean: pd.Series
    u: pd.Series
    """Relative, from the scatter within the day, but never below what the fits allow."""


class Ratios:
    """Works on tables with a row for each midday slot and a column for each module."""

    def __init__(
        self,
        midday: pd.DataFrame,
        days: pd.DataFrame,
        modules: pd.DataFrame,
        reference_day: pd.Timestamp,
        settings: AnalysisSettings,
    ) -> None:
        self._days, self._modules, self._reference_day, self._settings = days, modules, reference_day, settings
        self._rejections = _rejections(midday)
        usable = midday[midday["usable"]]
        # As published, simultaneous sweeps are taken to have had the same light.
        light = 1.0 if settings.method == "ogaard" else usable["light"]
        usable = usable.assign(output=usable["p_star"] / light, fit_u=usable["p_mp_u"] / usable["p_mp"])
        columns = ["output", "efficiency", "fit_u", "temperature_u"]
        by_slot = usable.groupby(["date", "slot", "module"], observed=True)[columns].mean()
        self._output, self._efficiency, self._fit_u, self._temperature_u = (
            by_slot[column].unstack("module").rename(columns=str).reindex(columns=modules.index) for column in columns
        )
        # A load's noise is the same in any light, so by default a dim slot counts for less.
        slot_light = usable.groupby(["date", "slot"])["light"].mean().reindex(self._output.index)
        self._weight = pd.Series(1.0, slot_light.index) if settings.method == "ogaard" else slot_light**2
        self._relative = self._output / self._reference_level()

    def _reference_level(self) -> pd.Series:
        """Each module's output on the reference day.

        A slot that one module missed would shift its mean against the others', so each is first taken relative to
        its slot.
        """
        day = self._output[self._output.index.get_level_values("date") == self._reference_day]
        level = day.mean()
        for _ in range(3):
            level = day.div((day / level).mean(axis=1), axis=0).mean()
        return level

    def relative_output(self) -> pd.DataFrame:
        """By day and module: output against the reference day, over the mean of the module's technology."""
        peers = self._relative.T.groupby(self._modules["technology"]).transform("mean").T
        return (self._relative / peers).groupby("date").mean()

    def reference_u(self) -> pd.Series:
        """How well the fits fix each module's reference output, as a fraction."""
        day = self._fit_u[self._fit_u.index.get_level_values("date") == self._reference_day]
        return day.mean() / day.count().clip(lower=1) ** 0.5

    def module_days(self) -> pd.DataFrame:
        tables = [self._of_module(module) for module in self._modules.index]
        return pd.concat(tables).rename_axis("date").reset_index()

    def group_days(self) -> pd.DataFrame:
        tables = []
        for pair in comparisons(self._modules, pooled=self._settings.method == "default"):
            ratio, u = self._soiling_ratio(pair.soiled, pair.clean)
            table = pd.DataFrame({"soiling_ratio": ratio, "soiling_ratio_u": u}).reindex(self._days.index)
            status = self._days["status"].where(table["soiling_ratio"].notna(), "no sweeps")
            if self._relative[pair.soiled].isna().all(axis=None) or self._relative[pair.clean].isna().all(axis=None):
                status[:] = "no reference"
            tables.append(table.assign(**pair.labels, status=status))
        return pd.concat(tables).reset_index()[GROUP_COLUMNS] if tables else pd.DataFrame(columns=GROUP_COLUMNS)

    def _of_module(self, module: str) -> pd.DataFrame:
        efficiency = self._daily(self._efficiency[module], self._fit_u[module])
        temperature = self._temperature_u[module].groupby("date").mean()
        own, irradiance = np.hypot(efficiency.u, temperature), self._settings.irradiance_u
        yield_ratio = efficiency.mean / efficiency.mean[self._reference_day]
        # The pyranometer's error is taken to differ between the two days, as in the study.
        yield_u = np.sqrt(own**2 + efficiency.u[self._reference_day] ** 2 + 2 * irradiance**2)
        ratio, ratio_u = self._soiling_ratio([module], list(clean_peers(self._modules, module).index))
        table = pd.DataFrame(
            {
                "module": module,
                "sweeps": self._output[module].groupby("date").count(),
                "efficiency": efficiency.mean,
                "efficiency_u": efficiency.mean * np.hypot(own, irradiance),
                "efficiency_random_u": efficiency.mean * efficiency.u,
                "yield_ratio": yield_ratio,
                "yield_ratio_u": yield_ratio * yield_u,
                "soiling_ratio": ratio,
                "soiling_ratio_u": ratio_u,
            },
            index=self._days.index,
        )
        table["sweeps"] = table["sweeps"].fillna(0).astype(int)
        status = self._days["status"] if self._relative[module].notna().any() else "no reference"
        rejection = self._rejections.get(module, pd.Series(dtype=str)).reindex(table.index).fillna("no sweeps")
        return table.assign(status=rejection.mask(table["sweeps"] > 0, status))

    def _daily(self, values: pd.Series, fit_u: pd.Series) -> Daily:
        def total(series: pd.Series) -> pd.Series:
            return series.groupby("date").sum(min_count=1)

        weight = self._weight.where(values.notna())
        weight = weight / weight.groupby("date").transform("sum")
        mean = total(weight * values)
        deviation = values / (weight * values).groupby("date").transform("sum") - 1
        concentration = total(weight**2)  # 1/n for n equal weights
        scatter = total((weight * deviation) ** 2) / (1 - concentration).where(concentration < 0.99)
        return Daily(mean, pd.concat([scatter, total((weight * fit_u) ** 2)], axis=1).max(axis=1) ** 0.5)

    def _soiling_ratio(self, soiled: list[str], clean: list[str]) -> tuple[pd.Series, pd.Series]:
        def of_both_means(relative_u: pd.DataFrame) -> pd.Series:
            sides = (relative_u[side] ** 2 for side in (soiled, clean))
            variance = [side.mean(axis=1) / side.count(axis=1).clip(lower=1) for side in sides]
            return (variance[0] + variance[1]) ** 0.5

        by_slot = self._relative[soiled].mean(axis=1) / self._relative[clean].mean(axis=1)
        ratio, random = self._daily(by_slot, of_both_means(self._fit_u))
        temperature = of_both_means(self._temperature_u).groupby("date").mean()
        return ratio, ratio * (random**2 + random[self._reference_day] ** 2 + temperature**2) ** 0.5


def _rejections(midday: pd.DataFrame) -> dict[str, pd.Series]:
    """By module and day, the commonest reason why its sweeps were not used."""
    rejected = midday[~midday["usable"]]
    reason = rejected["status"].astype(str)
    sound = reason.isin(USABLE)
    reason = reason.mask(sound, "dark").mask(sound & rejected["temp_cell"].isna(), "no temperature")
    counted = rejected[["module", "date"]].assign(module=rejected["module"].astype(str), reason=reason).value_counts()
    commonest = counted.reset_index().drop_duplicates(["module", "date"]).set_index("date")
    return {str(module): rows["reason"] for module, rows in commonest.groupby("module")}
