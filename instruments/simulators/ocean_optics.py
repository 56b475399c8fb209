"""Simulates an Ocean Optics spectrometer by standing in for seabreeze's Spectrometer class."""

import numpy as np

from ..drivers.ocean_optics import SeabreezePort
from ..errors import NoPort
from ..links.link import Timer
from .cable import Cable
from .device import Simulator

_OFFSET = 1500  # counts
_LAMP_COUNTS_PER_S = 6e5
_DARK_COUNTS_PER_S = 300
_READ_VARIANCE = 100  # counts²
_ELECTRONS_PER_COUNT = 4
_CLIPS_AT = 0.96  # of full scale


class _StandInPort(SeabreezePort):
    def __init__(self, cable: Cable, timer: Timer) -> None:
        super().__init__("the simulated spectrometer")
        self._cable, self._timer = cable, timer

    def open(self) -> None:
        if not self._cable.plugged_in:
            raise NoPort("the simulated cable is unplugged")
        self.device = self.device or _Spectrometer(self._cable, self._timer)


class OceanOpticsSimulator(Simulator):
    stand_in = _StandInPort


class _Spectrometer:
    model = "USB2000PLUS"
    max_intensity = 65535.0
    integration_time_micros_limits = (1000, 655_350_000)

    def __init__(self, cable: Cable, timer: Timer) -> None:
        self._cable, self._timer = cable, timer
        self._mounting, settings = cable.devices[0].mounting, cable.devices[0].settings
        self.serial_number = self._mounting.serial
        first_nm, last_nm = settings.range_nm  # its pixels reach a little beyond what the driver keeps
        self._wavelengths = np.linspace(max(first_nm - 20, 340), min(last_nm + 20, 1700), 512)
        self._random = np.random.default_rng([self._mounting.number, int(self._mounting.now())])
        self._requested_s = self._integration_s = 0.1

    def wavelengths(self) -> np.ndarray:
        return self._wavelengths

    def integration_time_micros(self, micros: int) -> None:
        self._requested_s = micros / 1e6

    def intensities(self, correct_dark_counts: bool = False, correct_nonlinearity: bool = False) -> np.ndarray:
        if self._cable.faults.draw() in ("lost", "unplugged", "power-cycle") or not self._cable.plugged_in:
            raise OSError("Data transfer error")
        seconds, self._integration_s = self._integration_s, self._requested_s  # the first after a change is stale
        self._timer.sleep(seconds)
        bench = self._mounting.world.bench
        light = bench.lamp(self._wavelengths, self._mounting.now()) * bench.through_glass(self._wavelengths)
        if not bench.fibre_lit:
            light = np.zeros_like(light)
        counts = (_LAMP_COUNTS_PER_S * light + _DARK_COUNTS_PER_S) * seconds
        noise = np.sqrt(_READ_VARIANCE + counts / _ELECTRONS_PER_COUNT)
        return np.minimum(self._random.normal(_OFFSET + counts, noise), _CLIPS_AT * self.max_intensity)

    def close(self) -> None:
        pass
