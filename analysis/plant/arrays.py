"""From a plant's power and weather, or its daily indices, to the results of every array."""

import dataclasses
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...config.errors import InputError
from .._common import Array
from ..fleet.checks import Check, without_stale_days
from ..fleet.effects import correlation
from ..fleet.results import FleetResult, SeriesResult
from ..fleet.run import Cleanings, Progress, add_effects, logs_by_name, run_fleet
from ..fleet.solar_days import finite_quantile, row_quantile, solar_days
from ..soiling import SoilingResult, estimate_soiling
from ..soiling.days import by_day
from .index import USUAL_GAMMA, daily_index, estimate_gamma
from .planes import in_plane
from .sensors import checked_clock, clock_steps, noon_check, pyranometer_checks, season_check
from .settings import PlantSettings
from .skomedal import midday_cpr, skomedal_soiling
from .urrejola import daily_ratios, performance_of, urrejola_soiling
from .weather import Weather

_COARSEST_HOURS = 2


def analyze_indices(
    indices: pd.DataFrame,
    settings: PlantSettings | None = None,
    *,
    insolation: pd.Series | None = None,
    rain: pd.Series | None = None,
    cleanings: Cleanings | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """One daily performance index in each column, in any scale. `rain` is mm in each row."""
    settings, names = settings or PlantSettings(), [str(name) for name in indices]
    logs, columns = logs_by_name(cleanings, names), dict(zip(names, (one for _, one in indices.items()), strict=True))
    insolation, rain = (None if values is None else _daily_sum(values) for values in (insolation, rain))

    def analyse(name: str) -> SeriesResult:
        index, checks = without_stale_days(by_day(columns[name].where(columns[name] > 0)), settings.events.stale_days)
        soiling = _soiling(index, settings, insolation, rain, logs[name])
        result = SeriesResult(name, soiling, [*checks, *season_check(index)], insolation, rain)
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
    """One array in each column of `power`, whose index is times in order. Only `p_stc` needs the power in W.

    `weather` has the same rows, for all arrays or for each by its name: `poa_global` or else `ghi`, and any of `dni`,
    `dhi`, `temp_module`, `temp_air` and `wind_speed`. `rain` is mm in each of those rows. `soiling_index` is a
    station's loss in %, to correlate with. The column names in `settings` play no part here.
    """
    settings, names = settings or PlantSettings(), [str(name) for name in power]
    skies = dict.fromkeys(names, weather) if isinstance(weather, pd.DataFrame) else weather
    if not isinstance(power.index, pd.DatetimeIndex) or not all(len(sky) == len(power) for sky in skies.values()):
        raise InputError("the power and the weather need the same rows, with times as their index.")
    if solar_days(power.index).step > _COARSEST_HOURS:
        raise InputError(
            f"its rows are over {_COARSEST_HOURS} hours apart. Export hourly or finer data, or give `index` with a "
            "daily performance index such as PR."
        )
    logs = logs_by_name(cleanings, names)
    outputs = {name: column.to_numpy(float) for name, (_, column) in zip(names, power.items(), strict=True)}

    def prepared(sky: pd.DataFrame) -> Weather:
        served = [outputs[name] for name in names if skies[name] is sky][:9]
        rows, checks = in_plane(sky, served, settings)
        ready = Weather(rows, settings.filters)
        ready.checks += [*checks, *clock_steps(ready, settings.filters), *noon_check(ready, rows.index, settings)]
        return ready

    # Weather of its own is made and let go with each array, which bounds the memory.
    users, distinct = Counter(id(sky) for sky in skies.values()), {id(sky): sky for sky in skies.values()}
    shared = {key: prepared(sky) for key, sky in distinct.items() if users[key] > 1}

    def analyse(name: str) -> SeriesResult:
        sky = shared.get(id(skies[name])) or prepared(skies[name])
        daily_rain = None if rain is None else sky.days.series(sky.days.total(rain.to_numpy(float)))
        result = _array(name, outputs[name], sky, settings, daily_rain, logs[name])
        if soiling_index is not None and result.performance:
            cpr = result.performance.daily["pr_corrected"]
            result.correlation = correlation(soiling_index, cpr, result.soiling.intervals)
        return add_effects(result, logs[name], settings.events)

    return run_fleet("plant", settings, names, analyse, on_progress)


def _array(
    name: str, power: Array, sky: Weather, settings: PlantSettings, rain: pd.Series | None, log: list[pd.Timestamp]
) -> SeriesResult:
    filters, method = settings.filters, settings.method
    if not (sky.grid.of(power)[sky.usable] > 0).any():
        raise InputError(
            f"'{name}' has no power above 0 in a row with a temperature and over {filters.least_irradiance:g} W/m². "
            "Check the columns, their units and the power's sign."
        )
    power, checks = checked_clock(power, sky, filters, settings.align_clocks)
    if (gamma := settings.gamma_pdc) is None:
        found = estimate_gamma(power, sky)
        gamma, how = (found, "estimated from the data") if np.isfinite(found) else (USUAL_GAMMA, "assumed")
        checks.append(Check("temperature coefficient", f"γ is {how}: {gamma:.4f} per K. `gamma_pdc` sets it."))
    index, limits = daily_index(power, sky, gamma, filters)
    checks += [*sky.checks, *limits, *pyranometer_checks(index, sky, filters), *season_check(index)]
    if method != "default":  # the published methods keep limited rows
        checks = [
            check._replace(serious=True) if check.name in ("clipping", "curtailment") else check for check in checks
        ]

    rating = settings.p_stc or _clean_level(power, sky, index)
    ratios = daily_ratios(power / rating, sky.poa_global, sky.temp_cell_rows, sky.days, gamma)
    ratios = ratios[ratios["insolation"] > 0.8 * sky.insolation].reindex(ratios.index)
    usual = finite_quantile(ratios["pr"].to_numpy())
    if settings.p_stc and not 0.3 < usual < 1.2:
        text = f"The usual PR is {usual:.3g}. Check that `p_stc` is one array's rating in W, and the power's `units`."
        checks.append(Check("rating", text, serious=True))
    elif settings.p_stc and method == "urrejola":
        ratios = ratios[ratios["pr"] <= settings.urrejola.most_pr].reindex(ratios.index)
    if method == "urrejola":
        index = ratios["pr_corrected"]
    else:
        index = (index if method == "default" else midday_cpr(power, sky, gamma, getattr(settings, method))) / rating
    soiling = _soiling(index, settings, sky.insolation, rain, log)
    performance = performance_of(ratios, soiling, settings.latitude, relative=not settings.p_stc)
    return SeriesResult(name, soiling, checks, sky.insolation, rain, performance, gamma_pdc=gamma)


def _clean_level(power: Array, sky: Weather, index: pd.Series) -> float:
    """What stands in for the rating."""
    if np.isfinite(level := finite_quantile(index.to_numpy(), 0.95)):
        return level
    ratio = np.where(sky.usable & (sky.grid.of(power) > 0), 1000 * sky.grid.of(power) / sky.light.clip(1), np.nan)
    return finite_quantile(row_quantile(ratio), 0.95)


def _soiling(
    index: pd.Series, settings: PlantSettings, insolation: pd.Series | None, rain: pd.Series | None, log: list
) -> SoilingResult:
    if settings.method in ("skomedal", "deceglie"):
        return skomedal_soiling(index, insolation=insolation, settings=getattr(settings, settings.method))
    weather = {"insolation": insolation, "rain": rain, "cleaning_rain_mm": settings.events.cleaning_rain_mm}
    if settings.method == "default":
        return estimate_soiling(index, cleanings=log or None, **weather)
    days = log or estimate_soiling(index, **weather).cleanings
    result = urrejola_soiling(index, days, rain=rain, insolation=insolation, settings=settings.urrejola)
    found = ["The study knew its cleanings. Without `cleaning_log`, the default method finds them."] * (not log)
    return dataclasses.replace(result, notes=[*result.notes, *found])


def _daily_sum(values: pd.Series) -> pd.Series:
    return values.groupby(pd.DatetimeIndex(values.index).tz_localize(None).normalize()).sum(min_count=1)
