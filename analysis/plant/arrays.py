"""Analyse every array of a plant, from tables of power and weather or from daily performance indices."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Array, check_time_frame
from ..fleet.checks import Check, without_stale_days
from ..fleet.effects import correlation
from ..fleet.results import FleetResult, SeriesResult
from ..fleet.run import Cleanings, Progress, add_effects, logs_by_name, run_fleet
from ..fleet.solar_days import finite_quantile, row_quantile, solar_days
from ..soiling import SoilingResult, estimate_soiling
from ..soiling.days import by_day, sum_by_day
from .clocks import check_power_clock, clock_step_checks, noon_checks
from .index import USUAL_GAMMA, daily_index, estimate_gamma
from .planes import with_poa_global
from .sensors import pyranometer_checks, season_checks
from .settings import PlantSettings
from .skomedal import midday_cpr, skomedal_soiling
from .urrejola import daily_ratios, performance_of, urrejola_soiling
from .weather import Weather

_COARSEST_HOURS = 2
_MOST_ARRAYS_FOR_TILT = 9
_LEAST_INSOLATION_SHARE = 0.8  # of a day's, in rows that have a power, for the day to have a PR
_PLAUSIBLE_PR = (0.3, 1.2)
_CLEAN_QUANTILE = 0.95


def analyze_indices(
    indices: pd.DataFrame,
    settings: PlantSettings | None = None,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Cleanings | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """Estimate each array's soiling from its daily performance index.

    Parameters
    ----------
    indices : pandas.DataFrame
        One column for each array, on any scale, indexed by date. Several rows in a day give their median.
    settings : PlantSettings, optional
        The method and its constants. Its column names play no part here.
    insolation : pandas.Series, optional
        Insolation in each row [kWh/m²], summed by day. It weights the mean ratio.
    rain : pandas.Series, optional
        Rain in each row [mm], summed by day.
    cleanings : iterable of dates, or a mapping from array name to one, optional
        Logged cleanings.
    on_progress : callable, optional
        Receives the fraction completed.

    Returns
    -------
    FleetResult
        Soiling ratio [fraction] and rate [%/day] by array. In a fleet, an array that fails does not stop the rest.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> pr = 0.8 * (1 - 0.002 * (np.arange(180) % 30)) + np.random.default_rng(0).normal(0, 0.002, 180)
    >>> fleet = analyze_indices(pd.DataFrame({"inv1": pr}, pd.date_range("2024-01-01", periods=180)))
    >>> round(fleet.series["inv1"].soiling.soiling_rate, 1)
    0.2
    """
    check_time_frame(indices, "indices")
    settings = settings or PlantSettings()
    names = [str(name) for name in indices]
    columns = {str(name): column for name, column in indices.items()}
    logs = logs_by_name(cleanings, names)
    daily_insolation = None if insolation is None else sum_by_day(insolation)
    daily_rain = None if rain is None else sum_by_day(rain)

    def analyse(name: str) -> SeriesResult:
        index = by_day(columns[name].where(columns[name] > 0))
        index, checks = without_stale_days(index, settings.events.stale_days)
        soiling = _soiling_by_method(index, settings, daily_insolation, daily_rain, logs[name])
        result = SeriesResult(name, soiling, [*checks, *season_checks(index)], daily_insolation, daily_rain)
        return add_effects(result, logs[name], settings.events)

    return run_fleet("plant", settings, names, analyse, on_progress)


def analyze_arrays(
    power: pd.DataFrame,
    weather: pd.DataFrame | Mapping[str, pd.DataFrame],
    settings: PlantSettings | None = None,
    *,
    rain: pd.Series | None = None,
    cleanings: Cleanings | None = None,
    soiling_index: pd.Series | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """Estimate each array's soiling and performance ratio from its power and the weather.

    Parameters
    ----------
    power : pandas.DataFrame
        One column for each array, with a DatetimeIndex in order and rows at most 2 hours apart. The unit is free,
        but must be W if the settings give ``p_stc``.
    weather : pandas.DataFrame, or a mapping from array name to one
        The same rows, with ``poa_global`` or else ``ghi``, and any of ``dni``, ``dhi`` [W/m²], ``temp_module``,
        ``temp_air`` [°C] and ``wind_speed`` [m/s].
    settings : PlantSettings, optional
        The method, its constants, the site and ``gamma_pdc`` [1/K]. Its column names play no part here.
    rain : pandas.Series, optional
        Rain in each of the same rows [mm].
    cleanings : iterable of dates, or a mapping from array name to one, optional
        Logged cleanings.
    soiling_index : pandas.Series, optional
        A soiling station's loss [%], to correlate with the corrected performance ratio.
    on_progress : callable, optional
        Receives the fraction completed.

    Returns
    -------
    FleetResult
        Soiling ratio [fraction], rate [%/day], performance ratios and data checks by array.

    Raises
    ------
    InputError
        If the tables differ in their rows, are not indexed by time, or have no irradiance.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> times = pd.date_range("2024-01-01", periods=120 * 24, freq="h")
    >>> light = 1000 * np.sin(np.pi * (times.hour.to_numpy() - 6) / 12).clip(0)
    >>> weather = pd.DataFrame({"poa_global": light, "temp_module": 20 + 0.025 * light}, times)
    >>> ratio = 1 - 0.002 * ((times.day_of_year.to_numpy() - 1) % 30)
    >>> power = 5 * light * ratio * (1 - 0.004 * (weather["temp_module"] - 25))
    >>> fleet = analyze_arrays(power.to_frame("inv1"), weather)
    >>> round(fleet.series["inv1"].soiling.soiling_rate, 1)
    0.2
    """
    check_time_frame(power, "power")
    settings = settings or PlantSettings()
    names = [str(name) for name in power]
    weather_by_array = dict(weather) if isinstance(weather, Mapping) else dict.fromkeys(names, weather)
    _check_rows(power, weather_by_array, rain)
    logs = logs_by_name(cleanings, names)
    power_by_array = {str(name): column.to_numpy(float) for name, column in power.items()}

    def prepare(table: pd.DataFrame) -> Weather:
        powers = [power_by_array[name] for name in names if weather_by_array[name] is table]
        return _prepared_weather(table, powers[:_MOST_ARRAYS_FOR_TILT], settings)

    # A table that arrays share is prepared once. Any other is prepared with its array, which bounds the memory.
    array_counts = Counter(id(table) for table in weather_by_array.values())
    tables = {id(table): table for table in weather_by_array.values()}
    shared = {key: prepare(table) for key, table in tables.items() if array_counts[key] > 1}

    def analyse(name: str) -> SeriesResult:
        table = weather_by_array[name]
        prepared = shared.get(id(table)) or prepare(table)
        daily_rain = None if rain is None else prepared.days.series(prepared.days.total(rain.to_numpy(float)))
        result = _analyse_array(name, power_by_array[name], prepared, settings, daily_rain, logs[name])
        if soiling_index is not None and result.performance:
            cpr = result.performance.daily["pr_corrected"]
            result.correlation = correlation(soiling_index, cpr, result.soiling.intervals)
        return add_effects(result, logs[name], settings.events)

    return run_fleet("plant", settings, names, analyse, on_progress)


def _check_rows(power: pd.DataFrame, weather_by_array: Mapping[str, pd.DataFrame], rain: pd.Series | None) -> None:
    for name in map(str, power):
        if name not in weather_by_array:
            raise InputError(f"the weather has no table for the array '{name}'. Give one for each array.")
        check_time_frame(weather_by_array[name], "weather")
    same_rows = all(len(table) == len(power) for table in weather_by_array.values())
    if not isinstance(power.index, pd.DatetimeIndex) or not same_rows or not len(power):
        raise InputError("the power and the weather need the same rows, with times as their index.")
    if rain is not None and (not isinstance(rain, pd.Series) or len(rain) != len(power)):
        raise InputError("the rain must be a pandas Series with the same rows as the power.")
    if solar_days(power.index).step > _COARSEST_HOURS:
        raise InputError(
            f"its rows are over {_COARSEST_HOURS} hours apart. Export hourly or finer data, or give `index` with a "
            "daily performance index such as PR."
        )


def _prepared_weather(table: pd.DataFrame, powers: Sequence[Array], settings: PlantSettings) -> Weather:
    rows, plane_checks = with_poa_global(table, powers, settings)
    weather = Weather(rows, settings.filters)
    weather.checks += plane_checks
    weather.checks += clock_step_checks(weather, settings.filters)
    weather.checks += noon_checks(weather, rows.index, settings.longitude)
    return weather


def _analyse_array(
    name: str, power: Array, weather: Weather, settings: PlantSettings, rain: pd.Series | None, log: list[pd.Timestamp]
) -> SeriesResult:
    filters, method = settings.filters, settings.method
    if not (weather.grid.of(power)[weather.usable] > 0).any():
        raise InputError(
            f"'{name}' has no power above 0 in a row with a temperature and over {filters.least_irradiance:g} W/m². "
            "Check the columns, their units and the power's sign."
        )
    power, checks = check_power_clock(power, weather, filters, settings.align_clocks)
    gamma_pdc = settings.gamma_pdc
    if gamma_pdc is None:
        gamma_pdc, source = estimate_gamma(power, weather), "estimated from the data"
        if not np.isfinite(gamma_pdc):
            gamma_pdc, source = USUAL_GAMMA, "assumed"
        checks.append(Check("temperature coefficient", f"γ is {source}: {gamma_pdc:.4f} per K. `gamma_pdc` sets it."))
    index, limit_checks = daily_index(power, weather, gamma_pdc, filters)
    checks += [*weather.checks, *limit_checks, *pyranometer_checks(index, weather, filters), *season_checks(index)]
    if method != "default":  # the published methods keep limited rows
        checks = [
            check._replace(serious=True) if check.name in ("clipping", "curtailment") else check for check in checks
        ]

    rating = settings.p_stc or _clean_power(power, weather, index)
    ratios = daily_ratios(power / rating, weather.poa_global, weather.temp_cell, weather.days, gamma_pdc)
    ratios = ratios[ratios["insolation"] > _LEAST_INSOLATION_SHARE * weather.insolation].reindex(ratios.index)
    median_pr = finite_quantile(ratios["pr"].to_numpy())
    if settings.p_stc and not _PLAUSIBLE_PR[0] < median_pr < _PLAUSIBLE_PR[1]:
        text = (
            f"The usual PR is {median_pr:.3g}. Check that `p_stc` is one array's rating in W, and the power's `units`."
        )
        checks.append(Check("rating", text, serious=True))
    elif settings.p_stc and method == "urrejola":
        ratios = ratios[ratios["pr"] <= settings.urrejola.most_pr].reindex(ratios.index)

    if method == "default":
        index = index / rating
    elif method == "urrejola":
        index = ratios["pr_corrected"]
    else:
        index = midday_cpr(power, weather, gamma_pdc, getattr(settings, method)) / rating
    soiling = _soiling_by_method(index, settings, weather.insolation, rain, log)
    performance = performance_of(ratios, soiling, settings.latitude, relative=not settings.p_stc)
    return SeriesResult(name, soiling, checks, weather.insolation, rain, performance, gamma_pdc=gamma_pdc)


def _clean_power(power: Array, weather: Weather, index: pd.Series) -> float:
    """The power at 1000 W/m² on the best days, which stands in for an unknown rating."""
    level = finite_quantile(index.to_numpy(), _CLEAN_QUANTILE)
    if np.isfinite(level):
        return level
    # No day has an index, so take every row with light and power.
    power = weather.grid.of(power)
    at_full_sun = np.where(weather.usable & (power > 0), 1000 * power / weather.grid_irradiance.clip(1), np.nan)
    return finite_quantile(row_quantile(at_full_sun), _CLEAN_QUANTILE)


def _soiling_by_method(
    index: pd.Series,
    settings: PlantSettings,
    insolation: pd.Series | None,
    rain: pd.Series | None,
    log: list[pd.Timestamp],
) -> SoilingResult:
    if settings.method in ("skomedal", "deceglie"):
        return skomedal_soiling(index, insolation=insolation, settings=getattr(settings, settings.method))
    if settings.method == "urrejola" and log:
        return urrejola_soiling(index, log, rain=rain, insolation=insolation, settings=settings.urrejola)
    estimate = estimate_soiling(
        index,
        insolation=insolation,
        rain=rain,
        cleanings=log or None,
        cleaning_rain_mm=settings.events.cleaning_rain_mm,
    )
    if settings.method == "default":
        return estimate
    result = urrejola_soiling(index, estimate.cleanings, rain=rain, insolation=insolation, settings=settings.urrejola)
    result.notes.append("The study knew its cleanings. Without `cleaning_log`, the default method finds them.")
    return result
