"""Reads a campaign's raw tables into the arguments of `analyze_station`: fitted sweeps, weather and cleanings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...acquisition.pyranometers import site_pyranometers
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents
from ...acquisition.store.layout import READINGS, Key, Table, join
from ...config.schema import Config
from ..irradiance import clock_offset
from .adjustments import Adjustments
from .changes import hardware_changes
from .channels import calibrated_series, extended, of_quantity
from .fits import ROW_TYPE, fitted_sweeps
from .pyranometers import irradiance_series
from .sweeps import KEY_POINTS, sweep_table

_WEATHER = ("rain", "wind_speed", "relative_humidity", "temp_air")
_NOTABLE_OFFSET_S = 120
_SHORTEST_CLOCK_CHECK_S = 2 * 86400  # part of a day says little about a clock
_MOST_CLOCKS_CHECKED = 4


@dataclass
class Loaded:
    """The arguments of `analyze_station`, and notes on the data that they came from."""

    sweeps: pd.DataFrame
    weather: dict[str, pd.Series]
    cleanings: pd.DataFrame
    earlier_configs: list[tuple[float, Config]]
    replacements: pd.DataFrame
    sensors: dict[str, pd.Series]
    notes: list[str]


def load(
    campaign: Campaign,
    contents: Contents,
    config: Config,
    adjustments: Adjustments,
    on_progress: Callable[[float], None],
) -> Loaded:
    """Fit every sweep, and apply calibrations, exclusions and clock offsets.

    `config` is that of the adjustments, with the [analysis] table to use.
    """
    fitted, tables = _read_parts(campaign, contents, config, adjustments, on_progress)
    ranked = _ranked_instruments(contents, adjustments)
    offsets = config.analysis.clock_offsets_s
    channels = {}
    for key in sorted(tables, key=lambda key: ranked.index(key[0]) if key[0] in ranked else len(ranked)):
        instrument, quantity = key
        channels[key] = calibrated_series(
            join(tables[key]), instrument, quantity, adjustments, offsets.get(instrument, 0)
        )
    notes = [f"{name} was left out: {reason}. Restore it from a backup." for name, reason in campaign.damage.items()]
    unknown = sorted(offsets.keys() - set(ranked))
    if unknown:
        notes.append(f"analysis.clock_offsets_s names {', '.join(unknown)}, which no instrument is called. Correct it.")
    notes += _idle_calibrations(adjustments)
    weather = irradiance_series(channels, adjustments.periods, notes)
    for (_, quantity), series in channels.items():
        if quantity in _WEATHER:
            weather[quantity] = extended(weather.get(quantity), series)
    sweeps = sweep_table(fitted, channels, weather.get("poa_global"), config, adjustments, notes)
    pyranometers = of_quantity(channels, "poa_global")
    replacements = hardware_changes(sweeps, list(pyranometers), contents, adjustments, notes)
    notes += _clock_notes(sweeps, {name: pyranometers[name] for name in site_pyranometers(config, list(pyranometers))})
    cleanings = [
        (event.time, event.details["modules"], event.details.get("method", ""))
        for event in contents.of_kind("cleaning")
    ]
    return Loaded(
        sweeps=sweeps,
        weather=weather,
        cleanings=pd.DataFrame(cleanings, columns=["time", "modules", "method"]),
        earlier_configs=[(period.until, period.config) for period in adjustments.periods[:-1]],
        replacements=replacements,
        sensors=of_quantity(channels, "soiling_ratio"),
        notes=notes,
    )


def _read_parts(
    campaign: Campaign,
    contents: Contents,
    config: Config,
    adjustments: Adjustments,
    on_progress: Callable[[float], None],
) -> tuple[np.ndarray, dict[Key, list[Table]]]:
    """The fits of all sweeps, and the pieces of each table of readings that the analysis uses."""
    quantities = {"poa_global", "poa_rear", "soiling_ratio", *_WEATHER, *KEY_POINTS}
    for period in adjustments.periods:
        quantities |= {str(module.temperature_input) for module in period.config.modules.values()}
    fitted = [np.empty(0, ROW_TYPE)]
    tables: dict[Key, list[Table]] = {}
    for part in campaign.parts():
        fitted.append(fitted_sweeps(part, config, adjustments, campaign.folder.cache))
        for key in part.table_keys():
            if key[0] == READINGS and key[2] in quantities:
                tables.setdefault(key[1:], []).append(part.read(key, ["time", "duration", "value", "flags"]))
        on_progress(sum(map(len, fitted)) / max(contents.sweeps, 1))
    return np.concatenate(fitted), tables


def _ranked_instruments(contents: Contents, adjustments: Adjustments) -> list[str | None]:
    """The order of preference among instruments that measure the same quantity.

    The oldest config ranks first, so that an instrument that is added later does not take over the past.
    """
    names: list[str | None] = []
    for period in adjustments.periods:
        names += [period.config.site.pyranometer, *period.config.instruments]
    return names + [name for name, _ in contents.channels]


def _idle_calibrations(adjustments: Adjustments) -> Iterator[str]:
    """A note for each calibration of an input that nothing was ever read from."""
    inputs: set[tuple[str | None, str, int | str]] = set()
    for period in adjustments.periods:
        for module in period.config.modules.values():
            inputs |= {(module.load, quantity, module.channel) for quantity in ("voltage", "current")}
            inputs.add((module.thermometer, "temp_module", module.temperature_input))
    for entry in adjustments.calibrations:
        used = [channel for name, quantity, channel in inputs if (name, quantity) == (entry.instrument, entry.quantity)]
        if not used:  # an instrument without inputs, such as a pyranometer
            used = [None]
        if not any(entry.is_for_input(channel) for channel in used):
            yield (
                f"The calibration of {entry.quantity} on input {entry.channel} of {entry.instrument} changes nothing, "
                "as nothing is read from that input. Give it the right channel, or none."
            )


def _clock_notes(sweeps: pd.DataFrame, pyranometers: dict[str, pd.Series]) -> list[str]:
    """A note for each pyranometer whose readings lag or lead the first module's short-circuit current."""
    good = sweeps[sweeps["status"] == "ok"]
    if good.empty:
        return []
    of_first_module = good[good["module"] == good["module"].iloc[0]]
    i_sc = of_first_module.set_index("time")["i_sc"].dropna().sort_index()
    if i_sc.empty or i_sc.index[-1] - i_sc.index[0] < _SHORTEST_CLOCK_CHECK_S:
        return []
    checked = list(pyranometers)[:_MOST_CLOCKS_CHECKED]
    offsets = {name: clock_offset(i_sc, pyranometers[name]) for name in checked}
    return [
        f"The times of {name} seem to need {offset:+.0f} s more to match the sweeps. If it keeps its own clock, "
        "correct that with analysis.clock_offsets_s. If not, check that it faces the same way as the modules."
        for name, offset in offsets.items()
        if abs(offset) > _NOTABLE_OFFSET_S
    ]
