"""What people tell a campaign: cleanings, calibrations, replacements, exclusions and notes."""

import math
import numbers
import os
import time
from collections.abc import Iterable, Sequence
from typing import Any

from ..config.errors import InputError, Setting, quoted, suggest
from ..config.schema import Config, Site
from ..instruments.roles import Load, Thermometer, Tracer
from ..instruments.wiring import measured_by, wire
from .site_time import is_bare_date, iso_time, parse_time, site_datetime
from .store.campaign import Campaign
from .store.contents import Contents, Event
from .store.imports import set_import_aside
from .store.layout import Record, event
from .store.writer import record_event

__all__ = ["Logbook"]

_ENTRY_KINDS = ("cleaning", "calibration", "replacement", "exclusion", "note", "import", "measurement")
_LOWEST_LIKELY_GAIN, _HIGHEST_LIKELY_GAIN = 0.5, 2
_FURTHEST_AHEAD_S = 86400


def cleaning_event(time: float, modules: Sequence[str], method: str, text: str = "") -> Record:
    """The row that says these modules were cleaned. `method` is "wet", "dry" or empty."""
    return event(time, "cleaning", ", ".join(modules), text, modules=list(modules), method=method)


class Logbook:
    """The log of a campaign: what people did to the station, which the analysis takes into account.

    It can be written to during a run. Each method that adds an entry returns its number. Times are ISO text, in the
    site's zone unless they state an offset.

    Parameters
    ----------
    directory : path-like
        The campaign's folder.

    Raises
    ------
    StoreError
        If the folder is not a campaign.

    Notes
    -----
    Entries never change raw readings. A wrong one is taken back with `retract`.

    Examples
    --------
    >>> from sundust.acquisition.logbook import Logbook
    >>> from sundust.acquisition.settings import create_campaign
    >>> from sundust.config import preset_text
    >>> create_campaign("logged", preset_text("two-module"))
    >>> logbook = Logbook("logged")
    >>> cleaning = logbook.cleaning("soiled", at="2026-05-11T08:00", method="wet")
    >>> note = logbook.note("Harvest on the next field", at="2026-05-12")
    >>> [(entry.kind, entry.subject) for entry in logbook.entries()]
    [('cleaning', 'soiled'), ('note', '')]
    >>> _ = logbook.retract(note)
    >>> len(logbook.entries())
    1
    """

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = directory
        self._campaign = Campaign(directory)

    def entries(self) -> list[Event]:
        """List the entries that are in force.

        Returns
        -------
        list of Event
            Oldest first. Each has its number `id`, a `time` [seconds since 1970], a `kind`, a `subject`, a `text` and
            a dict of `details`. Imports and bench measurements are entries too.
        """
        return entries_in(self._campaign.contents())

    def cleaning(
        self, targets: str | Sequence[str] = (), *, at: str | None = None, method: str | None = None, text: str = ""
    ) -> int:
        """Record that modules were cleaned.

        Parameters
        ----------
        targets : str or sequence of str, optional
            Modules, groups or "all". By default, the groups that are regularly cleaned.
        at : str, optional
            ISO date or time. By default now. A bare date means before that day's midday.
        method : {"wet", "dry"}, optional
            By default the groups' usual one, if they share it.
        text : str, optional
            A remark to keep with the entry.

        Returns
        -------
        int
            The entry's number.
        """
        config = self._campaign.contents().config()
        modules = cleaned_modules(config, as_list(targets))
        if method not in (None, "wet", "dry"):
            raise InputError(f"'{method}' is no cleaning method. Choose wet or dry.")
        if method is None:
            method = _usual_method(config, modules)
        return self._record(cleaning_event(_time_or_now(at, config), modules, method, text))

    def calibration(
        self,
        instrument: str,
        *,
        quantity: str | None = None,
        gain: float = 1.0,
        offset: float = 0.0,
        channel: int | None = None,
        at: str | None = None,
        due: str | None = None,
        text: str = "",
    ) -> int:
        """Record a calibration. From `at` on, the analysis uses gain × reading + offset.

        Parameters
        ----------
        instrument : str
            Its name in the config, or that of an imported column.
        quantity : str, optional
            What was calibrated, such as "poa_global". It may be left out if the instrument measures only one.
        gain : float, default 1
            A factor above zero: 0.4 % more is 1.004.
        offset : float, default 0
            In the quantity's unit.
        channel : int, optional
            The one input that was calibrated, counted from 1. By default all.
        at : str, optional
            ISO date or time. By default now.
        due : str, optional
            The ISO date of the next calibration, of which `sundust status` reminds.
        text : str, optional
            A remark to keep with the entry.

        Returns
        -------
        int
            The entry's number.

        Notes
        -----
        It holds until a later calibration of the same input, or until the instrument is replaced.
        """
        contents = self._campaign.contents()
        config = contents.config()
        instruments = _quantities_by_instrument(config, contents)
        if instrument not in instruments:
            raise InputError(f"There is no instrument '{instrument}'. {suggest(instrument, instruments)}")
        measured = instruments[instrument]
        main_quantities = [name for name in measured if name != "temp_sensor"]
        if quantity is None and len(main_quantities) == 1:
            quantity = main_quantities[0]
        if quantity not in measured:
            raise InputError(f"Name what was calibrated on '{instrument}'. {suggest(quantity or '', measured)}")
        are_numbers = isinstance(gain, numbers.Real) and isinstance(offset, numbers.Real)
        if not (are_numbers and 0 < gain < math.inf and math.isfinite(offset)):
            raise InputError("The gain must be above zero and the offset a number, such as 1.004 and 0.")
        if channel is not None:
            _check_channel(config, instrument, str(quantity), channel)
        due_day = None
        if due:
            due_day = site_datetime(parse_time(due, config.site), config.site).date().isoformat()
        details = {"quantity": quantity, "gain": gain, "offset": offset, "channel": channel, "due": due_day}
        return self._record(event(_time_or_now(at, config), "calibration", instrument, text, **details))

    def replacement(self, name: str, *, at: str | None = None, text: str = "") -> int:
        """Record that another module or instrument answers to a name.

        Parameters
        ----------
        name : str
            The module or instrument.
        at : str, optional
            ISO date or time. By default now.
        text : str, optional
            A remark to keep with the entry.

        Returns
        -------
        int
            The entry's number.

        Notes
        -----
        A new module is taken as clean, with a power of its own. A new instrument does not inherit the old one's
        calibrations.
        """
        contents = self._campaign.contents()
        config = contents.config()
        if name in config.modules:
            modules, instruments = [name], []
        elif name in _quantities_by_instrument(config, contents):
            modules, instruments = [], [name]
        else:
            names = [*config.modules, *_quantities_by_instrument(config, contents)]
            raise InputError(f"There is no module or instrument '{name}'. {suggest(name, names)}")
        moment = _time_or_now(at, config)
        return self._record(event(moment, "replacement", name, text, modules=modules, instruments=instruments))

    def exclusion(
        self, targets: str | Sequence[str] = (), *, start: str, until: str | None = None, text: str = ""
    ) -> int:
        """Leave a period's readings out of the analysis.

        Parameters
        ----------
        targets : str or sequence of str, optional
            Modules, groups or instruments. By default all modules.
        start : str
            ISO date or time.
        until : str, optional
            ISO date or time. A bare date is included whole. It may be left out if `start` is a bare date, to exclude
            that one day.
        text : str, optional
            A remark to keep with the entry.

        Returns
        -------
        int
            The entry's number.
        """
        contents = self._campaign.contents()
        config = contents.config()
        targets = as_list(targets)
        first = parse_time(start, config.site)
        if until is None and not is_bare_date(start):
            raise InputError(f"An exclusion that starts at a time of day needs an end. Give one ({Setting('until')}).")
        last = parse_time(until or start, config.site, end_of_day=True)
        if last <= first:
            raise InputError(f"The exclusion ends ({until}) before it starts ({start}). Swap the two.")
        # Where an instrument shares its name with a module or a group, the modules are meant.
        instrument_names = _quantities_by_instrument(config, contents).keys() - {*config.modules, *config.groups}
        instruments = [name for name in targets if name in instrument_names]
        module_targets = [name for name in targets if name not in instrument_names]
        modules = _modules_named(config, module_targets if targets else ["all"])
        subject = ", ".join(targets) or "all"
        return self._record(
            event(first, "exclusion", subject, text, until=last, modules=modules, instruments=instruments)
        )

    def note(self, text: str, *, at: str | None = None) -> int:
        """Record a remark, which the analysis does not use.

        Parameters
        ----------
        text : str
            The remark.
        at : str, optional
            ISO date or time. By default now.

        Returns
        -------
        int
            The entry's number.
        """
        moment = parse_time(at, self._campaign.contents().config().site) if at else time.time()
        return self._record(event(moment, "note", text=text))

    def retract(self, number: int) -> int:
        """Take an entry back. It stays in the store, but no longer counts.

        Parameters
        ----------
        number : int
            The entry's `id`.

        Returns
        -------
        int
            The number of the retraction, or `number` itself for an import.

        Notes
        -----
        An import's file is moved to the campaign's folder ``undone``.
        """
        entry = next((entry for entry in self.entries() if entry.id == number), None)
        if entry is None:
            raise InputError(f"There is no entry {number}. `sundust log {quoted(self._directory)}` lists them.")
        if entry.kind == "import":
            set_import_aside(self._directory, entry.details["stored_in"])
            return number
        return self._record(event(time.time(), "retraction", entry.subject, entry.kind, event=number))

    def _record(self, record: Record) -> int:
        return record_event(self._directory, record)


