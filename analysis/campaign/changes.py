"""Finds when a campaign's modules, loads, thermometers or pyranometer were replaced or rewired.

After such a change the measured power or irradiance may step, which the analysis must not take for soiling.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...acquisition.history import Period
from ...acquisition.replacements import (
    Replacement,
    Unit,
    entry_for,
    has_another_type,
    instrument_replacements,
    is_same_unit,
    logged_replacements,
    prompt_to_log,
    units_seen,
)
from ...acquisition.site_time import iso_time
from ...acquisition.store.contents import Contents
from ...config.schema import Site
from .._common import Array
from .adjustments import Adjustments
from .pyranometers import site_sources

_MOVED_DEGREES = 0.1  # of latitude or longitude; a smaller edit only corrects the position


class Change(NamedTuple):
    time: float
    name: str
    """The module, or "pyranometer"."""
    logged: bool
    kind: str
    """Either "module", "wiring" or "pyranometer"."""


def hardware_changes(
    sweeps: pd.DataFrame, pyranometers: Sequence[str], contents: Contents, adjustments: Adjustments, notes: list[str]
) -> pd.DataFrame:
    """A row for each `Change`, oldest first. `notes` gains a prompt for each replacement that is not in the log."""
    site = adjustments.config.site
    replaced = instrument_replacements(contents, site)
    units = units_seen(contents)
    for replacement in replaced:
        if not replacement.logged:
            prompt = prompt_to_log(replacement.name, replacement.time, site)
            notes.append(
                f"{replacement.name} changed on {_day(replacement.time, site)}: {replacement.evidence}, "
                f"whose calibrations end there. {prompt}"
            )
    modules = adjustments.config.modules
    new_modules = [module for module in logged_replacements(contents, "modules") if module.name in modules]
    changes = [Change(module.time, module.name, True, "module") for module in new_modules]
    for name, times in sweeps.groupby("module", observed=True)["time"]:
        periods = _periods_with_sweeps(adjustments.periods_of(str(name)), times.to_numpy())
        changes += _new_types(str(name), periods, new_modules, contents, notes)
        changes += _new_wiring(str(name), periods, replaced, units)
    in_use = _periods_with_sweeps(adjustments.periods, sweeps["time"].to_numpy())
    changes += _new_pyranometers(in_use, pyranometers, replaced, units, contents)
    notes += _config_notes(in_use, site)
    table = pd.DataFrame(sorted(set(changes)), columns=list(Change._fields))
    return table.astype({"time": float, "logged": bool})


def _periods_with_sweeps(periods: Sequence[Period], times: Array) -> list[Period]:
    """The periods that hold any of these times. A config that was corrected before its first sweep is no change."""
    return [period for period in periods if np.any(period.covers(times))]


def _new_types(
    name: str, periods: list[Period], logged: list[Replacement], contents: Contents, notes: list[str]
) -> Iterator[Change]:
    for before, now in itertools.pairwise(periods):
        if has_another_type(name, before.config, now.config) and not entry_for(name, now.since, logged, contents):
            site = now.config.site
            old, new = before.config.modules[name].type, now.config.modules[name].type
            notes.append(
                f"The type of {name} changed from '{old}' to '{new}' on {_day(now.since, site)}, so it is taken as a "
                f"new, clean module from then on. {prompt_to_log(name, now.since, site)}"
            )
            yield Change(now.since, name, False, "module")


def _new_wiring(name: str, periods: list[Period], replaced: list[Replacement], units: list[Unit]) -> Iterator[Change]:
    for before, now in itertools.pairwise(periods):
        old, new = before.config.modules[name], now.config.modules[name]
        same_load = _is_same_instrument(old.load, new.load, now, units) and old.channel == new.channel
        same_thermometer = _is_same_instrument(old.thermometer, new.thermometer, now, units) and (
            new.thermometer is None or old.temperature_input == new.temperature_input
        )
        if not (same_load and same_thermometer):
            yield Change(now.since, name, False, "wiring")
    for period in periods:
        module = period.config.modules[name]
        for replacement in replaced:
            if replacement.name in (module.load, module.thermometer) and period.covers(replacement.time):
                yield Change(replacement.time, name, replacement.logged, "wiring")


def _new_pyranometers(
    periods: list[Period], available: Sequence[str], replaced: list[Replacement], units: list[Unit], contents: Contents
) -> Iterator[Change]:
    sources = [(period, names[0]) for period, names in site_sources(periods, available) if names]
    logged = logged_replacements(contents, "instruments")
    for (_, old), (now, new) in itertools.pairwise(sources):
        if not _is_same_instrument(old, new, now, units):
            is_logged = any(entry_for(name, now.since, logged, contents) for name in (old, new))
            yield Change(now.since, "pyranometer", is_logged, "pyranometer")
    for period, name in sources:
        for replacement in replaced:
            if replacement.name == name and period.covers(replacement.time):
                yield Change(replacement.time, "pyranometer", replacement.logged, "pyranometer")


def _is_same_instrument(old: str | None, new: str | None, period: Period, units: list[Unit]) -> bool:
    """Whether the name that a period begins with is the old one, or only a new name for the same serial number."""
    if old == new:
        return True
    before = [unit for unit in units if unit.name == old and unit.since < period.since]
    after = [unit for unit in units if unit.name == new and unit.until > period.since]
    if not before or not after:
        return False
    return is_same_unit(before[-1].identity, after[0].identity)


def _config_notes(periods: list[Period], site: Site) -> Iterator[str]:
    """A note for each edit of the ratings or the site that the user may have meant for the past too."""
    for before, now in itertools.pairwise(periods):
        edited = [
            name
            for name, module in now.config.modules.items()
            if name in before.config.modules
            and before.config.modules[name].type == module.type
            and before.config.type_of(name) != now.config.type_of(name)
        ]
        if edited:
            yield (
                f"The ratings of {', '.join(edited)} changed on {_day(now.since, site)}, and earlier sweeps keep the "
                "earlier ones. If those were wrong, analyse with `config`. If a module was replaced, record it with "
                "`sundust log DIR replacement NAME --at T`."
            )
    for other in (period.config.site for period in periods):
        if max(abs(other.latitude - site.latitude), abs(other.longitude - site.longitude)) > _MOVED_DEGREES:
            yield (
                f"Sweeps were recorded at {other.latitude:g}, {other.longitude:g}, but the latest config puts the site "
                f"at {site.latitude:g}, {site.longitude:g}, which holds for all days. If that is wrong, record the "
                "right config again, or analyse with `config`."
            )
            break


def _day(time: float, site: Site) -> str:
    return iso_time(time, site)[:10]
