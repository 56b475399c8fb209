"""Which of a campaign's configs held at which time, so that each reading is interpreted as things were then."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..config.loading import parse_config
from ..config.schema import Config
from .store.contents import RECORDED, Contents, Event, Span


class Period(NamedTuple):
    """A config, and the time for which it holds, in seconds since 1970. `until` is not included."""

    since: float
    until: float
    config: Config

    def covers(self, times: Any) -> Any:
        return (times >= self.since) & (times < self.until)


class _Change(NamedTuple):
    """From `time` on, the config with this text holds."""

    time: float
    text: str


def for_all_time(config: Config) -> list[Period]:
    return [Period(-math.inf, math.inf, config)]


def config_periods(contents: Contents) -> list[Period]:
    """The periods, oldest first and without gaps. The last has the config that was recorded last.

    A run's readings are read by the config that it ran with. Imported ones are read by the config that was in force
    when they were imported, until another corrects it. Where both cover a time, the run's config holds.
    """
    latest = contents.config()
    changes = sorted(_config_changes(contents), key=lambda change: change.time)
    # The latest config takes over after everything else, even if no run has used it yet.
    end = max([change.time for change in changes] + [span[1] for span in contents.spans.values()], default=0.0)
    changes.append(_Change(end + 1, contents.of_kind("config")[-1].text))

    distinct = [_Change(-math.inf, changes[0].text)]
    for change in changes:
        if change.text != distinct[-1].text:
            distinct.append(change)
    earlier = [
        Period(change.time, following.time, _parsed(change.text))
        for change, following in itertools.pairwise(distinct)
        if change.time < following.time
    ]
    return [*earlier, Period(distinct[-1].time, math.inf, latest)]


def _config_changes(contents: Contents) -> list[_Change]:
    """Each import's config holds from its first row, and each run's from the run's start."""
    of_imports = [_Change(contents.module_spans[name][0], text) for name, text in _configs_of_imports(contents).items()]
    if RECORDED not in contents.module_spans:
        return of_imports or list(_configs_of_runs(contents))
    first, last = contents.module_spans[RECORDED]
    changes = [change for change in of_imports if not first <= change.time <= last]
    of_runs = sorted(_configs_of_runs(contents), key=lambda change: change.time)
    if of_runs:
        before_first_sweep = [change for change in of_runs if change.time <= first]
        at_first_sweep = before_first_sweep[-1] if before_first_sweep else of_runs[0]
        changes.append(_Change(first, at_first_sweep.text))
    return changes + [change for change in of_runs if change.time > first]


def with_former_modules(contents: Contents) -> Config:
    """The latest config, and the measured modules that only earlier ones describe."""
    config = contents.config()
    for recorded in reversed(contents.of_kind("config")[:-1]):
        missing = contents.measured_modules - config.modules.keys()
        if not missing:
            break
        former = _parsed(recorded.text)
        modules, types, groups = dict(config.modules), dict(config.module_types), dict(config.groups)
        for name, module in former.modules.items():
            if name not in missing:
                continue
            rated = former.type_of(name)
            # The type's name may since have been given to other ratings.
            type_name = module.type if types.get(module.type, rated) == rated else f"{module.type} of {name}"
            modules[name] = module.model_copy(update={"type": type_name})
            types[type_name] = rated
            groups.setdefault(module.group, former.group_of(name))
        config = config.model_copy(update={"modules": modules, "module_types": types, "groups": groups})
    return config


def periods_of_module(periods: Sequence[Period], module: str) -> list[Period]:
    """Where a period's config lacks the module, the next one that has it stands in."""
    module_periods = []
    since = -math.inf
    for period in periods:
        if module in period.config.modules:
            module_periods.append(Period(since, period.until, period.config))
            since = period.until
    return module_periods


def imports_of_modules(contents: Contents) -> list[str]:
    """The stored files of the imports that hold sweeps or Pmax, oldest first."""
    names = dict.fromkeys(entry.details["stored_in"] for entry in contents.of_kind("import"))
    return [name for name in names if name in contents.module_spans]


@functools.lru_cache(maxsize=64)
def _parsed(text: str) -> Config:
    return parse_config(text)


def _configs_of_runs(contents: Contents) -> Iterator[_Change]:
    """A config that was saved or imported carries the PC's time. It holds only once a run starts with it."""
    text = None
    for entry in contents.events:
        if entry.kind == "config":
            text = entry.text
            if entry.id not in contents.imported_in and "corrects" not in entry.details:
                yield _Change(entry.time, text)
        elif entry.kind in ("start", "clock") and text is not None:
            yield _Change(entry.time, text)


def _configs_of_imports(contents: Contents) -> dict[str, str]:
    """The text of the config that each import of sweeps or Pmax is read by."""
    read_by: dict[str, str] = {}
    latest = ""
    for entry in contents.events:
        stored_in = contents.imported_in.get(entry.id)
        if entry.kind == "import" and stored_in in contents.module_spans:
            read_by[stored_in] = latest
        elif entry.kind == "config":
            latest = entry.text
            earlier = [name for name in read_by if name != stored_in]
            replaced = {read_by[name] for name in _corrected_by(entry, earlier, contents)}
            replaced.add("")  # imports that came before any config
            for name, text in read_by.items():
                if name == stored_in or text in replaced:
                    read_by[name] = latest
    return read_by


def _corrected_by(config: Event, earlier: list[str], contents: Contents) -> list[str]:
    """The earlier imports that a config describes anew."""
    named = [name for name in earlier if name in config.details.get("corrects", ())]
    if config.id not in contents.imported_in:
        return named
    span = contents.spans.get(contents.imported_in[config.id])
    if span is None:  # nothing was added, so the config itself is the point
        return named or earlier[-1:]
    return named + [name for name in earlier if _mostly_overlap(span, contents.module_spans[name])]


def _mostly_overlap(first: Span, second: Span) -> bool:
    """Whether they share at least half of the shorter one."""
    shared = min(first[1], second[1]) - max(first[0], second[0])
    shorter = min(first[1] - first[0], second[1] - second[0])
    return shared >= shorter / 2