def entries_in(contents: Contents) -> list[Event]:
    """The events that are entries of the log and were not retracted, oldest first."""
    return sorted(entry for kind in _ENTRY_KINDS for entry in contents.of_kind(kind))


def details_in_site_time(entry: Event, site: Site | None) -> dict[str, Any]:
    """An entry's details, with the end of an exclusion as ISO text."""
    details = dict(entry.details)
    if "until" in details:
        details["until"] = iso_time(details["until"], site)
    return details


def doubt_about(entry: Event, contents: Contents) -> str | None:
    """Why an entry looks like a slip of the hand, if it does."""
    if entry.kind not in ("cleaning", "calibration", "replacement"):
        return None
    gain = entry.details.get("gain", 1)
    if not _LOWEST_LIKELY_GAIN <= gain <= _HIGHEST_LIKELY_GAIN:
        return f"Readings will be multiplied by {gain:g}. A gain is a factor: 0.4 % more is 1.004."
    now = time.time()
    if contents.span:  # a simulated campaign may be ahead of the PC's clock
        now = max(now, contents.span[1])
    if entry.time > now + _FURTHEST_AHEAD_S:
        return f"{site_datetime(entry.time, contents.config().site):%Y-%m-%d} is in the future."
    return None


def as_list(names: str | Sequence[str]) -> list[str]:
    """One name is not taken letter by letter."""
    if isinstance(names, str):
        return [names]
    if not isinstance(names, Iterable):
        raise InputError(f"{names!r} is not a name. Give one name as text, or a list of them.")
    return list(names)


