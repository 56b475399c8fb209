"""From a campaign's raw tables to what the station analysis takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...acquisition.pyranometers import site_pyranometers
from ...acquisition.store.campaign import Campaign
from ...acquisition.store.contents import Contents
from ...acquisition.store.layout import READINGS, join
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


@dataclass
class Loaded:
    """The arguments of `analyze_station`, and what there is to say about them."""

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
    configs = [period.config for period in adjustments.periods]
    wanted = {"poa_global", "poa_rear", "soiling_ratio", *_WEATHER, *KEY_POINTS}
    wanted |= {module.temperature_input for one in configs for module in one.modules.values()}
    fitted, tables = [np.empty(0, ROW_TYPE)], {}
    for part in campaign.parts():
        fitted.append(fitted_sweeps(part, config, adjustments, campaign.folder.cache))
        for key in part.table_keys():
            if key[0] == READINGS and key[2] in wanted:
                tables.setdefault(key[1:], []).append(part.read(key, ["time", "duration", "value", "flags"]))
        on_progress(sum(map(len, fitted)) / max(contents.sweeps, 1))
    # The oldest config ranks first, so that an instrument that is added later does not take over the past.
    order = [name for one in configs for name in (one.site.pyranometer, *one.instruments)]
    order += [name for name, _ in contents.channels]
    offsets = config.analysis.clock_offsets_s
    channels = {
        key: calibrated_series(join(tables[key]), key[0], key[1], adjustments, offsets.get(key[0], 0))
        for key in sorted(tables, key=lambda key: order.index(key[0]) if key[0] in order else len(order))
    }
    notes = [f"{name} was left out: {reason}. Restore it from a backup." for name, reason in campaign.damage.items()]
    if unknown := sorted(offsets.keys() - set(order)):
        notes.append(f"analysis.clock_offsets_s names {', '.join(unknown)}, which no instrument is called. Correct it.")
    notes += _idle_calibrations(adjustments)
    weather = irradiance_series(channels, adjustments.periods, notes)
    for (_, quantity), series in channels.items():
        if quantity in _WEATHER:
            weather[quantity] = extended(weather.get(quantity), series)
    sweeps = sweep_table(np.concatenate(fitted), channels, weather.get("poa_global"), config, adjustments, notes)
    pyranometers = of_quantity(channels, "poa_global")
    replacements = hardware_changes(sweeps, list(pyranometers), contents, adjustments, notes)
    notes += _clock_notes(sweeps, {name: pyranometers[name] for name in site_pyranometers(config, list(pyranometers))})
    logged = [(one.time, one.details["modules"], one.details.get("method", "")) for one in contents.of_kind("cleaning")]
    return Loaded(
        sweeps=sweeps,
        weather=weather,
        cleanings=pd.DataFrame(logged, columns=["time", "modules", "method"]),
        earlier_configs=[(period.until, period.config) for period in adjustments.periods[:-1]],
        replacements=replacements,
        sensors=of_quantity(channels, "soiling_ratio"),
        notes=notes,
    )


def _idle_calibrations(adjustments: Adjustments) -> Iterator[str]:
    """A note for each calibration of an input that nothing was ever read from."""
    inputs: set[tuple[str | None, str, int | str]] = set()
    for period in adjustments.periods:
        for module in period.config.modules.values():
            inputs |= {(module.load, quantity, module.channel) for quantity in ("voltage", "current")}
            inputs.add((module.thermometer, "temp_module", module.temperature_input))
    for entry in adjustments.calibrations:
        used = [channel for name, quantity, channel in inputs if (name, quantity) == (entry.instrument, entry.quantity)]
        if not any(entry.is_for_input(channel) for channel in used or [None]):
            yield (
                f"The calibration of {entry.quantity} on input {entry.channel} of {entry.instrument} changes nothing, "
                "as nothing is read from that input. Give it the right channel, or none."
            )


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
