"""The simulated optical bench: a drifting lamp, glass, dust that dims the blue end more, and the balance's load."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...config.simulation import SimulationSettings
from .dust import washed_off
from .sky import Sky

_EXTINCTION_PER_MG_M2 = 1.15e-4  # at 550 nm; about 0.09 points of light for 10 mg/m²
_ANGSTROM_EXPONENT = 0.8
_ABSORBED_SHARE = 0.35  # of the dust's extinction; the rest is scattered
_FILTER_CHANGE_NM = 550
_FILTER_TRANSMITTANCE = 0.85  # of the order-sorting filter, which is in the beam from that wavelength on
_POLARISER_TRANSMITTANCE = {"s": 0.45, "p": 0.3}
_DETECTOR_VOLTS = 0.05  # at the lamp's peak
_DAILY_DUST_FACTOR = (0.7, 1.3)  # the range by which samples differ
_RAIN_RECOVERY = 0.9  # the share of a sample's dust that heavy rain removes


class Pan(NamedTuple):
    """What lies on the balance, what lay there before, and when that changed."""

    load_mg: float
    previous_load_mg: float
    changed_at: float


@dataclass(frozen=True)
class Glass:
    """A sheet of float glass with even dust. Wavelengths are in nm, and angles in degrees from normal incidence."""

    dust_mg_m2: float = 0.0

    def transmittance(self, wavelength: Any, angle: float = 0.0, polarisation: str = "none") -> Any:
        clean_transmittance, _ = self._clean(wavelength, angle, polarisation)
        return clean_transmittance * np.exp(-self._extinction(wavelength, angle))

    def not_absorbed(self, wavelength: Any, angle: float, polarisation: str) -> Any:
        """Transmittance plus reflectance, which is what the sphere's centre mount measures."""
        return sum(self._clean(wavelength, angle, polarisation)) - _ABSORBED_SHARE * self._extinction(wavelength, angle)

    def _extinction(self, wavelength: Any, angle: float) -> Any:
        slant = math.cos(math.radians(angle))
        return _EXTINCTION_PER_MG_M2 * self.dust_mg_m2 * (wavelength / 550) ** -_ANGSTROM_EXPONENT / slant

    def _clean(self, wavelength: Any, angle: float, polarisation: str) -> Any:
        """Transmittance and reflectance without dust, by Fresnel's equations with all reflections between the faces."""
        if polarisation == "none":
            return (self._clean(wavelength, angle, "s") + self._clean(wavelength, angle, "p")) / 2
        index = 1.508 + 4400 / wavelength**2  # Cauchy's equation
        cos_outside = math.cos(math.radians(angle))
        cos_inside = np.sqrt(1 - (1 - cos_outside**2) / index**2)
        if polarisation == "s":
            amplitude = (cos_outside - index * cos_inside) / (cos_outside + index * cos_inside)
        else:
            amplitude = (index * cos_outside - cos_inside) / (index * cos_outside + cos_inside)
        face_reflectance = amplitude**2
        absorbance = 0.002 + 0.02 * np.exp(-(((wavelength - 1050) / 300) ** 2))  # iron absorbs about 1050 nm
        bulk_transmittance = np.exp(-absorbance / cos_inside)
        one_pass = (1 - face_reflectance) ** 2 * bulk_transmittance
        transmittance = one_pass / (1 - (face_reflectance * bulk_transmittance) ** 2)
        reflectance = face_reflectance * (1 + bulk_transmittance * transmittance)
        return np.array([transmittance, reflectance])


class Bench:
    """The simulated instruments and a simulated operator set these fields; the detectors read the light from them."""

    def __init__(self, settings: SimulationSettings, sky: Sky, seeded: Callable[..., random.Random]) -> None:
        self._settings, self._sky, self.seeded = settings, sky, seeded
        self.wavelength = 500.0
        self.shutter_open = False
        self.angle = 0.0
        self.polarisation = "none"
        self.mount = "front"
        self.glass: Glass | None = None
        """What is in the beam."""
        self.filter_step = 0.0
        """What stray light adds to this mounting's transmittance below the filter change."""
        self.fibre_lit = True
        self.lamp_power = 1.0
        self.chopper_running = True
        self.draught = False
        self.pan = Pan(0.0, 0.0, -math.inf)
        self.triggers = 0
        """Presses of the spectroradiometer's button that are not yet saved."""

    def dust_mg_m2(self, sample: str, coated: bool, start: float, end: float) -> float:
        """What a sample holds after lying out between two times."""
        rate = self._settings.dust_mg_m2_day * (self._settings.coated_factor if coated else 1)
        density = 0.0
        for day in range(self._sky.day_of(start), self._sky.day_of(end)):
            outlook = self._sky.outlook(day)
            density += rate * outlook.dustiness * self.seeded(sample, str(day)).uniform(*_DAILY_DUST_FACTOR)
            density *= 1 - _RAIN_RECOVERY * washed_off(outlook.rain_mm)
        return density

    def put_on_pan(self, milligrams: float, time: float) -> None:
        self.pan = Pan(milligrams, self.pan.load_mg, time)

    def lamp(self, wavelength: Any, time: float) -> Any:
        """A tungsten lamp, about 1 at its peak, that drifts by up to 0.4 % an hour."""
        planck = (950 / wavelength) ** 5 * 142 / np.expm1(4720 / wavelength)
        return self.lamp_power * planck * (1 + 0.004 * math.sin(time / 3600))

    def sphere_volts(self, time: float) -> float:
        """The true signal of the integrating sphere's detector."""
        if not self.shutter_open:
            return 0.0
        wavelength = self.wavelength
        sample_share = 1.0
        if self.glass:
            optics = self.glass.not_absorbed if self.mount == "centre" else self.glass.transmittance
            sample_share = optics(wavelength, self.angle, self.polarisation)
            if wavelength < _FILTER_CHANGE_NM:
                sample_share += self.filter_step
        beam_share = _POLARISER_TRANSMITTANCE.get(self.polarisation, 1.0)
        if wavelength >= _FILTER_CHANGE_NM:
            beam_share *= _FILTER_TRANSMITTANCE
        return float(_DETECTOR_VOLTS * self.lamp(wavelength, time) * beam_share * sample_share)

    def through_glass(self, wavelength: np.ndarray) -> Any:
        return self.glass.transmittance(wavelength, self.angle) if self.glass else 1.0
