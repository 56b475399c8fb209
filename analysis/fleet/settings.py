"""The settings that soiling stations and plants share, and how a method's constants are changed by name."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from ...config.analysis import CLEANING_RAIN_MM
from ...config.errors import InputError, suggest

Settings = TypeVar("Settings")


@dataclass(frozen=True, kw_only=True)
class Constants:
    """The base of a group of numbers that tune a method. None is negative, and a count of days or samples is not 0."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            is_count = isinstance(value, int) and name.endswith(("days", "samples"))
            least = 1 if is_count else 0
            if not isinstance(value, Real) or not math.isfinite(value) or value < least:
                raise InputError(f"the setting {name} is {value}. Give a number of at least {least}.")


@dataclass(frozen=True, kw_only=True)
class Events(Constants):
    """How rain, logged cleanings and stale values are told.

    Parameters
    ----------
    cleaning_rain_mm : float, default 3.5
        The rain in one day that counts as cleaning [mm], after Løkkeberg (2022).
    rainy_gap_days : int, default 14
        A longer dry spell ends a rainy period [days].
    log_slack_days : int, default 3
        How far a logged date may be off [days].
    compared_days : int, default 3
        The days on each side of a cleaning or a rainy period that are compared.
    stale_days : int, default 5
        A value that stands still for this many days is left out.
    """

    cleaning_rain_mm: float = CLEANING_RAIN_MM
    rainy_gap_days: int = 14
    log_slack_days: int = 3
    compared_days: int = 3
    stale_days: int = 5


@dataclass(frozen=True, kw_only=True)
class FileSettings:
    """What the settings for a soiling station's file and for a plant's file share.

    Columns are given by name, or by a pattern with * and ?.

    Parameters
    ----------
    method : str, default "default"
        Or the name of a published method.
    rain_column : str, optional
        The column of rain, if it is not found by its name.
    cleaning_log : pathlib.Path, optional
        A table of cleaning dates, and perhaps of what was cleaned.
    events : Events, optional
        The limits for rain, logged cleanings and stale values.
    """

    method: str = "default"
    rain_column: str | None = None
    cleaning_log: Path | None = None
    events: Events = dataclasses.field(default_factory=Events)

    def __post_init__(self) -> None:
        # A lone name in place of a list of columns would be taken letter by letter.
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if field.default == () and isinstance(value, str):
                object.__setattr__(self, field.name, (value,))


def check_coefficient(value: float | None, setting: str, low: float, high: float, example: str) -> None:
    """Refuse a temperature coefficient outside its range, as one given in %/K is."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{setting} is a fraction per K from {low:g} to {high:g}, not {value:g}. Write {example}.")


def constants_of(settings: Any) -> list[tuple[str, str, float]]:
    """The group, name and value of each constant."""
    groups = {group: constants for group, constants in vars(settings).items() if isinstance(constants, Constants)}
    return [(group, name, value) for group, constants in groups.items() for name, value in vars(constants).items()]


def with_constants(settings: Settings, changes: Iterable[str]) -> Settings:
    """A copy with these changes, each as the user typed it, such as "skomedal.window_days=10"."""
    present_values = {f"{group}.{name}": value for group, name, value in constants_of(settings)}
    texts_by_key = {}
    for change in changes:
        key, _, text = change.partition("=")
        texts_by_key[key.strip()] = text
    changed: Any = settings
    for key, text in texts_by_key.items():
        if key not in present_values:
            raise InputError(f"there is no setting '{key}'. {suggest(key, present_values)}")
        group, name = key.split(".")
        value = _parsed(key, text, type(present_values[key]))
        constants = dataclasses.replace(getattr(changed, group), **{name: value})
        changed = dataclasses.replace(changed, **{group: constants})
    return changed


def _parsed(key: str, text: str, number_type: type) -> float:
    try:
        return number_type(text)
    except ValueError:
        needed = "a whole number" if number_type is int else "a number"
        raise InputError(f"{key} needs {needed}, not '{text}'.") from None
