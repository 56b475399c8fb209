"""The person at the bench, as a procedure sees them."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol, runtime_checkable

from ...config.errors import SundustError
from ..store.layout import Record


class Aborted(SundustError):
    """The operator stopped. All that was measured is stored, and the measurement can be resumed."""


@dataclass(frozen=True)
class Prompt:
    """A request to the operator. Show its `text`; the rest is for a program that acts on it."""

    text: str
    action: str
    """One of "pan", "beam", "polariser", "turn", "light", "trigger" and "wipe", or "fix" when something is wrong."""
    _: KW_ONLY
    details: Mapping[str, Any] = field(default_factory=dict)
    """Such as the `sample`, or the `angle` in degrees."""
    stage: str = ""
    """How far the procedure has come, such as "glass before"."""


@dataclass(frozen=True)
class Progress:
    """The `step` in hand, of whose `total` points or weighings `done` are finished."""

    step: str
    done: int
    total: int
    _: KW_ONLY
    seconds_left: float | None = None
    """Of this step, once its pace is known."""
    mass_mg: float | None = None
    """What the balance shows, while something is weighed."""
    stable: bool = False
    """Whether the balance calls that mass stable."""


def typed_mass(text: str) -> float | None:
    """In mg, from a number with its unit, as "152.3417 g". None if it is no such thing."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(mg|g)\s*", text)
    return float(found[1].replace(",", ".")) * (1000 if found[2] == "g" else 1) if found else None


class Operator(Protocol):
    """Whoever does what a procedure asks. Any method may block, which pauses the measurement, or raise Aborted."""

    def confirm(self, prompt: Prompt) -> None:
        """Return when it has been done."""
        ...

    def ask_mass(self, prompt: Prompt) -> float:
        """Where no balance is connected. In mg."""
        ...

    def show(self, progress: Progress) -> None:
        """Called between all points."""
        ...


@runtime_checkable
class RowWatcher(Protocol):
    """An operator who also wants the rows, to draw them. It is not public, as they have the store's own form."""

    def stored(self, record: Record) -> None:
        """Called with each row once it is safe."""
        ...
