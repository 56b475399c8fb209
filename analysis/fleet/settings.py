"""Settings that stations and plants share, and their change by name."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ...config.analysis import CLEANING_RAIN_MM
from ...config.errors import InputError, suggest

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class Constants:
    """A method's numbers. None is negative."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            least = 1 if isinstance(value, int) and name.endswith(("days", "samples")) else 0
            if not (math.isfinite(value) and value >= least):
                raise InputError(f"the setting {name} is {value}. Give a number of at least {least}.")


@dataclass(frozen=True, kw_only=True)
class Events(Constants):
    cleaning_rain_mm: float = CLEANING_RAIN_MM
    """A day with this much rain counts as cleaning (Løkkeberg 2022)."""
    rainy_gap_days: int = 14
    """A longer dry spell ends a rainy period."""
    log_slack_days: int = 3
    """How far a logged date may be off."""
    compared_days: int = 3
    """The days on each side of a cleaning that are compared."""
    stale_days: int = 5


@dataclass(frozen=True, kw_only=True)
class FileSettings:
    """Columns are given by name, or by a pattern with * and ?."""

    method: str = "default"
    rain_column: str | None = None
    cleaning_log: Path | None = None
    """A table of dates, and perhaps of what was cleaned."""
    events: Events = dataclasses.field(default_factory=Events)

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if field.default == () and isinstance(one := getattr(self, field.name), str):
                object.__setattr__(self, field.name, (one,))  # or each of its letters would be taken for a column


def check_coefficient(value: float | None, flag: str, low: float, high: float, example: str) -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{flag} is a fraction per K from {low:g} to {high:g}, not {value:g}. Write {example}.")


def constants_of(settings: Any) -> Iterator[tuple[str, str, float]]:
    """The group, name and value of each constant."""
    for group, constants in vars(settings).items():
        if isinstance(constants, Constants):
            yield from ((group, name, value) for name, value in vars(constants).items())


def with_constants(settings: Settings, changes: Iterable[str]) -> Settings:
    """Each change is as the user typed it, such as "skomedal.window_days=10"."""
    known = {f"{group}.{name}": value for group, name, value in constants_of(settings)}
    changed: Any = settings
    for key, text in {name.strip(): text for name, _, text in (one.partition("=") for one in changes)}.items():
        if key not in known:
            raise InputError(f"there is no setting '{key}'. {suggest(key, known)}")
        kind, (group, name) = type(known[key]), key.split(".")
        try:
            value = kind(text)
        except ValueError:
            raise InputError(f"{key} needs a {'whole ' * (kind is int)}number, not '{text}'.") from None
        changed = dataclasses.replace(changed, **{group: dataclasses.replace(getattr(changed, group), **{name: value})})
    return changed
