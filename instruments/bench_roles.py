"""What bench instruments can do. Procedures know these roles, never models."""

from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from .roles import Flag, Reading

MILLIGRAMS = {"mg": 1.0, "g": 1e3, "kg": 1e6, "ct": 200.0}


class Signal(NamedTuple):
    value: float
    u: float
    """Standard uncertainty from its noise."""
    flags: Flag = Flag.GOOD


class Counts(NamedTuple):
    wavelength: np.ndarray
    counts: np.ndarray
    flags: Flag = Flag.GOOD


@runtime_checkable
class Balance(Protocol):
    def read_mass(self) -> Reading:
        """What it shows now, in mg, flagged if that is not a settled weight."""
        ...


@runtime_checkable
class Monochromator(Protocol):
    def shine(self, wavelength: float) -> None:
        """Go there with the right grating and filter, and open the shutter."""
        ...

    def is_shining(self, wavelength: float) -> bool:
        """Whether all of that still holds."""
        ...

    def wavelength(self) -> float: ...

    def close_shutter(self) -> None: ...


@runtime_checkable
class Detector(Protocol):
    def measure_signal(self) -> Signal:
        """In V, once it has settled after a change of the light."""
        ...


@runtime_checkable
class Stage(Protocol):
    def turn_to(self, angle: float) -> None:
        """Degrees from normal incidence. Returns when it is there."""
        ...

    def angle(self) -> float: ...


@runtime_checkable
class Spectrometer(Protocol):
    def best_integration(self) -> float:
        """The seconds that fill most of its range in the present light."""
        ...

    def acquire(self, integration_s: float) -> Counts: ...


@runtime_checkable
class SpectrumInbox(Protocol):
    """An instrument that is worked by hand, through software that saves a file for each spectrum."""

    def new_files(self) -> list[Path]:
        """Those that have been saved whole since the last call, oldest first."""
        ...
