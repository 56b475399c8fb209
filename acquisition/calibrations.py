"""Each calibration of a campaign, with the time for which it holds."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..config.schema import Site
from .history import Period
from .replacements import Replacement, instrument_replacements, is_same_unit, midnight_before, units_seen
from .site_time import start_of_day
from .store.contents import Contents


class Calibrated(NamedTuple):
    time: float
    instrument: str
    quantity: str
    gain: float
    offset: float
    channel: int | str | None
    due: str | None
    """An ISO date."""
    until: float = math.inf
    """When its instrument was replaced, or the config dropped it. A later calibration supersedes it before that."""

    def is_for_input(self, channel: int | str | None) -> bool:
        """A quantity that is read without a channel is on input 1."""
        return self.channel is None or str(self.channel) == str(1 if channel is None else channel)


class _Entry(NamedTuple):
    """What makes two [[calibrations]] tables one, whatever their gains."""

    instrument: str
    quantity: str
    channel: int | str | None
    date: dt.date


def calibrations(periods: Sequence[Period], contents: Contents) -> list[Calibrated]:
    """Those of the configs and those that were logged, oldest first."""
    site = periods[-1].config.site
    logged = [Calibrated(entry.time, entry.subject, **entry.details) for entry in contents.of_kind("calibration")]
    replacements = instrument_replacements(contents, site)
    entries = sorted([*_configured(periods), *logged], key=lambda entry: entry.time)
    entries = [_of_one_unit(entry, replacements, site) for entry in entries]
    return sorted([*_carried_over(entries, contents, replacements), *entries], key=lambda entry: entry.time)


def _configured(periods: Sequence[Period]) -> list[Calibrated]:
    """An entry holds from its date until a config without it takes over."""
    found: dict[_Entry, Calibrated] = {}
    for period in periods:
        listed = {
            _Entry(one.instrument, one.quantity, one.channel, one.date): one for one in period.config.calibrations
        }
        added = listed.keys() - found.keys()
        for key in [key for key in found if key not in listed and found[key].until == math.inf]:
            if any(new._replace(date=key.date) == key and new.date < key.date for new in added):
                del found[key]  # its date was corrected to an earlier one
            else:
                found[key] = found[key]._replace(until=period.since)
        for key, entry in listed.items():
            time = found[key].time if key in found else start_of_day(entry.date, period.config.site)
            found[key] = Calibrated(time, **entry.model_dump(mode="json", exclude={"date"}))
    return [entry for entry in found.values() if entry.time < entry.until]


def _of_one_unit(entry: Calibrated, replacements: list[Replacement], site: Site) -> Calibrated:
    """It ends when its instrument is replaced. One of that very day is the new instrument's."""
    day = midnight_before(entry.time, site)
    later = [one.time for one in replacements if one.name == entry.instrument and one.time > entry.time]
    if later and midnight_before(later[0], site) == day:
        entry = entry._replace(time=later.pop(0))
    return entry._replace(until=min([entry.until, *later]))


def _carried_over(
    entries: list[Calibrated], contents: Contents, replacements: list[Replacement]
) -> Iterator[Calibrated]:
    """An instrument that is known by its serial number keeps its calibrations under a new name."""
    units, known = units_seen(contents), list(entries)
    for position, unit in enumerate(units):
        earlier = [one for one in units[:position] if is_same_unit(one.identity, unit.identity)]
        if not earlier:
            continue
        left_at = min(earlier[-1].until, unit.since)
        later = [one.time for one in replacements if one.name == unit.name and one.time > unit.since]
        for entry in sorted(known, key=lambda entry: entry.time):
            if entry.instrument == earlier[-1].name and entry.time < left_at <= entry.until:
                own = [one for one in entries if (one.instrument, one.quantity) == (unit.name, entry.quantity)]
                if not any(one.time <= unit.since < one.until for one in own):
                    until = min(later, default=math.inf)
                    known.append(entry._replace(time=unit.since, instrument=unit.name, until=until))
                    yield known[-1]
