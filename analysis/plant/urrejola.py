"""Performance ratio (PR), its decay by season, and degradation, as published by Urrejola et al. (2016)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array, check_time_frame
from ..fleet.results import Performance
from ..fleet.solar_days import SolarDays, finite_quantile, solar_days
from ..soiling import SoilingResult
from ..soiling.days import as_dates, by_day, sum_by_day
from ..soiling.lines import LEAST_DAYS, fit_lines, result_of_lines, spans_between
from .settings import Urrejola

_QUARTERS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_NORTHERN_SEASONS = ("winter", "spring", "summer", "autumn")
_SOUTHERN_SEASONS = ("summer", "autumn", "winter", "spring")
_YEAR_DAYS = 365
_LEAST_MONTHS = 11  # of a whole year


def performance_ratios(rows: pd.DataFrame, p_stc: float, gamma_pdc: float) -> pd.DataFrame:
    """Compute each day's performance ratio, plain and corrected for temperature (eq. 1 and 2 of [1]_).

    Parameters
    ----------
    rows : pandas.DataFrame
        Indexed by time, with ``power`` [the unit of `p_stc`], ``poa_global`` [W/m²] and ``temp_cell`` [°C].
    p_stc : float
        The array's rating.
    gamma_pdc : float
        The temperature coefficient of power [1/K], such as -0.004.

    Returns
    -------
    pandas.DataFrame
        By date: ``pr`` and ``pr_corrected`` [fraction], ``specific_yield`` [kWh/kWp] and ``insolation`` [kWh/m²].

    Raises
    ------
    InputError
        If a column is missing, or the rows are not indexed by time.

    Notes
    -----
    Only rows with light and all three values count. The correction is to the mean cell temperature, weighted by
    irradiance, and not to 25 °C.

    References
    ----------
    .. [1] E. Urrejola et al., "Effect of soiling and sunlight exposure on the performance ratio of photovoltaic
       technologies in Santiago, Chile", Energy Conversion and Management 114, pp. 338-347, 2016.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> light = 1000 * np.sin(np.pi * (np.arange(48) - 6) / 12).clip(0)
    >>> times = pd.date_range("2024-03-20", periods=48, freq="h")
    >>> rows = pd.DataFrame({"power": 4 * light, "poa_global": light, "temp_cell": 40}, times)
    >>> performance_ratios(rows, p_stc=5000, gamma_pdc=-0.004)["pr"].dropna().round(3).tolist()
    [0.8, 0.8]
    """
    check_time_frame(rows, "rows", ["power", "poa_global", "temp_cell"])
    poa_global = rows["poa_global"].to_numpy(float)
    days = solar_days(pd.DatetimeIndex(rows.index), poa_global)
    relative_power = rows["power"].to_numpy(float) / p_stc
    return daily_ratios(relative_power, poa_global, rows["temp_cell"].to_numpy(float), days, gamma_pdc)


def daily_ratios(
    relative_power: Array, poa_global: Array, temp_cell: Array, days: SolarDays, gamma_pdc: float
) -> pd.DataFrame:
    """As `performance_ratios`, from the power over the rating."""
    rows = np.flatnonzero((poa_global > 0) & np.isfinite(relative_power + temp_cell))
    day, suns, temp_cell = days.day[rows], poa_global[rows] / 1000, temp_cell[rows]
    day_count = len(days.dates)
    # The mean temperature is that of whole years, where there are any, so that no season counts twice.
    whole_years = day_count // _YEAR_DAYS
    in_mean = day < (whole_years * _YEAR_DAYS if whole_years else day_count)
    mean_temp_cell = (suns * temp_cell)[in_mean].sum() / max(suns[in_mean].sum(), 1e-9)

    def daily_sum(values: Array) -> Array:
        return np.bincount(day, weights=values, minlength=day_count).astype(float)

    reference = daily_sum(suns)
    corrected_reference = daily_sum(suns * (1 - gamma_pdc * (mean_temp_cell - temp_cell)))
    output = np.where(reference > 0, daily_sum(relative_power[rows]), np.nan)
    columns = {
        "pr": output / reference,
        "pr_corrected": output / corrected_reference,
        "specific_yield": output * days.step,
        "insolation": reference * days.step,
    }
    return pd.DataFrame(columns, days.dates)


def yearly_degradation(corrected: pd.Series) -> tuple[pd.DataFrame, float]:
    """The mean of the monthly means in each twelve months, and its fall a year between whole years (table 3)."""
    months = corrected.index.to_numpy("datetime64[M]")
    monthly = _group_means((months - months[0]).astype(int), corrected.to_numpy(float))
    year = np.arange(len(monthly)) // 12
    month_counts = np.bincount(year, weights=np.isfinite(monthly)).astype(int)
    yearly = _group_means(year, monthly)
    degrees_of_freedom = np.where(month_counts > 1, month_counts - 1, np.nan)
    sd = np.sqrt(_group_means(year, (monthly - yearly[year]) ** 2) * month_counts / degrees_of_freedom)
    starts = (months[0] + 12 * np.arange(len(yearly))).astype("datetime64[s]")
    table = pd.DataFrame({"start": starts, "months": month_counts, "pr_corrected": yearly, "pr_corrected_sd": sd})
    whole_years = np.flatnonzero(month_counts >= _LEAST_MONTHS)
    if len(whole_years) < 2:
        return table, np.nan
    first, last = whole_years[0], whole_years[-1]
    return table, float((yearly[first] - yearly[last]) / (last - first))


def performance_of(daily: pd.DataFrame, soiling: SoilingResult, latitude: float | None, relative: bool) -> Performance:
    """The table of `daily_ratios` with its seasons and years. `relative` says that the rating is unknown."""
    seasons = _season_table(daily, _daily_decay(daily, soiling), latitude)
    years, yearly_fall = yearly_degradation(daily["pr_corrected"])
    year_on_year = np.nan
    if len(daily) >= 2 * _YEAR_DAYS:
        corrected = daily["pr_corrected"].to_numpy()
        year_before = np.where(corrected > 0, corrected, np.nan)[:-_YEAR_DAYS]
        year_on_year = 100 * finite_quantile(1 - corrected[_YEAR_DAYS:] / year_before)
    return Performance(relative, daily, seasons, years, 100 * yearly_fall, year_on_year)


def _daily_decay(daily: pd.DataFrame, soiling: SoilingResult) -> Array:
    """Points of PR lost on each day: the soiling rate of its interval, times the PR of the clean array."""
    decay = np.full(len(daily), np.nan)
    intervals = soiling.intervals
    if intervals.empty:
        return decay
    ratio = soiling.daily["soiling_ratio"].reindex(daily.index).to_numpy(float)
    clean_pr = finite_quantile(daily["pr_corrected"].to_numpy() / np.where(ratio > 0, ratio, np.nan))
    dates = daily.index.to_numpy("datetime64[D]")
    starts = dates.searchsorted(intervals["start"].to_numpy("datetime64[D]"))
    ends = dates.searchsorted(intervals["end"].to_numpy("datetime64[D]"))
    for start, end, rate in zip(starts, ends, intervals["soiling_rate"].to_numpy(float), strict=True):
        decay[start : end + 1] = rate * clean_pr
    return decay


def _season_table(daily: pd.DataFrame, decay: Array, latitude: float | None) -> pd.DataFrame:
    """Means over quarters that start in December. They get the names of seasons only if the hemisphere is known."""
    if latitude is None:
        names = _QUARTERS
    elif latitude >= 0:
        names = _NORTHERN_SEASONS
    else:
        names = _SOUTHERN_SEASONS
    dates = daily.index.to_numpy("datetime64[D]")
    months_since_1970 = dates.astype("datetime64[M]").astype(int)
    quarters, first_days, season = np.unique((months_since_1970 + 1) // 3, return_index=True, return_inverse=True)
    corrected = daily["pr_corrected"].to_numpy()
    day_counts = np.bincount(season, weights=np.isfinite(corrected)).astype(int)
    columns = {
        "season": np.array(names)[quarters % 4],
        "start": dates[first_days].astype("datetime64[s]"),
        "days": day_counts,
        "pr": _group_means(season, daily["pr"].to_numpy()),
        "pr_corrected": _group_means(season, corrected),
        "specific_yield": day_counts * _group_means(season, daily["specific_yield"].to_numpy()),
        "decay": _group_means(season, decay),
    }
    return pd.DataFrame({name: values[day_counts > 0] for name, values in columns.items()})


def _group_means(group: np.ndarray, values: Array) -> Array:
    """As pandas' groupby, which would take longer than the rest of an array's analysis."""
    known = np.isfinite(values)
    counts = np.bincount(group, weights=known)
    return np.bincount(group, weights=np.where(known, values, 0)) / np.where(counts > 0, counts, np.nan)


def urrejola_soiling(
    index: pd.Series,
    cleanings: Iterable[Any],
    *,
    rain: pd.Series | None = None,
    insolation: pd.Series | None = None,
    settings: Urrejola | None = None,
) -> SoilingResult:
    """Fit the decay of a daily corrected performance ratio between known cleanings and rainy days, as in [1]_.

    Parameters
    ----------
    index : pandas.Series
        Corrected performance ratio by date, on any scale.
    cleanings : iterable of dates
        The first clean day of each.
    rain : pandas.Series, optional
        Rain in each row [mm], summed by day. A rainy day starts an interval, as a cleaning does.
    insolation : pandas.Series, optional
        Insolation in each row, in any unit, summed by day. It weights the mean ratio.
    settings : Urrejola, optional
        The method's constants.

    Returns
    -------
    SoilingResult
        Soiling ratio [fraction], rate [%/day], intervals and degradation [%/year].

    Notes
    -----
    It needs 15 days. The study defines no soiling ratio. Here it is the index over the start of its interval's line,
    so each cleaning and rain is taken to clean fully.

    References
    ----------
    .. [1] E. Urrejola et al., "Effect of soiling and sunlight exposure on the performance ratio of photovoltaic
       technologies in Santiago, Chile", Energy Conversion and Management 114, pp. 338-347, 2016.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> pr = pd.Series(0.8 * (1 - 0.002 * (np.arange(60) % 30)), pd.date_range("2024-01-01", periods=60))
    >>> round(urrejola_soiling(pr, ["2024-01-31"]).soiling_rate, 3)
    0.2
    """
    settings = settings or Urrejola()
    index = by_day(index)
    positive = index.where(index > 0)
    if positive.count() < LEAST_DAYS:
        return SoilingResult("insufficient data")
    starts = list(as_dates(cleanings))
    if rain is not None:
        daily_rain = sum_by_day(rain)
        starts += list(daily_rain.index[daily_rain > settings.rain_mm])
    spans = spans_between(index, starts)
    intervals = fit_lines(positive, spans, settings.least_days)

    baseline = positive.copy()  # an interval too short for a line counts as clean
    for start, end, clean_level in zip(intervals["start"], intervals["end"], intervals["start_ratio"], strict=True):
        if clean_level > 0:
            baseline[start:end] = clean_level
    in_index_units = ["soiling_rate", "soiling_rate_u", "start_ratio", "end_ratio", "scatter"]
    intervals[in_index_units] = intervals[in_index_units].div(intervals["start_ratio"], axis=0)

    first_clean_days = [start for start, _ in spans[1:]]
    result = result_of_lines(index, baseline, positive / baseline, intervals, first_clean_days, insolation)
    years, yearly_fall = yearly_degradation(positive)
    result.degradation = 100 * yearly_fall / years["pr_corrected"].dropna().iloc[0]
    result.notes.append("Each cleaning and rain is taken to clean fully, and the interval covers the scatter alone.")
    return result
