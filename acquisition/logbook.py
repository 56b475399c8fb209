"""What people tell a campaign: cleanings, calibrations, replacements, exclusions and notes."""

import datetime as dt
import math
import os
import time
from collections.abc import Sequence

from ..config.errors import InputError, quoted, suggest
from ..config.schema import Config
from ..instruments.roles import Load, Thermometer, Tracer
from ..instruments.wiring import measured_by, wire
from .site_time import is_bare_date, iso_time, parse_time
from .store.campaign import Campaign
from .store.contents import Contents, Event
from .store.imports import set_import_aside
from .store.layout import Record, event
from .store.writer import record_event

__all__ = ["Logbook"]

_ENTRY_KINDS = ("cleaning", "calibration", "replacement", "exclusion", "note", "import", "measurement")


def cleaning_event(time: float, modules: Sequence[str], method: str, text: str = "") -> Record:
    return event(time, "cleaning", ", ".join(modules), text, modules=list(modules), method=method)


class Logbook:
    """The log of the campaign in `directory`. It can be written to during a run.

    Each method that adds an entry returns its number. Times are ISO text, in the site's zone unless they state an
    offset, and default to now. `text` is a remark to keep with the entry.
    """

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self._directory = directory
        self._campaign = Campaign(directory)

    def entries(self) -> list[Event]:
        """Those in force, oldest first.

        Each has its number `id`, a `time` in seconds since 1970, a `kind`, a `subject`, a `text` and its `details`.
        """
        return entries_in(self._campaign.contents())

    def cleaning(
        self, targets: str | Sequence[str] = (), *, at: str | None = None, method: str | None = None, text: str = ""
    ) -> int:
        """`targets` are modules, groups or "all". By default, the groups that are regularly cleaned.

        `method` is "wet" or "dry", by default the groups' usual one. A bare date means before that day's midday.
        """
        config = self._campaign.contents().config()
        modules = cleaned_modules(config, as_list(targets))
        if method not in (None, "wet", "dry"):
            raise InputError(f"'{method}' is no cleaning method. Choose wet or dry.")
        usual = {config.group_of(name).cleaning for name in modules}
        method = method or (usual.pop() if usual in ({"wet"}, {"dry"}) else "")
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
        """From `at` on, the analysis uses gain × reading + offset, with the offset in the quantity's unit.

        `quantity` may be left out if the instrument measures only one. `channel` is the one input that was calibrated,
        and `due` the date of the next calibration.
        """
        config = (contents := self._campaign.contents()).config()
        if instrument not in (instruments := _measured(config, contents)):
            raise InputError(f"There is no instrument '{instrument}'. {suggest(instrument, instruments)}")
        measured = instruments[instrument]
        if quantity is None and len(main := [name for name in measured if name != "temp_sensor"]) == 1:
            quantity = main[0]
        if quantity not in measured:
            raise InputError(f"Name what was calibrated on '{instrument}'. {suggest(quantity or '', measured)}")
        if not (0 < gain < math.inf and math.isfinite(offset)):
            raise InputError("The gain must be above zero and the offset a number, such as 1.004 and 0.")
        if channel is not None:
            _check_channel(config, instrument, str(quantity), channel)
        site = config.site
        due_day = dt.datetime.fromtimestamp(parse_time(due, site), site.zone).date().isoformat() if due else None
        details = {"quantity": quantity, "gain": gain, "offset": offset, "channel": channel, "due": due_day}
        return self._record(event(_time_or_now(at, config), "calibration", instrument, text, **details))

    def replacement(self, name: str, *, at: str | None = None, text: str = "") -> int:
        """From `at` on, another module or instrument answers to `name`.

        A new module is taken as clean, with a power of its own. A new instrument does not inherit the old one's
        calibrations.
        """
        config = (contents := self._campaign.contents()).config()
        if name in config.modules:
            modules, instruments = [name], []
        elif name in _measured(config, contents):
            modules, instruments = [], [name]
        else:
            names = [*config.modules, *_measured(config, contents)]
            raise InputError(f"There is no module or instrument '{name}'. {suggest(name, names)}")
        time = _time_or_now(at, config)
        return self._record(event(time, "replacement", name, text, modules=modules, instruments=instruments))

    def exclusion(
        self, targets: str | Sequence[str] = (), *, start: str, until: str | None = None, text: str = ""
    ) -> int:
        """Leave modules, groups or instruments out of the analysis. By default all modules, for the day of `start`.

        A bare date for `until` is included whole.
        """
        if until is None and not is_bare_date(start):
            raise InputError("An exclusion that starts at a time of day needs an end. Give one (--until).")
        config, targets = (contents := self._campaign.contents()).config(), as_list(targets)
        first, last = parse_time(start, config.site), parse_time(until or start, config.site, end_of_day=True)
        if last <= first:
            raise InputError(f"The exclusion ends ({until}) before it starts ({start}). Swap the two.")
        only_instruments = _measured(config, contents).keys() - config.modules.keys() - config.groups.keys()
        instruments = [name for name in targets if name in only_instruments]
        modules = _modules_named(config, [name for name in targets if name not in instruments] if targets else ["all"])
        subject = ", ".join(targets) or "all"
        return self._record(
            event(first, "exclusion", subject, text, until=last, modules=modules, instruments=instruments)
        )

    def note(self, text: str, *, at: str | None = None) -> int:
        """A remark, which the analysis does not use."""
        moment = parse_time(at, self._campaign.contents().config().site) if at else time.time()
        return self._record(event(moment, "note", text=text))

    def retract(self, number: int) -> int:
        """The entry stays in the store, but no longer counts. An import's file is moved to the folder `undone`."""
        if (entry := next((one for one in self.entries() if one.id == number), None)) is None:
            raise InputError(f"There is no entry {number}. `sundust log {quoted(self._directory)}` lists them.")
        if entry.kind == "import":
            set_import_aside(self._directory, entry.details["stored_in"])
            return number
        return self._record(event(time.time(), "retraction", entry.subject, entry.kind, event=number))

    def _record(self, record: Record) -> int:
        return record_event(self._directory, record)


