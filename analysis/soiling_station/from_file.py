"""From a soiling station's export to its results."""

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
from .pair_columns import pairs_in
from .ratio import daily_ratio, pair_ratio
from .settings import StationSettings
from .stations import analyze_stations


def analyze_soiling_station(
    path: PathLike,
    settings: StationSettings | None = None,
    *,
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """What `sundust station` shows."""
    export, settings = SourceFile(path, options or ReadOptions()), settings or StationSettings()
    with errors_naming_file(path):
        return export.add_reading_notes(_stations(export, settings, on_progress))


def _stations(export: SourceFile, settings: StationSettings, on_progress: Progress | None) -> FleetResult:
    ratios, losses, soiled = (export.named(names) for names in (settings.ratio, settings.loss, settings.soiled))
    if not (ratios or losses or soiled):
        ratios, losses = export.only("soiling_ratio"), export.only("soiling_loss")
        losses = [] if ratios else losses
        export.notes += [f"'{name}' is taken as the station. `ratio` names another." for name in ratios + losses]
    if not (names := list(dict.fromkeys([*ratios, *losses, *soiled]))):
        raise InputError(
            "name its soiling ratio with `ratio`, or a pair with `soiled` and `clean`. "
            f"Its columns are {', '.join(list(export.meanings)[:20])}."
        )
    light = next((export.values(name, "irradiance") for name in export.named([settings.irradiance])), None)
    cleans = export.named(settings.clean)
    days = solar_days(
        export.times, light if light is not None or not cleans else export.frame(cleans).mean(axis=1).to_numpy()
    )
    rows = export.frame(names)
    for name, tags in zip(names, one_each(export.named(settings.quality), len(names), "`quality`"), strict=True):
        if tags:
            good = export.table.frame[tags].astype(str).str.casefold().str.startswith("good").fillna(False)
            export.notes.append(f"{(~good).sum()} row(s) that '{tags}' does not call Good are left out.")
            rows[name] = rows[name].where(good.to_numpy(bool))
    daily = {
        name: daily_ratio(_as_ratio(export, name, rows[name].to_numpy(), name in losses), days, light, settings.pair)
        for name in names
        if name not in soiled
    }
    pairs = dict(pairs_in(export, rows[soiled], light, settings))
    cleanings = export.cleanings(settings.cleaning_log, [*names, *cleans])
    logs = logs_by_name(cleanings, cleans)
    for name, pair in pairs.items():
        pair.reference_washes = logs[pair.clean_name]
        daily[name] = pair_ratio(pair.named_rows(), pair.coefficients[pair.quantity], settings.pair)
    rain = export.rain(settings.rain_column, find=True)
    cpr = zip(names, one_each(export.named(settings.cpr), len(names), "`cpr`"), strict=True)
    return analyze_stations(
        pd.DataFrame(daily),
        pairs,
        settings,
        insolation=None if light is None else days.series(days.total(light.clip(0)) * days.step / 1000),
        rain=None if rain is None else days.series(days.total(rain.to_numpy())),
        cleanings=cleanings,
        cpr={name: daily_ratio(export.unscaled(one), days, light, settings.pair) for name, one in cpr if one},
        on_progress=on_progress,
    )


def _as_ratio(export: SourceFile, name: str, values: Array, is_loss: bool) -> Array:
    if is_loss:
        if (unit := export.unit(name, "soiling_loss")) is None:
            export.notes.append("A loss without a unit is taken to be in %. If it is not, give `units=COL=fraction`.")
        return 1 - values / (1 if unit == "fraction" else 100)
    values = np.where(values > 0, values, np.nan)  # loggers write 0 at night
    return values / (100 if finite_quantile(values) > 10 else 1)
