"""The optical bench: a drifting lamp, glass, dust that dims the blue end more, and what lies on the balance."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...config.simulation import SimulationSettings
from .dust import washed_off
from .sky import Sky

_EXTINCTION_PER_MG_M2 = 1.15e-4  # at 550 nm; about 0.09 points of light for 10 mg/m²
_BLUENESS = 0.8
_ABSORBED_SHARE = 0.35
_FILTER_CHANGE_NM = 550


@dataclass(frozen=True)
class Glass:
    dust_mg_m2: float = 0.0

    def transmittance(self, wavelength: Any, angle: float = 0.0, polarisation: str = "none") -> Any:
        return self._clean(wavelength, angle, polarisation)[0] * np.exp(-self._extinction(wavelength, angle))

    def not_absorbed(self, wavelength: Any, angle: float, polarisation: str) -> Any:
        """τ + ρ."""
        return sum(self._clean(wavelength, angle, polarisation)) - _ABSORBED_SHARE * self._extinction(wavelength, angle)

    def _extinction(self, wavelength: Any, angle: float) -> Any:
        slant = math.cos(math.radians(angle))
        return _EXTINCTION_PER_MG_M2 * self.dust_mg_m2 * (wavelength / 550) ** -_BLUENESS / slant

    def _clean(self, wavelength: Any, angle: float, polarisation: str) -> Any:
        """τ and ρ of float glass, whose iron absorbs about 1050 nm."""
        if polarisation == "none":
            return (self._clean(wavelength, angle, "s") + self._clean(wavelength, angle, "p")) / 2
        index, outside = 1.508 + 4400 / wavelength**2, math.cos(math.radians(angle))
        inside = np.sqrt(1 - (1 - outside**2) / index**2)
        a, b = (outside, index * inside) if polarisation == "s" else (index * outside, inside)
        face = ((a - b) / (a + b)) ** 2
        bulk = np.exp(-(0.002 + 0.02 * np.exp(-(((wavelength - 1050) / 300) ** 2))) / inside)
        through = (1 - face) ** 2 * bulk / (1 - (face * bulk) ** 2)
        return np.array([through, face * (1 + bulk * through)])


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
        self.pan = (0.0, 0.0, -math.inf)
        """The load in mg, the one before, and when it changed."""
        self.triggers = 0
        """Presses of the spectroradiometer's button that are not yet saved."""

    def dust_mg_m2(self, sample: str, coated: bool, start: float, end: float) -> float:
        """What a sample holds after lying out between two times."""
        rate = self._settings.dust_mg_m2_day * (self._settings.coated_factor if coated else 1)
        density = 0.0
        for day in range(self._sky.day_of(start), self._sky.day_of(end)):
            outlook = self._sky.outlook(day)
            density += rate * outlook.dustiness * self.seeded(sample, str(day)).uniform(0.7, 1.3)
            density *= 1 - 0.9 * washed_off(outlook.rain_mm)
        return density

    def put_on_pan(self, milligrams: float, time: float) -> None:
        self.pan = (milligrams, self.pan[0], time)

    def lamp(self, wavelength: Any, time: float) -> Any:
        """A tungsten lamp, about 1 at its peak, that drifts by up to 0.4 % an hour."""
        planck = (950 / wavelength) ** 5 * 142 / np.expm1(4720 / wavelength)
        return self.lamp_power * planck * (1 + 0.004 * math.sin(time / 3600))

    def sphere_volts(self, time: float) -> float:
        if not self.shutter_open:
            return 0.0
        wavelength, share = self.wavelength, 1.0
        if self.glass:
            optics = self.glass.not_absorbed if self.mount == "centre" else self.glass.transmittance
            share = optics(wavelength, self.angle, self.polarisation) + self.filter_step * (
                wavelength < _FILTER_CHANGE_NM
            )
        passed = (0.85 if wavelength >= _FILTER_CHANGE_NM else 1) * {"s": 0.45, "p": 0.3}.get(self.polarisation, 1)
        return float(0.05 * self.lamp(wavelength, time) * passed * share)

    def through_glass(self, wavelength: np.ndarray) -> Any:
        return self.glass.transmittance(wavelength, self.angle) if self.glass else 1.0
