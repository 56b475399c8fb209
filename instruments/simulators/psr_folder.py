"""Simulates the software of a PSR-1100F spectroradiometer, which saves a .sed file at each press of the button."""

import math

import numpy as np

from .device import FileSimulator

_WAVELENGTHS = np.arange(320.0, 1101, 1.5)
_SKY_SPECTRUM = 1.5 * np.exp(-((np.log(_WAVELENGTHS / 520) / 0.6) ** 2))  # W/m²/nm, roughly as daylight
_SKY_DRIFT = 0.005
_SKY_DRIFT_S = 1800  # per radian of its sine
_SPECTRUM_NOISE = 0.001  # relative, common to all pixels
_PIXEL_NOISE = 0.002


class PsrFolderSimulator(FileSimulator):
    def unasked(self) -> list[bytes]:
        bench = self.mounting.world.bench
        if bench.triggers:
            bench.triggers -= 1
            self._save(self._measure())
        return []

    def _measure(self) -> np.ndarray:
        now = self.mounting.now()
        random = np.random.default_rng([self.mounting.number, int(now * 10)])
        sky = _SKY_SPECTRUM * (1 + _SKY_DRIFT * math.sin(now / _SKY_DRIFT_S))
        irradiance = sky * self.mounting.world.bench.through_glass(_WAVELENGTHS)
        return irradiance * random.normal(1, _SPECTRUM_NOISE) * random.normal(1, _PIXEL_NOISE, sky.size)

    def _save(self, irradiance: np.ndarray) -> None:
        header = f"Comment: \nVersion: 2.3\nInstrument: PSR-1100_{self.mounting.serial} [1]\nUnits: W/m^2/nm\nData:\n"
        rows = "".join(f"{nm:6.1f}\t{value:.6E}\n" for nm, value in zip(_WAVELENGTHS, irradiance, strict=True))
        name = f"spectrum_{len(list(self.folder.iterdir())):05d}.sed"
        (self.folder / name).write_text(f"{header}Wvl\tIrrad. (Target)\n{rows}", newline="\r\n")
