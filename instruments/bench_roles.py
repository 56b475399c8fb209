"""The roles of the bench's instruments, and the values that they return. Procedures know roles, never models."""

from pathlib import Path
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from .roles import Flag, Reading

MILLIGRAMS = {"mg": 1.0, "g": 1e3, "kg": 1e6, "ct": 200.0}
"""The milligrams in each unit that a balance may show."""


class Signal(NamedTuple):
    """A detector's output.

    Parameters
    ----------
    value : float
        The mean of several samples [V].
    u : float
        Its standard uncertainty from noise [V].
    flags : Flag, default Flag.GOOD
        Why it can't be trusted.
    """

    value: float
    u: float
    flags: Flag = Flag.GOOD


class Counts(NamedTuple):
    """A spectrometer's raw spectrum.

    Parameters
    ----------
    wavelength : numpy.ndarray
        Of each pixel [nm].
    counts : numpy.ndarray
        Of each pixel, with the dark signal still in them.
    flags : Flag, default Flag.GOOD
        ``Flag.OVERLOAD`` if a pixel saturated.
    """

    wavelength: np.ndarray
    counts: np.ndarray
    flags: Flag = Flag.GOOD


@runtime_checkable
class Balance(Protocol):
    """A balance that is polled."""

    def read_mass(self) -> Reading:
        """What it shows now, in mg, flagged if that is not a settled weight."""
        ...


@runtime_checkable
class Monochromator(Protocol):
    """A light source of one wavelength, with a shutter."""

    def shine(self, wavelength: float) -> None:
        """Go to `wavelength` [nm] with the right grating and filter, and open the shutter."""
        ...

    def is_shining(self, wavelength: float) -> bool:
        """Whether it is at `wavelength` [nm], with the right grating and filter and an open shutter."""
        ...

    def wavelength(self) -> float:
        """The wavelength that it reports [nm]."""
        ...

    def close_shutter(self) -> None:
        """Block the beam."""
        ...


@runtime_checkable
class Detector(Protocol):
    """What measures the light in the integrating sphere, such as a lock-in amplifier."""

    def measure_signal(self) -> Signal:
        """Measure the signal [V], once it has settled after a change of the light."""
        ...


@runtime_checkable
class Stage(Protocol):
    """A rotation stage that sets a sample's angle of incidence."""

    def turn_to(self, angle: float) -> None:
        """Turn to `angle` [degrees from normal incidence], and return when it is there."""
        ...

    def angle(self) -> float:
        """The angle that it reports [degrees from normal incidence]."""
        ...


@runtime_checkable
class Spectrometer(Protocol):
    """An array spectrometer."""

    def best_integration(self) -> float:
        """The integration time [s] that fills most of its range in the present light."""
        ...

    def acquire(self, integration_s: float) -> Counts:
        """Take a spectrum with the integration time `integration_s` [s]."""
        ...


@runtime_checkable
class SpectrumInbox(Protocol):
    """An instrument that is worked by hand, through software that saves a file for each spectrum."""

    def new_files(self) -> list[Path]:
        """Those that have been saved whole since the last call, oldest first."""
        ...
