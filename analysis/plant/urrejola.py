"""Performance ratio (PR), its decay by season, and degradation, as in Urrejola et al. (2016)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..fleet.lines import LEAST_DAYS, by_day, fit_lines, result_of_lines, spans_between
from ..fleet.results import Performance
from ..fleet.solar_days import SolarDays, solar_days, typical
from ..soiling import SoilingResult
from ..sun import Array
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


def yearly_degradation(monthly: pd.Series) -> tuple[pd.DataFrame, float]:
    """The mean of each twelve months from the first on, and its fall a year between the whole years (table 3)."""
    monthly = monthly.dropna()
    months = pd.DatetimeIndex(monthly.index)
    number = (12 * months.year + months.month).to_numpy()
    year = (number - number[:1].sum()) // 12
    groups = monthly.groupby(year)
    years = pd.DataFrame(
        {
            "start": months.to_series().groupby(year).first(),
            "months": groups.count(),
            "pr_corrected": groups.mean(),
            "pr_corrected_sd": groups.std(),
        }
    )
    whole = years.loc[years["months"] >= 11, "pr_corrected"]
    fall = (whole.iloc[0] - whole.iloc[-1]) / (whole.index[-1] - whole.index[0]) if len(whole) > 1 else np.nan
    return years.reset_index(drop=True), float(fall)


def performance_of(daily: pd.DataFrame, soiling: SoilingResult, latitude: float | None, relative: bool) -> Performance:
    """Seasons are named only if the hemisphere is known. Their decay is that of the intervals in `soiling`."""
    corrected, dates = daily["pr_corrected"], pd.DatetimeIndex(daily.index)
    decay = np.full(len(dates), np.nan)
    if len(soiling.intervals):
        clean = typical((corrected / soiling.daily["soiling_ratio"].reindex(dates)).to_numpy(float))
        starts, ends = (dates.searchsorted(pd.DatetimeIndex(soiling.intervals[edge])) for edge in ("start", "end"))
        for start, end, rate in zip(starts, ends, soiling.intervals["soiling_rate"], strict=True):
            decay[start : end + 1] = rate * clean
    number = (12 * dates.year + dates.month).to_numpy() // 3
    means = daily.assign(decay=decay).groupby(number).mean()
    names = _MONTHS if latitude is None else _SEASONS if latitude >= 0 else _SEASONS[2:] + _SEASONS[:2]
    seasons = pd.DataFrame(
        {
            "season": [names[season % 4] for season in means.index],
            "start": dates[np.unique(number, return_index=True)[1]],
            "days": corrected.groupby(number).count(),
            "pr": means["pr"],
            "pr_corrected": means["pr_corrected"],
            "specific_yield": daily["specific_yield"].groupby(number).sum(min_count=1),
            "decay": means["decay"],
        }
    )
    years, fall = yearly_degradation(corrected.resample("MS").mean())
    pairs = 100 * (1 - corrected / corrected.where(corrected > 0).shift(365)).to_numpy()
    year_on_year = typical(pairs) if len(dates) >= 730 else np.nan
    return Performance(
        relative, daily, seasons[seasons["days"] > 0].reset_index(drop=True), years, 100 * fall, year_on_year
    )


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
    years, fall = yearly_degradation(kept.resample("MS").mean())
    result.degradation = 100 * fall / years["pr_corrected"].iloc[0]
    result.notes.append("Each cleaning and rain is taken to clean fully, and the interval covers the scatter alone.")
    return result
