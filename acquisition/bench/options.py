"""What an operator chooses before a bench measurement: the kinds of option, and those that procedures share.

Each option is a keyword of `measure`, a flag of `sundust bench NAME` and a field in the app.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...config.bench import BenchSettings
from ...config.errors import InputError, suggest

LARGEST_ANGLE = 85

OptionValues = Mapping[str, Any]
"""The value of each option, by its name."""


@dataclass(frozen=True)
class Choice:
    """One of a few words. `labels` gives each its text in the app, and the first is the default."""

    name: str
    title: str
    help: str
    labels: Mapping[str, str]

    @property
    def default(self) -> str:
        return next(iter(self.labels))

    def checked(self, value: str) -> str:
        if value not in self.labels:
            raise InputError(f"'{value}' is not known here. {suggest(str(value), self.labels)}")
        return value


@dataclass(frozen=True)
class Count:
    """A whole number from `least` to `most`."""

    name: str
    title: str
    help: str
    default: int
    most: int
    least: int = 0

    def checked(self, value: int) -> int:
        if not self.least <= value <= self.most:
            raise InputError(f"There may be {self.least} to {self.most} {self.name}.")
        return value


@dataclass(frozen=True)
class Angles:
    """Angles of incidence in degrees. If none are given, `configured` takes them from the [bench] settings."""

    configured: Callable[[BenchSettings, OptionValues], Sequence[float]]
    name: str = "angles"
    title: str = "Angles (°)"
    help: str = "Degrees; repeat it. By default the config's."
    default: tuple[float, ...] = ()

    def checked(self, value: Sequence[float]) -> list[float]:
        if not all(0 <= angle <= LARGEST_ANGLE for angle in value):
            raise InputError(f"Angles run from 0 to {LARGEST_ANGLE} degrees.")
        return [float(angle) for angle in value]


Option = Choice | Count | Angles


def _angles_of_mount(settings: BenchSettings, options: OptionValues) -> list[float]:
    return settings.centre_angles if options.get("mount") == "centre" else settings.front_angles


STATE = Choice("state", "State", "soiled or clean.", {"soiled": "soiled", "clean": "clean"})
MOUNT = Choice(
    "mount",
    "Mount",
    "front for transmittance, or centre for transmittance plus reflectance.",
    {"front": "Front port (τ)", "centre": "Centre mount (τ + ρ)"},
)
SPHERE_ANGLES = Angles(_angles_of_mount)
BLANKS = Count("blanks", "Blank cloths", "Unused cloths that go along.", default=2, most=20)

_ALWAYS_RECORDED = (STATE, MOUNT, BLANKS, SPHERE_ANGLES)  # `measure` takes these for any procedure


def option_values(options: Sequence[Option], given: OptionValues, settings: BenchSettings) -> dict[str, Any]:
    """The given values of a procedure's `options`, checked, with the default of each that is not given."""
    known = {option.name: option for option in (*_ALWAYS_RECORDED, *options)}
    for name in given:
        if name not in known:
            raise InputError(f"'{name}' is no option of this procedure. {suggest(name, known)}")
    values: dict[str, Any] = {}
    for name, option in known.items():
        value: Any = option.default if given.get(name) is None else given[name]
        values[name] = option.checked(value)
    for name, option in known.items():
        if isinstance(option, Angles) and not values[name]:
            values[name] = option.checked(option.configured(settings, values))
    return values
