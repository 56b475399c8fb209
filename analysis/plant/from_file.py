"""Analyse a plant's production file: pick its columns of power and weather, and convert their units."""

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.files import PathLike, errors_naming_file
from ...acquisition.readers.meanings import convert
from ...config.errors import InputError
from .._common import Array
from ..fleet.columns import SourceFile, one_each
from ..fleet.results import FleetResult
from ..fleet.run import Progress
from ..fleet.solar_days import finite_quantile
from .arrays import analyze_arrays, analyze_indices
from .settings import METHODS, PlantSettings
from .skomedal import power_from_strings

_LISTED_COLUMNS = 20  # in a message
_PEAK_QUANTILE = 0.99
_PLAUSIBLE_PEAK = (0.1, 2)  # of the rating


def analyze_plant(
    path: PathLike,
    settings: PlantSettings | None = None,
    *,
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """Estimate each array's soiling from a production file, as ``sundust plant`` does.

    Parameters
    ----------
    path : path-like
        Table with times, power and irradiance, or with dates and daily performance indices.
    settings : PlantSettings, optional
        Columns, method and ``gamma_pdc`` [1/K].
    options : ReadOptions, optional
        Overrides for file detection.
    on_progress : callable, optional
        Receives the fraction completed.

    Returns
    -------
    FleetResult
        Soiling ratio [fraction] and rate [%/day] by array. Its notes say what was assumed in reading the file.

    Raises
    ------
    InputError
        If the file can't be read, or a column is missing or ambiguous.

    See Also
    --------
    analyze_arrays, analyze_indices : The same from DataFrames.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from sundust.analysis.plant import PlantSettings
    >>> pr = 0.8 * (1 - 0.002 * (np.arange(180) % 30)) + np.random.default_rng(0).normal(0, 0.002, 180)
    >>> pd.DataFrame({"inv1": pr}, pd.date_range("2024-01-01", periods=180, name="date")).to_csv("site.csv")
    >>> fleet = analyze_plant("site.csv", PlantSettings(index=True, power=["inv*"]))
    >>> round(fleet.series["inv1"].soiling.mean_soiling_ratio, 2)
    0.97
    """
    source = SourceFile(path, options or ReadOptions())
    settings = settings or PlantSettings()
    for method in METHODS[1:]:
        if method != settings.method and getattr(settings, method) != getattr(PlantSettings(), method):
            source.notes.append(f"The constants of {method} are not used by the {settings.method} method.")
    with errors_naming_file(path):
        if settings.index:
            result = _from_indices(source, settings, on_progress)
        else:
            result = _from_power(source, settings, on_progress)
        return source.add_reading_notes(result)


def _from_indices(source: SourceFile, settings: PlantSettings, on_progress: Progress | None) -> FleetResult:
    insolation_columns = source.named([settings.insolation])
    weather_columns = [*insolation_columns, *source.named([settings.rain_column])]
    names = source.named(settings.power)
    if not names:
        names = [name for name, meaning in source.meanings.items() if meaning != "skip" and name not in weather_columns]
    if not names:
        raise InputError("it has no column of numbers. `index` needs a date and one daily index for each array.")
    if len(source.times) > 2 * source.times.normalize().nunique():
        source.notes.append("It has several rows a day, and each day's median is used. For power, leave out `index`.")
    return analyze_indices(
        source.frame(names),
        settings,
        insolation=source.frame(insolation_columns[:1]).iloc[:, 0] if insolation_columns else None,
        rain=source.rain(settings.rain_column, find=False),
        cleanings=source.cleanings(settings.cleaning_log, names),
        on_progress=on_progress,
    )


def _from_power(source: SourceFile, settings: PlantSettings, on_progress: Progress | None) -> FleetResult:
    power = _read_power(source, settings)
    names = [str(name) for name in power]
    weather = _read_weather(source, settings, names)
    if settings.p_stc:
        power = _in_watts(source, power, settings.p_stc)
    soiling_index = None
    ratio_columns = source.named([settings.soiling_ratio])
    if ratio_columns:
        soiling_index = pd.Series(100 * (1 - source.values(ratio_columns[0], "soiling_ratio")), source.times)
    return analyze_arrays(
        power,
        weather,
        settings,
        rain=source.rain(settings.rain_column, find=True),
        cleanings=source.cleanings(settings.cleaning_log, names),
        soiling_index=soiling_index,
        on_progress=on_progress,
    )


def _read_power(source: SourceFile, settings: PlantSettings) -> pd.DataFrame:
    """One column for each array, with any known losses added back."""
    if settings.voltage:
        strings = source.named(settings.string_currents)
        currents = pd.DataFrame({name: source.values(name, "current") for name in strings})
        voltage = pd.Series(source.values(source.named([settings.voltage])[0], "voltage"))
        power = power_from_strings(currents, voltage).set_axis(source.times).to_frame("array")
    else:
        names = source.named(settings.power) or source.only("power", "p_mp")
        if not names:
            raise InputError(
                "name each array's column with `power`, or give `index` for daily indices. "
                f"Its columns are {', '.join(list(source.meanings)[:_LISTED_COLUMNS])}."
            )
        power = source.frame(list(dict.fromkeys(names)))
        if not settings.power:
            source.notes.append(f"'{names[0]}' is taken as the power. `power` names another.")
    loss_columns = source.named(settings.added_back)
    if loss_columns:
        loss_per_array = source.frame(loss_columns).sum(axis=1).to_numpy() / power.shape[1]
        power = power.add(loss_per_array, axis=0)
    return power


def _in_watts(source: SourceFile, power: pd.DataFrame, p_stc: float) -> pd.DataFrame:
    columns = {}
    for name, column in power.items():
        values = column.to_numpy()
        unit = source.unit(str(name), "power") if name in source.meanings else "W"
        if unit is None:
            unit = _unit_that_fits_rating(values, p_stc)
            if unit != "W":
                source.notes.append(f"The power is taken to be in {unit}, which fits `p_stc`. `units` sets it.")
        columns[name] = convert(values, unit, "W")
    return pd.DataFrame(columns, power.index, copy=False)


def _unit_that_fits_rating(power: Array, p_stc: float) -> str:
    peak = finite_quantile(power[power > 0], _PEAK_QUANTILE)
    for unit in ("kW", "MW"):
        if _PLAUSIBLE_PEAK[0] < convert(peak, unit, "W") / p_stc < _PLAUSIBLE_PEAK[1]:
            return unit
    return "W"


def _weather_columns(source: SourceFile, settings: PlantSettings) -> dict[str, list[str]]:
    """The file's columns for each quantity that is used: those named, or else the only one of its kind."""
    poa_global, ghi = source.named(settings.irradiance), source.named([settings.ghi])
    if not poa_global and not ghi:
        poa_global = source.only("poa_global", "irradiance", "ghi")
        if not poa_global:
            raise InputError("name the irradiance with `irradiance`, or with `ghi` if it is horizontal.")
    if len(poa_global) == 1:
        name = poa_global[0]
        # "Global" alone does not say in which plane.
        if source.meanings.get(name) == "ghi" and "glob" not in name.lower():
            source.notes.append(f"'{name}' is taken as horizontal. If not, add `columns={name}=poa_global`.")
            poa_global, ghi = [], [name]
    if poa_global and (settings.tilt is not None or settings.azimuth is not None):
        source.notes.append("Tilt and azimuth are not used, as the irradiance is in the plane of the modules.")

    temp_module, temp_air = source.named(settings.temp_module), source.named(settings.temp_air)
    if not temp_module and not temp_air:
        temp_module = source.only("temp_module", "temp_cell")
        if not temp_module:
            temp_air = source.only("temp_air")

    columns = {"poa_global": poa_global, "ghi": ghi}
    if ghi:
        columns["dni"] = source.named([settings.dni]) or source.only("dni")
        columns["dhi"] = source.named([settings.dhi]) or source.only("dhi")
    if temp_module:
        columns["temp_module"] = temp_module
    else:
        columns["temp_air"] = temp_air
    if temp_air:
        columns["wind_speed"] = source.named([settings.wind_speed]) or source.only("wind_speed")
    return {quantity: names for quantity, names in columns.items() if names}


def _read_weather(source: SourceFile, settings: PlantSettings, arrays: list[str]) -> dict[str, pd.DataFrame]:
    """Each array's weather. Arrays with the same sensors get the same table, so that it is prepared once."""
    columns = _weather_columns(source, settings)
    column_of_each_array = {}
    for quantity, names in columns.items():
        setting = "irradiance" if quantity == "poa_global" else quantity
        column_of_each_array[quantity] = one_each(names, len(arrays), f"`{setting}`")

    readings = {}
    for quantity, names in columns.items():
        for name in names:
            try:
                readings[quantity, name] = source.values(name, quantity)
            except InputError as error:
                if len(names) == 1:
                    raise
                source.notes.append(str(error))  # one array's sensor must not stop the others
                readings[quantity, name] = np.full(len(source.times), np.nan)

    table_by_sensors, table_by_array = {}, {}
    for number, array in enumerate(arrays):
        sensors = tuple((quantity, names[number]) for quantity, names in column_of_each_array.items())
        if sensors not in table_by_sensors:
            values = {quantity: readings[quantity, name] for quantity, name in sensors}
            table_by_sensors[sensors] = pd.DataFrame(values, source.times, copy=False)
        table_by_array[array] = table_by_sensors[sensors]
    return table_by_array
