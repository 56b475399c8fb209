"""The default method's tables: each module's and group's soiling ratio against spotless glass.

A record is one physical module in one role (see `history.py`). Like records are fitted together, which gives an
estimate. A `Group` gathers records from one or more estimates: those of a config's group, or of one module. A
never-cleaned group of one technology is a series, such as "CdTe A", and its rows carry the columns `GROUP`.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.schema import Config
from .._common import Array
from ..irradiance import daily_insolation
from ..performance import energy_loss
from ..soiling import SoilingResult
from ..spotless.ageing import ageing_of
from ..spotless.angles import ANGLE_COLUMNS, loss_by_angle, whole_day_factor
from ..spotless.checks import DatedCheck, is_implausible
from ..spotless.estimate import estimate_ratios
from ..spotless.groups import Group, Part
from ..spotless.readings import ModuleSet
from ..spotless.weights import day_weights, filled_insolation
from ..sun import site_days
from .history import History
from .layout import GROUP
from .losses import MONTH_COLUMNS
from .planes import front_irradiance, site_plane

AGAINST_IRRADIANCE = "irradiance"
"""What `versus` says of a group without a cleaned peer."""
_RATIO_COLUMNS = ["soiling_ratio", "soiling_ratio_u", "soiling_ratio_isc", "soiling_ratio_isc_u"]
_AS_PEER_RATIO = {"soiling_ratio": "peer_ratio", "soiling_ratio_u": "peer_ratio_u"}
_DIM = 100.0  # W/m²
_DAYTIME_S = 3 * 3600  # to each side of noon
_LEAST_MIDDAY_LIGHT = 150.0
"""W/m². A darker day is too unsure to be named as the worst or the latest."""


class TrueLoss:
    """Fits each set of like modules, and makes the tables from the fits."""

    def __init__(
        self,
        sets: list[tuple[list[int], ModuleSet]],
        sweeps: pd.DataFrame,
        days: pd.DataFrame,
        history: History,
        weather: Mapping[str, pd.Series],
        config: Config,
    ) -> None:
        self._days, self._records, self._config = days, history.records, config
        estimates = ((records, estimate_ratios(modules)) for records, modules in sets)
        self._estimates = [(np.array(records), estimate) for records, estimate in estimates if estimate]
        self._swept = self._swept_days(sweeps, history)
        self._insolation = self._insolation_by_record(weather)
        self._groups: list[tuple[dict[str, str], np.ndarray, Group]] = []
        soiled = self._records[self._records["cleaning"] == "never"]
        technologies = list(dict.fromkeys(history.versions["technology"]))
        by_group = soiled.groupby(["technology", "group"]).groups
        for technology, name in sorted(by_group, key=lambda key: technologies.index(key[0])):  # pyright: ignore
            records = by_group[technology, name].to_numpy()
            group = self._group(f"{technology} {name}", records)
            if group:
                labels = dict(zip(GROUP, (group.name, technology, name, self._versus(group)), strict=True))
                self._groups.append((labels, records, group))

    def module_days(self, peer_days: pd.DataFrame) -> pd.DataFrame:
        """The table of `Ratios.module_days`, whose soiling ratio becomes the `peer_ratio`."""
        tables = []
        for name, names_swept in self._swept["module"].items():
            group = self._module(str(name))
            if group:
                tables.append(self._daily_table(group, names_swept.to_numpy()).assign(module=str(name)))
        found = pd.concat(tables) if tables else pd.DataFrame(columns=["date", "module", *_RATIO_COLUMNS])
        found = found.astype({"date": peer_days["date"].dtype} | dict.fromkeys(_RATIO_COLUMNS, float))
        return _with_implausible(peer_days.rename(columns=_AS_PEER_RATIO).merge(found, "left", ["date", "module"]))

    def module_means(self) -> pd.DataFrame:
        groups = {str(name): self._module(str(name)) for name in self._swept["module"]}
        means = {name: (*group.mean(), group.mean("i_sc")[0]) for name, group in groups.items() if group}
        return pd.DataFrame.from_dict(means, "index", columns=_RATIO_COLUMNS[:3], dtype=float)

    def group_days(self, peer_days: pd.DataFrame) -> pd.DataFrame:
        """With the ratio of `Ratios.group_days` as the `peer_ratio`."""
        columns = ["date", *GROUP, *_RATIO_COLUMNS, *_AS_PEER_RATIO.values(), "status"]
        tables = []
        for labels, records, group in self._groups:
            table = self._daily_table(group, self._swept["record"][records].any(axis=1).to_numpy()).assign(**labels)
            to_peers = peer_days[peer_days["series"] == group.name].set_index("date").reindex(self._days.index)
            for name, new_name in _AS_PEER_RATIO.items():
                table[new_name] = to_peers[name].to_numpy(float)
            sky = self._days["status"].replace("no sweeps", "too few sweeps").to_numpy()
            tables.append(table.assign(status=np.where(table["soiling_ratio"].notna(), sky, "no sweeps")))
        return (
            _with_implausible(pd.concat(tables, ignore_index=True))[columns]
            if tables
            else pd.DataFrame(columns=columns)
        )

    def groups(self, group_days: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
        rows = []
        for labels, _, group in self._groups:
            own = group_days[group_days["series"] == group.name].assign(weight=group.weights)
            own = own.assign(light=self._days["poa_global"].to_numpy()).dropna(subset="soiling_ratio")
            is_lit = own["light"] >= _LEAST_MIDDAY_LIGHT
            lit = own[is_lit] if is_lit.any() else own
            lowest, latest = lit.iloc[int(lit["soiling_ratio"].argmin())], lit.iloc[-1]
            to_peers = own.dropna(subset="peer_ratio")
            (mean, mean_u), (by_isc, by_isc_u), ageing = group.mean(), group.mean("i_sc"), ageing_of(group)
            figures = {
                "days": len(own),
                "mean_soiling_ratio": mean,
                "mean_soiling_ratio_u": mean_u,
                "mean_soiling_ratio_isc": by_isc,
                "mean_soiling_ratio_isc_u": by_isc_u,
                "mean_peer_ratio": np.average(to_peers["peer_ratio"], weights=to_peers["weight"])
                if len(to_peers)
                else np.nan,
                "whole_day_loss": _whole_day_loss(group),
                "lowest_soiling_ratio": lowest["soiling_ratio"],
                "lowest_soiling_ratio_u": lowest["soiling_ratio_u"],
                "lowest_date": lowest["date"],
                "latest_soiling_ratio": latest["soiling_ratio"],
                "latest_date": latest["date"],
                "energy_loss": months["energy_loss"][months["series"] == group.name].astype(float).sum(min_count=1),
                "extra_ageing": ageing.rate,
                "extra_ageing_u": ageing.rate_u,
            }
            rows.append(labels | figures)
        return pd.DataFrame(rows)

    def months(self, module_days: pd.DataFrame) -> pd.DataFrame:
        """Every counted day is weighted by its insolation, and the energy is that of one module."""
        month_of_day = pd.DatetimeIndex(self._days.index).strftime("%Y-%m").to_numpy()
        spotless_efficiency = module_days["efficiency"] / module_days["soiling_ratio"]
        rows = []
        for labels, records, group in self._groups:
            months = np.unique(month_of_day[group.counted])
            periods = (month_of_day[:, None] == months) & group.counted[:, None]
            own = module_days["module"].isin([name for names in self._records["names"][records] for name in names])
            efficiency = spotless_efficiency[own].groupby(module_days["date"]).mean().reindex(self._days.index)
            efficiency = efficiency.astype(float).interpolate(limit_direction="both").to_numpy()
            insolation = filled_insolation(self._insolation[records[0]])
            area = self._records["area"][records].mean()
            for month, inside, ratio, u in zip(months, periods.T, *group.means(periods), strict=True):
                mean_efficiency = np.average(efficiency[inside], weights=group.weights[inside])
                total = pd.Series(insolation[inside]).sum(min_count=1)
                energy, energy_u = (energy_loss(share * mean_efficiency, total, area) for share in (1 - ratio, u))
                counts = int(inside.sum()), int((self._days["status"][inside] == "clear").sum())
                losses = 1 - ratio, u, (1 - ratio) * mean_efficiency, energy, energy_u
                rows.append((month, *labels.values(), *counts, total, *losses))
        return pd.DataFrame(rows, columns=MONTH_COLUMNS)

    def angles(self) -> pd.DataFrame:
        tables = []
        for labels, _, group in self._groups:
            part = _largest_part(group)
            tables.append(loss_by_angle(part.estimate, part.members, _mean_dust(group)).assign(**labels))
        columns, filled = [*GROUP, *ANGLE_COLUMNS], [table for table in tables if len(table)]
        return pd.concat(filled, ignore_index=True)[columns] if filled else pd.DataFrame(columns=columns)

    def series(self) -> dict[str, SoilingResult]:
        rain = self._days["rain"] if self._days["rain"].notna().any() else None
        found = {}
        for _, _, group in self._groups:
            washed = [part.evidence.washed[:, part.modules].any(axis=1) for part in group.parts]
            cleanings = group.dates[np.any(washed, axis=0)]
            found[group.name] = group.soiling_result(rain, cleanings, self._config.analysis.cleaning_rain_mm)
        return found

    def checks(self) -> dict[str, list[DatedCheck]]:
        """By the series that they concern. Those of modules in no series are under the empty name."""
        found = {group.name: group.checks() for _, _, group in self._groups}
        of_groups = {check for checks in found.values() for check in checks}
        others = [check for _, estimate in self._estimates for check in estimate.checks if check not in of_groups]
        return found | {"": others}

    def ageing_sentences(self) -> list[str]:
        sentences = [ageing_of(group).sentence for _, _, group in self._groups]
        return [sentence for sentence in sentences if sentence]

    def _group(self, name: str, records: np.ndarray) -> Group | None:
        parts = [Part(estimate, np.isin(own, records)) for own, estimate in self._estimates]
        parts = [part for part in parts if part.members.any()]
        if not parts:
            return None
        slots = max((part.estimate.modules.slots for part in parts), key=lambda slots: len(slots.time))
        return Group(name, parts, day_weights(slots, self._insolation[records[0]]))

    def _module(self, name: str) -> Group | None:
        records = np.flatnonzero([name in names for names in self._records["names"]])
        return self._group(name, records) if records.size else None

    def _versus(self, group: Group) -> str:
        peers = set()
        for records, estimate in self._estimates:
            if any(part.estimate is estimate for part in group.parts):
                peers |= set(self._records["group"][records[estimate.modules.is_reference]])
        return "+".join(sorted(peers)) or AGAINST_IRRADIANCE

    def _daily_table(self, group: Group, swept: np.ndarray) -> pd.DataFrame:
        """A day without sweeps has no ratio of its own, though a short gap counts in the means."""
        values = np.where(swept, [*group.daily("p_mp"), *group.daily("i_sc")], np.nan)
        return pd.DataFrame({"date": self._days.index} | dict(zip(_RATIO_COLUMNS, values, strict=True)))

    def _swept_days(self, sweeps: pd.DataFrame, history: History) -> dict[str, pd.DataFrame]:
        """By day, whether each module name and each record was measured in daylight, however dim."""
        day = self._days.index.get_indexer(site_days(sweeps["time"], self._config.site))
        is_daytime = abs(sweeps["time"].to_numpy() - self._days["noon"].to_numpy()[day]) < _DAYTIME_S
        is_dim = sweeps["status"].isin(["ok", "extrapolated", "dark"]).to_numpy() & (sweeps["light"] < _DIM)
        counts = (sweeps["usable"] | (is_daytime & is_dim)).to_numpy()
        names = pd.Index(list(self._config.modules))
        columns = {
            "module": (names.get_indexer(pd.Index(sweeps["module"])), names),
            "record": (history.record_of_sweep, history.records.index),
        }
        tables = {}
        for kind, (place, labels) in columns.items():
            swept = np.zeros((len(self._days), len(labels)), bool)
            swept[day[counts], place[counts]] = True
            tables[kind] = pd.DataFrame(swept, columns=labels)
        return tables

    def _insolation_by_record(self, weather: Mapping[str, pd.Series]) -> list[Array]:
        site = self._config.site
        keys = list(zip(self._records["plane"], self._records["pyranometer"].fillna(""), strict=True))
        by_key = {(site_plane(site), ""): self._days["insolation"].to_numpy(float)}
        for plane, pyranometer in set(keys) - by_key.keys():
            irradiance = front_irradiance(plane, pyranometer, weather, site)
            daily = pd.Series(dtype=float) if irradiance is None else daily_insolation(irradiance, site)
            by_key[plane, pyranometer] = daily.reindex(self._days.index).to_numpy(float)
        return [by_key[key] for key in keys]


def _with_implausible(table: pd.DataFrame) -> pd.DataFrame:
    ratio, u = table["soiling_ratio"].to_numpy(float), table["soiling_ratio_u"].to_numpy(float)
    return table.assign(status=table["status"].mask(is_implausible(ratio, u), "above spotless"))


def _largest_part(group: Group) -> Part:
    return max(group.parts, key=lambda part: part.members.sum())


def _mean_dust(group: Group) -> float:
    """The group's mean of -log(soiling ratio), without the part of the loss that changes with each day's light."""
    part = _largest_part(group)
    weights = part.members * group.weights[:, None]
    return float(np.average(part.estimate.by_power.fit.dust, weights=weights))


def _whole_day_loss(group: Group) -> float:
    """Against peers, the ratio is the whole day's already. Against a pyranometer, it is that of good light."""
    part = _largest_part(group)
    if part.evidence.has_peer:
        return 1 - group.mean()[0]
    lost = -np.expm1(whole_day_factor(part.estimate, part.members) * np.log(group.daily()[0][group.counted]))
    return float(np.average(lost, weights=group.weights[group.counted]))
