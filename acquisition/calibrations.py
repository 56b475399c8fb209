"""Each calibration of a campaign, from its configs and its log, with the time for which it holds.

A calibration belongs to a physical instrument: it ends when that is replaced, and follows it to a new name.
"""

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
    """From `time` on, the true value is gain × reading + offset. Times are in seconds since 1970."""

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
        if self.channel is None:  # all inputs were calibrated
            return True
        return str(self.channel) == str(1 if channel is None else channel)


class _CalibrationKey(NamedTuple):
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
    entries = [_limited_to_its_unit(entry, replacements, site) for entry in entries]
    return sorted([*_carried_over(entries, contents, replacements), *entries], key=lambda entry: entry.time)


def _configured(periods: Sequence[Period]) -> list[Calibrated]:
    """An entry holds from its date until a config without it takes over."""
    entries: dict[_CalibrationKey, Calibrated] = {}
    for period in periods:
        listed = {
            _CalibrationKey(table.instrument, table.quantity, table.channel, table.date): table
            for table in period.config.calibrations
        }
        added = listed.keys() - entries.keys()
        dropped = [key for key, entry in entries.items() if key not in listed and entry.until == math.inf]
        for key in dropped:
            if any(_is_backdated(key, new_key) for new_key in added):
                del entries[key]
            else:
                entries[key] = entries[key]._replace(until=period.since)
        for key, table in listed.items():
            time = entries[key].time if key in entries else start_of_day(table.date, period.config.site)
            entries[key] = Calibrated(time, **table.model_dump(mode="json", exclude={"date"}))
    return [entry for entry in entries.values() if entry.time < entry.until]


def _is_backdated(old: _CalibrationKey, new: _CalibrationKey) -> bool:
    """Whether `new` is the same calibration, with its date corrected to an earlier one."""
    return new._replace(date=old.date) == old and new.date < old.date


def _limited_to_its_unit(entry: Calibrated, replacements: list[Replacement], site: Site) -> Calibrated:
    """It ends when its instrument is replaced. One of that very day is the new instrument's."""
    day = midnight_before(entry.time, site)
    later = _replaced_after(entry.instrument, entry.time, replacements)
    if later and midnight_before(later[0], site) == day:
        entry = entry._replace(time=later.pop(0))
    return entry._replace(until=min([entry.until, *later]))


def _carried_over(
    entries: list[Calibrated], contents: Contents, replacements: list[Replacement]
) -> Iterator[Calibrated]:
    """An instrument that is known by its serial number keeps its calibrations under a new name."""
    units = units_seen(contents)
    all_entries = list(entries)  # with those carried over so far, since an instrument may be renamed again
    for position, unit in enumerate(units):
        earlier_uses = [other for other in units[:position] if is_same_unit(other.identity, unit.identity)]
        if not earlier_uses:
            continue
        former = earlier_uses[-1]
        left_at = min(former.until, unit.since)
        until = min(_replaced_after(unit.name, unit.since, replacements), default=math.inf)
        for entry in sorted(all_entries, key=lambda entry: entry.time):
            held_when_it_left = entry.instrument == former.name and entry.time < left_at <= entry.until
            if held_when_it_left and not _is_calibrated(entries, unit.name, entry.quantity, unit.since):
                carried = entry._replace(time=unit.since, instrument=unit.name, until=until)
                all_entries.append(carried)
                yield carried


def _is_calibrated(entries: list[Calibrated], instrument: str, quantity: str, time: float) -> bool:
    return any(
        entry.instrument == instrument and entry.quantity == quantity and entry.time <= time < entry.until
        for entry in entries
    )


def _replaced_after(instrument: str, time: float, replacements: list[Replacement]) -> list[float]:
    """The times of the instrument's later replacements, oldest first."""
    return [change.time for change in replacements if change.name == instrument and change.time > time]
