"""Performance ratio (PR), its decay by season, and degradation, as in Urrejola et al. (2016)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array
from ..fleet.results import Performance
from ..fleet.solar_days import SolarDays, finite_quantile, solar_days
from ..soiling import SoilingResult
from ..soiling.days import by_day
from ..soiling.lines import LEAST_DAYS, fit_lines, result_of_lines, spans_between
from .settings import Urrejola

_SEASONS = ("winter", "spring", "summer", "autumn")
_MONTHS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")


def performance_ratios(rows: pd.DataFrame, p_stc: float, gamma_pdc: float) -> pd.DataFrame:
    """Daily `pr`, `pr_corrected` (eq. 1 and 2), `specific_yield` in kWh/kWp and `insolation` in kWh/m².

    `rows` has times as its index, `power` in the unit of `p_stc`, `poa_global` and `temp_cell`.
    """
    power, light, heat = (rows[name].to_numpy(float) for name in ("power", "poa_global", "temp_cell"))
    return daily_ratios(power / p_stc, light, heat, solar_days(pd.DatetimeIndex(rows.index), light), gamma_pdc)


def daily_ratios(output: Array, light: Array, temp_cell: Array, days: SolarDays, gamma_pdc: float) -> pd.DataFrame:
    """`output` is the power over the rating. Only the rows that have all three count."""
    rows = np.flatnonzero((light > 0) & np.isfinite(output + temp_cell))
    day, suns, heat, count = days.day[rows], light[rows] / 1000, temp_cell[rows], len(days.dates)
    # Whole years, where there are any, so that no season counts twice.
    in_years = day < (count // 365 * 365 or count)
    mean_heat = (suns * heat)[in_years].sum() / max(suns[in_years].sum(), 1e-9)
    made, offered, corrected = (
        np.bincount(day, values, count) for values in (output[rows], suns, suns * (1 - gamma_pdc * (mean_heat - heat)))
    )
    made = np.where(offered > 0, made, np.nan)
    columns = {"pr": made / offered, "pr_corrected": made / corrected, "specific_yield": made * days.step}
    return pd.DataFrame(columns | {"insolation": offered * days.step}, days.dates)


def yearly_degradation(corrected: pd.Series) -> tuple[pd.DataFrame, float]:
    """The mean of the monthly means in each twelve months, and its fall a year between whole years (table 3)."""
    months = corrected.index.to_numpy("datetime64[M]")
    monthly = _means((months - months[0]).astype(int), corrected.to_numpy(float))
    year = np.arange(len(monthly)) // 12
    counts, means = np.bincount(year, np.isfinite(monthly)).astype(int), _means(year, monthly)
    scatter = np.sqrt(_means(year, (monthly - means[year]) ** 2) * counts / np.where(counts > 1, counts - 1, np.nan))
    starts = (months[0] + 12 * np.arange(len(means))).astype("datetime64[s]")
    years = pd.DataFrame({"start": starts, "months": counts, "pr_corrected": means, "pr_corrected_sd": scatter})
    whole = np.flatnonzero(counts >= 11)
    return years, float((means[whole[0]] - means[whole[-1]]) / np.ptp(whole)) if len(whole) > 1 else np.nan


def performance_of(daily: pd.DataFrame, soiling: SoilingResult, latitude: float | None, relative: bool) -> Performance:
    """Seasons are named only if the hemisphere is known. Their decay is that of the intervals in `soiling`."""
    corrected, dates = daily["pr_corrected"].to_numpy(), daily.index.to_numpy("datetime64[D]")
    decay = np.full(len(dates), np.nan)
    if len(intervals := soiling.intervals):
        ratio = soiling.daily["soiling_ratio"].reindex(daily.index).to_numpy(float)
        clean = finite_quantile(corrected / np.where(ratio > 0, ratio, np.nan))
        starts, ends = (dates.searchsorted(intervals[edge].to_numpy("datetime64[D]")) for edge in ("start", "end"))
        for start, end, rate in zip(starts, ends, intervals["soiling_rate"].to_numpy(float), strict=True):
            decay[start : end + 1] = rate * clean
    # Quarters that start in December.
    numbers, first, season = np.unique((dates.astype("datetime64[M]").astype(int) + 1) // 3, True, True)
    names = _MONTHS if latitude is None else _SEASONS if latitude >= 0 else _SEASONS[2:] + _SEASONS[:2]
    counts = np.bincount(season, np.isfinite(corrected)).astype(int)
    columns = {
        "season": np.array(names)[numbers % 4],
        "start": dates[first].astype("datetime64[s]"),
        "days": counts,
        "pr": _means(season, daily["pr"].to_numpy()),
        "pr_corrected": _means(season, corrected),
        "specific_yield": counts * _means(season, daily["specific_yield"].to_numpy()),
        "decay": _means(season, decay),
    }
    seasons = pd.DataFrame({name: values[counts > 0] for name, values in columns.items()})
    years, fall = yearly_degradation(daily["pr_corrected"])
    earlier = np.where(corrected > 0, corrected, np.nan)[:-365]
    year_on_year = 100 * finite_quantile(1 - corrected[365:] / earlier) if len(dates) >= 730 else np.nan
    return Performance(relative, daily, seasons, years, 100 * fall, year_on_year)


def _means(group: np.ndarray, values: Array) -> Array:
    """As pandas' groupby, which would take longer than the rest of an array's analysis."""
    counts = np.bincount(group, known := np.isfinite(values))
    return np.bincount(group, np.where(known, values, 0)) / np.where(counts > 0, counts, np.nan)


def urrejola_soiling(
    index: pd.Series,
    cleanings: Iterable[Any],
    *,
    rain: pd.Series | None = None,
    insolation: pd.Series | None = None,
    settings: Urrejola | None = None,
) -> SoilingResult:
    """The decay of a daily corrected PR between known cleanings and rainy days.

    The study defines no soiling ratio. Here it is the PR over the start of its interval's line.
    """
    settings, index = settings or Urrejola(), by_day(index)
    if (kept := index.where(index > 0)).count() < LEAST_DAYS:
        return SoilingResult("insufficient data")
    wet = [] if rain is None else list((rain := by_day(rain)).index[rain > settings.rain_mm])
    spans = spans_between(index, [*cleanings, *wet])
    intervals = fit_lines(kept, spans, settings.least_days)
    baseline = kept.copy()  # an interval too short for a line counts as clean
    for start, end, level in zip(intervals["start"], intervals["end"], intervals["start_ratio"], strict=True):
        if level > 0:
            baseline[start:end] = level
    scaled = ["soiling_rate", "soiling_rate_u", "end_ratio", "scatter", "start_ratio"]
    intervals[scaled] = intervals[scaled].div(intervals["start_ratio"], axis=0)
    result = result_of_lines(index, baseline, kept / baseline, intervals, [start for start, _ in spans[1:]], insolation)
    years, fall = yearly_degradation(kept)
    result.degradation = 100 * fall / years["pr_corrected"].dropna().iloc[0]
    result.notes.append("Each cleaning and rain is taken to clean fully, and the interval covers the scatter alone.")
    return result
