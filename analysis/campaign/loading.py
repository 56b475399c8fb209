"""From a campaign's raw tables to what the station analysis takes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents
from ...acquisition.store.layout import READINGS, Table, join
from ...config.schema import Config
from ..irradiance import clock_offset, fill_gaps, sample
from .adjustments import Adjustments
from .fits import ROW_TYPE, STATUS_CODES, STATUS_TYPE, fitted_sweeps

_WEATHER = ("rain", "wind_speed", "relative_humidity", "temp_air")
_KEY_POINTS = ("p_mp", "i_sc", "v_oc", "temp_module")
_NOTABLE_OFFSET_S = 120


@dataclass
class Loaded:
    sweeps: pd.DataFrame
    weather: dict[str, pd.Series]
    cleanings: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def load(campaign: Campaign, contents: Contents, config: Config, on_progress: Callable[[float], None]) -> Loaded:
    """Fit every sweep, and apply calibrations, exclusions and clock offsets."""
    adjustments = Adjustments(config, contents)
    wanted = {"poa_global", *_WEATHER, *_KEY_POINTS, *(module.temperature_input for module in config.modules.values())}
    fitted, tables = [np.empty(0, ROW_TYPE)], {}
    for part in campaign.parts():
        fitted.append(fitted_sweeps(part, config, adjustments, campaign.folder.cache))
        for key in part.table_keys():
            if key[0] == READINGS and key[2] in wanted:
                tables.setdefault(key[1:], []).append(part.read(key, ["time", "duration", "value", "flags"]))
        on_progress(sum(map(len, fitted)) / max(contents.sweeps, 1))
    order = [config.site.pyranometer, *config.instruments, *(name for name, _ in contents.channels)]
    channels = {
        key: _series(join(tables[key]), key[0], key[1], config, adjustments)
        for key in sorted(tables, key=lambda key: order.index(key[0]) if key[0] in order else len(order))
    }
    notes = [f"{name} was left out: {reason}. Restore it from a backup." for name, reason in campaign.damage.items()]
    if unknown := sorted(config.analysis.clock_offsets_s.keys() - set(order)):
        notes.append(f"analysis.clock_offsets_s names {', '.join(unknown)}, which no instrument is called. Correct it.")
    pyranometers = {name: series for (name, quantity), series in channels.items() if quantity == "poa_global"}
    fitted += [_from_key_points(position, name, channels) for position, name in enumerate(config.modules)]
    sweeps = _sweep_table(np.concatenate(fitted), next(iter(pyranometers), None), channels, config, adjustments)
    weather: dict[str, pd.Series] = {}
    for (_, quantity), series in channels.items():
        if quantity in _WEATHER:
            weather[quantity] = _extended(weather.get(quantity), series)
    if pyranometers:
        weather["poa_global"] = _plane_irradiance(pyranometers, notes)
        notes += _clock_notes(sweeps, pyranometers)
    logged = [(entry.time, entry.details["modules"]) for entry in contents.of_kind("cleaning")]
    return Loaded(sweeps, weather, pd.DataFrame(logged, columns=["time", "modules"]), notes)


def _series(table: Table, instrument: str, quantity: str, config: Config, adjustments: Adjustments) -> pd.Series:
    """The good rows, each at the middle of its interval."""
    columns = table.columns
    times = (
        columns["time"] - np.nan_to_num(columns["duration"]) / 2 + config.analysis.clock_offsets_s.get(instrument, 0)
    )
    values = adjustments.trusted(columns["value"], times, instrument, quantity)
    return pd.Series(values, index=times)[(columns["flags"] == 0) & np.isfinite(values)].sort_index(kind="stable")


def _extended(series: pd.Series | None, other: pd.Series) -> pd.Series:
    """`series`, and `other` for the time before and after it."""
    if series is None or series.empty:
        return other
    return pd.concat([other[other.index < series.index[0]], series, other[other.index > series.index[-1]]])


def _from_key_points(position: int, module: str, channels: dict[tuple[str, ...], pd.Series]) -> np.ndarray:
    """Rows like those of fitted sweeps, for a module whose Pmax another system recorded."""
    power = channels.get((module, "p_mp"), pd.Series(dtype=float))
    rows = np.zeros(len(power), ROW_TYPE)
    for name in ("poa_before", "poa_after", "v_mp", "i_mp", "fill_factor", "rmse", *_KEY_POINTS):
        series = channels.get((module, name))
        rows[name] = np.nan if series is None else sample(series, power.index)
    rows["time"], rows["module"], rows["p_mp"] = power.index, position, power
    rows["status"] = np.where(power > 0, STATUS_CODES["ok"], STATUS_CODES["dark"])
    return rows


def _sweep_table(
    rows: np.ndarray,
    pyranometer: str | None,
    channels: dict[tuple[str, ...], pd.Series],
    config: Config,
    adjustments: Adjustments,
) -> pd.DataFrame:
    times, status, temperature = rows["time"], rows["status"].copy(), rows["temp_module"].astype(float)
    before, after = rows["poa_before"].astype(float), rows["poa_after"].astype(float)
    irradiance = (np.where(np.isnan(before), after, before) + np.where(np.isnan(after), before, after)) / 2
    status[rows["flags"] != 0] = STATUS_CODES["flagged"]
    for position, (name, module) in enumerate(config.modules.items()):
        own = np.flatnonzero(rows["module"] == position)
        channel = module.temperature_input
        if (series := channels.get((str(module.thermometer), str(channel)))) is not None:
            temperature[own] = sample(series, times[own])
        else:
            temperature[own] = adjustments.trusted(
                temperature[own], times[own], module.thermometer, "temp_module", channel
            )
        out = adjustments.excluded(times[own], name, "modules") | adjustments.excluded(
            times[own], module.load, "instruments"
        )
        status[own[out]] = STATUS_CODES["excluded"]
    offsets = np.array([config.analysis.clock_offsets_s.get(str(module.load), 0) for module in config.modules.values()])
    columns = {
        "time": times + offsets[rows["module"]],
        "module": pd.Categorical.from_codes(rows["module"], dtype=pd.CategoricalDtype(list(config.modules))),
        "status": pd.Categorical.from_codes(status, dtype=STATUS_TYPE),
        "poa_global": adjustments.trusted(irradiance, times, pyranometer, "poa_global"),
        "temp_module": temperature,
    }
    fitted = (name for name in ROW_TYPE.names or () if name not in {*columns, "poa_before", "poa_after", "flags"})
    return pd.DataFrame(columns | {name: rows[name] for name in fitted})


def _plane_irradiance(pyranometers: dict[str, pd.Series], notes: list[str]) -> pd.Series:
    (main, series), *backups = [
        (name, series) for name, series in pyranometers.items() if len(series)
    ] or pyranometers.items()
    for name, backup in backups:
        filled, ratio = fill_gaps(series, backup)
        if len(filled) > len(series):
            notes.append(
                f"{len(filled) - len(series)} missing rows of {main} were filled from {name} × {ratio:.4f}, "
                "their ratio on clear days."
            )
        elif len(filled := _extended(series, backup)) > len(series):
            notes.append(f"Irradiance comes from {name} where {main} has none. They shared no clear day to compare on.")
        series = filled
    return series


def _clock_notes(sweeps: pd.DataFrame, pyranometers: dict[str, pd.Series]) -> list[str]:
    current = sweeps[sweeps["status"] == "ok"]
    if current.empty:
        return []
    current = current[current["module"] == current["module"].iloc[0]].set_index("time")["i_sc"].dropna().sort_index()
    if current.empty or current.index[-1] - current.index[0] < 2 * 86400:  # part of a day says little about a clock
        return []
    offsets = {name: clock_offset(current, series) for name, series in list(pyranometers.items())[:4]}
    return [
        f"The times of {name} seem to need {offset:+.0f} s more to match the sweeps. If it keeps its own clock, "
        "correct that with analysis.clock_offsets_s. If not, check that it faces the same way as the modules."
        for name, offset in offsets.items()
        if abs(offset) > _NOTABLE_OFFSET_S
    ]
