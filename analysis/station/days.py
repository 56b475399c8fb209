"""Midday, clear days and the reference day."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.schema import Config
from ..irradiance import daily_insolation, scatter
from ..sun import site_clock, site_days, solar_noon
from .corrections import LIT

_STRAY_GAP_S = 3 * 365 * 86400
_STRAY_SHARE = 0.01
_CLEAN_FOR_DAYS = 3
"""For how long after a wash or heavy rain a day may serve as the reference."""


class Reference(NamedTuple):
    day: pd.Timestamp
    reason: str
    provisional: bool
    """Whether nothing shows that every module was clean then."""


def without_stray_dates(sweeps: pd.DataFrame, config: Config, notes: list[str]) -> pd.DataFrame:
    """A few sweeps that lie years from the rest have a wrong date, and would stretch every table to reach them."""
    times = np.sort(sweeps["time"].to_numpy(float))
    clusters = np.split(times, 1 + np.flatnonzero(np.diff(times) > _STRAY_GAP_S))
    for cluster in clusters:
        if 0 < len(cluster) < _STRAY_SHARE * len(times):
            first = site_days(cluster[:1], config.site)[0]
            notes.append(
                f"{len(cluster)} sweep(s) from {first:%Y-%m-%d} lie years from all others, and are left out. "
                "Check the clock or the dates that they came with."
            )
            sweeps = sweeps[~sweeps["time"].between(cluster[0], cluster[-1])]
    return sweeps


def midday_sweeps(sweeps: pd.DataFrame, config: Config, notes: list[str]) -> pd.DataFrame:
    """The sweeps in the method's midday window, with their `date`."""
    settings = config.analysis
    slots, of_sweep = np.unique(sweeps["slot"].to_numpy(), return_inverse=True)
    clock = site_clock(slots, config.site)
    days = clock.normalize()
    if settings.method == "ogaard":
        inside = np.zeros(len(slots), bool)
        inside[clock.indexer_between_time(*settings.clock_window)] = True
    else:
        window_s, step_s = 60 * settings.noon_window_minutes, np.median(np.diff(slots)) if len(slots) > 1 else 0
        if step_s <= 3600 and window_s < 3 * step_s:  # hourly sweeps need more than two hours to judge the sky by
            window_s = 4 * step_s
        inside = abs(slots - solar_noon(days, config.site)) <= window_s / 2
    chosen = inside[of_sweep]
    if not sweeps["usable"][chosen].any() and sweeps["usable"].any():
        notes.append("No sweep was made about midday, so all daylight sweeps are used. Low sun makes them less sure.")
        chosen = (sweeps["light"] > LIT).to_numpy()
    return sweeps[chosen].assign(date=days[of_sweep[chosen]])


def day_table(
    sweeps: pd.DataFrame, midday: pd.DataFrame, weather: Mapping[str, pd.Series], config: Config
) -> pd.DataFrame:
    """A row for every day of the campaign: its midday light, whether it was clear, and its weather."""
    settings = config.analysis
    first, last = site_days([sweeps["time"].min(), sweeps["time"].max()], config.site)
    days = pd.DataFrame(index=pd.date_range(first, last, name="date", unit="s"))
    light = midday.groupby(["date", "slot"])["light"].mean().dropna()
    detrend = settings.method == "default"
    days["noon"] = solar_noon(pd.DatetimeIndex(days.index), config.site)
    days["poa_global"] = light.groupby("date").mean()
    days["poa_scatter"] = pd.Series(
        {
            date: scatter(values.index.get_level_values("slot").to_numpy(), values.to_numpy(), detrend=detrend)
            for date, values in light.groupby("date")
        },
        dtype=float,
    ).reindex(days.index)
    reasons = {
        "no sweeps": ~days.index.isin(midday["date"][midday["usable"]]),
        "too few sweeps": days["poa_scatter"].isna(),
        "cloudy": days["poa_scatter"] >= settings.clear_std_limit,
        "dim": (days["poa_global"] < settings.min_irradiance) & detrend,
    }
    days["status"] = np.select(list(reasons.values()), list(reasons), "clear")
    days["insolation"] = daily_insolation(weather["poa_global"], config.site) if "poa_global" in weather else np.nan
    for quantity, how in (("rain", "sum"), ("wind_speed", "mean"), ("relative_humidity", "mean"), ("temp_air", "mean")):
        series = weather.get(quantity, pd.Series(dtype=float))
        days[quantity] = series.groupby(site_days(series.index, config.site)).agg(how)
    return days


def choose_reference(
    days: pd.DataFrame, midday: pd.DataFrame, cleanings: pd.DataFrame, config: Config, notes: list[str]
) -> Reference | None:
    """The configured day; else the first clear day after everything was washed; else the first good day."""
    measured = midday[midday["usable"]].groupby("date")["module"].nunique().reindex(days.index, fill_value=0)
    if not measured.any():
        return None
    if config.analysis.reference_day:
        chosen = config.analysis.reference_day
        day = pd.Timestamp(chosen)
        if measured.get(day, 0):
            if days["status"][day] != "clear":
                notes.append(f"The reference day {chosen} was not clear, which makes every ratio less sure.")
            return Reference(day, "as chosen", provisional=False)
        notes.append(f"The chosen reference day {chosen} has no usable sweeps, so another was chosen.")
    complete = days[measured == measured.max()]
    clear = complete[complete["status"] == "clear"]
    heavy = days["noon"][days["rain"] >= config.analysis.heavy_rain_mm]
    washes = [(noon + 1, "heavy rain") for noon in heavy]  # that day's own noon may have come first
    first_seen = midday.groupby("module", observed=True)["time"].min()
    for _, on_one_day in cleanings.groupby(site_days(cleanings["time"], config.site)):
        everything = set(first_seen.index[first_seen < on_one_day["time"].max() + (_CLEAN_FOR_DAYS + 1) * 86400])
        if everything <= {module for modules in on_one_day["modules"] for module in modules}:
            washes.append((on_one_day["time"].max(), "a cleaning of all modules"))
    for time, cause in sorted(washes):
        soon = clear.index[clear["noon"].between(time, time + (_CLEAN_FOR_DAYS + 0.1) * 86400)]
        if len(soon):
            return Reference(soon[0], f"the first clear day after {cause}", provisional=False)
    if len(clear):
        return Reference(clear.index[0], "the first clear day", provisional=True)
    return Reference(complete.index[0], "the first day, as none was clear", provisional=True)