def _usual_method(config: Config, modules: Sequence[str]) -> str:
    """How all these modules are regularly cleaned. Empty if they differ, or are never cleaned."""
    methods = {config.group_of(name).cleaning for name in modules}
    if methods in ({"wet"}, {"dry"}):
        return methods.pop()
    return ""


def _quantities_by_instrument(config: Config, contents: Contents) -> dict[str, list[str]]:
    """What each instrument measures: those of the config, and imported columns."""
    measured = {name: measured_by(wired) for name, wired in wire(config).items()}
    for name, quantity in contents.channels:
        measured[name] = list(dict.fromkeys([*measured.get(name, ()), quantity]))
    return measured


def _check_channel(config: Config, instrument: str, quantity: str, channel: int) -> None:
    """Only loads, tracers and thermometers have several inputs. A driver that states no number may have any."""
    wired = wire(config).get(instrument)
    inputs = 1
    if wired and issubclass(wired.driver_type, Load | Tracer | Thermometer) and quantity not in wired.quantities():
        inputs = wired.make_driver().channels or math.inf
    if not (isinstance(channel, numbers.Real) and 1 <= channel <= inputs):
        fix = "Leave out the channel." if inputs == 1 else "Give one that it has, counted from 1."
        raise InputError(f"'{instrument}' has no input {channel} for {quantity}. {fix}")


def _time_or_now(text: str | None, config: Config) -> float:
    return parse_time(text, config.site) if text else time.time()


def _modules_named(config: Config, targets: Sequence[str]) -> list[str]:
    """From the names of modules and groups, and "all"."""
    chosen: list[str] = []
    for target in targets:
        if target in config.modules:
            chosen.append(target)
        elif target in config.groups:
            chosen += [name for name, module in config.modules.items() if module.group == target]
        elif target == "all":
            chosen += list(config.modules)
        else:
            names = [*config.modules, *config.groups, "all"]
            raise InputError(f"There is no module or group '{target}'. {suggest(target, names)}")
    return list(dict.fromkeys(chosen))


def cleaned_modules(config: Config, targets: Sequence[str]) -> list[str]:
    """Those named, or else the regularly cleaned ones."""
    regular = [name for name in config.modules if config.group_of(name).cleaning != "never"]
    modules = _modules_named(config, targets) or regular
    if not modules:
        raise InputError("No group is regularly cleaned. Name the modules or groups that were, or say 'all'.")
    return modules
