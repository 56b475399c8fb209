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
    """A request to the operator. Show its `text`; the rest is for a program that acts on it.

    Attributes
    ----------
    text : str
        What to do, as a sentence.
    action : str
        One of "pan", "beam", "polariser", "turn", "light", "trigger" and "wipe", or "fix" when something is wrong.
    details : mapping
        Such as the `sample`, or the `angle` [°].
    stage : str
        How far the procedure has come, such as "glass before".
    """

    text: str
    action: str
    _: KW_ONLY
    details: Mapping[str, Any] = field(default_factory=dict)
    stage: str = ""


@dataclass(frozen=True)
class Progress:
    """How far the step in hand has come.

    Attributes
    ----------
    step : str
        What is going on, such as "Calibrating".
    done : int
        How many of its points or weighings are finished.
    total : int
        How many it has.
    seconds_left : float or None
        The time that the rest will take, once the step's pace is known [s].
    mass_mg : float or None
        What the balance shows, while something is weighed [mg].
    stable : bool
        Whether the balance calls that mass stable.
    """

    step: str
    done: int
    total: int
    _: KW_ONLY
    seconds_left: float | None = None
    mass_mg: float | None = None
    stable: bool = False


def typed_mass(text: str) -> float | None:
    """In mg, from a number with its unit, as "152.3417 g". None if it is no such thing."""
    match = re.fullmatch(r"\s*(?P<number>\d+(?:[.,]\d+)?)\s*(?P<unit>mg|g)\s*", text)
    if match is None:
        return None
    mass = float(match["number"].replace(",", "."))
    return 1000 * mass if match["unit"] == "g" else mass


class Operator(Protocol):
    """Whoever does what a procedure asks. Any method may block, which pauses the measurement, or raise Aborted."""

    def confirm(self, prompt: Prompt) -> None:
        """Return when a request has been carried out.

        Parameters
        ----------
        prompt : Prompt
            What to do.
        """
        ...

    def ask_mass(self, prompt: Prompt) -> float:
        """Get a mass from the operator, where no balance is connected.

        Parameters
        ----------
        prompt : Prompt
            What to weigh.

        Returns
        -------
        float
            The mass [mg].
        """
        ...

    def show(self, progress: Progress) -> None:
        """Show the progress. It is called between all points.

        Parameters
        ----------
        progress : Progress
            How far the step in hand has come.
        """
        ...


@runtime_checkable
class RowWatcher(Protocol):
    """An operator who also wants the rows, to draw them. It is not public, as they have the store's own form."""

    def stored(self, record: Record) -> None:
        """Called with each row once it is safe."""
        ...
