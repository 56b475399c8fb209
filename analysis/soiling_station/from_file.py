"""Analyse a soiling station's file: pick its columns, and reduce their rows to one soiling ratio a day."""

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.files import PathLike, errors_naming_file
from ...config.errors import InputError
from .._common import Array
from ..fleet.columns import SourceFile, one_each
from ..fleet.results import FleetResult
from ..fleet.run import Progress, logs_by_name
from ..fleet.solar_days import finite_quantile, solar_days
from .pair_columns import read_pairs
from .ratio import daily_ratio, pair_ratio
from .settings import StationSettings
from .stations import analyze_stations

_LISTED_COLUMNS = 20  # in a message
_LEAST_PERCENT = 10  # a ratio whose median is above this is in percent


def analyze_soiling_station(
    path: PathLike,
    settings: StationSettings | None = None,
    *,
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """Estimate each station's soiling from a soiling station's file, as ``sundust station`` does.

    Parameters
    ----------
    path : path-like
        Table with times and, for each station, a soiling ratio, a loss, or a soiled and a clean module.
    settings : StationSettings, optional
        Columns, method, calibrations and repairs.
    options : ReadOptions, optional
        Overrides for file detection.
    on_progress : callable, optional
        Receives the fraction completed.

    Returns
    -------
    FleetResult
        Soiling ratio [fraction] and rate [%/day] by station. Its notes say what was assumed in reading the file.

    Raises
    ------
    InputError
        If the file can't be read, or a column is missing or holds another quantity.

    See Also
    --------
    analyze_ratios : The same from a DataFrame of daily ratios.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from sundust.analysis.soiling_station import StationSettings
    >>> ratio = 1 - 0.002 * (np.arange(180) % 30) + np.random.default_rng(0).normal(0, 0.001, 180)
    >>> pd.DataFrame({"sr": ratio}, pd.date_range("2024-01-01", periods=180, name="date")).to_csv("station.csv")
    >>> fleet = analyze_soiling_station("station.csv", StationSettings(ratio="sr"))
    >>> round(fleet.series["sr"].soiling.mean_soiling_ratio, 2)
    0.97
    """
    source = SourceFile(path, options or ReadOptions())
    with errors_naming_file(path):
        return source.add_reading_notes(_from_columns(source, settings or StationSettings(), on_progress))


def _from_columns(source: SourceFile, settings: StationSettings, on_progress: Progress | None) -> FleetResult:
    ratio_columns, loss_columns, soiled_columns = _station_columns(source, settings)
    names = list(dict.fromkeys([*ratio_columns, *loss_columns, *soiled_columns]))
    irradiance_columns = source.named([settings.irradiance])
    irradiance = source.values(irradiance_columns[0], "irradiance") if irradiance_columns else None
    clean_columns = source.named(settings.clean)
    if irradiance is None and clean_columns:
        days = solar_days(source.times, source.frame(clean_columns).mean(axis=1).to_numpy())
    else:
        days = solar_days(source.times, irradiance)
    rows = _good_rows(source, names, settings)

    daily_ratios = {}
    for name in names:
        if name not in soiled_columns:
            ratio = _as_fraction(source, name, rows[name].to_numpy(), is_loss=name in loss_columns)
            daily_ratios[name] = daily_ratio(ratio, days, irradiance, settings.pair)
    pairs = read_pairs(source, rows[soiled_columns], irradiance, settings)
    cleanings = source.cleanings(settings.cleaning_log, [*names, *clean_columns])
    reference_logs = logs_by_name(cleanings, clean_columns)
    for name, pair in pairs.items():
        pair.reference_washes = reference_logs[pair.clean_name]
        daily_ratios[name] = pair_ratio(pair.named_rows(), pair.coefficients[pair.quantity], settings.pair)

    rain = source.rain(settings.rain_column, find=True)
    cpr = {}
    for name, column in zip(names, one_each(source.named(settings.cpr), len(names), "`cpr`"), strict=True):
        if column:
            cpr[name] = daily_ratio(source.unscaled(column), days, irradiance, settings.pair)
    return analyze_stations(
        pd.DataFrame(daily_ratios),
        pairs,
        settings,
        insolation=None if irradiance is None else days.series(days.total(irradiance.clip(0)) * days.step / 1000),
        rain=None if rain is None else days.series(days.total(rain.to_numpy())),
        cleanings=cleanings,
        cpr=cpr,
        on_progress=on_progress,
    )


def _station_columns(source: SourceFile, settings: StationSettings) -> tuple[list[str], list[str], list[str]]:
    """The columns of ratios, of losses and of soiled modules. With none named, the file's only ratio or loss."""
    ratios, losses, soiled = source.named(settings.ratio), source.named(settings.loss), source.named(settings.soiled)
    if ratios or losses or soiled:
        return ratios, losses, soiled
    ratios = source.only("soiling_ratio")
    losses = [] if ratios else source.only("soiling_loss")
    if not ratios and not losses:
        raise InputError(
            "name its soiling ratio with `ratio`, or a pair with `soiled` and `clean`. "
            f"Its columns are {', '.join(list(source.meanings)[:_LISTED_COLUMNS])}."
        )
    source.notes.append(f"'{(ratios or losses)[0]}' is taken as the station. `ratio` names another.")
    return ratios, losses, []


def _good_rows(source: SourceFile, names: list[str], settings: StationSettings) -> pd.DataFrame:
    """The stations' columns, with NaN where a column of quality tags does not say Good."""
    rows = source.frame(names)
    tag_columns = one_each(source.named(settings.quality), len(names), "`quality`")
    for name, tag_column in zip(names, tag_columns, strict=True):
        if tag_column:
            is_good = source.table.frame[tag_column].astype(str).str.casefold().str.startswith("good").fillna(False)
            source.notes.append(f"{(~is_good).sum()} row(s) that '{tag_column}' does not call Good are left out.")
            rows[name] = rows[name].where(is_good.to_numpy(bool))
    return rows


def _as_fraction(source: SourceFile, name: str, values: Array, is_loss: bool) -> Array:
    """A column of ratios or of losses as a soiling ratio, where 1 is clean."""
    if is_loss:
        unit = source.unit(name, "soiling_loss")
        if unit is None:
            source.notes.append("A loss without a unit is taken to be in %. If it is not, give `units=COL=fraction`.")
        loss = values if unit == "fraction" else values / 100
        return 1 - loss
    values = np.where(values > 0, values, np.nan)  # loggers write 0 at night
    return values / 100 if finite_quantile(values) > _LEAST_PERCENT else values
