"""From a production export to its results."""

import numpy as np
import pandas as pd

from ...acquisition.readers import ReadOptions
from ...acquisition.readers.files import PathLike, errors_naming_file
from ...acquisition.readers.meanings import convert
from ...config.errors import InputError
from ..fleet.columns import SourceFile, one_each
from ..fleet.results import FleetResult
from ..fleet.run import Progress
from ..fleet.solar_days import finite_quantile
from .arrays import analyze_arrays, analyze_indices
from .settings import METHODS, PlantSettings
from .skomedal import power_from_strings


def analyze_plant(
    path: PathLike,
    settings: PlantSettings | None = None,
    *,
    options: ReadOptions | None = None,
    on_progress: Progress | None = None,
) -> FleetResult:
    """What `sundust plant` shows."""
    export, settings = SourceFile(path, options or ReadOptions()), settings or PlantSettings()
    export.notes += [
        f"The constants of {name} are not used by the {settings.method} method."
        for name in METHODS[1:]
        if name != settings.method and getattr(settings, name) != getattr(PlantSettings(), name)
    ]
    with errors_naming_file(path):
        return export.add_reading_notes((_indices if settings.index else _arrays)(export, settings, on_progress))


def _indices(export: SourceFile, settings: PlantSettings, on_progress: Progress | None) -> FleetResult:
    insolation = export.named([settings.insolation])
    others = [*insolation, *export.named([settings.rain_column])]
    names = export.named(settings.power) or [
        name for name, meaning in export.meanings.items() if meaning != "skip" and name not in others
    ]
    if not names:
        raise InputError("it has no column of numbers. `index` needs a date and one daily index for each array.")
    if len(export.times) > 2 * export.times.normalize().nunique():
        export.notes.append("It has several rows a day, and each day's median is used. For power, leave out `index`.")
    return analyze_indices(
        export.frame(names),
        settings,
        insolation=export.frame(insolation[:1]).iloc[:, 0] if insolation else None,
        rain=export.rain(settings.rain_column, find=False),
        cleanings=export.cleanings(settings.cleaning_log, names),
        on_progress=on_progress,
    )


def _arrays(export: SourceFile, settings: PlantSettings, on_progress: Progress | None) -> FleetResult:
    power = _power(export, settings)
    names = [str(name) for name in power]
    weather = _weather(export, settings, names)
    if settings.p_stc:
        power = _in_watts(export, power, settings.p_stc)
    station = None
    for name in export.named([settings.soiling_ratio])[:1]:
        station = pd.Series(100 * (1 - export.values(name, "soiling_ratio")), export.times)
    return analyze_arrays(
        power,
        weather,
        settings,
        rain=export.rain(settings.rain_column, find=True),
        cleanings=export.cleanings(settings.cleaning_log, names),
        soiling_index=station,
        on_progress=on_progress,
    )


def _power(export: SourceFile, settings: PlantSettings) -> pd.DataFrame:
    if settings.voltage:
        currents = pd.DataFrame(
            {name: export.values(name, "current") for name in export.named(settings.string_currents)}
        )
        voltage = pd.Series(export.values(export.named([settings.voltage])[0], "voltage"))
        power = power_from_strings(currents, voltage).set_axis(export.times).to_frame("array")
    elif names := export.named(settings.power) or export.only("power", "p_mp"):
        power = export.frame(list(dict.fromkeys(names)))
        if not settings.power:
            export.notes.append(f"'{names[0]}' is taken as the power. `power` names another.")
    else:
        raise InputError(
            "name each array's column with `power`, or give `index` for daily indices. "
            f"Its columns are {', '.join(list(export.meanings)[:20])}."
        )
    if losses := export.named(settings.added_back):
        power = power.add(export.frame(losses).sum(axis=1).to_numpy() / power.shape[1], axis=0)
    return power


def _in_watts(export: SourceFile, power: pd.DataFrame, p_stc: float) -> pd.DataFrame:
    """Without a stated unit, the rating tells W, kW and MW apart."""
    columns = {}
    for name, column in power.items():
        if (unit := export.unit(str(name), "power") if name in export.meanings else "W") is None:
            peak = finite_quantile(column.to_numpy()[column > 0], 0.99)
            unit = next((one for one in ("kW", "MW") if 0.1 < convert(peak, one, "W") / p_stc < 2), "W")
            if unit != "W":
                export.notes.append(f"The power is taken to be in {unit}, which fits `p_stc`. `units` sets it.")
        columns[name] = convert(column.to_numpy(), unit, "W")
    return pd.DataFrame(columns, power.index, copy=False)


def _weather(export: SourceFile, settings: PlantSettings, names: list[str]) -> dict[str, pd.DataFrame]:
    light, ghi = export.named(settings.irradiance), export.named([settings.ghi])
    if not light and not ghi and not (light := export.only("poa_global", "irradiance", "ghi")):
        raise InputError("name the irradiance with `irradiance`, or with `ghi` if it is horizontal.")
    if len(light) == 1 and export.meanings.get(light[0]) == "ghi" and "glob" not in light[0].lower():
        export.notes.append(f"'{light[0]}' is taken as horizontal. If not, add `columns={light[0]}=poa_global`.")
        light, ghi = [], light
    if light and (settings.tilt, settings.azimuth) != (None, None):
        export.notes.append("Tilt and azimuth are not used, as the irradiance is in the plane of the modules.")
    module, air = export.named(settings.temp_module), export.named(settings.temp_air)
    if not module and not air and not (module := export.only("temp_module", "temp_cell")):
        air = export.only("temp_air")
    chosen = {
        "poa_global": ("`irradiance`", light),
        "ghi": ("`ghi`", ghi),
        "dni": ("`dni`", ghi and (export.named([settings.dni]) or export.only("dni"))),
        "dhi": ("`dhi`", ghi and (export.named([settings.dhi]) or export.only("dhi"))),
        "temp_module": ("`temp_module`", module),
        "temp_air": ("`temp_air`", [] if module else air),
        "wind_speed": ("`wind_speed`", air and (export.named([settings.wind_speed]) or export.only("wind_speed"))),
    }
    each = {kind: one_each(columns, len(names), flag) for kind, (flag, columns) in chosen.items() if columns}

    def values(column: str, kind: str) -> np.ndarray:
        try:
            return export.values(column, kind)
        except InputError as error:
            if len(chosen[kind][1]) == 1:
                raise
            export.notes.append(str(error))  # one array's sensor must not stop the others
            return np.full(len(export.times), np.nan)

    read = {(column, kind): values(column, kind) for kind in each for column in chosen[kind][1]}
    sets = list(zip(*each.values(), strict=True))
    frames = {
        columns: pd.DataFrame(
            {kind: read[column, kind] for kind, column in zip(each, columns, strict=True)}, export.times, copy=False
        )
        for columns in set(sets)
    }
    return {name: frames[columns] for name, columns in zip(names, sets, strict=True)}
