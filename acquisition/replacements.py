"""When an instrument or a module gave way to another under the same name.

The evidence is the log's replacement entries, and the identities that instruments gave when a run connected to them.
"""

import datetime as dt
import math
from collections.abc import Iterator
from typing import NamedTuple

from ..config.errors import quoted
from ..config.schema import Config, Site
from ..instruments.roles import Identity
from .site_time import site_datetime, start_of_day
from .store.contents import Contents

_SAME_REPLACEMENT_S = 3 * 86400  # a logged replacement this close to an observed change is taken to be that change
_JUST_STARTED_S = 3600  # a change seen this close to a run's start may have happened during the pause before it


class Unit(NamedTuple):
    """One physical instrument, for as long as it answered to a name."""

    name: str
    identity: Identity
    since: float
    until: float = math.inf


class Replacement(NamedTuple):
    """From `time` on, in seconds since 1970, another module or instrument answers to `name`."""

    time: float
    name: str
    logged: bool
    evidence: str = ""
    """What showed it, if the log doesn't."""


def is_another_unit(before: Identity, now: Identity) -> bool:
    """New firmware makes no new instrument, nor does a serial number that only one of the two reports."""
    if before.serial and now.serial:
        return before.serial != now.serial
    return (before.maker, before.model) != (now.maker, now.model)


def is_same_unit(first: Identity, second: Identity) -> bool:
    """Only a serial number proves it."""
    if not first.serial:
        return False
    return (first.maker, first.model, first.serial) == (second.maker, second.model, second.serial)


def has_another_type(module: str, before: Config, now: Config) -> bool:
    """A type that was only renamed is no other type."""
    old_name, new_name = before.modules[module].type, now.modules[module].type
    renamed = old_name not in now.module_types and before.type_of(module) == now.type_of(module)
    return old_name != new_name and not renamed


def prompt_to_log(name: str, time: float, site: Site, directory: object = "DIR") -> str:
    """A sentence with the command that would log the replacement."""
    at = f"{site_datetime(time, site):%Y-%m-%dT%H:%M}"
    command = f"sundust log {quoted(str(directory))} replacement {quoted(name)} --at {at}"
    return f"If it was replaced, record when: {command}"


def units_seen(contents: Contents) -> list[Unit]:
    """From the identities that the runs recorded, oldest first."""
    units: list[Unit] = []
    position_of_latest: dict[str, int] = {}
    for entry in contents.of_kind("identity"):
        identity = Identity(**entry.details)
        position = position_of_latest.get(entry.subject)
        if position is not None:
            before = units[position]
            if not is_another_unit(before.identity, identity):
                if identity.serial:
                    units[position] = before._replace(identity=identity)
                continue
            units[position] = before._replace(until=entry.time)
        position_of_latest[entry.subject] = len(units)
        units.append(Unit(entry.subject, identity, entry.time))
    return units


def logged_replacements(contents: Contents, among: str) -> list[Replacement]:
    """`among` is "modules" or "instruments"."""
    return [
        Replacement(entry.time, name, True)
        for entry in contents.of_kind("replacement")
        for name in entry.details[among]
    ]


def entry_for(name: str, seen_at: float, logged: list[Replacement], contents: Contents) -> Replacement | None:
    """The logged replacement that explains a change, which a run may have seen only after a long pause."""
    earliest = _paused_since(seen_at, contents) - _SAME_REPLACEMENT_S
    latest = seen_at + _SAME_REPLACEMENT_S
    candidates = [entry for entry in logged if entry.name == name and earliest <= entry.time <= latest]
    return min(candidates, key=lambda entry: abs(entry.time - seen_at), default=None)


def instrument_replacements(contents: Contents, site: Site) -> list[Replacement]:
    """Those that were logged and those that only a new identity shows, oldest first."""
    logged = logged_replacements(contents, "instruments")  # an entry leaves this list once it is matched
    observed = []
    first_stop = min((entry.time for entry in contents.of_kind("stop")), default=math.inf)
    for before, unit in _successions(units_seen(contents)):
        entry = entry_for(unit.name, unit.since, logged, contents)
        if before is None:
            # An instrument that came under a new name had no forerunner there, whose calibrations could end.
            if entry and unit.since >= first_stop:
                logged.remove(entry)
            continue
        if entry is None:
            evidence = f"{unit.identity} answers in place of {before.identity}"
            observed.append(Replacement(unit.since, unit.name, False, evidence))
            continue
        logged.remove(entry)
        # On the day itself, the instrument's own answer is more exact than the log.
        time = entry.time if entry.time < midnight_before(unit.since, site) else unit.since
        observed.append(Replacement(time, unit.name, True))
    return sorted(observed + logged)


def midnight_before(time: float, site: Site) -> float:
    return start_of_day(dt.datetime.fromtimestamp(time, site.zone).date(), site)


def _successions(units: list[Unit]) -> Iterator[tuple[Unit | None, Unit]]:
    """Each unit, after the one that had its name before, or None."""
    latest: dict[str, Unit] = {}
    for unit in units:
        yield latest.get(unit.name), unit
        latest[unit.name] = unit


def _paused_since(time: float, contents: Contents) -> float:
    """When the run before ended, if one has just started at `time`. Else `time` itself."""
    starts = [entry for entry in contents.of_kind("start") if abs(time - entry.time) < _JUST_STARTED_S]
    if not starts:
        return time
    stops = [entry.time for entry in contents.of_kind("stop") if entry.id < starts[0].id]
    return min(stops[-1], time) if stops else time
