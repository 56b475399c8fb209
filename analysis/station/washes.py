"""Efficiency before and after each rain and cleaning (Øgaard 2016, 4.1.2.2), and soiling against the weather."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.schema import Config
from ..statistics import p_value, slope_within_blocks
from ..sun import site_days
from .layout import GROUP

_WASH_COLUMNS = [
    *("date", "cause", "rain", "technology", "group", "before", "after"),
    *("efficiency_change", "efficiency_change_u", "p_value", "significant", "controlled", "mixed"),
]
_WEATHER_COLUMNS = [*GROUP, "weather", "correlation", "slope", "slope_u", "p_value", "significant", "intervals"]
_LEAST_INTERVALS = 8


class _Wash(NamedTuple):
    date: pd.Timestamp
    cause: str
    rain: float
    start: float
    end: float
    modules: frozenset[str]


def wash_effects(
    module_days: pd.DataFrame, days: pd.DataFrame, cleanings: pd.DataFrame, modules: pd.DataFrame, config: Config
) -> pd.DataFrame:
    """Each group's change in efficiency from the last clear day before a wash to the first after it.

    As published, a change is significant when it exceeds its uncertainty from the scatter within the two days. By
    default the uncertainty is the scatter between clear days, which includes the weather; and a cleaning is measured
    against the modules that were left alone (`controlled`). `mixed` marks another wash between the two days.
    """
    settings = config.analysis
    clear = module_days[module_days["date"].isin(days.index[days["status"] == "clear"])]
    efficiency, random_u = (
        clear.pivot(index="date", columns="module", values=name) for name in ("efficiency", "efficiency_random_u")
    )
    noon = days["noon"][efficiency.index].to_numpy()
    washes = sorted(_washes(days, cleanings, modules, config), key=lambda wash: wash.start)
    # From each clear day to the next. Those with a wash between them are no measure of the usual scatter.
    calm = np.ones(max(len(noon) - 1, 0), bool)
    for wash in washes:
        calm &= (noon[1:] < wash.start) | (noon[:-1] > wash.end)
    values, uncertainties = (table.reindex(columns=modules.index).to_numpy() for table in (efficiency, random_u))
    rows = []
    for wash in washes:
        before, after = np.searchsorted(noon, wash.start) - 1, np.searchsorted(noon, wash.end, "right")
        reach = (settings.comparison_days + 0.5) * 86400
        if before < 0 or after == len(noon) or wash.start - noon[before] > reach or noon[after] - wash.end > reach:
            continue
        between = [other for other in washes if other is not wash and noon[before] < other.start < noon[after]]
        washed = modules.index.isin(wash.modules)
        measured = np.isfinite(values[[before, after]]).all(axis=0)
        for (technology, group), own in modules[washed & measured].groupby(["technology", "group"], sort=False):
            members = modules.index.get_indexer(own.index)
            series = values[:, members].mean(axis=1)
            u = np.hypot(*uncertainties[[before, after]][:, members].max(axis=1))
            controls = (modules["technology"] == technology).to_numpy() & ~washed & measured
            controlled = settings.method == "default" and controls.any()
            if controlled:
                control = values[:, controls].mean(axis=1)
                series = series / control * control[before]
            change = series[after] - series[before]
            if settings.method == "default":
                u, chance = _against_usual_scatter(change, u, np.diff(series)[calm])
                significant = chance < settings.significance
            else:
                chance, significant = p_value(change / u, np.inf), abs(change) > u
            mixed = any(other.modules & set(own.index) for other in between)
            dates = efficiency.index[int(before)], efficiency.index[int(after)]
            rows.append((*wash[:3], technology, group, *dates, change, u, chance, significant, controlled, mixed))
    return pd.DataFrame(rows, columns=_WASH_COLUMNS)


def _against_usual_scatter(change: float, least_u: float, usual_changes: np.ndarray) -> tuple[float, float]:
    usual = usual_changes[np.isfinite(usual_changes)]
    if usual.size < 3:
        return np.nan, np.nan
    u = max(least_u, float(np.sqrt(np.mean(usual**2))))
    return u, p_value(change / u, usual.size)


def _washes(days: pd.DataFrame, cleanings: pd.DataFrame, modules: pd.DataFrame, config: Config) -> Iterator[_Wash]:
    wet = days["rain"] >= config.analysis.cleaning_rain_mm
    for _, spell in days[wet].groupby((~wet).cumsum()[wet]):
        # A rainy day's own midday may fall on either side of the rain, so it serves as neither.
        start, end = spell["noon"].iloc[0] - 1, spell["noon"].iloc[-1] + 1
        yield _Wash(spell.index[0], "rain", spell["rain"].sum(), start, end, frozenset(modules.index))
    for date, entries in cleanings.groupby(site_days(cleanings["time"], config.site)):
        cleaned = frozenset(module for names in entries["modules"] for module in names)
        yield _Wash(pd.Timestamp(str(date)), "cleaning", np.nan, entries["time"].min(), entries["time"].max(), cleaned)


def weather_effects(
    group_days: pd.DataFrame, days: pd.DataFrame, cleanings: pd.DataFrame, config: Config
) -> pd.DataFrame:
    """How the soiling ratio moves with the weather between one clear day and the next.

    Against rain (mm) it is the whole change. Against wind (m/s) and humidity (%) it is the change per day, in spells
    without rain or cleaning.
    """
    cleaned_by = np.searchsorted(np.sort(cleanings["time"].to_numpy(float)), days["noon"].to_numpy())
    rows = []
    for key, own in group_days[group_days["status"] == "clear"].groupby(GROUP, sort=False):
        starts = days.index.get_indexer(pd.Index(own["date"]))
        spell = np.searchsorted(starts, np.arange(len(days)), "right") - 1
        spells = (
            days.groupby(spell)
            .agg(
                rain=("rain", "sum"), wind_speed=("wind_speed", "mean"), relative_humidity=("relative_humidity", "mean")
            )
            .reindex(range(len(starts) - 1))
        )
        # Without a rain record, a spell can't be called dry.
        spells["rain"] = spells["rain"].mask(days["rain"].isna().groupby(spell).any().reindex(spells.index))
        spells = spells.assign(change=np.diff(own["soiling_ratio"]), length=np.diff(starts))
        dry = spells[(spells["rain"] == 0) & (np.diff(cleaned_by[starts]) == 0)]
        for weather in ("rain", "wind_speed", "relative_humidity"):
            used = (spells if weather == "rain" else dry.assign(change=dry["change"] / dry["length"])).dropna(
                subset=weather
            )
            if len(used) >= _LEAST_INTERVALS and used[weather].nunique() > 1 and used["change"].nunique() > 1:
                line = slope_within_blocks(used["change"].to_numpy(), used[weather].to_numpy(float))
                significant = line.p_value < config.analysis.significance
                rows.append((*key, weather, used["change"].corr(used[weather]), *line, significant, len(used)))
    return pd.DataFrame(rows, columns=_WEATHER_COLUMNS)
