"""From a soiling station's export to its results."""

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.files import PathLike, about
from ...config.errors import InputError
from ..arrays import Array
from ..fleet.export import Export, one_each
from ..fleet.results import FleetResult
from ..fleet.run import Progress
from ..fleet.solar_days import solar_days, typical
from .ratio import daily_ratio, pair_ratio
from .settings import StationSettings
from .stations import analyze_ratios

_USUAL_COEFFICIENTS = {"p_mp": -0.004, "power": -0.004, "i_sc": 0.0005, "current": 0.0005}


def analyze_soiling_station(
    path: PathLike,
    settings: StationSettings | None = None,
    *,
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """What `sundust station` shows."""
    export, settings = Export(path, options or ReadOptions()), settings or StationSettings()
    with about(path):
        return export.told(_stations(export, settings, on_progress))


def _stations(export: Export, settings: StationSettings, on_progress: Progress | None) -> FleetResult:
    ratios, losses, soiled = (export.named(names) for names in (settings.ratio, settings.loss, settings.soiled))
    if not (ratios or losses or soiled):
        ratios, losses = export.only("soiling_ratio"), export.only("soiling_loss")
        losses = [] if ratios else losses
        export.notes += [f"'{name}' is taken as the station. --ratio names another." for name in ratios + losses]
    if not (names := list(dict.fromkeys([*ratios, *losses, *soiled]))):
        raise InputError(
            "name its soiling ratio with --ratio, or a pair with --soiled and --clean. "
            f"Its columns are {', '.join(list(export.meanings)[:20])}."
        )
    light = next((export.values(name, "irradiance") for name in export.named([settings.irradiance])), None)
    cleans = export.named(settings.clean)
    days = solar_days(
        export.times, light if light is not None or not cleans else export.frame(cleans).mean(axis=1).to_numpy()
    )
    rows = export.frame(names)
    for name, tags in zip(names, one_each(export.named(settings.quality), len(names), "--quality"), strict=True):
        if tags:
            good = export.table.frame[tags].astype(str).str.casefold().str.startswith("good").fillna(False)
            export.notes.append(f"{(~good).sum()} row(s) that '{tags}' does not call Good are left out.")
            rows[name] = rows[name].where(good.to_numpy(bool))
    daily = {
        name: daily_ratio(_as_ratio(export, name, rows[name].to_numpy(), name in losses), days, light, settings.pair)
        for name in names
        if name not in soiled
    }
    daily |= _pairs(export, rows[soiled], settings)
    rain = export.rain(settings.rain_column, find=True)
    cpr = zip(names, one_each(export.named(settings.cpr), len(names), "--cpr"), strict=True)
    return analyze_ratios(
        pd.DataFrame(daily),
        settings,
        insolation=None if light is None else days.series(days.total(light.clip(0)) * days.step / 1000),
        rain=None if rain is None else days.series(days.total(rain.to_numpy())),
        cleanings=export.cleanings(settings.cleaning_log, names),
        cpr={name: daily_ratio(export.unscaled(one), days, light, settings.pair) for name, one in cpr if one},
        on_progress=on_progress,
    )


def _as_ratio(export: Export, name: str, values: Array, is_loss: bool) -> Array:
    if is_loss:
        if (unit := export.unit(name, "soiling_loss")) is None:
            export.notes.append("A loss without a unit is taken to be in %. If it is not, give --unit COL=fraction.")
        return 1 - values / (1 if unit == "fraction" else 100)
    values = np.where(values > 0, values, np.nan)  # loggers write 0 at night
    return values / (100 if typical(values) > 10 else 1)


def _pairs(export: Export, soiled: pd.DataFrame, settings: StationSettings) -> dict[str, pd.Series]:
    flags = {"--clean": settings.clean, "--temp-soiled": settings.temp_soiled, "--temp-clean": settings.temp_clean}
    others = (one_each(export.named(names), soiled.shape[1], flag) for flag, names in flags.items())
    given, ratios = settings.gamma_pdc if settings.gamma_pdc is not None else settings.alpha_isc, {}
    for name, clean, temp_soiled, temp_clean in zip(map(str, soiled), *others, strict=True):
        if name == clean:
            raise InputError(f"'{name}' is both --soiled and --clean. Name two columns.")
        rows, coefficient = pd.DataFrame({"soiled": soiled[name], "clean": export.unscaled(clean)}), given
        if temp_soiled and temp_clean:
            rows["temp_soiled"], rows["temp_clean"] = (
                export.values(one, "temp_module") for one in (temp_soiled, temp_clean)
            )
            if given is None:
                if (coefficient := _USUAL_COEFFICIENTS.get(export.meanings.get(name) or "")) is None:
                    raise InputError(f"give --gamma if '{name}' is Pmax, or --alpha if it is Isc.")
                export.notes.append(f"The temperature coefficient is taken as {coefficient:+g} per K.")
        elif given is not None:
            export.notes.append("The temperature coefficient is not used without --temp-soiled and --temp-clean.")
        ratios[name] = pair_ratio(rows, coefficient or 0.0, settings.pair)
    return ratios
