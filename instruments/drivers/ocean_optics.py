"""Driver for Ocean Optics spectrometers through python-seabreeze. The address is the serial number, or "first".

References
----------
The library does the talking, so the driver rests on its interface instead of the maker's manual.

.. [1] python-seabreeze 2.11, seabreeze/spectrometers.py.
"""

import contextlib
import importlib
from typing import Any, cast

import numpy as np
from pydantic import Field

from ..bench_roles import Counts
from ..driver import Driver, DriverSettings
from ..errors import NoPort
from ..links.ports import FilePort, Line, Port, as_no_port
from ..roles import Flag, Identity

_CLIPS_FROM = 0.93  # of full scale; there is no flag, and clipping can begin below the top
_TARGET_FILL = 0.75  # the share of full scale that the brightest pixel should reach
_MIN_FILL = 0.05  # a dimmer spectrum counts as this, which limits one step of the search
_FIRST_INTEGRATION_S = 0.01
_FACTOR_IF_CLIPPED = 0.25
_INTEGRATION_TOLERANCE = 0.05  # the search ends at a smaller relative step
_MAX_SEARCH_STEPS = 12
_STALE_SPECTRA = 2  # after a change of integration time
_FAILING_READS = 2  # a USB2000's first ones after it is plugged in


class SeabreezePort(FilePort):
    """Holds seabreeze's device object. No bytes pass through it."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.device: Any = None

    def open(self) -> None:
        if self.device is None:
            try:
                library = importlib.import_module("seabreeze.spectrometers").Spectrometer
            except ImportError:
                raise NoPort("Ocean Optics spectrometers need the seabreeze package (pip install seabreeze)") from None
            with as_no_port(self.address):
                if self.address == "first":
                    self.device = library.from_first_available()
                else:
                    self.device = library.from_serial_number(self.address)

    def close(self) -> None:
        device, self.device = self.device, None
        with contextlib.suppress(Exception):
            device.close()


class OceanSettings(DriverSettings):
    range_nm: tuple[float, float] = (0, 100_000)
    """The wavelengths to keep. The pixels at either end often see no light."""
    averages: int = Field(default=10, ge=1, le=10_000)
    """Spectra that make one."""
    longest_s: float = Field(default=2, gt=0, le=60)
    """The longest integration time."""
    correct_nonlinearity: bool = False
    """Whether to apply its stored polynomial. Some models have none."""


class OceanOptics(Driver[OceanSettings]):
    settings_type = OceanSettings

    @classmethod
    def make_port(cls, address: str, line: Line) -> Port:
        return SeabreezePort(address)

    @property
    def _device(self) -> Any:
        return cast(SeabreezePort, self.link.port).device

    def identify(self) -> Identity:
        with as_no_port(self.settings.address):
            return Identity("Ocean Optics", self._device.model, self._device.serial_number)

    def best_integration(self) -> float:
        with as_no_port(self.settings.address):
            shortest, longest = (micros / 1e6 for micros in self._device.integration_time_micros_limits)
            full_scale = self._device.max_intensity
        longest = min(longest, self.settings.longest_s)
        seconds = min(max(shortest, _FIRST_INTEGRATION_S), longest)
        for _ in range(_MAX_SEARCH_STEPS):
            _, spectra = self._spectra(seconds, 1)
            fill = spectra.max() / full_scale
            factor = _FACTOR_IF_CLIPPED if fill >= _CLIPS_FROM else _TARGET_FILL / max(fill, _MIN_FILL)
            better = min(max(seconds * factor, shortest), longest)
            if abs(better / seconds - 1) < _INTEGRATION_TOLERANCE:
                break
            seconds = better
        return round(seconds, 6)

    def acquire(self, integration_s: float) -> Counts:
        wavelength, spectra = self._spectra(integration_s, self.settings.averages)
        with as_no_port(self.settings.address):
            saturated = spectra.max() >= _CLIPS_FROM * self._device.max_intensity
        if self.settings.correct_nonlinearity and not saturated:  # only uncorrected counts show clipping
            spectra = self._spectra(integration_s, self.settings.averages, corrected=True)[1]
        return Counts(wavelength, spectra.mean(axis=0), Flag.OVERLOAD if saturated else Flag.GOOD)

    def _spectra(self, seconds: float, count: int, *, corrected: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The wavelengths within `range_nm`, and `count` spectra of them, one a row."""
        with as_no_port(self.settings.address):
            wavelength = np.asarray(self._device.wavelengths())
            self._device.integration_time_micros(round(seconds * 1e6))
            self._drop_stale_spectra()
            taken = [self._device.intensities(correct_nonlinearity=corrected) for _ in range(count)]
        kept = (wavelength >= self.settings.range_nm[0]) & (wavelength <= self.settings.range_nm[1])
        if not kept.any():
            raise NoPort(f"it covers {wavelength.min():.0f} to {wavelength.max():.0f} nm; correct range_nm")
        return wavelength[kept], np.array(taken, float)[:, kept]

    def _drop_stale_spectra(self) -> None:
        dropped = failures = 0
        while dropped < _STALE_SPECTRA:
            try:
                self._device.intensities()
                dropped += 1
            except Exception:  # seabreeze passes on anything from a USBError to a ValueError
                failures += 1
                if failures > _FAILING_READS:
                    raise
                self.link.retries += 1