def entries_in(contents: Contents) -> list[Event]:
    return sorted(entry for kind in _ENTRY_KINDS for entry in contents.of_kind(kind))


def doubt_about(entry: Event, contents: Contents) -> str | None:
    """Why an entry looks like a slip of the hand, if it does."""
    if entry.kind not in ("cleaning", "calibration", "replacement"):
        return None
    if not 0.5 <= (gain := entry.details.get("gain", 1)) <= 2:
        return f"Readings will be multiplied by {gain:g}. A gain is a factor: 0.4 % more is 1.004."
    if entry.time > max([time.time(), *(contents.span or ())]) + 86400:
        return f"{iso_time(entry.time, contents.config().site)[:10]} is in the future."
    return None


def as_list(names: str | Sequence[str]) -> list[str]:
    """One name is not taken letter by letter."""
    return [names] if isinstance(names, str) else list(names)


def _measured(config: Config, contents: Contents) -> dict[str, list[str]]:
    """What each instrument measures: those of the config, and imported columns."""
    measured = {name: measured_by(wired) for name, wired in wire(config).items()}
    for name, quantity in contents.channels:
        measured[name] = list(dict.fromkeys([*measured.get(name, ()), quantity]))
    return measured


def _check_channel(config: Config, instrument: str, quantity: str, channel: int) -> None:
    wired, inputs = wire(config).get(instrument), 1
    if wired and issubclass(wired.driver_type, Load | Tracer | Thermometer) and quantity not in wired.quantities():
        inputs = wired.make_driver().channels or math.inf
    if not 1 <= channel <= inputs:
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
        elif target in config.groups or target == "all":
            in_group = [name for name, module in config.modules.items() if module.group == target]
            chosen += in_group if target in config.groups else config.modules
        else:
            names = [*config.modules, *config.groups, "all"]
            raise InputError(f"There is no module or group '{target}'. {suggest(target, names)}")
    return list(dict.fromkeys(chosen))


def cleaned_modules(config: Config, targets: Sequence[str]) -> list[str]:
    """Those named, or else the regularly cleaned ones."""
    regular = [name for name in config.modules if config.group_of(name).cleaning != "never"]
    if not (modules := _modules_named(config, targets) or regular):
        raise InputError("No group is regularly cleaned. Name the modules or groups that were, or say 'all'.")
    return modules
