"""The person at the bench, as a procedure sees them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from ...config.errors import SundustError
from ..store.layout import Record


class Aborted(SundustError):
    """The operator stopped. All that was measured is stored, and the measurement can be resumed."""


class Prompt(NamedTuple):
    text: str
    action: str
    """What is asked, for a program: "pan", "beam", "polariser", "turn", "light", "trigger", "wipe" or "fix"."""
    details: Mapping[str, Any] = {}
    stage: str = ""
    """How far the procedure has come: a key of its entry in `steps.STEPS`."""


class Progress(NamedTuple):
    step: str
    done: int
    total: int
    seconds_left: float | None = None
    mass_mg: float | None = None
    """What the balance shows, while something is weighed."""
    stable: bool = False


def typed_mass(text: str) -> float | None:
    """In mg, from a number with its unit, as "152.3417 g". None if it is no such thing."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*(mg|g)\s*", text)
    return float(found[1].replace(",", ".")) * (1000 if found[2] == "g" else 1) if found else None


class Operator(Protocol):
    """Any method may block, which pauses the measurement, or raise Aborted."""

    def confirm(self, prompt: Prompt) -> None:
        """Return when it has been done."""
        ...

    def ask_mass(self, prompt: Prompt) -> float:
        """Where no balance is connected. In mg."""
        ...

    def show(self, progress: Progress) -> None:
        """Called between all points."""
        ...

    def stored(self, record: Record) -> None:
        """Called with each row once it is safe."""
        ...
